//! `devsc run`: simulating a compiled model and recording what it does.

pub mod cdpp;
mod driver;
mod events;
mod files;
mod inputs;
#[cfg(feature = "petri")]
mod net;
mod observer;
mod progress;
mod realtime;
mod report;
mod samples;
mod schedule;
mod snapshot;
mod statistics;
mod summary;
pub mod sweep;
mod table;
#[cfg(feature = "atlas")]
mod traffic;
pub mod tree;
mod vcd;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use devsc_diagnostics::{Context, SourceMap};
use devsc_ir::{Model, Port, Time};
use devsc_simulation::{Backend, Integration, Options, Settings, Simulation};

use crate::cli::options::{EngineChoice, RunOptions};
use crate::compile::{Compiled, load};
use crate::disk::OutputFile;
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;
use driver::{Driver, End};
use events::Event;
use observer::Observer;
use samples::{Column, Samples};
use schedule::Schedule;

devsc_diagnostics::codes! {
    /// A line of an event file cannot be used. Each event is a time, an input port of the top model
    /// and a value, separated by spaces, tabs, commas or semicolons.
    BAD_EVENT = "bad-event";
    /// The model itself has given a warning.
    MODEL_WARNING = "model-warning";
    /// An assertion in the model does not hold. The run ends with exit status 3.
    ASSERTION = "assertion";
}

/// How many rows a continuous model gets if no sample times are given.
const DEFAULT_INTERVALS: i128 = 500;

pub fn run(
    context: &mut Context<'_>,
    terminal: &mut Terminal,
    compiled: &Compiled,
    options: &RunOptions,
) -> Attempt {
    let events = read_events(context, compiled, options)?;
    let palette = report::palette(context, options)?;
    terminal.show_new(context);
    let end = end_of_run(compiled, options, &events)?;

    let started = Instant::now();
    let mut simulation = start(context, compiled, options, &events, end)?;
    let mut observers = file_observers(
        &mut simulation,
        compiled,
        options,
        end,
        &events,
        palette,
        &context.sources,
    )?;
    let clock = options.realtime.map(realtime::Clock::start);
    if let Some(clock) = clock {
        observers.push(Box::new(realtime::Live::new(clock, &simulation)));
    }
    #[cfg(feature = "atlas")]
    if observers.is_empty()
        && let Some(summary) = traffic::Summary::of(compiled, options)
    {
        observers.push(Box::new(summary));
    }
    #[cfg(feature = "petri")]
    if observers.is_empty()
        && let Some(summary) = net::Summary::of(&mut simulation, compiled, options)?
    {
        observers.push(Box::new(summary));
    }
    if observers.is_empty() {
        observers.push(Box::new(summary::Summary::new(
            &simulation,
            options,
            compiled,
        )?));
    }
    let driver = Driver {
        simulation,
        observers,
        end,
        sources: &context.sources,
        terminal,
        setup: started.elapsed(),
        pacer: clock.map(realtime::Pacer::new),
    };
    driver.run()
}

fn read_events(
    context: &mut Context<'_>,
    compiled: &Compiled,
    options: &RunOptions,
) -> Attempt<Vec<Event>> {
    let mut events = match &options.events {
        Some(path) => {
            let file = load(context, path)?;
            events::read(context, file, compiled.model()).ok_or(Failure::REPORTED)?
        }
        None => Vec::new(),
    };
    if let Some(path) = &options.inputs {
        let file = load(context, path)?;
        events.extend(inputs::read(context, file, compiled.model())?);
        events.sort_by_key(|event| event.time);
    }
    Ok(events)
}

fn start(
    context: &Context<'_>,
    compiled: &Compiled,
    options: &RunOptions,
    events: &[Event],
    end: End,
) -> Attempt<Simulation> {
    let mut settings = settings(context, compiled.model(), options, end);
    if options.vcd.is_some() && vcd::prefers_parts(&compiled.module, compiled.top) {
        settings.options.fuse = false;
    }
    let files = Arc::new(files::ModelFiles::new(context));
    let module = Arc::clone(&compiled.module);
    let mut simulation = Simulation::with_files(module, compiled.top, &settings, Some(files))?;
    for event in events {
        let accepted = simulation.inject(event.time, event.port, event.value.clone());
        debug_assert!(accepted.is_ok(), "the reader has checked the event");
    }
    Ok(simulation)
}

