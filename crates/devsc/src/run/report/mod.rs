//! `--report` and `--plot`: recording a run to be looked at.

#[cfg(feature = "atlas")]
mod streets;
mod variables;

use std::path::PathBuf;

use devsc_diagnostics::Context;
use devsc_ir::Time;
use devsc_report::{Band, Diagram, Notation, Recording};
use devsc_simulation::Simulation;

use super::driver::End;
use super::observer::{Ending, Observer};
use super::schedule::Schedule;
use crate::cli::options::RunOptions;
use crate::compile::Compiled;
use crate::disk::OutputFile;
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;
use variables::Variables;

/// How many samples a continuous model or a traffic plan gets if no sample times are given.
const DEFAULT_INTERVALS: i128 = 3600;
/// A sample of a cell space reads every cell. After this many, the next waits until the time has
/// grown by one part in as many.
const CELL_SAMPLES: i128 = 400;
/// A longer graph is far beyond what the page lays out.
const LONGEST_DOT: usize = 200_000;

pub struct Recorder {
    page: Option<OutputFile>,
    figure: Option<OutputFile>,
    recording: Recording,
    variables: Variables,
    #[cfg(feature = "atlas")]
    signals: Option<streets::Signals>,
    schedule: Option<Schedule>,
    /// Whether each instant with a step is a sample too.
    follows_steps: bool,
    due: Option<Time>,
    has_cells: bool,
    samples: i128,
    /// A step before this time is seen only then.
    rests_until: Time,
    has_passed_over_steps: bool,
}

impl Recorder {
    /// `None` if the options ask for neither output.
    pub fn of(
        simulation: &Simulation,
        compiled: &Compiled,
        options: &RunOptions,
        end: End,
        palette: Vec<Band>,
        create: &mut impl FnMut(&PathBuf) -> Attempt<OutputFile>,
    ) -> Attempt<Option<Recorder>> {
        if options.report.is_none() && options.plot.is_none() {
            return Ok(None);
        }
        let mut recording = Recording {
            title: compiled.stem.clone(),
            palette,
            ..Recording::default()
        };
        #[cfg(feature = "atlas")]
        let signals = (compiled.city.as_ref())
            .map(|city| streets::Signals::of(city, simulation, &mut recording));
        let is_plan = recording.streets.is_some();
        if !is_plan && options.report.is_some() {
            add_diagram(compiled, &mut recording);
        }
        let variables = Variables::choose(simulation, options, &mut recording)?;
        if options.plot.is_some() && recording.traces.is_empty() {
            return Err(Failure::usage(
                "`--plot` draws variables, and this model puts none forward",
                "name some with `--vars`, or see its cells with `--report`",
            ));
        }
        let given = Schedule::of(options);
        let follows_steps = given.is_none() && !is_plan;
        Ok(Some(Recorder {
            page: options.report.as_ref().map(&mut *create).transpose()?,
            figure: options.plot.as_ref().map(create).transpose()?,
            recording,
            variables,
            #[cfg(feature = "atlas")]
            signals,
            schedule: given.or_else(|| default_schedule(compiled, end, is_plan)),
            follows_steps,
            due: follows_steps.then_some(Time::ZERO),
            has_cells: (compiled.module.models().iter()).any(|model| model.as_cells().is_some()),
            samples: 0,
            rests_until: Time::ZERO,
            has_passed_over_steps: false,
        }))
    }

    fn shoot(&mut self, simulation: &mut Simulation, time: Time) -> Attempt {
        if self.page.is_none() {
            return Ok(());
        }
        let film = &mut self.recording.film;
        #[cfg(feature = "atlas")]
        if let Some(signals) = &self.signals {
            return signals.shoot(film, simulation, time);
        }
        film.shoot(time.seconds(), |shot| {
            simulation.read_cells(&mut |space, cell| {
                shot.cell(space, cell.coordinates, cell.port, cell.value);
            });
        });
        Ok(())
    }
}

fn default_schedule(compiled: &Compiled, end: End, is_plan: bool) -> Option<Schedule> {
    let part = Some(end.latest())
        .filter(|end| end.is_finite())
        .map(|end| Time::from_femtoseconds((end.femtoseconds() / DEFAULT_INTERVALS).max(1)));
    let period = if is_plan {
        part.max(Some(Time::from_whole_seconds(1)))
    } else {
        part.filter(|_| super::is_continuous(&compiled.module))
    };
    period.map(Schedule::every)
}

