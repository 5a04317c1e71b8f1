//! The page and the figure that show a run. Internal to devsc.
//!
//! [`Trace`] and [`Film`] hold what a run did, and thin it as it grows. [`page`] and [`figure`]
//! turn a [`Recording`] into text.

mod figure;
mod film;
mod page;
mod trace;

pub use figure::figure;
pub use film::{Film, Shot};
pub use page::page;
pub use trace::{Reading, Style, Trace};

/// Times are in seconds.
#[derive(Default)]
pub struct Recording {
    pub title: String,
    /// A line on how the run has ended.
    pub ending: String,
    pub end: f64,
    pub traces: Vec<Trace>,
    pub film: Film,
    pub palette: Vec<Band>,
    pub streets: Option<Streets>,
    pub diagram: Option<Diagram>,
    /// What the reader must know about what is missing.
    pub notes: Vec<String>,
}

/// The colour of the cells whose values lie from `low` to `high`.
pub struct Band {
    pub low: f64,
    pub high: f64,
    pub colour: [u8; 3],
}

/// A graph, in the DOT that `devsc-dot` writes.
pub struct Diagram {
    pub notation: Notation,
    pub dot: String,
}

#[derive(Clone, Copy)]
pub enum Notation {
    Machine,
    Net,
    Couplings,
}

/// A traffic plan. The film has a space for each road, and [`Streets::SIGNALS`].
pub struct Streets {
    pub svg: String,
    /// The name of each cell space, and where its cells lie.
    pub roads: Vec<(String, Vec<Spot>)>,
    pub signals: Vec<(Signal, Spot)>,
}

impl Streets {
    /// The space whose cells are the signals: 1 for a green light or a closed barrier.
    pub const SIGNALS: &str = "(signals)";
}

#[derive(Clone, Copy)]
pub enum Signal {
    Light,
    Barrier,
}

/// A place in the plan's drawing, and a direction in radians clockwise from the east.
#[derive(Clone, Copy)]
pub struct Spot {
    pub x: f64,
    pub y: f64,
    pub heading: f64,
}

impl Recording {
    fn thinning_note(&self) -> Option<&'static str> {
        self.traces.iter().any(Trace::is_thinned).then_some(
            "This long run is thinned: each short span keeps its first, last, lowest and highest \
             value, and a grey bar stands for many changes.",
        )
    }
}
