//! Lowering expressions, statements and subprograms to IR code.
//!
//! All that is known at elaboration is folded on the way, so generics, bounds and most lengths end up
//! as constants. Until a function or a process is finished, every variable is a local of one table
//! for the whole design; see [`Owner`].

mod aggregate;
mod array;
mod attribute;
mod call;
mod case;
mod conform;
mod constant;
mod declaration;
mod expression;
mod files;
pub mod fold;
mod frame;
mod function;
mod heap;
mod operator;
mod program;
mod scope;
mod shape;
mod statement;
mod text;

pub use call::Argument;
pub use frame::{Frame, Owner, Setting, Val, Variables, variables_of};
pub use program::Program;
pub use scope::{Binding, ScopeId, Scopes};
pub use shape::{Bounds, Form, Shape};
