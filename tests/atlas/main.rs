//! Traffic plans, run: through the programs, and within this process where every step is watched.

#![allow(clippy::unwrap_used, reason = "a test may panic")]

mod commands;
mod effects;
mod experiments;
mod harness;
mod random_plans;
mod safety;
#[path = "../support/mod.rs"]
mod support;
mod theory;
