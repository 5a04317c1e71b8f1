//! `cargo xtask vests`: scores a copy of the VESTs suite. It is GPL, so it lies outside the repository.

mod runner;
mod units;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::project;
use runner::{Outcome, Runner};
use units::Source;

#[derive(clap::Args)]
pub struct Options {
    /// The folder `testsuite/vests` of GHDL's sources.
    folder: PathBuf,
    /// Only the sets whose name contains this.
    #[arg(long, default_value = "", hide_default_value = true)]
    only: String,
    /// Name each test that fails, with the reason.
    #[arg(long)]
    failures: bool,
    /// What runs the designs.
    #[arg(long, default_value = "jit")]
    engine: String,
}

/// A line of one of the suite's lists.
struct Test {
    path: PathBuf,
    entity: Option<String>,
}

/// `Err` has the reason for a failure.
type Verdict = Result<(), String>;
type Judge = fn(&Runner, &[Source], usize, &Test) -> Result<Option<Verdict>>;

const LIBRARY: &str = "library.vhd";
const AMS: &str = "vhdl-ams/ashenden/compliant/compliant.exp";

#[rustfmt::skip]
const SETS: &[(&str, &str, Judge)] = &[
    ("Billowitch, legal", "vhdl-93/billowitch/compliant/compliant.exp", passes),
    ("Billowitch, illegal", "vhdl-93/billowitch/non_compliant/analyzer_failure/non_compliant.exp", is_rejected),
    ("Billowitch, run-time errors", "vhdl-93/billowitch/non_compliant/simulator_failure/non_compliant.exp", faults),
    ("Clifton Labs", "vhdl-93/clifton-labs/compliant/compliant1.exp", runs),
    ("Ashenden AMS, parsed", AMS, parses),
    ("Ashenden AMS, analysed", AMS, analyses),
    ("Ashenden AMS, analog test benches", AMS, bench_runs),
];

pub fn run(options: &Options) -> Result<()> {
    let (devsc, folder) = (project::devsc()?, fs::canonicalize(&options.folder)?);
    println!("| set | good | of | share |\n| --- | ---: | ---: | ---: |");
    for (name, list, judge) in SETS.iter().filter(|set| set.0.contains(&options.only)) {
        let tests = listed(&folder.join(list)).with_context(|| format!("cannot read {list}"))?;
        let sources = tests
            .iter()
            .map(|test| Source::read(&test.path))
            .collect::<Result<Vec<_>>>()?;
        // Some tests read what earlier ones have written, so a set runs in order in one folder.
        let runner = Runner::new(&devsc, &options.engine)?;
        let (mut good, mut all) = (0_u32, 0_u32);
        for (position, test) in tests.iter().enumerate() {
            let Some(verdict) = judge(&runner, &sources, position, test)? else {
                continue;
            };
            (good, all) = (good + u32::from(verdict.is_ok()), all + 1);
            if let (Err(reason), true) = (verdict, options.failures) {
                eprintln!("{}: {reason}", test.path.display());
            }
        }
        println!(
            "| {name} | {good} | {all} | {:.1} % |",
            100.0 * f64::from(good) / f64::from(all)
        );
    }
    Ok(())
}

fn listed(list: &Path) -> Result<Vec<Test>> {
    let test = |line: &str| {
        let mut words = line.split_whitespace();
        words
            .next()
            .filter(|verb| !verb.starts_with('#') && verb.ends_with("_test"))?;
        let path = list.with_file_name(words.next()?);
        Some(Test {
            path,
            entity: words
                .find_map(|word| word.strip_prefix("ENTITY="))
                .map(str::to_owned),
        })
    };
    Ok(fs::read_to_string(list)?.lines().filter_map(test).collect())
}

fn verdict(holds: bool, outcome: &Outcome) -> Result<Option<Verdict>> {
    Ok(Some(if holds { Ok(()) } else { Err(outcome.reason()) }))
}

fn simulate(runner: &Runner, source: &Source, test: &Test) -> Result<Outcome> {
    runner.simulate(
        &[&test.path],
        test.entity.as_deref().or(source.top()),
        "inf",
    )
}

fn passes(
    runner: &Runner,
    sources: &[Source],
    position: usize,
    test: &Test,
) -> Result<Option<Verdict>> {
    let outcome = simulate(runner, &sources[position], test)?;
    verdict(
        outcome.has_run()
            && outcome.output.contains("***PASSED TEST")
            && !outcome.output.contains("***FAILED TEST"),
        &outcome,
    )
}

fn runs(
    runner: &Runner,
    sources: &[Source],
    position: usize,
    test: &Test,
) -> Result<Option<Verdict>> {
    let outcome = simulate(runner, &sources[position], test)?;
    verdict(
        outcome.status == Some(0) && !outcome.output.contains("FAILED"),
        &outcome,
    )
}

/// What devsc merely cannot do, and what a file lacks to be simulated, is no reason.
fn has_real_error(outcome: &Outcome) -> bool {
    const EXCUSES: [&str; 5] = [
        "[vhdl-unsupported]",
        "[vhdl-top]",
        "error[vhdl-missing]: the entity `",
        "the generic `",
        "never waits",
    ];
    outcome.status == Some(1)
        && outcome
            .errors()
            .any(|error| !EXCUSES.iter().any(|excuse| error.contains(excuse)))
}

fn is_rejected(
    runner: &Runner,
    sources: &[Source],
    position: usize,
    test: &Test,
) -> Result<Option<Verdict>> {
    let outcome = runner.check(&[&test.path], sources[position].top())?;
    verdict(has_real_error(&outcome), &outcome)
}

fn faults(
    runner: &Runner,
    sources: &[Source],
    position: usize,
    test: &Test,
) -> Result<Option<Verdict>> {
    let outcome = simulate(runner, &sources[position], test)?;
    verdict(has_real_error(&outcome), &outcome)
}

/// Asking for a top that is not there makes devsc stop after the analysis.
const NO_TOP: Option<&str> = Some("no such entity");

fn parses(runner: &Runner, _: &[Source], _: usize, test: &Test) -> Result<Option<Verdict>> {
    let outcome = runner.check(&[&test.path], NO_TOP)?;
    verdict(
        outcome.status == Some(1) && outcome.errors().all(|error| !error.contains("[syntax]")),
        &outcome,
    )
}

fn analyses(
    runner: &Runner,
    sources: &[Source],
    position: usize,
    test: &Test,
) -> Result<Option<Verdict>> {
    let library = runner.write(LIBRARY, &units::library_for(sources, position))?;
    let outcome = runner.check(&[&library, &test.path], NO_TOP)?;
    verdict(
        outcome.status == Some(1) && outcome.errors().all(|error| error.contains("[vhdl-top]")),
        &outcome,
    )
}

/// The suite gives no stop times, so each bench runs for five times the longest time that it names.
fn bench_runs(
    runner: &Runner,
    sources: &[Source],
    position: usize,
    test: &Test,
) -> Result<Option<Verdict>> {
    let source = &sources[position];
    if !test
        .path
        .file_name()
        .is_some_and(|name| name.to_string_lossy().starts_with("tb_"))
        || !source.is_analog()
    {
        return Ok(None);
    }
    let until = source.longest_time().map_or(0.01, |seconds| 5.0 * seconds);
    let library = runner.write(LIBRARY, &units::library_for(sources, position))?;
    let outcome = runner.simulate(
        &[&library, &test.path],
        source.top(),
        &format!("{until:.12}"),
    )?;
    verdict(outcome.has_run(), &outcome)
}
