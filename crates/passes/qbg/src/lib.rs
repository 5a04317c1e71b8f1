//! The standard elements of quantized bond graphs, after D'Abreu and Wainer. Internal to devsc.
//!
//! A [`Diagram`] turns a bond graph that someone has written into a network. An [`Outline`] goes
//! the other way: it is the bond graph of any network, as the components and links of a `.ma`.

mod atomics;
mod diagram;
mod library;
mod outline;
mod symbol;
mod waveform;

pub use atomics::separate;
pub use diagram::{Built, Diagram};
pub use library::MODULATION;
pub use outline::{Component, End, Key, Outline};
pub use symbol::{BondPort, Symbol};

devsc_diagnostics::codes! {
    /// An element has the wrong bonds. A source has one; R, C and I have one that points at them;
    /// TF and GY have one in and one out; a junction has at least one.
    WRONG_BONDS = "bond-graph-bonds";
    /// For CD++ each element of a bond graph becomes an atomic model, and nothing solves equations.
    /// That needs standard linear elements, integral causality, no algebraic loop and no signals.
    NOT_SEPARABLE = "bond-graph-not-separable";
}
