//! Systems of equations that have no order yet.

use devsc_ir::{InputId, PartId, QuantityId, ReportLevel, Span, Type};
use index_vec::IndexVec;

use crate::{Term, Terms, VariableId};

/// The equations of one class or of a whole network.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub variables: IndexVec<VariableId, Variable>,
    pub equations: Vec<Equation>,
    /// A `fixed` start value is one of these too.
    pub initial_equations: Vec<Equation>,
    pub actions: Vec<Action>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub ty: Type,
    pub nature: Nature,
    /// `None` inside a class.
    pub part: Option<PartId>,
    pub label: Label,
    pub start: f64,
    pub nominal: Option<f64>,
    pub preference: Preference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    /// Any `real` equation may define it.
    Continuous,
    /// Only a [`Form::Assignment`] defines it, and its derivative is zero.
    Discrete,
    /// The initial problem defines it.
    Settled,
    Input(InputId),
    /// Something else stands for it everywhere.
    Eliminated,
}

/// What messages call a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    Quantity(QuantityId),
    Derivative(VariableId),
    /// It has no name in the source. The text says what it is.
    Auxiliary(&'static str),
}

/// How much a variable deserves to outlive its aliases, and to be a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Preference {
    Auxiliary,
    Pin,
    Named,
    /// It is differentiated, but its storage element has derivative causality.
    Dependent,
    Differentiated,
    /// It is differentiated and has a start value other than zero.
    Started,
    Fixed,
    Reinitialised,
}

#[derive(Clone, Copy, Debug)]
pub struct Equation {
    pub form: Form,
    /// `None` for a connection, and inside a class.
    pub part: Option<PartId>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// A `real` that is zero.
    Residual(Term),
    /// Two equal values. It can be solved only for a side that is a variable.
    Assignment(Term, Term),
}

/// What happens at an event at which `condition` holds.
#[derive(Clone, Copy, Debug)]
pub struct Action {
    pub condition: Term,
    pub effect: Effect,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Effect {
    Reinit { target: Term, value: Term },
    Report { level: ReportLevel, message: Term },
    Stop,
}

impl Variable {
    pub fn auxiliary(what: &'static str, ty: Type, nature: Nature) -> Variable {
        Variable {
            ty,
            nature,
            part: None,
            label: Label::Auxiliary(what),
            start: 0.0,
            nominal: None,
            preference: Preference::Auxiliary,
        }
    }

    /// Takes over what is known of `other`, which is `sign` times this variable plus `offset`.
    pub fn absorb(&mut self, other: &Variable, sign: f64, offset: f64) {
        if self.nature != Nature::Continuous {
            return;
        }
        let is_outranked = other.preference > self.preference;
        let has_no_start = self.start == 0.0 && self.preference < Preference::Fixed;
        if other.start != 0.0 && (is_outranked || has_no_start) {
            self.start = (other.start - offset) * sign;
        }
        self.nominal = self.nominal.or(other.nominal);
        if is_outranked {
            (self.part, self.label, self.preference) = (other.part, other.label, other.preference);
        }
    }
}

impl Equation {
    pub fn new(form: Form, span: Span) -> Equation {
        let part = None;
        Equation { form, part, span }
    }

    pub fn residual(&self) -> Option<Term> {
        match self.form {
            Form::Residual(residual) => Some(residual),
            Form::Assignment(..) => None,
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        let (first, second) = match self.form {
            Form::Residual(residual) => (residual, None),
            Form::Assignment(left, right) => (left, Some(right)),
        };
        [first].into_iter().chain(second)
    }

    pub fn map(self, mut change: impl FnMut(Term) -> Term) -> Equation {
        let form = match self.form {
            Form::Residual(residual) => Form::Residual(change(residual)),
            Form::Assignment(left, right) => Form::Assignment(change(left), change(right)),
        };
        Equation { form, ..self }
    }
}

impl Action {
    pub fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        let operands = match self.effect {
            Effect::Reinit { target, value } => [Some(target), Some(value)],
            Effect::Report { message, .. } => [Some(message), None],
            Effect::Stop => [None, None],
        };
        [self.condition]
            .into_iter()
            .chain(operands.into_iter().flatten())
    }

    pub fn map(mut self, mut change: impl FnMut(Term) -> Term) -> Action {
        self.condition = change(self.condition);
        match &mut self.effect {
            Effect::Reinit { target, value } => {
                (*target, *value) = (change(*target), change(*value))
            }
            Effect::Report { message, .. } => *message = change(*message),
            Effect::Stop => {}
        }
        self
    }
}

impl Problem {
    /// The terms of the initial equations and of the actions.
    pub fn side_terms(&self) -> impl Iterator<Item = Term> {
        let initial = self.initial_equations.iter().flat_map(Equation::terms);
        initial.chain(self.actions.iter().flat_map(Action::terms))
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let running = self.equations.iter().flat_map(Equation::terms);
        running.chain(self.side_terms())
    }

    /// Changes every term, and drops the actions that can then never happen.
    pub fn map(&mut self, terms: &mut Terms, mut change: impl FnMut(&mut Terms, Term) -> Term) {
        for equation in self.equations.iter_mut().chain(&mut self.initial_equations) {
            *equation = equation.map(|term| change(terms, term));
        }
        self.actions.retain_mut(|action| {
            *action = action.map(|term| change(terms, term));
            terms.as_bool(action.condition) != Some(false)
        });
    }
}
