//! `devsc sweep`: many runs of one model, over its parameters and seeds.

mod design;
mod estimate;
mod journal;
mod results;
mod worker;

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use devsc_diagnostics::Context;
use indicatif::ProgressBar;

use super::samples::Column;
use crate::cli::on_large_stack;
use crate::cli::options::{RunOptions, SourceOptions};
use crate::compile::compile;
use crate::disk::OutputFile;
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;
use design::{Axis, Design};
use journal::Journal;
use results::Results;
use worker::{Outcome, Worker};

/// How many variables a sweep records if `--vars` names none.
const MOST_VARIABLES: usize = 16;

#[derive(clap::Args)]
pub struct SweepOptions {
    #[command(flatten)]
    source: SourceOptions,
    /// Try each of these values: a list (10,20,50) or a range with a step (100..900:100).
    #[arg(long = "vary", value_name = "NAME=VALUES")]
    axes: Vec<Axis>,
    /// How often each combination runs, each time with the next seed.
    #[arg(long, value_name = "N", default_value = "1")]
    replications: NonZero<usize>,
    #[command(flatten)]
    run: RunOptions,
}

pub fn sweep(
    context: &mut Context<'_>,
    terminal: &mut Terminal,
    options: &SweepOptions,
) -> Attempt {
    refuse_single_run_outputs(&options.run)?;
    let design = Design::new(&options.axes, options.replications, options.run.seed)?;
    let variables = try_model(context, options, &design)?;
    terminal.show_new(context);

    let create = |path: &std::path::PathBuf| OutputFile::create(path, &context.sources);
    // A table that cannot be written is found now, but no draft lies about while the sweep works.
    let trial = options.run.csv.as_ref().map(create).transpose()?;
    let resumable = trial
        .filter(OutputFile::is_plain_file)
        .and(options.run.csv.as_ref());
    let mut outcomes: Vec<Option<Outcome>> = vec![None; design.run_count()];
    let mut journal = match resumable {
        Some(table) => Some(Journal::open(table, &context.sources, &mut outcomes)?),
        None => None,
    };
    let done = outcomes.iter().flatten().count();
    if done > 0 {
        terminal.remark(format_args!(
            "resuming after {done} of {} runs",
            outcomes.len()
        ));
    }

    let new_worker = || Worker::new(options, &design, &variables);
    run_the_rest(
        &mut outcomes,
        journal.as_mut(),
        options.run.threads,
        new_worker,
    )?;
    let results = Results {
        design: &design,
        variables: &variables,
        outcomes: outcomes.into_iter().flatten().collect(),
    };
    match &options.run.csv {
        Some(path) => results.write(create(path)?)?,
        None => results.print(terminal)?,
    }
    journal.map_or(Ok(()), Journal::remove)?;
    results.report_failures(terminal)
}

fn refuse_single_run_outputs(options: &RunOptions) -> Attempt {
    let flags = [
        ("--snapshot", options.snapshot.is_some()),
        #[cfg(feature = "petri")]
        ("--markings", options.markings.is_some()),
        #[cfg(feature = "atlas")]
        ("--results", options.results.is_some()),
        ("--out", options.out.is_some()),
        ("--log", options.log.is_some()),
        ("--vcd", options.vcd.is_some()),
        ("--report", options.report.is_some()),
        ("--plot", options.plot.is_some()),
        ("--tree", options.tree.is_some()),
        ("--stats", options.stats.is_some()),
        ("--realtime", options.realtime.is_some()),
    ];
    match flags.iter().find(|(_, is_given)| *is_given) {
        Some((flag, _)) => Err(Failure::usage(
            format_args!("`{flag}` belongs to a single run"),
            "repeat that run with `devsc run`, its `--set` values and its `--seed`",
        )),
        None => Ok(()),
    }
}

/// Finds the mistakes that would spoil every run, and gives the names of the variables to record.
fn try_model(
    context: &mut Context<'_>,
    options: &SweepOptions,
    design: &Design<'_>,
) -> Attempt<Vec<String>> {
    let mut point = 0;
    let simulation = loop {
        let compiled = compile(context, &design.source_at(point, &options.source))?;
        let events = super::read_events(context, &compiled, &options.run)?;
        let end = super::end_of_run(&compiled, &options.run, &events)?;
        point += 1;
        match super::start(context, &compiled, &options.run, &events, end) {
            Err(_) if point < design.point_count => {}
            started => break started?,
        }
    };
    let columns = Column::chosen(&simulation, &options.run, MOST_VARIABLES)?;
    Ok(columns.into_iter().map(|column| column.name).collect())
}

/// Deals the runs that have no outcome yet to one worker on each core.
fn run_the_rest<'a>(
    outcomes: &mut [Option<Outcome>],
    mut journal: Option<&mut Journal>,
    threads: Option<NonZero<usize>>,
    new_worker: impl Fn() -> Worker<'a> + Sync,
) -> Attempt {
    let waiting: Vec<usize> = (0..outcomes.len())
        .filter(|&run| outcomes[run].is_none())
        .collect();
    let threads = threads.or_else(|| std::thread::available_parallelism().ok());
    let worker_count = threads.map_or(1, usize::from).min(waiting.len());
    let next = AtomicUsize::new(0);
    let work = |finished: mpsc::Sender<(usize, Outcome)>| {
        let mut worker = new_worker();
        while let Some(&run) = waiting.get(next.fetch_add(1, Ordering::Relaxed))
            && finished.send((run, worker.run(run))).is_ok()
        {}
    };

    let bar = ProgressBar::new(waiting.len() as u64);
    std::thread::scope(|scope| -> Attempt {
        let (sender, receiver) = mpsc::channel();
        for sender in vec![sender; worker_count] {
            scope.spawn(move || on_large_stack(move || work(sender)));
        }
        for (run, outcome) in receiver {
            if let Some(journal) = &mut journal {
                journal.add(run, &outcome)?;
            }
            outcomes[run] = Some(outcome);
            bar.inc(1);
        }
        Ok(())
    })?;
    bar.finish_and_clear();
    match outcomes.iter().all(Option::is_some) {
        true => Ok(()),
        false => Err(Failure::Tool(miette::miette!("cannot start a thread"))),
    }
}
