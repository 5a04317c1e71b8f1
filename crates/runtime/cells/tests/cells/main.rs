//! Cell spaces from `.ma` text, run in every way that the engine has.

mod checks;
mod delays;
mod equivalence;
mod faults;
mod functions;
mod generate;
mod ports;
mod run;
mod sharing;
