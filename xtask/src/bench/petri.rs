//! The Kanban net: its state space beside Spin, and how fast it fires.

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::Bench;
use super::measure::is_installed;
use super::table::{Peer, Row};

const KANBAN: &str = include_str!("../../../examples/petri/kanban.pn");
/// The Model Checking Contest publishes these for Kanban-PT-00005.
const STATES: u64 = 2_546_432;
const EDGES: u64 = 24_460_016;
const TARGET_FIRINGS_PER_SECOND: f64 = 10e6;

pub fn run(bench: &mut Bench) -> Result<()> {
    let without_rates = KANBAN
        .lines()
        .map(|line| line.split(" rate ").next().unwrap_or(line));
    bench.write("timed.pn", KANBAN)?;
    bench.write("untimed.pn", &without_rates.collect::<Vec<_>>().join("\n"))?;
    state_space(bench)?;
    firings(bench, "untimed", 20_000_000)?;
    firings(bench, "timed", 4_000_000)
}

/// Spin's time is that of its verifier alone, without generating and compiling it.
fn state_space(bench: &Bench) -> Result<()> {
    let (work, arguments) = ("Kanban state space", "verify untimed.pn --untimed --json");
    if !bench.wants(work) {
        return Ok(());
    }
    let found: Value = serde_json::from_str(&bench.output(&mut bench.devsc(arguments))?.text)?;
    ensure!(
        json!([found["states"], found["edges"]]) == json!([STATES, EDGES]),
        "{work}: devsc gives {found}"
    );
    if !is_installed("spin") || !is_installed("gcc") {
        let [ours] = bench.time([bench.devsc(arguments)])?;
        Row {
            work,
            ours,
            peer_name: "Spin",
            peer: Peer::Missing,
            target: 3.0,
        }
        .print();
        return Ok(());
    }
    bench.write("kanban.pml", include_str!("../../models/kanban.pml"))?;
    bench.output(&mut bench.command("spin", "-a kanban.pml"))?;
    bench.output(&mut bench.command("gcc", "-O2 -DBFS -DSAFETY -DNOREDUCE -o pan pan.c"))?;
    let mut verifier = bench.command(bench.path("pan"), "");
    let text = bench.output(&mut verifier)?.text;
    ensure!(
        text.contains(&format!(" {STATES} states, stored")),
        "{work}: Spin gives\n{text}"
    );
    bench.compare(work, bench.devsc(arguments), "Spin", verifier, 3.0)
}

/// There is no peer, so the row's ratio is to the rate that is aimed at.
fn firings(bench: &Bench, form: &str, until: u64) -> Result<()> {
    let work = format!("Kanban firings, {form}");
    if !bench.wants(&work) {
        return Ok(());
    }
    let counts = "net.firings,enter.firings,leave.firings";
    let arguments = format!("run {form}.pn --at {until} --vars {counts} --csv counts.csv");
    let [ours] = bench.time([bench.devsc(&arguments)])?;
    let table = std::fs::read_to_string(bench.path("counts.csv"))?;
    let row = table
        .lines()
        .last()
        .context("no row")?
        .split(',')
        .map(str::parse);
    let row: Vec<f64> = row.collect::<Result<_, _>>()?;
    // The line holds at most 5 parts in each of its three stages.
    let is_sound = matches!(row[..], [_, all, entered, left] if all > 1e7 && (0.0..=15.0).contains(&(entered - left)));
    ensure!(is_sound, "{work}: {table}");
    let rate = row[1] / ours.seconds;
    let (ratio, megabytes) = (
        rate / TARGET_FIRINGS_PER_SECOND,
        ours.peak_bytes as f64 / 1e6,
    );
    let remark = if ratio < 1.0 { " (short)" } else { "" };
    println!(
        "| {work}: {:.1} million a second | {:.3} s | 10 million a second | | {ratio:.2}{remark} | 1 | {megabytes:.0} MB | |",
        rate / 1e6,
        ours.seconds
    );
    Ok(())
}
