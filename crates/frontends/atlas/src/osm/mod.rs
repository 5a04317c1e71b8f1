//! From an OpenStreetMap extract to a plan.

mod map;
mod network;
mod plan;
mod tags;

use std::collections::BTreeMap;
use std::fmt;

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};

use crate::codes::UNUSABLE_MAP;

pub struct Import {
    /// The text of a `.tsc` file.
    pub plan: String,
    pub segments: usize,
    pub crossings: usize,
    pub assumptions: Assumptions,
}

/// What the map did not say, or what a plan cannot. The text follows a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
pub enum Assumption {
    #[strum(to_string = "ways with no usable `lanes`: 1 each way, or 2 on a one-way main road")]
    Lanes,
    #[strum(to_string = "ways with more than 5 lanes one way: cut to 5")]
    TooManyLanes,
    #[strum(to_string = "ways with no usable `maxspeed`: 20 to 110 km/h, by class of road")]
    Speed,
    #[strum(to_string = "ways whose direction changes with the time: taken as two-way")]
    Reversible,
    #[strum(to_string = "ways with nodes outside the extract: cut there")]
    Clipped,
    #[strum(to_string = "service roads, paths and private ways: left out")]
    LeftOut,
    #[strum(to_string = "turn restrictions: ignored, as cars take exits at random")]
    Restriction,
    #[strum(to_string = "very short links and arcs of roundabouts: merged into their crossing")]
    Merged,
    #[strum(to_string = "sharp bends: made crossings, as segments are straight")]
    Bend,
    #[strum(to_string = "open ends, at the map's edge or at dead ends: cars enter and leave there")]
    OpenEnd,
    #[strum(to_string = "crossings with signals: 60 s cycle, shared equally among the approaches")]
    SignalTiming,
    #[strum(to_string = "signals at an open end: left out")]
    StraySignal,
    #[strum(to_string = "stop and give-way signs with no direction: facing the nearer junction")]
    SignDirection,
    #[strum(to_string = "level crossings on a segment of under 3 cells: left out")]
    ShortRailCrossing,
    #[strum(to_string = "railways: a train every 10 minutes, which closes each barrier for 30 s")]
    Timetable,
}

/// How often each assumption was made. Its text has a line for each.
#[derive(Clone, Debug, Default)]
pub struct Assumptions(BTreeMap<Assumption, usize>);

impl Assumptions {
    fn add(&mut self, assumption: Assumption) {
        *self.0.entry(assumption).or_default() += 1;
    }

    pub fn count(&self, assumption: Assumption) -> usize {
        self.0.get(&assumption).copied().unwrap_or_default()
    }
}

impl fmt::Display for Assumptions {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        (self.0.iter()).try_for_each(|(assumption, count)| writeln!(out, "{count:6} {assumption}"))
    }
}

/// Reads an extract in OpenStreetMap's XML form.
pub fn import(context: &mut Context, file: FileId) -> Option<Import> {
    let mut assumptions = Assumptions::default();
    let map = map::read(context, file, &mut assumptions)?;
    let network = network::build(&map, &mut assumptions);
    if network.links.is_empty() {
        let message = "the map has no street that cars may use";
        let problem = Diagnostic::error(UNUSABLE_MAP, Span::new(file, 0..0), message)
            .note("a street is a way with a `highway` tag, whose nodes are in the extract too");
        return context.accept(Err(problem));
    }
    Some(plan::write(&map, &network, assumptions))
}
