//! Quantized state systems (Kofman; Migoni, Bortolotto, Kofman and Cellier).
//!
//! Each state moves on its own, and tells its readers only when it has strayed a quantum from what
//! it told them last. An event costs as much as its state has readers.

mod series;
mod state;
mod wiring;

use devsc_engine::{Method, Outcome};

use crate::algebra::Agenda;
use crate::algebra::polynomial::{self, first_reach};
use crate::errors;
use crate::integrator::{
    Disturbance, Effort, Field, Integrator, Scales, larger, resolution, smaller,
};
use crate::program::TriggerId;
use series::{Refresh, View};
use state::{State, Trajectory};
pub use wiring::Wiring;

#[derive(Clone, Copy, Debug)]
pub enum Quantum {
    Absolute(f64),
    /// A share of each state's magnitude.
    Relative(f64),
}

pub struct Quantized {
    method: Method,
    order: usize,
    is_implicit: bool,
    quantum: Quantum,
    first_span: f64,
    wiring: Wiring,
    states: Vec<State>,
    scales: Scales,
    /// For each target.
    refreshes: Vec<Refresh>,
    agenda: Agenda,
    /// Counts the rounds of evaluation. Within one, a step is evaluated once.
    pass: u64,
    /// For each step, the pass that evaluated it and the time until its next kink.
    evaluated: Vec<(u64, f64)>,
    due: Vec<usize>,
    renewed: Vec<usize>,
    stale_rates: Vec<usize>,
    stale_triggers: Vec<usize>,
    is_stale: Vec<bool>,
    evaluations: u64,
}

impl Quantized {
    pub fn new(
        field: &mut Field,
        wiring: Wiring,
        method: Method,
        quantum: Quantum,
        horizon: Option<f64>,
    ) -> Quantized {
        field.machine.evaluator.keep_rates();
        let targets = wiring.targets.len();
        Quantized {
            method,
            order: order(method),
            is_implicit: matches!(method, Method::Liqss1 | Method::Liqss2 | Method::Liqss3),
            quantum,
            first_span: horizon.map_or(1e-9, |horizon| 1e-6 * horizon),
            states: vec![State::default(); field.group.states.len()],
            scales: Scales::new(field.machine, field.group),
            refreshes: vec![Refresh::default(); targets],
            agenda: Agenda::new(targets),
            pass: 0,
            evaluated: vec![(0, 0.0); wiring.steps.len()],
            due: Vec::new(),
            renewed: Vec::new(),
            stale_rates: Vec::new(),
            stale_triggers: Vec::new(),
            is_stale: vec![false; targets],
            evaluations: 0,
            wiring,
        }
    }

    #[inline]
    fn mark_stale(&mut self, target: usize) {
        if !std::mem::replace(&mut self.is_stale[target], true) {
            if target < self.states.len() {
                &mut self.stale_rates
            } else {
                &mut self.stale_triggers
            }
            .push(target);
        }
    }

    /// Renews the states in `renewed` together, so that their order cannot matter.
    fn renew(&mut self, field: &mut Field, time: f64, equations_changed: bool) {
        let renewed = std::mem::take(&mut self.renewed);
        for &index in &renewed {
            if self.is_implicit && (equations_changed || self.wiring.targets[index].is_curved) {
                self.states[index].damping = smaller(0.0, self.partial(field, time, index, index));
            }
            let exact = &mut self.states[index].exact;
            exact.move_to(time);
            self.scales.reach(index, exact.coefficients[0]);
        }
        for &index in &renewed {
            let state = &mut self.states[index];
            state.renewals += 1;
            state.quantum = match self.quantum {
                Quantum::Absolute(quantum) => {
                    larger(quantum, 1e-14 * state.exact.coefficients[0].abs())
                }
                Quantum::Relative(share) => {
                    share * self.scales.reach(index, state.exact.coefficients[0])
                }
            };
            if self.is_implicit {
                state.anticipate(self.order);
            } else {
                state.copy(self.order);
            }
            self.mark_stale(index);
            for reader in 0..self.wiring.readers[index].len() {
                self.mark_stale(self.wiring.readers[index][reader] as usize);
            }
        }
        self.renewed = renewed;
    }

    fn update_rates(&mut self, field: &mut Field, time: f64) -> Outcome<()> {
        self.pass += 1;
        while let Some(index) = self.stale_rates.pop() {
            self.is_stale[index] = false;
            let mut series = self.expand(field, time, index, View::Quantized);
            if !series.values[0].is_finite() || !field.machine.evaluator.failures.is_empty() {
                let fault = field.machine.take_fault();
                return Err(fault.unwrap_or_else(|| {
                    errors::not_finite(field.machine, field.group.states[index], series.values[0])
                }));
            }
            if self.method == Method::Rk4 {
                series.values[0] = self.mean_rate(field, time, index, series.values[0]);
            }
            let (state, refresh) = (&mut self.states[index], &mut self.refreshes[index]);
            state.set_rate(time, series.values, self.order);
            state.predict_renewal();
            refresh.plan(time, &series, |span| {
                series.drift(self.order, state.damping, span) <= state.quantum
            });
            self.agenda.schedule(
                index,
                larger(
                    time + resolution(time),
                    smaller(state.renewal_time, refresh.time),
                ),
            );
            if !field.group.triggers.is_empty() {
                self.mark_triggers_stale(index);
            }
        }
        Ok(())
    }

