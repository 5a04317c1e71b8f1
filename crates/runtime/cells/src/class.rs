//! What all spaces with the same rules share, whichever way they are run.

use std::sync::Arc;

use devsc_cell_passes::{BAND_NUDGE, Gathered, Outcome, Registers, layer_count};
use devsc_ir::cells::{CellFunction, CellOperator, CellRules, PlaneId};
use devsc_ir::{Expr, Time, Value};

use crate::problem::Problem;

pub(crate) struct Class {
    pub rules: Arc<CellRules>,
    pub registers: Registers,
    pub gathered: Gathered,
    pub layer_count: usize,
    pub tuple_length: usize,
    pub reads_time: bool,
    /// The axes that `cellpos` may ask for.
    pub asked_axes: Vec<usize>,
}

/// What a rule has decided. The values are in the result registers.
pub(crate) struct Decision<'a> {
    pub planes: &'a [PlaneId],
    /// In milliseconds.
    pub delay: f64,
}

impl Class {
    pub fn new(rules: Arc<CellRules>) -> Class {
        let registers = Registers::new(&rules);
        let mut is_asked = vec![false; rules.neighbors.first().map_or(0, Vec::len)];
        let mut reads_time = false;
        let all = rules.lists.iter().flat_map(|list| &list.rules);
        for expression in all.flat_map(|rule| rule.expressions()) {
            expression.walk(&mut |part| match part.cell_operator() {
                Some(CellOperator::Function(CellFunction::Time)) => reads_time = true,
                Some(CellOperator::Function(CellFunction::CellPos)) => ask(&mut is_asked, part),
                _ => {}
            });
        }
        Class {
            gathered: Gathered::new(&rules, &registers),
            layer_count: layer_count(&rules),
            tuple_length: rules.tuple_length as usize,
            asked_axes: (0..is_asked.len()).filter(|&axis| is_asked[axis]).collect(),
            reads_time,
            registers,
            rules,
        }
    }

    /// The registers before the first evaluation.
    pub fn load_parameters(&self, parameters: &[Value], registers: &mut [f64]) {
        for (register, value) in registers[self.registers.parameters()]
            .iter_mut()
            .zip(parameters)
        {
            *register = finite(value.as_real().unwrap_or(f64::NAN));
        }
    }

    /// CD++'s `=`.
    #[inline]
    pub fn equal(&self, left: f64, right: f64) -> bool {
        let tolerance = self.rules.tolerance;
        ((left >= right - tolerance) & (left <= right + tolerance))
            | (left.is_nan() & right.is_nan())
    }

    /// Whether a result is a change under a quantum. A dynamic quantum is scaled.
    pub fn crosses(&self, old: &[f64], new: &[f64], width: &mut f64) -> bool {
        let band = |value: f64| match *width {
            0.0 => value,
            width => finite((value / width + BAND_NUDGE).trunc() * width),
        };
        let crosses = old
            .iter()
            .zip(new)
            .any(|(&old, &new)| !self.equal(band(old), band(new)));
        let ratio = self.rules.quantum.map_or(0.0, |quantum| quantum.ratio);
        *width = finite(*width * if crosses { 1.0 + ratio } else { 1.0 - ratio });
        crosses
    }

    /// The width of a cell's quantum when the run starts.
    pub fn first_width(&self) -> f64 {
        self.rules.quantum.map_or(0.0, |quantum| quantum.width)
    }
}

fn ask(is_asked: &mut [bool], call: &Expr) {
    let constant = call.operands().first().and_then(Expr::as_constant);
    match constant.and_then(Value::as_real) {
        Some(axis) => is_asked
            .iter_mut()
            .skip(axis as usize)
            .take(1)
            .for_each(|asked| *asked = true),
        None => is_asked.fill(true),
    }
}

/// Reads what a routine has left in the registers.
#[inline]
pub(crate) fn decide<'a>(outcome: &'a Outcome, registers: &[f64]) -> Result<Decision<'a>, Problem> {
    let delay = registers[Registers::DELAY];
    match outcome {
        Outcome::Fired { planes, .. } if delay >= 0.0 => Ok(Decision { planes, delay }),
        _ => Err(Problem::of(outcome, delay)),
    }
}

/// A delay is cut to whole milliseconds.
#[inline]
pub(crate) fn after(now: Time, delay: f64) -> Time {
    now + Time::from_milliseconds(delay as i64)
}

/// CD++ stores an infinity as the largest finite number.
#[inline]
pub(crate) fn finite(value: f64) -> f64 {
    value.clamp(f64::MIN, f64::MAX)
}

/// The value of `time`. A whole number of milliseconds is exact.
#[inline]
pub(crate) fn milliseconds(time: Time) -> f64 {
    // A millisecond is 2^12 * 5^12 femtoseconds. Shifting first keeps the division in 64 bits.
    const FIVES: i64 = 5_i64.pow(12);
    let count = time.femtoseconds();
    match i64::try_from(count >> 12) {
        Ok(shifted) if count & 0xfff == 0 && shifted % FIVES == 0 => (shifted / FIVES) as f64,
        _ => (count / 1_000_000_000_000) as f64 + (count % 1_000_000_000_000) as f64 / 1e12,
    }
}
