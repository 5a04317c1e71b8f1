//! The shared intermediate representation. Internal to devsc.
//!
//! A [`Module`] holds [`Model`]s and [`Function`]s. Frontends append to one module, so models from
//! different languages can be coupled. Every node keeps the span of the source that it came from.

mod atomic;
mod builtin;
pub mod cells;
mod coupled;
mod equation;
mod expression;
mod function;
mod model;
mod module;
mod network;
mod notation;
mod operator;
mod process;
mod setting;
mod statement;
mod types;
mod value;
mod verify;
mod visit;

pub use atomic::{Atomic, Procedure, ProcedureId, State, StateId};
pub use builtin::{Builtin, Distribution, RealFunction};
pub use coupled::{Component, ComponentId, Coupled, Coupling, Observable, Source, Target};
pub use devsc_diagnostics::Span;
pub use devsc_time::Time;
pub use equation::{
    Action, Assertion, Class, Equation, EquationOperator, Pin, PinId, Quantity, QuantityId,
    Variability, When, WhenBranch,
};
pub use expression::{Expr, ExprKind, Variable};
pub use function::{Body, Function, Local, LocalId, Passing};
pub use index_vec::IndexVec;
pub use model::{
    InputId, Model, ModelKind, OutputId, Parameter, ParameterId, Port, Watch, WatchId,
};
pub use module::{FunctionId, ModelId, Module, ModuleMark, UniqueNames};
pub use network::{
    ClassId, Network, Node, NodeId, Occasion, Part, PartId, PartQuantity, Receiver, Sender, Signal,
    Start,
};
pub use notation::split_outside_brackets;
pub use operator::{BinaryOperator, UnaryOperator};
pub use setting::{NAME_TESTS, NameTest, SettingError, path_below};
pub use statement::{
    Block, Callee, Case, ListEdit, ReceiveArm, ReportLevel, Statement, StatementKind,
};
pub use types::{EnumType, Field, RecordType, Type};
pub use value::Value;
pub use verify::{CODES, verify, verify_constant, verify_function, verify_model, verify_since};

/// A name as its source language spells it, such as `C[3].v`.
pub type Name = smol_str::SmolStr;
