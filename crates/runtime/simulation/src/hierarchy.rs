//! The hierarchy and the flattened couplings of a run, for logs and traces.

use devsc_engine::Atomic;
use devsc_ir::{Component, InputId, ModelId, OutputId, Time};

use crate::tree::{Contents, TOP};
use crate::{InstanceId, Simulation};

impl Simulation {
    pub fn top_instance(&self) -> InstanceId {
        TOP
    }

    /// That of the fused model, where that runs.
    pub fn model_id(&self, instance: InstanceId) -> ModelId {
        self.tree.instances[instance].model
    }

    pub fn children(&self, parent: InstanceId) -> impl Iterator<Item = (InstanceId, &Component)> {
        let coupled = self.model_of(parent).as_coupled().into_iter();
        (coupled.flat_map(|coupled| coupled.components.iter_enumerated()))
            .filter_map(move |(id, component)| Some((self.tree.child(parent, id)?, component)))
    }

    /// How long after its last transition a leaf is due.
    pub fn time_advance(&self, leaf: InstanceId) -> Option<Time> {
        Some(self.kernel.model(self.leaf(leaf)?).time_advance())
    }

    /// The name of the component, or of the model if it is the top.
    pub fn name(&self, instance: InstanceId) -> &str {
        self.tree
            .component(&self.module, instance)
            .map_or(&self.top().name, |component| &component.name)
    }

    /// The inputs of leaves that an output of a leaf reaches.
    pub fn receivers(
        &self,
        sender: InstanceId,
        port: OutputId,
    ) -> impl Iterator<Item = (InstanceId, InputId)> {
        let reached = self
            .leaf(sender)
            .into_iter()
            .flat_map(move |leaf| self.kernel.receivers(leaf, port.raw()));
        reached.map(|(leaf, port)| (self.tree.leaves[leaf], InputId::from_raw(port)))
    }

    /// When a leaf is next due.
    pub fn next_time_of(&self, instance: InstanceId) -> Time {
        self.leaf(instance)
            .map_or(Time::INFINITY, |leaf| self.kernel.next_time_of(leaf))
    }

    fn leaf(&self, instance: InstanceId) -> Option<devsc_kernel::ComponentId> {
        match self.tree.instances[instance].contents {
            Contents::Leaf(leaf) => Some(leaf),
            Contents::Children(_) => None,
        }
    }
}
