//! Evaluates single formulas: their values, their gradients and their rates.

use std::sync::Arc;

use devsc_engine::{Argument, Environment, Outcome, Routine};
use index_vec::IndexVec;
use smallvec::{SmallVec, smallvec};

use super::history::History;
use super::{Failure, ShapeRoutines, differences};
use crate::compile::RATES;
use crate::program::{DelayId, Formula, FormulaKind, Program, ShapeId, Slot, Step};

pub struct Evaluator {
    pub program: Arc<Program>,
    pub values: IndexVec<Slot, f64>,
    /// The derivatives along time, from the first on. It is empty until something needs them.
    pub rates: IndexVec<Slot, [f64; RATES]>,
    pub failures: Vec<(Slot, Failure)>,
    pub histories: IndexVec<DelayId, History>,
    pub environment: Environment,
    shapes: IndexVec<ShapeId, ShapeRoutines>,
    /// The operands of the routine that is being called.
    frame: Vec<f64>,
}

impl Evaluator {
    pub fn new(
        program: Arc<Program>,
        shapes: IndexVec<ShapeId, ShapeRoutines>,
        environment: Environment,
    ) -> Self {
        Evaluator {
            values: program.starts.clone(),
            rates: IndexVec::new(),
            failures: Vec::new(),
            histories: program.delays.iter().map(|_| History::default()).collect(),
            environment,
            shapes,
            frame: Vec::new(),
            program,
        }
    }

    pub fn keep_rates(&mut self) {
        self.rates.resize(self.values.len(), [0.0; RATES]);
        self.rates[self.program.time()][0] = 1.0;
    }

    /// Records or withdraws the failure of the step that computes a slot.
    #[inline]
    pub fn set_failure(&mut self, slot: Slot, failure: Option<Failure>) {
        if failure.is_some() || !self.failures.is_empty() {
            self.failures.retain(|&(failed, _)| failed != slot);
            self.failures.extend(failure.map(|failure| (slot, failure)));
        }
    }

    #[inline(always)]
    pub fn run(&mut self, formula: &Formula) {
        self.values[formula.target] = match formula.kind {
            FormulaKind::Row => row(formula, &self.program.operands, &self.values.raw),
            FormulaKind::Shape(shape) => self.call_value(shape, formula),
            FormulaKind::Delay(delay) => self.delayed(delay),
        };
    }

