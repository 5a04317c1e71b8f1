//! One step of a Runge-Kutta method.

use crate::algebra::polynomial;
use crate::integrator::Field;

/// The states during one step.
#[derive(Clone, Debug)]
pub struct Path {
    pub start: f64,
    pub length: f64,
    pub end: f64,
    pub origins: Vec<f64>,
    /// For each state, the coefficients of the first to the fourth power of the step's share.
    pub powers: Vec<[f64; 4]>,
}

impl Path {
    pub fn new(states: usize) -> Path {
        Path {
            start: 0.0,
            length: 0.0,
            end: 0.0,
            origins: vec![0.0; states],
            powers: vec![[0.0; 4]; states],
        }
    }

    pub fn set_length(&mut self, length: f64) {
        self.end = self.start + length;
        self.length = self.end - self.start;
    }

    /// The states stay as they are for ever.
    pub fn rest(&mut self) {
        self.set_length(f64::INFINITY);
        self.powers.fill([0.0; 4]);
    }

    #[inline]
    pub fn share(&self, time: f64) -> f64 {
        (time - self.start) / self.length
    }

    #[inline]
    pub fn time(&self, share: f64) -> f64 {
        if share == 1.0 {
            self.end
        } else {
            self.start + share * self.length
        }
    }

    /// How far a state has moved from its origin.
    #[inline]
    pub fn change(&self, state: usize, share: f64) -> f64 {
        share * polynomial::evaluate(&self.powers[state], share)
    }

    #[inline]
    pub fn value(&self, state: usize, share: f64) -> f64 {
        self.origins[state] + self.change(state, share)
    }

    #[inline]
    pub fn values(&self, time: f64) -> impl Iterator<Item = f64> {
        let share = self.share(time);
        (0..self.origins.len()).map(move |state| self.value(state, share))
    }

    /// Moves the start to a time within the step.
    pub fn cut(&mut self, time: f64) {
        let share = self.share(time);
        for state in 0..self.origins.len() {
            self.origins[state] = self.value(state, share);
        }
        self.start = time;
    }

    pub fn continue_from(&mut self, earlier: &Path) {
        self.start = earlier.end;
        for (state, origin) in self.origins.iter_mut().enumerate() {
            let value = earlier.value(state, 1.0);
            // Arithmetic on subnormal numbers is slow.
            *origin = if value.abs() < 1e-200 { 0.0 } else { value };
        }
    }
}

/// What is known at the start of a step.
pub struct Trial<'a> {
    pub rates: &'a [f64],
    pub allowed_errors: &'a [f64],
    pub tolerance: f64,
    pub previous: Option<&'a Path>,
    pub guesses: &'a [f64],
    pub follows_event: bool,
}

impl Trial<'_> {
    /// The error that a state may have when it moves by `change`.
    #[inline]
    pub fn allowed(&self, state: usize, change: f64) -> f64 {
        self.allowed_errors[state] + self.tolerance * change.abs()
    }
}

pub trait Scheme: Send {
    fn name(&self) -> &'static str;

    /// The work of an attempt for each state; see [`crate::integrator::Integrator::work`].
    fn cost(&self) -> f64;

    /// Called once for each step, while the machine holds the values at its start.
    fn prepare(&mut self, _field: &mut Field, _equations_changed: bool) {}

    /// Fills in the powers of the path, and gives its error as a share of what is allowed.
    fn attempt(&mut self, field: &mut Field, trial: &Trial, path: &mut Path) -> Option<f64>;

    /// The estimated error of each state in the last attempt.
    fn errors(&self) -> &[f64];

    /// The factor on the length that would bring an error just under what is allowed.
    fn growth(&self, error: f64) -> f64;

    /// The factor to use after an accepted step, if changing the length has a cost.
    fn steady(&self, growth: f64) -> f64 {
        growth
    }

    /// Whether stability, rather than accuracy, limits the steps.
    fn is_too_stiff(&self) -> bool {
        false
    }
}

impl Field<'_> {
    #[inline]
    pub(super) fn set_guesses(&mut self, guesses: &[f64]) {
        for (&slot, &guess) in self.group.guesses.iter().zip(guesses) {
            self.machine[slot] = guess;
        }
    }

    /// The rates at a time and at some states, unless a step fails.
    #[inline]
    pub(super) fn rates_at(
        &mut self,
        time: f64,
        states: impl Iterator<Item = f64>,
        rates: &mut [f64],
    ) -> Option<()> {
        self.machine.set_time(time);
        for (&slot, value) in self.group.states.iter().zip(states) {
            self.machine[slot] = value;
        }
        self.machine.run_all(&self.group.rate_steps);
        for (rate, &slot) in rates.iter_mut().zip(&self.group.rates) {
            *rate = self.machine[slot];
        }
        self.machine.evaluator.failures.is_empty().then_some(())
    }

    /// Evaluates the whole group at a time within a step.
    pub(super) fn evaluate_on(&mut self, path: &Path, time: f64) -> Option<()> {
        self.evaluate_at(time, path.values(time))
    }

    pub(super) fn evaluate_at(
        &mut self,
        time: f64,
        states: impl Iterator<Item = f64>,
    ) -> Option<()> {
        self.rates_at(time, states, &mut []);
        self.machine.run_all(&self.group.other_steps);
        self.machine.evaluator.failures.is_empty().then_some(())
    }
}
