//! Faults that show in the wiring alone.

use devsc_algebra::{AUXILIARY, Lists};
use devsc_diagnostics::Diagnostic;
use devsc_ir::{Network, PartId};
use index_vec::index_vec;
use petgraph::unionfind::UnionFind;

use super::Circuit;
use crate::{DANGLING_PIN, MOST_NAMED, NO_GROUND, list};

/// A warning for each part that has pins to which nothing is connected.
pub fn dangling_pins(network: &Network) -> Vec<Diagnostic> {
    let mut pin_counts = index_vec![0_u32; network.nodes.len()];
    for &node in network.parts.iter().flat_map(|part| &part.nodes) {
        pin_counts[node] += 1;
    }
    let warnings = network.parts.iter().filter_map(|part| {
        let pins = network.classes[part.class].pins.iter().zip(&part.nodes);
        let loose: Vec<String> = pins
            .filter(|&(_, &node)| pin_counts[node] == 1 && !network.nodes[node].is_reference)
            .filter(|(pin, _)| !pin.name.starts_with(AUXILIARY))
            .map(|(pin, _)| part.path(&pin.name))
            .collect();
        let verb = if loose.len() == 1 { "is" } else { "are" };
        (!loose.is_empty()).then(|| {
            let message = format!("{} {verb} not connected", list(&loose));
            Diagnostic::warning(DANGLING_PIN, part.span, message)
                .note("nothing flows through a pin that is not connected")
        })
    });
    warnings.collect()
}

impl Circuit {
    /// An error for each set of parts whose potentials could all rise by the same amount.
    pub(super) fn floating_parts(&self, network: &Network) -> Vec<Diagnostic> {
        let reference = self.reference.index();
        let mut sets = UnionFind::<usize>::new(self.node_count());
        let mut last_single: Option<(PartId, usize)> = None;
        for port in self.bonded_ports() {
            let part = self.ports[port].part;
            let [plus, minus] = self.ends(port).map(|node| node.index());
            if self.port(port).minus.is_some() || self.law(part).needs_absolute_potential {
                sets.union(plus, minus);
            } else if let Some((earlier, node)) = last_single.replace((part, plus))
                && earlier == part
            {
                sets.union(plus, node);
            }
        }
        for node in self
            .is_probed
            .indices()
            .filter(|&node| self.is_probed[node])
        {
            sets.union(node.index(), reference);
        }
        let (roots, grounded) = (sets.clone().into_labeling(), sets.find(reference));
        let floating = (self.bonded_ports())
            .map(|port| (roots[self.ends(port)[0].index()], self.ports[port].part))
            .filter(|&(root, _)| root != grounded);
        let islands = Lists::group(self.node_count(), floating);
        let islands = islands.iter().filter(|parts| !parts.is_empty());
        islands.map(|parts| no_ground(network, parts)).collect()
    }
}

fn no_ground(network: &Network, parts: &[PartId]) -> Diagnostic {
    let mut parts: Vec<_> = parts.iter().map(|&part| &network.parts[part]).collect();
    parts.dedup_by_key(|part| part.name.clone());
    let names: Vec<&str> = parts.iter().map(|part| part.name.as_str()).collect();
    let verb = if names.len() == 1 { "has" } else { "have" };
    let message = format!("{} {verb} no path to a ground", list(&names));
    let problem = Diagnostic::error(NO_GROUND, parts[0].span, message)
        .here("its potentials could have any value")
        .help("connect one node of this circuit to a ground");
    let others = parts
        .iter()
        .take(MOST_NAMED)
        .filter(|part| part.span != parts[0].span);
    others.fold(problem, |problem, part| problem.also(part.span, ""))
}
