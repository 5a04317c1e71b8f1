//! Tearing: choosing a few unknowns of a loop from which the others follow one by one.

use std::cmp::Reverse;

use devsc_algebra::{Equation, Form, Lists, Term, Terms, VariableId};
use devsc_ir::{Span, Type};
use rustc_hash::FxHashMap;

use crate::diagnose::Failure;
use crate::index::Dae;
use crate::schedule::{Loop, isolate};

/// Longer chains of assignments would fill the loop's matrix and let rounding errors grow.
const LONGEST_CHAIN: usize = 4;

/// Rows and variables are numbered alike, by their position among the pairs.
struct Tearing<'a> {
    terms: &'a mut Terms,
    pairs: &'a [(Equation, VariableId)],
    positions: FxHashMap<VariableId, usize>,
    variables_of: Lists<usize>,
    rows_of: Lists<usize>,
    /// How many variables of each row are not yet known.
    open_counts: Vec<usize>,
    /// For each variable that is known, the length of the chain of assignments that gives it.
    depths: Vec<Option<usize>>,
    is_assigned: Vec<bool>,
    result: Loop,
}

/// Each equation comes with the variable that it was matched to.
pub fn tear(dae: &mut Dae, pairs: &[(Equation, VariableId)]) -> Result<Loop, Failure> {
    let mut tearing = Tearing::new(&mut dae.terms, pairs);
    for variable in tearing.candidates() {
        if tearing.depths[variable].is_some() {
            continue;
        }
        let (_, id) = pairs[variable];
        if dae.problem.variables[id].ty != Type::Real {
            let open = (0..pairs.len()).filter(|&at| tearing.depths[at].is_none());
            let open = open
                .map(|at| pairs[at].0)
                .filter(|equation| equation.residual().is_none());
            return Err(Failure::DiscreteLoop(open.collect()));
        }
        tearing.result.unknowns.push(id);
        tearing.spread_from(variable);
    }
    Ok(tearing.finish())
}

impl<'a> Tearing<'a> {
    fn new(terms: &'a mut Terms, pairs: &'a [(Equation, VariableId)]) -> Tearing<'a> {
        let positions: FxHashMap<VariableId, usize> =
            pairs.iter().map(|&(_, id)| id).zip(0..).collect();
        let mut variables_of = Lists::default();
        for (equation, _) in pairs {
            let mut variables = Vec::new();
            for term in equation.terms() {
                terms.dependencies(term, |id| variables.extend(positions.get(&id)));
            }
            variables.sort_unstable();
            variables.dedup();
            variables_of.push(&variables);
        }
        let entries = (variables_of.iter().enumerate())
            .flat_map(|(row, variables)| variables.iter().map(move |&variable| (variable, row)));
        Tearing {
            rows_of: Lists::group(pairs.len(), entries),
            open_counts: variables_of.iter().map(<[usize]>::len).collect(),
            depths: vec![None; pairs.len()],
            is_assigned: vec![false; pairs.len()],
            result: Loop::default(),
            terms,
            pairs,
            positions,
            variables_of,
        }
    }

    /// First those inside nonlinear terms, which Newton's method should move directly, then those
    /// in the most equations. Discrete ones come last, and should be known by then.
    fn candidates(&self) -> Vec<usize> {
        let mut is_linear = vec![true; self.pairs.len()];
        for residual in self
            .pairs
            .iter()
            .filter_map(|(equation, _)| equation.residual())
        {
            let summands = self.terms.linear(residual).summands;
            for &(summand, _) in summands
                .iter()
                .filter(|(term, _)| term.as_variable().is_none())
            {
                self.terms.dependencies(summand, |id| {
                    if let Some(&variable) = self.positions.get(&id) {
                        is_linear[variable] = false;
                    }
                });
            }
        }
        let mut candidates: Vec<usize> = (0..self.pairs.len()).collect();
        candidates.sort_by_key(|&at| {
            (
                self.is_discrete(at),
                is_linear[at],
                Reverse(self.rows_of[at].len()),
            )
        });
        candidates
    }

    fn is_discrete(&self, at: usize) -> bool {
        self.pairs[at].0.residual().is_none()
    }

    fn spread_from(&mut self, torn: usize) {
        self.depths[torn] = Some(0);
        let mut known = vec![torn];
        while let Some(variable) = known.pop() {
            for position in 0..self.rows_of[variable].len() {
                let row = self.rows_of[variable][position];
                self.open_counts[row] -= 1;
                if self.open_counts[row] == 1 {
                    known.extend(self.assign_last(row));
                }
            }
        }
    }

    /// Makes a row an assignment to the one variable that it has left, if that is safe.
    fn assign_last(&mut self, row: usize) -> Option<usize> {
        let variables = &self.variables_of[row];
        let last = *variables
            .iter()
            .find(|&&variable| self.depths[variable].is_none())?;
        let depth = 1 + variables
            .iter()
            .filter_map(|&variable| self.depths[variable])
            .max()?;
        let (equation, id) = (self.pairs[row].0, self.pairs[last].1);
        let is_safe = match equation.form {
            Form::Assignment(..) => last == row,
            Form::Residual(residual) => {
                depth <= LONGEST_CHAIN && !self.is_discrete(last) && self.dominates(residual, id)
            }
        };
        if !is_safe {
            return None;
        }
        self.result
            .assignments
            .push(isolate(self.terms, &equation, id)?);
        self.is_assigned[row] = true;
        self.depths[last] = Some(depth);
        Some(last)
    }

    /// Whether the variable has a constant coefficient, and no other of the loop a larger one. A
    /// resistance of a gigaohm then gives its current, and one of a microohm its voltage.
    fn dominates(&self, residual: Term, id: VariableId) -> bool {
        let sum = self.terms.linear(residual);
        let pivot = sum.coefficient(id.into()).abs();
        sum.summands
            .iter()
            .all(|&(summand, coefficient)| match summand {
                Term::Variable(other) => {
                    coefficient.abs() <= pivot || !self.positions.contains_key(&other)
                }
                Term::Node(_) => !self.terms.depends_on(summand, |other| other == id),
            })
    }

    fn finish(mut self) -> Loop {
        let rows = self.pairs.iter().zip(&self.is_assigned);
        for ((equation, _), _) in rows.filter(|(_, is_assigned)| !**is_assigned) {
            self.result.residuals.push(match equation.form {
                Form::Residual(residual) => residual,
                Form::Assignment(left, right) => self.terms.subtract(left, right),
            });
        }
        let mut spans = self.pairs.iter().map(|(equation, _)| equation.span);
        self.result.span = spans.find(|&span| span != Span::NONE).unwrap_or_default();
        self.result
    }
}
