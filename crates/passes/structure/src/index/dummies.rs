//! Dummy derivatives: for each differentiated equation, one variable stops being a state.

use devsc_algebra::{Term, VariableId};
use rustc_hash::FxHashMap;

use super::pantelides::Prolonged;
use super::{Dae, Running};
use crate::diagnose::Failure;
use crate::elimination::{Elimination, Number, Row};
use crate::matching::RowId;
use crate::schedule::{Blocks, blocks};

impl Dae {
    pub(super) fn choose_states(
        &mut self,
        mut prolonged: Prolonged,
        highest: Blocks,
    ) -> Result<Running, Failure> {
        if prolonged.integrals.iter().all(Option::is_none) {
            return Ok(Running {
                equations: prolonged.equations,
                matching: prolonged.matching,
                blocks: highest,
            });
        }
        let mut rows: Vec<RowId> = highest.iter().flatten().copied().collect();
        let mut candidates: Vec<VariableId> = self
            .problem
            .variables
            .indices()
            .filter(|&id| self.is_unknown(id))
            .collect();
        loop {
            rows.retain(|&row| prolonged.integrals[row].is_some());
            candidates.retain(|&id| self.integral(id).is_some());
            if rows.is_empty() {
                break;
            }
            let dummies = self.independent_columns(&prolonged, &rows, &candidates)?;
            candidates = dummies
                .into_iter()
                .filter_map(|id| self.integral(id))
                .collect();
            candidates
                .iter()
                .for_each(|&id| self.derivatives[id] = None);
            rows = rows
                .into_iter()
                .filter_map(|row| prolonged.integrals[row])
                .collect();
        }

        self.conserve_across_jumps(&mut prolonged);
        let equations = prolonged.equations;
        let mut matching = self.begin_matching(&equations);
        for row in equations.indices() {
            if matching.variable(row).is_none() && !matching.augment(row, |id| self.is_unknown(id))
            {
                return Err(Failure::IndexTooHigh(Some(equations[row])));
            }
        }
        Ok(Running {
            blocks: blocks(&self.terms, &equations, &matching, equations.indices()),
            equations,
            matching,
        })
    }

    /// As many derivatives as rows, that the rows determine, and whose states are least wanted.
    fn independent_columns(
        &self,
        prolonged: &Prolonged,
        rows: &[RowId],
        candidates: &[VariableId],
    ) -> Result<Vec<VariableId>, Failure> {
        let columns: FxHashMap<VariableId, usize> = candidates.iter().copied().zip(0..).collect();
        let mut seed = 0;
        let residuals = rows
            .iter()
            .filter_map(|&row| prolonged.equations[row].residual());
        let jacobian = residuals.map(|residual| self.gradient(residual, &columns, &mut seed));
        let ranks: Vec<_> = (candidates.iter())
            .map(|&id| {
                self.integral(id)
                    .map(|state| self.problem.variables[state].preference)
            })
            .collect();
        let elimination = Elimination::run(jacobian.collect(), &ranks);
        if let Some(weights) = elimination.dependencies().next() {
            return Err(Failure::Singular {
                surplus: weights
                    .iter()
                    .map(|&(row, _)| prolonged.equations[rows[row]])
                    .collect(),
                undetermined: Vec::new(),
            });
        }
        Ok(elimination
            .pivot_columns()
            .map(|column| candidates[column])
            .collect())
    }

    fn gradient(
        &self,
        residual: Term,
        columns: &FxHashMap<VariableId, usize>,
        seed: &mut u64,
    ) -> Row {
        let (mut varying, mut constant) = (Vec::new(), Vec::new());
        for (summand, coefficient) in self.terms.linear(residual).summands {
            self.terms
                .dependencies(summand, |id| match columns.get(&id) {
                    Some(&column) if summand == id.into() => {
                        constant.push((column, Number::new(coefficient)))
                    }
                    Some(&column) => {
                        *seed += 1;
                        varying.push((column, Number::generic(*seed)));
                    }
                    None => {}
                });
        }
        // Where a column has both kinds of entry, the one that varies comes last and stays.
        constant.into_iter().chain(varying).collect()
    }
}
