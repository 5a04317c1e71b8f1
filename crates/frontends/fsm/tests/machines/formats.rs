//! The files of other tools.

use devsc_diagnostics::{Context, MemoryFiles};

use crate::compile;

pub fn jflap(kind: &str, states: &[&str], transitions: &[(u32, u32, &str)]) -> String {
    let states = states
        .iter()
        .enumerate()
        .map(|(id, inside)| format!("<state id='{id}' name='q{id}'>{inside}</state>&#13;\n"));
    let transitions = transitions.iter().map(|(from, to, inside)| {
        format!("<transition><from>{from}</from><to>{to}</to>{inside}</transition>\n")
    });
    let body: String = states.chain(transitions).collect();
    format!("<structure><type>{kind}</type><automaton>\n{body}</automaton></structure>")
}

#[test]
fn mealy_labels_split_at_the_first_slash() {
    let text = r#"/* learned */ digraph { 0 [label="s0"]
        0 -> 1 [label="SYN(V,V,0)/ A & B / C"] 1 -> 0 [label="SYN(V,V,0) / x|y", color=red];
        1 -> 1 [label=<ping | pong<br />a / &lt;b&gt;>]
        __start0 [label="" shape="none"]; __start0 -> 1 [label=""]; }"#;
    let answers = compile("a.dot", text).answers(&["pong", "SYN(V,V,0)", "SYN(V,V,0)", "ping"]);
    assert_eq!(answers, ["a / <b>", "x|y", "A & B / C", "a / <b>"]);
}

#[test]
fn moore_outputs_stand_in_nodes_whatever_their_shape() {
    for (first, second) in [
        ("{ A | low }", "{ B | high }"),
        ("A|low", "B|high"),
        ("A / low", "B / high"),
    ] {
        let text = format!(
            r#"digraph g {{ A [label="{first}"]; B [shape=doublecircle, label="{second}"];
               __start0 -> A; A -> B -> A [label=flip]; }}"#
        );
        assert_eq!(
            compile("a.dot", &text).answers(&["flip", "flip"]),
            ["high", "low"]
        );
    }
    let bare =
        "digraph { a [label=N] b [label=N] c [label=A] __start0 -> a; a -> b -> c [label=x] }";
    assert_eq!(compile("a.dot", bare).answers(&["x", "x"]), ["N", "A"]);
}

#[test]
fn a_partial_acceptor_never_recovers() {
    let text = "digraph { node [shape=doublecircle] even; node [shape=circle]; start [shape=point]
        start -> even; even -> odd [label=0]; odd -> even [label=1] }";
    let answers = compile("a.gv", text).answers(&["0", "1", "1", "0", "1"]);
    assert_eq!(answers, ["false", "true", "false", "false", "false"]);
}

#[test]
fn kiss_rows_are_patterns_and_overlapping_rows_complete_each_other() {
    let wide = "-".repeat(37);
    let text = format!(
        "\n.i 40 \n.o 2\n.r 01\n{wide}1-- * 00 00\n{wide}0-1 01 10 1-\n{wide}01- 01 * -0 # open\n{wide}0-- 10 01 -1\n.e\nrest"
    );
    let word = ["011", "000", "001", "010", "010", "000", "111"]
        .map(|bits| format!("{}{bits}", "1".repeat(37)));
    let answers = compile("a.kiss2", &text).answers(&word.each_ref().map(String::as_str));
    assert_eq!(answers, ["10", "-1", "1-", "-1", "-0", "", "00"]);
}

#[test]
fn jflap_has_three_kinds() {
    let moves = [
        (0, 1, "<read/>"),
        (1, 1, "<read>[0-2]</read>"),
        (1, 2, "<read>ab</read>"),
        (2, 2, "<read>a,b</read>"),
    ];
    let acceptor = compile(
        "a.jff",
        &jflap("fa", &["<initial/>", "", "<final/>"], &moves),
    );
    assert_eq!(
        acceptor.answers(&["1", "a", "b", "a", "0"]),
        ["false", "false", "true", "true", "false"]
    );
    assert_eq!(acceptor.answers(&["ab"]), ["true"]);

    let mealy = jflap(
        "mealy",
        &["<initial/>"],
        &[(0, 0, "<read>0</read><transout>1</transout>")],
    );
    assert_eq!(compile("a.jff", &mealy).answers(&["0"]), ["1"]);
    let moore = jflap(
        "moore",
        &["<output>x</output>", "<initial/><output>y</output>"],
        &[(1, 0, "<read>0</read>")],
    );
    assert_eq!(compile("a.jff", &moore).answers(&["0", "0"]), ["x", "x"]);
}

#[test]
fn a_drawing_reads_back_as_the_same_machine() {
    let machines = [
        "state a\n go -> b / \"say \"\"\\\"\"\"\n * -> a / no\nstate b\n back -> a\n after 2s -> a / late",
        "initial b\nstate a / x\n go -> b\nstate b / y\n go, back -> a",
        "state a accepting\n go -> b\nstate b\n back -> a",
    ];
    let events = [(1, "back"), (2, "go"), (6, "go"), (7, "back")];
    for text in machines {
        let files = MemoryFiles::default();
        let mut context = Context::new(&files);
        let file = context.sources.add("a.fsm", text);
        let drawing = devsc_fsm::draw(&devsc_fsm::read(&mut context, &[file], None).unwrap());
        assert_eq!(
            compile("a.dot", &drawing).run(&events, 8, true),
            compile("a.fsm", text).run(&events, 8, true)
        );
    }
}
