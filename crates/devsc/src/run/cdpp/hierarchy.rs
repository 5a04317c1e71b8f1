//! The running models, with the names and the numbers that a log gives them.

use std::collections::HashMap;

use devsc_ir::{ComponentId, Coupling, ModelId, Source};
use devsc_simulation::{InstanceId, Simulation};

use super::Format;

pub struct Node {
    /// In lower case.
    pub name: String,
    /// The cells of a space have the numbers after its own.
    pub number: u64,
    /// The root, which stands above the top model, has none.
    pub instance: Option<InstanceId>,
    pub parent: usize,
    /// Its place among the components of its parent.
    pub component: ComponentId,
    pub children: Vec<usize>,
}

impl Node {
    /// `life(02)`.
    pub fn label(&self) -> String {
        format!("{}({:02})", self.name, self.number)
    }
}

pub struct Hierarchy {
    /// A model comes before its components.
    pub nodes: Vec<Node>,
    by_instance: HashMap<InstanceId, usize>,
    couplings: HashMap<(ModelId, Source), Vec<Coupling>>,
    last_number: u64,
}

pub const ROOT: usize = 0;
pub const TOP: usize = 1;

impl Hierarchy {
    pub fn new(simulation: &Simulation, format: Format) -> Hierarchy {
        let root = Node {
            name: if format == Format::Classic {
                "Root"
            } else {
                "ParallelRoot"
            }
            .to_owned(),
            number: 0,
            instance: None,
            parent: ROOT,
            component: ComponentId::new(0),
            children: Vec::new(),
        };
        let mut hierarchy = Hierarchy {
            nodes: vec![root],
            by_instance: HashMap::new(),
            couplings: HashMap::new(),
            last_number: 0,
        };
        hierarchy.add(simulation, format, (simulation.top_instance(), "top"), ROOT);
        for (id, model) in simulation.module().models().iter_enumerated() {
            for coupling in model
                .as_coupled()
                .into_iter()
                .flat_map(|coupled| &coupled.couplings)
            {
                hierarchy
                    .couplings
                    .entry((id, coupling.from))
                    .or_default()
                    .push(*coupling);
            }
        }
        hierarchy
    }

    /// Classic CD++ numbers a coupled model before its components, and 4.1 after them.
    fn add(
        &mut self,
        simulation: &Simulation,
        format: Format,
        (instance, name): (InstanceId, &str),
        parent: usize,
    ) {
        let (node, model) = (self.nodes.len(), simulation.model_of(instance));
        self.nodes.push(Node {
            name: name.to_lowercase(),
            number: self.last_number + 1,
            instance: Some(instance),
            parent,
            component: ComponentId::new(self.nodes[parent].children.len()),
            children: Vec::new(),
        });
        self.nodes[parent].children.push(node);
        self.by_instance.insert(instance, node);
        let comes_last = format == Format::Parallel && model.as_coupled().is_some();
        if !comes_last {
            self.last_number += 1 + model.as_cells().map_or(0, |space| space.shape.cell_count());
        }
        for (child, component) in simulation.children(instance) {
            self.add(simulation, format, (child, &component.name), node);
        }
        if comes_last {
            self.last_number += 1;
            self.nodes[node].number = self.last_number;
        }
    }

    pub fn node_of(&self, instance: InstanceId) -> usize {
        self.by_instance[&instance]
    }

    pub fn couplings(&self, model: ModelId, from: Source) -> Vec<Coupling> {
        self.couplings
            .get(&(model, from))
            .cloned()
            .unwrap_or_default()
    }
}
