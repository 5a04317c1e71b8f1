//! Finding the component that has too many or too few equations.

use devsc_bond_graph::MOST_NAMED;
use devsc_diagnostics::Diagnostic;
use devsc_ir::{Action, Class, Network, PartId, PartQuantity, Span, Variability};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::{EQUATION_COUNT, OPEN_INPUT};

#[derive(Clone, Copy)]
struct Count {
    unknowns: usize,
    equations: usize,
}

/// Open inputs, or else the classes that are out of balance, each at its first part.
pub fn miscounts(network: &Network, model: Span) -> Vec<Diagnostic> {
    let ends = network
        .signals
        .iter()
        .flat_map(|signal| [signal.from, signal.to]);
    let driven: FxHashSet<PartQuantity> = ends
        .chain(network.receivers.iter().map(|receiver| receiver.target))
        .collect();
    let is_input = |id: &PartQuantity| {
        network
            .quantity(*id)
            .is_some_and(|quantity| quantity.is_input)
    };
    let open = network
        .quantities()
        .filter(|id| is_input(id) && !driven.contains(id));
    let open: Vec<Diagnostic> = open
        .take(MOST_NAMED)
        .map(|id| open_input(network, id))
        .collect();
    if !open.is_empty() {
        return open;
    }

    // A signal that joins no input may be the equation of either of its ends.
    let mut signal_counts: IndexVec<PartId, usize> = index_vec![0; network.parts.len()];
    for signal in network
        .signals
        .iter()
        .filter(|signal| !is_input(&signal.to) && !is_input(&signal.from))
    {
        signal_counts[signal.from.part] += 1;
        signal_counts[signal.to.part] += 1;
    }
    let mut counts: IndexVec<_, Option<Count>> = network
        .classes
        .iter()
        .map(|class| Some(count(class)))
        .collect();
    let unbalanced = network.parts.iter_enumerated().filter_map(|(id, part)| {
        let is_off = |count: &mut Count| {
            count.equations > count.unknowns || count.equations + signal_counts[id] < count.unknowns
        };
        Some(imbalance(
            network,
            id,
            counts[part.class].take_if(is_off)?,
            model,
        ))
    });
    unbalanced.take(MOST_NAMED).collect()
}

fn count(class: &Class) -> Count {
    let actions = class
        .whens
        .iter()
        .flat_map(|when| &when.branches)
        .flat_map(|branch| &branch.actions);
    let assigned: FxHashSet<_> = actions
        .filter_map(|action| match action {
            Action::Assign(target, _) => Some(target),
            _ => None,
        })
        .collect();
    let own = (class.quantities.iter())
        .filter(|quantity| !quantity.is_input && quantity.variability != Variability::Settled);
    Count {
        unknowns: own.count().saturating_sub(class.pins.len()),
        equations: class.equations.len() + assigned.len(),
    }
}

fn open_input(network: &Network, id: PartQuantity) -> Diagnostic {
    let message = format!("nothing gives `{}` a value", network.path(id));
    Diagnostic::error(OPEN_INPUT, network.parts[id.part].span, message)
        .help("connect it to an output")
}

fn imbalance(network: &Network, id: PartId, count: Count, model: Span) -> Diagnostic {
    let (part, class) = (&network.parts[id], network.class_of(id));
    let name = if part.name.is_empty() {
        &class.name
    } else {
        &part.name
    };
    let plural =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let message = format!(
        "`{name}` has too {} equations: {} for {}",
        if count.equations > count.unknowns {
            "many"
        } else {
            "few"
        },
        plural(count.equations, "equation"),
        plural(count.unknowns, "unknown"),
    );
    let span = if part.span == Span::NONE {
        model
    } else {
        part.span
    };
    let problem = Diagnostic::error(EQUATION_COUNT, span, message);
    if class.pins.is_empty() {
        return problem;
    }
    problem.note("each pin counts as one unknown, because its connection gives one equation")
}
