//! Samples the signals of triggers and the sources along a step, so that none is stepped over.

use super::scheme::Path;
use crate::algebra::polynomial::{self, NODES};
use crate::group::Group;
use crate::integrator::{Field, larger, smaller};
use crate::program::Slot;

pub struct Signals {
    /// The signals of the group's triggers, and then its sources.
    slots: Vec<Slot>,
    pub samples: Vec<[f64; 5]>,
    source_peaks: Vec<f64>,
    /// The solutions of the nonlinear loops at the start of the step, and at its end.
    guesses: [Vec<f64>; 2],
}

impl Signals {
    pub fn new(group: &Group) -> Signals {
        let of_triggers = group.triggers.iter().map(|&(_, signal)| signal);
        let slots: Vec<Slot> = of_triggers.chain(group.sources.iter().copied()).collect();
        Signals {
            samples: vec![[0.0; 5]; slots.len()],
            slots,
            source_peaks: vec![1e-9; group.sources.len()],
            guesses: std::array::from_fn(|_| vec![0.0; group.guesses.len()]),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty() && self.guesses().is_empty()
    }

    pub fn guesses(&self) -> &[f64] {
        &self.guesses[0]
    }

    /// Takes the values at the start of a step from the machine.
    pub fn begin(&mut self, field: &Field) {
        self.take_samples(field, 0);
        self.take_guesses(field, 0);
    }

    fn take_samples(&mut self, field: &Field, node: usize) {
        for (samples, &slot) in self.samples.iter_mut().zip(&self.slots) {
            samples[node] = field.machine[slot];
        }
    }

    fn take_guesses(&mut self, field: &Field, end: usize) {
        for (guess, &slot) in self.guesses[end].iter_mut().zip(&field.group.guesses) {
            *guess = field.machine[slot];
        }
    }

    /// Gives how badly the samples resolve the signals, as a share of what is allowed.
    pub fn sample(&mut self, field: &mut Field, path: &Path, tolerance: f64) -> Option<f64> {
        field.set_guesses(self.guesses());
        for (node, &share) in NODES.iter().enumerate().skip(1) {
            field.evaluate_on(path, path.time(share))?;
            self.take_samples(field, node);
        }
        self.take_guesses(field, 1);

        let roughness = |samples: &[f64; 5]| polynomial::roughness(&polynomial::through(samples));
        let (of_triggers, of_sources) = self.samples.split_at(field.group.triggers.len());
        let mut worst = 0.0;
        for (samples, &(trigger, _)) in of_triggers.iter().zip(&field.group.triggers) {
            // Far from its edge, a signal need only be known roughly.
            let (watch, (least, most)) = (&field.watches[trigger], extremes(samples));
            let clearance = larger(0.0, smaller(least - watch.low, watch.high - most));
            let allowed = 0.02 * clearance + 2e-3 * (most - least) + watch.noise();
            worst = larger(worst, roughness(samples) / allowed);
        }
        for (samples, &peak) in of_sources.iter().zip(&self.source_peaks) {
            worst = larger(
                worst,
                roughness(samples) / (tolerance * larger(peak, magnitude(samples))),
            );
        }
        Some(worst)
    }

    /// The step that was sampled last is the one that will be taken.
    pub fn accept(&mut self, field: &mut Field, path: &Path) {
        let of_sources = &self.samples[field.group.triggers.len()..];
        for (peak, samples) in self.source_peaks.iter_mut().zip(of_sources) {
            *peak = larger(*peak, magnitude(samples));
        }
        for (&id, samples) in field.group.delays.iter().zip(of_sources) {
            let oldest =
                path.start - 2.0 * field.machine[field.machine.program().delays[id].seconds];
            field.machine.evaluator.histories[id].record(
                path.start,
                path.length,
                polynomial::through(samples),
                oldest,
            );
        }
        field.set_guesses(self.guesses());
    }

    pub fn commit(&self, field: &mut Field) {
        field.set_guesses(&self.guesses[1]);
    }
}

pub fn extremes(samples: &[f64; 5]) -> (f64, f64) {
    let widen =
        |(least, most): (f64, f64), &sample: &f64| (smaller(least, sample), larger(most, sample));
    samples
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

fn magnitude(samples: &[f64; 5]) -> f64 {
    samples
        .iter()
        .fold(0.0, |most, sample| larger(most, sample.abs()))
}
