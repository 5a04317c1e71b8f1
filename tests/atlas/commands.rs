//! `atlasc` and `devsc`, as a user runs them.

use crate::harness::{assert_near, street};
use crate::support::Folder;

const OUTPUTS: &str = "--until 300 --seed 7 --interval 100 --set inflow=150";

#[test]
fn the_example_compiles_to_a_model_with_its_rules_in_macros() {
    let folder = Folder::new().with_example("city.tsc");
    assert!(
        folder
            .succeed("atlasc city.tsc")
            .starts_with("wrote city.ma, ")
    );
    insta::assert_snapshot!("city_ma", folder.read("city.ma"));
    insta::assert_snapshot!("city_rules", folder.read("city_rules.inc"));
}

#[test]
fn a_street_in_the_ir() {
    let folder = Folder::new().with("street.tsc", street(3, 1));
    insta::assert_snapshot!(folder.succeed("atlasc street.tsc --emit ir"));
}

#[cfg(feature = "cdpp")]
#[test]
fn the_written_model_gives_the_results_of_its_source() {
    let folder = Folder::new().with_example("city.tsc");
    let files = |name: &str| format!("--results {name}.csv --snapshot {name}-cells.csv");
    folder.succeed("atlasc city.tsc");
    folder.succeed(&format!(
        "atlasc city.tsc -o other.ma --run {OUTPUTS} {}",
        files("source")
    ));
    std::fs::remove_file(folder.path("city.tsc")).unwrap();
    folder.succeed("devsc check city.ma --lang ma-4.1");
    folder.succeed(&format!("devsc run city.ma {OUTPUTS} {}", files("written")));
    assert!(folder.numbers("source.csv", "passed").iter().sum::<f64>() > 100.0);
    assert_eq!(folder.read("written.csv"), folder.read("source.csv"));
    assert_eq!(
        folder.read("written-cells.csv"),
        folder.read("source-cells.csv")
    );
}

#[test]
fn a_seed_gives_one_run_on_every_engine() {
    let folder = Folder::new().with("street.tsc", street(6, 3));
    let run = |options: &str| {
        folder.succeed(&format!(
            "devsc run street.tsc --until 100 --set inflow=500 --results - {options}"
        ))
    };
    assert_eq!(run("--seed 1"), run("--seed 1 --engine interp --no-fuse"));
    assert_ne!(run("--seed 1"), run("--seed 2"));
}

#[test]
fn results_come_for_each_interval_and_for_the_run() {
    let folder = Folder::new().with("street.tsc", street(10, 1));
    folder.succeed("devsc run street.tsc --until 1000 --interval 400 --results all.csv --csv some.csv --vars Main.speed,cars.left");
    let column = |title: &str| folder.column("all.csv", title);
    assert_eq!(column("kind")[..3], ["segment", "exit", "plan"]);
    let segment_rows = |title: &str| column(title).into_iter().step_by(3).collect::<Vec<_>>();
    assert_eq!(
        segment_rows("period"),
        ["interval", "interval", "interval", "run"]
    );
    assert_eq!(segment_rows("to"), ["400", "800", "1000", "1000"]);
    let number = |title: &str, row: usize| segment_rows(title)[row].parse::<f64>().unwrap();
    assert_eq!(
        number("passed", 0) + number("passed", 1) + number("passed", 2),
        number("passed", 3)
    );
    assert_eq!(
        number("passed", 0),
        folder.numbers("some.csv", "cars.left")[1]
    );
    assert_near(
        number("speed", 0),
        folder.column("some.csv", "Main.speed")[1].parse().unwrap(),
        1e-3,
    );
    assert_near(number("flow", 2), number("passed", 2) * 18.0, 1e-3);
    assert_near(
        number("density", 3) * number("speed", 3),
        number("flow", 3),
        10.0,
    );
}

#[test]
fn the_summary_of_a_plan() {
    let folder = Folder::new().with_example("city.tsc");
    let summary = folder.succeed(&format!("devsc run city.tsc {OUTPUTS}"));
    insta::assert_snapshot!(summary.split_once('\n').unwrap().1);
}

#[test]
fn a_changed_template_changes_the_run() {
    let folder = Folder::new().with("street.tsc", street(10, 1));
    let templates = folder.succeed("atlasc templates");
    let changed = templates.replace(
        "max(1, min(round($limit * normal(2, 1) / 3), $limit))",
        "$limit",
    );
    let folder = folder.with("mine.inc", changed);
    folder.succeed("atlasc street.tsc --templates mine.inc --run --set inflow=10 --at 3600 --vars travel.mean --csv out.csv");
    assert_near(folder.numbers("out.csv", "travel.mean")[0], 5.4, 0.05);
}

#[test]
fn the_study_runs_with_and_without_lights() {
    let folder = Folder::new().with_example("atlas/high-street.tsc");
    let without = folder
        .read("atlas/high-street.tsc")
        .replace("withTL", "withoutTL");
    let folder = folder.with("no-lights.tsc", without);
    let [lit, unlit] = ["atlas/high-street.tsc", "no-lights.tsc"].map(|plan| {
        folder.succeed(&format!(
            "devsc run {plan} --set inflow=40 --until 900 --results out.csv"
        ));
        folder
            .column("out.csv", "queue")
            .pop()
            .unwrap()
            .parse::<f64>()
            .unwrap()
    });
    assert!(
        lit > 1.5 * unlit,
        "{lit} cars queue with lights, and {unlit} without"
    );
}

#[test]
fn a_map_is_imported_drawn_and_run() {
    let folder = Folder::new().with_example("atlas/village.osm");
    insta::assert_snapshot!("import", folder.succeed("atlasc import atlas/village.osm"));
    insta::assert_snapshot!("village", folder.read("village.tsc"));
    assert_eq!(
        folder.succeed("atlasc village.tsc --emit svg"),
        "wrote village.svg\n"
    );
    folder.succeed("devsc run village.tsc --until 400 --at 400 --vars cars.inside,cars.left --csv cars.csv --snapshot cells.csv");
    let cells = folder.read("cells.csv");
    let occupied = cells
        .lines()
        .filter(|line| line.ends_with(",out,1"))
        .count();
    assert_eq!(folder.numbers("cars.csv", "cars.inside"), [occupied as f64]);
    assert!(occupied > 0 && folder.numbers("cars.csv", "cars.left")[0] > 0.0);
}

#[test]
fn wrong_experiments_and_options_are_refused() {
    let folder = Folder::new()
        .with_example("city.tsc")
        .with("idle.devs", "atomic Idle {}");
    for (status, line, words) in [
        (
            1,
            "devsc run city.tsc --set inflow=-5",
            "an inflow must be from 0",
        ),
        (1, "devsc run city.tsc --set cycle=0", "the cycle must be"),
        (
            1,
            "devsc run city.tsc --set West.split=40",
            "a split is a share",
        ),
        (
            2,
            "devsc run city.tsc --set Wets.inflow=5",
            "did you mean `West.inflow`",
        ),
        (
            2,
            "devsc run idle.devs --results out.csv",
            "needs a traffic plan",
        ),
        (2, "devsc run idle.devs --scale 1", "only to a traffic plan"),
        (2, "devsc build idle.devs --emit svg", "only a traffic plan"),
        (1, "atlasc import map.osm.pbf", "osmium cat"),
    ] {
        let message = folder.fail(status, line);
        assert!(message.contains(words), "{line}\n{message}");
    }
}
