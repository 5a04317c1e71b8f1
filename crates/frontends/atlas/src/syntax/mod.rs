//! A plan as it is written, and its parser.

mod lexer;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar
);

use devsc_diagnostics::{Context, FileId, Span, syntax_error};

#[derive(Clone, Copy, Debug)]
pub struct Located<T> {
    pub value: T,
    pub span: Span,
}

pub type Number = Located<f64>;
pub type Pair = [Number; 2];

#[derive(Debug, Default)]
pub struct Plan {
    pub segments: Vec<SegmentEntry>,
    pub crossings: Vec<CrossingEntry>,
    pub railways: Vec<RailwayEntry>,
    pub job_sites: Vec<JobSiteEntry>,
    pub holes: Vec<HoleEntry>,
    pub signs: Vec<SignEntry>,
}

#[derive(Debug)]
pub struct SegmentEntry {
    pub name: Located<String>,
    pub first: Located<Pair>,
    pub second: Located<Pair>,
    pub lanes: Number,
    pub shape: Shape,
    pub direction: Direction,
    pub speed: Number,
    pub stay: Number,
    pub parking: Located<Parking>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Straight,
    Curve,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Go,
    Back,
}

/// The sides of a segment, seen in the direction of travel, on which cars may park.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parking {
    None,
    Left,
    Right,
    Both,
}

#[derive(Debug)]
pub struct CrossingEntry {
    pub name: Located<String>,
    pub point: Located<Pair>,
    pub speed: Number,
    pub has_lights: bool,
    pub has_hole: bool,
    pub delay: Option<Number>,
    pub exit: Number,
}

/// A distance along a segment.
#[derive(Debug)]
pub struct Place {
    pub segment: Located<String>,
    pub distance: Number,
}

#[derive(Debug)]
pub struct RailwayEntry {
    pub name: Located<String>,
    pub places: Vec<Place>,
    pub delay: Option<Number>,
}

#[derive(Debug)]
pub struct JobSiteEntry {
    pub place: Place,
    pub first_lane: Number,
    pub lanes: Number,
    pub delay: Option<Number>,
}

#[derive(Debug)]
pub struct HoleEntry {
    pub place: Place,
    pub lane: Number,
    pub delay: Option<Number>,
}

#[derive(Debug)]
pub struct SignEntry {
    pub place: Place,
    pub kind: SignKind,
    pub delay: Option<Number>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum SignKind {
    Stop,
    School,
    #[strum(to_string = "pedestrian crossing")]
    PedestrianCrossing,
    Sawhorse,
    Depression,
    Intersection,
    Saw,
}

impl Plan {
    fn append(&mut self, mut other: Plan) {
        self.segments.append(&mut other.segments);
        self.crossings.append(&mut other.crossings);
        self.railways.append(&mut other.railways);
        self.job_sites.append(&mut other.job_sites);
        self.holes.append(&mut other.holes);
        self.signs.append(&mut other.signs);
    }
}

/// Reads the files as one plan. It gives `None` once every syntax error is reported.
pub fn parse(context: &mut Context, files: &[FileId]) -> Option<Plan> {
    let errors_before = context.diagnostics.error_count();
    let mut plan = Plan::default();
    for &file in files {
        let text = context.text(file);
        let mut recovered = Vec::new();
        let result = grammar::PlanParser::new().parse(file, &mut recovered, lexer::tokens(&text));
        let mut errors: Vec<_> = recovered.into_iter().map(|found| found.error).collect();
        match result {
            Ok(part) => plan.append(part),
            Err(error) => errors.push(error),
        }
        let mut problems: Vec<_> = errors
            .into_iter()
            .map(|error| syntax_error(file, &text, error))
            .collect();
        // What follows an error on its line is mostly the same entry, read out of step.
        problems.dedup_by(|later, earlier| {
            let between = earlier.labels[0].span.to(later.labels[0].span);
            !text[between.range()].contains('\n')
        });
        context.diagnostics.extend(problems);
    }
    (context.diagnostics.error_count() == errors_before).then_some(plan)
}
