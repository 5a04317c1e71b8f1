//! From ways to junctions on the grid of cells, and straight links between them.

use index_vec::IndexVec;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::map::{Map, NodeId};
use super::tags::Profile;
use super::{Assumption, Assumptions};
use crate::city::Point;

index_vec::define_index_type! { pub struct JunctionId = u32; }

// Lengths are in cells.
/// Junctions that a shorter link joins are one crossing.
const SHORTEST_LINK: f64 = 2.0;
/// A roundabout whose arcs are shorter is one crossing, which is a ring anyway.
const LONGEST_ARC: f64 = 10.0;
/// A signal this near to a junction belongs to it.
const SIGNAL_REACH: f64 = 5.5;
/// A link is not split at a bend if it is shorter.
const SHORTEST_BEND: f64 = 6.0;
/// A link is split if a straight line would keep less of its length.
const STRAIGHTNESS: f64 = 0.8;

pub struct Network {
    pub junctions: IndexVec<JunctionId, Junction>,
    pub links: Vec<Link>,
}

pub struct Junction {
    /// Whole cells. No two junctions have the same.
    pub point: Point,
    pub has_signal: bool,
}

pub struct Link {
    pub ends: [JunctionId; 2],
    pub stretch: Stretch,
}

/// A run of nodes with one profile, and no side street.
#[derive(Clone)]
pub struct Stretch {
    pub street: usize,
    pub profile: Profile,
    pub stations: Vec<Station>,
}

#[derive(Clone, Copy)]
pub struct Station {
    pub node: NodeId,
    /// The distance along the stretch, from any fixed place.
    pub distance: f64,
    /// Whether the stretch runs in the order of the way here.
    pub is_forward: bool,
}

impl Stretch {
    fn ends(&self) -> [Station; 2] {
        [self.stations[0], self.stations[self.stations.len() - 1]]
    }

    fn length(&self) -> f64 {
        let [first, last] = self.ends();
        last.distance - first.distance
    }

    /// How far along a station lies, from 0 to 1.
    pub fn fraction(&self, station: &Station) -> f64 {
        (station.distance - self.stations[0].distance) / self.length().max(1e-9)
    }

    /// Keeps the part up to the station at `position`, and gives the part from it on.
    fn split(&mut self, position: usize) -> Stretch {
        let stations = self.stations[position..].to_vec();
        self.stations.truncate(position + 1);
        Stretch { stations, ..*self }
    }
}

/// A piece of a street, seen from one of its two nodes.
#[derive(Clone, Copy)]
struct Step {
    edge: usize,
    to: NodeId,
    street: usize,
    is_forward: bool,
}

struct Builder<'a> {
    map: &'a Map,
    steps: IndexVec<NodeId, Vec<Step>>,
    /// Nodes in one set are one junction.
    sets: UnionFind<usize>,
    signals: Vec<NodeId>,
}

pub fn build(map: &Map, assumptions: &mut Assumptions) -> Network {
    let mut builder = Builder::new(map);
    let stretches = builder.stretches();
    let stretches = builder.place_signals(stretches);
    let stretches = builder.merge_short(stretches, assumptions);
    let stretches = builder.straighten(stretches, assumptions);
    builder.finish(stretches)
}

