//! Checks a plan's segments and crossings, one by one.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::ops::RangeInclusive;

use devsc_diagnostics::{Context, Diagnostic, FileId, Limit, Span};
use rustc_hash::FxHashMap;

use super::{Bend, CELL_METRES, City, Crossing, Delay, Parking, Path, Point, Segment, SegmentId};
use crate::codes::*;
use crate::syntax::{CrossingEntry, Direction, Located, Number, Plan, SegmentEntry, Shape};

pub const MOST_LANES: u32 = 5;
pub const CELLS: &Limit = &Limit {
    name: "plan-cells",
    counts: "cells in one plan",
    default: 20_000_000,
};
/// No limit raises this: a segment's cells must fit one space.
const LONGEST_SEGMENT: f64 = 2e8;
const FASTEST: f64 = 1000.0;
const FARTHEST: f64 = 1e9;
/// A day, in milliseconds.
const LONGEST_DELAY: f64 = 86_400_000.0;
pub(super) const POTHOLE_DELAY: Delay = 1000;

pub(super) struct Checker<'a, 'files> {
    pub context: &'a mut Context<'files>,
    pub city: City,
    /// The cells in one unit of the plan's coordinates and distances.
    pub cells_per_unit: f64,
    /// By id in lower case. `None` is a segment whose own fault has been reported.
    pub segment_ids: FxHashMap<String, Option<SegmentId>>,
    /// The ends of faulty segments. A crossing there is not blamed for lacking them.
    pub faulty_ends: Vec<Point>,
    ids: FxHashMap<String, Span>,
}

/// The city that a plan describes, or `None` once all its errors are reported.
///
/// `scale` is the metres in one unit of the plan.
pub fn check(context: &mut Context, plan: &Plan, file: FileId, scale: f64) -> Option<City> {
    let errors_before = context.diagnostics.error_count();
    let mut checker = Checker {
        context,
        city: City::default(),
        cells_per_unit: scale / CELL_METRES,
        segment_ids: FxHashMap::default(),
        faulty_ends: Vec::new(),
        ids: FxHashMap::default(),
    };
    if plan.segments.is_empty() {
        let problem = Diagnostic::error(
            NO_SEGMENTS,
            Span::new(file, 0..0),
            "the plan has no segment",
        )
        .help("declare one between `begin segments` and `end segments`");
        checker.context.report(problem);
    }
    checker.segments(&plan.segments)?;
    for entry in &plan.crossings {
        if let Some(crossing) = checker.crossing(entry) {
            checker.city.crossings.push(crossing);
        }
    }
    checker.features(plan);
    checker.connect();
    if checker.context.diagnostics.error_count() > errors_before {
        return None;
    }
    checker.review_connections();
    Some(checker.city)
}

impl Checker<'_, '_> {
    fn segments(&mut self, entries: &[SegmentEntry]) -> Option<()> {
        let mut cells = 0;
        for entry in entries {
            self.declare(&entry.name);
            let segment = self.segment(entry);
            if let Some(segment) = &segment {
                cells += u64::from(segment.lanes) * u64::from(segment.length);
                self.context.within(CELLS, cells, segment.span)?;
            } else {
                let ends = [&entry.first, &entry.second].map(|end| self.point(end));
                self.faulty_ends.extend(ends.into_iter().flatten());
            }
            let id = segment.map(|segment| self.city.segments.push(segment));
            let key = entry.name.value.to_lowercase();
            self.segment_ids.entry(key).or_insert(id);
        }
        Some(())
    }

    pub(super) fn declare(&mut self, name: &Located<String>) {
        match self.ids.entry(name.value.to_lowercase()) {
            Entry::Vacant(free) => {
                free.insert(name.span);
            }
            Entry::Occupied(taken) => {
                let message = format!("the id `{}` is used twice", name.value);
                let problem = Diagnostic::error(DUPLICATE_ID, name.span, message)
                    .also(*taken.get(), "first used here")
                    .note("ids ignore case");
                self.context.report(problem);
            }
        }
    }

    fn segment(&mut self, entry: &SegmentEntry) -> Option<Segment> {
        let path = self.path(entry);
        let lanes = self.whole(entry.lanes, 1..=MOST_LANES, "the number of lanes");
        let speed = self.speed(entry.speed);
        let stay = self.within(entry.stay, 0.0..=FARTHEST, "the parking time in seconds");
        self.check_parking(entry, lanes?);
        Some(Segment {
            name: entry.name.value.as_str().into(),
            span: entry.name.span,
            path: path?,
            lanes: lanes?,
            length: path?.cells() as u32,
            speed: speed?,
            parking: entry.parking.value,
            stay: stay?,
            from: None,
            to: None,
            is_two_way: false,
            signs: Vec::new(),
            holes: Vec::new(),
            job_sites: Vec::new(),
            barriers: Vec::new(),
            closed: BTreeSet::new(),
        })
    }

