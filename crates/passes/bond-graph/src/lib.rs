//! Netlists as causal bond graphs. Internal to devsc.
//!
//! 1. Each class, with each set of parameter values that it is given, becomes a [`Law`]: its pins
//!    are paired into ports, and its equations are recognised as elements.
//! 2. The netlist becomes a [`Circuit`] of those ports, in which plain wires have vanished.
//! 3. The [`BondGraph`] is built and simplified as in Karnopp, Margolis and Rosenberg, *System
//!    Dynamics*, and each bond is given its causality.
//! 4. [`BondGraph::equations`] states the laws of its junctions and its elements.

mod causality;
mod circuit;
mod construct;
mod equations;
mod graph;
mod law;
mod quantities;
mod simplify;
mod wording;

pub use circuit::{Circuit, PortId, dangling_pins};
pub use graph::{Attachment, Bond, BondGraph, BondId, Vertex, VertexId};
pub use law::{Demand, Element, ElementKind, Law, Port};
pub use quantities::Quantities;
pub use wording::{MOST_NAMED, list, short_name};

devsc_diagnostics::codes! {
    /// Some components are joined to each other but not to a ground, so nothing fixes their
    /// potentials. Connect one of their nodes to a ground. Each side of a transformer needs its own.
    NO_GROUND = "circuit-no-ground";
    /// A pin is connected to nothing, so nothing flows through it.
    DANGLING_PIN = "circuit-dangling-pin";
}
