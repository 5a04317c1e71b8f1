//! Evaluates one target from the trajectories of its states, and says how long the result holds.

use super::Quantized;
use crate::integrator::{Field, larger, resolution, smaller};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    Quantized,
    Visible,
}

pub struct Series {
    /// The value and its derivatives along time.
    pub values: [f64; 4],
    /// Whether the true curve can leave the polynomial although no input is renewed.
    pub can_drift: bool,
    /// The time until a comparison on the way should change.
    pub kink: f64,
}

impl Series {
    /// The error that the terms of a rate which a method drops put into its state over a span.
    #[inline]
    pub fn drift(&self, order: usize, damping: f64, span: f64) -> f64 {
        let dropped = |power: usize| {
            if power >= order {
                self.values[power].abs()
            } else {
                0.0
            }
        };
        let mean = span * (dropped(1) / 2.0 + span * (dropped(2) / 6.0 + span * dropped(3) / 24.0));
        mean * span / (1.0 - damping * span / (order + 1) as f64)
    }
}

/// The timer that evaluates a curved target again.
#[derive(Clone, Copy, Debug, Default)]
pub struct Refresh {
    pub time: f64,
    /// It grows only step by step, since the dropped terms may vanish just where they are looked at.
    span: f64,
    nudge: f64,
}

impl Refresh {
    pub fn new(span: f64) -> Refresh {
        Refresh {
            time: f64::INFINITY,
            span,
            nudge: 0.0,
        }
    }

    #[inline]
    pub fn note_time(&mut self, time: f64) {
        if self.time <= time {
            self.span *= 4.0;
        }
    }

    #[inline]
    pub fn plan(&mut self, time: f64, series: &Series, holds_for: impl Fn(f64) -> bool) {
        if !series.can_drift {
            self.time = f64::INFINITY;
            return;
        }
        self.span = larger(self.span, resolution(time));
        while !holds_for(self.span) && self.span > resolution(time) {
            self.span *= 0.5;
        }
        self.time = time + smaller(self.span, 1.0001 * series.kink + 1e-4 * self.span);
    }

    /// A wait that gets past rounding: it doubles for as long as the predicted one is too short.
    pub fn at_least_a_nudge(&mut self, time: f64, wait: f64) -> f64 {
        let least = larger(resolution(time), 2.0 * self.nudge);
        self.nudge = if wait > 0.0 && wait < least {
            least
        } else {
            0.0
        };
        larger(wait, if wait > 0.0 { least } else { resolution(time) })
    }
}

impl Quantized {
    #[inline]
    pub(super) fn expand(
        &mut self,
        field: &mut Field,
        time: f64,
        target: usize,
        view: View,
    ) -> Series {
        let evaluator = &mut field.machine.evaluator;
        let mut is_moving = self.wiring.targets[target].reads_time;
        for &input in &self.wiring.inputs[target] {
            let (state, slot) = (
                &self.states[input as usize],
                field.group.states[input as usize],
            );
            let trajectory = if view == View::Quantized {
                &state.quantized
            } else {
                state.visible()
            };
            let [value, first, second, third] = trajectory.at(time);
            evaluator.values[slot] = value;
            evaluator.rates[slot] = [first, 2.0 * second, 6.0 * third];
            is_moving |= (first != 0.0) | (second != 0.0) | (third != 0.0);
        }
        let kink = self.follow_route(field, time, target);
        let super::wiring::Target {
            slot,
            is_curved,
            reads_time,
        } = self.wiring.targets[target];
        let [first, second, third] = field.machine.evaluator.rates[slot];
        Series {
            values: [field.machine[slot], first, second, third],
            can_drift: is_moving && (is_curved || (reads_time && self.order == 1)),
            kink,
        }
    }

    #[inline]
    fn follow_route(&mut self, field: &mut Field, time: f64, target: usize) -> f64 {
        self.evaluations += 1;
        field.machine.set_time(time);
        let mut kink = f64::INFINITY;
        for &step in &self.wiring.routes[target] {
            let (pass, wait) = &mut self.evaluated[step as usize];
            if *pass != self.pass {
                (*pass, *wait) = (
                    self.pass,
                    field.machine.expand(&self.wiring.steps[step as usize]),
                );
            }
            kink = smaller(kink, *wait);
        }
        kink
    }

    /// A rate with one state moved, and its derivative by that state.
    fn vary(
        &mut self,
        field: &mut Field,
        time: f64,
        rate: usize,
        state: usize,
        by: f64,
    ) -> (f64, f64) {
        let evaluator = &mut field.machine.evaluator;
        for &input in &self.wiring.inputs[rate] {
            let (slot, seed) = (
                field.group.states[input as usize],
                f64::from(input as usize == state),
            );
            evaluator.values[slot] = self.states[input as usize].quantized.at(time)[0] + seed * by;
            evaluator.rates[slot] = [seed, 0.0, 0.0];
        }
        let clock = evaluator.program.time();
        evaluator.rates[clock][0] = 0.0;
        self.pass += 1;
        self.follow_route(field, time, rate);
        self.pass += 1;
        let (evaluator, slot) = (&mut field.machine.evaluator, self.wiring.targets[rate].slot);
        evaluator.rates[clock][0] = 1.0;
        (evaluator.values[slot], evaluator.rates[slot][0])
    }

    /// The derivative of a rate by a state.
    #[inline]
    pub(super) fn partial(
        &mut self,
        field: &mut Field,
        time: f64,
        rate: usize,
        state: usize,
    ) -> f64 {
        let is_read = self.wiring.inputs[rate].contains(&(state as u32));
        if is_read {
            self.vary(field, time, rate, state, 0.0).1
        } else {
            0.0
        }
    }

    /// The quantum over the time to the next level, which fourth-order Runge-Kutta finds from
    /// `dt/dx = 1/f(x)`. If the state would stop on the way, Euler's rate stands.
    pub(super) fn mean_rate(
        &mut self,
        field: &mut Field,
        time: f64,
        state: usize,
        rate: f64,
    ) -> f64 {
        let stride = self.states[state].quantum.copysign(rate);
        if !stride.is_finite() {
            return rate;
        }
        let [middle, end] =
            [0.5, 1.0].map(|share| self.vary(field, time, state, state, share * stride).0);
        field.machine.evaluator.failures.clear();
        if middle * rate > 0.0 && end * rate > 0.0 {
            6.0 / (1.0 / rate + 4.0 / middle + 1.0 / end)
        } else {
            rate
        }
    }

    /// Whether every state damps itself, and no two ring together. Only then is the error of a
    /// quantized method bounded by a few quanta.
    pub fn is_well_damped(&mut self, field: &mut Field, time: f64) -> bool {
        for (state, &slot) in self.states.iter_mut().zip(&field.group.states) {
            state.quantized = super::Trajectory::constant(time, field.machine[slot]);
        }
        let count = self.states.len();
        let dampings: Vec<f64> = (0..count)
            .map(|state| self.partial(field, time, state, state))
            .collect();
        if !dampings.iter().all(|&damping| damping < 0.0) {
            return false;
        }
        for one in 0..count {
            for position in 0..self.wiring.inputs[one].len() {
                let other = self.wiring.inputs[one][position] as usize;
                if other > one
                    && self.partial(field, time, one, other) * self.partial(field, time, other, one)
                        < -dampings[one] * dampings[other]
                {
                    return false;
                }
            }
        }
        true
    }
}
