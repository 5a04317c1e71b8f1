//! Circuits on default settings, compilation included, beside ngspice.

use anyhow::{Context, Result, ensure};

use super::table::{Peer, Row};
use super::{Bench, measure};

struct Circuit {
    work: &'static str,
    /// The options that choose the model and its size.
    model: &'static str,
    stop: f64,
    variable: &'static str,
    /// Times and values, from a closed form or from a far tighter integration by another tool.
    answers: &'static [(f64, f64)],
    slack: f64,
    netlist: fn() -> String,
    /// The step that ngspice is told to print at, which also bounds its own.
    spice_step: f64,
    spice_node: &'static str,
    target: f64,
}

const CIRCUITS: [Circuit; 5] = [
    Circuit {
        work: "quiet RC ladder, 10,000 sections",
        model: "--top Circuits.Ladder --set sections=10000",
        stop: 1000.0,
        variable: "C[10].v",
        answers: &[(20.0, 0.114415), (100.0, 0.479454), (1000.0, 0.823060)],
        slack: 0.001,
        netlist: || ladder(10_000),
        spice_step: 1.0,
        spice_node: "n10",
        target: 3.0,
    },
    Circuit {
        work: "stiff RC ladder, 1,000 sections",
        model: "--top Circuits.Ladder",
        stop: 1e6,
        variable: "C[1000].v",
        answers: &[(1e5, 0.050549), (3e5, 0.392751), (1e6, 0.891756)],
        slack: 0.001,
        netlist: || ladder(1000),
        spice_step: 1000.0,
        spice_node: "n1000",
        target: 1.0,
    },
    Circuit {
        work: "LC line, 1,000 sections",
        model: "--top Circuits.Line",
        stop: 1200.0,
        variable: "C[1000].v",
        answers: &[(1000.0, 0.167164), (1012.0, 0.614729), (1025.0, 0.119182)],
        slack: 0.005,
        netlist: line,
        spice_step: 0.05,
        spice_node: "n1000",
        target: 1.0,
    },
    Circuit {
        work: "500 inverters",
        model: "--top Circuits.Inverters",
        stop: 130.0,
        variable: "w[500]",
        answers: &[(110.0, 0.006247), (115.0, 4.898795), (125.0, 0.006413)],
        slack: 0.015,
        netlist: inverters,
        spice_step: 0.01,
        spice_node: "n500",
        target: 10.0,
    },
    Circuit {
        work: "buck converter, 10,000 periods",
        model: "--top Circuits.Buck",
        stop: 1.0,
        variable: "C.v",
        answers: &[(0.9999, 15.7141), (0.999925, 15.5856)],
        slack: 0.015,
        netlist: || BUCK.to_owned(),
        spice_step: 1e-6,
        spice_node: "out",
        target: 5.0,
    },
];

const BUCK: &str = "\
Vsupply in 0 24
Vgate gate 0 PULSE(0 1 0 1n 1n 49.999u 100u)
Schopper in mid gate 0 ideal
.model ideal sw(vt=0.5 ron=1e-5 roff=1e5)
Bdiode 0 mid I=v(mid)<0 ? -v(mid)*1e5 : -v(mid)*1e-5
L1 mid out 100u
C1 out 0 100u
Rload out 0 10
.options method=gear
";

/// The lines for each of `count` stages, given its number and that of the stage before.
fn chain(count: u32, stage: impl Fn(u32, u32) -> String) -> String {
    (1..=count)
        .map(|number| stage(number, number - 1))
        .collect()
}

fn ladder(count: u32) -> String {
    let sections = chain(count, |k, j| format!("R{k} n{j} n{k} 1\nC{k} n{k} 0 1\n"));
    format!("Vsupply n0 0 1\n{sections}")
}

fn line() -> String {
    let sections = chain(1000, |k, j| format!("L{k} n{j} n{k} 1\nC{k} n{k} 0 1\n"));
    format!("Vsupply in 0 PWL(0 1 20 1 20.000001 0)\nRfeed in n0 1\nRload n1000 0 1\n{sections}")
}

fn inverters() -> String {
    let stages = chain(500, |k, j| {
        let start = if k % 2 == 1 { 5.0 } else { 0.006247 };
        format!("M{k} n{k} n{j} 0 0 gate w=1 l=1\nR{k} rail n{k} 1\nC{k} n{k} 0 1 ic={start}\n")
    });
    let sources = "Vrail rail 0 5\nVpulse n0 0 PWL(0 0 5 0 10 5 15 5 17 0)";
    format!("{sources}\n.model gate nmos level=1 vto=1 kp=200 is=0\n{stages}")
}

impl Circuit {
    fn arguments(&self) -> String {
        let Circuit {
            model,
            stop,
            variable,
            ..
        } = self;
        let times: Vec<String> = self
            .answers
            .iter()
            .map(|(time, _)| time.to_string())
            .collect();
        format!(
            "run circuits.mo {model} --until {stop} --vars {variable} --at {} --csv ours.csv",
            times.join(",")
        )
    }

    fn spice_deck(&self) -> String {
        let Circuit {
            work,
            stop,
            spice_step,
            spice_node,
            ..
        } = self;
        format!(
            "{work}\n{}.options noinit\n.save v({spice_node})\n.control\n\
             tran {spice_step} {stop} uic\nwrdata theirs.dat v({spice_node})\nquit\n.endc\n.end\n",
            (self.netlist)()
        )
    }

    fn check(&self, bench: &Bench) -> Result<()> {
        bench.output(&mut bench.devsc(&self.arguments()))?;
        let mut rows = csv::Reader::from_path(bench.path("ours.csv"))?.into_records();
        for &(time, expected) in self.answers {
            let found: f64 = rows.next().context("a row is missing")??[1].parse()?;
            let Circuit { work, variable, .. } = self;
            ensure!(
                (found - expected).abs() <= self.slack,
                "{work}: {variable} is {found} at {time} s, not {expected}"
            );
        }
        Ok(())
    }
}

pub fn run(bench: &mut Bench) -> Result<()> {
    bench.write("circuits.mo", include_str!("../../models/circuits.mo"))?;
    for circuit in CIRCUITS.iter().filter(|circuit| bench.wants(circuit.work)) {
        circuit.check(bench)?;
        let (Circuit { work, target, .. }, ours) = (circuit, bench.devsc(&circuit.arguments()));
        if measure::is_installed("ngspice") {
            bench.write("circuit.cir", &circuit.spice_deck())?;
            bench.compare(
                work,
                ours,
                "ngspice",
                bench.command("ngspice", "-b circuit.cir"),
                *target,
            )?;
        } else {
            let [ours] = bench.time([ours])?;
            Row {
                work,
                ours,
                peer_name: "ngspice",
                peer: Peer::Missing,
                target: *target,
            }
            .print();
        }
    }
    Ok(())
}
