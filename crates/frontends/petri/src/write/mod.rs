//! A net in the notations of other tools.

mod dot;
mod pnml;

pub use dot::draw;
pub use pnml::{TOOL, write_pnml};
