//! The reachable markings of a Petri net, with time left out. Internal to devsc.
//!
//! The search is breadth first over bit-packed markings. It counts every edge, but follows only
//! those that can lead somewhere new; `search` says how.

mod packing;
mod rules;
mod search;
mod store;
mod witness;

use index_vec::IndexVec;

index_vec::define_index_type! { pub struct PlaceId = u32; }
index_vec::define_index_type! { pub struct TransitionId = u32; DISABLE_MAX_INDEX_CHECK = true; }

/// No count in a [`Net`] may be larger.
pub const MOST_TOKENS: u64 = i64::MAX as u64;

#[derive(Clone, Debug, Default)]
pub struct Net {
    pub initial: IndexVec<PlaceId, u64>,
    /// A transition has at most one link to each place.
    pub transitions: IndexVec<TransitionId, Vec<Link>>,
}

/// All that a transition asks of one place, and does to it.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub place: PlaceId,
    /// It is no less than what `change` takes away.
    pub at_least: u64,
    pub fewer_than: Option<u64>,
    pub change: i64,
}

/// What a search has found. Unless it is complete, all of it speaks of the markings that it saw.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub ending: Ending,
    pub progress: Progress,
    /// The largest count in each place.
    pub bounds: IndexVec<PlaceId, u64>,
    pub never_fired: Vec<TransitionId>,
    /// How many markings enable nothing.
    pub deadlocks: u64,
    pub nearest_deadlock: Option<Deadlock>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub states: u64,
    /// Pairs of a marking and a transition that it enables.
    pub edges: u64,
    /// Every marking that so many firings can reach has been seen.
    pub depth: u64,
    pub bytes: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Complete,
    Unbounded(Pump),
    OutOfMemory,
    /// A place would hold more than [`MOST_TOKENS`].
    Overflow(PlaceId),
}

/// After `prefix`, `cycle` can fire again and again, and each round adds to the `growing` places.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pump {
    pub prefix: Vec<TransitionId>,
    pub cycle: Vec<TransitionId>,
    pub growing: Vec<PlaceId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deadlock {
    /// No shorter sequence leads to a deadlock.
    pub firings: Vec<TransitionId>,
    pub marking: IndexVec<PlaceId, u64>,
}

/// Searches within about `most_bytes` of memory, and calls `on_progress` many times a second.
pub fn explore(net: &Net, most_bytes: u64, on_progress: &mut dyn FnMut(Progress)) -> Report {
    search::Search::new(net, most_bytes).run(on_progress)
}
