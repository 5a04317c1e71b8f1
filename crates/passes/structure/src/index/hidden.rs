//! Constraints that the structure hides.
//!
//! Three capacitors in a loop give `a - b`, `b - c` and `c - a`. Each equation seems to determine a
//! potential, but their sum is a constraint between the states.

use devsc_algebra::{Form, Linear, Nature, Term, VariableId};
use rustc_hash::FxHashMap;

use super::Dae;
use super::pantelides::Prolonged;
use crate::diagnose::Failure;
use crate::elimination::{Elimination, Number, Row};
use crate::matching::{Equations, RowId};
use crate::schedule::Blocks;

/// The unknowns of one loop, each with its column.
type Columns = FxHashMap<VariableId, usize>;

impl Dae {
    /// Replaces an equation by a constraint wherever a loop is singular, and says whether any was.
    pub(super) fn expose_constraints(
        &mut self,
        prolonged: &Prolonged,
        blocks: &Blocks,
        originals: &mut Equations,
    ) -> Result<bool, Failure> {
        let mut is_replaced = vec![false; originals.len()];
        let original = |row| prolonged.lineage(row).last().unwrap_or(row);
        for block in blocks.iter().filter(|block| block.len() > 1) {
            let unknowns = block
                .iter()
                .filter_map(|&row| prolonged.matching.variable(row));
            let columns: Columns = unknowns.zip(0..).collect();
            let (members, rows): (Vec<RowId>, Vec<Row>) = (block.iter())
                .filter_map(|&row| {
                    Some((
                        row,
                        self.constant_row(prolonged.equations[row].residual()?, &columns)?,
                    ))
                })
                .unzip();
            for weights in Elimination::run(rows, &vec![(); block.len()]).dependencies() {
                let weights: Vec<(RowId, f64)> = weights
                    .into_iter()
                    .map(|(member, weight)| (members[member], weight))
                    .collect();
                // What has just changed must wait for the next round, or two could become alike.
                if weights
                    .iter()
                    .any(|&(row, _)| is_replaced[original(row).index()])
                {
                    continue;
                }
                let (replaced, constraint) = self.constraint(prolonged, &weights, &columns)?;
                is_replaced[original(replaced).index()] = true;
                originals[original(replaced)].form = Form::Residual(constraint);
            }
        }
        Ok(is_replaced.contains(&true))
    }

    /// The coefficients of the unknowns, if they are all constant.
    fn constant_row(&self, residual: Term, columns: &Columns) -> Option<Row> {
        let mut row = Row::default();
        for (summand, coefficient) in self.terms.linear(residual).summands {
            match summand {
                Term::Variable(id) => row.extend(
                    columns
                        .get(&id)
                        .map(|&column| (column, Number::new(coefficient))),
                ),
                _ if self
                    .terms
                    .depends_on(summand, |id| columns.contains_key(&id)) =>
                {
                    return None;
                }
                _ => {}
            }
        }
        Some(row)
    }

    /// The weighted sum of rows, undifferentiated as far as they all allow, and the row to replace.
    fn constraint(
        &mut self,
        prolonged: &Prolonged,
        weights: &[(RowId, f64)],
        columns: &Columns,
    ) -> Result<(RowId, Term), Failure> {
        let orders = weights
            .iter()
            .map(|&(row, _)| (prolonged.lineage(row).count() - 1, row));
        let (order, replaced) = orders
            .min_by_key(|&(order, _)| order)
            .unwrap_or((0, weights[0].0));
        let mut sum = Linear::default();
        for &(row, weight) in weights {
            let lowered = prolonged.lineage(row).nth(order);
            if let Some(residual) = lowered.and_then(|row| prolonged.equations[row].residual()) {
                sum.add(&self.terms, residual, weight);
            }
        }
        // The unknowns cancel exactly, whatever rounding has left of them.
        sum.summands.retain(|(summand, _)| {
            let raised =
                std::iter::successors(summand.as_variable(), |&id| self.derivative(id)).nth(order);
            !raised.is_some_and(|id| columns.contains_key(&id))
        });
        let constraint = self.terms.sum(sum);
        if self
            .terms
            .depends_on(constraint, |id| self.nature(id) == Nature::Continuous)
        {
            return Ok((replaced, constraint));
        }
        Err(Failure::Singular {
            surplus: weights
                .iter()
                .map(|&(row, _)| prolonged.equations[row])
                .collect(),
            undetermined: Vec::new(),
        })
    }
}
