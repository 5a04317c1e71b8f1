//! Systems whose parts are written in different languages.

use crate::support::Folder;
use crate::{assert_near, assert_stands_alone, last_row};

fn example(name: &str) -> Folder {
    let folder = Folder::new();
    folder.succeed(&format!("devsc example {name}"));
    folder
}

#[test]
fn the_converter_settles_trips_and_recovers() {
    let folder = example("converter");
    folder.succeed("devsc run converter.devs --at 0.5ms,29ms,35ms,80ms --vars buck.C.v,supervisor.state --csv out.csv");
    assert_eq!(
        folder.column("out.csv", "supervisor.state"),
        ["idle", "running", "tripped", "running"]
    );
    let volts = folder.numbers("out.csv", "buck.C.v");
    assert_near(&[volts[1], volts[3]], &[5.0, 5.0], 0.005);
    assert!(volts[0] < 0.01 && volts[2] < 0.2, "{volts:?}");
    assert_stands_alone(
        &folder,
        "converter.devs",
        "--until 35ms --interval 5ms --vars buck.C.v,supervisor.state",
    );
}

#[test]
fn a_summary_shows_only_names_from_the_source() {
    let summary = example("converter").succeed("devsc run converter.devs --until 0");
    assert!(
        summary.contains("buck.voltage") && !summary.contains('#'),
        "{summary}"
    );
}

#[test]
fn a_continuous_output_is_read_through_a_coupled_model() {
    let folder = crate::model(
        r#"import Ramp from "ramp.mo";
        coupled Top { output level: real; component ramp: Ramp; couple ramp.x -> level; }"#,
    )
    .with(
        "ramp.mo",
        "model Ramp output Real x(start = 1); equation der(x) = 2; end Ramp;",
    );
    assert_near(
        &last_row(&folder, "model.devs --at 2 --vars level"),
        &[5.0],
        0.01,
    );
}

#[test]
fn the_converter_follows_a_generic_of_its_controller() {
    let folder = example("converter");
    let source = folder
        .read("converter.devs")
        .replace("\"pwm.vhd\"", "\"pwm.vhd\" (set_point = 3300)");
    let folder = folder.with("converter.devs", source);
    assert_near(
        &last_row(
            &folder,
            "converter.devs --until 29ms --at 29ms --vars buck.C.v",
        ),
        &[3.3],
        0.005,
    );
}

#[test]
fn the_side_road_gets_green_only_after_a_car_has_waited() {
    let folder = example("junction");
    folder.succeed("devsc run junction.devs --vars side_green,side_detector --csv out.csv");
    let times = folder.numbers("out.csv", "time");
    let greens = folder.column("out.csv", "side_green");
    let cars = folder.column("out.csv", "side_detector");
    let rises = |levels: &[String], row: usize| levels[row] == "1" && levels[row - 1] != "1";

    let (mut arrival, mut phases) = (None, 0);
    for (row, &time) in times.iter().enumerate().skip(1) {
        if rises(&cars, row) {
            arrival = Some(time);
        }
        if rises(&greens, row) {
            let waited = time - arrival.take().expect("a car has called");
            assert_near(&[waited], &[20.0], 1e-9);
            phases += 1;
        }
    }
    assert!(phases > 20, "{phases} green phases in an hour");
    // 100 cars an hour arrive at random, which has a deviation of 10.
    assert_near(
        &last_row(&folder, "junction.devs --at 1h --vars side_cars"),
        &[100.0],
        0.3,
    );
    assert_stands_alone(
        &folder,
        "junction.devs",
        "--until 10min --vars lights.state,side_cars",
    );
}
