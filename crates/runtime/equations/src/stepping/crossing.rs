//! Finds the first instant of a step at which the signal of a trigger leaves its range.

use smallvec::SmallVec;

use super::Stepper;
use super::signals::extremes;
use crate::algebra::polynomial::{self, NODES};
use crate::integrator::{Field, resolution, smaller};

/// The nodes at which even a stiff state is exact. A crossing seen there needs no confirmation.
const EXACT_NODES: [usize; 3] = [1, 3, 4];

/// The signals of all triggers at one time.
struct Probe {
    time: f64,
    signals: SmallVec<[f64; 8]>,
}

impl Probe {
    fn has_crossed(&self, field: &Field) -> bool {
        let mut pairs = field.group.triggers.iter().zip(&self.signals);
        pairs.any(|(&(trigger, _), &signal)| field.watches[trigger].is_left_by(signal))
    }
}

impl Stepper {
    /// Looks at the part of the step after `from`.
    pub(super) fn find_crossing(&mut self, field: &mut Field, from: f64) {
        self.crossing = None;
        self.crossed.clear();
        if field.group.triggers.is_empty() || self.path.length.is_infinite() {
            return;
        }
        let is_beyond =
            |&node: &usize| self.path.time(NODES[node]) > from && self.has_crossed_at(field, node);
        let mut beyond = EXACT_NODES
            .into_iter()
            .find(is_beyond)
            .map(|node| self.sampled(field, node));
        let until = beyond.as_ref().map_or(self.path.end, |probe| probe.time);
        let turns = self.suspect_turns(field, from, until);
        beyond = turns
            .into_iter()
            .find_map(|turn| self.confirm(field, turn))
            .or(beyond);
        if let Some(beyond) = beyond {
            let last_node = (0..NODES.len()).rfind(|&node| {
                (from..beyond.time).contains(&self.path.time(NODES[node]))
                    && !self.has_crossed_at(field, node)
            });
            let within = match last_node {
                Some(node) => self.sampled(field, node),
                None => self.probe(field, from),
            };
            let found = self.narrow(field, within, beyond);
            for (&(trigger, _), &signal) in field.group.triggers.iter().zip(&found.signals) {
                if field.watches[trigger].is_left_by(signal) {
                    self.crossed.push(trigger);
                }
            }
            self.crossing = Some(found.time);
        }
        field.set_guesses(self.signals.guesses());
        field.machine.evaluator.failures.clear();
    }

    fn has_crossed_at(&self, field: &Field, node: usize) -> bool {
        let mut pairs = field.group.triggers.iter().zip(&self.signals.samples);
        pairs.any(|(&(trigger, _), samples)| field.watches[trigger].is_left_by(samples[node]))
    }

    fn sampled(&self, field: &Field, node: usize) -> Probe {
        let of_triggers = &self.signals.samples[..field.group.triggers.len()];
        Probe {
            time: self.path.time(NODES[node]),
            signals: of_triggers.iter().map(|samples| samples[node]).collect(),
        }
    }

    fn probe(&self, field: &mut Field, time: f64) -> Probe {
        field.set_guesses(self.signals.guesses());
        field.evaluate_on(&self.path, time);
        Probe {
            time,
            signals: field
                .group
                .triggers
                .iter()
                .map(|&(_, signal)| field.machine[signal])
                .collect(),
        }
    }

    /// The signals at a turn, if one is further outside than the errors of the states explain.
    ///
    /// The current of a diode that has just closed starts with no slope, so the least error makes
    /// it dip below zero. Believing that would open the diode again and again.
    fn confirm(&self, field: &mut Field, turn: f64) -> Option<Probe> {
        let probe = Some(self.probe(field, turn)).filter(|probe| probe.has_crossed(field))?;
        let erring = self
            .path
            .values(turn)
            .zip(self.scheme.errors())
            .map(|(value, error)| value + error);
        field.evaluate_at(turn, erring);
        let is_certain =
            field
                .group
                .triggers
                .iter()
                .zip(&probe.signals)
                .any(|(&(trigger, slot), &signal)| {
                    let (watch, doubt) = (
                        &field.watches[trigger],
                        (field.machine[slot] - signal).abs(),
                    );
                    watch.is_left_by(signal - doubt)
                        && watch.is_left_by(signal + doubt)
                        && watch.is_left_by(signal)
                });
        is_certain.then_some(probe)
    }

    /// The times, in order, at which a signal seems to turn round outside its range. It also shows
    /// each watch how far its signal goes before `until`.
    fn suspect_turns(&self, field: &mut Field, from: f64, until: f64) -> SmallVec<[f64; 4]> {
        let (first, last) = (self.path.share(from), self.path.share(until));
        let mut turns: SmallVec<[f64; 4]> = SmallVec::new();
        for (&(trigger, _), samples) in field.group.triggers.iter().zip(&self.signals.samples) {
            let watch = &mut field.watches[trigger];
            for (_, &sample) in NODES
                .iter()
                .zip(samples)
                .filter(|&(&share, _)| self.path.time(share) < until)
            {
                watch.observe(sample);
            }
            let (least, most) = extremes(samples);
            if smaller(least - watch.low, watch.high - most) > most - least {
                continue;
            }
            let quartic = polynomial::through(samples);
            let slope = [
                quartic[1],
                2.0 * quartic[2],
                3.0 * quartic[3],
                4.0 * quartic[4],
            ];
            if slope[0].abs() > slope[1].abs() + slope[2].abs() + slope[3].abs() {
                continue;
            }
            for turn in polynomial::cubic_roots(&slope, last).filter(|&turn| turn > first) {
                let extreme = polynomial::evaluate(&quartic, turn);
                watch.observe(extreme);
                if watch.is_left_by(extreme) {
                    turns.push(self.path.time(turn));
                }
            }
        }
        turns.retain(|&mut turn| from < turn && turn < until);
        turns.sort_by(f64::total_cmp);
        turns
    }

    /// The Illinois method, on whichever signal seems to cross first. It ends just past the edge.
    fn narrow(&self, field: &mut Field, mut within: Probe, mut beyond: Probe) -> Probe {
        let (mut weight, mut last_was_beyond) = (1.0, None);
        for iteration in 0..300 {
            let (width, finest) = (beyond.time - within.time, resolution(beyond.time));
            if width <= finest {
                break;
            }
            let mut share = 1.0;
            for (position, &(trigger, _)) in field.group.triggers.iter().enumerate() {
                let (watch, outside) = (&field.watches[trigger], beyond.signals[position]);
                if watch.is_left_by(outside) {
                    let edge = if outside < watch.low {
                        watch.low
                    } else {
                        watch.high
                    };
                    let (before, after) = (
                        weight * (edge - within.signals[position]).abs(),
                        (outside - edge).abs(),
                    );
                    share = smaller(share, before / (before + after));
                }
            }
            // Rounding can make a signal flat near its edge, and then secants only creep.
            let share = if iteration > 8 && iteration % 2 == 1 {
                0.5
            } else {
                share
            };
            let time = (within.time + share * width)
                .min(beyond.time - 0.5 * finest)
                .max(within.time + 0.5 * finest);
            let probe = self.probe(field, time);
            let is_beyond = probe.has_crossed(field);
            weight = match last_was_beyond.replace(is_beyond) {
                Some(true) if is_beyond => 0.5 * weight,
                Some(false) if !is_beyond => 2.0 * weight,
                _ => 1.0,
            };
            *if is_beyond { &mut beyond } else { &mut within } = probe;
        }
        beyond
    }
}
