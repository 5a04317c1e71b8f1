//! The values that cells can hold, as far as they are few enough to list.

use devsc_ir::cells::{CellSpace, CellValues, PlaneId};

use crate::Slot;

const MOST_VALUES: usize = 40;

#[derive(Clone, Debug)]
pub(super) enum Domain {
    Listed(Vec<f64>),
    /// Any value at all.
    Open,
}

impl Domain {
    /// Whether that made it larger. `None` stands for any value.
    pub fn add(&mut self, value: Option<f64>) -> bool {
        let Domain::Listed(values) = self else {
            return false;
        };
        match value {
            Some(new)
                if values
                    .iter()
                    .any(|&old| old == new || (old.is_nan() && new.is_nan())) =>
            {
                return false;
            }
            Some(new) if values.len() < MOST_VALUES => values.push(new),
            _ => *self = Domain::Open,
        }
        true
    }

    fn add_all(&mut self, values: &CellValues) {
        self.add(Some(values.fill));
        for &(_, value) in &values.exceptions {
            self.add(Some(value));
        }
    }
}

#[derive(Clone)]
pub(super) struct Domains {
    pub planes: Vec<Domain>,
    pub variables: Vec<Domain>,
    /// The longest that each axis is.
    lengths: Vec<u32>,
    has_outside: bool,
    own_neighbor: Option<usize>,
}

impl Domains {
    /// What the spaces hold at first, and what reaches them without passing a rule.
    pub fn first(spaces: &[&CellSpace]) -> Domains {
        let rules = &*spaces[0].rules;
        let mut shown = Domain::Listed(Vec::new());
        let mut variables = vec![shown.clone(); rules.variables.len()];
        let mut lengths = spaces[0].shape.0.clone();
        let mut adopts_messages = false;
        for space in spaces {
            shown.add_all(&space.initial[0]);
            for (domain, values) in variables.iter_mut().zip(&space.initial_variables) {
                domain.add_all(values);
            }
            for (longest, &length) in lengths.iter_mut().zip(&space.shape.0) {
                *longest = length.max(*longest);
            }
            let answered: rustc_hash::FxHashSet<_> = space
                .port_rules
                .iter()
                .map(|port| (port.cell, port.inlet))
                .collect();
            adopts_messages |= space
                .input_links
                .iter()
                .any(|link| !answered.contains(&(link.cell, link.inlet)));
        }
        let mut planes = vec![shown; rules.planes.len()];
        if adopts_messages {
            planes[PlaneId::OUT.index()] = Domain::Open;
        }
        Domains {
            planes,
            variables,
            lengths,
            has_outside: spaces.iter().any(|space| !space.wrapped),
            own_neighbor: rules.own_neighbor(),
        }
    }

    pub fn of(&self, slot: Slot) -> Domain {
        match slot {
            Slot::Shown { layer, neighbor } => {
                let mut domain = self.planes[layer].clone();
                if self.has_outside && Some(neighbor) != self.own_neighbor {
                    domain.add(Some(f64::NAN));
                }
                domain
            }
            Slot::Variable(variable) => self.variables[variable.index()].clone(),
            Slot::Coordinate(axis) if self.lengths[axis] as usize <= MOST_VALUES => {
                Domain::Listed((0..self.lengths[axis]).map(f64::from).collect())
            }
            Slot::Coordinate(_) | Slot::Register(_) => Domain::Open,
        }
    }
}