    fn path(&mut self, entry: &SegmentEntry) -> Option<Path> {
        let (start, end) = (self.point(&entry.first), self.point(&entry.second));
        let bend = match entry.shape {
            Shape::Straight => Bend::None,
            Shape::Curve => Bend::Right,
        };
        let (start, end) = (start?, end?);
        let path = Path { start, end, bend };
        let name = &entry.name.value;
        let problem = if start == end {
            Diagnostic::error(
                ZERO_LENGTH,
                entry.second.span,
                format!("`{name}` has no length"),
            )
        } else if path.cells() > LONGEST_SEGMENT {
            let message = format!("`{name}` is more than {LONGEST_SEGMENT} cells long");
            Diagnostic::error(OUT_OF_RANGE, entry.second.span, message)
        } else {
            return Some(match entry.direction {
                Direction::Go => path,
                Direction::Back => path.reversed(),
            });
        };
        let problem = problem.here("one end").also(entry.first.span, "the other");
        self.context.accept(Err(problem))
    }

    fn check_parking(&mut self, entry: &SegmentEntry, lanes: u32) {
        let (needed, sides) = match entry.parking.value {
            Parking::None => return,
            Parking::Left | Parking::Right => (2, "one side"),
            Parking::Both => (3, "both sides"),
        };
        if lanes < needed {
            let message = format!("parking on {sides} needs {needed} lanes");
            let problem = Diagnostic::error(PARKING_LANES, entry.parking.span, message).also(
                entry.lanes.span,
                format!("`{}` has {lanes}", entry.name.value),
            );
            self.context.report(problem);
        }
    }

    fn crossing(&mut self, entry: &CrossingEntry) -> Option<Crossing> {
        self.declare(&entry.name);
        let point = self.point(&entry.point);
        let speed = self.speed(entry.speed);
        let delay = self.delay(entry.delay, POTHOLE_DELAY);
        let exit_chance = self.exit_chance(entry);
        Some(Crossing {
            name: entry.name.value.as_str().into(),
            span: entry.name.span,
            point: point?,
            speed: speed?,
            has_lights: entry.has_lights,
            hole: entry.has_hole.then_some(delay?),
            exit_chance: exit_chance?,
            ring: Vec::new(),
        })
    }

    /// A number above 1 is one chance in that many.
    fn exit_chance(&mut self, entry: &CrossingEntry) -> Option<f64> {
        let Number { value, span } = entry.exit;
        if !(value > 0.0 && value <= FARTHEST) {
            let problem = Diagnostic::error(OUT_OF_RANGE, span, "no car could leave this crossing")
                .help("give a chance above 0 and up to 1, or a number N for one chance in N");
            return self.context.accept(Err(problem));
        }
        if let Some(delay) = entry.delay
            && delay.value == 0.0
            && delay.span.end + 1 == span.start
            && value > 1.0
        {
            let message = format!("this is read as a delay of 0 and one chance in {value}");
            let doubt = Diagnostic::warning(DECIMAL_COMMA, delay.span.to(span), message).help(
                "write a fraction with a point; if this is meant, put a space after the comma",
            );
            self.context.report(doubt);
        }
        Some(value.min(1.0 / value))
    }

    fn point(&mut self, point: &Located<[Number; 2]>) -> Option<Point> {
        let [x, y] = point.value.map(|number| {
            let value = self.within(number, -FARTHEST..=FARTHEST, "a coordinate")?;
            Some(value * self.cells_per_unit)
        });
        Some(Point { x: x?, y: y? })
    }

    fn speed(&mut self, speed: Number) -> Option<f64> {
        self.within(speed, 1.0..=FASTEST, "the speed in km/h")
    }

    pub(super) fn delay(&mut self, delay: Option<Number>, default: Delay) -> Option<Delay> {
        let Some(delay) = delay else {
            return Some(default);
        };
        self.whole(delay, 0..=LONGEST_DELAY as u32, "a delay in milliseconds")
    }

    pub(super) fn whole(
        &mut self,
        number: Number,
        range: RangeInclusive<u32>,
        what: &str,
    ) -> Option<u32> {
        if number.value.fract() != 0.0 {
            let message = format!("{what} must be a whole number");
            let problem = Diagnostic::error(OUT_OF_RANGE, number.span, message);
            return self.context.accept(Err(problem));
        }
        let range = f64::from(*range.start())..=f64::from(*range.end());
        self.within(number, range, what).map(|value| value as u32)
    }

    fn within(&mut self, number: Number, range: RangeInclusive<f64>, what: &str) -> Option<f64> {
        if range.contains(&number.value) {
            return Some(number.value);
        }
        let message = format!("{what} must be from {} to {}", range.start(), range.end());
        let problem = Diagnostic::error(OUT_OF_RANGE, number.span, message);
        self.context.accept(Err(problem))
    }
}