fn add_diagram(compiled: &Compiled, recording: &mut Recording) {
    let is_coupled = compiled
        .model()
        .as_coupled()
        .is_some_and(|coupled| coupled.components.len() > 1 && !coupled.couplings.is_empty());
    let notations = [
        #[cfg(feature = "fsm")]
        (Notation::Machine, compiled.machine.is_some()),
        #[cfg(feature = "petri")]
        (Notation::Net, compiled.net.is_some()),
        (Notation::Couplings, is_coupled),
    ];
    let Some(&(notation, _)) = notations.iter().find(|(_, applies)| *applies) else {
        return;
    };
    let dot = crate::emit::graph(compiled);
    if dot.len() <= LONGEST_DOT {
        recording.diagram = Some(Diagram { notation, dot });
    } else {
        let note = "The graph is too large to draw here. `--emit dot` writes it for Graphviz.";
        recording.notes.push(note.to_owned());
    }
}

/// The colours in the `.pal` file that lies beside the model and has its name, if a page needs them.
#[cfg_attr(not(feature = "cdpp"), expect(unused_variables))]
pub fn palette(context: &mut Context<'_>, options: &RunOptions) -> Attempt<Vec<Band>> {
    #[cfg(feature = "cdpp")]
    {
        let model = context.sources.iter().next();
        let path = model.map(|(_, source)| source.path().with_extension("pal"));
        if let Some(path) = path.filter(|path| options.report.is_some() && path.is_file()) {
            let file = crate::compile::load(context, &path)?;
            let bands = devsc_cdpp::read_palette(context, file).ok_or(Failure::REPORTED)?;
            let band = |devsc_cdpp::Band { low, high, colour }| Band {
                low: low.max(f64::MIN),
                high: high.min(f64::MAX),
                colour,
            };
            return Ok(bands.into_iter().map(band).collect());
        }
    }
    Ok(Vec::new())
}

impl Observer for Recorder {
    fn sees_every_step(&self) -> bool {
        self.follows_steps
    }

    fn stepped(&mut self, simulation: &mut Simulation) -> Attempt {
        if self.follows_steps {
            self.has_passed_over_steps |= simulation.time() < self.rests_until;
            self.due = Some(simulation.time().max(self.rests_until));
        }
        Ok(())
    }

    fn next_sample(&self) -> Option<Time> {
        let scheduled = self.schedule.as_ref().and_then(Schedule::next);
        self.due.into_iter().chain(scheduled).min()
    }

    fn sample(&mut self, simulation: &mut Simulation, time: Time) -> Attempt {
        self.due = None;
        self.samples += 1;
        if self.has_cells && self.samples > CELL_SAMPLES {
            self.rests_until = time + Time::from_femtoseconds(time.femtoseconds() / CELL_SAMPLES);
        }
        if let Some(schedule) = self.schedule.as_mut().filter(|it| it.next() == Some(time)) {
            schedule.advance();
        }
        if self.recording.film.wants(time.seconds()) {
            self.shoot(simulation, time)?;
        }
        self.variables.record(&mut self.recording, simulation, time)
    }

    fn finish(
        mut self: Box<Self>,
        simulation: &mut Simulation,
        ending: &Ending,
        _: &Terminal,
    ) -> Attempt {
        self.shoot(simulation, ending.time)?;
        let recording = &mut self.recording;
        self.variables.record(recording, simulation, ending.time)?;
        if self.has_passed_over_steps {
            let note = "The events are many, so not each has a sample, and a short peak may be \
                        missing. `--interval` sets the sample times.";
            recording.notes.push(note.to_owned());
        }
        recording.end = ending.time.seconds();
        recording.ending = format!("ran to {} ({})", ending.time, ending.reason.describe());
        if let Some(mut file) = self.page {
            file.write_text(&devsc_report::page(&self.recording))?;
            file.finish()?;
        }
        if let Some(mut file) = self.figure {
            file.write_text(&devsc_report::figure(&self.recording))?;
            file.finish()?;
        }
        Ok(())
    }
}
