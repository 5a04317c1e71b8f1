//! Classic DEVS's `select`, on a flattened hierarchy.

use index_vec::{IndexVec, index_vec};

use crate::ComponentId;

index_vec::define_index_type! {
    /// A coupled model that lets only one of its imminent children fire in a step.
    pub struct SelectId = u32;
}

/// The place of a child in a `select`. The lowest rank goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Priority {
    pub select: SelectId,
    pub rank: u32,
}

pub(crate) struct Selector {
    of_component: Vec<Option<Priority>>,
    of_select: IndexVec<SelectId, Option<Priority>>,
    /// For each select, the lowest rank among its imminent children.
    lowest: IndexVec<SelectId, u32>,
}

impl Selector {
    /// `None` if no component stands under a `select`.
    pub fn new(
        component_count: usize,
        priorities: &[(ComponentId, Priority)],
        of_select: IndexVec<SelectId, Option<Priority>>,
    ) -> Option<Selector> {
        if priorities.is_empty() {
            return None;
        }
        let mut of_component = vec![None; component_count];
        for &(component, priority) in priorities {
            of_component[component.index()] = Some(priority);
        }
        let lowest = index_vec![u32::MAX; of_select.len()];
        Some(Selector {
            of_component,
            of_select,
            lowest,
        })
    }

    /// Moves the components that must wait from `imminent` to `deferred`.
    pub fn choose(&mut self, imminent: &mut Vec<u32>, deferred: &mut Vec<u32>) {
        let ancestry = |component: u32| {
            let own = self.of_component[component as usize];
            std::iter::successors(own, |priority| self.of_select[priority.select])
        };
        for priority in imminent.iter().flat_map(|&component| ancestry(component)) {
            self.lowest[priority.select] = u32::MAX;
        }
        for Priority { select, rank } in imminent.iter().flat_map(|&component| ancestry(component))
        {
            self.lowest[select] = self.lowest[select].min(rank);
        }
        deferred.extend(imminent.extract_if(.., |component| {
            ancestry(*component).any(|priority| priority.rank != self.lowest[priority.select])
        }));
    }
}
