//! Pantelides's algorithm: differentiating each set of equations that has too few unknowns.

use devsc_algebra::{Equation, Form};
use index_vec::IndexVec;

use super::{Dae, slope};
use crate::diagnose::Failure;
use crate::matching::{Equations, Matching, RowId};

/// Real models need two or three. The derivatives of a nonlinear law grow fast.
const MOST_DIFFERENTIATIONS: usize = 8;

/// Equations with some of their derivatives. Only the highest derivative of each is matched.
pub(super) struct Prolonged {
    pub equations: Equations,
    pub matching: Matching,
    /// The row that each is the derivative of.
    pub integrals: IndexVec<RowId, Option<RowId>>,
}

impl Prolonged {
    pub fn is_highest(&self, row: RowId) -> bool {
        self.matching.variable(row).is_some()
    }

    /// The row, the one that it is the derivative of, and so on to the original.
    pub fn lineage(&self, row: RowId) -> impl Iterator<Item = RowId> {
        std::iter::successors(Some(row), |&row| self.integrals[row])
    }
}

impl Dae {
    pub(super) fn pantelides(&mut self, equations: Equations) -> Result<Prolonged, Failure> {
        let mut prolonged = Prolonged {
            matching: self.begin_matching(&equations),
            integrals: equations.iter().map(|_| None).collect(),
            equations,
        };
        let original_count = prolonged.equations.len();
        let unmatched: Vec<RowId> = (prolonged.equations.indices())
            .filter(|&row| prolonged.matching.variable(row).is_none())
            .collect();
        for mut row in unmatched {
            while !prolonged.matching.augment(row, |id| self.is_unknown(id)) {
                if prolonged.equations.len() == original_count {
                    self.check_structure(&prolonged.equations)?;
                }
                if prolonged.lineage(row).count() > MOST_DIFFERENTIATIONS {
                    return Err(Failure::IndexTooHigh(Some(prolonged.equations[row])));
                }
                row = self.differentiate_searched(&mut prolonged)?;
            }
        }
        Ok(prolonged)
    }

    /// Gives the derivative of the row that the failed search began at.
    fn differentiate_searched(&mut self, prolonged: &mut Prolonged) -> Result<RowId, Failure> {
        let first = prolonged.equations.next_idx();
        let mut buffer = Vec::new();
        for row in prolonged.matching.searched().to_vec() {
            let equation = prolonged.equations[row];
            let mut slope_of = |id| slope(&mut self.problem.variables, &mut self.derivatives, id);
            let variable = prolonged.matching.release(row).and_then(&mut slope_of);
            let Some(residual) = equation.residual() else {
                return Err(Failure::DiscreteLoop(vec![equation]));
            };
            let residual = self.terms.differentiate(residual, &mut slope_of);
            let residual =
                residual.map_err(|operator| Failure::NoDerivative(equation, operator))?;
            let form = Form::Residual(residual);
            let derivative = Equation { form, ..equation };
            let added = self.add_row(&mut prolonged.matching, &derivative, &mut buffer);
            prolonged.equations.push(derivative);
            prolonged.integrals.push(Some(row));
            if let Some(variable) = variable {
                prolonged.matching.pair(added, variable);
            }
        }
        Ok(first)
    }
}
