//! Every way of running a space gives the reference's trace.

use devsc_engine::Backend;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::generate::random_case;
use crate::run::{
    COMPILED, Case, FUSED, REFERENCE, SWEPT, THREADED, Way, space, statistic, values,
};

const PLAIN_COMPILED: Way = Way {
    backend: Backend::MachineCode,
    ..REFERENCE
};

fn settings(cases: u32) -> ProptestConfig {
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() {
        ProptestConfig::default().cases
    } else {
        cases
    };
    ProptestConfig {
        rng_seed: RngSeed::Fixed(3),
        cases,
        max_shrink_iters: 0,
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(settings(40))]
    #[test]
    fn random_spaces_give_one_trace(seed: u64) {
        let (source, case) = random_case(seed);
        let reference = case.trace(REFERENCE);
        for way in [PLAIN_COMPILED, FUSED, COMPILED, SWEPT, THREADED] {
            prop_assert_eq!(&case.trace(way), &reference, "{:?} on\n{}", way, source);
        }
    }
}

proptest! {
    #![proptest_config(settings(12))]
    #[test]
    fn random_spaces_give_one_log(seed: u64) {
        let (source, case) = random_case(seed);
        prop_assert_eq!(case.log(SWEPT), case.log(REFERENCE), "on\n{}", source);
    }
}

/// Sweeps start by themselves, once compiling them has paid.
#[test]
fn dense_life_is_swept_and_ends_as_a_bare_loop_does() {
    const SIDE: usize = 96;
    const STEPS: usize = 40;
    let keys = format!(
        "dim : ({SIDE},{SIDE})\nborder : wrapped\n\
         neighbors : (-1,-1) (-1,0) (-1,1) (0,-1) (0,0) (0,1) (1,-1) (1,0) (1,1)"
    );
    let rules = "rule : 1 1 { truecount = 3 or ((0,0) = 1 and truecount = 4) }\nrule : 0 1 { t }";
    let mut case = Case::new(&space(&keys, rules));
    let mut random = devsc_engine::Random::new(5);
    let mut alive: Vec<bool> = (0..SIDE * SIDE).map(|_| random.unit() < 0.3).collect();
    case.space_mut().initial[0].exceptions = (0..SIDE * SIDE)
        .map(|cell| (cell.into(), alive[cell].into()))
        .collect();

    let (mut engine, mut world) = case.start(COMPILED);
    engine.internal(&mut world, devsc_ir::Time::ZERO).unwrap();
    for step in 1..=STEPS {
        let now = devsc_ir::Time::from_milliseconds(step as i64);
        engine.output(&mut world, now, &mut Vec::new()).unwrap();
        engine.internal(&mut world, now).unwrap();
        let next = |cell: usize| {
            let near = |at: usize| [at + SIDE - 1, at, at + 1].map(|at| at % SIDE);
            let block = near(cell / SIDE)
                .into_iter()
                .flat_map(|row| near(cell % SIDE).map(|column| row * SIDE + column));
            let count = block.filter(|&other| alive[other]).count();
            count == 3 || (alive[cell] && count == 4)
        };
        alive = (0..SIDE * SIDE).map(next).collect();
    }
    let wanted: Vec<&str> = alive
        .iter()
        .map(|&alive| if alive { "1" } else { "0" })
        .collect();
    assert!(values(&*engine) == wanted.join(" "));
    let (swept, all) = (
        statistic(&*engine, "vector_evaluations"),
        statistic(&*engine, "rule_evaluations"),
    );
    assert!(all / 2 < swept && swept < all, "{swept} of {all}");
}
