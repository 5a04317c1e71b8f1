//! Cell spaces from `.ma` text, run in every way that the engine has.

#![allow(clippy::unwrap_used)]

mod checks;
mod delays;
mod equivalence;
mod faults;
mod functions;
mod generate;
mod ports;
mod run;
mod sharing;
