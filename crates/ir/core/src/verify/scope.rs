//! What a piece of code may see and do.

use crate::{Atomic, Local, Model, Parameter, Passing, Quantity, State, Type, Variable};

/// Which part of a model a piece of code is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// A parameter's default or argument. It is worked out before the run.
    Constant,
    /// A first value, a time advance, or other code that only reads.
    Reading,
    Watch,
    Function,
    /// The initial block, the internal transition or a procedure.
    Changing,
    Process,
    /// An external or a confluent transition.
    Receiving,
    Output,
}

#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub role: Role,
    pub model: Option<&'a Model>,
    pub parameters: &'a [Parameter],
    pub states: &'a [State],
    /// Only the equations of a class have them.
    pub quantities: Option<&'a [Quantity]>,
    pub locals: &'a [Local],
    /// How the first locals are passed.
    pub passing: &'a [Passing],
    pub result: Option<&'a Type>,
    /// The number of loops around the code.
    pub loops: u32,
}

impl<'a> Scope<'a> {
    /// The scope of a function.
    pub const EMPTY: Scope<'static> = Scope {
        role: Role::Function,
        model: None,
        parameters: &[],
        states: &[],
        quantities: None,
        locals: &[],
        passing: &[],
        result: None,
        loops: 0,
    };

    /// Sees all of a model's parameters and, unless it is constant, its states.
    pub fn of(model: &'a Model, role: Role) -> Scope<'a> {
        let atomic = model.as_atomic().filter(|_| role != Role::Constant);
        Scope {
            role,
            model: Some(model),
            parameters: &model.parameters.raw,
            states: atomic.map_or(&[], |atomic| &atomic.states.raw),
            ..Scope::EMPTY
        }
    }

    pub fn atomic(&self) -> Option<&'a Atomic> {
        self.model?.as_atomic()
    }

    pub fn changes_state(&self) -> bool {
        matches!(self.role, Role::Changing | Role::Process | Role::Receiving)
    }

    pub fn type_of(&self, variable: Variable) -> Option<&'a Type> {
        match variable {
            Variable::Local(id) => Some(&self.locals.get(id.index())?.ty),
            Variable::State(id) => Some(&self.states.get(id.index())?.ty),
            Variable::Parameter(id) => Some(&self.parameters.get(id.index())?.ty),
        }
    }

    /// Why a variable cannot be changed here, if it cannot.
    pub fn why_read_only(&self, variable: Variable) -> Option<&'static str> {
        match variable {
            Variable::Parameter(_) => Some("a parameter of a model cannot change"),
            Variable::State(_) if !self.changes_state() => {
                Some("only a transition can change a state")
            }
            Variable::Local(id) if self.passing.get(id.index()) == Some(&Passing::In) => {
                Some("a parameter cannot change unless it is `inout`")
            }
            _ => None,
        }
    }
}
