//! A written `.ma` stands alone, gives the results of its source, and can be edited.

use std::fs;

use crate::support::{Folder, repository};

pub const PLANT: &str = include_str!("plant.devs");

/// Zones on the first lines, a macro, ports, variables, undefined cells and a chain of `else`.
const FIELD: &str = "\
#include(field.inc)
[top]
components : field rain@generator
link : out@rain drop@field
[rain]
distribution : exponential
mean : 0.3
[field]
type : cell  dim : (3,4)  delay : inertial  defaultDelayTime : 10  border : wrapped
neighbors : (0,0) (0,1) (-1,0)  neighborports : wet
statevariables : age  statevalues : 0.1
initialvalue : ?  initialrow : 1 0.5 1 ? -2
localtransition : spread
zone : edge { (0,0)..(0,3) (2,0) } spread { (0,2) }
in : drop  link : drop in@field(1,1)  portInTransition : in@field(1,1) soak
[spread]
#macro(Spread)
rule : {(0,0)} 100 {t}
[edge]
rule : {-(0,1)~wet} 70 {isUndefined((0,0)) and random < 0.5}
[soak]
rule : { ~wet := portvalue(in); } 0 { odd(portvalue(in)) }
else : spread
";

const FIELD_MACROS: &str = "\
#BeginMacro(Spread)
rule : { ~out := (0,1) + $age; ~wet := (-1,0)~wet; } { $age := $age + 1; } 50 { (0,1)>0 }
#EndMacro
";

/// Builds the source into `built.ma`, and removes the source.
fn built(source: &str, text: &str) -> Folder {
    let folder = Folder::new()
        .with(source, text)
        .with("field.inc", FIELD_MACROS);
    folder.succeed(&format!("devsc build {source} -o built.ma"));
    for file in [source, "field.inc"] {
        fs::remove_file(folder.path(file)).unwrap();
    }
    folder
}

fn results(folder: &Folder, model: &str, options: &str) -> [String; 3] {
    folder.succeed(&format!(
        "devsc run {model} {options} --seed 7 --interval 0.5 --csv a --snapshot b --out c"
    ));
    ["a", "b", "c"].map(|name| folder.read(name))
}

#[track_caller]
fn assert_same_through_ma(source: &str, text: &str, options: &str) -> Folder {
    let direct = Folder::new()
        .with(source, text)
        .with("field.inc", FIELD_MACROS);
    let folder = built(source, text);
    let checked = folder.run("devsc check built.ma --lang ma-4.1");
    assert!(
        checked.status == Some(0) && !checked.stderr.contains("[cdpp-"),
        "{}",
        checked.stderr
    );
    assert_eq!(
        results(&folder, "built.ma", options),
        results(&direct, source, options)
    );
    folder
}

fn edit(folder: &Folder, from: &str, to: &str) {
    let text = folder.read("built.ma");
    assert!(text.contains(from), "{text}");
    fs::write(folder.path("built.ma"), text.replacen(from, to, 1)).unwrap();
}

#[test]
fn names_parameters_types_and_the_stop_time_survive() {
    let variables = "--vars parts.made,line[1].Press.wait,top.press.kept";
    assert_same_through_ma(
        "plant.devs",
        PLANT,
        &format!("{variables} --set pace=4 --set top.period=300ms"),
    );
    let folder = assert_same_through_ma("plant.devs", PLANT, variables);
    insta::assert_snapshot!(folder.read("built.ma"));
}

#[test]
fn an_edited_value_takes_effect_and_the_others_stay_bound() {
    let folder = built("plant.devs", PLANT);
    edit(&folder, "period : 00:00:01:000", "period : 00:00:04:000");
    folder.succeed("devsc run built.ma --set pace=8 --at 0 --vars line[1].Press.period,top.Press.period,top.Press.spread --csv a");
    assert_eq!(folder.read("a").lines().last(), Some("0,0.125,4,0.4"));
}

