//! UPPAAL models, through `devsc verify`.

#![allow(clippy::unwrap_used, reason = "a test may panic")]

#[path = "../support/mod.rs"]
mod support;

use serde_json::{Value, json};
use support::Folder;

const CROSSING: &str = include_str!("crossing.xml");

fn crossing() -> Folder {
    Folder::new().with("crossing.xml", CROSSING)
}

fn verdicts(output: &str) -> Value {
    let found: Value = serde_json::from_str(output).unwrap();
    let queries = found["queries"].as_array().unwrap().iter();
    queries.map(|query| query["verdict"].clone()).collect()
}

#[test]
fn the_queries_in_the_model_are_decided() {
    let output = crossing().succeed("devsc verify crossing.xml --json");
    assert_eq!(verdicts(&output), json!([true, true, true]));
}

#[test]
fn a_violation_comes_with_a_trace() {
    let late = CROSSING.replace("LOWERING = 4", "LOWERING = 5");
    let ran = Folder::new()
        .with("late.xml", late)
        .run("devsc verify late.xml");
    assert_eq!(ran.status, Some(3));
    let expected = "A[] Train.Crossing imply Gate.Down: does not hold
    1. Train: Far -> Near, Gate: Up -> Lowering (on approach)
    2. Train: Near -> Crossing
A[] not deadlock: holds
";
    assert!(ran.stdout.contains(expected), "{}", ran.stdout);
}

#[test]
fn a_query_on_the_command_line_replaces_those_of_the_model() {
    let ran = crossing().run_words(&[
        "devsc",
        "verify",
        "crossing.xml",
        "--query",
        "A<> Train.Near",
    ]);
    assert_eq!(ran.status, Some(3));
    let expected = "\n\nA<> Train.Near: does not hold\n    then time passes for ever\n";
    assert!(ran.stdout.ends_with(expected), "{}", ran.stdout);
}

#[test]
fn a_refused_query_does_not_hide_the_others() {
    let queries = "/* two\nlines */\nE<> Gate.Down\r\n// no\nsimulate [<=9] { Gate.Up }\nE<> Gate.Up && \\\n Train.Near\n";
    let ran = crossing()
        .with("more.q", queries)
        .run("devsc verify crossing.xml more.q --json");
    assert_eq!(ran.status, Some(1));
    assert_eq!(verdicts(&ran.stdout), json!([true, null, false]));
    assert!(
        ran.stderr.contains("statistical queries") && ran.stderr.contains("more.q:5"),
        "{}",
        ran.stderr
    );
}

#[test]
fn a_model_without_queries_takes_those_beside_it() {
    let bare = format!("{}</nta>", CROSSING.split_once("<queries>").unwrap().0);
    let folder = Folder::new().with("bare.xml", bare);
    assert!(folder.fail(2, "devsc verify bare.xml").contains("no query"));
    let output = folder
        .with("bare.q", "E<> Gate.Down")
        .succeed("devsc verify bare.xml --json");
    assert_eq!(verdicts(&output), json!([true]));
}

#[test]
fn a_search_past_its_memory_limit_gives_no_verdict() {
    let ran = crossing().run("devsc verify crossing.xml --limit search-memory=0 --json");
    assert_eq!(ran.status, Some(3));
    assert_eq!(verdicts(&ran.stdout), json!([null, null, null]));
}

#[test]
fn a_model_cannot_be_simulated() {
    assert!(
        crossing()
            .fail(1, "devsc run crossing.xml")
            .contains("devsc verify")
    );
}
