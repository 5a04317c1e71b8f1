//! Watching single cells, for logs.

use devsc_ir::Time;
use devsc_ir::cells::CellId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellEvent {
    /// The cell shows a value on a plane. A cell's first values are not output.
    Output,
    /// The cell emits what one of its rules has sent.
    Send,
    /// A message from outside the space reaches the cell.
    Input,
}

/// In each step it sees the sends, then the outputs, both in the order of the cells, then the inputs.
pub trait CellObserver: Send {
    /// `value` is one number, or the elements of a tuple. NaN is undefined.
    fn see(&mut self, now: Time, event: CellEvent, cell: CellId, port: &str, value: &[f64]);
}
