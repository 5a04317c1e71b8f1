//! The meaning of IR code. Internal to devsc.
//!
//! This is the reference for the code generator, the fallback where that is absent, and the
//! constant evaluator of the compilers. It expects verified IR; on any other it faults.

mod argument;
mod builtins;
mod environment;
mod expression;
mod fault;
mod files;
mod instance;
mod interpreter;
pub mod operations;
mod place;
mod random;
mod statement;

pub use argument::Argument;
pub use builtins::{real_function, real_modulo};
pub use environment::{CALL_DEPTH, Environment, LIST_LENGTH, LOOP_ROUNDS, Report};
pub use fault::{Fault, Outcome};
pub use files::FileStore;
pub use instance::Instance;
pub use interpreter::{Interpreter, evaluate};
pub use random::Random;

devsc_diagnostics::codes! {
    /// The model's own code went wrong while it ran: a division by zero, an overflow, an index out
    /// of range, or a failure that the model itself declares. The message gives the values.
    FAULT = "fault";
}
