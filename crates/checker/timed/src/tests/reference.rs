//! A plain search over single clock values, for networks of two processes.

use rustc_hash::FxHashSet;

use super::sketch::{Arrow, CLOCKS, Claim, Comparison, LARGEST, Place, Sketch, Wire};
use crate::{Direction, Pace, Relation};

/// Ticks in a unit of time: enough to order the fractions of all clocks, with gaps between.
const UNIT: i32 = 2 * (CLOCKS as i32 + 1);
const BEYOND: i32 = (LARGEST + 1) * UNIT;

#[derive(Clone, Copy, PartialEq)]
pub enum Time {
    Integers,
    /// One value stands for each region of Alur and Dill, "A Theory of Timed Automata".
    Regions,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct State {
    locations: [usize; 2],
    clocks: [i32; CLOCKS],
}

pub struct Reference<'a> {
    pub sketch: &'a Sketch,
    pub time: Time,
}

impl State {
    fn meets(&self, comparisons: &[Comparison]) -> bool {
        comparisons
            .iter()
            .all(|&Comparison(clock, relation, bound)| {
                let (value, bound) = (self.clocks[clock], bound * UNIT);
                match relation {
                    Relation::Less => value < bound,
                    Relation::AtMost => value <= bound,
                    Relation::AtLeast => value >= bound,
                    Relation::Greater => value > bound,
                }
            })
    }

    /// Spreads the fractions over the even ticks, in their order.
    fn normal(mut self) -> State {
        let capped = self
            .clocks
            .map(|it| if it > LARGEST * UNIT { BEYOND } else { it });
        self.clocks = capped.map(|value| {
            let rank = (1..=value % UNIT).filter(|tick| capped.iter().any(|it| it % UNIT == *tick));
            value - value % UNIT + 2 * rank.count() as i32
        });
        self
    }
}

impl Reference<'_> {
    fn place(&self, state: &State, process: usize) -> &Place {
        &self.sketch[process][state.locations[process]]
    }

    fn is_allowed(&self, state: &State) -> bool {
        (0..2).all(|process| state.meets(self.place(state, process).invariant.as_slice()))
    }

    fn moves(&self, state: &State) -> Vec<Vec<(usize, &Arrow)>> {
        let enabled = |process| {
            let arrows = self.place(state, process).arrows.iter();
            arrows.filter(|arrow| state.meets(&arrow.guard))
        };
        let mut moves = Vec::new();
        for (process, other) in [(0, 1), (1, 0)] {
            for arrow in enabled(process) {
                let Some((wire, direction)) = arrow.wire else {
                    moves.push(vec![(process, arrow)]);
                    continue;
                };
                if direction == Direction::Send {
                    let before = moves.len();
                    let partners =
                        enabled(other).filter(|it| it.wire == Some((wire, Direction::Receive)));
                    moves.extend(partners.map(|it| vec![(process, arrow), (other, it)]));
                    if wire == Wire::Broadcast && moves.len() == before {
                        moves.push(vec![(process, arrow)]);
                    }
                }
            }
        }
        moves
    }

    fn after_steps(&self, state: &State) -> Vec<State> {
        let is_committed = |process| self.place(state, process).pace == Pace::Committed;
        let mut moves = self.moves(state);
        moves.retain(|it| !(0..2).any(is_committed) || it.iter().any(|it| is_committed(it.0)));
        let taken = moves.into_iter().map(|arrows| {
            let mut next = *state;
            for (process, arrow) in arrows {
                next.locations[process] = arrow.target;
                for &(clock, value) in &arrow.resets {
                    next.clocks[clock] = value * UNIT;
                }
            }
            next.normal()
        });
        taken.filter(|next| self.is_allowed(next)).collect()
    }

    fn after_delay(&self, state: &State) -> Option<State> {
        let is_urgent =
            |arrows: &Vec<(usize, &Arrow)>| matches!(arrows[0].1.wire, Some((Wire::Urgent, _)));
        if (0..2).any(|it| self.place(state, it).pace != Pace::Normal)
            || self.moves(state).iter().any(is_urgent)
        {
            return None;
        }
        let fractions = state
            .clocks
            .iter()
            .filter(|it| **it < BEYOND)
            .map(|it| it % UNIT);
        let ticks = match self.time {
            Time::Integers => UNIT,
            Time::Regions if fractions.clone().any(|it| it == 0) => 1,
            Time::Regions => UNIT - fractions.max().unwrap_or(0),
        };
        let clocks = state.clocks.map(|it| it + ticks);
        Some(State { clocks, ..*state }.normal()).filter(|next| self.is_allowed(next))
    }

    fn successors(&self, state: &State) -> impl Iterator<Item = State> + use<> {
        self.after_steps(state)
            .into_iter()
            .chain(self.after_delay(state))
    }

    pub fn holds(&self, claim: &Claim, state: &State) -> bool {
        match claim {
            Claim::At(process, location) => state.locations[*process] == *location,
            Claim::Clock(comparison) => state.meets(&[*comparison]),
            Claim::Deadlock => {
                let later = self.after_delay(state).filter(|it| it != state);
                self.after_steps(state).is_empty() && later.is_none_or(|it| self.holds(claim, &it))
            }
            Claim::Not(inner) => !self.holds(inner, state),
            Claim::Both(left, right) => self.holds(left, state) && self.holds(right, state),
        }
    }

    pub fn reachable(&self) -> FxHashSet<State> {
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![State::default()]);
        while let Some(state) = waiting.pop() {
            if seen.insert(state) {
                waiting.extend(self.successors(&state));
            }
        }
        seen
    }

    /// Those of the states from which a maximal run keeps the claim true.
    pub fn staying(&self, claim: &Claim, states: &FxHashSet<State>) -> FxHashSet<State> {
        let mut kept = states.clone();
        kept.retain(|state| self.holds(claim, state));
        loop {
            let before = kept.clone();
            kept.retain(|state| {
                let mut successors = self.successors(state).peekable();
                successors.peek().is_none() || successors.any(|it| before.contains(&it))
            });
            if kept.len() == before.len() {
                return kept;
            }
        }
    }
}
