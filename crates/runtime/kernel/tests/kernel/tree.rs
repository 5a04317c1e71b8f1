//! Random hierarchies of models, and their description to the kernel.

use devsc_kernel::{Network, Priority, Simulator, Sink, Source, TranslationId};
use proptest::prelude::*;

use crate::scripted::{Log, Scripted};

/// Every model has this many inputs, and as many outputs.
pub const PORTS: u32 = 2;

#[derive(Clone, Debug)]
pub enum Tree {
    Atomic(Scripted),
    Coupled {
        children: Vec<Tree>,
        couplings: Vec<Coupling>,
        /// The children, first choice first.
        select: Option<Vec<usize>>,
    },
}

/// `None` for a child is the coupled model itself.
#[derive(Clone, Debug)]
pub struct Coupling {
    pub from: (Option<usize>, u32),
    pub to: (Option<usize>, u32),
    pub translation: Option<TranslationId>,
}

fn coupling(child_count: usize) -> impl Strategy<Value = Coupling> {
    let end = || (prop::option::weighted(0.7, 0..child_count), 0..PORTS);
    let translation = prop::option::weighted(0.2, (0..3_u32).prop_map(TranslationId::from_raw));
    (end(), end(), translation)
        .prop_map(|(from, to, translation)| Coupling {
            from,
            to,
            translation,
        })
        .prop_filter("an input wired straight to an output", |it| {
            it.from.0.or(it.to.0).is_some()
        })
}

impl Tree {
    pub fn arbitrary() -> impl Strategy<Value = Tree> {
        let atomic = (0..10_000_u64).prop_map(|seed| Tree::Atomic(Scripted::new(seed)));
        atomic.prop_recursive(4, 60, 4, |child| {
            prop::collection::vec(child, 1..6).prop_flat_map(|children| {
                let couplings = prop::collection::vec(coupling(children.len()), 0..12);
                let order = Just((0..children.len()).collect::<Vec<_>>()).prop_shuffle();
                (
                    Just(children),
                    couplings,
                    prop::option::weighted(0.3, order),
                )
                    .prop_map(|(children, couplings, select)| Tree::Coupled {
                        children,
                        couplings,
                        select,
                    })
            })
        })
    }

    pub fn flatten(&self) -> Simulator<Log, Scripted> {
        let mut network = Network::new(PORTS);
        let ports = self.describe(&mut network, None);
        for (port, (input, output)) in (0..).zip(ports) {
            network.connect(Source::Entry(port), input, None);
            network.connect(output, Sink::Exit(port), None);
        }
        Simulator::new(network, Log::default(), u32::MAX).expect("the couplings have no cycle")
    }

    /// Gives the model's inputs and outputs, as its parent sees them.
    fn describe(
        &self,
        network: &mut Network<Scripted>,
        priority: Option<Priority>,
    ) -> Vec<(Sink, Source)> {
        let (children, couplings, order) = match self {
            Tree::Atomic(model) => {
                let id = network.add(model.clone(), PORTS, priority);
                return (0..PORTS)
                    .map(|port| (Sink::Input(id, port), Source::Output(id, port)))
                    .collect();
            }
            Tree::Coupled {
                children,
                couplings,
                select,
            } => (children, couplings, select),
        };
        let select = order
            .as_ref()
            .map(|order| (network.add_select(priority), order));
        let mut ports = Vec::new();
        for (index, child) in children.iter().enumerate() {
            let ranked = select.map(|(select, order)| {
                let rank = order.iter().take_while(|&&other| other != index).count() as u32;
                Priority { select, rank }
            });
            ports.push(child.describe(network, ranked.or(priority)));
        }
        let (inputs, outputs) = (network.add_relays(PORTS), network.add_relays(PORTS));
        for coupling in couplings {
            let source = match coupling.from {
                (Some(child), port) => ports[child][port as usize].1,
                (None, port) => Source::Relay(inputs + port as usize),
            };
            let sink = match coupling.to {
                (Some(child), port) => ports[child][port as usize].0,
                (None, port) => Sink::Relay(outputs + port as usize),
            };
            network.connect(source, sink, coupling.translation);
        }
        let own = |port| (Sink::Relay(inputs + port), Source::Relay(outputs + port));
        (0..PORTS as usize).map(own).collect()
    }
}
