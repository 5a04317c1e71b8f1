//! The public library. Everything here is a promise, so it shows no type of the inner crates but
//! `Time`.

mod atomic;
mod compiler;
mod error;
mod simulation;
mod value;

pub use atomic::{Atomic, Message};
pub use compiler::{Compiler, Model};
pub use error::Error;
pub use simulation::Simulation;
pub use value::Value;
