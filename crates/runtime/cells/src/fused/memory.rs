//! The two arrays of a fused space, and how a routine finds its way in them.
//!
//! `shown` holds what cells have output. `own` holds the registers, then all that a cell keeps to
//! itself. Routines take their strides as arguments, so one serves spaces of any shape.

use devsc_cell_passes::{Slot, Storage};
use devsc_ir::cells::DelayKind;
use devsc_ir::{Builtin, Expr, Function, Passing, Span, Type};

use super::batch::Cursor;
use super::grid::{Grid, Position};
use crate::class::Class;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// A cell's values lie side by side, so a lone cell touches few cache lines.
    ByCell,
    /// A layer's values lie side by side, which vectors need.
    ByLayer,
}

/// Finds a layer's value at a position.
#[derive(Clone, Copy)]
pub(crate) struct Table {
    start: usize,
    cell_step: usize,
    layer_step: usize,
    layer_count: usize,
}

impl Table {
    pub fn new(start: usize, layer_count: usize, order: Order, grid: &Grid) -> Table {
        let (cell_step, layer_step) = match order {
            Order::ByCell => (layer_count, 1),
            Order::ByLayer => (1, grid.size as usize),
        };
        Table {
            start,
            cell_step,
            layer_step,
            layer_count,
        }
    }

    #[inline]
    pub fn index(&self, position: Position, layer: usize) -> usize {
        self.start + position as usize * self.cell_step + layer * self.layer_step
    }

    pub fn length(&self, grid: &Grid) -> usize {
        self.start + self.layer_count * grid.size as usize
    }
}

/// The first layer of each part of `own`. The variables come first.
#[derive(Clone, Copy)]
pub(crate) struct OwnLayers {
    pub coordinates: usize,
    /// What an inertial cell will output. It is meaningful only while the timer runs.
    pub pending: usize,
    /// The stamp of the running timer, or zero.
    pub timer: usize,
    pub quantum: usize,
    pub count: usize,
}

impl OwnLayers {
    pub fn new(class: &Class) -> OwnLayers {
        let is_inertial = usize::from(class.rules.delay == DelayKind::Inertial);
        let coordinates = class.rules.variables.len();
        let pending = coordinates + class.asked_axes.len();
        let timer = pending + is_inertial * class.layer_count;
        let quantum = timer + is_inertial;
        let count = quantum + usize::from(class.rules.quantum.is_some());
        OwnLayers {
            coordinates,
            pending,
            timer,
            quantum,
            count,
        }
    }

    /// The layer of a variable or of a coordinate.
    pub fn of(&self, slot: Slot, class: &Class) -> usize {
        match slot {
            Slot::Coordinate(axis) => {
                self.coordinates + class.asked_axes.partition_point(|&asked| asked < axis)
            }
            Slot::Variable(variable) => variable.index(),
            Slot::Shown { .. } | Slot::Register(_) => self.count,
        }
    }
}

/// The parameters of a routine: `shown`, `own`, a position and a bit for each cell from there on, the
/// stride of a row, and a list of the size of a layer and the strides of all axes.
pub(crate) struct Strided<'a> {
    class: &'a Class,
    offsets: &'a [Vec<i32>],
    order: Order,
    shown: Expr,
    own: Expr,
    pub cursor: Cursor,
    row: Expr,
    strides: Expr,
}

/// The last argument of a routine.
pub(crate) fn strides(grid: &Grid) -> Vec<i64> {
    let axes = (0..grid.lengths().count()).map(|axis| grid.stride(axis));
    std::iter::once(grid.size as i64).chain(axes).collect()
}

impl<'a> Strided<'a> {
    pub fn new(class: &'a Class, grid: &'a Grid, order: Order) -> (Strided<'a>, Function) {
        let mut function = Function::new("rules", Some(Type::Int), Span::NONE);
        let shown = function.add_parameter("shown", Type::list(Type::Real), Passing::In);
        let own = function.add_parameter("own", Type::list(Type::Real), Passing::InOut);
        let [first, cells, row] = ["first", "cells", "row"]
            .map(|name| function.add_parameter(name, Type::Int, Passing::In));
        let strides = function.add_parameter("strides", Type::list(Type::Int), Passing::In);
        let position = function.body.declare("position", Type::Int);
        let storage = Strided {
            class,
            offsets: &grid.offsets,
            order,
            shown,
            own,
            cursor: Cursor {
                first,
                cells,
                position,
            },
            row,
            strides,
        };
        (storage, function)
    }

    /// The part of an index that is not constant comes first, so that places share it.
    fn index(&self, offset: &[i32], start: usize, layer: usize, layer_count: usize) -> Expr {
        let mut position = self.cursor.position.clone();
        let (&column, outer) = offset.split_last().unwrap_or((&0, &[]));
        for (axis, &step) in outer.iter().enumerate() {
            let stride = if axis + 1 == outer.len() {
                self.row.clone()
            } else {
                self.stride(axis + 1)
            };
            position = add_times(position, stride, step.into());
        }
        let (start, layer, column) = (start as i64, layer as i64, i64::from(column));
        match self.order {
            Order::ByCell => {
                let count = layer_count as i64;
                add(
                    times(position, count),
                    Expr::int(start + column * count + layer),
                )
            }
            Order::ByLayer => add(
                add_times(position, self.stride(0), layer),
                Expr::int(start + column),
            ),
        }
    }

    fn stride(&self, entry: usize) -> Expr {
        self.strides.clone().index(Expr::int(entry as i64))
    }
}

impl Storage for Strided<'_> {
    fn place(&self, slot: Slot) -> Expr {
        let class = self.class;
        match slot {
            Slot::Register(register) => self.own.clone().index(Expr::int(register as i64)),
            Slot::Shown { layer, neighbor } => {
                let index = self.index(&self.offsets[neighbor], 0, layer, class.layer_count);
                self.shown.clone().index(index)
            }
            Slot::Variable(_) | Slot::Coordinate(_) => {
                let layers = OwnLayers::new(class);
                let index = self.index(
                    &[],
                    class.registers.count(),
                    layers.of(slot, class),
                    layers.count,
                );
                self.own.clone().index(index)
            }
        }
    }
}

// The index is checked where it is used, so its arithmetic needs no check of its own.
fn add(left: Expr, right: Expr) -> Expr {
    Expr::builtin(Builtin::WrappingAdd, vec![left, right])
}

fn times(value: Expr, factor: i64) -> Expr {
    Expr::builtin(Builtin::WrappingMultiply, vec![value, Expr::int(factor)])
}

fn add_times(sum: Expr, value: Expr, factor: i64) -> Expr {
    if factor == 0 {
        sum
    } else {
        add(sum, times(value, factor))
    }
}
