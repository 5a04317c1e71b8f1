//! Checks and places what lies on segments: signs, holes, job sites and railways.

use std::collections::BTreeSet;

use devsc_diagnostics::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::check::{Checker, POTHOLE_DELAY};
use super::{
    Cell, Delay, Hole, JobSite, LevelCrossing, MOST_LANES, Railway, Segment, SegmentId, Sign,
    SignKind,
};
use crate::codes::*;
use crate::syntax::{HoleEntry, JobSiteEntry, Number, Place, Plan, RailwayEntry, SignEntry};

const JOB_SITE_DELAY: Delay = 500;
const BARRIER_CLOSURE: Delay = 30_000;

impl SignKind {
    /// The delay of a sign that states none.
    fn usual_delay(self) -> Delay {
        match self {
            SignKind::Stop => 3000,
            SignKind::School | SignKind::PedestrianCrossing => 2000,
            SignKind::Sawhorse | SignKind::Depression => 1500,
            SignKind::Intersection | SignKind::Saw => 1000,
        }
    }
}

impl Checker<'_, '_> {
    pub(super) fn features(&mut self, plan: &Plan) {
        for entry in &plan.signs {
            self.sign(entry);
        }
        for entry in &plan.holes {
            self.hole(entry);
        }
        for entry in &plan.job_sites {
            self.job_site(entry);
        }
        for segment in &mut self.city.segments {
            self.context.accept(close_cells(segment));
        }
        let mut taken = FxHashMap::default();
        for entry in &plan.railways {
            self.railway(entry, &mut taken);
        }
    }

    fn sign(&mut self, entry: &SignEntry) -> Option<()> {
        let kind = entry.kind;
        let delay = self.delay(entry.delay, kind.usual_delay());
        let (id, column) = self.place(&entry.place, "sign")?;
        let delay = delay?;
        self.city.segments[id].signs.push(Sign {
            kind,
            column,
            delay,
        });
        Some(())
    }

    fn hole(&mut self, entry: &HoleEntry) -> Option<()> {
        let delay = self.delay(entry.delay, POTHOLE_DELAY);
        let (id, column) = self.place(&entry.place, "hole")?;
        let row = self.rows(id, entry.lane, 1, "hole")?;
        let (cell, delay) = (Cell { row, column }, delay?);
        self.city.segments[id].holes.push(Hole { cell, delay });
        Some(())
    }

    fn job_site(&mut self, entry: &JobSiteEntry) -> Option<()> {
        let delay = self.delay(entry.delay, JOB_SITE_DELAY);
        let place = self.place(&entry.place, "job site");
        let lanes = self.whole(entry.lanes, 1..=MOST_LANES, "the lanes of a job site")?;
        if lanes % 2 == 0 {
            let message = format!("a job site cannot be {lanes} lanes wide");
            let problem = Diagnostic::error(EVEN_JOB_SITE, entry.lanes.span, message).help(
                "it is a diamond, 1 or 3 lanes wide; put two side by side to close two lanes",
            );
            return self.context.accept(Err(problem));
        }
        let (id, column) = place?;
        let radius = lanes / 2;
        let row = self.rows(id, entry.first_lane, lanes, "job site")? + radius;
        let segment = &mut self.city.segments[id];
        if column < radius || column + radius >= segment.length {
            let problem = outside(segment, entry.place.distance.span, "job site").here(format!(
                "the diamond reaches {radius} on either side of this"
            ));
            return self.context.accept(Err(problem));
        }
        segment.job_sites.push(JobSite {
            centre: Cell { row, column },
            radius,
            delay: delay?,
            span: entry.place.segment.span.to(entry.lanes.span),
        });
        Some(())
    }

    fn railway(&mut self, entry: &RailwayEntry, taken: &mut FxHashMap<(SegmentId, u32), Span>) {
        self.declare(&entry.name);
        let closure = self.delay(entry.delay, BARRIER_CLOSURE);
        let mut crossings = Vec::new();
        for place in &entry.places {
            let Some(crossing) = self.level_crossing(place) else {
                continue;
            };
            if let Some(other) = taken.insert((crossing.segment, crossing.column), crossing.span) {
                let message = "two level crossings lie on the same cells";
                let problem = Diagnostic::error(RAILWAY_CONFLICT, crossing.span, message);
                self.context.report(problem.also(other, "the other one"));
            }
            (self.city.segments[crossing.segment].barriers).push(crossing.column);
            crossings.push(crossing);
        }
        self.city.railways.push(Railway {
            name: entry.name.value.as_str().into(),
            span: entry.name.span,
            crossings,
            closure: closure.unwrap_or_default(),
        });
    }

