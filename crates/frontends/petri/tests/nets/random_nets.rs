//! Both forms of random nets, held to each other and to the firing rule.

use std::collections::{HashSet, VecDeque};

use devsc_ir::Time;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{RUN, Run, Step, compile};

const PLACES: usize = 4;
const MOST_STEPS: usize = 20;

#[derive(Clone, Debug)]
struct Place {
    tokens: i64,
    stamp: Option<i64>,
    capacity: Option<i64>,
}

#[derive(Clone, Debug)]
struct Transition {
    take: [i64; PLACES],
    give: [i64; PLACES],
    test: [i64; PLACES],
    /// 0 is no arc.
    inhibit: [i64; PLACES],
    /// `None` is a random delay.
    delay: Option<i64>,
    hold: i64,
    priority: i64,
    weight: i64,
}

#[derive(Clone, Debug)]
struct Net {
    places: Vec<Place>,
    transitions: Vec<Transition>,
}

fn nets() -> impl Strategy<Value = Net> {
    let arcs = |chance: f64| {
        prop::array::uniform4(
            prop::option::weighted(chance, 1..3_i64).prop_map(|it| it.unwrap_or(0)),
        )
    };
    let sometimes = |chance: f64, most: i64| prop::option::weighted(chance, 1..=most);
    let place =
        (0..4_i64, sometimes(0.2, 4), sometimes(0.3, 2)).prop_map(|(tokens, stamp, room)| Place {
            tokens,
            stamp,
            capacity: room.map(|room| tokens + room),
        });
    let timing = (
        prop::option::weighted(0.7, 0..3_i64),
        sometimes(0.2, 2),
        0..2_i64,
        1..3_i64,
    );
    let transition = (
        0..PLACES,
        arcs(0.15),
        arcs(0.4),
        arcs(0.1),
        arcs(0.1),
        timing,
    )
        .prop_map(
            |(first, mut take, give, test, inhibit, (delay, hold, priority, weight))| {
                take[first] = take[first].max(1);
                Transition {
                    take,
                    give,
                    test,
                    inhibit,
                    delay,
                    hold: hold.unwrap_or(0),
                    priority,
                    weight,
                }
            },
        );
    (
        prop::collection::vec(place, PLACES),
        prop::collection::vec(transition, 2..7),
    )
        .prop_map(|(places, transitions)| Net {
            places,
            transitions,
        })
}

impl Net {
    fn text(&self) -> String {
        let mut text = "output p0, p1, t0\n".to_owned();
        for (id, place) in self.places.iter().enumerate() {
            let stamp = place
                .stamp
                .map_or(String::new(), |time| format!("at {time}"));
            let capacity = place
                .capacity
                .map_or(String::new(), |count| format!("capacity {count}"));
            text += &format!("place p{id} = {} {stamp} {capacity}\n", place.tokens);
        }
        for (id, it) in self.transitions.iter().enumerate() {
            let arcs = |mark: &str, weights: [i64; PLACES]| -> Vec<String> {
                (0..PLACES)
                    .filter(|&place| weights[place] > 0)
                    .map(|place| format!("{mark}{}*p{place}", weights[place]))
                    .collect()
            };
            let inputs = [arcs("", it.take), arcs("?", it.test), arcs("!", it.inhibit)]
                .concat()
                .join(", ");
            let delay = it
                .delay
                .map_or("normal(1, 1)".to_owned(), |delay| delay.to_string());
            let options = format!(
                "after {delay} hold {} priority {} weight {}",
                it.hold, it.priority, it.weight
            );
            text += &format!(
                "transition t{id}: {inputs} -> {} {options}\n",
                arcs("", it.give).join(", ")
            );
        }
        text
    }

    /// `all` also counts the tokens that are not yet usable.
    fn enables(&self, it: &Transition, usable: &[i64], all: &[i64]) -> bool {
        (0..PLACES).all(|place| {
            usable[place] >= it.take[place].max(it.test[place])
                && (it.inhibit[place] == 0 || usable[place] < it.inhibit[place])
                && self.places[place]
                    .capacity
                    .is_none_or(|most| all[place] + it.give[place] - it.take[place] <= most)
        })
    }

    fn initial(&self) -> Vec<i64> {
        self.places
            .iter()
            .map(|place| place.tokens + i64::from(place.stamp.is_some()))
            .collect()
    }

    fn reachable_within(&self, firings: usize) -> HashSet<Vec<i64>> {
        let (mut found, mut queue) = (
            HashSet::from([self.initial()]),
            VecDeque::from([(self.initial(), 0)]),
        );
        while let Some((marking, depth)) = queue.pop_front().filter(|(_, depth)| *depth < firings) {
            for it in self
                .transitions
                .iter()
                .filter(|it| self.enables(it, &marking, &marking))
            {
                let next: Vec<i64> = (0..PLACES)
                    .map(|place| marking[place] + it.give[place] - it.take[place])
                    .collect();
                if found.insert(next.clone()) {
                    queue.push_back((next, depth + 1));
                }
            }
        }
        found
    }
}

