//! IR functions that run for many array positions at once.

use devsc_interpreter::Argument;
use devsc_ir::Function;

use crate::Backend;

/// A function that runs side by side for many values of its first parameter, the *lane*.
pub enum LaneRoutine {}

impl LaneRoutine {
    /// The interpreter has no lanes; it gains nothing from them.
    pub fn is_available(_backend: Backend) -> bool {
        false
    }

    pub fn compile(_function: &Function) -> Option<LaneRoutine> {
        None
    }

    pub fn run(
        &self,
        _arguments: &mut [Argument<'_>],
        _wanted: &[u64],
        _results: &mut [u64],
        _declined: &mut [u64],
    ) -> usize {
        match *self {}
    }
}