fn end_of_run(compiled: &Compiled, options: &RunOptions, events: &[Event]) -> Attempt<End> {
    let last_event = events.iter().map(|event| event.time).max();
    let last_sample = options.at.iter().copied().max();
    match (options.until, last_sample) {
        (Some(until), Some(sample)) if sample > until => {
            let message = format!("the sample at {sample} lies after the end of the run, {until}");
            Err(Failure::usage(
                message,
                "give `--until` a later time, or leave it out",
            ))
        }
        (Some(until), _) if until.is_finite() => Ok(End::At(until)),
        (Some(_), _) => Ok(End::AtRest {
            horizon: Time::INFINITY,
        }),
        (None, _) => Ok(match compiled.model().stop_time.max(last_sample) {
            Some(time) => End::At(time),
            None if is_continuous(&compiled.module) => {
                End::At(last_event.unwrap_or_default() + compiled.language.horizon)
            }
            None => End::AtRest {
                horizon: last_event.unwrap_or_default() + compiled.language.horizon,
            },
        }),
    }
}

/// Whether values can change between events.
fn is_continuous(module: &devsc_ir::Module) -> bool {
    module
        .models()
        .iter()
        .any(|model| model.as_network().is_some())
}

/// Whether anything shows what the top model or its components send.
fn records_messages(model: &Model, options: &RunOptions) -> bool {
    let files = [&options.snapshot, &options.out, &options.log, &options.tree];
    // Such an output is read as a variable through its last message.
    let is_only_a_port = |port: &Port| model.observable_named(&port.name).is_none();
    files.iter().any(|file| file.is_some())
        || options.realtime.is_some()
        || model.outputs.iter().any(is_only_a_port)
}

fn settings(context: &Context<'_>, model: &Model, options: &RunOptions, end: End) -> Settings {
    let defaults = Options::default();
    Settings {
        seed: options.seed.unwrap_or_default(),
        ignores_continuous_outputs: !records_messages(model, options),
        stand_ins: Default::default(),
        options: Options {
            backend: match options.engine {
                Some(EngineChoice::Interp) => Backend::Interpreter,
                Some(EngineChoice::Jit) | None => Backend::MachineCode,
            },
            fuse: !options.no_fuse,
            threads: options.threads.map_or(defaults.threads, usize::from),
            horizon: Some(end.latest()).filter(|time| time.is_finite()),
            integration: Integration {
                method: options.method.unwrap_or_default(),
                quantum: options.quantum,
                tolerance: options.tolerance,
            },
            limits: context.limits.clone(),
        },
    }
}

fn file_observers(
    simulation: &mut Simulation,
    compiled: &Compiled,
    options: &RunOptions,
    end: End,
    events: &[Event],
    palette: Vec<devsc_report::Band>,
    inputs: &SourceMap,
) -> Attempt<Vec<Box<dyn Observer>>> {
    let mut taken: Vec<PathBuf> = Vec::new();
    let mut create = |path: &PathBuf| {
        if taken.contains(path) {
            return Err(Failure::usage(
                format_args!("two outputs are named `{}`", path.display()),
                "give each its own file",
            ));
        }
        taken.push(path.clone());
        OutputFile::create(path, inputs)
    };
    let mut observers: Vec<Box<dyn Observer>> = Vec::new();
    if let Some(path) = &options.csv {
        let schedule = Schedule::of(options).or_else(|| match end {
            End::At(end) if is_continuous(simulation.module()) => Some(Schedule::every(
                Time::from_femtoseconds((end.femtoseconds() / DEFAULT_INTERVALS).max(1)),
            )),
            _ => None,
        });
        let columns = Column::chosen(simulation, options, usize::MAX)?;
        observers.push(Box::new(Samples::new(create(path)?, columns, schedule)?));
    }
    if let Some(path) = &options.vcd {
        let dump = vcd::Dump::new(create(path)?, simulation, options, end)?;
        observers.push(Box::new(dump));
    }
    if let Some(path) = &options.snapshot {
        observers.push(Box::new(snapshot::Snapshots::new(
            create(path)?,
            Schedule::of(options),
        )?));
    }
    #[cfg(feature = "atlas")]
    if let Some(path) = &options.results {
        observers.push(Box::new(traffic::Results::new(
            create(path)?,
            compiled,
            options,
        )?));
    }
    observers.extend(cdpp::observers(simulation, options, events, &mut create)?);
    #[cfg(feature = "petri")]
    if let Some(path) = &options.markings {
        observers.push(Box::new(net::Markings::new(simulation, create(path)?)?));
    }
    if let Some(recorder) =
        report::Recorder::of(simulation, compiled, options, end, palette, &mut create)?
    {
        observers.push(Box::new(recorder));
    }
    if let Some(path) = &options.tree {
        observers.push(Box::new(tree::Tree::new(create(path)?, simulation)?));
    }
    if let Some(path) = &options.stats {
        observers.push(Box::new(statistics::Statistics(create(path)?)));
    }
    Ok(observers)
}
