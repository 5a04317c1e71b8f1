//! Where Rust calls machine code, and machine code calls Rust.

pub(crate) mod atomic;
pub(crate) mod call;
pub(crate) mod lanes;
pub(crate) mod list;
pub(crate) mod memory;
pub(crate) mod program;
pub(crate) mod routine;
pub(crate) mod services;
