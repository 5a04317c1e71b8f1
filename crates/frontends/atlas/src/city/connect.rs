//! Joins segments to crossings, and looks at the network that they make.

use devsc_diagnostics::Diagnostic;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::check::Checker;
use super::{Cell, City, CrossingId, Path, RingCell, SegmentId};
use crate::codes::*;

/// In a ring of two, the cell ahead would also be the cell behind, which CD++ 4.1 gets wrong.
const SMALLEST_RING: usize = 3;

/// At a two-way street, a car that goes round anticlockwise meets the exit first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Exit,
    Entry,
}

#[derive(Clone, Copy)]
struct Arm {
    bearing: f64,
    role: Role,
    segment: SegmentId,
}

impl Checker<'_, '_> {
    pub(super) fn connect(&mut self) {
        let at = self.crossings_by_point();
        let key = |path: Path| (path.start.key(), path.end.key(), path.bend);
        let segments = &mut self.city.segments;
        let paths: FxHashSet<_> = segments.iter().map(|segment| key(segment.path)).collect();
        let mut arms = vec![Vec::new(); self.city.crossings.len()];
        for (id, segment) in segments.iter_mut_enumerated() {
            let path = segment.path;
            segment.is_two_way = paths.contains(&key(path.reversed()));
            segment.from = at.get(&path.start.key()).copied();
            segment.to = at.get(&path.end.key()).copied();
            for (end, role, outwards) in [
                (segment.from, Role::Exit, path),
                (segment.to, Role::Entry, path.reversed()),
            ] {
                if let Some(crossing) = end {
                    let (bearing, segment) = (outwards.departure(), id);
                    arms[crossing.index()].push(Arm {
                        bearing,
                        role,
                        segment,
                    });
                }
            }
        }
        let faulty: FxHashSet<_> = self.faulty_ends.iter().map(|end| end.key()).collect();
        for (id, mut arms) in self.city.crossings.indices().zip(arms) {
            let point = self.city.crossings[id].point.key();
            if at[&point] == id && !faulty.contains(&point) {
                self.context.accept(check_arms(&self.city, id, &arms));
            }
            arms.sort_by(|a, b| a.bearing.total_cmp(&b.bearing).then(a.role.cmp(&b.role)));
            self.city.crossings[id].ring = ring(&self.city, &arms);
        }
    }

    fn crossings_by_point(&mut self) -> FxHashMap<(u64, u64), CrossingId> {
        let mut at = FxHashMap::default();
        for (id, crossing) in self.city.crossings.iter_enumerated() {
            let first = *at.entry(crossing.point.key()).or_insert(id);
            if first != id {
                let other = &self.city.crossings[first];
                let message = format!(
                    "`{}` lies at the same point as `{}`",
                    crossing.name, other.name
                );
                let problem = Diagnostic::error(SHARED_POINT, crossing.span, message);
                self.context
                    .report(problem.also(other.span, "the other crossing"));
            }
        }
        at
    }

    /// Warns of what is valid, but seldom meant.
    pub(super) fn review_connections(&mut self) {
        self.city.traps = traps(&self.city);
        let (city, diagnostics) = (&self.city, &mut self.context.diagnostics);
        diagnostics.extend(missing_crossings(city));
        if let Some(first) = city.segments.first()
            && city.segments.iter().all(|segment| segment.from.is_some())
        {
            let doubt = Diagnostic::warning(NO_ENTRY, first.span, "no car can enter the plan");
            diagnostics.push(doubt.note("cars enter where a segment starts with no crossing"));
        }
        for trap in &city.traps {
            let message = format!("no segment leads out of {}", city.list_crossings(trap));
            let doubt = Diagnostic::warning(NO_WAY_OUT, city.crossings[trap[0]].span, message);
            diagnostics.push(doubt.note("cars that come here stay, until it ends in gridlock"));
        }
    }
}

