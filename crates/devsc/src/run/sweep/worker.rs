//! One run of a sweep, from the source to its samples.

use std::num::NonZero;
use std::sync::atomic::AtomicBool;

use devsc_diagnostics::{Context, Diagnostic, Severity};
use devsc_ir::{ReportLevel, Time};
use devsc_simulation::{Pause, Simulation};

use super::SweepOptions;
use super::design::Design;
use crate::cli::options::RunOptions;
use crate::compile::{Compiled, compile};
use crate::disk::Disk;
use crate::failure::{Attempt, Failure};
use crate::run::driver::End;
use crate::run::events::Event;
use crate::run::samples::Column;
use crate::run::schedule::Schedule;
use crate::run::{ASSERTION, end_of_run, read_events, start};

#[derive(Clone, Default)]
pub struct Outcome {
    /// Each is a time and the variables, as fields of a table.
    pub samples: Vec<Vec<String>>,
    /// Why the run has failed, after those samples.
    pub error: Option<String>,
}

pub struct Worker<'a> {
    sweep: &'a SweepOptions,
    design: &'a Design<'a>,
    options: RunOptions,
    /// The replications of one point share its model.
    last_point: Option<(usize, Result<Point, String>)>,
}

struct Point {
    context: Context<'static>,
    compiled: Compiled,
    events: Vec<Event>,
}

impl<'a> Worker<'a> {
    pub fn new(
        sweep: &'a SweepOptions,
        design: &'a Design<'a>,
        variables: &[String],
    ) -> Worker<'a> {
        let options = RunOptions {
            vars: variables.to_vec(),
            threads: Some(NonZero::<usize>::MIN),
            ..sweep.run.clone()
        };
        Worker {
            sweep,
            design,
            options,
            last_point: None,
        }
    }

    pub fn run(&mut self, run: usize) -> Outcome {
        let index = self.design.point_of(run);
        let point = match self.last_point.take() {
            Some((last, point)) if last == index => point,
            _ => self.compile(index),
        };
        self.options.seed = Some(self.design.seed_of(run));
        let mut samples = Vec::new();
        let error = match &point {
            Ok(point) => {
                let failure = point.simulate(&self.options, &mut samples).err();
                failure.map(|failure| reason(&failure, &point.context))
            }
            Err(reason) => Some(reason.clone()),
        };
        self.last_point = Some((index, point));
        Outcome { samples, error }
    }

    fn compile(&self, point: usize) -> Result<Point, String> {
        let mut context = Context::new(&Disk);
        let source = self.design.source_at(point, &self.sweep.source);
        let compiled = compile(&mut context, &source).map_err(|it| reason(&it, &context))?;
        let events = read_events(&mut context, &compiled, &self.options)
            .map_err(|it| reason(&it, &context))?;
        Ok(Point {
            context,
            compiled,
            events,
        })
    }
}

impl Point {
    fn simulate(&self, options: &RunOptions, samples: &mut Vec<Vec<String>>) -> Attempt {
        let end = end_of_run(&self.compiled, options, &self.events)?;
        let mut simulation = start(&self.context, &self.compiled, options, &self.events, end)?;
        let columns = Column::chosen(&simulation, options, 0)?;
        let mut schedule = Schedule::of(options).unwrap_or(Schedule::Listed(Vec::new()));
        loop {
            let due = schedule.next().filter(|time| *time <= end.latest());
            let target = due.unwrap_or(end.latest());
            let is_stopped = advance(&mut simulation, target)?;
            let is_at_rest =
                matches!(end, End::AtRest { .. }) && !simulation.next_time().is_finite();
            let time = if is_stopped || is_at_rest {
                simulation.time()
            } else {
                target
            };
            // Without sample times, the end is the one sample.
            if due == Some(time) || samples.is_empty() {
                let values = Column::read_all(&columns, &mut simulation, time)?;
                samples.push([vec![time.decimal_seconds()], values].concat());
            }
            if due != Some(time) {
                return Ok(());
            }
            schedule.advance();
        }
    }
}

/// Takes every step up to `target`, and tells whether the model has stopped the run before.
fn advance(simulation: &mut Simulation, target: Time) -> Attempt<bool> {
    let never = AtomicBool::new(false);
    loop {
        let pause = simulation.advance(target, &never)?;
        simulation.take_warnings();
        let mut reports = simulation.take_reports().into_iter();
        if let Some(report) = reports.find(|report| report.level == ReportLevel::Violation) {
            let violation = Diagnostic::error(ASSERTION, report.span, report.message);
            return Err(violation
                .note(format!("at time {}", simulation.time()))
                .into());
        }
        match pause {
            Pause::Attention => {}
            Pause::Stopped => return Ok(true),
            Pause::Reached => return Ok(false),
        }
    }
}

/// The first error, in one line.
fn reason(failure: &Failure, context: &Context<'_>) -> String {
    let problems = match failure {
        Failure::Tool(report) | Failure::Usage(report) => return report.to_string(),
        Failure::Model(problems) => problems.as_slice(),
        Failure::Violated => &[],
    };
    let mut problems = problems.iter().chain(context.diagnostics.as_slice());
    let Some(problem) = problems.find(|problem| problem.severity == Severity::Error) else {
        return "the run has failed".to_owned();
    };
    let place = problem
        .labels
        .first()
        .and_then(|label| context.sources.locate(label.span));
    let place = place.map(|place| format!("{place}: "));
    let notes: String = problem
        .notes
        .iter()
        .map(|note| format!("; {note}"))
        .collect();
    format!("{}{}{notes}", place.unwrap_or_default(), problem.message).replace('\n', " ")
}
