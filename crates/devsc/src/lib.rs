//! A compiler collection for simulation models, with an embedded DEVS runtime.

mod catalog;
#[doc(hidden)]
pub mod cli;
mod compile;
mod disk;
mod emit;
mod failure;
mod language;
mod run;
mod terminal;
