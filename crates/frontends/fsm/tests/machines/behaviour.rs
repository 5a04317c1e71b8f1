//! Both forms of a machine, held to a walk through its table.

use devsc_ir::Time;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Trace, compile};

const EVENTS: [&str; 3] = ["a", "b", "c"];
const STATES: usize = 4;
const SECONDS: i64 = 12;

/// A target and an output.
type Move = (usize, Option<u8>);

#[derive(Clone, Debug)]
struct State {
    output: Option<u8>,
    on: [Option<Move>; 3],
    timeout: Option<(i64, Move)>,
}

fn states() -> impl Strategy<Value = Vec<State>> {
    let output = || prop::option::weighted(0.8, 0..3_u8);
    let next = move || (0..STATES, output());
    let on = prop::array::uniform3(prop::option::weighted(0.7, next()));
    let state = (output(), on, prop::option::of((1..4_i64, next())));
    prop::collection::vec(
        state.prop_map(|(output, on, timeout)| State {
            output,
            on,
            timeout,
        }),
        STATES,
    )
}

fn text(states: &[State], initial: usize, is_moore: bool) -> String {
    let output = |output: Option<u8>, wanted: bool| {
        output
            .filter(|_| wanted)
            .map_or(String::new(), |it| format!(" / y{it}"))
    };
    let mut text = format!("events a, b, c\ninitial s{initial}\n");
    for (id, state) in states.iter().enumerate() {
        text += &format!("state s{id}{}\n", output(state.output, is_moore));
        let on_events = EVENTS
            .iter()
            .zip(state.on)
            .filter_map(|(event, next)| Some((event.to_string(), next?)));
        for (cause, (target, answer)) in on_events.chain(
            state
                .timeout
                .map(|(time, next)| (format!("after {time}"), next)),
        ) {
            text += &format!("{cause} -> s{target}{}\n", output(answer, !is_moore));
        }
    }
    text
}

fn walk(states: &[State], initial: usize, is_moore: bool, events: &[(i64, usize)]) -> Trace {
    let (mut trace, mut current, mut entered) = (Trace::default(), initial, 0);
    let mut shown = states[initial].output.filter(|_| is_moore);
    for second in 1..=SECONDS {
        let timeout = states[current]
            .timeout
            .filter(|(time, _)| entered + time == second);
        let arriving = events
            .iter()
            .filter(|(time, _)| *time == second)
            .map(|(_, event)| Some(*event));
        for event in timeout.map(|_| None).into_iter().chain(arriving) {
            let next = event.map_or(timeout.map(|(_, next)| next), |event| {
                states[current].on[event]
            });
            shown = states[current].output.filter(|_| is_moore);
            if let Some((target, answer)) = next {
                (current, entered) = (target, second);
                shown = if is_moore {
                    states[target].output
                } else {
                    answer
                };
                trace
                    .sent
                    .extend(shown.map(|it| (Time::from_whole_seconds(second), format!("y{it}"))));
            }
        }
        trace.states.push(format!("s{current}"));
        trace
            .outputs
            .push(shown.map_or(String::new(), |it| format!("y{it}")));
    }
    trace
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(6), ..ProptestConfig::default() })]

    /// Events often meet each other, and timeouts, in one instant.
    #[test]
    fn both_forms_follow_the_table(
        states in states(),
        initial in 0..STATES,
        is_moore: bool,
        events in prop::collection::vec((1..=SECONDS, 0..EVENTS.len()), 0..16),
    ) {
        let machine = compile("random.fsm", &text(&states, initial, is_moore));
        let named: Vec<(i64, &str)> = events.iter().map(|&(time, event)| (time, EVENTS[event])).collect();
        let expected = walk(&states, initial, is_moore, &events);
        prop_assert_eq!(&machine.run(&named, SECONDS, true), &expected);
        prop_assert_eq!(&machine.run(&named, SECONDS, false), &expected);
    }

    #[test]
    fn a_determinised_acceptor_accepts_what_some_path_does(
        edges in prop::collection::vec((0..5_usize, prop::option::weighted(0.8, 0..2_usize), 0..5_usize), 0..12),
        word in prop::collection::vec(0..2_usize, 1..8),
    ) {
        let line = |&(from, event, to): &(usize, Option<usize>, usize)| format!("{from} -> {to} [label={}]\n", event.map_or("ε", |it| EVENTS[it]));
        let lines: String = edges.iter().map(line).collect();
        let text = format!("digraph {{ __start0 -> 0; 4 [shape=doublecircle]; 5 -> 5 [label=\"a,b\"]\n{lines} }}");
        let step = |set: u32, event: Option<usize>| {
            let taken = edges.iter().filter(|edge| set >> edge.0 & 1 == 1 && edge.1 == event);
            taken.fold(0, |set, edge| set | 1 << edge.2)
        };
        let close = |set: u32| (0..5).fold(set, |set, _| set | step(set, None));
        let expected = word.iter().scan(close(1), |set, &event| {
            *set = close(step(*set, Some(event)));
            Some((*set >> 4 & 1 == 1).to_string())
        });
        let symbols: Vec<&str> = word.iter().map(|&event| EVENTS[event]).collect();
        prop_assert_eq!(compile("random.dot", &text).answers(&symbols), expected.collect::<Vec<_>>());
    }
}

#[test]
fn a_state_overrides_the_shared_lines_and_a_name_overrides_the_star() {
    let machine = compile(
        "lamp.fsm",
        "reset -> off / dark
         state off
           on -> on / light
           ignore reset, state
           * -> off / what
         state on
           state, after -> on / \"still \"\"on\"\"\"",
    );
    let answers = machine.answers(&["reset", "state", "after", "on", "on", "after", "reset"]);
    assert_eq!(
        answers,
        ["", "", "what", "light", "", "still \"on\"", "dark"]
    );
}

#[test]
fn states_are_coupled_only_along_their_transitions() {
    let ring: String = (0..50)
        .map(|state| format!("state s{state}\n next -> s{} / tick\n", (state + 1) % 50))
        .collect();
    let machine = compile("ring.fsm", &ring);
    let coupled = machine.module[machine.top].as_coupled().unwrap();
    assert_eq!(
        (coupled.components.len(), coupled.couplings.len()),
        (50, 4 * 50)
    );
}
