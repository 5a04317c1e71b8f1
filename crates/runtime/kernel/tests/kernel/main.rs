//! The kernel against a hierarchical reference simulator, and its faults.

mod faults;
mod reference;
mod scripted;
mod tree;

use devsc_kernel::{Message, Time};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use reference::Reference;
use scripted::Log;
use tree::{PORTS, Tree};

const MOST_STEPS: usize = 60;

fn inputs() -> impl Strategy<Value = Vec<(Time, Message<u64>)>> {
    let input = (0..12_i64, 0..PORTS, 0..100_u64);
    let timed = input.prop_map(|(tenths, port, value)| {
        (
            Time::from_milliseconds(100 * tenths),
            Message { port, value },
        )
    });
    prop::collection::vec(timed, 0..5)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 400, ..Default::default() })]
    #[test]
    fn the_kernel_gives_the_trace_of_the_reference(tree in Tree::arbitrary(), inputs in inputs()) {
        let mut kernel = tree.flatten();
        kernel.start().unwrap();
        for (time, message) in &inputs {
            kernel.inject(*time, *message).unwrap();
        }
        let mut log = Log::default();
        let mut reference = Reference::new(&tree, inputs);

        for _ in 0..MOST_STEPS {
            let moment = kernel.step().unwrap();
            let expected = reference.step(&mut log);
            prop_assert_eq!(moment, expected.as_ref().map(|(moment, _)| *moment));
            let Some((_, outputs)) = expected else { break };
            prop_assert_eq!(kernel.outputs(), outputs);
        }
        prop_assert_eq!(&kernel.world().0, &log.0);
    }
}
