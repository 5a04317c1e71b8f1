//! Petri nets, through the programs.

#![allow(clippy::unwrap_used, reason = "a test may panic")]

#[path = "../support/mod.rs"]
mod support;

mod runs;
mod verify;
