//! States that must jump when a source does.
//!
//! A step across two capacitors in series charges both at once, through a current that is an
//! impulse. No derivative carries that, so the state becomes what the impulse conserves: the
//! voltage less its share of the source.

use devsc_algebra::{Equation, Form, Nature, Preference, Term, Variable, VariableId};
use devsc_ir::{Span, Type};
use indexmap::IndexMap;

use super::pantelides::Prolonged;
use super::{Dae, slope};
use crate::elimination::{Elimination, Number, Row};

/// The highest equations, integrated over an instant. It is stored by columns.
#[derive(Default)]
struct Impulses {
    /// The coefficients of each unknown's impulse.
    unknowns: IndexMap<VariableId, Row>,
    /// The coefficients of the jump of each term that can jump.
    causes: IndexMap<Term, Row>,
    equation_count: usize,
}

impl Dae {
    /// Replaces the states that would jump, and adds the equations that relate old and new.
    pub(super) fn conserve_across_jumps(&mut self, prolonged: &mut Prolonged) {
        let mut impulses = self.impulses(prolonged);
        let mut shares: IndexMap<VariableId, Vec<(Term, f64)>> = IndexMap::new();
        for (cause, column) in std::mem::take(&mut impulses.causes) {
            for (derivative, share) in impulses.answer_to(column) {
                let state = self.integral(derivative);
                if let Some(state) = state.filter(|&id| self.may_be_replaced(id)) {
                    shares.entry(state).or_default().push((cause, share));
                }
            }
        }
        for (state, shares) in shares {
            self.replace_state(state, shares, prolonged);
        }
    }

    fn may_be_replaced(&self, id: VariableId) -> bool {
        self.derivative(id).is_some()
            && self.problem.variables[id].preference != Preference::Reinitialised
    }

    fn impulses(&self, prolonged: &Prolonged) -> Impulses {
        let mut impulses = Impulses {
            equation_count: prolonged.equations.len(),
            ..Impulses::default()
        };
        let is_unknown = |id: VariableId| {
            self.nature(id) == Nature::Continuous && prolonged.matching.row(id).is_some()
        };
        for (row, equation) in prolonged.equations.iter_enumerated() {
            let Some(residual) = equation.residual().filter(|_| prolonged.is_highest(row)) else {
                continue;
            };
            for (summand, coefficient) in self.terms.linear(residual).summands {
                self.terms.dependencies(summand, |id| {
                    if !is_unknown(id) {
                        return;
                    }
                    let column = impulses.unknowns.entry(id).or_default();
                    if summand == Term::Variable(id) {
                        column.insert(row.index(), Number::new(coefficient));
                    } else {
                        // What a nonlinear law reads must stay finite.
                        column.insert(impulses.equation_count, Number::new(1.0));
                        impulses.equation_count += 1;
                    }
                });
            }
            let constraint =
                prolonged.integrals[row].and_then(|it| prolonged.equations[it].residual());
            let summands = constraint
                .into_iter()
                .flat_map(|it| self.terms.linear(it).summands);
            for (summand, coefficient) in summands.filter(|&(term, _)| self.can_jump(term)) {
                let column = impulses.causes.entry(summand).or_default();
                column.insert(row.index(), Number::new(coefficient));
            }
        }
        impulses
    }

    /// Whether events change a term that no continuous variable does.
    fn can_jump(&self, term: Term) -> bool {
        let is_discrete = |inner: Term| match inner {
            Term::Variable(id) => matches!(self.nature(id), Nature::Discrete | Nature::Input(_)),
            Term::Node(_) => self.terms.is_held(inner),
        };
        self.terms.contains(term, is_discrete)
            && !self
                .terms
                .depends_on(term, |id| self.nature(id) == Nature::Continuous)
    }

    fn replace_state(
        &mut self,
        state: VariableId,
        shares: Vec<(Term, f64)>,
        prolonged: &mut Prolonged,
    ) {
        let driven = self.terms.combine(shares);
        let (Ok(driven_slope), Some(state_slope)) = (
            self.terms.differentiate(driven, &mut |_| None),
            self.derivative(state),
        ) else {
            return;
        };
        let old = &self.problem.variables[state];
        let new = Variable {
            part: old.part,
            nominal: old.nominal,
            preference: old.preference,
            ..Variable::auxiliary("conserved state", Type::Real, Nature::Continuous)
        };
        let part = new.part;
        let conserved = self.declare(new);
        let conserved_slope = slope(
            &mut self.problem.variables,
            &mut self.derivatives,
            conserved,
        );
        let relations = [(conserved, state, driven)].into_iter();
        for (new, old, driven) in
            relations.chain(conserved_slope.map(|new| (new, state_slope, driven_slope)))
        {
            let balance = [
                (Term::from(new), 1.0),
                (Term::from(old), -1.0),
                (driven, 1.0),
            ];
            let form = Form::Residual(self.terms.combine(balance));
            prolonged.equations.push(Equation {
                form,
                part,
                span: Span::NONE,
            });
        }
        self.derivatives[state] = None;
        self.replaced.insert(conserved, state);
    }
}

impl Impulses {
    /// The impulse of each unknown when a cause jumps by one. None if nothing linear can follow it.
    fn answer_to(&self, cause: Row) -> Vec<(VariableId, f64)> {
        let columns: Vec<Row> = self.unknowns.values().cloned().chain([cause]).collect();
        let elimination = Elimination::run(columns, &vec![(); self.equation_count]);
        let answer = elimination.dependencies().find_map(|weights| {
            let &(_, own) = weights
                .iter()
                .find(|&&(column, _)| column == self.unknowns.len())?;
            let impulses = weights.iter().filter_map(|&(column, weight)| {
                Some((*self.unknowns.get_index(column)?.0, weight / own))
            });
            Some(impulses.collect::<Vec<_>>())
        });
        answer.unwrap_or_default()
    }
}
