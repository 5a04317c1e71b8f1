//! The engine for continuous and hybrid models. Internal to devsc.
//!
//! `compile` turns a sorted system into a `program` of weighted sums and shared routines, which
//! `machine` evaluates. `group` splits it into parts that are independent between events. `solver`
//! gives each part an integrator, `quantized` or `stepping`, and `events` does the rest.

mod algebra;
mod compile;
mod engine;
mod errors;
mod events;
mod group;
mod integrator;
mod machine;
mod program;
mod quantized;
mod solver;
mod stepping;

pub use engine::{EquationEngine, Readings};
pub use errors::CODES;