/// Follows a trace, and checks each step against the timed firing rule.
struct Referee<'a> {
    net: &'a Net,
    usable: Vec<i64>,
    all: Vec<i64>,
    stamps: Vec<(Time, usize, i64)>,
    enabled_since: Vec<Option<Time>>,
}

impl Referee<'_> {
    fn start(net: &Net) -> Referee<'_> {
        let stamps = net
            .places
            .iter()
            .enumerate()
            .filter_map(|(id, it)| Some((Time::from_whole_seconds(it.stamp?), id, 1)));
        let mut referee = Referee {
            net,
            usable: net.places.iter().map(|place| place.tokens).collect(),
            all: net.initial(),
            stamps: stamps.collect(),
            enabled_since: vec![None; net.transitions.len()],
        };
        referee.update(Some(Time::ZERO));
        referee
    }

    fn update(&mut self, start: Option<Time>) {
        for (it, since) in self.net.transitions.iter().zip(&mut self.enabled_since) {
            *since = since
                .or(start)
                .filter(|_| self.net.enables(it, &self.usable, &self.all));
        }
    }

    fn due(&self, transition: usize) -> Option<Time> {
        Some(
            self.enabled_since[transition]?
                + Time::from_whole_seconds(self.net.transitions[transition].delay?),
        )
    }

    fn assert_nothing_before(&self, time: Time) {
        let delays = (0..self.enabled_since.len()).filter_map(|transition| self.due(transition));
        assert!(
            delays
                .chain(self.stamps.iter().map(|stamp| stamp.0))
                .all(|due| due >= time),
            "something is overdue at {time}"
        );
    }

    fn follow(&mut self, step: &Step) {
        self.assert_nothing_before(step.time);
        match step.fired {
            Some(transition) => self.fire(transition, step.time),
            None => self
                .stamps
                .extract_if(.., |stamp| stamp.0 == step.time)
                .for_each(|(_, place, count)| self.usable[place] += count),
        }
        self.update(Some(step.time));
        assert_eq!(step.marking, self.usable);
        assert!(step.marking.iter().all(|count| *count >= 0));
    }

    fn fire(&mut self, id: usize, now: Time) {
        let (net, it) = (self.net, &self.net.transitions[id]);
        assert!(self.enabled_since[id].is_some(), "t{id} is not enabled");
        assert!(self.due(id).is_none_or(|due| due == now), "t{id} is early");
        let mut rivals = (0..net.transitions.len()).filter(|&rival| self.due(rival) == Some(now));
        assert!(rivals.all(|rival| net.transitions[rival].priority <= it.priority));
        assert!(self.stamps.iter().all(|stamp| stamp.0 > now));
        self.enabled_since[id] = None;
        for place in 0..PLACES {
            self.usable[place] -= it.take[place];
            self.all[place] += it.give[place] - it.take[place];
        }
        self.update(None);
        for place in (0..PLACES).filter(|&place| it.give[place] > 0) {
            match it.hold {
                0 => self.usable[place] += it.give[place],
                hold => {
                    self.stamps
                        .push((now + Time::from_whole_seconds(hold), place, it.give[place]))
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(6), ..ProptestConfig::default() })]

    #[test]
    fn both_forms_give_one_trace_that_obeys_the_timed_firing_rule(net in nets(), seed: u64) {
        let (compiled, run) = (compile("random.pn", &net.text()), Run { seed, seconds: 8, ..RUN });
        let trace = compiled.trace(run, MOST_STEPS);
        prop_assert_eq!(&trace, &compiled.trace(Run { fuse: false, ..run }, MOST_STEPS));
        let mut referee = Referee::start(&net);
        trace.steps.iter().for_each(|step| referee.follow(step));
        if trace.steps.len() < MOST_STEPS {
            referee.assert_nothing_before(Time::from_whole_seconds(run.seconds) + Time::FEMTOSECOND);
        }
    }

    #[test]
    fn every_marking_that_is_visited_is_reachable(mut net in nets(), seed: u64, fuse: bool) {
        net.places.iter_mut().for_each(|place| place.stamp = None);
        net.transitions.iter_mut().for_each(|transition| transition.hold = 0);
        let trace = compile("random.pn", &net.text()).trace(Run { seed, fuse, ..RUN }, 10);
        let reachable = net.reachable_within(10);
        prop_assert!(trace.steps.iter().all(|step| reachable.contains(&step.marking)));
    }
}