    /// Runs the rows with which some steps begin, and gives the other steps.
    #[inline]
    pub fn run_rows<'a>(&mut self, mut steps: &'a [Step]) -> &'a [Step] {
        let (operands, values) = (&self.program.operands[..], &mut self.values.raw[..]);
        while let [
            Step::Formula(
                formula @ Formula {
                    kind: FormulaKind::Row,
                    ..
                },
            ),
            rest @ ..,
        ] = steps
        {
            values[formula.target.index()] = row(formula, operands, values);
            steps = rest;
        }
        steps
    }

    fn delayed(&self, id: DelayId) -> f64 {
        let delay = self.program.delays[id];
        let then = self.values[self.program.time()] - self.values[delay.seconds];
        self.histories[id]
            .at(then)
            .unwrap_or(self.values[delay.input])
    }

    #[inline]
    fn gather(&mut self, formula: &Formula) {
        let operands = self.program.operands[formula.operands()].iter();
        self.frame.clear();
        self.frame
            .extend(operands.map(|&operand| self.values[operand]));
    }

    fn call_value(&mut self, shape: ShapeId, formula: &Formula) -> f64 {
        self.gather(formula);
        let mut result = [f64::NAN];
        let outcome = call(
            &self.shapes[shape].value,
            &mut self.environment,
            &self.frame,
            &mut result,
        );
        self.set_failure(formula.target, outcome.err().map(Failure::Fault));
        result[0]
    }

    /// The derivative by each varying operand. One that does not exist counts as zero.
    pub fn gradient(&mut self, formula: &Formula, partials: &mut [f64]) {
        let FormulaKind::Shape(shape) = formula.kind else {
            let weights = &self.program.operands[formula.operands()][formula.varying as usize..];
            for (partial, &weight) in partials.iter_mut().zip(weights) {
                *partial = self.values[weight];
            }
            return;
        };
        self.gather(formula);
        let (routines, environment) = (&self.shapes[shape], &mut self.environment);
        match &routines.gradient {
            Some(gradient) => drop(call(gradient, environment, &self.frame, partials)),
            None => differences::gradient(&mut self.frame, partials, |at| {
                value(routines, environment, at)
            }),
        }
        partials
            .iter_mut()
            .filter(|partial| !partial.is_finite())
            .for_each(|partial| *partial = 0.0);
    }

    /// The sum of what each varying operand contributes, to first order and without signs.
    pub fn sensitivity(&mut self, formula: &Formula) -> f64 {
        let mut partials: SmallVec<[f64; 8]> = smallvec![0.0; formula.varying as usize];
        self.gradient(formula, &mut partials);
        let operands = &self.program.operands[formula.varying_operands()];
        partials
            .iter()
            .zip(operands)
            .map(|(partial, &operand)| (partial * self.values[operand]).abs())
            .sum()
    }

    /// Computes a value with its rates, and gives the time until a comparison in it should change.
    #[inline]
    pub fn expand(&mut self, formula: &Formula) -> f64 {
        if let FormulaKind::Shape(shape) = formula.kind {
            return self.call_series(shape, formula);
        }
        let (terms, rest) =
            self.program.operands[formula.operands()].split_at(formula.varying as usize);
        let (mut sum, mut rates) = (self.values[rest[terms.len()]], [0.0; RATES]);
        for (&term, &weight) in terms.iter().zip(rest) {
            let weight = self.values[weight];
            sum += self.values[term] * weight;
            for (rate, term_rate) in rates.iter_mut().zip(self.rates[term]) {
                *rate += term_rate * weight;
            }
        }
        (self.values[formula.target], self.rates[formula.target]) = (sum, rates);
        f64::INFINITY
    }

    fn call_series(&mut self, shape: ShapeId, formula: &Formula) -> f64 {
        self.gather(formula);
        for &operand in &self.program.operands[formula.varying_operands()] {
            self.frame.extend_from_slice(&self.rates[operand]);
        }
        let (routines, environment) = (&self.shapes[shape], &mut self.environment);
        let mut results = [0.0, 0.0, 0.0, 0.0, f64::INFINITY];
        if let Some(series) = &routines.series {
            drop(call(series, environment, &self.frame, &mut results));
        } else {
            let (operands, rates) = self.frame.split_at(formula.count as usize);
            let found = differences::rates(operands, rates, |at| value(routines, environment, at));
            results[1..=RATES].copy_from_slice(&found);
            results[0] = self.call_value(shape, formula);
        }
        let [value, rates @ .., wait] = results;
        self.values[formula.target] = value;
        self.rates[formula.target] = rates.map(|rate| if rate.is_finite() { rate } else { 0.0 });
        wait
    }
}

/// Most rows are short, and a loop over two or three terms costs more than the terms.
#[inline(always)]
fn row(formula: &Formula, operands: &[Slot], values: &[f64]) -> f64 {
    let at = |slot: Slot| values[slot.index()];
    match operands[formula.operands()] {
        [x, a, constant] => at(constant) + at(x) * at(a),
        [x, y, a, b, constant] => at(constant) + at(x) * at(a) + at(y) * at(b),
        [x, y, z, a, b, c, constant] => {
            at(constant) + at(x) * at(a) + at(y) * at(b) + at(z) * at(c)
        }
        ref all => {
            let (terms, rest) = all.split_at(all.len() / 2);
            terms
                .iter()
                .zip(rest)
                .fold(at(rest[terms.len()]), |sum, (&x, &a)| sum + at(x) * at(a))
        }
    }
}

#[inline]
fn call(
    routine: &Routine,
    environment: &mut Environment,
    operands: &[f64],
    results: &mut [f64],
) -> Outcome<()> {
    environment.refuel();
    routine
        .call(
            environment,
            &mut [Argument::Reals(operands), Argument::RealsMut(results)],
        )
        .map(drop)
}

/// The value at a point that the model need not reach, so a fault there is only a NaN.
fn value(routines: &ShapeRoutines, environment: &mut Environment, operands: &[f64]) -> f64 {
    let mut result = [f64::NAN];
    call(&routines.value, environment, operands, &mut result).map_or(f64::NAN, |()| result[0])
}
