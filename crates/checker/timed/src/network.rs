//! A network of timed automata.
//!
//! Cells, clocks and channels are reached by number, since expressions compute those numbers.

use devsc_diagnostics::Span;
use index_vec::IndexVec;

use crate::{Expr, Formula, Function, FunctionId, Range};

index_vec::define_index_type! { pub struct ProcessId = u32; }
index_vec::define_index_type! { pub struct LocationId = u32; }

#[derive(Debug, Default)]
pub struct Network {
    pub cells: Vec<Cell>,
    /// Their names.
    pub clocks: Vec<String>,
    pub channels: Vec<Channel>,
    pub functions: IndexVec<FunctionId, Function>,
    pub processes: IndexVec<ProcessId, Process>,
}

/// Room for one integer.
#[derive(Debug)]
pub struct Cell {
    pub name: String,
    pub range: Range,
    pub initial: i32,
    pub storage: Storage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    State,
    Constant,
    /// Belongs to a function. There is no recursion, so one copy is enough.
    Scratch,
}

#[derive(Debug)]
pub struct Channel {
    pub name: String,
    /// Edges on an urgent channel must not have clock guards.
    pub urgent: bool,
    pub broadcast: bool,
}

#[derive(Debug)]
pub struct Process {
    pub name: String,
    /// The cell that holds the number of the current location.
    pub cell: usize,
    pub locations: IndexVec<LocationId, Location>,
}

#[derive(Debug)]
pub struct Location {
    pub name: String,
    pub pace: Pace,
    /// Must be convex.
    pub invariant: Formula,
    pub edges: Vec<Edge>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    Normal,
    /// No time passes.
    Urgent,
    /// No time passes, and the next step involves a committed process.
    Committed,
}

#[derive(Debug)]
pub struct Edge {
    pub target: LocationId,
    /// Must be convex.
    pub guard: Formula,
    pub synchronisation: Option<Synchronisation>,
    pub updates: Vec<Expr>,
}

#[derive(Debug)]
pub struct Synchronisation {
    pub channel: Expr,
    pub direction: Direction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Send,
    Receive,
}

impl Process {
    pub(crate) fn location_in(&self, cells: &[i32]) -> LocationId {
        LocationId::new(cells[self.cell] as usize)
    }
}
