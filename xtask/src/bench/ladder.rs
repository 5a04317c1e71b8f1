//! How the cost of compiling a circuit grows: each size beside twelve runs of one a tenth as large.

use anyhow::Result;

use super::Bench;
use super::measure::Cost;
use super::table::{Peer, Row};

/// Ten times the model may cost this many times as much.
const ALLOWANCE: u32 = 12;

/// The name of each ladder, the resistance of section `k`, and the class across the section.
const LADDERS: [(&str, &str, &str); 3] = [
    ("equal RC sections", "1", "Capacitor shunt[n](each C = 1)"),
    (
        "distinct RC sections",
        "1 + k/n",
        "Capacitor shunt[n](each C = 1)",
    ),
    (
        "sections in one algebraic loop",
        "2",
        "Resistor shunt[n](each R = 3)",
    ),
];

fn ladder(resistance: &str, shunt: &str) -> String {
    format!(
        "model Ladder
  import Modelica.Electrical.Analog.Basic.*;
  parameter Integer n = 1;
  Modelica.Electrical.Analog.Sources.ConstantVoltage source(V = 1);
  Resistor series[n](R = {{{resistance} for k in 1:n}});
  {shunt};
  Ground ground;
equation
  connect(source.n, ground.p);
  connect(source.p, series[1].p);
  for k in 1:n loop
    connect(series[k].n, shunt[k].p);
    connect(shunt[k].n, ground.p);
  end for;
  for k in 2:n loop
    connect(series[k - 1].n, series[k].p);
  end for;
end Ladder;
"
    )
}

pub fn run(bench: &mut Bench) -> Result<()> {
    for (name, resistance, shunt) in LADDERS {
        bench.write("ladder.mo", &ladder(resistance, shunt))?;
        for sections in [10_000, 100_000] {
            let work = format!("compile {sections} {name}");
            if !bench.wants(&work) {
                continue;
            }
            let check = |count: u32| bench.devsc(&format!("check ladder.mo --set n={count}"));
            let [ours, tenth] = bench.time([check(sections), check(sections / 10)])?;
            let allowed = Cost {
                seconds: tenth.seconds * f64::from(ALLOWANCE),
                cpu_seconds: tenth.cpu_seconds * f64::from(ALLOWANCE),
                peak_bytes: tenth.peak_bytes * u64::from(ALLOWANCE),
            };
            Row {
                work: &work,
                ours,
                peer_name: "12 times a tenth of it",
                peer: Peer::Measured(allowed),
                target: 1.0,
            }
            .print();
        }
    }
    Ok(())
}