impl City {
    /// The crossings by name, for a message.
    pub(crate) fn list_crossings(&self, ids: &[CrossingId]) -> String {
        const MOST_NAMED: usize = 8;
        let named = ids.iter().take(MOST_NAMED);
        let mut names: Vec<String> = named
            .map(|&id| self.crossings[id].name.to_string())
            .collect();
        if ids.len() > MOST_NAMED {
            names.push(format!("{} more", ids.len() - MOST_NAMED));
        }
        let last = names.pop().unwrap_or_default();
        format!("the crossings {} and {last}", names.join(", "))
    }
}

fn check_arms(city: &City, id: CrossingId, arms: &[Arm]) -> Result<(), Diagnostic> {
    let crossing = &city.crossings[id];
    let error = |fault: &str| {
        let message = format!("no segment {fault} `{}`", crossing.name);
        Diagnostic::error(UNCONNECTED_CROSSING, crossing.span, message)
    };
    let Some(first) = arms.first() else {
        return Err(error("reaches").note("a crossing must lie on the ends of its segments"));
    };
    if arms.iter().any(|arm| arm.role != first.role) {
        return Ok(());
    }
    let (fault, label) = match first.role {
        Role::Exit => ("enters", "this one leaves it"),
        Role::Entry => ("leaves", "this one enters it"),
    };
    let spans = arms.iter().map(|arm| city.segments[arm.segment].span);
    Err(spans.fold(error(fault), |problem, span| problem.also(span, label)))
}

/// A cell for each lane. Anticlockwise, an exit's lanes come from the right, an entry's from the left.
fn ring(city: &City, arms: &[Arm]) -> Vec<RingCell> {
    let mut cells = Vec::new();
    for arm in arms {
        let segment = &city.segments[arm.segment];
        for step in 0..segment.lanes {
            let reversed = segment.lanes - 1 - step;
            let (row, column, cell) = match arm.role {
                Role::Exit => (reversed, 0, RingCell::Exit(arm.segment, reversed)),
                Role::Entry => (
                    step,
                    segment.last_column(),
                    RingCell::Entry(arm.segment, step),
                ),
            };
            let is_closed = segment.closed.contains(&Cell { row, column });
            cells.push(if is_closed { RingCell::Plain } else { cell });
        }
    }
    cells.resize(cells.len().max(SMALLEST_RING), RingCell::Plain);
    cells
}

/// The open end of a two-way street is no such place.
fn missing_crossings(city: &City) -> Vec<Diagnostic> {
    let mut starts: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for segment in city
        .segments
        .iter()
        .filter(|segment| segment.from.is_none())
    {
        starts
            .entry(segment.path.start.key())
            .or_default()
            .push(segment);
    }
    let mut doubts = Vec::new();
    for ending in city.segments.iter().filter(|segment| segment.to.is_none()) {
        let point = ending.path.end.key();
        let mut onward = starts.get(&point).into_iter().flatten();
        if let Some(next) = onward.find(|next| next.path.end != ending.path.start) {
            let message = format!("`{}` meets `{}` with no crossing", ending.name, next.name);
            let doubt = Diagnostic::warning(MISSING_CROSSING, ending.span, message)
                .here("cars leave the plan at its end")
                .also(next.span, "new cars enter at its start");
            doubts.push(doubt);
            starts.remove(&point);
        }
    }
    doubts
}

fn traps(city: &City) -> Vec<Vec<CrossingId>> {
    let links = city.segments.iter();
    let links = links.filter_map(|segment| Some((segment.from?.raw(), segment.to?.raw())));
    let graph: DiGraph<(), ()> = DiGraph::from_edges(links);
    let crossing = |node: NodeIndex| CrossingId::new(node.index());
    let mut traps = Vec::new();
    for group in kosaraju_scc(&graph) {
        let mut group: Vec<CrossingId> = group.into_iter().map(crossing).collect();
        group.sort_unstable();
        let leads_out = |cell: &RingCell| match cell {
            RingCell::Exit(segment, _) => {
                (city.segments[*segment].to).is_none_or(|to| group.binary_search(&to).is_err())
            }
            _ => false,
        };
        if !(group.iter()).any(|&id| city.crossings[id].ring.iter().any(leads_out)) {
            traps.push(group);
        }
    }
    traps.sort();
    traps
}
