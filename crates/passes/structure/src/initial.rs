//! The initial problem: the same equations, with the states unknown too.

use std::cmp::Reverse;

use devsc_algebra::{Equation, Form, Nature, Operator, Term, Terms, Variable, VariableId};
use devsc_ir::{BinaryOperator, Builtin, Span, Start, Type};
use index_vec::{IndexVec, index_vec};

use crate::diagnose::Failure;
use crate::index::{Dae, Running};
use crate::matching::{Equations, Matching, RowId, candidates};
use crate::schedule::{Assignment, Step, blocks, steps};

/// How nearly a redundant initial equation must hold, relative to the size of its summands.
const RELATIVE_SLACK: f64 = 1e-6;
const ABSOLUTE_SLACK: f64 = 1e-12;

pub struct Beginning {
    /// What cannot be worked out before the run. All else is in the variables' start values.
    pub steps: Vec<Step>,
    /// Redundant equations, each with the condition under which it does not hold.
    pub checks: Vec<(Equation, Term)>,
}

struct Initial<'a> {
    dae: &'a mut Dae,
    equations: Equations,
    matching: Matching,
    /// The unknown that stands for `pre` of each discrete variable.
    befores: IndexVec<VariableId, Option<VariableId>>,
    buffer: Vec<VariableId>,
}

pub fn solve(dae: &mut Dae, running: &Running, start: Start) -> Result<Beginning, Failure> {
    let remembered = remembered(dae, running);
    let mut initial = Initial {
        equations: Equations::with_capacity(running.equations.len()),
        matching: Matching::default(),
        befores: index_vec![None; dae.problem.variables.len()],
        buffer: Vec::new(),
        dae,
    };
    let redundant = initial.state_equations(running);
    let carried = initial.add_defaults(start);
    let Initial {
        dae,
        equations,
        matching,
        ..
    } = initial;

    let mut wanted = [carried, remembered.clone()].concat();
    for term in redundant.iter().flat_map(Equation::terms) {
        dae.terms.dependencies(term, |id| wanted.push(id));
    }
    let wanted = wanted.into_iter().filter_map(|id| matching.row(id));
    let blocks = blocks(&dae.terms, &equations, &matching, wanted);
    let mut steps = steps(dae, &equations, &blocks, &matching)?;
    let mut constants = Constants(index_vec![None; dae.problem.variables.len()]);
    steps.retain_mut(|step| !constants.fold(dae, step));

    for id in remembered {
        let ty = dae.problem.variables[id].ty.clone();
        steps.push(Step::Assign(Assignment {
            target: dae.terms.apply(Operator::Pre, ty, &[id.into()]),
            value: constants.apply(&mut dae.terms, id.into()),
            span: Span::NONE,
        }));
    }
    let mut checks = Vec::new();
    for equation in redundant {
        let is_broken = violation(&mut dae.terms, &equation);
        let is_broken = constants.apply(&mut dae.terms, is_broken);
        match dae.terms.as_bool(is_broken) {
            Some(true) => return Err(Failure::InitialConflict(equation)),
            Some(false) => {}
            None => checks.push((equation, is_broken)),
        }
    }
    Ok(Beginning { steps, checks })
}

/// The discrete variables whose previous value is read once the run has begun.
fn remembered(dae: &Dae, running: &Running) -> Vec<VariableId> {
    let mut found = Vec::new();
    let equations = running.equations.iter().flat_map(Equation::terms);
    for term in equations.chain(dae.problem.actions.iter().flat_map(|action| action.terms())) {
        dae.terms.walk(term, &mut |inner| {
            let operand = dae
                .terms
                .operand_of(Operator::Pre, inner)
                .and_then(Term::as_variable);
            found.extend(operand.filter(|&id| dae.nature(id) != Nature::Continuous));
            true
        });
    }
    found.sort_unstable();
    found.dedup();
    found
}

