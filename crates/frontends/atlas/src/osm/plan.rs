//! Writes the network of a map as a plan.

use std::collections::{BTreeMap, BTreeSet};

use devsc_ir::Name;
use index_vec::IndexVec;
use petgraph::unionfind::UnionFind;

use super::map::{Map, NodeId};
use super::network::{JunctionId, Link, Network, Station};
use super::tags::{Carriageway, Facing};
use super::{Assumption, Assumptions, Import};
use crate::city::{Bend, Path, Point, SignKind};

/// The speed limit on a ring, unless all its streets are slower.
const RING_SPEED: u32 = 40;
const LONGEST_NAME: usize = 24;

/// One direction of a link.
struct Segment<'a> {
    name: Name,
    link: &'a Link,
    carriageway: Carriageway,
    is_forward: bool,
    cells: u32,
}

#[derive(Clone, Default)]
struct Arms {
    links: usize,
    entries: usize,
    exits: usize,
    fastest: u32,
}

struct Writer<'a> {
    map: &'a Map,
    network: &'a Network,
    segments: Vec<Segment<'a>>,
    assumptions: Assumptions,
}

pub fn write(map: &Map, network: &Network, assumptions: Assumptions) -> Import {
    let mut writer = Writer {
        map,
        network,
        segments: segments(map, network),
        assumptions,
    };
    let sections = [
        ("segments", writer.segment_lines()),
        ("crossings", writer.crossing_lines()),
        ("railnets", writer.railway_lines()),
        ("ctrElements", writer.sign_lines()),
    ];
    let mut plan = String::from(
        "% Made from map data of the OpenStreetMap contributors, under the Open Database License.\n\
         % What had to be assumed:\n",
    );
    plan.extend(
        writer
            .assumptions
            .to_string()
            .lines()
            .map(|line| format!("%{line}\n")),
    );
    for (kind, lines) in sections.iter().filter(|(_, lines)| !lines.is_empty()) {
        plan += &format!("\nbegin {kind}\n  {}\nend {kind}\n", lines.join("\n  "));
    }
    Import {
        plan,
        segments: sections[0].1.len(),
        crossings: sections[1].1.len(),
        assumptions: writer.assumptions,
    }
}

fn segments<'a>(map: &Map, network: &'a Network) -> Vec<Segment<'a>> {
    let mut counts: BTreeMap<String, u32> = BTreeMap::new();
    let mut segments = Vec::new();
    for link in &network.links {
        let stem = identifier(&map.streets[link.stretch.street].name);
        let [start, end] = link.ends.map(|end| network.junctions[end].point);
        let cells = Path {
            start,
            end,
            bend: Bend::None,
        }
        .cells() as u32;
        let profile = link.stretch.profile;
        for (carriageway, is_forward) in [(profile.forward, true), (profile.backward, false)] {
            let Some(carriageway) = carriageway else {
                continue;
            };
            let count = counts.entry(stem.to_lowercase()).or_default();
            *count += 1;
            let name = format!("{stem}_{count}").into();
            segments.push(Segment {
                name,
                link,
                carriageway,
                is_forward,
                cells,
            });
        }
    }
    segments
}

/// The Latin letters and the digits of a name: `Elgin Street` gives `ElginStreet`.
fn identifier(name: &str) -> String {
    let is_kept =
        |letter: &char| letter.is_alphanumeric() && matches!(letter, '0'..='z' | 'À'..='ɏ');
    let kept: String = name.chars().filter(is_kept).take(LONGEST_NAME).collect();
    if kept.starts_with(char::is_alphabetic) {
        kept
    } else {
        format!("S{kept}")
    }
}

fn show(point: Point) -> String {
    format!("({},{})", point.x + 0.0, point.y + 0.0)
}

impl Segment<'_> {
    /// The stations that a car reaches here, each with its column. The first belongs to the
    /// segment before.
    fn stations(&self) -> impl Iterator<Item = (&Station, u32)> {
        let stretch = &self.link.stretch;
        let all = &stretch.stations;
        let reached = if self.is_forward {
            &all[1..]
        } else {
            &all[..all.len() - 1]
        };
        reached.iter().map(|station| {
            let column = (self.progress(station) * f64::from(self.cells)).round() as u32;
            (station, column.min(self.cells - 1))
        })
    }

    fn progress(&self, station: &Station) -> f64 {
        let fraction = self.link.stretch.fraction(station);
        if self.is_forward {
            fraction
        } else {
            1.0 - fraction
        }
    }
}

