//! The explicit method of order 5 of Dormand and Prince, with Shampine's quartic between the ends.

use super::scheme::{Path, Scheme, Trial};
use crate::integrator::{Field, larger};

const STAGES: usize = 7;
const SHARES: [f64; STAGES] = [0.0, 0.2, 0.3, 0.8, 8.0 / 9.0, 1.0, 1.0];

/// For each stage after the first, the weights of the earlier ones.
const WEIGHTS: [&[f64]; STAGES - 1] = [
    &[0.2],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[
        19372.0 / 6561.0,
        -25360.0 / 2187.0,
        64448.0 / 6561.0,
        -212.0 / 729.0,
    ],
    &[
        9017.0 / 3168.0,
        -355.0 / 33.0,
        46732.0 / 5247.0,
        49.0 / 176.0,
        -5103.0 / 18656.0,
    ],
    &[
        35.0 / 384.0,
        0.0,
        500.0 / 1113.0,
        125.0 / 192.0,
        -2187.0 / 6784.0,
        11.0 / 84.0,
    ],
];

const ERROR: [f64; STAGES] = [
    71.0 / 57600.0,
    0.0,
    -71.0 / 16695.0,
    71.0 / 1920.0,
    -17253.0 / 339200.0,
    22.0 / 525.0,
    -1.0 / 40.0,
];

/// The coefficient of the fourth power. The others follow from the values and rates at the ends.
const QUARTIC: [f64; STAGES] = [
    -12715105075.0 / 11282082432.0,
    0.0,
    87487479700.0 / 32700410799.0,
    -10690763975.0 / 1880347072.0,
    701980252875.0 / 199316789632.0,
    -1453857185.0 / 822651844.0,
    69997945.0 / 29380423.0,
];

/// The method is stable up to about 3.3 for the length times the largest eigenvalue.
const NEAR_INSTABILITY: f64 = 2.0;

pub struct DormandPrince {
    rates: [Vec<f64>; STAGES],
    /// How far the states have moved at the last stage, and at the one before.
    changes: [Vec<f64>; 2],
    errors: Vec<f64>,
    quartics: Vec<f64>,
    /// Rises with each attempt near instability, and falls with each other one.
    stiffness: u32,
}

impl DormandPrince {
    pub fn new(states: usize) -> DormandPrince {
        DormandPrince {
            rates: std::array::from_fn(|_| vec![0.0; states]),
            changes: std::array::from_fn(|_| vec![0.0; states]),
            errors: vec![0.0; states],
            quartics: vec![0.0; states],
            stiffness: 0,
        }
    }

    /// The last two stages are at one time, so their difference shows the largest eigenvalue.
    fn note_stiffness(&mut self, length: f64) {
        let distance = |one: &[f64], other: &[f64]| {
            one.iter()
                .zip(other)
                .fold(0.0, |far, (a, b)| larger(far, (a - b).abs()))
        };
        let in_rates = distance(&self.rates[6], &self.rates[5]);
        let is_near =
            length * in_rates > NEAR_INSTABILITY * distance(&self.changes[0], &self.changes[1]);
        self.stiffness = if is_near {
            self.stiffness + 2
        } else {
            self.stiffness.saturating_sub(1)
        };
    }
}

fn combine(sums: &mut [f64], weights: &[f64], rates: &[Vec<f64>], length: f64) {
    sums.fill(0.0);
    for (weight, rates) in weights
        .iter()
        .zip(rates)
        .filter(|(weight, _)| **weight != 0.0)
    {
        let weight = weight * length;
        sums.iter_mut()
            .zip(rates)
            .for_each(|(sum, rate)| *sum += weight * rate);
    }
}

impl Scheme for DormandPrince {
    fn name(&self) -> &'static str {
        "dopri"
    }

    fn cost(&self) -> f64 {
        1.0
    }

    fn attempt(&mut self, field: &mut Field, trial: &Trial, path: &mut Path) -> Option<f64> {
        field.set_guesses(trial.guesses);
        self.rates[0].copy_from_slice(trial.rates);
        for stage in 1..STAGES {
            self.changes.swap(0, 1);
            combine(
                &mut self.changes[0],
                WEIGHTS[stage - 1],
                &self.rates,
                path.length,
            );
            let states = path
                .origins
                .iter()
                .zip(&self.changes[0])
                .map(|(origin, change)| origin + change);
            field.rates_at(path.time(SHARES[stage]), states, &mut self.rates[stage])?;
        }
        self.note_stiffness(path.length);
        combine(&mut self.errors, &ERROR, &self.rates, path.length);
        combine(&mut self.quartics, &QUARTIC, &self.rates, path.length);

        let (mut largest, mut total) = (0.0, 0.0);
        for (state, powers) in path.powers.iter_mut().enumerate() {
            let (change, quartic) = (self.changes[0][state], self.quartics[state]);
            let (first, last) = (
                path.length * self.rates[0][state],
                path.length * self.rates[6][state],
            );
            let cubic = first + last - 2.0 * change - 2.0 * quartic;
            *powers = [first, change - first - cubic - quartic, cubic, quartic];
            largest = larger(
                largest,
                self.errors[state].abs() / trial.allowed(state, change),
            );
            total += self.errors[state];
        }
        total.is_finite().then_some(largest)
    }

    fn errors(&self) -> &[f64] {
        &self.errors
    }

    fn growth(&self, error: f64) -> f64 {
        0.9 * error.powf(-0.2)
    }

    fn is_too_stiff(&self) -> bool {
        self.stiffness > 20
    }
}
