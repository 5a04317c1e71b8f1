//! The program `cdpp`: `devsc run` with the flags of CD++.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use devsc_diagnostics::Limit;
use devsc_ir::Time;
use devsc_ir::cells::Quantum;

use super::execute;
use super::options::{RunOptions, SourceOptions, instant, limit};
use crate::compile::compile;
use crate::failure::{Attempt, Failure};
use crate::run::cdpp::{Digits, Extras, Format};
use crate::run::run;
use crate::terminal::MessageFormat;

/// Simulates a CD++ model. A value may touch its flag, as in -mlife.ma.
#[derive(Parser)]
#[command(name = "cdpp", version, args_override_self = true)]
struct Cdpp {
    /// The model.
    #[arg(short, value_name = "FILE", default_value = "model.ma")]
    model: PathBuf,
    /// A file of inputs, each `time port value`.
    #[arg(short, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Write the outputs of the top model; with no name, to standard output.
    #[arg(short, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    output: Option<PathBuf>,
    /// Write a log of messages; with no name, to standard output.
    #[arg(short, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    log: Option<PathBuf>,
    /// Log only these kinds of message, from IXYD.
    #[arg(short = 'L', value_name = "KINDS", value_parser = kinds)]
    kinds: Option<String>,
    /// The last time to simulate [default: never].
    #[arg(short, value_name = "TIME", value_parser = instant)]
    time: Option<Time>,
    /// Numbers that differ by less than this are equal [default: 1e-8].
    #[arg(short = 'd', value_name = "TOLERANCE", value_parser = not_negative)]
    tolerance: Option<f64>,
    /// The width and the decimals of printed numbers [default: 12-5].
    #[arg(short = 'w', value_name = "W-P")]
    digits: Option<Digits>,
    /// A cell's result counts as a change only if it lies in another band of this width.
    #[arg(short, value_name = "WIDTH", value_parser = not_negative)]
    quantum: Option<f64>,
    /// Widen a cell's band by this ratio after a crossing, and narrow it otherwise.
    #[arg(short = 'y', value_name = "RATIO", value_parser = ratio, requires = "quantum")]
    widening: Option<f64>,
    /// The opposite of -y.
    #[arg(short = 'Y', value_name = "RATIO", value_parser = ratio, requires = "quantum", conflicts_with = "widening")]
    narrowing: Option<f64>,
    /// Skip the preprocessor.
    #[arg(short = 'b')]
    skips_preprocessor: bool,
    /// Test all rules, and stop if two true ones disagree.
    #[arg(short = 'r')]
    tests_all_rules: bool,
    /// Print the last simulated time on standard error.
    #[arg(short = 's')]
    shows_last_time: bool,
    /// The format of -l and -o [default: classic, unless the model needs 4.1].
    #[arg(long, value_enum, value_name = "FORMAT")]
    log_format: Option<Format>,
    /// The seed of all random streams [default: 0].
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Change a limit; `devsc explain limit` lists them.
    #[arg(long = "limit", value_name = "NAME=N", value_parser = limit)]
    limits: Vec<(&'static Limit, u64)>,
    #[command(flatten)]
    refused: Refused,
}

/// The flags of CD++ that have no meaning here.
#[derive(clap::Args)]
struct Refused {
    #[arg(short = 'p', hide = true, num_args = 0..=1)]
    parser_trace: Option<Option<String>>,
    #[arg(short = 'v', hide = true, num_args = 0..=1)]
    evaluation_trace: Option<Option<String>>,
    #[arg(short = 'f', hide = true, num_args = 0..=1)]
    flat_trace: Option<Option<String>>,
    #[arg(short = 'P', hide = true, num_args = 0..=1)]
    partition: Option<Option<String>>,
    #[arg(short = 'D', hide = true, num_args = 0..=1)]
    partition_trace: Option<Option<String>>,
}

impl Refused {
    fn check(&self) -> Attempt {
        const THREADS: &str = "leave it out: large spaces use all cores by themselves";
        let flags = [
            (
                &self.parser_trace,
                "-p, the trace of the parser,",
                "`devsc check` shows each problem at its line",
            ),
            (
                &self.evaluation_trace,
                "-v, the trace of rule evaluation,",
                "a failing rule is shown with its cell and its neighbours",
            ),
            (
                &self.flat_trace,
                "-f, the trace of flat spaces,",
                "write a log with -l, and draw it with drawlog",
            ),
            (&self.partition, "-P, the partition for MPI,", THREADS),
            (
                &self.partition_trace,
                "-D, the trace of the partition for MPI,",
                THREADS,
            ),
        ];
        match flags.into_iter().find(|(given, ..)| given.is_some()) {
            Some((_, flag, help)) => Err(Failure::usage(
                format_args!("{flag} is not supported"),
                help,
            )),
            None => Ok(()),
        }
    }
}

pub fn main() -> ExitCode {
    let flags = Cdpp::parse();
    let ratio = flags
        .widening
        .or(flags.narrowing.map(|ratio| -ratio))
        .unwrap_or(0.0);
    let source = SourceOptions {
        files: vec![flags.model],
        lang: Some("ma".to_owned()),
        // CD++ looks for the files of a model here, and not beside it.
        search_paths: vec![".".into()],
        limits: flags.limits,
        cdpp: devsc_cdpp::Options {
            skips_preprocessor: flags.skips_preprocessor,
            tolerance: flags.tolerance,
            quantum: flags
                .quantum
                .filter(|width| *width > 0.0)
                .map(|width| Quantum { width, ratio }),
            tests_all_rules: flags.tests_all_rules,
            ..devsc_cdpp::Options::default()
        },
        ..SourceOptions::default()
    };
    let mut options = RunOptions {
        events: flags.events,
        out: flags.output,
        log: flags.log,
        log_format: flags.log_format,
        seed: flags.seed,
        cdpp: Extras {
            digits: flags.digits.unwrap_or_default(),
            kinds: flags.kinds,
            splits_log: true,
            shows_last_time: flags.shows_last_time,
        },
        ..RunOptions::default()
    };
    execute(MessageFormat::default(), move |context, terminal| {
        flags.refused.check()?;
        let compiled = compile(context, &source)?;
        options.until = flags
            .time
            .or(compiled.model().stop_time)
            .or(Some(Time::INFINITY));
        run(context, terminal, &compiled, &options)
    })
}

fn kinds(text: &str) -> Result<String, String> {
    match text
        .chars()
        .find(|kind| !"I*@XYDS".contains(kind.to_ascii_uppercase()))
    {
        Some(other) => Err(format!("`{other}` is not one of I*@XYDS")),
        None => Ok(text.to_owned()),
    }
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|number| (0.0..f64::MAX).contains(number));
    number.ok_or("expected a number that is not negative")
}

fn ratio(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|number| (0.0..1.0).contains(number));
    number.ok_or("expected a number from 0 to just under 1")
}
