//! A plan that has passed every check, with its sizes and connections worked out.

mod check;
mod connect;
mod features;
mod geometry;

use std::collections::BTreeSet;

use devsc_diagnostics::Span;
use devsc_ir::Name;
use index_vec::IndexVec;

pub(crate) use check::check;
pub use check::{CELLS, MOST_LANES};
pub use geometry::{Bend, CELL_METRES, LANE_WIDTH, Path, Point, Pose};

pub use crate::syntax::{Parking, SignKind};

index_vec::define_index_type! { pub struct SegmentId = u32; }
index_vec::define_index_type! { pub struct CrossingId = u32; }

#[derive(Clone, Debug, Default)]
pub struct City {
    pub segments: IndexVec<SegmentId, Segment>,
    pub crossings: IndexVec<CrossingId, Crossing>,
    pub railways: Vec<Railway>,
    /// Groups of crossings that no segment leads out of. Each is sorted.
    pub traps: Vec<Vec<CrossingId>>,
}

/// A one-way street. Its cell space has a row for each lane and `length` columns.
#[derive(Clone, Debug)]
pub struct Segment {
    pub name: Name,
    pub span: Span,
    pub path: Path,
    pub lanes: u32,
    pub length: u32,
    /// The limit, in km/h.
    pub speed: f64,
    pub parking: Parking,
    /// The mean parking time, in seconds.
    pub stay: f64,
    /// Without one, cars enter the plan here.
    pub from: Option<CrossingId>,
    /// Without one, cars leave the plan here.
    pub to: Option<CrossingId>,
    /// Whether another segment runs along the same path the other way.
    pub is_two_way: bool,
    pub signs: Vec<Sign>,
    pub holes: Vec<Hole>,
    pub job_sites: Vec<JobSite>,
    /// The columns that a railway crosses.
    pub barriers: Vec<u32>,
    /// The cells of job sites, and those before them from which no way leads on.
    pub closed: BTreeSet<Cell>,
}

/// A cell of a segment. Row 0 is the leftmost lane, and column 0 the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    pub row: u32,
    pub column: u32,
}

/// The milliseconds that something costs each car that passes it.
pub type Delay = u32;

#[derive(Clone, Copy, Debug)]
pub struct Sign {
    pub kind: SignKind,
    pub column: u32,
    pub delay: Delay,
}

#[derive(Clone, Copy, Debug)]
pub struct Hole {
    pub cell: Cell,
    pub delay: Delay,
}

/// A diamond of closed cells.
#[derive(Clone, Copy, Debug)]
pub struct JobSite {
    pub centre: Cell,
    pub radius: u32,
    /// It applies to the open cells of the centre's column.
    pub delay: Delay,
    pub span: Span,
}

/// A ring that cars go round anticlockwise. Its cell space has one row.
#[derive(Clone, Debug)]
pub struct Crossing {
    pub name: Name,
    pub span: Span,
    pub point: Point,
    /// The limit, in km/h.
    pub speed: f64,
    pub has_lights: bool,
    /// A pothole in the first cell that lies after an entry and is none itself.
    pub hole: Option<Delay>,
    /// The chance that a car takes an exit.
    pub exit_chance: f64,
    pub ring: Vec<RingCell>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RingCell {
    /// It takes cars from this row of a segment.
    Entry(SegmentId, u32),
    /// It gives cars to this row of a segment.
    Exit(SegmentId, u32),
    /// It fills a ring up to three cells, or lies at a lane that a job site closes.
    Plain,
}

#[derive(Clone, Debug)]
pub struct Railway {
    pub name: Name,
    pub span: Span,
    /// In the order in which a train meets them.
    pub crossings: Vec<LevelCrossing>,
    /// The milliseconds for which a train keeps a barrier closed.
    pub closure: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct LevelCrossing {
    pub segment: SegmentId,
    pub column: u32,
    pub span: Span,
}

impl Segment {
    pub fn last_column(&self) -> u32 {
        self.length - 1
    }

    /// The rows whose cell in this column is not closed.
    pub fn open_rows(&self, column: u32) -> impl Iterator<Item = u32> {
        (0..self.lanes).filter(move |&row| !self.closed.contains(&Cell { row, column }))
    }

    pub fn parking_rows(&self) -> Vec<u32> {
        match self.parking {
            Parking::None => vec![],
            Parking::Left => vec![0],
            Parking::Right => vec![self.lanes - 1],
            Parking::Both => vec![0, self.lanes - 1],
        }
    }

    /// The delay of each sign, hole and job site, with each cell that it applies to.
    pub fn delays(&self) -> impl Iterator<Item = (Cell, Delay)> {
        let across = |column: u32, delay: Delay| {
            (self.open_rows(column)).map(move |row| (Cell { row, column }, delay))
        };
        let signs = (self.signs.iter()).flat_map(move |sign| across(sign.column, sign.delay));
        let sites = self.job_sites.iter();
        let sites = sites.flat_map(move |site| across(site.centre.column, site.delay));
        let holes = self.holes.iter().map(|hole| (hole.cell, hole.delay));
        signs.chain(sites).chain(holes)
    }
}

impl JobSite {
    pub fn cells(self) -> impl Iterator<Item = Cell> {
        let JobSite { centre, radius, .. } = self;
        (centre.row - radius..=centre.row + radius).flat_map(move |row| {
            let reach = radius - row.abs_diff(centre.row);
            (centre.column - reach..=centre.column + reach).map(move |column| Cell { row, column })
        })
    }
}

impl Crossing {
    /// The segments that end here, in the order of the ring.
    pub fn approaches(&self) -> Vec<SegmentId> {
        let entering = self.ring.iter().filter_map(|cell| match cell {
            RingCell::Entry(segment, _) => Some(*segment),
            _ => None,
        });
        let mut segments: Vec<SegmentId> = entering.collect();
        segments.dedup();
        segments
    }

    /// The position on the ring of the pothole, and its delay.
    pub fn pothole(&self) -> Option<(usize, Delay)> {
        let count = self.ring.len();
        let is_entry = |position: usize| matches!(self.ring[position % count], RingCell::Entry(..));
        let position = (0..count).find(|&at| !is_entry(at) && is_entry(at + count - 1))?;
        Some((position, self.hole?))
    }
}
