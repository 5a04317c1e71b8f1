//! What a leaf model is while it runs, and what it is made from.

use std::sync::Arc;

use devsc_diagnostics::Limits;
use devsc_interpreter::{Outcome, Random};
use devsc_ir::{Model, ModelId, Module, Observable, Time, Value};
use devsc_kernel::Atomic;

use crate::{CellObserver, Integration, World};

/// What runs IR code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Interpreter,
    /// Without the `jit` feature this is the interpreter too.
    MachineCode,
}

/// The choices of a run that every engine honours.
#[derive(Clone, Debug)]
pub struct Options {
    pub backend: Backend,
    /// If not, an engine takes its plain reference path.
    pub fuse: bool,
    /// The most threads that one engine may use. The results never depend on it.
    pub threads: usize,
    /// Where the run is meant to end, if that is known. It is a hint: a host may go further.
    pub horizon: Option<Time>,
    pub integration: Integration,
    pub limits: Limits,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            backend: Backend::MachineCode,
            fuse: true,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            horizon: None,
            integration: Integration::default(),
            limits: Limits::default(),
        }
    }
}

/// One instance of a leaf model.
pub struct Setup<'a> {
    pub module: &'a Arc<Module>,
    pub model: ModelId,
    /// The instance's own name; `top` if it is the whole model.
    pub name: &'a str,
    pub parameters: &'a [Value],
    pub random: Random,
    pub options: &'a Options,
}

impl<'a> Setup<'a> {
    pub fn model(&self) -> &'a Model {
        &self.module[self.model]
    }
}

/// What an engine adds to `--stats`.
pub type Statistics = serde_json::Map<String, serde_json::Value>;

/// The last value that a cell has output on one port.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CellReading<'a> {
    pub coordinates: &'a [u32],
    pub port: &'a str,
    /// One number, or the elements of a tuple. NaN is undefined.
    pub value: &'a [f64],
}

/// A fused leaf. The ports of its messages are the `InputId`s and `OutputId`s of its model.
pub trait Engine: Atomic<World> + Send {
    /// A value at `now`, which lies between the engine's last step and its next. Reading must not
    /// change what the engine does later. It is never asked for a parameter.
    fn read(&mut self, world: &mut World, observable: Observable, now: Time) -> Outcome<Value>;

    /// Visits every port of every cell, in the order of the cells.
    fn read_cells(&self, _visit: &mut dyn FnMut(CellReading<'_>)) {}

    /// From now on, a cell space tells the observer what its cells do.
    fn observe_cells(&mut self, _observer: Box<dyn CellObserver>) {}

    fn statistics(&self) -> Statistics {
        Statistics::new()
    }
}