#[test]
fn edited_links_and_components_take_effect() {
    let folder = built("plant.devs", PLANT);
    edit(
        &folder,
        "link : done_ok@line_1 shipped",
        "components : clock@Generator  link : out@clock shipped",
    );
    edit(&folder, "link : done_ok@top_top shipped", "");
    edit(
        &folder,
        "[line_1]",
        "[clock] distribution : constant value : 2  [line_1]",
    );
    let outputs = folder.succeed("devsc run built.ma --out -");
    assert_eq!(outputs.lines().count(), 3);
    assert!(outputs.ends_with("00:00:04:000 shipped      2.00000\n"));
}

#[test]
fn an_atomic_model_can_be_the_root() {
    let press = PLANT.split("atomic Queue").next().unwrap();
    let folder = assert_same_through_ma(
        "press.devs",
        press,
        "--until 3 --vars made --set period=0.7",
    );
    edit(&folder, "period : 00:00:01:000", "period : 00:00:00:100");
    folder.succeed("devsc run built.ma --at 0.15 --vars made --csv a");
    assert_eq!(folder.numbers("a", "made"), [1.0]);
}

#[test]
fn translations_and_select_survive() {
    let model = "
        function twice(n: int) -> real { return 2.0 * n as real; }
        atomic Clock { parameter n = 1; input hush: int; output out: int; state wait = 1s;
            advance wait; output { send out(n); } external { wait = infinity; } }
        coupled Race { output out: real; component a: Clock; component b: Clock(n = 5); select b, a;
            couple a.out -> b.hush; couple b.out -> a.hush;
            couple a.out -> out via twice; couple b.out -> out via twice; }";
    let folder = assert_same_through_ma("race.devs", model, "--until 1");
    assert_eq!(folder.read("c"), "00:00:01:000 out     10.00000\n");
}

#[test]
fn a_fused_twin_stands_in_only_until_the_model_is_edited() {
    let model = "
        atomic Part { parameter n = 1; output out: int; advance 1s; output { send out(n); } }
        atomic Twin { output out: int; advance 1s; output { send out(1); } }
        coupled Whole { output out: int; component part: Part; couple part.out -> out; fused Twin; }";
    let folder = built("whole.devs", model);
    let log = |folder: &Folder| folder.succeed("devsc run built.ma --until 1 --log -");
    assert!(!log(&folder).contains("part"));
    edit(&folder, "n : 1", "n : 2");
    assert!(log(&folder).contains("part(02) / out /      2.00000"));
}

#[test]
fn a_cell_space_survives_in_a_form_that_4_1_gets_right() {
    let folder = assert_same_through_ma("field.ma", FIELD, "--until 3");
    insta::assert_snapshot!(folder.read("built.ma") + &folder.read("built_rules.inc"));
}

#[test]
fn tuples_survive() {
    let model = "[top] components : s  out : o  link : o@s o
        [s] type : cell  dim : (2,2,2)  delay : transport  defaultDelayTime : 1  border : wrapped
        neighbors : (0,0,0) (1,0,0)  initialvalue : [0.1,2]  localtransition : r  out : o  link : out@s(0,0,1) o
        [r] rule : { [ (1,0,0)!1, (0,0,0)!0 + cellpos(2), 3 ] } 500 { t }";
    let folder = assert_same_through_ma("tuples.ma", model, "--until 0.5");
    assert_eq!(folder.read("c"), "00:00:00:500:0 o [2, 1.1, 3]\n");
}

#[test]
fn cdpp_4_1_can_parse_what_is_written_for_every_example() {
    let mut count = 0;
    for entry in fs::read_dir(repository().join("examples")).unwrap() {
        let (example, folder) = (entry.unwrap().path(), Folder::new());
        if !example.is_file() {
            continue;
        }
        let ran = folder.run_words(&[
            "devsc",
            "build",
            example.to_str().unwrap(),
            "-o",
            "built.ma",
        ]);
        // Some files are data, and this build may lack the language of others.
        if !ran.stderr.contains("cannot tell the language") {
            assert_eq!(ran.status, Some(0), "{}", ran.stderr);
            folder.succeed("devsc check built.ma --lang ma-4.1");
            count += 1;
        }
    }
    assert!(count >= 2);
}
