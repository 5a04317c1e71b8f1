//! What the two ways of keeping cells have in common.

use devsc_cell_passes::Slot;
use devsc_engine::Environment;
use devsc_ir::Time;
use devsc_ir::cells::{CellId, CellSpace, CellVariableId, PlaneId, RuleListId};
use smallvec::SmallVec;

use crate::class::Class;
use crate::ports::Sent;
use crate::problem::{Incident, Interruption};

/// The elements of one value.
pub(crate) type Tuple = SmallVec<[f64; 2]>;

/// One transition of a space.
pub(crate) struct Step<'a> {
    pub now: Time,
    pub environment: &'a mut Environment,
    pub sends: &'a mut Vec<Sent>,
    /// The first cell that did nothing because its rules were undecided.
    pub undecided: Option<Box<Incident>>,
}

/// A message for a cell's port rules.
pub(crate) struct Question<'a> {
    pub cell: CellId,
    pub rules: RuleListId,
    pub message: &'a [f64],
    /// The last message of each inlet.
    pub inlets: &'a [f64],
}

impl Question<'_> {
    pub fn load(&self, class: &Class, registers: &mut [f64]) {
        registers[class.registers.this_port()].copy_from_slice(self.message);
        registers[class.registers.inlets()].copy_from_slice(self.inlets);
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub evaluations: u64,
    /// The evaluations that were made side by side.
    pub swept: u64,
}

/// The cells of one space. At first all of them are awake.
pub(crate) trait Cells: Send {
    /// When the next output is due.
    fn next_time(&self) -> Time;

    /// Shows every value that is due and wakes those who see it. `tell` hears, in the order of the
    /// cells, at least the outputs that are linked or observed.
    fn output(&mut self, now: Time, tell: impl FnMut(CellId, PlaneId, &[f64]));

    /// From now on every output is told.
    fn observe(&mut self);

    /// Comes first in every transition.
    fn begin(&mut self, now: Time);

    fn answer(&mut self, step: &mut Step<'_>, question: Question<'_>) -> Result<(), Interruption>;

    /// Takes a message as the result on the first plane, with the default delay.
    fn adopt(&mut self, now: Time, cell: CellId, message: &[f64]);

    fn send_to_sleep(&mut self, cell: CellId);

    /// Evaluates the local rules of the cells that are awake, in their order.
    fn evaluate(&mut self, step: &mut Step<'_>) -> Result<(), Interruption>;

    fn shown(&self, cell: CellId, layer: usize) -> f64;

    /// Copies all layers of the cells from `first` on, cell by cell. They lie along the last axis.
    fn copy_run(&self, first: CellId, layer_count: usize, into: &mut [f64]) {
        for (index, value) in into.iter_mut().enumerate() {
            *value = self.shown(first + index / layer_count, index % layer_count);
        }
    }

    fn variable(&self, cell: CellId, variable: CellVariableId) -> f64;

    fn counts(&self) -> Counts;
}

/// The cell at an offset from these coordinates, unless that lies outside.
pub(crate) fn neighbor(space: &CellSpace, coordinates: &[u32], offset: &[i32]) -> Option<CellId> {
    let mut cell = 0;
    for ((&coordinate, &step), &length) in coordinates.iter().zip(offset).zip(&space.shape.0) {
        let (reached, length) = (i64::from(coordinate) + i64::from(step), i64::from(length));
        if !space.wrapped && !(0..length).contains(&reached) {
            return None;
        }
        cell = cell * length + reached.rem_euclid(length);
    }
    Some(CellId::from_raw(cell as u32))
}

/// What a cell finds in a slot, unless that is a register.
pub(crate) fn look(cells: &impl Cells, space: &CellSpace, cell: CellId, slot: Slot) -> Option<f64> {
    Some(match slot {
        Slot::Register(_) => return None,
        Slot::Coordinate(axis) => space.shape.coordinates(cell)[axis].into(),
        Slot::Variable(variable) => cells.variable(cell, variable),
        Slot::Shown {
            layer,
            neighbor: position,
        } => {
            let offset = &space.rules.neighbors[position];
            let is_own = offset.iter().all(|&step| step == 0);
            let seen = if is_own {
                Some(cell)
            } else {
                neighbor(space, &space.shape.coordinates(cell), offset)
            };
            seen.map_or(f64::NAN, |seen| cells.shown(seen, layer))
        }
    })
}

pub(crate) fn all_cells(space: &CellSpace) -> impl Iterator<Item = CellId> + use<> {
    (0..space.shape.cell_count() as u32).map(CellId::from_raw)
}
