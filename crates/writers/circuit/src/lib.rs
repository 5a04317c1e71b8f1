//! Netlists, and drawings of bond graphs. Internal to devsc.

mod drawing;
mod instances;
mod netlist;

pub use drawing::draw_bond_graphs;
pub use instances::{Instance, networks};
pub use netlist::list_netlist;