impl Writer<'_> {
    fn segment_lines(&self) -> Vec<String> {
        let line = |segment: &Segment| {
            let [first, second] = segment
                .link
                .ends
                .map(|end| show(self.network.junctions[end].point));
            let (name, Carriageway { lanes, speed }) = (&segment.name, segment.carriageway);
            let direction = if segment.is_forward { "go" } else { "back" };
            format!(
                "{name} = {first}, {second}, {lanes}, straight, {direction}, {speed}, 0, parkNone"
            )
        };
        self.segments.iter().map(line).collect()
    }

    fn arms(&self) -> IndexVec<JunctionId, Arms> {
        let mut arms = index_vec::index_vec![Arms::default(); self.network.junctions.len()];
        for end in self.network.links.iter().flat_map(|link| link.ends) {
            arms[end].links += 1;
        }
        for segment in &self.segments {
            let mut ends = segment.link.ends;
            if !segment.is_forward {
                ends.reverse();
            }
            arms[ends[0]].exits += 1;
            arms[ends[1]].entries += 1;
            for end in ends {
                arms[end].fastest = arms[end].fastest.max(segment.carriageway.speed);
            }
        }
        arms
    }

    fn crossing_lines(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for (junction, arms) in self.network.junctions.iter().zip(self.arms()) {
            if arms.links == 1 || arms.entries == 0 || arms.exits == 0 {
                self.assumptions.add(Assumption::OpenEnd);
                if junction.has_signal {
                    self.assumptions.add(Assumption::StraySignal);
                }
                continue;
            }
            let light = if junction.has_signal {
                self.assumptions.add(Assumption::SignalTiming);
                "withTL"
            } else {
                "withoutTL"
            };
            // Where a street just goes on, cars keep their speed and take the first exit.
            let (speed, exit_chance) = match (arms.links, arms.exits) {
                (2, _) => (arms.fastest, 1.0),
                (_, 1) => (arms.fastest.min(RING_SPEED), 1.0),
                _ => (arms.fastest.min(RING_SPEED), 0.5),
            };
            let (number, point) = (lines.len() + 1, show(junction.point));
            lines.push(format!(
                "C{number} = {point}, {speed}, {light}, withoutHole, {exit_chance}"
            ));
        }
        lines
    }

    fn sign_lines(&mut self) -> Vec<String> {
        let mut signs: BTreeSet<(usize, u32, SignKind)> = BTreeSet::new();
        let mut guessed = BTreeSet::new();
        for (position, segment) in self.segments.iter().enumerate() {
            let profile = segment.link.stretch.profile;
            let is_two_way = profile.forward.is_some() && profile.backward.is_some();
            for (station, column) in segment.stations() {
                let furniture = self.map.nodes[station.node].furniture;
                let Some(kind) = furniture.sign else {
                    continue;
                };
                let applies = match furniture.facing {
                    Some(Facing::Both) => true,
                    Some(facing) => {
                        (facing == Facing::Forward) == (station.is_forward == segment.is_forward)
                    }
                    None if is_two_way => {
                        guessed.insert(station.node);
                        segment.progress(station) >= 0.5
                    }
                    None => true,
                };
                signs.extend(applies.then_some((position, column, kind)));
            }
        }
        for _ in guessed {
            self.assumptions.add(Assumption::SignDirection);
        }
        let line = |(position, column, kind): (usize, u32, SignKind)| {
            format!("in {} : {kind}, {column}", self.segments[position].name)
        };
        signs.into_iter().map(line).collect()
    }

    fn railway_lines(&mut self) -> Vec<String> {
        let mut lines_of_track = UnionFind::new(self.map.nodes.len());
        for pair in self.map.tracks.iter().flat_map(|track| track.windows(2)) {
            lines_of_track.union(pair[0].index(), pair[1].index());
        }
        let mut railways: BTreeMap<usize, Vec<(NodeId, String)>> = BTreeMap::new();
        let mut taken = BTreeSet::new();
        for segment in &self.segments {
            for (station, column) in segment.stations() {
                if !self.map.nodes[station.node].furniture.has_rails {
                    continue;
                }
                if segment.cells < 3 {
                    self.assumptions.add(Assumption::ShortRailCrossing);
                    continue;
                }
                let place = format!("({},{})", segment.name, column.clamp(1, segment.cells - 2));
                if taken.insert(place.clone()) {
                    let railway = railways.entry(lines_of_track.find(station.node.index()));
                    railway.or_default().push((station.node, place));
                }
            }
        }
        let mut lines = Vec::new();
        for mut places in railways.into_values() {
            self.assumptions.add(Assumption::Timetable);
            // The first round finds an end of the line, and the second starts from it.
            for _ in 0..2 {
                let origin = self.map.nodes[places[places.len() - 1].0].point;
                let gap = |node: NodeId| origin.distance(self.map.nodes[node].point);
                places.sort_by(|a, b| gap(a.0).total_cmp(&gap(b.0)));
            }
            let places: Vec<String> = places.into_iter().map(|(_, place)| place).collect();
            lines.push(format!("Rail{} = {}", lines.len() + 1, places.join(" ")));
        }
        lines
    }
}