    fn mark_triggers_stale(&mut self, state: usize) {
        for reader in 0..self.wiring.readers[state].len() {
            let target = self.wiring.readers[state][reader] as usize;
            if target >= self.states.len() {
                self.mark_stale(target);
            }
        }
    }

    /// Predicts the crossings of stale triggers. One is reported only once its signal is outside.
    fn update_triggers(
        &mut self,
        field: &mut Field,
        time: f64,
        mut crossed: Option<&mut Vec<TriggerId>>,
    ) {
        self.pass += 1;
        while let Some(target) = self.stale_triggers.pop() {
            self.is_stale[target] = false;
            let series = self.expand(field, time, target, View::Visible);
            let trigger = field.group.triggers[target - self.states.len()].0;
            let (watch, refresh) = (&mut field.watches[trigger], &mut self.refreshes[target]);
            let [signal, first, second, third] = series.values;
            watch.observe(signal);
            let mut wait = 0.0;
            if !watch.is_left_by(signal) {
                let cubic = [signal, first, second / 2.0, third / 6.0];
                let margin = 1e-100 + f64::EPSILON * signal.abs();
                wait = smaller(
                    first_reach(&cubic, watch.low - margin),
                    first_reach(&cubic, watch.high + margin),
                );
                if wait.is_finite() {
                    watch.observe(polynomial::evaluate(&cubic, 0.5 * wait));
                }
                refresh.plan(time, &series, |span| {
                    cubic[3].abs() * span.powi(3) <= 1e-3 * watch.scale()
                });
                wait = smaller(wait, refresh.time - time);
            } else if let Some(crossed) = &mut crossed {
                crossed.push(trigger);
            }
            self.agenda
                .schedule(target, time + refresh.at_least_a_nudge(time, wait));
        }
    }

    /// Brings the rates of the states in `renewed` up to date, and then renews them from scratch.
    fn restart(&mut self, field: &mut Field, time: f64) -> Outcome<()> {
        for position in 0..self.renewed.len() {
            self.mark_stale(self.renewed[position]);
        }
        self.update_rates(field, time)?;
        // Each round makes one more coefficient of the copies right.
        for round in 0..(self.order - 1).max(1) {
            self.renew(field, time, round == 0);
            self.update_rates(field, time)?;
        }
        self.update_triggers(field, time, None);
        Ok(())
    }

    fn jump(&mut self, time: f64, index: usize, value: f64) {
        let state = &mut self.states[index];
        state.exact = Trajectory::constant(time, value);
        state.copy(1);
        state.quantum = f64::INFINITY;
        self.renewed.push(index);
    }
}

pub fn order(method: Method) -> usize {
    match method {
        Method::Qss3 | Method::Liqss3 => 3,
        Method::Qss2 | Method::Liqss2 => 2,
        _ => 1,
    }
}

impl Integrator for Quantized {
    fn start(&mut self, field: &mut Field, time: f64) -> Outcome<()> {
        self.renewed.clear();
        for (index, &slot) in field.group.states.iter().enumerate() {
            self.jump(time, index, field.machine[slot]);
        }
        self.refreshes.fill(Refresh::new(self.first_span));
        (self.states.len()..self.wiring.targets.len()).for_each(|target| self.mark_stale(target));
        self.restart(field, time)
    }

    #[inline]
    fn next_time(&self) -> f64 {
        self.agenda.next_time()
    }

    fn advance(&mut self, field: &mut Field, crossed: &mut Vec<TriggerId>) -> Outcome<()> {
        let time = self.agenda.next_time();
        self.agenda.due(&mut self.due);
        self.renewed.clear();
        while let Some(target) = self.due.pop() {
            self.refreshes[target].note_time(time);
            if self
                .states
                .get(target)
                .is_some_and(|state| state.renewal_time <= time)
            {
                self.renewed.push(target);
            } else {
                self.mark_stale(target);
            }
        }
        self.renew(field, time, false);
        self.update_rates(field, time)?;
        self.update_triggers(field, time, Some(crossed));
        Ok(())
    }

    fn resume(&mut self, field: &mut Field, time: f64, disturbance: &Disturbance) -> Outcome<()> {
        self.renewed.clone_from(&disturbance.rates);
        for &(index, value) in &disturbance.jumps {
            self.jump(time, index, value);
        }
        self.renewed.sort_unstable();
        self.renewed.dedup();
        for &index in &self.renewed {
            self.refreshes[index] = Refresh::new(self.first_span);
        }
        for &position in &disturbance.triggers {
            self.mark_stale(self.states.len() + position);
        }
        self.restart(field, time)
    }

    #[inline]
    fn value(&self, state: usize, time: f64) -> f64 {
        self.states[state].visible().at(time)[0]
    }

    fn work(&self) -> f64 {
        self.evaluations as f64
    }

    fn add_effort(&self, effort: &mut Effort) {
        if self.states.iter().any(|state| state.renewals > 0) {
            effort.methods.push(self.method.into());
            effort.renewals = self.states.iter().map(|state| state.renewals).collect();
        }
    }
}
