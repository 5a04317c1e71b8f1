//! Reading every port of every cell.

use std::collections::BTreeMap;

use devsc_engine::CellReading;
use devsc_ir::cells::{CellId, OutletId};

use crate::blueprint::Blueprint;
use crate::cells::{Cells, Tuple};
use crate::ports::unpadded;

/// The most cells that are copied at a time.
const LONGEST_RUN: u32 = 256;

/// An outlet is listed once its cell has sent on it, unless a plane has its name.
pub(crate) fn read(
    blueprint: &Blueprint,
    cells: &impl Cells,
    last_sent: &BTreeMap<(CellId, OutletId), Tuple>,
    visit: &mut dyn FnMut(CellReading<'_>),
) {
    let (shape, class) = (&blueprint.space().shape, &*blueprint.class);
    let rules = &*class.rules;
    let planes: Vec<&str> = rules.planes.iter().map(|name| name.as_str()).collect();
    let last_axis = shape.0.len() - 1;
    let mut sent = last_sent.iter().peekable();
    let mut run = Vec::new();
    let mut cell = CellId::from_raw(0);
    while u64::from(cell.raw()) < shape.cell_count() {
        let mut coordinates = shape.coordinates(cell);
        let length = (shape.0[last_axis] - coordinates[last_axis]).min(LONGEST_RUN);
        run.resize(length as usize * class.layer_count, 0.0);
        cells.copy_run(cell, class.layer_count, &mut run);
        let mut values = run.chunks_exact(class.tuple_length);
        for _ in 0..length {
            let mut tell = |port: &str, value: &[f64]| {
                visit(CellReading {
                    coordinates: &coordinates,
                    port,
                    value: unpadded(value),
                });
            };
            for (port, value) in planes.iter().zip(&mut values) {
                tell(port, value);
            }
            while let Some(((_, outlet), value)) = sent.next_if(|((sender, _), _)| *sender == cell)
            {
                let port = rules.outlets[*outlet].as_str();
                if !planes.contains(&port) {
                    tell(port, value);
                }
            }
            coordinates[last_axis] += 1;
            cell += 1;
        }
    }
}
