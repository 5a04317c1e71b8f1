//! What the engines of leaf models share. Internal to devsc.
//!
//! An [`Engine`] is one leaf of the kernel. It runs IR code only through [`Routines`] or
//! [`AtomicCode`], which hide whether that code is interpreted or compiled.

mod atomic;
mod engine;
mod integration;
mod interpreted;
mod lanes;
mod observer;
mod routines;
mod world;

pub use atomic::{AtomicCode, AtomicInstance};
pub use devsc_interpreter::{Argument, Environment, Fault, Outcome, Random};
pub use devsc_kernel::Atomic;
pub use devsc_layout::Word;
pub use engine::{Backend, CellReading, Engine, Options, Setup, Statistics};
pub use integration::{Integration, Method};
pub use lanes::LaneRoutine;
pub use observer::{CellEvent, CellObserver};
pub use routines::{Routine, Routines};
pub use world::{Message, World};
