//! Sorted systems with known solutions, run on the engine alone.

mod accuracy;
mod circuits;
mod coupling;
mod errors;
mod events;
mod large;
mod support;
