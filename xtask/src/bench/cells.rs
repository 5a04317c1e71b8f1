//! Cell spaces, as `.ma` files: beside a bare C loop, recorded peers, and smaller spaces.

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::{Context, Result, ensure};

use super::Bench;
use super::measure::is_installed;
use super::table::{Peer, Row};

struct Automaton {
    name: &'static str,
    rules: &'static str,
    /// The same rule in `bare_loop.c`.
    in_c: &'static str,
    /// The first value of three cells in ten.
    seeded: u32,
}

const LIFE: Automaton = Automaton {
    name: "Life",
    rules: "rule : 1 1000 { (0,0) = 1 and (truecount = 3 or truecount = 4) }
rule : 1 1000 { (0,0) = 0 and truecount = 3 }
rule : 0 1000 { t }",
    in_c: "(sum==3)|((sum==4)&(here[at]==1))?1.0:0.0",
    seeded: 1,
};

const HEAT: Automaton = Automaton {
    name: "Heat",
    rules: "rule : { ((-1,-1) + (-1,0) + (-1,1) + (0,-1) + (0,0) + (0,1) + (1,-1) + (1,0) + (1,1)) / 9 } 1000 { t }",
    in_c: "sum/9",
    seeded: 100,
};

/// A front that leaves ashes behind. Its delays differ from cell to cell, so nothing is in step.
const FIRE: &str = "rule : 1 { uniform(500, 1500) } { (0,0) = 0 and truecount > 0 }
rule : 2 5000 { (0,0) = 1 }
rule : { (0,0) } 0 { t }";

/// A run of a peer that no package registry has.
struct Recorded {
    automaton: &'static Automaton,
    side: u32,
    until: u32,
    peer: &'static str,
    seconds: f64,
    megabytes: f64,
    target: f64,
    evaluations: Option<u64>,
}

#[rustfmt::skip]
const RECORDED: [Recorded; 3] = [
    Recorded { automaton: &LIFE, side: 256, until: 100, peer: "adevs", seconds: 2.0, megabytes: 252.0, target: 20.0, evaluations: None },
    Recorded { automaton: &LIFE, side: 100, until: 20, peer: "CD++", seconds: 3.2, megabytes: 82.0, target: 20.0, evaluations: Some(147_837) },
    Recorded { automaton: &HEAT, side: 100, until: 20, peer: "CD++", seconds: 7.5, megabytes: 171.0, target: 20.0, evaluations: Some(209_993) },
];

pub fn run(bench: &mut Bench) -> Result<()> {
    let mut notes = Vec::new();
    for automaton in [&LIFE, &HEAT] {
        notes.extend(beside_bare_loop(bench, automaton)?);
    }
    for recorded in &RECORDED {
        notes.extend(beside_record(bench, recorded)?);
    }
    notes.extend(fire(bench)?);
    start(bench)?;
    notes.iter().for_each(|note| eprintln!("{note}"));
    Ok(())
}

fn beside_bare_loop(bench: &Bench, automaton: &Automaton) -> Result<Option<String>> {
    let (side, until) = (1024, 1000);
    let work = format!("{} {side}x{side}, {until} steps", automaton.name);
    if !bench.wants(&work) {
        return Ok(None);
    }
    let (model, has_peer) = prepare(bench, automaton, side, until)?;
    let ours = bench.devsc(&format!("run {model}"));
    let (ours, peer) = if has_peer {
        let [ours, peer] = bench.time([ours, bench.command(bench.path("bare_loop"), "")])?;
        (ours, Peer::Measured(peer))
    } else {
        (bench.time([ours])?[0], Peer::Missing)
    };
    Row {
        work: &work,
        ours,
        peer_name: "bare C loop",
        peer,
        target: 0.25,
    }
    .print();
    let bytes = ours.peak_bytes / u64::from(side * side);
    Ok(Some(format!(
        "{work}: {}; {bytes} bytes a cell",
        rate(evaluations(bench, &model)?, ours.seconds)
    )))
}

fn beside_record(bench: &Bench, recorded: &Recorded) -> Result<Option<String>> {
    let Recorded {
        automaton,
        side,
        until,
        seconds,
        ..
    } = *recorded;
    let work = format!("{} {side}x{side}, {until} steps", automaton.name);
    if !bench.wants(&work) {
        return Ok(None);
    }
    let (model, _) = prepare(bench, automaton, side, until)?;
    let [ours] = bench.time([bench.devsc(&format!("run {model}"))])?;
    let peer = Peer::Recorded {
        seconds,
        megabytes: Some(recorded.megabytes),
    };
    Row {
        work: &work,
        ours,
        peer_name: recorded.peer,
        peer,
        target: recorded.target,
    }
    .print();
    let theirs = recorded
        .evaluations
        .map(|count| format!("; {}: {}", recorded.peer, rate(count, seconds)));
    Ok(Some(format!(
        "{work}: {}{}",
        rate(evaluations(bench, &model)?, ours.seconds),
        theirs.unwrap_or_default()
    )))
}

