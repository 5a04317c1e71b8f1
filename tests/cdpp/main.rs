//! CD++ models through the programs, and any model through a `.ma`.

#![allow(clippy::unwrap_used)]

mod classes;
mod cpp;
mod programs;
#[path = "../support/mod.rs"]
mod support;
mod written;
