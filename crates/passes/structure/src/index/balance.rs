//! Whether any amount of differentiation could make the equations solvable.

use devsc_algebra::{Lists, Nature, VariableId};

use super::Dae;
use crate::diagnose::Failure;
use crate::matching::{Equations, Matching, RowId, candidates};

impl Dae {
    pub(super) fn check_count(&self, equations: &Equations) -> Result<(), Failure> {
        let unknowns = self
            .problem
            .variables
            .indices()
            .filter(|&id| self.is_unknown(id));
        if unknowns.count() == equations.len() {
            return Ok(());
        }
        self.check_structure(equations)
    }

    /// Matches the equations with each variable and its derivatives taken as one.
    pub(super) fn check_structure(&self, equations: &Equations) -> Result<(), Failure> {
        let (mut matching, mut buffer) = (Matching::default(), Vec::new());
        for equation in equations {
            candidates(
                &self.terms,
                equation,
                |id| self.nature(id) == Nature::Continuous,
                &mut buffer,
            );
            buffer.iter_mut().for_each(|id| *id = self.root(*id));
            matching.add_row(&buffer);
        }
        let is_unknown = |id| {
            matches!(self.nature(id), Nature::Continuous | Nature::Discrete)
                && self.integral(id).is_none()
        };
        matching.take_forced(is_unknown);
        let mut surplus = Vec::new();
        for row in equations.indices() {
            let is_matched = matching.variable(row).is_some() || matching.augment(row, is_unknown);
            if !is_matched && surplus.is_empty() {
                surplus.extend(matching.searched().iter().map(|&row| equations[row]));
            }
        }
        let mut unknowns = self
            .problem
            .variables
            .indices()
            .filter(|&id| is_unknown(id));
        let free = unknowns.find(|&id| matching.row(id).is_none());
        if surplus.is_empty() && free.is_none() {
            return Ok(());
        }
        Err(Failure::Singular {
            surplus,
            undetermined: free.map_or(Vec::new(), |free| self.rivals(equations, &matching, free)),
        })
    }

    fn root(&self, id: VariableId) -> VariableId {
        std::iter::successors(Some(id), |&id| self.integral(id))
            .last()
            .unwrap_or(id)
    }

    /// A variable that has no equation, and those that could go without one in its place.
    fn rivals(
        &self,
        equations: &Equations,
        matching: &Matching,
        free: VariableId,
    ) -> Vec<VariableId> {
        let entries = (equations.indices()).flat_map(|row| {
            matching
                .candidates(row)
                .iter()
                .map(move |id| (id.index(), row))
        });
        let rows_of: Lists<RowId> = Lists::group(self.problem.variables.len(), entries);
        let mut is_seen = vec![false; equations.len()];
        let mut rivals = vec![free];
        let mut next = 0;
        while let Some(&variable) = rivals.get(next) {
            next += 1;
            for &row in &rows_of[variable.index()] {
                if !std::mem::replace(&mut is_seen[row.index()], true) {
                    rivals.extend(matching.variable(row));
                }
            }
        }
        rivals
    }
}
