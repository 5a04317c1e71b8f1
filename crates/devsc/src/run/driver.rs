//! The loop that steps a simulation and feeds its observers.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use devsc_diagnostics::{Diagnostic, SourceMap};
use devsc_ir::{ReportLevel, Time};
use devsc_simulation::{Pause, Simulation};

use super::observer::{Ending, Observer, Reason};
use super::progress::Progress;
use super::{ASSERTION, MODEL_WARNING};
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;

#[derive(Clone, Copy, Debug)]
pub enum End {
    At(Time),
    /// When nothing is left to do, or else at the horizon.
    AtRest {
        horizon: Time,
    },
}

impl End {
    pub fn latest(self) -> Time {
        match self {
            End::At(time) | End::AtRest { horizon: time } => time,
        }
    }
}

pub struct Driver<'a> {
    pub simulation: Simulation,
    pub observers: Vec<Box<dyn Observer>>,
    pub end: End,
    pub sources: &'a SourceMap,
    pub terminal: &'a mut Terminal,
    pub setup: Duration,
    pub pacer: Option<super::realtime::Pacer>,
}

impl Driver<'_> {
    pub fn run(mut self) -> Attempt {
        let started = Instant::now();
        let mut violated = false;
        let (time, reason) = self.simulate(&mut violated)?;
        let ending = Ending {
            time,
            reason,
            setup: self.setup,
            running: started.elapsed(),
        };
        for observer in self.observers {
            observer.finish(&mut self.simulation, &ending, self.terminal)?;
        }
        // Freeing a large model piece by piece can take longer than running it, and the process ends.
        std::mem::forget(self.simulation);
        match reason {
            Reason::Interrupted => Err(Failure::Tool(miette::miette!(
                "interrupted at {time}; the outputs are valid up to that time"
            ))),
            _ if violated => Err(Failure::Violated),
            Reason::DefaultHorizon => {
                self.terminal.remark(format_args!("the model was still active at {time}, the default horizon; `--until` sets the end"));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn simulate(&mut self, violated: &mut bool) -> Attempt<(Time, Reason)> {
        let progress = Progress::start(self.end);
        let always = AtomicBool::new(true);
        loop {
            let single_steps = self
                .observers
                .iter()
                .any(|observer| observer.sees_every_step());
            let attention = if single_steps {
                &always
            } else {
                progress.attention()
            };
            let next_sample = self
                .observers
                .iter()
                .filter_map(|observer| observer.next_sample())
                .min();
            let target = next_sample.unwrap_or(Time::INFINITY).min(self.end.latest());
            let ends_at_rest = matches!(self.end, End::AtRest { .. });
            while let Some(pacer) = &mut self.pacer
                && !pacer.is_due(&mut self.simulation, target, ends_at_rest, self.terminal)
            {
                if progress.is_interrupted(self.simulation.time()) {
                    return Ok((self.simulation.time(), Reason::Interrupted));
                }
            }
            let pause = self.simulation.advance(target, attention);
            *violated |= self.pass_on_reports(&progress)?;
            let now = self.simulation.time();
            match pause? {
                Pause::Attention => {
                    self.each_observer(|observer, simulation| observer.stepped(simulation))?
                }
                Pause::Stopped => return self.sample(now).map(|()| (now, Reason::StoppedByModel)),
                Pause::Reached => {
                    if let Some(ending) = self.reach(target)? {
                        return Ok(ending);
                    }
                }
            }
            if progress.is_interrupted(now) {
                return Ok((now, Reason::Interrupted));
            }
        }
    }

    /// Every step up to `target` is done. Gives the ending if the run is over.
    fn reach(&mut self, target: Time) -> Attempt<Option<(Time, Reason)>> {
        let (now, is_at_rest) = (
            self.simulation.time(),
            !self.simulation.next_time().is_finite(),
        );
        if matches!(self.end, End::AtRest { .. }) && is_at_rest && now < target {
            return Ok(Some((now, Reason::AtRest)));
        }
        self.sample(target)?;
        Ok((target == self.end.latest()).then_some(match self.end {
            End::At(_) => (target, Reason::StopTime),
            End::AtRest { .. } if is_at_rest => (target, Reason::AtRest),
            End::AtRest { .. } => (target, Reason::DefaultHorizon),
        }))
    }

    fn sample(&mut self, time: Time) -> Attempt {
        self.each_observer(|observer, simulation| {
            while observer.next_sample() == Some(time) {
                observer.sample(simulation, time)?;
            }
            Ok(())
        })
    }

    fn each_observer(
        &mut self,
        action: impl Fn(&mut dyn Observer, &mut Simulation) -> Attempt,
    ) -> Attempt {
        self.observers
            .iter_mut()
            .try_for_each(|observer| action(observer.as_mut(), &mut self.simulation))
    }

    /// Shows what the model has said, and tells whether an assertion has failed.
    fn pass_on_reports(&mut self, progress: &Progress) -> Attempt<bool> {
        let mut problems = self.simulation.take_warnings();
        let mut violated = false;
        for report in self.simulation.take_reports() {
            let problem = match report.level {
                ReportLevel::Print => {
                    progress.aside(|| self.terminal.say(&report.message))?;
                    continue;
                }
                ReportLevel::Warning => {
                    Diagnostic::warning(MODEL_WARNING, report.span, report.message)
                }
                ReportLevel::Violation => Diagnostic::error(ASSERTION, report.span, report.message),
            };
            violated |= report.level == ReportLevel::Violation;
            problems.push(problem.note(format!("at time {}", self.simulation.time())));
        }
        for problem in &problems {
            progress.aside(|| self.terminal.show(problem, self.sources));
        }
        Ok(violated)
    }
}
