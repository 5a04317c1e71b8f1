//! Symbolic terms and systems of equations. Internal to devsc.
//!
//! The structural passes work on [`Term`]s rather than on IR expressions, because terms are kept
//! in a normal form: sums are flat, like summands cancel, and equal terms are one term.

mod alias;
mod build;
mod calculus;
mod constant;
mod expression;
mod linear;
mod lists;
mod lower;
mod problem;
mod rewrite;
mod term;

pub use alias::{Aliases, remove_aliases};
pub use constant::{bind_parameters, evaluate};
pub use expression::Leaves;
pub use linear::Linear;
pub use lists::Lists;
pub use lower::lower_class;
pub use problem::{Action, Effect, Equation, Form, Label, Nature, Preference, Problem, Variable};
pub use term::{Application, Node, Operator, Term, Terms, VariableId};

/// A frontend begins with this the names that are not in the source.
pub const AUXILIARY: char = '#';

devsc_diagnostics::codes! {
    /// A parameter of a component has no default, and the component gives it no value.
    PARAMETER = "equations-parameter";
    /// The equations use something that the solver cannot work with.
    UNSUPPORTED = "equations-unsupported";
}
