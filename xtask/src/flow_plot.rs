//! `cargo xtask flow-plot`: the manual's plot of flow against density.

use std::fmt::Write;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::project;

/// Cars per hour and lane, on a street with a free end.
const INFLOWS: [u32; 9] = [25, 50, 100, 150, 200, 250, 300, 400, 2000];
/// The seconds that a stop sign at the end holds each car, while the start is saturated.
const STOPS: [u32; 9] = [2, 4, 6, 8, 12, 16, 25, 50, 150];
const SERIES: [(u32, &str, &str); 2] = [(1, "one lane", "#c8501e"), (2, "two lanes", "#1f62a8")];
const PIXELS_PER_DENSITY: f64 = 4.0;
const PIXELS_PER_FLOW: f64 = 0.5;

pub fn run() -> Result<()> {
    let mut svg = String::from(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="-70 -320 650 375" width="650" font-family="sans-serif" font-size="13">
<rect x="-70" y="-320" width="650" height="375" fill="#fff"/>
<text x="280" y="42" text-anchor="middle">density, cars per km of lane</text>
<text transform="translate(-48,-150) rotate(-90)" text-anchor="middle">flow, cars per hour and lane</text>
"##,
    );
    for density in (0..=140).step_by(20) {
        let x = f64::from(density) * PIXELS_PER_DENSITY;
        writeln!(
            svg,
            r##"<path d="M{x},0 v-300" stroke="#ddd"/><text x="{x}" y="18" text-anchor="middle">{density}</text>"##
        )?;
    }
    for flow in (0..=600).step_by(100) {
        let y = f64::from(-flow) * PIXELS_PER_FLOW;
        writeln!(
            svg,
            r##"<path d="M0,{y} h560" stroke="#ddd"/><text x="-8" y="{y}" dy="4" text-anchor="end">{flow}</text>"##
        )?;
    }
    for (lanes, title, colour) in SERIES {
        let y = 20 * lanes as i32 - 295;
        writeln!(
            svg,
            r#"<g fill="{colour}"><text x="490" y="{y}">{title}</text>"#
        )?;
        for (density, flow) in measure(lanes)? {
            let (x, y) = (density * PIXELS_PER_DENSITY, -flow * PIXELS_PER_FLOW);
            writeln!(svg, r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5"/>"#)?;
        }
        svg += "</g>\n";
    }
    Ok(std::fs::write(
        project::root().join("docs/flow-density.svg"),
        svg + "</svg>\n",
    )?)
}

/// The density and the flow of each lane, over a day, on streets of 300 m.
fn measure(lanes: u32) -> Result<Vec<(f64, f64)>> {
    let cases =
        (INFLOWS.map(|inflow| (inflow, 0)).into_iter()).chain(STOPS.map(|stop| (2000, stop)));
    let (mut segments, mut signs) = (String::new(), String::new());
    let mut run = Command::new(project::devsc()?);
    run.args(["run", "streets.tsc", "--until", "24h", "--results", "-"]);
    for (y, (inflow, stop)) in cases.enumerate() {
        writeln!(
            segments,
            "S{y} = (0,{y}), (40,{y}), {lanes}, straight, go, 50, 0, parkNone"
        )?;
        writeln!(signs, "in S{y} : stop, 39, {}", stop * 1000)?;
        run.arg("--set").arg(format!("S{y}.inflow={inflow}"));
    }
    let folder = tempfile::TempDir::new()?;
    let plan = format!(
        "begin segments\n{segments}end segments\nbegin ctrElements\n{signs}end ctrElements\n"
    );
    std::fs::write(folder.path().join("streets.tsc"), plan)?;
    let output = run.current_dir(folder.path()).output()?;
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let rows = csv::Reader::from_reader(&output.stdout[..])
        .into_records()
        .flatten();
    rows.filter(|row| &row[3] == "segment")
        .map(|row| Ok((row[7].parse()?, row[6].parse::<f64>()? / f64::from(lanes))))
        .collect()
}
