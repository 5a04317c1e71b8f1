//! Where cells lie in a flat array.
//!
//! The array has a margin around the cells, so a neighbour is always at a fixed distance. The
//! margin is undefined, or holds images of the cells at the far side if the space is wrapped.

use devsc_ir::cells::{CellId, CellSpace};

/// An offset no longer than this is never shortened, so that small spaces share their code.
const LONGEST_KEPT_STEP: u32 = 4;

/// A place in one layer of the array.
pub(crate) type Position = u32;

#[derive(Clone, Copy)]
struct Axis {
    length: u32,
    /// How far the neighbourhood reaches towards lower and towards higher coordinates.
    reach: (u32, u32),
    stride: u64,
}

pub(crate) struct Grid {
    axes: Vec<Axis>,
    wrapped: bool,
    /// The neighbourhood, with offsets that reach far past the space made short.
    pub offsets: Vec<Vec<i32>>,
    /// The position of the first cell.
    pub origin: u64,
    /// One past the position of the last cell.
    pub end: u64,
    /// The length of a layer. It saturates; check it before using anything else.
    pub size: u64,
}

impl Grid {
    /// The origin, the end and the size are multiples of `alignment`.
    pub fn new(space: &CellSpace, alignment: u64) -> Grid {
        let offsets: Vec<Vec<i32>> = (space.rules.neighbors.iter())
            .map(|offset| {
                let steps = offset.iter().zip(&space.shape.0);
                steps
                    .map(|(&step, &length)| shorten(step, length, space.wrapped))
                    .collect()
            })
            .collect();
        let mut axes = Vec::new();
        let (mut stride, mut before, mut span, mut beyond) = (1_u64, 0_u64, 1_u64, 0_u64);
        for (axis, &length) in space.shape.0.iter().enumerate().rev() {
            let reach = |sign: i32| {
                offsets
                    .iter()
                    .map(|offset| (offset[axis] * sign).max(0) as u32)
                    .max()
            };
            let reach = (reach(-1).unwrap_or(0), reach(1).unwrap_or(0));
            axes.insert(
                0,
                Axis {
                    length,
                    reach,
                    stride,
                },
            );
            let grow =
                |total: u64, count: u32| total.saturating_add(stride.saturating_mul(count.into()));
            (before, span, beyond) = (
                grow(before, reach.0),
                grow(span, length - 1),
                grow(beyond, reach.1),
            );
            // An undefined margin serves the rows on both of its sides.
            let margin = if space.wrapped {
                reach.0 + reach.1
            } else {
                reach.0.max(reach.1)
            };
            stride = stride.saturating_mul(u64::from(length) + u64::from(margin));
        }
        let aligned = |count: u64| {
            count
                .checked_next_multiple_of(alignment)
                .unwrap_or(u64::MAX)
        };
        let origin = aligned(before);
        let end = origin.saturating_add(aligned(span));
        let size = end
            .saturating_add(aligned(beyond))
            .saturating_add(alignment);
        Grid {
            axes,
            wrapped: space.wrapped,
            offsets,
            origin,
            end,
            size,
        }
    }

    pub fn lengths(&self) -> impl Iterator<Item = u32> {
        self.axes.iter().map(|axis| axis.length)
    }

    pub fn stride(&self, axis: usize) -> i64 {
        self.axes[axis].stride as i64
    }

    /// How far each neighbour lies from its cell.
    pub fn distances(&self) -> impl Iterator<Item = i64> {
        self.offsets.iter().map(|offset| {
            let steps = offset.iter().zip(&self.axes);
            steps
                .map(|(&step, axis)| i64::from(step) * axis.stride as i64)
                .sum()
        })
    }

    /// Whether a cell can see the undefined margin.
    pub fn has_outside(&self) -> bool {
        !self.wrapped && self.offsets.len() > 1
    }

    #[inline]
    pub fn position(&self, cell: CellId) -> Position {
        let (mut rest, mut position) = (cell.raw(), self.origin as u32);
        for axis in self.axes[1..].iter().rev() {
            position += rest % axis.length * axis.stride as u32;
            rest /= axis.length;
        }
        position + rest * self.axes[0].stride as u32
    }

    #[inline]
    pub fn cell(&self, position: Position) -> CellId {
        let (mut rest, mut cell) = (position - self.origin as u32, 0);
        for axis in &self.axes {
            cell = cell * axis.length + rest / axis.stride as u32;
            rest %= axis.stride as u32;
        }
        CellId::from_raw(cell)
    }

    /// Visits each run of a box along the last axis: its first coordinates and its positions.
    pub fn visit_box(
        &self,
        low: &[u32],
        high: &[u32],
        mut visit: impl FnMut(&[u32], std::ops::Range<usize>),
    ) {
        let last = self.axes.len() - 1;
        let mut coordinates = low.to_vec();
        loop {
            let steps = coordinates.iter().zip(&self.axes);
            let start = self.origin
                + steps
                    .map(|(&at, axis)| u64::from(at) * axis.stride)
                    .sum::<u64>();
            visit(
                &coordinates,
                start as usize..start as usize + (high[last] - low[last]) as usize + 1,
            );
            let Some(axis) = (0..last).rfind(|&axis| coordinates[axis] < high[axis]) else {
                return;
            };
            coordinates[axis] += 1;
            coordinates[axis + 1..].copy_from_slice(&low[axis + 1..]);
        }
    }

    pub fn visit_rows(&self, visit: impl FnMut(&[u32], std::ops::Range<usize>)) {
        let high: Vec<u32> = self.lengths().map(|length| length - 1).collect();
        self.visit_box(&vec![0; high.len()], &high, visit);
    }

    /// Every place of a wrapped margin, as the cell that it shows and its own position. They are
    /// sorted, and the work is proportional to their number.
    pub fn images(&self) -> Vec<(Position, Position)> {
        let mut images = Vec::new();
        if self.wrapped {
            self.collect_images(0, self.origin as i64, self.origin as i64, &mut images);
            images.sort_unstable();
        }
        images
    }

    fn collect_images(
        &self,
        depth: usize,
        source: i64,
        image: i64,
        images: &mut Vec<(Position, Position)>,
    ) {
        let Some(axis) = self.axes.get(depth) else {
            if source != image {
                images.push((source as Position, image as Position));
            }
            return;
        };
        let (length, stride) = (i64::from(axis.length), axis.stride as i64);
        let is_plain_row = depth + 1 == self.axes.len() && source == image;
        let inside = if is_plain_row { 0..0 } else { 0..length };
        let (below, above) = (
            -i64::from(axis.reach.0)..0,
            length..length + i64::from(axis.reach.1),
        );
        for at in below.chain(inside).chain(above) {
            self.collect_images(
                depth + 1,
                source + at.rem_euclid(length) * stride,
                image + at * stride,
                images,
            );
        }
    }
}

/// A step that reaches the same cell, or lies outside as well.
fn shorten(step: i32, length: u32, wrapped: bool) -> i32 {
    if step.unsigned_abs() <= length.max(LONGEST_KEPT_STEP) {
        step
    } else if wrapped {
        step % length as i32
    } else {
        step.signum() * length as i32
    }
}
