//! Moves all the states of a group together, in steps with a polynomial for each state.
//!
//! A step is planned at its start and committed at its end. An event in between cuts it short.

mod crossing;
mod explicit;
mod headway;
mod radau;
mod scheme;
mod signals;

use devsc_engine::Outcome;
use rustc_hash::FxHashMap;

use crate::errors;
use crate::integrator::{Disturbance, Effort, Field, Integrator, Scales, resolution};
use crate::program::TriggerId;
use explicit::DormandPrince;
use headway::Headway;
use radau::Radau;
use scheme::{Path, Scheme, Trial};
use signals::Signals;

const MOST_GROWTH: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stepping {
    Implicit,
    Explicit,
    /// Explicit until the group proves stiff.
    ExplicitFirst,
}

pub struct Stepper {
    stepping: Stepping,
    scheme: Box<dyn Scheme>,
    tolerance: f64,
    horizon: Option<f64>,
    path: Path,
    /// The step before, unless an event lies between.
    previous: Option<Path>,
    rates: Vec<f64>,
    scales: Scales,
    allowed_errors: Vec<f64>,
    signals: Signals,
    crossing: Option<f64>,
    crossed: Vec<TriggerId>,
    proposal: f64,
    /// The step that suited each kind of event last time.
    first_steps: FxHashMap<u64, f64>,
    last_restart: f64,
    /// The longest of the recent times between events.
    usual_gap: f64,
    headway: Headway,
    effort: Effort,
    work: f64,
}

impl Stepper {
    pub fn new(field: &Field, stepping: Stepping, tolerance: f64, horizon: Option<f64>) -> Stepper {
        let count = field.group.states.len();
        Stepper {
            stepping,
            scheme: match stepping {
                Stepping::Implicit => Box::new(Radau::new(field)),
                Stepping::Explicit | Stepping::ExplicitFirst => Box::new(DormandPrince::new(count)),
            },
            tolerance,
            horizon,
            path: Path::new(count),
            previous: None,
            rates: vec![0.0; count],
            scales: Scales::new(field.machine, field.group),
            allowed_errors: vec![0.0; count],
            signals: Signals::new(field.group),
            crossing: None,
            crossed: Vec::new(),
            proposal: 0.0,
            first_steps: FxHashMap::default(),
            last_restart: 0.0,
            usual_gap: 0.0,
            headway: Headway::default(),
            effort: Effort::default(),
            work: 0.0,
        }
    }

    /// Plans the step that starts with the time and the states of `path`.
    fn plan(&mut self, field: &mut Field, is_restart: bool) -> Outcome<()> {
        self.evaluate_start(field)?;
        self.crossing = None;
        if !field.group.reads_time && self.rates.iter().all(|&rate| rate == 0.0) {
            self.path.rest();
            return Ok(());
        }
        if self.stepping == Stepping::ExplicitFirst && self.scheme.is_too_stiff() {
            (self.stepping, self.scheme) = (Stepping::Implicit, Box::new(Radau::new(field)));
            self.scheme.prepare(field, true);
        } else {
            self.scheme.prepare(field, is_restart);
        }
        if self.effort.methods.last() != Some(&self.scheme.name()) {
            self.effort.methods.push(self.scheme.name());
        }
        self.choose_length(field, is_restart)?;
        self.signals.accept(field, &self.path);
        self.find_crossing(field, self.path.start);
        Ok(())
    }

    fn evaluate_start(&mut self, field: &mut Field) -> Outcome<()> {
        let Field { machine, group, .. } = field;
        machine.evaluator.failures.clear();
        machine.set_time(self.path.start);
        for (&slot, &value) in group.states.iter().zip(&self.path.origins) {
            machine[slot] = value;
        }
        machine.run_all(&group.rate_steps);
        machine.run_all(&group.other_steps);
        if let Some(fault) = machine.take_fault() {
            return Err(fault);
        }
        for (state, (&slot, &value)) in group.rates.iter().zip(&self.path.origins).enumerate() {
            self.rates[state] = machine[slot];
            self.allowed_errors[state] = self.tolerance * self.scales.reach(state, value);
            if !(machine[slot] + value).is_finite() {
                return Err(errors::not_finite(
                    machine,
                    group.states[state],
                    machine[slot],
                ));
            }
        }
        self.signals.begin(field);
        Ok(())
    }

    fn longest_step(&self, field: &Field) -> Outcome<f64> {
        // A function of time may be flat for long, and then do something brief.
        let is_driven =
            field.group.reads_time && !(field.group.is_linear && field.group.sources.is_empty());
        let mut longest = self
            .horizon
            .filter(|_| is_driven)
            .map_or(1e15, |horizon| horizon.max(self.path.start) / 100.0);
        for &delay in &field.group.delays {
            let delay = field.machine.program().delays[delay];
            let seconds = field.machine[delay.seconds];
            if seconds.is_nan() || seconds <= 0.0 || field.machine.program().varies(delay.seconds) {
                return Err(errors::bad_delay(field.machine.program(), delay.output));
            }
            longest = longest.min(seconds);
        }
        Ok(longest)
    }

