//! CD++ models through the programs, and any model through a `.ma`.

mod programs;
#[path = "../support/mod.rs"]
mod support;
