//! IR code as machine code, through Cranelift. Internal to devsc.
//!
//! Machine code gives the interpreter's values and the interpreter's faults: it checks the same
//! indices, overflows and limits, and asks the interpreter for whatever it does not do inline.
//!
//! `translate` writes Cranelift IR and is safe Rust. `edge` is where Rust calls machine code and
//! machine code calls Rust; it holds all of devsc's `unsafe`. Its soundness rests on two things:
//! the verifier has accepted the IR, and every variable always holds a valid value of its type.

mod compiler;
#[allow(unsafe_code)]
mod edge;
mod tables;
mod translate;

pub use compiler::{compile_atomics, compile_routines};
pub use edge::atomic::{NativeClass, NativeInstance, Surroundings};
pub use edge::lanes::NativeLanes;
pub use edge::routine::NativeRoutine;
