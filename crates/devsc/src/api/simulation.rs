use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use devsc_diagnostics::{Diagnostic, SourceMap};
use devsc_ir::{ReportLevel, Time};
use devsc_simulation::{Pause, Probe};

use super::{Error, Message, Value};
use crate::run::{ASSERTION, MODEL_WARNING};

/// A misspelt name is compared with no more names than this.
const MOST_SUGGESTIONS: usize = 100_000;

/// A running model. The host owns the loop: nothing happens between calls.
pub struct Simulation {
    inner: devsc_simulation::Simulation,
    sources: Arc<SourceMap>,
    now: Time,
    probes: HashMap<String, Probe>,
    remarks: Vec<String>,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Running,
    /// The model has ended the run.
    Stopped,
    Failed,
}

impl Simulation {
    pub(super) fn new(inner: devsc_simulation::Simulation, sources: Arc<SourceMap>) -> Simulation {
        Simulation {
            inner,
            sources,
            now: Time::ZERO,
            probes: HashMap::new(),
            remarks: Vec::new(),
            state: State::Running,
        }
    }

    /// The present simulated time.
    pub fn time(&self) -> Time {
        self.now
    }

    /// The time of the next step. It is infinity when nothing is left to do, when the model has
    /// ended the run, and after a step has failed.
    pub fn next_time(&self) -> Time {
        if self.state == State::Running {
            self.inner.next_time()
        } else {
            Time::INFINITY
        }
    }

    /// Plans a message on an input port, for now or for later.
    pub fn inject(&mut self, time: Time, message: Message) -> Result<(), Error> {
        let model = self.inner.top();
        let Some(port) = model.input_named(&message.port) else {
            let known: Vec<_> = model.inputs.iter().map(|port| &port.name).collect();
            return Err(Error::unknown("input", &message.port, &known));
        };
        let value = message
            .value
            .for_port(&model.inputs[port])
            .map_err(Error::new)?;
        if time < self.now || self.inner.inject(time, port, value).is_err() {
            return Err(Error::new(format!(
                "no input can come at {time}: it is {} now",
                self.now
            )));
        }
        Ok(())
    }

    /// Takes the next step, if there is one, and gives what the model sends in it. An instant can
    /// have many steps.
    ///
    /// A fault ends the simulation. An assertion that does not hold is an error too, but the
    /// simulation can go on after it.
    pub fn step(&mut self) -> Result<Vec<Message>, Error> {
        let mut sent = Vec::new();
        self.advance(Time::INFINITY, &AtomicBool::new(true), &mut |_, message| {
            sent.push(message)
        })?;
        Ok(sent)
    }

    /// Takes every step up to and including `time`, which then is the present. `observe` gets each
    /// message that the model sends. With infinity it runs until nothing is left to do.
    pub fn run_until(
        &mut self,
        time: Time,
        mut observe: impl FnMut(Time, Message),
    ) -> Result<(), Error> {
        while self.advance(time, &AtomicBool::new(false), &mut observe)? == Pause::Attention {}
        if self.state == State::Running && time.is_finite() {
            self.now = self.now.max(time);
        }
        Ok(())
    }

    /// The present value of a variable, named as for `--vars`.
    pub fn read(&mut self, name: &str) -> Result<Value, Error> {
        if !self.probes.contains_key(name) {
            let probe = self.inner.probe(name);
            let probe = probe.ok_or_else(|| {
                Error::unknown(
                    "variable",
                    name,
                    &self.inner.all_variables(MOST_SUGGESTIONS),
                )
            })?;
            self.probes.insert(name.to_owned(), probe);
        }
        let probe = &self.probes[name];
        let value = self
            .inner
            .read(probe, self.now)
            .map_err(|fault| Error::of_problems(&[fault], &self.sources))?;
        value
            .map(|value| Value::of(&value, &probe.ty))
            .ok_or_else(|| Error::new(format!("`{name}` has sent nothing yet")))
    }

    /// Takes out what the model has printed, and the warnings that it has given.
    pub fn take_remarks(&mut self) -> Vec<String> {
        std::mem::take(&mut self.remarks)
    }

    fn advance(
        &mut self,
        until: Time,
        one_step: &AtomicBool,
        observe: &mut dyn FnMut(Time, Message),
    ) -> Result<Pause, Error> {
        if self.state == State::Failed {
            return Err(Error::new("this simulation has failed, and cannot go on"));
        }
        let pause = self.inner.advance(until, one_step);
        self.now = self.now.max(self.inner.time());
        for (port, value) in self.inner.outputs() {
            observe(
                self.now,
                Message::on(&self.inner.top().outputs[*port], value),
            );
        }
        let mut problems = self.collect_reports();
        match pause {
            Ok(_) if self.inner.is_stopped() => self.state = State::Stopped,
            Ok(_) => {}
            Err(ref fault) => {
                self.state = State::Failed;
                problems.push(fault.clone());
            }
        }
        pause
            .ok()
            .filter(|_| problems.is_empty())
            .ok_or_else(|| Error::of_problems(&problems, &self.sources))
    }

    /// Keeps the remarks, and gives the assertions that have failed.
    fn collect_reports(&mut self) -> Vec<Diagnostic> {
        let (mut warnings, mut violations) = (self.inner.take_warnings(), Vec::new());
        for report in self.inner.take_reports() {
            match report.level {
                ReportLevel::Print => self.remarks.push(report.message),
                ReportLevel::Warning => warnings.push(Diagnostic::warning(
                    MODEL_WARNING,
                    report.span,
                    report.message,
                )),
                ReportLevel::Violation => {
                    violations.push(Diagnostic::error(ASSERTION, report.span, report.message))
                }
            }
        }
        self.remarks.extend(
            warnings
                .iter()
                .map(|warning| warning.render(&self.sources, false)),
        );
        violations
    }
}
