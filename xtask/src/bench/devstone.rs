//! DEVStone, written as ordinary `.devs`, beside the xdevs crate.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::Bench;
use crate::project;

#[derive(Clone, Copy, Debug)]
enum Family {
    Li,
    Hi,
    Ho,
    HoMod,
}

/// Each with its width, which is also its depth, and its target.
const MODELS: [(Family, u64, f64); 7] = [
    (Family::Li, 200, 4.0),
    (Family::Li, 400, 4.0),
    (Family::Hi, 200, 3.0),
    (Family::Ho, 200, 3.0),
    (Family::Hi, 400, 3.0),
    (Family::Ho, 400, 3.0),
    (Family::HoMod, 30, 3.0),
];

#[derive(Debug, PartialEq)]
struct Counts {
    atomics: u64,
    internal: u64,
    external: u64,
    messages: u64,
}

impl Family {
    fn name(self) -> &'static str {
        match self {
            Family::Li => "LI",
            Family::Hi => "HI",
            Family::Ho => "HO",
            Family::HoMod => "HOmod",
        }
    }

    /// The closed forms of the benchmark's definition.
    fn expected(self, size: u64) -> Counts {
        let (n, k) = (size - 1, size - 1);
        let triangle = n * (n + 1) / 2;
        let (atomics, transitions, messages) = match self {
            Family::Li => (n * k + 1, n * k + 1, n * k + 1),
            Family::Hi | Family::Ho => (n * k + 1, triangle * k + 1, triangle * k + 1),
            Family::HoMod => {
                let waves = k - 1 + n * k * (k - 1) / 2;
                let transitions = 1 + 3 * triangle * k + n * (n + triangle) * k * (k - 1) / 2;
                let messages = 1 + 2 * n + 2 * waves * n * n + (waves + 1) * (n * n + triangle - n);
                ((n + triangle) * k + 1, transitions, messages)
            }
        };
        Counts {
            atomics,
            internal: transitions,
            external: transitions,
            messages,
        }
    }
}

pub fn xdevs() -> Result<PathBuf> {
    project::build_release(
        "xdevs-peer",
        &[
            "--locked",
            "--quiet",
            "--manifest-path",
            "xtask/xdevs-peer/Cargo.toml",
        ],
    )
}

pub fn run(bench: &mut Bench) -> Result<()> {
    let peer = xdevs()?;
    bench.write("devstone.devs", include_str!("../../models/devstone.devs"))?;
    for (family, size, target) in MODELS {
        let (name, expected) = (family.name(), family.expected(size));
        let work = format!("DEVStone {name} {size}x{size}");
        if !bench.wants(&work) {
            continue;
        }
        let model = format!("devstone.devs --top {name} --set width={size} --set depth={size}");
        let figures = bench.statistics(&model)?;
        let count = |name: &str| figures[name].as_u64().unwrap_or(0);
        // The seed is one component and one internal transition, and is not counted.
        let found = Counts {
            atomics: count("components") - 1,
            internal: count("internal_transitions") + count("confluent_transitions") - 1,
            external: count("external_transitions") + count("confluent_transitions"),
            messages: count("messages"),
        };
        ensure!(
            found == expected,
            "{work} gives {found:?}, not {expected:?}"
        );
        let (ours, theirs) = (
            bench.devsc(&format!("run {model}")),
            bench.command(&peer, &format!("{name} {size} {size}")),
        );
        bench.compare(&work, ours, "xdevs", theirs, target)?;
    }
    Ok(())
}
