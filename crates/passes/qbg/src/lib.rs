//! The standard elements of quantized bond graphs, after D'Abreu and Wainer. Internal to devsc.
//!
//! A [`Diagram`] turns a bond graph that someone has written into a network. An [`Outline`] goes
//! the other way: it is the bond graph of any network, as the components and links of a `.ma`.

mod diagram;
mod library;
mod outline;
mod symbol;
mod waveform;

pub use diagram::{Built, Diagram};
pub use library::MODULATION;
pub use outline::{Component, End, Key, Outline};
pub use symbol::{BondPort, Symbol};

devsc_diagnostics::codes! {
    /// An element has the wrong bonds. A source has one; R, C and I have one that points at them;
    /// TF and GY have one in and one out; a junction has at least one.
    WRONG_BONDS = "bond-graph-bonds";
}