impl Initial<'_> {
    /// States the running and the initial equations, and gives those that nothing is left for.
    fn state_equations(&mut self, running: &Running) -> Vec<Equation> {
        for (row, equation) in running.equations.iter_enumerated() {
            let terms = &self.dae.terms;
            let is_initial = |term| terms.operator(term) == Some(Operator::Initial);
            let original = (self.dae.problem.equations.get(row.index())).filter(|original| {
                original
                    .terms()
                    .any(|term| terms.contains(term, is_initial))
            });
            self.add(*original.unwrap_or(equation));
            let variable = running.matching.variable(row);
            if let Some(variable) = variable.filter(|id| self.matching.candidates(row).contains(id))
            {
                self.matching.pair(row, variable);
            }
        }
        for position in 0..self.dae.problem.initial_equations.len() {
            self.add(self.dae.problem.initial_equations[position]);
        }
        let mut redundant = Vec::new();
        for row in self.equations.indices() {
            if self.matching.variable(row).is_none() && !self.augment(row) {
                redundant.push(self.equations[row]);
            }
        }
        redundant
    }

    fn add(&mut self, equation: Equation) -> RowId {
        let equation = equation.map(|term| self.at_start(term));
        let is_real = |id: VariableId| self.dae.problem.variables[id].ty == Type::Real;
        candidates(&self.dae.terms, &equation, is_real, &mut self.buffer);
        self.matching.add_row(&self.buffer);
        self.equations.push(equation)
    }

    fn augment(&mut self, row: RowId) -> bool {
        let dae = &*self.dae;
        self.matching
            .augment(row, |id| !matches!(dae.nature(id), Nature::Input(_)))
    }

    /// At the start nothing is sampled, and a previous value is one more unknown. Inside a held
    /// operator it stays what it is, so that both problems share that operator's variable.
    fn at_start(&mut self, term: Term) -> Term {
        if !self
            .dae
            .terms
            .contains(term, |inner| self.dae.terms.is_held(inner))
        {
            return term;
        }
        let mut terms = std::mem::take(&mut self.dae.terms);
        let result = terms.rewrite(term, &mut |terms, inner| match terms.operator(inner)? {
            Operator::Initial => Some(terms.bool(true)),
            Operator::Sample => Some(terms.bool(false)),
            Operator::Pre => Some(
                self.before(terms.operand_of(Operator::Pre, inner)?.as_variable()?)
                    .into(),
            ),
            operator => operator.is_held().then_some(inner),
        });
        self.dae.terms = terms;
        result
    }

    fn before(&mut self, id: VariableId) -> VariableId {
        if self.dae.nature(id) != Nature::Discrete {
            return id;
        }
        *self.befores[id].get_or_insert_with(|| {
            let now = &self.dae.problem.variables[id];
            let before = Variable {
                part: now.part,
                start: now.start,
                ..Variable::auxiliary("value before the start", now.ty.clone(), Nature::Settled)
            };
            self.dae.declare(before)
        })
    }

    /// Lets what is still free begin at rest or at its start value. Gives all that the running
    /// equations take as known.
    fn add_defaults(&mut self, start: Start) -> Vec<VariableId> {
        let variables = &self.dae.problem.variables;
        let mut states: Vec<VariableId> = variables
            .indices()
            .filter(|&id| self.dae.derivative(id).is_some())
            .collect();
        states.sort_by_key(|&id| Reverse(variables[id].preference));
        let settled = self
            .befores
            .indices()
            .filter(|&id| self.dae.nature(id) == Nature::Settled);
        let carried: Vec<VariableId> = states.iter().copied().chain(settled).collect();
        let befores: Vec<VariableId> = self.befores.iter().flatten().copied().collect();

        let mut defaults: Vec<(VariableId, bool)> = befores.iter().map(|&id| (id, false)).collect();
        if start == Start::Quiescent {
            defaults.extend(
                states
                    .iter()
                    .filter_map(|&id| Some((self.dae.derivative(id)?, true))),
            );
        }
        defaults.extend(carried.iter().map(|&id| (self.dae.original(id), false)));
        let all = carried.iter().chain(&befores);
        let mut free_count = all.filter(|&&id| self.matching.row(id).is_none()).count();
        free_count += self
            .dae
            .problem
            .variables
            .indices()
            .filter(|&id| self.is_left_over(id))
            .count();
        for (id, is_at_rest) in defaults {
            if free_count == 0 {
                break;
            }
            let row = self.add_default(id, is_at_rest);
            free_count -= usize::from(self.augment(row));
        }
        for id in self.dae.problem.variables.indices() {
            if self.is_left_over(id) {
                let row = self.add_default(id, false);
                self.augment(row);
            }
        }
        carried
    }

    /// An unknown of the running problem whose equation says something else at the start.
    fn is_left_over(&self, id: VariableId) -> bool {
        matches!(self.dae.nature(id), Nature::Continuous | Nature::Discrete)
            && self.dae.derivative(id).is_none()
            && self.matching.row(id).is_none()
    }

    fn add_default(&mut self, id: VariableId, is_zero: bool) -> RowId {
        let terms = &mut self.dae.terms;
        let value = if is_zero {
            terms.real(0.0)
        } else {
            self.dae.problem.variables[id].start_term(terms)
        };
        self.add(Equation::new(
            Form::Assignment(id.into(), value),
            Span::NONE,
        ))
    }
}

/// The variables whose first values are known before the run.
struct Constants(IndexVec<VariableId, Option<Term>>);

impl Constants {
    fn apply(&self, terms: &mut Terms, term: Term) -> Term {
        terms.rewrite(term, &mut |terms, inner| match inner {
            Term::Variable(id) => self.0[id],
            Term::Node(_) => terms.is_held(inner).then_some(inner),
        })
    }

    /// Puts the constants into a step, and says whether it then only gives one more.
    fn fold(&mut self, dae: &mut Dae, step: &mut Step) -> bool {
        match step {
            Step::Assign(assignment) => {
                assignment.value = self.apply(&mut dae.terms, assignment.value);
                let value = dae
                    .terms
                    .as_value(assignment.value)
                    .and_then(|value| value.as_real());
                let (Term::Variable(id), Some(value)) = (assignment.target, value) else {
                    return false;
                };
                self.0[id] = Some(assignment.value);
                dae.problem.variables[id].start = value;
                true
            }
            Step::Loop(together) => {
                let values = together
                    .assignments
                    .iter_mut()
                    .map(|assignment| &mut assignment.value);
                for term in values.chain(&mut together.residuals) {
                    *term = self.apply(&mut dae.terms, *term);
                }
                false
            }
        }
    }
}

fn violation(terms: &mut Terms, equation: &Equation) -> Term {
    let (operator, operands) = match equation.form {
        Form::Assignment(left, right) => (BinaryOperator::NotEqual, [left, right]),
        Form::Residual(residual) => {
            let sum = terms.linear(residual);
            let sizes: Vec<(Term, f64)> = (sum.summands.iter())
                .map(|&(summand, c)| {
                    (
                        terms.builtin(Builtin::Abs, &[summand]),
                        c.abs() * RELATIVE_SLACK,
                    )
                })
                .collect();
            let size = terms.combine(sizes);
            let slack = terms.offset(size, ABSOLUTE_SLACK);
            (
                BinaryOperator::Greater,
                [terms.builtin(Builtin::Abs, &[residual]), slack],
            )
        }
    };
    terms.apply(Operator::Binary(operator), Type::Bool, &operands)
}
