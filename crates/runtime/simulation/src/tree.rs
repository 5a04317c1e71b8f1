//! The hierarchy of instances. The kernel has flattened it away; it is kept for names.

use devsc_ir::{Component, ComponentId, ModelId, Module, Value};
use index_vec::IndexVec;

index_vec::define_index_type! { pub struct InstanceId = u32; }

pub(crate) const TOP: InstanceId = InstanceId::from_raw_unchecked(0);

pub(crate) struct Instance {
    /// The fused model, where that runs.
    pub model: ModelId,
    pub parent: InstanceId,
    pub contents: Contents,
    pub parameters: Box<[Value]>,
}

#[derive(Clone, Copy)]
pub(crate) enum Contents {
    Leaf(devsc_kernel::ComponentId),
    /// The first of a coupled model's children. The others follow it, in order.
    Children(InstanceId),
}

#[derive(Default)]
pub(crate) struct Tree {
    pub instances: IndexVec<InstanceId, Instance>,
    pub leaves: IndexVec<devsc_kernel::ComponentId, InstanceId>,
}

impl Tree {
    pub fn child(&self, parent: InstanceId, component: ComponentId) -> Option<InstanceId> {
        match self.instances[parent].contents {
            Contents::Children(first) => Some(first + component.index()),
            Contents::Leaf(_) => None,
        }
    }

    /// The declaration of an instance; the top has none.
    pub fn component<'m>(&self, module: &'m Module, instance: InstanceId) -> Option<&'m Component> {
        let parent = &self.instances[self.instances[instance].parent];
        match parent.contents {
            Contents::Children(first) if instance != TOP => Some(
                &module[parent.model].as_coupled()?.components[instance.index() - first.index()],
            ),
            _ => None,
        }
    }

    /// The dotted path from the top, which itself is `top`.
    pub fn path(&self, module: &Module, instance: InstanceId) -> String {
        let upwards =
            std::iter::successors(Some(instance), |&below| Some(self.instances[below].parent));
        let mut names: Vec<&str> = upwards
            .map_while(|it| Some(self.component(module, it)?.name.as_str()))
            .collect();
        names.reverse();
        if names.is_empty() {
            "top".to_owned()
        } else {
            names.join(".")
        }
    }
}
