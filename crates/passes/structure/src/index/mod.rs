//! Index reduction: finding the constraints between states, and keeping only the free ones.
//!
//! Pantelides's algorithm differentiates the constraints that show in the structure. Those that
//! only cancellation reveals are brought into the open first, as in Tan, Nedialkov and Pryce,
//! "Conversion methods for improving structural analysis of differential-algebraic equation
//! systems". The states are then chosen by Mattsson and Söderlind's dummy derivatives.

mod balance;
mod dummies;
mod hidden;
mod jumps;
mod pantelides;

use devsc_algebra::{
    Equation, Label, Nature, Operator, Problem, Term, Terms, Variable, VariableId,
};
use devsc_ir::Type;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::diagnose::Failure;
use crate::matching::{Equations, Matching, RowId, candidates};
use crate::schedule::{Blocks, blocks};

/// Each round lowers the number of states that the structure suggests, in every loop at once.
const MOST_ROUNDS: usize = 64;

/// A problem in which each derivative is a variable.
pub struct Dae {
    pub terms: Terms,
    pub problem: Problem,
    /// A dummy derivative is not here, so what has one is a state.
    derivatives: IndexVec<VariableId, Option<VariableId>>,
    /// Each state that stands in for one that can jump, with that one.
    replaced: FxHashMap<VariableId, VariableId>,
}

/// Equations that can be solved for everything else once the states are known.
pub struct Running {
    /// Those of the problem in their order, then the derivatives of some.
    pub equations: Equations,
    pub matching: Matching,
    pub blocks: Blocks,
}

impl Dae {
    pub fn new(mut terms: Terms, mut problem: Problem) -> Dae {
        let mut variables = std::mem::take(&mut problem.variables);
        let mut derivatives = index_vec![None; variables.len()];
        problem.map(&mut terms, |terms, term| {
            name_derivatives(terms, term, &mut |id| {
                slope(&mut variables, &mut derivatives, id)
            })
        });
        problem.variables = variables;
        Dae {
            terms,
            problem,
            derivatives,
            replaced: FxHashMap::default(),
        }
    }

    pub fn declare(&mut self, variable: Variable) -> VariableId {
        self.derivatives.push(None);
        self.problem.variables.push(variable)
    }

    pub fn derivative(&self, id: VariableId) -> Option<VariableId> {
        self.derivatives[id]
    }

    /// The variable whose start value a state goes by.
    pub fn original(&self, state: VariableId) -> VariableId {
        self.replaced.get(&state).copied().unwrap_or(state)
    }

    pub fn nature(&self, id: VariableId) -> Nature {
        self.problem.variables[id].nature
    }

    /// The variable that this one is the derivative of.
    fn integral(&self, id: VariableId) -> Option<VariableId> {
        match self.problem.variables[id].label {
            Label::Derivative(integral) => Some(integral),
            _ => None,
        }
    }

    /// Whether the running equations must determine it.
    fn is_unknown(&self, id: VariableId) -> bool {
        matches!(self.nature(id), Nature::Continuous | Nature::Discrete)
            && self.derivatives[id].is_none()
    }

    fn add_row(
        &self,
        matching: &mut Matching,
        equation: &Equation,
        buffer: &mut Vec<VariableId>,
    ) -> RowId {
        candidates(
            &self.terms,
            equation,
            |id| self.nature(id) == Nature::Continuous,
            buffer,
        );
        matching.add_row(buffer)
    }

    /// A matching of as many rows as can be settled without a search.
    fn begin_matching(&self, equations: &Equations) -> Matching {
        let (mut matching, mut buffer) = (Matching::default(), Vec::new());
        for equation in equations {
            self.add_row(&mut matching, equation, &mut buffer);
        }
        matching.take_forced(|id| self.is_unknown(id));
        matching
    }

    pub fn reduce_index(&mut self) -> Result<Running, Failure> {
        let no = self.terms.bool(false);
        let mut once_running = |term| {
            self.terms.rewrite(term, &mut |terms, inner| {
                (terms.operator(inner) == Some(Operator::Initial)).then_some(no)
            })
        };
        let mut equations: Equations = self
            .problem
            .equations
            .iter()
            .map(|equation| equation.map(&mut once_running))
            .collect();
        self.check_count(&equations)?;
        let derivatives = self.derivatives.clone();
        for _ in 0..MOST_ROUNDS {
            let prolonged = self.pantelides(equations.clone())?;
            let highest = prolonged
                .equations
                .indices()
                .filter(|&row| prolonged.is_highest(row));
            let blocks = blocks(
                &self.terms,
                &prolonged.equations,
                &prolonged.matching,
                highest,
            );
            if !self.expose_constraints(&prolonged, &blocks, &mut equations)? {
                return self.choose_states(prolonged, blocks);
            }
            self.problem.variables.truncate(derivatives.len());
            self.derivatives.clone_from(&derivatives);
        }
        Err(Failure::IndexTooHigh(None))
    }
}

/// The variable for a derivative, made on first use. Only a continuous variable has one.
fn slope(
    variables: &mut IndexVec<VariableId, Variable>,
    derivatives: &mut IndexVec<VariableId, Option<VariableId>>,
    id: VariableId,
) -> Option<VariableId> {
    if variables[id].nature == Nature::Continuous && derivatives[id].is_none() {
        derivatives.push(None);
        derivatives[id] = Some(variables.push(Variable {
            part: variables[id].part,
            label: Label::Derivative(id),
            ..Variable::auxiliary("derivative", Type::Real, Nature::Continuous)
        }));
    }
    derivatives[id]
}

fn name_derivatives(
    terms: &mut Terms,
    term: Term,
    slope: &mut dyn FnMut(VariableId) -> Option<VariableId>,
) -> Term {
    terms.rewrite(term, &mut |terms, inner| {
        let operand = terms.operand_of(Operator::Derivative, inner)?;
        let operand = name_derivatives(terms, operand, slope).as_variable();
        Some(
            operand
                .and_then(&mut *slope)
                .map_or_else(|| terms.real(0.0), Term::from),
        )
    })
}
