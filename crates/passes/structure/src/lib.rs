//! From a network to equations in the order in which they are solved. Internal to devsc.
//!
//! The equations come from the network's bond graph. Aliases are removed, the index is reduced,
//! and the running and the initial problem are each matched, sorted and torn.

mod diagnose;
mod elimination;
mod emit;
mod index;
mod initial;
mod matching;
mod readings;
mod schedule;
mod tearing;

use devsc_algebra::{Terms, remove_aliases};
use devsc_bond_graph::BondGraph;
use devsc_diagnostics::Diagnostic;
use devsc_ir::{Model, Module, Network, Value};
use devsc_sorted::System;

pub use readings::Readings;

use diagnose::{Diagnosis, Failure};
use index::Dae;

devsc_diagnostics::codes! {
    /// Sources of effort form a loop, or sources of flow are all that joins one part of a circuit
    /// to the rest. They cannot all have their way. Add the resistance that a real source has.
    SOURCES_IN_CONFLICT = "circuit-sources-in-conflict";
    /// A component must have as many equations as unknowns, not counting its inputs and one
    /// quantity of each pin, which connections determine.
    EQUATION_COUNT = "equations-count";
    /// An input of a component has no value. Connect it to an output.
    OPEN_INPUT = "equations-open-input";
    /// Some equations determine the same thing twice, or none determines some quantity.
    SINGULAR = "equations-singular";
    /// Discrete quantities depend on each other at one instant. Use `pre` to say which value is the
    /// older one.
    DISCRETE_LOOP = "equations-discrete-loop";
    /// The start values and initial equations cannot all hold. Storage elements that are tied to
    /// each other or to a source, such as capacitors in parallel, have only one free start value.
    INITIAL_CONFLICT = "equations-initial-conflict";
    /// Only a state can be made to jump, and this quantity follows from others.
    REINIT = "equations-reinit";
}

#[derive(Clone, Debug)]
pub struct Sorted {
    pub system: System,
    pub readings: Readings,
}

/// Sorts one instance of a model, given the values of its parameters.
pub fn sort(
    module: &Module,
    model: &Model,
    network: &Network,
    parameters: &[Value],
) -> Result<Sorted, Vec<Diagnostic>> {
    let mut terms = Terms::default();
    let graph = BondGraph::new(&mut terms, module, network, parameters)?;
    let (mut problem, quantities) = graph.equations(&mut terms, network);
    let aliases = remove_aliases(&mut terms, &mut problem, |_| false);
    let mut dae = Dae::new(terms, problem);
    let mut readings = Readings::new(quantities, aliases);
    match solve(&mut dae, &mut readings, model, network) {
        Ok(system) => Ok(Sorted {
            system,
            readings: readings.with_terms(dae.terms),
        }),
        Err(failure) => {
            let circuit = &readings.quantities().graph.circuit;
            let diagnosis = |dae: &Dae, failure| {
                let span = model.span;
                Diagnosis {
                    module,
                    network,
                    circuit,
                    dae,
                    span,
                }
                .explain(failure)
            };
            if matches!(failure, Failure::Singular { .. }) {
                // With their aliases, the equations still say which parts they come from.
                let graph = readings.quantities().graph.clone();
                let mut terms = dae.terms.clone();
                let (problem, _) = graph.equations(&mut terms, network);
                let mut whole = Dae::new(terms, problem);
                if let Err(failure) = whole.reduce_index() {
                    return Err(diagnosis(&whole, failure));
                }
            }
            Err(diagnosis(&dae, failure))
        }
    }
}

fn solve(
    dae: &mut Dae,
    readings: &mut Readings,
    model: &Model,
    network: &Network,
) -> Result<System, Failure> {
    let running = dae.reduce_index()?;
    let steps = schedule::steps(dae, &running.equations, &running.blocks, &running.matching)?;
    let beginning = initial::solve(dae, &running, network.start)?;
    emit::system(dae, readings, model, network, &steps, &beginning)
}
