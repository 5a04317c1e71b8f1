//! Signals and processes as DEVS.
//!
//! A process is an atomic model, and a step of the kernel is a delta cycle. The model keeps a copy of
//! each signal that it reads, and a driver for each that it assigns. A driver sends its value as it
//! changes. Resolution and conversion happen at the receiver, so they cost no delta.

mod agenda;
mod assemble;
mod assignment;
mod driver;
mod expansion;
mod fused;
mod implicit;
mod inputs;
mod memory;
mod model;
mod net;
pub mod parts;
mod process;
mod queue;
mod signal;
mod transitions;
mod watch;

use std::rc::Rc;

use devsc_ir::{Expr, IndexVec, InputId, Name, OutputId, Span, Type};
use rustc_hash::FxHashMap;

use crate::code::Shape;
use crate::design::{Guarding, SignalAttribute};
use driver::{Driver, Target};
use net::Piece;
pub use process::Wakes;
use process::{OpenProcess, Process};

index_vec::define_index_type! { pub struct NetId = u32; }
index_vec::define_index_type! { pub struct ViewId = u32; }
index_vec::define_index_type! { pub struct TargetId = u32; }
index_vec::define_index_type! { pub struct DriverId = u32; }

#[derive(Default)]
pub struct Digital {
    pub nets: IndexVec<NetId, Net>,
    views: IndexVec<ViewId, View>,
    view_ids: FxHashMap<(Site, Type), ViewId>,
    targets: IndexVec<TargetId, Target>,
    drivers: IndexVec<DriverId, Driver>,
    processes: Vec<Process>,
    open: OpenProcess,
    implicit: FxHashMap<(SignalAttribute, Site, Type, i64), Signal>,
    /// Guarded signals, with the femtoseconds that it takes to disconnect them.
    disconnections: Vec<(Signal, i64)>,
    /// Every signal and port, by its path.
    pub named: Vec<(Name, Signal)>,
    /// With it, a small design also gets a fused model, which takes this many deltas for a loop.
    pub most_deltas: Option<i64>,
}

/// A signal together with all the ports that only give it other names.
pub struct Net {
    pub name: Name,
    pub shape: Rc<Shape>,
    pub ty: Type,
    pub declared_value: Expr,
    pub sources: Vec<Source>,
    /// Whether any source is worked out from other nets.
    is_derived: bool,
    pub guarding: Option<Guarding>,
    /// Where its values go besides to processes. Then they travel whole.
    pub tap: Option<Tap>,
    /// Something asks whether it is active, so transactions are sent even if they change nothing.
    pub sends_all: bool,
    /// Its value is worked out from the past of these views, not only from their values.
    pub remembers: Vec<ViewId>,
    pub span: Span,
    pieces: Vec<Piece>,
}

pub struct Source {
    pub offset: u64,
    pub count: u64,
    pub kind: SourceKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum SourceKind {
    Sender(Sender),
    /// A constant, or an expression of views.
    Formula(Expr),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sender {
    Driver(DriverId),
    TopInput(InputId),
    Network(OutputId),
}

#[derive(Clone, Copy)]
pub enum Tap {
    TopOutput(OutputId),
    Network(InputId),
}

/// A scalar of a net, counted from the left.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub net: NetId,
    pub offset: u64,
}

/// A static name of a signal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signal {
    pub name: Name,
    pub read: Site,
    /// It differs from `read` only behind an `inout` port that converts or resolves.
    pub drive: Site,
    pub shape: Rc<Shape>,
    /// What its drivers start with.
    pub default: Expr,
}

/// A part of a net that some process reads.
struct View {
    site: Site,
    ty: Type,
    aspects: Vec<(Aspect, Expr)>,
}

/// What a process may keep of a view.
#[derive(Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum Aspect {
    Value,
    Event,
    Active,
    LastValue,
    /// The time of the last event; negative before the first.
    LastEvent,
    LastActive,
}
