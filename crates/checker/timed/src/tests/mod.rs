//! The zone checker against plain searches.

mod reference;
mod sketch;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Network, Query, check};
use reference::{Reference, State, Time};
use sketch::{Claim, claim, closed_claim, network, sketch};

fn verdict(network: &Network, query: Query) -> bool {
    let outcome = check(network, &query, u64::MAX, &mut |_| {}).expect("no faulty evaluation");
    outcome.verdict.expect("enough memory")
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn closed_guards_reach_what_integer_time_reaches(
        sketch in sketch(true),
        targets in prop::collection::vec(closed_claim(), 6),
    ) {
        let reference = Reference { sketch: &sketch, time: Time::Integers };
        let (network, states) = (network(&sketch), reference.reachable());
        for target in targets {
            let expected = states.iter().any(|state| reference.holds(&target, state));
            prop_assert_eq!(verdict(&network, Query::Possibly(target.formula())), expected);
        }
    }

    #[test]
    fn every_kind_of_query_agrees_with_the_regions(
        sketch in sketch(false),
        first in claim(),
        second in claim(),
    ) {
        let reference = Reference { sketch: &sketch, time: Time::Regions };
        let (network, states) = (network(&sketch), reference.reachable());
        let satisfying = || states.iter().filter(|state| reference.holds(&first, state));
        let keeping = reference.staying(&first, &states);
        let avoiding = reference.staying(&Claim::Not(Box::new(second.clone())), &states);
        let can_deadlock = states.iter().any(|state| reference.holds(&Claim::Deadlock, state));
        let expectations = [
            (Query::Possibly(Claim::Deadlock.formula()), can_deadlock),
            (Query::Possibly(first.formula()), satisfying().count() > 0),
            (Query::Invariantly(first.formula()), satisfying().count() == states.len()),
            (Query::PotentiallyAlways(first.formula()), keeping.contains(&State::default())),
            (Query::Eventually(second.formula()), !avoiding.contains(&State::default())),
            (
                Query::LeadsTo(first.formula(), second.formula()),
                !satisfying().any(|state| avoiding.contains(state)),
            ),
        ];
        for (query, expected) in expectations {
            prop_assert_eq!(verdict(&network, query.clone()), expected, "{:?}", query);
        }
    }
}
