//! The frontend alone: source text in, and a network or messages out.

#![allow(clippy::unwrap_used, reason = "a test may panic")]

mod constants;
mod errors;
mod library;
mod structure;
mod support;
mod trees;
