//! What a user is told about a faulty or doubtful machine.

use crate::formats::jflap;
use crate::try_compile;

fn errors(cases: &[(&str, &str)]) -> String {
    let refusal = |(name, text): &(&str, &str)| {
        let (compiled, problems) = try_compile(name, text);
        assert!(compiled.is_none(), "{text}");
        problems
    };
    cases.iter().map(refusal).collect()
}

#[test]
fn warnings() {
    let cases = [
        (
            "a.fsm",
            "state a\n  go -> a\n  ignore stop\nstate island\n  stop -> a\n",
        ),
        ("a.kiss2", ".i 3\n.o 1\n.p 3\n1-- a a 1\n-00 a a 1\n"),
        (
            "a.jff",
            &jflap("fa", &["<initial/>"], &[(0, 0, "<read>a,b</read>")]),
        ),
        ("a.dot", "digraph { __start0 -> a; a -> a [label=x] }"),
    ];
    let shown = cases.map(|(name, text)| {
        let (compiled, problems) = try_compile(name, text);
        assert!(compiled.is_some(), "{problems}");
        problems
    });
    insta::assert_snapshot!(shown.concat());
}

#[test]
fn our_language() {
    insta::assert_snapshot!(errors(&[
        ("a.fsm", "state a\n  go => a\n"),
        ("a.fsm", "# nothing\n"),
        (
            "a.fsm",
            "state a\n  go -> a / x\n  stop, go -> b\nstate b\n"
        ),
        (
            "a.fsm",
            "events start\nstate idle / x\n  strat -> idel / y\n  after 3x -> idle\n  after 1 -> idle\nstate idle"
        ),
        ("a.fsm", "state a\n  go -> a\n  ignore go"),
    ]));
}

#[test]
fn other_formats() {
    insta::assert_snapshot!(errors(&[
        ("a.dot", "graph { a -- b }"),
        ("a.dot", "digraph { a -> b [label=\"x/y\"] }"),
        (
            "a.dot",
            "digraph { __start0 -> a;\na -> a [label=\"x/1\"]\na -> a [label=\"x/2\"]\na -> b }"
        ),
        (
            "a.dot",
            "digraph { __start0 -> a; a -> a [label=\"flip:0.5\"] }"
        ),
        ("a.kiss2", ".i 2\n.o 1\n1- a a 1\n-1 a b 1\n"),
        ("a.kiss2", ".i 2\n.o 1\n1 a a 1\n11 a a\n"),
        ("a.jff", &jflap("pda", &[], &[])),
        (
            "a.jff",
            &jflap("fa", &["<initial/>"], &[(0, 7, "<read>a</read>")])
        ),
    ]));
}

#[test]
fn an_exponential_subset_construction_meets_a_limit() {
    let chain: String = (1..30)
        .map(|state| format!("{state} -> {} [label=\"a,b\"]\n", state + 1))
        .collect();
    let text = format!(
        "digraph {{ __start0 -> 0; 30 [shape=doublecircle] 0 -> 0 [label=\"a,b\"] 0 -> 1 [label=a]\n{chain} }}"
    );
    assert!(errors(&[("a.dot", &text)]).contains("--limit machine-transitions=N"));
}
