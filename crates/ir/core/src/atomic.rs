//! Atomic Parallel DEVS models.

use index_vec::IndexVec;

use crate::{
    Body, Builtin, Callee, Expr, ExprKind, Function, Name, Span, Statement, StatementKind, Time,
    Type,
};

index_vec::define_index_type! { pub struct StateId = u32; }
index_vec::define_index_type! { pub struct ProcedureId = u32; }

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atomic {
    pub states: IndexVec<StateId, State>,
    pub procedures: IndexVec<ProcedureId, Procedure>,
    /// Runs once, after the states have their first values.
    pub initial: Body,
    /// How long the model has been in its first state when the run starts.
    pub initial_elapsed: Option<Expr>,
    /// Evaluated after each transition, with `elapsed` at zero. A negative time is a fault.
    pub time_advance: Expr,
    /// Runs just before an internal or a confluent transition. It changes no state.
    pub output: Body,
    pub internal: Body,
    pub external: Body,
    /// Without one: the internal transition, then the external one with `elapsed` at zero.
    pub confluent: Option<Body>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub name: Name,
    pub ty: Type,
    /// It may read parameters and earlier states. Without one the state starts at zero.
    pub initial: Option<Expr>,
    pub span: Span,
}

/// Code that the transitions share. It sees the model's state, and has no `inout` parameter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Procedure {
    pub function: Function,
    /// A process has no parameter and no result. It may suspend, and its locals outlive that. A
    /// call goes on from where it last suspended; after its end, the next call starts it again.
    pub is_process: bool,
}

impl Default for Atomic {
    /// A model that is passive for ever.
    fn default() -> Atomic {
        Atomic {
            states: IndexVec::new(),
            procedures: IndexVec::new(),
            initial: Body::default(),
            initial_elapsed: None,
            time_advance: Expr::time(Time::INFINITY),
            output: Body::default(),
            internal: Body::default(),
            external: Body::default(),
            confluent: None,
        }
    }
}

impl Atomic {
    /// Adds a state variable and gives the expression that names it.
    pub fn declare(&mut self, name: impl Into<Name>, ty: Type, initial: Option<Expr>) -> Expr {
        let id = self.states.push(State {
            name: name.into(),
            ty: ty.clone(),
            span: initial.as_ref().map_or(Span::NONE, |value| value.span),
            initial,
        });
        Expr::state(id, ty)
    }

    /// Whether its code draws a random number, or calls a function, which might.
    pub fn may_draw(&self) -> bool {
        let draws = |it: &Expr| {
            matches!(
                it.kind,
                ExprKind::Builtin(Builtin::Draw(_), _) | ExprKind::Call(..)
            )
        };
        let statement_draws = |statement: &Statement| {
            matches!(
                statement.kind,
                StatementKind::Call {
                    callee: Callee::Function(_),
                    ..
                }
            ) || statement
                .expressions()
                .into_iter()
                .any(|it| it.contains(&draws))
        };
        let mut expressions = (self
            .states
            .iter()
            .filter_map(|state| state.initial.as_ref()))
        .chain(&self.initial_elapsed)
        .chain([&self.time_advance]);
        let mut statements = self.bodies().flat_map(|body| &body.statements);
        expressions.any(|it| it.contains(&draws))
            || statements.any(|it| it.contains(&statement_draws))
    }

    /// Every body: those of the transitions, the output function and the procedures.
    pub fn bodies(&self) -> impl Iterator<Item = &Body> {
        [&self.initial, &self.output, &self.internal, &self.external]
            .into_iter()
            .chain(&self.confluent)
            .chain(
                self.procedures
                    .iter()
                    .map(|procedure| &procedure.function.body),
            )
    }
}
