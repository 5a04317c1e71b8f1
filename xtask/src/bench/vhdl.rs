//! A clocked design and a gate-level one, beside GHDL's LLVM back end. Only devsc's time includes
//! compiling.

use anyhow::{Result, ensure};

use super::Bench;
use super::measure::is_installed;
use super::table::{Peer, Row};

const PEER: &str = "ghdl-llvm";
const TARGET: f64 = 3.0;

/// Each with what it must report.
const DESIGNS: [(&str, &str, &str); 2] = [
    (
        "lfsr_counter",
        include_str!("vhdl/lfsr_counter.vhd"),
        "state=38DA9222F0EC12F1 count=001E8480",
    ),
    (
        "gate_adder",
        include_str!("vhdl/gate_adder.vhd"),
        "check=645515 changes=882271",
    ),
];

pub fn run(bench: &mut Bench) -> Result<()> {
    for (work, text, answer) in DESIGNS.into_iter().filter(|design| bench.wants(design.0)) {
        bench.write(&format!("{work}.vhd"), text)?;
        let mut ours = bench.devsc(&format!("run {work}.vhd"));
        ensure!(
            bench.output(&mut ours)?.text.contains(answer),
            "{work} has a wrong answer"
        );
        if !is_installed(PEER) {
            let [ours] = bench.time([ours])?;
            Row {
                work,
                ours,
                peer_name: "GHDL LLVM",
                peer: Peer::Missing,
                target: TARGET,
            }
            .print();
            continue;
        }
        bench.output(&mut bench.command(PEER, &format!("-a -O2 {work}.vhd")))?;
        bench.output(&mut bench.command(PEER, &format!("-e -o {work} tb")))?;
        bench.compare(
            work,
            ours,
            "GHDL LLVM",
            bench.command(bench.path(work), ""),
            TARGET,
        )?;
    }
    Ok(())
}
