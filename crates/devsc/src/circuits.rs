//! Checking the networks of a model without running it.

use devsc_circuit_writer::{draw_bond_graphs, networks};
use devsc_diagnostics::Context;
use devsc_ir::{ModelId, Module};

use crate::compile::Compiled;
use crate::failure::{Attempt, Failure};

pub fn warn_of_dangling_pins(context: &mut Context<'_>, module: &Module, top: ModelId) {
    for instance in networks(module, top) {
        context
            .diagnostics
            .extend(devsc_bond_graph::dangling_pins(instance.network));
    }
}

/// Reports the equations that cannot be solved. A run finds them as it starts, and needs no check.
pub fn check(context: &mut Context<'_>, compiled: &Compiled) -> Attempt {
    for instance in networks(&compiled.module, compiled.top) {
        let sorted = devsc_structure::sort(
            &compiled.module,
            instance.model,
            instance.network,
            &instance.parameters,
        );
        context.diagnostics.extend(sorted.err().unwrap_or_default());
    }
    match context.diagnostics.has_errors() {
        true => Err(Failure::REPORTED),
        false => Ok(()),
    }
}

pub fn draw(context: &mut Context<'_>, compiled: &Compiled) -> Attempt<String> {
    let instances = networks(&compiled.module, compiled.top);
    if instances.is_empty() {
        let message = format!(
            "`{}` has no circuit, so it has no bond graph",
            compiled.model().name
        );
        return Err(Failure::usage(
            message,
            "`--emit netlist` lists the components of any model",
        ));
    }
    draw_bond_graphs(&compiled.module, &instances).map_err(|problems| {
        context.diagnostics.extend(problems);
        Failure::REPORTED
    })
}
