//! The search, held to a plain one.

use std::collections::{HashMap, VecDeque};

use devsc_untimed::{Ending, Link, MOST_TOKENS, Net, PlaceId, Report, TransitionId, explore};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const MOST_PLAIN_STATES: usize = 1500;

fn link(place: usize, at_least: u64, change: i64) -> Link {
    Link {
        place: place.into(),
        at_least,
        fewer_than: None,
        change,
    }
}

fn net(initial: &[u64], transitions: Vec<Vec<Link>>) -> Net {
    Net {
        initial: initial.iter().copied().collect(),
        transitions: transitions.into(),
    }
}

fn search(net: &Net, most_bytes: u64) -> Report {
    explore(net, most_bytes, &mut |_| {})
}

fn fire(links: &[Link], marking: &[u64]) -> Option<Vec<u64>> {
    let mut next = marking.to_vec();
    for link in links {
        let count = marking[link.place.index()];
        if count < link.at_least || link.fewer_than.is_some_and(|bound| count >= bound) {
            return None;
        }
        next[link.place.index()] = count.checked_add_signed(link.change)?;
    }
    Some(next)
}

fn replay(net: &Net, start: &[u64], firings: &[TransitionId]) -> Vec<u64> {
    firings.iter().fold(start.to_vec(), |marking, &transition| {
        fire(&net.transitions[transition], &marking).expect("the witness can fire")
    })
}

/// The depth of every reachable marking, if there are few.
fn plain_search(net: &Net) -> Option<HashMap<Vec<u64>, usize>> {
    let mut depths = HashMap::from([(net.initial.raw.clone(), 0)]);
    let mut queue = VecDeque::from([net.initial.raw.clone()]);
    while let Some(marking) = queue.pop_front() {
        let depth = depths[&marking] + 1;
        for next in net
            .transitions
            .iter()
            .filter_map(|links| fire(links, &marking))
        {
            depths.entry(next.clone()).or_insert_with(|| {
                queue.push_back(next);
                depth
            });
        }
        if depths.len() > MOST_PLAIN_STATES {
            return None;
        }
    }
    Some(depths)
}

/// Transitions mostly move tokens, so that many nets are bounded without being trivial. Idle places
/// between the used ones spread a marking over several words.
fn nets() -> impl Strategy<Value = Net> {
    let guard = prop::option::weighted(0.3, (0..7_usize, 0..4_u64, any::<bool>()));
    let moved = (
        0..7_usize,
        0..7_usize,
        1..3_i64,
        prop::sample::select(&[0, 0, 0, 0, 0, 0, -1, 1][..]),
    );
    let transition = (prop::collection::vec(moved, 1..3), guard);
    let shape = (
        prop::collection::vec(0..4_u64, 7),
        prop::collection::vec(transition, 0..10),
    );
    (shape, prop::sample::select(&[1, 12, 32][..])).prop_map(|((tokens, transitions), spread)| {
        let initial: Vec<u64> = (0..7 * spread)
            .map(|it| {
                if it % spread == 0 {
                    tokens[it / spread]
                } else {
                    0
                }
            })
            .collect();
        let transitions = transitions.into_iter().map(|(moves, guard)| {
            let mut links: Vec<Link> = (0..7).map(|place| link(place * spread, 0, 0)).collect();
            for (from, to, count, gain) in moves {
                links[from].at_least += count as u64;
                links[from].change -= count;
                links[to].change += count + gain;
            }
            match guard {
                Some((place, bound, true)) => links[place].fewer_than = Some(bound),
                Some((place, bound, false)) => links[place].at_least += bound,
                None => {}
            }
            links.retain(|link| link.at_least > 0 || link.change != 0 || link.fewer_than.is_some());
            links
        });
        net(&initial, transitions.collect())
    })
}

