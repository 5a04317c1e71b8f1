//! What each feature means, on nets whose answers are known.

use devsc_ir::{Time, Value};

use crate::{RUN, Run, compile, try_compile};

#[test]
fn taking_a_token_restarts_the_delays_that_need_it_but_testing_it_does_not() {
    let net = |arc: &str| {
        let text = format!(
            "place p = 1, once = 1\ntransition slow: p -> after 3s\ntransition peek: once, {arc} after 2s"
        );
        compile("a.pn", &text).firings(RUN)
    };
    assert_eq!(net("p -> p"), ["peek 2s", "slow 5s"]);
    assert_eq!(net("?p ->"), ["peek 2s", "slow 3s"]);
}

#[test]
fn held_tokens_travel_side_by_side_and_fill_a_capacity_at_once() {
    let net = compile(
        "a.pn",
        "place source = 3\nplace belt capacity 2
         transition load: source -> belt hold 5s priority 1\ntransition unload: belt ->",
    );
    assert_eq!(
        net.firings(RUN),
        [
            "load 0s",
            "load 0s",
            "unload 5s",
            "load 5s",
            "unload 5s",
            "unload 10s"
        ]
    );
}

#[test]
fn weights_may_be_huge() {
    let net = compile(
        "a.pn",
        "place a = 5000000000000, b\ntransition t: 2000000000000*a -> 3*b",
    );
    assert_eq!(
        net.run(RUN).steps.last().unwrap().marking,
        [1_000_000_000_000, 6]
    );
}

#[test]
fn a_net_without_time_fires_once_a_second() {
    assert_eq!(
        compile("a.net", "tr a p -> q\ntr b q ->\npl p (1)").firings(RUN),
        ["a 1s", "b 2s"]
    );
}

#[test]
fn conflicts_go_by_priority_and_then_by_weight_and_shift_no_time() {
    let net = compile(
        "a.pn",
        "place p\ntransition tick: -> p after 1s
         transition a: p -> priority 1 weight 3\ntransition b: p -> priority 1\ntransition c: p -> weight 99",
    );
    let [a, b, c, waiting] = net.ends_with(1600, ["a.firings", "b.firings", "c.firings", "p.mean"]);
    assert_eq!((a + b, c, waiting), (1600.0, 0.0, 0.0));
    // Three deviations of a binomial draw.
    assert!((a - 1200.0).abs() < 3.0 * 300_f64.sqrt(), "{a}");
}

#[test]
fn each_distribution_has_its_mean() {
    let laws = [
        ("after uniform(1s, 3s)", 2.0),
        ("after exponential(500ms)", 0.5),
        ("rate 4", 0.25),
        ("after normal(2, 0.2)", 2.0),
        ("after log_normal(0, 0.5)", 0.125_f64.exp()),
        ("after triangular(0, 1, 5)", 2.0),
        ("after gamma(4, 0.25)", 1.0),
        ("after weibull(2, 1)", 0.886),
        ("rate 0", f64::INFINITY),
    ];
    let lines = laws
        .iter()
        .enumerate()
        .map(|(id, (law, _))| format!("transition t{id}: -> {law}\n"));
    let names: [String; 9] = std::array::from_fn(|id| format!("t{id}.throughput"));
    let rates = compile("a.pn", &lines.collect::<String>())
        .ends_with(500, names.each_ref().map(String::as_str));
    for ((law, mean), rate) in laws.into_iter().zip(rates) {
        assert!((rate - 1.0 / mean).abs() <= 0.1 / mean, "{law}: {rate}");
    }
}

#[test]
fn tina_fires_within_intervals_and_never_while_a_superior_can() {
    // `high` can fire from 1 s on, so `low` wins only before that; and `middle` is never enabled.
    let net = compile(
        "a.net",
        "tr low [0,2] p -> tr high ]1,9] p -> tr middle none -> tr late [3,w[ q ->
         pl p (1) pl q (1) pr high > middle pr low < middle",
    );
    let mut winners = [0, 0];
    for seed in 0..12 {
        let steps = net.run(Run { seed, ..RUN }).steps;
        let (winner, seconds) = (steps[0].fired.unwrap(), steps[0].time.seconds());
        assert!([0.0..1.0, 1.0..2.0][winner].contains(&seconds), "{steps:?}");
        assert!(steps[1].time.seconds() > 3.0);
        winners[winner] += 1;
    }
    assert!(!winners.contains(&0));
}

#[test]
fn a_second_file_exposes_the_nodes_of_any_net() {
    let sources = [
        ("a.net", "tr serve [2,2] queue -> tr flush [0,0] queue*2 ->"),
        ("ports.pn", "input queue, flush\noutput queue, serve"),
    ];
    let trace = try_compile(&sources).unwrap().run(Run {
        inputs: &[(1, "queue", 3), (4, "flush", 1)],
        ..RUN
    });
    let sent: Vec<String> = trace
        .sent
        .iter()
        .map(|(time, port, count)| format!("{time} {port} {count}"))
        .collect();
    assert_eq!(
        sent,
        [
            "0s queue 0",
            "1s queue 3",
            "3s queue 2",
            "3s serve 1",
            "4s queue 0"
        ]
    );
}

#[test]
fn statistics_are_means_over_time() {
    let net = compile(
        "a.pn",
        "place p = 1 at 2*10s\ntransition t: 3*p -> after 15s",
    );
    let last = net.run(RUN).last;
    let expected = [
        ("p", Value::Int(0)),
        ("p.mean", Value::Real((10.0 + 3.0 * 15.0) / 100.0)),
        ("p.largest", Value::Int(3)),
        ("t.firings", Value::Int(1)),
        ("t.throughput", Value::Real(0.01)),
    ];
    assert_eq!(
        last[..5],
        expected.map(|(name, value)| (name.to_owned(), value))
    );
    assert_eq!(net.run(RUN).steps[0].time, Time::from_whole_seconds(10));
}

#[test]
fn a_net_with_more_transitions_than_a_word_has_bits_keeps_one_trace() {
    let client = |id: usize| {
        let delay = ["2s", "uniform(1, 3)", "1s"][id % 3];
        format!(
            "place busy{id}\ntransition enter{id}: free, !busy{id} -> busy{id} after {delay}\ntransition leave{id}: busy{id} -> free after 1s\n"
        )
    };
    let net = compile(
        "a.pn",
        &format!(
            "place free = 5\n{}",
            (0..36).map(client).collect::<String>()
        ),
    );
    let steps = net.run(Run { seconds: 3, ..RUN }).steps;
    assert!(
        steps
            .iter()
            .all(|step| step.marking.iter().sum::<i64>() == 5)
    );
    assert!(steps.len() >= 15, "{}", steps.len());
}
