use insta::assert_snapshot;

use crate::support::Folder;
use crate::{assert_near, assert_stands_alone, last_row, model};

#[test]
fn the_traffic_light_obeys_the_policeman_all_day() {
    let folder = Folder::new().with_example("traffic_light.devs");
    folder.succeed("devsc run traffic_light.devs --vars observe --csv out.csv");
    // He works for 3600 s from 20 s on, and again after each break of 300 s.
    let shift = [
        (0, "off"),
        (3600, "red"),
        (3660, "green"),
        (3717, "yellow"),
        (3720, "red"),
        (3780, "green"),
        (3837, "yellow"),
        (3840, "red"),
    ];
    let changes = (20..)
        .step_by(3900)
        .flat_map(|start| shift.map(|(after, shown)| (f64::from(start + after), shown.to_owned())));
    let expected: Vec<_> = changes.take_while(|(time, _)| *time <= 86_400.0).collect();
    let found = folder
        .numbers("out.csv", "time")
        .into_iter()
        .zip(folder.column("out.csv", "observe"));
    assert_eq!(found.skip(1).collect::<Vec<_>>(), expected);
    assert_stands_alone(&folder, "traffic_light.devs", "--vars observe,light.phase");
}

#[test]
fn the_queueing_network_matches_jackson() {
    // The desk sees 1 + 0.75 * 0.2 of its own rate, and a station holds u / (1 - u) jobs.
    let desk = 1.0 / (1.0 - 0.15);
    let loads = [desk * 0.5, desk * 0.25 * 2.0, desk * 0.75 * 0.6];
    let turnaround: f64 = loads.iter().map(|load| load / (1.0 - load)).sum();
    let folder = Folder::new().with_example("network.devs");
    let found = last_row(&folder, "network.devs --at 12h --seed 3");
    assert_near(
        &found,
        &[1.0, turnaround, loads[0], loads[1], loads[2]],
        0.05,
    );
    assert_stands_alone(
        &folder,
        "network.devs",
        "--until 10min --interval 1min --seed 3",
    );
}

#[test]
fn a_bounded_queue_drops_what_does_not_fit() {
    let folder = model(
        "import experiment;
         coupled Shop {
             component source: Generator(period = 1s, limit = 10);
             component queue: Queue[Job](capacity = 2);
             component server: Server[Job](service = 100s);
             component road: Delay[Job](delay = 5s);
             component exit: Transducer;
             couple source.out -> queue.in;
             couple queue.out -> server.in;
             couple server.ready -> queue.ready;
             couple server.out -> road.in;
             couple road.out -> exit.in;
         }",
    );
    // The jobs of 1, 2 and 3 s leave at 106, 206 and 306 s.
    let found = last_row(
        &folder,
        "model.devs --at 400 --vars queue.losses,exit.finished,exit.mean_turnaround",
    );
    assert_eq!(found, [7.0, 3.0, 204.0]);
}

#[test]
fn arrays_and_templates_follow_their_constants() {
    let folder = model(
        "constant levels = 2;
         atomic Leaf { parameter weight = 0; watch total = weight; }
         coupled Tree[depth: int] {
             if depth == 0 { component side[i in 0..2]: Leaf(weight = i + 1); } else { component side[i in 0..2]: Tree[depth - 1]; }
             watch total = side[0].total + side[1].total;
         }
         coupled Top[] {
             component tree: Tree[levels];
             component grid[r in 1..3, c in 0..r]: Leaf(weight = 10 * r + c);
             watch weights = [for c in 0..2 { grid[2][c].total }];
         }",
    );
    let csv = folder.succeed(
        "devsc run model.devs --set levels=3 --vars tree.total,weights,grid[1,0].total --csv -",
    );
    assert_eq!(csv.lines().last(), Some(r#"0,24,"[20, 21]",10"#));
}

#[test]
fn couplings_convert_between_types_as_stated() {
    let folder = model(
        "enum Logic { U, `0`, `1`, H }
         enum Few { b }
         enum Many { A, B }
         atomic Source {
             output count: int; output level: Logic; output bits: [Logic; 3]; output name: Few;
             phase once for 1s then over {
                 output { send count(6); send level(H); send bits([`1`, `0`, `0`]); send name(b); }
             }
             phase over;
         }
         coupled Top {
             output real_count: real; output is_some: bool; output count_bits: [Logic; 3];
             output is_high: bool; output number: int; output name: Many;
             component source: Source;
             couple source.count -> real_count; couple source.count -> is_some; couple source.count -> count_bits;
             couple source.level -> is_high; couple source.bits -> number; couple source.name -> name;
         }",
    );
    let csv = folder.succeed(
        "devsc run model.devs --vars real_count,is_some,count_bits,is_high,number,name --csv -",
    );
    assert_eq!(csv.lines().last(), Some("1,6,true,110,true,4,B"));
}

#[test]
fn a_model_is_imported_with_its_own_settings() {
    let folder = model(
        r#"import "parts/common.devs";
           import Small from "parts/sized.devs";
           import Large from "parts/sized.devs" (size = 3 * unit, offset = 1);
           coupled Top { component small: Small; component large: Large; }"#,
    )
    .with("parts/common.devs", "constant unit = 10;")
    .with(
        "parts/sized.devs",
        "constant size = 2; atomic Sized { parameter offset = 0; watch total = size + offset; }",
    );
    assert_eq!(last_row(&folder, "model.devs"), [2.0, 31.0]);
}

#[test]
fn faulty_structure_is_reported_in_place() {
    let sources = [
        r#"import Me from "model.devs";"#,
        "import experiments;",
        "atomic A { input in: int; }\ncoupled B {\n    input in: int;\n    component a[i in 0..2]: A;\n    for i in 0..5 { couple in -> a[i].in; }\n}",
        "import experiment;\ncoupled B { component q: Queue; }",
        "coupled Endless[n: int] { component next: Endless[n + 1]; }\ncoupled B { component first: Endless[0]; }",
        "atomic A {}\ncoupled B { component a[i in 0..1000000000]: A; }",
        "atomic A { advance 1s; phase idle then bussy; phase busy; }",
    ];
    assert_snapshot!(
        sources
            .map(|source| model(source).fail(1, "devsc check model.devs"))
            .concat()
    );
}