    fn choose_length(&mut self, field: &mut Field, is_restart: bool) -> Outcome<()> {
        let shortest = 4.0 * resolution(self.path.start);
        let mut length = self.proposal.min(self.longest_step(field)?);
        for rejections in 0.. {
            let is_shortest = length <= shortest;
            self.path.set_length(length.max(shortest));
            match self.attempt(field, is_restart, is_shortest) {
                Some(Verdict {
                    is_accepted,
                    growth,
                }) if is_accepted || is_shortest => {
                    if !self
                        .headway
                        .note_step(self.path.start, !is_accepted, self.horizon)
                    {
                        break;
                    }
                    let most = if rejections == 0 { MOST_GROWTH } else { 1.0 };
                    self.proposal = self.path.length * self.scheme.steady(growth.clamp(0.2, most));
                    self.effort.steps += 1;
                    return Ok(());
                }
                None if is_shortest => break,
                // The error of a transient far shorter than the step does not fall at first.
                Some(Verdict { growth, .. }) => {
                    length *= growth.clamp(0.1, if rejections < 2 { 0.9 } else { 0.25 })
                }
                None => {
                    self.headway.note_unsolved();
                    length *= 0.25;
                }
            }
            self.effort.rejected_steps += 1;
        }
        let fastest = (0..self.rates.len()).max_by(|&one, &other| {
            let speed = |state: usize| (self.rates[state] / self.allowed_errors[state]).abs();
            speed(one).total_cmp(&speed(other))
        });
        let culprit = fastest.map(|state| {
            (
                field.group.states[state],
                self.path.origins[state],
                self.rates[state],
            )
        });
        Err(field
            .machine
            .take_fault()
            .unwrap_or_else(|| errors::stalled(field.machine.program(), culprit)))
    }

    /// `None` if the equations have no value somewhere in the step.
    fn attempt(
        &mut self,
        field: &mut Field,
        is_restart: bool,
        is_shortest: bool,
    ) -> Option<Verdict> {
        self.work += self.scheme.cost() * self.rates.len() as f64;
        field.machine.evaluator.failures.clear();
        let trial = Trial {
            rates: &self.rates,
            allowed_errors: &self.allowed_errors,
            tolerance: self.tolerance,
            previous: self.previous.as_ref().filter(|_| !is_restart),
            guesses: self.signals.guesses(),
            follows_event: is_restart,
        };
        let error = self
            .scheme
            .attempt(field, &trial, &mut self.path)
            .filter(|error| error.is_finite())?;
        let mut verdict = Verdict {
            is_accepted: error <= 1.0,
            growth: self.scheme.growth(error),
        };
        if (verdict.is_accepted || is_shortest) && !self.signals.is_empty() {
            let error = self.signals.sample(field, &self.path, self.tolerance)?;
            // A signal that jumps never looks smooth.
            if self.path.length > 1e4 * resolution(self.path.start).max(1e-19) {
                verdict.is_accepted &= error <= 1.0;
                verdict.growth = verdict.growth.min(0.8 / error.sqrt().sqrt());
            }
        }
        Some(verdict)
    }
}

#[derive(Clone, Copy)]
struct Verdict {
    is_accepted: bool,
    /// The factor by which the length should change.
    growth: f64,
}

impl Integrator for Stepper {
    fn start(&mut self, field: &mut Field, time: f64) -> Outcome<()> {
        self.path.start = time;
        for (origin, &slot) in self.path.origins.iter_mut().zip(&field.group.states) {
            *origin = field.machine[slot];
        }
        self.proposal = self
            .horizon
            .map_or(1e-9, |horizon| 1e-7 * horizon)
            .max(1e-3 * time);
        self.plan(field, true)
    }

    #[inline]
    fn next_time(&self) -> f64 {
        self.crossing.unwrap_or(self.path.end)
    }

    fn advance(&mut self, field: &mut Field, crossed: &mut Vec<TriggerId>) -> Outcome<()> {
        if self.crossing.is_some() {
            crossed.append(&mut self.crossed);
            return Ok(());
        }
        let mut next = self.previous.take().unwrap_or_else(|| self.path.clone());
        next.continue_from(&self.path);
        self.previous = Some(std::mem::replace(&mut self.path, next));
        self.signals.commit(field);
        self.plan(field, false)
    }

    fn resume(&mut self, field: &mut Field, time: f64, disturbance: &Disturbance) -> Outcome<()> {
        if !disturbance.changes_equations {
            self.find_crossing(field, time);
            return Ok(());
        }
        self.path.cut(time);
        for &(state, value) in &disturbance.jumps {
            self.path.origins[state] = value;
        }
        if let Some(&suited) = self.first_steps.get(&disturbance.signature) {
            self.proposal = suited;
        }
        // A polynomial solution allows any step, but rounding spoils a tiny part of a huge one.
        self.usual_gap = (time - self.last_restart).max(0.9 * self.usual_gap);
        self.last_restart = time;
        if self.usual_gap > 0.0 {
            self.proposal = self.proposal.min(8.0 * self.usual_gap);
        }
        self.plan(field, true)?;
        if self.first_steps.len() > 1_000 {
            self.first_steps.clear();
        }
        if self.path.length.is_finite() {
            self.first_steps.insert(
                disturbance.signature,
                self.proposal.min(2.0 * self.path.length),
            );
        }
        Ok(())
    }

    #[inline]
    fn value(&self, state: usize, time: f64) -> f64 {
        self.path.value(state, self.path.share(time))
    }

    fn work(&self) -> f64 {
        self.work
    }

    fn add_effort(&self, effort: &mut Effort) {
        effort.methods.extend(&self.effort.methods);
        effort.steps += self.effort.steps;
        effort.rejected_steps += self.effort.rejected_steps;
    }
}
