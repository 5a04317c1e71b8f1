//! The hierarchy of a run, for logs.

use devsc_engine::Atomic;
use devsc_ir::{Component, ModelId, Time};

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
        match self.tree.instances[leaf].contents {
            Contents::Leaf(leaf) => Some(self.kernel.model(leaf).time_advance()),
            Contents::Children(_) => None,
        }
    }
}
