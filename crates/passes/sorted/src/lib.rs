//! Equations in the order in which they are solved. Internal to devsc.
//!
//! The structural passes make a [`System`] of one instance of an equation component, and the
//! equation engine runs it. Its code is core IR: [`devsc_ir::Variable::State`] names one of its
//! variables, `now as real` is the time, and every parameter has become a constant.
//!
//! Whatever an equation operator stood for is a variable with a [`Role`]. A comparison that is
//! left inside an expression is taken literally and causes no event.

use devsc_ir::{Body, Expr, InputId, Name, OutputId, Span, Type};
use index_vec::IndexVec;

pub type VariableId = devsc_ir::StateId;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct System {
    pub variables: IndexVec<VariableId, Variable>,
    /// Each block reads only what earlier blocks compute and variables that are not
    /// [`Role::Computed`]. A block that only watches need costs nothing until they are read.
    pub blocks: Vec<Block>,
    /// Computes those states, previous values and held variables that do not simply begin at their
    /// `start`, with whatever it needs for that. `blocks` run after it, and both run again until
    /// the relations agree with the result.
    pub initial: Vec<Block>,
    pub first_inputs: FirstInputs,
    pub actions: Vec<Action>,
    pub outputs: Vec<Output>,
    /// The relative tolerance that the model asks for.
    pub tolerance: Option<f64>,
    pub span: Span,
}

/// What an input at time zero does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FirstInputs {
    /// It is an event like any other.
    #[default]
    AreEvents,
    /// The initial problem is solved again with it, until a message comes on the port `until`.
    MoveTheStart { until: Option<InputId> },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// What messages and statistics call it, such as `C[3].v`.
    pub name: Name,
    /// A `real`, `bool`, `int` or enumeration.
    pub ty: Type,
    pub role: Role,
    /// The first value, or the first guess. A truth value or a variant is given by its position.
    pub start: f64,
    /// The usual magnitude, if the model states one.
    pub nominal: Option<f64>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    /// A block computes it. The engine works out whether it changes between events.
    ///
    /// `when c then v = e` is the assignment `v = if c && !previous(c) { e } else { previous(v) }`.
    Computed,
    /// The integral of another variable.
    State { derivative: VariableId },
    /// It keeps its `start`, or the value that the initial problem gives it.
    Held,
    /// The last value that arrived on a port.
    Input(InputId),
    /// The value of a variable before the present round of an event. Rounds go on until no
    /// previous value of a discrete variable, and no relation, changes.
    Previous(VariableId),
    /// A `bool` that changes only at events, so it breaks any loop through it. A relation between
    /// the time and discrete values is an exact time event.
    Relation(Box<Relation>),
    /// The floor of a `real`, as a `real` that changes only at events.
    Floor(Box<Expr>),
    /// A `real` that follows another in steps, as in Wainer's quantized bond graphs.
    Quantized(Box<Quantized>),
    /// What a `real` was some time ago, or at the start. It breaks any loop through it.
    Delayed(Box<Delayed>),
    /// A `bool` that holds in the first round at `start + k * interval`, for every `k` from 0 on.
    /// Both are `real` seconds, evaluated once the initial problem is solved.
    Sample(Box<Sample>),
    /// A `bool` that holds while the initial problem is being solved.
    Initial,
    /// A `bool` that holds while the initial problem is solved beforehand, to give its own guess.
    Simplified,
}

/// Whether `difference` is above zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Relation {
    pub difference: Expr,
    pub at_zero: AtZero,
}

/// The value of a relation whose difference stays at zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtZero {
    False,
    True,
    Unchanged,
}

/// The highest level that is not above `value`, or the lowest of all. It falls only once `value`
/// is more than `hysteresis` below it.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantized {
    pub value: Expr,
    pub levels: Levels,
    pub hysteresis: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Levels {
    /// The multiples of a positive `quantum`, saturating at `lowest` and `highest`, which may be
    /// infinite.
    Uniform {
        quantum: f64,
        lowest: f64,
        highest: f64,
    },
    /// At least one, in rising order.
    Listed(Vec<f64>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Delayed {
    pub value: Expr,
    /// A positive `real`.
    pub seconds: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    pub start: Expr,
    pub interval: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Block {
    Assign(Assignment),
    Loop(Box<Loop>),
    Algorithm(Box<Algorithm>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    pub target: VariableId,
    pub value: Expr,
}

/// Equations that are solved together. The engine finds out whether they are linear.
///
/// Tearing is optional: the engine factors sparsely and pivots by value. An assignment should
/// never divide by something that can become zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    /// `real` variables, one for each residual.
    pub unknowns: Vec<VariableId>,
    /// Computed in order from the unknowns, before the residuals.
    pub assignments: Vec<Assignment>,
    /// What the unknowns bring to zero.
    pub residuals: Vec<Expr>,
    pub span: Span,
}

/// Statements that assign to `targets` and to locals. Each target begins with its `start`, so a
/// discrete one needs a first statement that gives it its previous value.
#[derive(Clone, Debug, PartialEq)]
pub struct Algorithm {
    pub targets: Vec<VariableId>,
    pub body: Body,
    pub span: Span,
}

/// Something that happens in each round of an event, after the blocks, if `condition` holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    pub condition: Expr,
    pub effect: Effect,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// Gives a state a new value. All values of one round are computed before any is stored.
    Reinit { state: VariableId, value: Expr },
    /// Statements that read variables and change none: `report`, `fail`, `stop` and calls. They run
    /// when the condition becomes true. An assertion has the negated claim as its condition, which
    /// is judged only on settled values.
    Run(Body),
}

/// A discrete value is sent at the start and whenever it changes; a continuous one whenever it has
/// moved by a quantum.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub port: OutputId,
    pub value: Expr,
    /// With one, the value is sent only in answer to a message on this port.
    pub request: Option<InputId>,
}

impl System {
    /// Adds a variable that starts at zero.
    pub fn declare(&mut self, name: impl Into<Name>, ty: Type, role: Role) -> VariableId {
        self.variables.push(Variable {
            name: name.into(),
            ty,
            role,
            start: 0.0,
            nominal: None,
            span: Span::NONE,
        })
    }

    /// The expression that names a variable.
    pub fn read(&self, variable: VariableId) -> Expr {
        Expr::state(variable, self.variables[variable].ty.clone())
    }
}
