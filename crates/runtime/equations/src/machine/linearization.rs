//! The Jacobian of some formulas, with the values between them kept as unknowns of their own.
//!
//! Eliminating those would often fill the matrix. Leaving that to the factorization keeps it sparse.

use rustc_hash::FxHashMap;

use super::Evaluator;
use crate::algebra::Pattern;
use crate::program::{Formula, Program, Slot};

#[derive(Clone, Debug, Default)]
pub struct Linearization {
    pub pattern: Pattern,
    pub entries: Vec<f64>,
    /// The formulas that have entries.
    formulas: Vec<Formula>,
    /// Whether each varying operand of those is a column.
    is_column: Vec<bool>,
    diagonal_count: usize,
    partials: Vec<f64>,
}

impl Linearization {
    /// Each pair is a column and the formula of the row with the same number. The first
    /// `diagonal_count` formulas give the value of their column, so their rows get -1 on the
    /// diagonal; those are the first entries.
    pub fn new(
        program: &Program,
        pairs: &[(Slot, Formula)],
        diagonal_count: usize,
    ) -> Linearization {
        let columns: FxHashMap<Slot, u32> =
            pairs.iter().map(|&(column, _)| column).zip(0..).collect();
        let mut made = Linearization {
            diagonal_count,
            ..Linearization::default()
        };
        made.pattern.size = pairs.len();
        made.pattern
            .entries
            .extend((0..diagonal_count as u32).map(|row| (row, row)));
        for (row, (_, formula)) in (0..).zip(pairs) {
            let operands = program.operands[formula.varying_operands()].iter();
            let found = operands.map(|operand| columns.get(operand));
            if found.clone().any(|column| column.is_some()) {
                made.formulas.push(*formula);
                made.is_column
                    .extend(found.clone().map(|column| column.is_some()));
                made.pattern
                    .entries
                    .extend(found.flatten().map(|&column| (row, column)));
            }
        }
        made.entries = vec![-1.0; made.pattern.entries.len()];
        made
    }

    /// Takes the derivatives at the present values.
    pub fn update(&mut self, evaluator: &mut Evaluator) {
        let mut entries = self.entries[self.diagonal_count..].iter_mut();
        let mut is_column = self.is_column.iter();
        for formula in &self.formulas {
            self.partials.resize(formula.varying as usize, 0.0);
            evaluator.gradient(formula, &mut self.partials);
            let partials = self
                .partials
                .iter()
                .zip(&mut is_column)
                .filter(|(_, is_column)| **is_column);
            for ((partial, _), entry) in partials.zip(&mut entries) {
                *entry = *partial;
            }
        }
    }
}
