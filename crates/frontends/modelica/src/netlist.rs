//! From the hierarchy of units to a flat network: one part for each component, and one node for
//! each set of connected pins.

use devsc_diagnostics::{Limits, Span};
use devsc_ir::{
    Class, ClassId, Expr, Model, ModelKind, Name, Network, Node, NodeId, Occasion, ParameterId,
    Part, PartId, PartQuantity, Receiver, Sender, Signal, UniqueNames,
};
use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::elaborate::{Address, Hierarchy, LARGEST_INLINE, PlacementId, TOP, UnitId};
use crate::problems::ELEMENTS;
use crate::term::{Checked, scalar};

/// The parts are numbered in preorder, so those inside a part follow it at fixed distances.
struct Layout {
    /// How many parts a unit comes to, itself included. Zero if it has not been measured.
    sizes: IndexVec<UnitId, usize>,
    distances: IndexVec<PlacementId, usize>,
}

struct Spreader<'h> {
    hierarchy: &'h Hierarchy,
    layout: Layout,
    classes: IndexVec<UnitId, Option<ClassId>>,
    /// Units that could not be shared often turn out to be equal all the same.
    distinct: FxHashMap<&'h Class, ClassId>,
    class_names: UniqueNames,
    units: IndexVec<PartId, UnitId>,
    network: Network,
    model: Model,
}

pub fn spread(mut hierarchy: Hierarchy, mut model: Model, limits: &Limits) -> Checked<Model> {
    let span = model.span;
    let layout = Layout::of(&hierarchy);
    limits.check(ELEMENTS, layout.sizes[TOP] as u64, span)?;
    let parameters = &mut hierarchy.units[TOP].class.parameters;
    model.parameters = parameters.clone();
    let own = parameters.iter_mut_enumerated().map(|(id, parameter)| {
        parameter.default = None;
        (id, Expr::parameter(id, parameter.ty.clone()))
    });
    let arguments = own.collect();
    let mut spreader = Spreader {
        classes: index_vec![None; hierarchy.units.len()],
        hierarchy: &hierarchy,
        layout,
        distinct: FxHashMap::default(),
        class_names: UniqueNames::default(),
        units: IndexVec::new(),
        network: Network::default(),
        model,
    };
    spreader.add_part(TOP, Name::default(), arguments, span);
    spreader.add_nodes();
    spreader.add_signals();
    spreader.add_ports();
    let kind = ModelKind::Network(Box::new(spreader.network));
    Ok(Model {
        kind,
        ..spreader.model
    })
}

impl Layout {
    fn of(hierarchy: &Hierarchy) -> Layout {
        let mut layout = Layout {
            sizes: index_vec![0; hierarchy.units.len()],
            distances: index_vec![0; hierarchy.placements.len()],
        };
        layout.measure(hierarchy, TOP);
        layout
    }

    fn measure(&mut self, hierarchy: &Hierarchy, unit: UnitId) -> usize {
        if self.sizes[unit] == 0 {
            let mut size = 1;
            for (placement, inner) in hierarchy.parts_of(unit) {
                self.distances[placement] = size;
                size = size.saturating_add(self.measure(hierarchy, inner));
            }
            self.sizes[unit] = size;
        }
        self.sizes[unit]
    }

    fn part_at<T>(&self, start: PartId, address: &Address<T>) -> PartId {
        start
            + address
                .route
                .iter()
                .map(|&step| self.distances[step])
                .sum::<usize>()
    }
}

