//! `devsc verify --untimed`

use serde_json::{Value, json};

use crate::support::Folder;

#[track_caller]
fn facts(folder: &Folder, arguments: &str, status: i32) -> Value {
    let ran = folder.run(&format!("devsc verify {arguments} --untimed --json"));
    assert_eq!(ran.status, Some(status), "{}", ran.stderr);
    serde_json::from_str(&ran.stdout).unwrap()
}

#[test]
fn kanban_has_its_published_numbers_of_states() {
    let folder = Folder::new().with_example("petri/kanban.pn");
    for (cards, states, edges) in [(1, 160, 616), (2, 4600, 28_120), (3, 58_400, 446_400)] {
        let found = facts(&folder, &format!("petri/kanban.pn --set cards={cards}"), 0);
        let names = ["states", "edges", "max_tokens_in_place", "deadlock"];
        assert_eq!(
            json!(names.map(|name| &found[name])),
            json!([states, edges, cards, false])
        );
    }
    assert!(
        folder
            .fail(2, "devsc verify petri/kanban.pn")
            .contains("--untimed")
    );
}

#[test]
fn a_deadlock_comes_with_a_shortest_sequence() {
    let folder = Folder::new().with_example("petri/philosophers.pn");
    let found = facts(&folder, "petri/philosophers.pn", 3);
    assert_eq!(
        found["deadlock_sequence"],
        json!(["left1", "left2", "left3"])
    );
    assert_eq!(
        found["queries"][1],
        json!({ "query": "A[] not deadlock", "verdict": false })
    );
    insta::assert_snapshot!(folder.run("devsc verify petri/philosophers.pn").stdout);
}

#[test]
fn a_capacity_bounds_what_would_grow() {
    let net = |capacity: &str| {
        format!(
            "place off = 1, on\nplace bin {capacity}\ntransition start: off -> on\ntransition fill: ?on -> 2*bin\ntransition never: 2*on ->"
        )
    };
    let folder = Folder::new()
        .with("open.pn", net(""))
        .with("closed.pn", net("capacity 5"));
    let open = facts(&folder, "open.pn", 3);
    let names = [
        "bounded",
        "deadlock",
        "growing_places",
        "growth_prefix",
        "growth_cycle",
    ];
    assert_eq!(
        json!(names.map(|name| &open[name])),
        json!([false, null, ["bin"], ["start"], ["fill"]])
    );
    let closed = facts(&folder, "closed.pn", 3);
    assert_eq!(closed["bounds"], json!({ "off": 1, "on": 1, "bin": 4 }));
    assert_eq!(closed["dead_transitions"], json!(["never"]));
}

#[test]
fn a_search_past_its_memory_limit_says_how_far_it_got() {
    let folder = Folder::new().with_example("petri/kanban.pn");
    let found = facts(&folder, "petri/kanban.pn --limit search-memory=1", 3);
    assert_eq!(
        json!([
            found["bounded"],
            found["states"],
            found["stopped"]["reason"]
        ]),
        json!([null, null, "memory"])
    );
    let text = folder
        .run("devsc verify petri/kanban.pn --untimed --limit search-memory=1")
        .stdout;
    let (states, depth) = (&found["stopped"]["states"], &found["stopped"]["depth"]);
    assert!(states.as_u64() > Some(10_000));
    assert!(
        text.contains(&format!(
            "{states} states, which include all within {depth} firings"
        )),
        "{text}"
    );
    assert!(text.contains("bounded: no verdict"), "{text}");
}