    fn level_crossing(&mut self, place: &Place) -> Option<LevelCrossing> {
        let (id, column) = self.place(place, "railway")?;
        let span = place.segment.span.to(place.distance.span);
        let segment = &self.city.segments[id];
        let is_in_the_way = |site: &&JobSite| site.centre.column.abs_diff(column) <= site.radius;
        let problem = if column == 0 || column == segment.last_column() {
            let end = if column == 0 { "first" } else { "last" };
            let message = format!("the railway crosses the {end} cell of `{}`", segment.name);
            Diagnostic::error(RAILWAY_AT_END, span, message).also(segment.span, extent(segment))
        } else if let Some(site) = segment.job_sites.iter().find(is_in_the_way) {
            Diagnostic::error(
                RAILWAY_CONFLICT,
                span,
                "the railway runs through a job site",
            )
            .also(site.span, "the job site")
        } else {
            let segment = id;
            return Some(LevelCrossing {
                segment,
                column,
                span,
            });
        };
        self.context.accept(Err(problem))
    }

    /// The segment and the column of a place. The very end of a segment is in its last cell.
    fn place(&mut self, place: &Place, what: &str) -> Option<(SegmentId, u32)> {
        let name = &place.segment;
        let Some(&id) = self.segment_ids.get(&name.value.to_lowercase()) else {
            let known = self.city.segments.iter().map(|segment| &segment.name);
            let message = format!("there is no segment `{}`", name.value);
            let problem = Diagnostic::error(UNKNOWN_SEGMENT, name.span, message);
            return self
                .context
                .accept(Err(problem.suggest(&name.value, known)));
        };
        let segment = &self.city.segments[id?];
        let distance = place.distance.value * self.cells_per_unit;
        if !(0.0..=f64::from(segment.length)).contains(&distance) {
            let problem = outside(segment, place.distance.span, what);
            return self.context.accept(Err(problem));
        }
        Some((id?, ((distance + 1e-9) as u32).min(segment.last_column())))
    }

    /// The row of lane `first`, if the segment has `count` lanes from there on.
    fn rows(&mut self, id: SegmentId, first: Number, count: u32, what: &str) -> Option<u32> {
        let lane = self.whole(first, 1..=MOST_LANES, "a lane")?;
        let (segment, last) = (&self.city.segments[id], lane + count - 1);
        if last <= segment.lanes {
            return Some(lane - 1);
        }
        let problem = outside(segment, first.span, what).here(format!("it needs lane {last}"));
        self.context.accept(Err(problem))
    }
}

fn outside(segment: &Segment, span: Span, what: &str) -> Diagnostic {
    let message = format!("the {what} lies outside `{}`", segment.name);
    Diagnostic::error(OUTSIDE_SEGMENT, span, message).also(segment.span, extent(segment))
}

fn extent(segment: &Segment) -> String {
    let (lanes, last) = (segment.lanes, segment.last_column());
    format!("its cells are 0 to {last}, and its lanes 1 to {lanes}")
}

/// Closes the cells of job sites, and every cell in which a car would be caught behind them.
fn close_cells(segment: &mut Segment) -> Result<(), Diagnostic> {
    let sites = &segment.job_sites;
    let mut closed: BTreeSet<Cell> = sites.iter().flat_map(|site| site.cells()).collect();
    let Some(last) = closed.iter().map(|cell| cell.column).max() else {
        return Ok(());
    };
    for column in (0..=last).rev() {
        for row in 0..segment.lanes {
            let is_open =
                |row, column| row < segment.lanes && !closed.contains(&Cell { row, column });
            let mut ways = row.saturating_sub(1)..=row + 1;
            if !ways.any(|way| is_open(way, column) && is_open(way, column + 1)) {
                closed.insert(Cell { row, column });
            }
        }
        if (0..segment.lanes).all(|row| closed.contains(&Cell { row, column })) {
            return Err(blocked(segment, column));
        }
    }
    segment.closed = closed;
    Ok(())
}

/// Blames the job sites that lie close enough after `column` to shut it.
fn blocked(segment: &Segment, column: u32) -> Diagnostic {
    let gap = |site: &JobSite| (site.centre.column + site.radius).checked_sub(column);
    let mut sites: Vec<&JobSite> = segment
        .job_sites
        .iter()
        .filter(|site| gap(site).is_some())
        .collect();
    sites.sort_by_key(|site| gap(site));
    let near = sites
        .iter()
        .skip(1)
        .take_while(|site| gap(site) <= Some(2 * segment.lanes));
    let span = sites.first().map_or(segment.span, |site| site.span);
    let message = format!("no car can get through `{}`", segment.name);
    let problem =
        Diagnostic::error(BLOCKED_SEGMENT, span, message).also(segment.span, extent(segment));
    near.fold(problem, |problem, site| {
        problem.also(site.span, "together with this job site")
    })
}