impl Spreader<'_> {
    fn add_part(
        &mut self,
        unit: UnitId,
        name: Name,
        arguments: Vec<(ParameterId, Expr)>,
        span: Span,
    ) {
        let hierarchy = self.hierarchy;
        let has_parts = !hierarchy.units[unit].placements.is_empty();
        let values =
            (has_parts && unit != TOP).then(|| self.parameter_values(unit, &name, &arguments));
        let part = Part {
            name,
            class: self.class_of(unit),
            arguments,
            nodes: IndexVec::new(),
            span,
        };
        let part = self.network.parts.push(part);
        self.units.push(unit);
        for (placement, inner) in hierarchy.parts_of(unit) {
            let placement = &hierarchy.placements[placement];
            let Some(values) = &values else {
                self.add_part(
                    inner,
                    placement.name.clone(),
                    placement.arguments.clone(),
                    placement.span,
                );
                continue;
            };
            let name = self.network.parts[part].path(&placement.name).into();
            let arguments = placement
                .arguments
                .iter()
                .map(|(id, value)| (*id, with_values(value, values)));
            self.add_part(inner, name, arguments.collect(), placement.span);
        }
    }

    /// Each parameter of a part, in terms of those of the model.
    fn parameter_values(
        &mut self,
        unit: UnitId,
        part: &str,
        arguments: &[(ParameterId, Expr)],
    ) -> IndexVec<ParameterId, Expr> {
        let mut values = IndexVec::new();
        let mut arguments = arguments.iter().peekable();
        for (id, parameter) in self.hierarchy.units[unit]
            .class
            .parameters
            .iter_enumerated()
        {
            let given = arguments
                .next_if(|(given, _)| *given == id)
                .map(|(_, value)| value.clone());
            let value = given.or_else(|| Some(with_values(parameter.default.as_ref()?, &values)));
            let value = value.unwrap_or_else(|| Expr::zero(parameter.ty.clone()));
            values.push(match scalar::node_count(&value) > LARGEST_INLINE {
                true => self
                    .model
                    .add_parameter(format!("#{part}.{}", parameter.name), value),
                false => value,
            });
        }
        values
    }

    fn class_of(&mut self, unit: UnitId) -> ClassId {
        let class = &self.hierarchy.units[unit].class;
        let mut add = || {
            let name = self.class_names.claim(&class.name);
            self.network.classes.push(Class {
                name,
                ..class.clone()
            })
        };
        *self.classes[unit].get_or_insert_with(|| match unit {
            TOP => add(),
            _ => *self.distinct.entry(class).or_insert_with(add),
        })
    }

    /// Numbers the pins, or the quantities, of all parts in a row. Gives each part's first, and the
    /// sets in which they all start alone.
    fn number(
        &self,
        count: impl Fn(&Class) -> usize,
    ) -> (IndexVec<PartId, usize>, UnionFind<usize>) {
        let mut total = 0;
        let firsts = self.units.iter().map(|&unit| {
            let first = total;
            total += count(&self.hierarchy.units[unit].class);
            first
        });
        (firsts.collect(), UnionFind::new(total))
    }

    fn add_nodes(&mut self) {
        let (firsts, mut sets) = self.number(|class| class.pins.len());
        for (part, &unit) in self.units.iter_enumerated() {
            for wire in &self.hierarchy.units[unit].wires {
                let ends = wire
                    .each_ref()
                    .map(|end| firsts[self.layout.part_at(part, end)] + end.item.index());
                sets.union(ends[0], ends[1]);
            }
        }
        let sets = sets.into_labeling();
        let mut nodes: Vec<Option<NodeId>> = vec![None; sets.len()];
        let network = &mut self.network;
        for (part, &first) in network.parts.iter_mut().zip(&firsts) {
            let pins = &sets[first..][..network.classes[part.class].pins.len()];
            let node_of = |&set: &usize| {
                *nodes[set].get_or_insert_with(|| network.nodes.push(Node::default()))
            };
            part.nodes = pins.iter().map(node_of).collect();
        }
    }

    /// A connection between quantities that are equal already adds no equation.
    fn add_signals(&mut self) {
        let (firsts, mut sets) = self.number(|class| class.quantities.len());
        for (part, &unit) in self.units.iter_enumerated() {
            for (ends, span) in &self.hierarchy.units[unit].signals {
                let [from, to] = ends.each_ref().map(|end| PartQuantity {
                    part: self.layout.part_at(part, end),
                    quantity: end.item,
                });
                let [first, second] = [from, to].map(|end| firsts[end.part] + end.quantity.index());
                if sets.union(first, second) {
                    self.network.signals.push(Signal {
                        from,
                        to,
                        span: *span,
                    });
                }
            }
        }
    }

    fn add_ports(&mut self) {
        let top = &self.hierarchy.units[TOP];
        let part = PartId::new(0);
        for &quantity in &top.inputs {
            let found = &top.class.quantities[quantity];
            let port = self
                .model
                .add_input(found.name.clone(), found.ty.clone(), found.span);
            let target = PartQuantity { part, quantity };
            self.network.receivers.push(Receiver { port, target });
        }
        for &quantity in &top.outputs {
            let found = &top.class.quantities[quantity];
            self.network.senders.push(Sender {
                port: self
                    .model
                    .add_output(found.name.clone(), found.ty.clone(), found.span),
                source: PartQuantity { part, quantity },
                occasion: Occasion::Change,
            });
        }
    }
}

fn with_values(value: &Expr, values: &IndexVec<ParameterId, Expr>) -> Expr {
    scalar::substitute(value, &mut |inner| {
        values.get(scalar::as_parameter(inner)?).cloned()
    })
}