impl<'a> Builder<'a> {
    fn new(map: &'a Map) -> Builder<'a> {
        let mut steps: IndexVec<NodeId, Vec<Step>> = map.nodes.iter().map(|_| Vec::new()).collect();
        let streets = map.streets.iter().enumerate();
        let edges =
            streets.flat_map(|(at, street)| street.nodes.windows(2).map(move |pair| (at, pair)));
        for (edge, (street, pair)) in edges.enumerate() {
            for (from, to, is_forward) in [(pair[0], pair[1], true), (pair[1], pair[0], false)] {
                steps[from].push(Step {
                    edge,
                    to,
                    street,
                    is_forward,
                });
            }
        }
        Builder {
            map,
            steps,
            sets: UnionFind::new(map.nodes.len()),
            signals: Vec::new(),
        }
    }

    fn point(&self, node: NodeId) -> Point {
        self.map.nodes[node].point
    }

    fn profile(&self, step: Step) -> Profile {
        let profile = self.map.streets[step.street].profile;
        if step.is_forward {
            profile
        } else {
            profile.reversed()
        }
    }

    /// The two steps from a node that a street just passes through, unchanged.
    fn passage(&self, node: NodeId) -> Option<[Step; 2]> {
        let [a, b] = self.steps[node][..] else {
            return None;
        };
        (self.profile(a).reversed() == self.profile(b)).then_some([a, b])
    }

    fn stretches(&self) -> Vec<Stretch> {
        let mut walked = FxHashSet::default();
        let mut stretches = Vec::new();
        let nodes = self
            .map
            .streets
            .iter()
            .flat_map(|street| street.nodes.iter().copied());
        // What is left after the walks from junctions is loops that meet nothing.
        let junctions = nodes.clone().filter(|&node| self.passage(node).is_none());
        for start in junctions.chain(nodes) {
            for &step in &self.steps[start] {
                if !walked.contains(&step.edge) {
                    stretches.push(self.walk(start, step, &mut walked));
                }
            }
        }
        stretches
    }

    fn walk(&self, start: NodeId, first: Step, walked: &mut FxHashSet<usize>) -> Stretch {
        let mut station = Station {
            node: start,
            distance: 0.0,
            is_forward: first.is_forward,
        };
        let mut stations = vec![station];
        let mut next = Some(first);
        while let Some(step) = next {
            walked.insert(step.edge);
            station = Station {
                node: step.to,
                distance: station.distance + self.point(station.node).distance(self.point(step.to)),
                is_forward: step.is_forward,
            };
            stations.push(station);
            let mut onward = self.passage(step.to).into_iter().flatten();
            next = onward.find(|step| !walked.contains(&step.edge));
        }
        let (street, profile) = (first.street, self.profile(first));
        Stretch {
            street,
            profile,
            stations,
        }
    }

    /// Gives each signal to a junction near it, or else makes a junction of it.
    fn place_signals(&mut self, stretches: Vec<Stretch>) -> Vec<Stretch> {
        let mut placed = Vec::new();
        for mut stretch in stretches {
            let ends = stretch.ends();
            let mut later = Vec::new();
            for position in (0..stretch.stations.len()).rev() {
                let station = stretch.stations[position];
                if !self.map.nodes[station.node].furniture.has_signal {
                    continue;
                }
                let gap = |end: &Station| (end.distance - station.distance).abs();
                let owner = (ends.iter())
                    .filter(|end| self.steps[end.node].len() > 2 && gap(end) <= SIGNAL_REACH)
                    .min_by(|a, b| gap(a).total_cmp(&gap(b)));
                self.signals.push(owner.unwrap_or(&station).node);
                if owner.is_none() && position > 0 && position + 1 < stretch.stations.len() {
                    later.push(stretch.split(position));
                }
            }
            placed.push(stretch);
            placed.extend(later.into_iter().rev());
        }
        placed
    }

    fn merge_short(
        &mut self,
        mut stretches: Vec<Stretch>,
        assumptions: &mut Assumptions,
    ) -> Vec<Stretch> {
        stretches.retain(|stretch| {
            let is_arc = stretch.profile.is_roundabout;
            let is_kept = stretch.length() >= if is_arc { LONGEST_ARC } else { SHORTEST_LINK };
            if !is_kept {
                let [first, last] = stretch.ends().map(|end| end.node.index());
                self.sets.union(first, last);
                assumptions.add(Assumption::Merged);
            }
            is_kept
        });
        stretches
    }

    fn straighten(&self, mut waiting: Vec<Stretch>, assumptions: &mut Assumptions) -> Vec<Stretch> {
        let mut straight = Vec::new();
        waiting.reverse();
        while let Some(mut stretch) = waiting.pop() {
            let [first, last] = stretch.ends().map(|end| end.node);
            let is_loop = self.sets.equiv(first.index(), last.index());
            let (start, end) = (self.point(first), self.point(last));
            let is_bent = is_loop || start.distance(end) < STRAIGHTNESS * stretch.length();
            let detour = |&position: &usize| {
                let point = self.point(stretch.stations[position].node);
                start.distance(point) + point.distance(end)
            };
            let inner = 1..stretch.stations.len() - 1;
            let corner = (is_bent && stretch.length() >= SHORTEST_BEND)
                .then(|| inner.max_by(|a, b| detour(a).total_cmp(&detour(b))));
            match corner.flatten() {
                Some(corner) => {
                    assumptions.add(Assumption::Bend);
                    let later = stretch.split(corner);
                    waiting.extend([later, stretch]);
                }
                None if is_loop => assumptions.add(Assumption::Merged),
                None => straight.push(stretch),
            }
        }
        straight
    }

    fn finish(self, stretches: Vec<Stretch>) -> Network {
        let mut by_set: FxHashMap<usize, JunctionId> = FxHashMap::default();
        let mut members: IndexVec<JunctionId, Vec<Point>> = IndexVec::new();
        let mut links = Vec::new();
        for stretch in stretches {
            let ends = stretch.ends().map(|end| {
                let set = self.sets.find(end.node.index());
                let id = *by_set
                    .entry(set)
                    .or_insert_with(|| members.push(Vec::new()));
                members[id].push(self.point(end.node));
                id
            });
            links.push(Link { ends, stretch });
        }
        let mut taken = FxHashSet::default();
        let place = |points: &Vec<Point>| {
            let mean = |axis: fn(&Point) -> f64| {
                (points.iter().map(axis).sum::<f64>() / points.len() as f64).round()
            };
            let mut point = Point {
                x: mean(|point| point.x),
                y: mean(|point| point.y),
            };
            // Junctions above each other, as at a bridge, must not meet in the plan.
            while !taken.insert(point.key()) {
                point.x += 1.0;
            }
            Junction {
                point,
                has_signal: false,
            }
        };
        let mut junctions: IndexVec<JunctionId, Junction> = members.iter().map(place).collect();
        for node in &self.signals {
            if let Some(&id) = by_set.get(&self.sets.find(node.index())) {
                junctions[id].has_signal = true;
            }
        }
        Network { junctions, links }
    }
}
