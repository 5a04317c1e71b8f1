//! PHOLD, in which time advances and the event queue does the work, beside the xdevs crate.

use anyhow::{Result, ensure};

use super::Bench;
use super::devstone::xdevs;

/// The side of the torus, and the time to simulate. Each event costs xdevs a pass over all its
/// models, so the larger runs are short.
const RUNS: [(u32, f64); 4] = [(32, 200.0), (100, 2.0), (316, 0.02), (1000, 0.0004)];

pub fn run(bench: &mut Bench) -> Result<()> {
    let peer = xdevs()?;
    bench.write("phold.devs", include_str!("../../models/phold.devs"))?;
    for (side, until) in RUNS {
        let work = format!("PHOLD, {} models, to {until} s", side * side);
        if !bench.wants(&work) {
            continue;
        }
        let model = format!("phold.devs --set side={side} --until {until}");
        let mut theirs = bench.command(&peer, &format!("PHOLD {side} {until}"));

        // Every job moves once a second on average, so the number of moves is a Poisson count.
        let expected = f64::from(side * side) * until;
        let ours = bench.statistics(&model)?["messages"]
            .as_f64()
            .unwrap_or(0.0);
        for moves in [ours, bench.output(&mut theirs)?.text.trim().parse()?] {
            ensure!(
                (moves - expected).abs() < 5.0 * expected.sqrt(),
                "{work}: {moves} moves, not about {expected}"
            );
        }
        bench.compare(
            &work,
            bench.devsc(&format!("run {model}")),
            "xdevs",
            theirs,
            3.0,
        )?;
    }
    Ok(())
}
