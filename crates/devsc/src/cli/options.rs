//! The options that several commands share.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use devsc_diagnostics::Limit;
use devsc_ir::Time;
use devsc_simulation::Method;

use crate::catalog::LIMITS;
use crate::emit::Emit;
use crate::run::cdpp;

#[derive(Args, Clone, Debug, Default)]
pub struct SourceOptions {
    /// The model's files.
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The model to compile, if the files hold several.
    #[arg(long, value_name = "NAME")]
    pub top: Option<String>,
    /// The files' language, if neither extension nor content tells it.
    #[arg(long, value_name = "LANGUAGE")]
    pub lang: Option<String>,
    /// Give a parameter another value.
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    pub settings: Vec<Setting>,
    /// Look for libraries and included files in this folder too.
    #[arg(short = 'L', value_name = "FOLDER")]
    pub search_paths: Vec<PathBuf>,
    /// Change a limit; `devsc explain limit` lists them.
    #[arg(long = "limit", value_name = "NAME=N", value_parser = limit)]
    pub limits: Vec<(&'static Limit, u64)>,
    #[cfg(feature = "atlas")]
    #[command(flatten)]
    pub plan: crate::language::atlas::PlanOptions,
    /// What the program `cdpp` takes from its own flags.
    #[cfg(feature = "cdpp")]
    #[arg(skip)]
    pub cdpp: devsc_cdpp::Options,
}

#[derive(Args, Clone, Debug)]
pub struct BuildOptions {
    /// The file to write; `-` is standard output.
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// What to write.
    #[arg(long, value_enum, default_value_t, value_name = "FORM")]
    pub emit: Emit,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Simulation")]
pub struct RunOptions {
    /// The last time to simulate: seconds (0.01), a number with a unit (10ms) or 00:00:10:000.
    #[arg(long, value_name = "TIME", value_parser = instant)]
    pub until: Option<Time>,
    /// A file of inputs, each `time port value`.
    #[arg(long, value_name = "FILE")]
    pub events: Option<PathBuf>,
    /// A file of symbols for a state machine, one a line. The k-th arrives at k seconds.
    #[arg(long, value_name = "FILE")]
    pub inputs: Option<PathBuf>,
    /// The seed of all random streams [default: 0].
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Take samples at these times.
    #[arg(long, value_name = "TIME,...", value_delimiter = ',', value_parser = finite_instant, conflicts_with = "interval")]
    pub at: Vec<Time>,
    /// Take a sample this often, from time 0.
    #[arg(long, value_name = "TIME", value_parser = period)]
    pub interval: Option<Time>,
    /// The variables to show.
    #[arg(long, value_name = "NAME,...")]
    pub vars: Vec<String>,
    /// Write the variables at each sample time.
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Write every cell and every output at each sample time.
    #[arg(long, value_name = "FILE")]
    pub snapshot: Option<PathBuf>,
    /// Write every firing and marking of a Petri net.
    #[cfg(feature = "petri")]
    #[arg(long, value_name = "FILE")]
    pub markings: Option<PathBuf>,
    /// Write a traffic plan's flows, speeds and delays, for the run and between the sample times.
    #[cfg(feature = "atlas")]
    #[arg(long, value_name = "FILE")]
    pub results: Option<PathBuf>,
    /// Write each output of the top model, as CD++ does.
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Write each message, as CD++ does.
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// The format of `--log` and `--out` [default: classic, unless the model needs 4.1].
    #[arg(long, value_enum, value_name = "FORMAT")]
    pub log_format: Option<cdpp::Format>,
    #[arg(skip)]
    pub cdpp: cdpp::Extras,
    /// Write every change of the variables, for a waveform viewer.
    #[arg(long, value_name = "FILE")]
    pub vcd: Option<PathBuf>,
    /// Write one HTML page that shows the run, and works offline.
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Draw the variables as an SVG figure.
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Write the simulation tree as XML, with every state of every model.
    #[arg(long, value_name = "FILE")]
    pub tree: Option<PathBuf>,
    /// Write counts and timings as JSON.
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// How continuous states are integrated [default: auto].
    #[arg(long, value_parser = PossibleValuesParser::new(Method::NAMES).try_map(|name| name.parse::<Method>()))]
    pub method: Option<Method>,
    /// One absolute quantum for every state. With `auto` it selects `liqss2`.
    #[arg(long, value_name = "SIZE", value_parser = positive)]
    pub quantum: Option<f64>,
    /// The relative error of a step, or the relative quantum.
    #[arg(long, value_name = "SHARE", value_parser = share, conflicts_with = "quantum")]
    pub tolerance: Option<f64>,
    /// Keep pace with the clock, FACTOR times as fast. Lines `port value` on standard input are events.
    #[arg(long, value_name = "FACTOR", num_args = 0..=1, require_equals = true, default_missing_value = "1", value_parser = positive)]
    pub realtime: Option<f64>,
    /// What runs the model's code [default: jit].
    #[arg(long, value_enum)]
    pub engine: Option<EngineChoice>,
    /// Run each element on its own, not fused into flat arrays.
    #[arg(long)]
    pub no_fuse: bool,
    /// The most threads to use [default: all cores]. Results do not depend on it.
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZero<usize>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum EngineChoice {
    /// Machine code.
    Jit,
    /// The interpreter.
    Interp,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    pub name: String,
    pub value: String,
}

fn setting(text: &str) -> Result<Setting, String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok(Setting {
        name: name.trim().to_owned(),
        value: value.trim().to_owned(),
    })
}

pub fn limit(text: &str) -> Result<(&'static Limit, u64), String> {
    let Setting { name, value } = setting(text)?;
    let limit = LIMITS.iter().find(|limit| limit.name == name);
    let limit = limit
        .ok_or_else(|| format!("there is no limit `{name}`; `devsc explain limit` lists them"))?;
    Ok((
        limit,
        value
            .parse()
            .map_err(|_| format!("`{value}` is not a whole number"))?,
    ))
}

pub fn instant(text: &str) -> Result<Time, String> {
    match text.parse::<Time>() {
        Ok(time) if time < Time::ZERO => Err("a time cannot be negative".to_owned()),
        parsed => parsed.map_err(|error| error.to_string()),
    }
}

pub fn finite_instant(text: &str) -> Result<Time, String> {
    Some(instant(text)?)
        .filter(|time| time.is_finite())
        .ok_or_else(|| "this time never comes".to_owned())
}

pub fn period(text: &str) -> Result<Time, String> {
    Some(finite_instant(text)?)
        .filter(|time| *time > Time::ZERO)
        .ok_or_else(|| "an interval cannot be zero".to_owned())
}

fn positive(text: &str) -> Result<f64, String> {
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| number.is_normal() && *number > 0.0);
    number.ok_or_else(|| "expected a positive number".to_owned())
}

fn share(text: &str) -> Result<f64, String> {
    let number = text
        .parse()
        .ok()
        .filter(|number| (1e-13..=0.1).contains(number));
    number.ok_or_else(|| "expected a number from 1e-13 to 0.1".to_owned())
}
