//! `--report` and `--plot`, without a browser. `crates/report/tests` checks what is drawn.

#![allow(clippy::unwrap_used, reason = "a test may panic")]

#[path = "../support/mod.rs"]
mod support;

use serde_json::{Value, json};
use support::Folder;

fn recording(folder: &Folder) -> Value {
    let page = folder.read("out.html");
    let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn with_odd_names() -> Folder {
    Folder::new().with("odd.devs", include_str!("odd-names.devs"))
}

#[test]
fn a_page_holds_each_change_and_names_stay_text() {
    let folder = with_odd_names();
    folder.succeed("devsc run odd.devs --until 3 --report out.html --plot out.svg");
    let trace = &recording(&folder)["traces"][0];
    assert_eq!(trace["name"], "</script><!--\"&{{viewer}}");
    assert_eq!(trace["times"], json!([0.0, 1.0, 2.0, 3.0]));
    assert_eq!(trace["values"], json!([0.0, 2.0, 4.0, 6.0]));
    let figure = folder.read("out.svg");
    assert!(figure.contains(">&lt;/script&gt;&lt;!--\"&amp;{{viewer}}</text>"));
}

#[test]
fn a_long_run_is_thinned_and_says_so() {
    let folder = with_odd_names();
    folder.succeed("devsc run odd.devs --until 25000 --report out.html --plot out.svg");
    let recording = recording(&folder);
    let values = recording["traces"][0]["values"].as_array().unwrap();
    assert!(values.len() <= 20_000);
    assert_eq!(values.last().unwrap(), 50_000.0);
    assert_eq!(recording["notes"].as_array().unwrap().len(), 1);
    assert!(recording["notes"][0].as_str().unwrap().contains("thinned"));
    assert!(folder.read("out.svg").contains("thinned"));
}

#[test]
fn frames_hold_the_cells_of_the_snapshot_and_the_palette_is_found() {
    let folder = (Folder::new().with_example("life.ma")).with("life.pal", "[0.5;1.5] 9 8 7\n");
    folder.succeed("devsc run life.ma --until 0.5 --report out.html --snapshot cells.csv");
    let recording = recording(&folder);
    assert_eq!(recording["palette"][0]["colour"], json!([9, 8, 7]));
    assert_eq!(recording["spaces"][0]["shape"], json!([8, 8]));
    let layer = &recording["spaces"][0]["layers"][0];
    assert_eq!(layer["levels"], json!([0.0, 1.0]));
    let cells = folder.numbers("cells.csv", "value");
    let expected: String = cells.iter().map(|value| format!("{value:02}")).collect();
    let frames = layer["frames"].as_array().unwrap();
    assert_eq!(frames.last().unwrap(), &json!(expected));
    assert_ne!(frames.first(), frames.last());
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let folder = Folder::new().with_example("life.ma");
    let error = folder.fail(2, "devsc run life.ma --until 1 --plot out.svg");
    assert!(error.contains("`--plot` draws variables"), "{error}");
    assert!(!folder.path("out.svg").exists());
    for flag in ["--report", "--plot"] {
        let error = folder.fail(2, &format!("devsc sweep life.ma {flag} out"));
        assert!(error.contains("belongs to a single run"), "{error}");
    }
}

#[test]
fn a_busy_cell_space_gets_fewer_frames_than_events_and_says_so() {
    let folder = Folder::new().with_example("life.ma");
    folder.succeed("devsc run life.ma --until 100 --report out.html");
    let recording = recording(&folder);
    let times = recording["frameTimes"].as_array().unwrap();
    assert!((400..1000).contains(&times.len()), "{}", times.len());
    assert_eq!(times.last().unwrap(), 100.0);
    let note = recording["notes"][0].as_str().unwrap();
    assert!(note.contains("not each has a sample"), "{note}");
}
