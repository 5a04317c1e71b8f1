//! What one cell space has of its own: its shape, its first values and its links.

use std::sync::Arc;

use index_vec::IndexVec;

use super::{CellRules, CellVariableId, InletId, OutletId, PlaneId, RuleListId};
use crate::{InputId, OutputId, Span, Value};

index_vec::define_index_type! {
    /// The position of a cell when the last axis runs fastest.
    pub struct CellId = u32;
}

/// The ports of its model carry `real`s, or `[real]`s where the rules have tuples.
#[derive(Clone, Debug, PartialEq)]
pub struct CellSpace {
    /// Spaces that share this pointer are prepared once, whatever their shapes and parameters.
    pub rules: Arc<CellRules>,
    pub shape: Shape,
    /// Whether every axis is a ring. If not, what lies outside is undefined.
    pub wrapped: bool,
    /// The rules of the cells that no zone holds.
    pub local_rules: RuleListId,
    /// The last zone that holds a cell gives it its rules.
    pub zones: Vec<Zone>,
    /// What every plane shows at first: one entry, or one for each element of a tuple.
    pub initial: Vec<CellValues>,
    /// One entry for each of the rules' variables.
    pub initial_variables: IndexVec<CellVariableId, CellValues>,
    pub input_links: Vec<InputLink>,
    pub output_links: Vec<OutputLink>,
    pub port_rules: Vec<PortRules>,
}

impl CellSpace {
    /// A space with no border, zone or link, whose cells and variables all start at zero.
    pub fn new(rules: Arc<CellRules>, shape: Shape, local_rules: RuleListId) -> CellSpace {
        let zeros = || CellValues::all(0.0);
        CellSpace {
            initial: vec![zeros()],
            initial_variables: rules.variables.iter().map(|_| zeros()).collect(),
            rules,
            shape,
            wrapped: false,
            local_rules,
            zones: Vec::new(),
            input_links: Vec::new(),
            output_links: Vec::new(),
            port_rules: Vec::new(),
        }
    }

    /// Every list that some cell may evaluate first, each once and in ascending order.
    pub fn used_lists(&self) -> Vec<RuleListId> {
        let zones = self.zones.iter().map(|zone| zone.rules);
        let ports = self.port_rules.iter().map(|port| port.rules);
        let mut lists: Vec<RuleListId> = zones.chain(ports).chain([self.local_rules]).collect();
        lists.sort_unstable();
        lists.dedup();
        lists
    }
}

/// The number of cells along each axis. Axis 0 is the row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape(pub Vec<u32>);

impl Shape {
    /// The most cells that one space can have.
    pub const MOST_CELLS: u64 = 1 << 30;

    /// It saturates.
    pub fn cell_count(&self) -> u64 {
        let lengths = self.0.iter().copied().map(u64::from);
        lengths.fold(1, u64::saturating_mul)
    }

    /// The cell at these coordinates, if the space has one.
    pub fn cell(&self, coordinates: &[u32]) -> Option<CellId> {
        if coordinates.len() != self.0.len() {
            return None;
        }
        let mut position = 0_u32;
        for (&coordinate, &length) in coordinates.iter().zip(&self.0) {
            if coordinate >= length {
                return None;
            }
            position = position.checked_mul(length)?.checked_add(coordinate)?;
        }
        Some(CellId::from_raw(position))
    }

    pub fn coordinates(&self, cell: CellId) -> Vec<u32> {
        let mut rest = cell.raw();
        let mut coordinates = vec![0; self.0.len()];
        for (coordinate, &length) in coordinates.iter_mut().zip(&self.0).rev() {
            *coordinate = rest % length;
            rest /= length;
        }
        coordinates
    }

    /// The cell as CD++ writes it: `(3,4)`.
    pub fn show(&self, cell: CellId) -> String {
        let coordinates: Vec<String> = self.coordinates(cell).iter().map(u32::to_string).collect();
        format!("({})", coordinates.join(","))
    }
}

/// A box of cells, inside the space, with rules of their own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone {
    pub low: Vec<u32>,
    /// The last cell, which belongs to the zone.
    pub high: Vec<u32>,
    pub rules: RuleListId,
    pub span: Span,
}

/// A number for each cell.
#[derive(Clone, Debug)]
pub struct CellValues {
    pub fill: f64,
    /// The cells that differ from `fill`, in any order. A cell's last entry counts.
    pub exceptions: Vec<(CellId, f64)>,
}

impl CellValues {
    pub fn all(fill: f64) -> CellValues {
        let exceptions = Vec::new();
        CellValues { fill, exceptions }
    }
}

impl PartialEq for CellValues {
    /// Undefined values are equal.
    fn eq(&self, other: &CellValues) -> bool {
        let key = |&(cell, value): &(CellId, f64)| (cell, Value::Real(value));
        Value::Real(self.fill) == Value::Real(other.fill)
            && (self.exceptions.iter().map(key)).eq(other.exceptions.iter().map(key))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InputLink {
    pub from: InputId,
    pub cell: CellId,
    pub inlet: InletId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutputLink {
    pub cell: CellId,
    pub port: CellOutput,
    pub to: OutputId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum CellOutput {
    /// Every output on the plane, once its delay is over. First values are not output.
    Plane(PlaneId),
    /// Every `send`, in the next step of the same instant.
    Outlet(OutletId),
}

/// The rules that answer a message. Without any, the message itself becomes the cell's result on
/// the first plane, with the default delay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PortRules {
    pub cell: CellId,
    pub inlet: InletId,
    pub rules: RuleListId,
    pub span: Span,
}