/// The same fire in a million cells, and in a space that just holds it.
fn fire(bench: &Bench) -> Result<Option<String>> {
    let work = "Fire in 1000x1000";
    if !bench.wants(work) {
        return Ok(None);
    }
    let model = |side: u32| {
        bench.write(
            &format!("fire{side}.val"),
            &format!("({0},{0}) = 1\n", side / 2),
        )?;
        write_space(bench, &format!("fire{side}"), side, "inertial", FIRE)?;
        anyhow::Ok(format!("fire{side}.ma --until 120"))
    };
    let (large, small) = (model(1000)?, model(400)?);
    let (in_large, in_small) = (evaluations(bench, &large)?, evaluations(bench, &small)?);
    ensure!(
        in_large - 1000 * 1000 == in_small - 400 * 400,
        "the two fires differ"
    );
    let [ours, peer] =
        bench.time([&large, &small].map(|model| bench.devsc(&format!("run {model}"))))?;
    Row {
        work,
        ours,
        peer_name: "the same in 400x400",
        peer: Peer::Measured(peer),
        target: 0.5,
    }
    .print();
    Ok(Some(format!(
        "Fire in 400x400: {}",
        rate(in_small, peer.seconds)
    )))
}

/// Sixteen times the cells may cost twenty times as much.
fn start(bench: &Bench) -> Result<()> {
    let work = "Start of Life 4096x4096";
    if !bench.wants(work) {
        return Ok(());
    }
    let command = |side: u32| {
        bench.write(
            &format!("start{side}.val"),
            "(1,2) = 1\n(2,2) = 1\n(3,2) = 1\n",
        )?;
        write_space(
            bench,
            &format!("start{side}"),
            side,
            "transport",
            LIFE.rules,
        )?;
        anyhow::Ok(bench.devsc(&format!("run start{side}.ma --until 0")))
    };
    bench.compare(
        work,
        command(4096)?,
        "the same at 1024x1024",
        command(1024)?,
        0.05,
    )
}

/// Writes the model and, given a C compiler, builds the loop and checks devsc's answer against it.
fn prepare(bench: &Bench, automaton: &Automaton, side: u32, until: u32) -> Result<(String, bool)> {
    let mut values = BufWriter::new(File::create(bench.path("space.val"))?);
    let mut state = 1_u32;
    for cell in 0..side * side {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        if (state >> 16) % 100 < 30 {
            writeln!(
                values,
                "({},{}) = {}",
                cell / side,
                cell % side,
                automaton.seeded
            )?;
        }
    }
    values.flush()?;
    write_space(bench, "space", side, "transport", automaton.rules)?;
    let model = format!("space.ma --until {until}");
    if !is_installed("cc") {
        return Ok((model, false));
    }

    bench.write("bare_loop.c", include_str!("../../models/bare_loop.c"))?;
    let Automaton { seeded, in_c, .. } = automaton;
    let flags =
        format!("-O3 -march=native -DSIDE={side} -DSTEPS={until} -DSEEDED={seeded} -DRULE={in_c}");
    bench.output(&mut bench.command("cc", &format!("{flags} bare_loop.c -o bare_loop")))?;
    let wanted: f64 = bench
        .output(&mut bench.command(bench.path("bare_loop"), ""))?
        .text
        .trim()
        .parse()?;
    bench.output(&mut bench.devsc(&format!("run {model} --snapshot cells.csv")))?;
    let mut squares = 0.0;
    for row in csv::Reader::from_path(bench.path("cells.csv"))?.records() {
        squares += row?[4].parse::<f64>()?.powi(2);
    }
    ensure!(
        (squares - wanted).abs() <= 1e-6 * wanted,
        "the squares of {} add up to {squares}, not {wanted}",
        automaton.name
    );
    Ok((model, true))
}

fn write_space(bench: &Bench, stem: &str, side: u32, delay: &str, rules: &str) -> Result<()> {
    let text = format!(
        "[top]
components : space

[space]
type : cell
dim : ({side},{side})
delay : {delay}
defaultDelayTime : 1000
border : wrapped
neighbors : (-1,-1) (-1,0) (-1,1) (0,-1) (0,0) (0,1) (1,-1) (1,0) (1,1)
initialvalue : 0
initialCellsValue : {stem}.val
localtransition : rules

[rules]
{rules}
"
    );
    bench.write(&format!("{stem}.ma"), &text)
}

fn evaluations(bench: &Bench, model: &str) -> Result<u64> {
    bench.statistics(model)?["engines"]["space"]["rule_evaluations"]
        .as_u64()
        .context("the space has no statistics")
}

fn rate(evaluations: u64, seconds: f64) -> String {
    format!(
        "{evaluations} rule evaluations, {:.3} million a second",
        evaluations as f64 / seconds / 1e6
    )
}
