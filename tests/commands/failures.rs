use insta::assert_snapshot;

use crate::{ADDER, adder, model};

#[test]
fn a_fault_names_its_line_component_and_time() {
    let folder = model(
        "atomic Picker {\n    state items = [1, 2];\n    state next = 0;\n    advance 1s;\n    internal { next += items[next]; }\n}\n\
         coupled Top { component picker: Picker; }",
    );
    assert_snapshot!(folder.fail(1, "devsc run model.devs"));
}

#[test]
fn a_zero_delay_loop_names_its_models() {
    let folder = model(
        "atomic Echo {
    parameter first = infinity;
    input in: int;
    output out: int;
    state sigma = first;
    advance sigma;
    output { send out(1); }
    internal { sigma = infinity; }
    external { sigma = 0s; }
}
coupled Top {
    component ping: Echo(first = 2s);
    component pong: Echo;
    couple ping.out -> pong.in;
    couple pong.out -> ping.in;
}",
    );
    assert_snapshot!(folder.fail(1, "devsc run model.devs --limit steps-in-instant=100"));
}

#[test]
fn bad_times_and_missing_parameters_are_located() {
    let sources = [
        "atomic A { advance -1s; }",
        "atomic A { initial elapsed 3s; advance 2s; }",
        "atomic A { parameter rate: real; }",
    ];
    assert_snapshot!(
        sources
            .map(|source| model(source).fail(1, "devsc run model.devs"))
            .concat()
    );
}

#[test]
fn a_failed_assertion_ends_with_status_3_after_the_run() {
    let folder = model(
        r#"atomic A { until 2s; advance 1s; internal { warn("hot"); assert(now < 2s, "late"); } }"#,
    );
    assert_snapshot!(folder.fail(3, "devsc run model.devs --csv out.csv"));
    assert!(folder.path("out.csv").exists());
}

#[test]
fn every_faulty_event_is_reported() {
    let folder = adder().with("in.ev", "1 inn 2\n0,5;in;1\n2;in;1,5\n3 in\n-1 in 1\n");
    assert_snapshot!(folder.fail(1, "devsc run adder.devs --events in.ev"));
}

#[test]
fn a_failed_formula_is_not_taken_for_a_comment() {
    let folder = adder().with("in.ev", "# time,port,value\n#DIV/0!,in,1\n");
    let problems = folder.fail(1, "devsc run adder.devs --events in.ev");
    assert!(problems.contains("in.ev:2:1"), "{problems}");
}

#[test]
fn wrong_usage_ends_with_status_2_and_a_cure() {
    let options = [
        "--vars totl",
        "--set gian=2",
        "--set gain=much",
        "--top Addr",
        "--until 1 --at 2",
        "--csv adder.devs",
    ];
    let folder = adder();
    assert_snapshot!(
        options
            .map(|options| folder.fail(2, &format!("devsc run adder.devs {options}")))
            .concat()
    );
    assert_eq!(folder.read("adder.devs"), ADDER);
}

#[test]
fn a_failed_run_leaves_an_earlier_output_alone() {
    let folder = model(r#"atomic A { state n = 0; advance 1s; internal { fail("broken"); } }"#)
        .with("out.csv", "old");
    folder.fail(1, "devsc run model.devs --csv out.csv");
    assert_eq!(folder.read("out.csv"), "old");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn editors_get_one_json_object_for_each_problem() {
    let stderr = model("atomic A {\n  advance soon;\n}")
        .fail(1, "devsc check model.devs --message-format json");
    let problem: serde_json::Value = serde_json::from_str(&stderr).unwrap();
    assert_eq!(problem["code"], "devs-unknown-name");
    assert_eq!(
        problem["labels"][0]["start"],
        serde_json::json!({ "line": 2, "column": 11 })
    );
    assert!(
        adder()
            .succeed("devsc explain devs-unknown-name")
            .starts_with("A name is not declared")
    );
}