fn assert_same_space(net: &Net, report: &Report, depths: &HashMap<Vec<u64>, usize>) {
    let enabled = |marking: &[u64]| {
        net.transitions
            .iter()
            .filter_map(|it| fire(it, marking))
            .count()
    };
    assert_eq!(report.ending, Ending::Complete);
    assert_eq!(report.progress.states, depths.len() as u64);
    assert_eq!(
        report.progress.edges,
        depths.keys().map(|it| enabled(it) as u64).sum()
    );
    for (place, bound) in report.bounds.iter().enumerate() {
        assert_eq!(Some(*bound), depths.keys().map(|it| it[place]).max());
    }
    let is_dead = |&id: &TransitionId| {
        depths
            .keys()
            .all(|it| fire(&net.transitions[id], it).is_none())
    };
    assert_eq!(
        report.never_fired,
        net.transitions
            .indices()
            .filter(is_dead)
            .collect::<Vec<_>>()
    );

    let stuck: Vec<usize> = depths
        .iter()
        .filter(|(it, _)| enabled(it) == 0)
        .map(|(_, depth)| *depth)
        .collect();
    assert_eq!(report.deadlocks, stuck.len() as u64);
    let nearest = report.nearest_deadlock.as_ref();
    assert_eq!(nearest.map(|it| it.firings.len()), stuck.into_iter().min());
    if let Some(deadlock) = nearest {
        assert_eq!(
            replay(net, &net.initial.raw, &deadlock.firings),
            deadlock.marking.raw
        );
        assert_eq!(enabled(&deadlock.marking.raw), 0);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(6), ..ProptestConfig::default() })]

    #[test]
    fn it_finds_what_a_plain_search_finds(net in nets()) {
        let report = search(&net, 1 << 20);
        match (plain_search(&net), &report.ending) {
            (Some(depths), _) => assert_same_space(&net, &report, &depths),
            (None, Ending::Unbounded(pump)) => {
                let start = replay(&net, &net.initial.raw, &pump.prefix);
                let end = replay(&net, &start, &pump.cycle.repeat(20));
                prop_assert!(!pump.growing.is_empty());
                for place in net.initial.indices() {
                    let gain = end[place.index()].checked_sub(start[place.index()]);
                    prop_assert_eq!(gain.map(|gain| gain >= 20), Some(pump.growing.contains(&place)));
                }
            }
            (None, _) => prop_assert!(report.progress.states > MOST_PLAIN_STATES as u64),
        }
    }
}

#[test]
fn growth_that_an_inhibitor_ends_is_not_unbounded() {
    let fill = Link {
        fewer_than: Some(5000),
        ..link(0, 0, 1)
    };
    let report = search(&net(&[0], vec![vec![fill]]), 1 << 20);
    assert_eq!(
        (report.ending, report.progress.states),
        (Ending::Complete, 5001)
    );
}

#[test]
fn a_hub_with_many_followers_is_searched_whole() {
    let enter = (1..=100).map(|client| vec![link(0, 1, -1), link(client, 0, 1)]);
    let leave = (1..=100).map(|client| vec![link(0, 0, 1), link(client, 1, -1)]);
    let mut initial = vec![0; 101];
    initial[0] = 2;
    let report = search(&net(&initial, enter.chain(leave).collect()), 1 << 24);
    // Two tokens over 101 places.
    assert_eq!(report.progress.states, 102 * 101 / 2);
}

#[test]
fn it_stops_within_its_memory_and_knows_how_far_it_got() {
    let switches = (0..40).map(|place| vec![link(place, 1, -1)]).collect();
    let Report {
        ending, progress, ..
    } = search(&net(&[1; 40], switches), 1 << 20);
    assert_eq!(ending, Ending::OutOfMemory);
    assert!(progress.bytes <= 1 << 20);
    let within_depth = [1, 41, 821, 10_701, 102_091];
    assert!(progress.depth >= 2 && progress.states >= within_depth[progress.depth as usize]);
}

#[test]
fn a_count_that_no_word_holds_is_reported() {
    let pour = vec![link(0, 1, -1), link(1, 0, MOST_TOKENS as i64)];
    let report = search(&net(&[2, 0], vec![pour]), 1 << 20);
    assert_eq!(report.ending, Ending::Overflow(PlaceId::new(1)));
}
