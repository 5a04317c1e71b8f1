//! Each problem as the user sees it.

use devsc_atlas::Options;
use devsc_diagnostics::{Context, MemoryFiles};
use devsc_ir::Module;

const STREET: &str =
    "begin segments\n  Main = (0,0), (20,0), 2, straight, go, 50, 0, parkNone\nend segments\n";

fn problems(plan: &str, templates: Option<&str>) -> String {
    let files = MemoryFiles::default();
    let mut context = Context::new(&files);
    let file = context.sources.add("plan.tsc", plan);
    let templates = templates.map(|text| context.sources.add("mine.inc", text));
    let options = Options {
        templates,
        ..Options::default()
    };
    let model = devsc_atlas::compile(&mut context, &[file], options, &mut Module::default());
    assert_eq!(model.is_none(), context.diagnostics.has_errors());
    context.rendered()
}

fn section(kind: &str, entries: &[&str]) -> String {
    format!("begin {kind}\n  {}\nend {kind}\n", entries.join("\n  "))
}

/// Plain one-lane segments, from `id = (x,y), (x,y)`.
fn segments(starts: &[&str]) -> String {
    let entries: Vec<String> = (starts.iter())
        .map(|start| format!("{start}, 1, straight, go, 50, 0, parkNone"))
        .collect();
    section(
        "segments",
        &entries.iter().map(String::as_str).collect::<Vec<_>>(),
    )
}

/// Plain crossings, from `id = (x,y)`.
fn crossings(starts: &[&str]) -> String {
    let entries: Vec<String> = (starts.iter())
        .map(|start| format!("{start}, 30, withoutTL, withoutHole, 0.5"))
        .collect();
    section(
        "crossings",
        &entries.iter().map(String::as_str).collect::<Vec<_>>(),
    )
}

fn on_street(kind: &str, entries: &[&str]) -> String {
    STREET.to_owned() + &section(kind, entries)
}

macro_rules! snapshots {
    ($($name:ident: $plan:expr;)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(problems(&$plan, None));
        }
    )*};
}

snapshots! {
    syntax: section("segments", &[
        "A = (0,0), (9,0), 1, straigth, go, 50, 0, parkNone",
        "B = (0,1), (9,1), 1, straight, go, 50, parkNone",
        "C = (0,2); (9,2), 1, straight, go, 50, 0, parkNone",
    ]) + "begin holes\n  in A : 1, 3\n";
    no_segments: section("segments", &[]);
    duplicate_id: segments(&["Main = (0,0), (9,0)", "MAIN = (0,1), (9,1)"]);
    out_of_range: section("segments", &[
        "A = (0,0), (9,0), 6, straight, go, 0, 0, parkNone",
        "B = (9,0), (9,9), 1.5, straight, go, 50, -1, parkNone",
    ]) + &section("crossings", &["C = (9,0), 30, withTL, withHole, -5, 0"]);
    decimal_comma: segments(&["A = (0,0), (9,0)", "B = (9,0), (9,9)"])
        + &section("crossings", &["C = (9,0), 30, withTL, withoutHole, 0,7"]);
    zero_length: segments(&["A = (3,4), (3,4)"]);
    too_many_cells: segments(&["A = (0,0), (30000000,0)"]);
    parking_lanes: section("segments", &[
        "A = (0,0), (9,0), 1, straight, go, 50, 60, parkLeft",
        "B = (0,1), (9,1), 2, straight, go, 50, 60, parkBoth",
    ]);
    unknown_segment: on_street("ctrElements", &["in Mian : stop, 3"]);
    shared_point: segments(&["A = (0,0), (9,0)", "B = (9,0), (9,9)"])
        + &crossings(&["C1 = (9,0)", "C2 = (9,0)"]);
    unconnected_crossing: segments(&["A = (0,0), (9,0)"])
        + &crossings(&["C1 = (0,0)", "C2 = (9,0)", "C3 = (4,0)"]);
    missing_crossing: segments(&["A = (0,0), (9,0)", "B = (9,0), (9,9)"]);
    outside_segment: on_street("ctrElements", &["in Main : school, 21"])
        + &section("holes", &["in Main : 3, 5"])
        + &section("jobsites", &["in Main : 1, 5, 3"])
        + &section("railnets", &["R = (Main, -2)"]);
    railway_at_end: on_street("railnets", &["R = (Main, 0) (Main, 19)"]);
    railway_conflict: on_street("railnets", &["R1 = (Main, 5)", "R2 = (Main, 5) (Main, 9)"])
        + &section("jobsites", &["in Main : 1, 9, 1"]);
    even_job_site: on_street("jobsites", &["in Main : 1, 5, 2"]);
    blocked_segment: on_street("jobsites", &["in Main : 1, 5, 1", "in Main : 2, 6, 1"]);
    no_entry_and_no_way_out: segments(&["A = (0,0), (9,0)", "B = (9,0), (0,0)"])
        + &crossings(&["C1 = (0,0)", "C2 = (9,0)"]);
}

#[test]
fn template() {
    let templates = "\
#BeginMacro(Sped)\n50\n#EndMacro
#BeginMacro(Stay/parkng)\n0\n#EndMacro
#BeginMacro(Speed)\n$limt\n#EndMacro\n";
    insta::assert_snapshot!(problems(STREET, Some(templates)));
}

#[test]
fn unusable_map() {
    let files = MemoryFiles::default();
    let mut context = Context::new(&files);
    let deep = "<osm>".repeat(5000);
    for text in [
        "<osm>\n<node></osm>",
        "<gpx/>",
        "<osm><node id='1' lat='91' lon='0'/></osm>",
        "<osm/>",
    ] {
        let file = context.sources.add("map.osm", text);
        assert!(devsc_atlas::osm::import(&mut context, file).is_none());
    }
    insta::assert_snapshot!(context.rendered());
    let file = context.sources.add("deep.osm", deep);
    assert!(devsc_atlas::osm::import(&mut context, file).is_none());
    assert!(context.rendered().contains("levels of nesting"));
}
