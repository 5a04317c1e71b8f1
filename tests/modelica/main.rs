//! Modelica models, run by the programs and held to closed forms.

#![allow(clippy::unwrap_used, reason = "a test may panic")]

mod circuits;
mod commands;
mod harness;
mod language;
mod signals;
#[path = "../support/mod.rs"]
mod support;
