//! The implicit Radau IIA method of order 5 (Hairer and Wanner, "Solving Ordinary Differential
//! Equations II"). It is stable at any stiffness and needs no past, so an event costs little.

use rustc_hash::FxHashSet;

use super::scheme::{Path, Scheme, Trial};
use crate::algebra::polynomial::NODES;
use crate::algebra::{Complex, Lu};
use crate::integrator::{Field, larger, resolution, smaller};
use crate::machine::Linearization;
use crate::program::{Formula, Slot, Step, Variation};

const ROOT_6: f64 = 2.449_489_742_783_178;
const STAGES: [f64; 3] = [NODES[1], NODES[3], NODES[4]];

/// The eigenvalues of the inverse of the method's matrix.
const REAL_EIGENVALUE: f64 = 3.637_834_252_744_496;
const COMPLEX_EIGENVALUE: Complex = Complex::new(2.681_082_873_627_752, -3.050_430_199_247_411);

/// From the basis of eigenvectors to the stages, and back.
const TO_STAGES: [[f64; 3]; 3] = [
    [
        0.094_438_762_488_975_24,
        -0.141_255_295_020_954_2,
        0.030_029_194_105_147_42,
    ],
    [
        0.250_213_122_965_333_3,
        0.204_129_352_293_799_94,
        -0.382_942_112_757_261_9,
    ],
    [1.0, 1.0, 0.0],
];
const FROM_STAGES: [[f64; 3]; 3] = [
    [
        4.178_718_591_551_904,
        0.327_682_820_761_062_37,
        0.523_376_445_499_449_5,
    ],
    [
        -4.178_718_591_551_904,
        -0.327_682_820_761_062_37,
        0.476_623_554_500_550_44,
    ],
    [
        0.502_872_634_945_786_8,
        -2.571_926_949_855_605,
        0.596_039_204_828_224_9,
    ],
];

/// From the stages to the powers of the cubic through them.
const TO_POWERS: [[f64; 3]; 3] = [
    [
        (13.0 + 7.0 * ROOT_6) / 3.0,
        (13.0 - 7.0 * ROOT_6) / 3.0,
        1.0 / 3.0,
    ],
    [
        (-23.0 - 22.0 * ROOT_6) / 3.0,
        (-23.0 + 22.0 * ROOT_6) / 3.0,
        -8.0 / 3.0,
    ],
    [
        10.0 / 3.0 + 5.0 * ROOT_6,
        10.0 / 3.0 - 5.0 * ROOT_6,
        10.0 / 3.0,
    ],
];

const MOST_ITERATIONS: u32 = 8;

#[inline]
fn times(matrix: &[[f64; 3]; 3], [x, y, z]: [f64; 3]) -> [f64; 3] {
    matrix.map(|[a, b, c]| a * x + b * y + c * z)
}

/// A matrix with room for a right-hand side and a solution.
#[derive(Default)]
struct System<T> {
    lu: Lu<T>,
    known: Vec<T>,
    solution: Vec<T>,
}

pub struct Radau {
    is_linear: bool,
    jacobian: Linearization,
    real: System<f64>,
    complex: System<Complex>,
    /// The length of step that the factors are for.
    factored_length: f64,
    /// For each state, how far it has moved at each stage.
    changes: Vec<[f64; 3]>,
    stage_rates: [Vec<f64>; 3],
}

impl Radau {
    pub fn new(field: &Field) -> Radau {
        let jacobian = linearize(field);
        let (size, states) = (jacobian.pattern.size, field.group.states.len());
        let complex = vec![Complex::default(); size];
        Radau {
            is_linear: field.group.is_linear,
            jacobian,
            real: System {
                lu: Lu::default(),
                known: vec![0.0; size],
                solution: vec![0.0; size],
            },
            complex: System {
                lu: Lu::default(),
                known: complex.clone(),
                solution: complex,
            },
            factored_length: f64::NAN,
            changes: vec![[0.0; 3]; states],
            stage_rates: std::array::from_fn(|_| vec![0.0; states]),
        }
    }

    /// Factors the Jacobian less each eigenvalue over the length.
    fn factor(&mut self, length: f64) -> Option<()> {
        if (self.factored_length / length - 1.0).abs() < 1e-12 {
            return Some(());
        }
        let (
            Linearization {
                pattern, entries, ..
            },
            states,
        ) = (&self.jacobian, self.changes.len());
        let (real, complex) = (
            -REAL_EIGENVALUE / length,
            COMPLEX_EIGENVALUE * (-1.0 / length).into(),
        );
        let is_finite = self
            .real
            .lu
            .factor(pattern, |at| if at < states { real } else { entries[at] })
            && self.complex.lu.factor(pattern, |at| {
                if at < states {
                    complex
                } else {
                    entries[at].into()
                }
            });
        self.factored_length = if is_finite { length } else { f64::NAN };
        is_finite.then_some(())
    }

    fn evaluate_stages(&mut self, field: &mut Field, trial: &Trial, path: &Path) -> Option<()> {
        field.set_guesses(trial.guesses);
        for (stage, rates) in self.stage_rates.iter_mut().enumerate() {
            let states = path
                .origins
                .iter()
                .zip(&self.changes)
                .map(|(origin, changes)| origin + changes[stage]);
            field.rates_at(path.time(STAGES[stage]), states, rates)?;
        }
        Some(())
    }

    /// One round of Newton's method. It gives the size of its correction.
    fn correct(&mut self, trial: &Trial, length: f64) -> f64 {
        let (states, per_length) = (self.changes.len(), length.recip());
        for (state, &changes) in self.changes.iter().enumerate() {
            let rates = times(
                &FROM_STAGES,
                [0, 1, 2].map(|stage| self.stage_rates[stage][state]),
            );
            let [real, re, im] = times(&FROM_STAGES, changes).map(|change| change * per_length);
            self.real.known[state] = REAL_EIGENVALUE * real - rates[0];
            self.complex.known[state] =
                COMPLEX_EIGENVALUE * Complex::new(re, im) - Complex::new(rates[1], rates[2]);
        }
        self.real.known[states..].fill(0.0);
        self.complex.known[states..].fill(Complex::default());
        self.real
            .lu
            .solve(&mut self.real.known, &mut self.real.solution);
        self.complex
            .lu
            .solve(&mut self.complex.known, &mut self.complex.solution);

        let (mut size, mut total) = (0.0, 0.0);
        for (state, changes) in self.changes.iter_mut().enumerate() {
            let Complex { re, im } = self.complex.solution[state];
            let correction = times(&TO_STAGES, [self.real.solution[state], re, im]);
            *changes = [0, 1, 2].map(|stage| changes[stage] + correction[stage]);
            let sum = correction[0].abs() + correction[1].abs() + correction[2].abs();
            size = larger(size, sum / trial.allowed(state, changes[2]));
            total += sum;
        }
        if total.is_finite() { size } else { f64::NAN }
    }

    fn solve_linear(&mut self, field: &mut Field, trial: &Trial, path: &Path) -> Option<()> {
        self.changes.fill([0.0; 3]);
        if field.group.reads_time {
            self.evaluate_stages(field, trial, path)?;
        } else {
            self.stage_rates
                .iter_mut()
                .for_each(|rates| rates.copy_from_slice(trial.rates));
        }
        self.correct(trial, path.length).is_finite().then_some(())
    }

    fn solve_nonlinear(&mut self, field: &mut Field, trial: &Trial, path: &Path) -> Option<()> {
        // Far beyond its end, the last step's cubic is a worse guess than none.
        match trial
            .previous
            .filter(|previous| path.length < 4.0 * previous.length)
        {
            None => self.changes.fill([0.0; 3]),
            Some(previous) => {
                let shares = STAGES.map(|stage| 1.0 + stage * path.length / previous.length);
                for (state, changes) in self.changes.iter_mut().enumerate() {
                    *changes = shares
                        .map(|share| previous.change(state, share) - previous.change(state, 1.0));
                }
            }
        }
        let mut last_size = f64::NAN;
        for iteration in 0..MOST_ITERATIONS {
            self.evaluate_stages(field, trial, path)?;
            let size = self.correct(trial, path.length);
            let rate = size / last_size;
            // A small correction alone proves little: the Jacobian may be far too stiff by now.
            if size < 1e-7
                || (iteration > 0 && size < 1e-4)
                || (rate < 1.0 && size * rate / (1.0 - rate) < 0.02)
            {
                return Some(());
            }
            if size.is_nan() || rate > if iteration == 1 { 2.0 } else { 0.9 } {
                break;
            }
            last_size = size;
        }
        None
    }

    /// The defect at the start of the step, passed through the real system, bounds the error of
    /// the whole cubic, in stiff states too.
    fn error(&mut self, trial: &Trial, path: &Path) -> f64 {
        let per_length = path.length.recip();
        let defect = |state: usize| path.powers[state][0] * per_length - trial.rates[state];
        for (state, known) in self.real.known.iter_mut().enumerate() {
            *known = if state < self.changes.len() {
                defect(state)
            } else {
                0.0
            };
        }
        self.real
            .lu
            .solve(&mut self.real.known, &mut self.real.solution);

        // An event can start a transient that is too small to matter in the state, yet large in
        // its rate, such as the current between two capacitors. The first step must show it.
        let checks_rates = trial.follows_event && path.length > 1e3 * resolution(path.start);
        let mut largest = 0.0;
        for (state, (changes, &error)) in self.changes.iter().zip(&self.real.solution).enumerate() {
            let share = error.abs() / trial.allowed(state, changes[2]);
            largest = larger(largest, share);
            if checks_rates {
                let in_rate = defect(state) + REAL_EIGENVALUE * per_length * error;
                let speed = trial.rates[state].abs() + changes[2].abs() * per_length;
                largest = larger(
                    largest,
                    smaller(1e3 * share, in_rate.abs() / (0.02 * speed)),
                );
            }
        }
        largest
    }
}

impl Scheme for Radau {
    fn name(&self) -> &'static str {
        "radau"
    }

    fn cost(&self) -> f64 {
        if self.is_linear { 1.5 } else { 5.0 }
    }

    fn prepare(&mut self, field: &mut Field, equations_changed: bool) {
        if equations_changed || !self.is_linear {
            self.jacobian.update(&mut field.machine.evaluator);
            self.factored_length = f64::NAN;
        }
    }

    fn attempt(&mut self, field: &mut Field, trial: &Trial, path: &mut Path) -> Option<f64> {
        if self.changes.is_empty() {
            return Some(0.0);
        }
        self.factor(path.length)?;
        if self.is_linear {
            self.solve_linear(field, trial, path)?;
        } else {
            self.solve_nonlinear(field, trial, path)?;
        }
        for (powers, &changes) in path.powers.iter_mut().zip(&self.changes) {
            let [first, second, third] = times(&TO_POWERS, changes);
            *powers = [first, second, third, 0.0];
        }
        Some(self.error(trial, path))
    }

    fn errors(&self) -> &[f64] {
        &self.real.solution[..self.changes.len()]
    }

    fn growth(&self, error: f64) -> f64 {
        0.9 / error.sqrt().sqrt()
    }

    fn steady(&self, growth: f64) -> f64 {
        if self.is_linear && (0.95..1.2).contains(&growth) {
            1.0
        } else {
            growth
        }
    }
}

/// The columns are the states, then the values between them and their rates.
fn linearize(field: &Field) -> Linearization {
    let (program, group) = (field.machine.program(), field.group);
    let rate_formulas = group
        .rates
        .iter()
        .filter_map(|&rate| program.formula_of(rate));
    let mut pairs: Vec<(Slot, Formula)> = group.states.iter().copied().zip(rate_formulas).collect();
    let inputs = group
        .rate_steps
        .iter()
        .flat_map(|step| program.varying_inputs(step));
    let is_between = |&slot: &Slot| {
        program.variations[slot] == Variation::State && program.formula_of(slot).is_some()
    };
    let between: FxHashSet<Slot> = inputs.filter(is_between).collect();
    let mut of_residuals = Vec::new();
    for step in &group.rate_steps {
        match *step {
            Step::Formula(formula) if between.contains(&formula.target) => {
                pairs.push((formula.target, formula))
            }
            Step::Formula(_) => {}
            Step::Loop(id) => {
                let (inner, residuals) = program.loops[id].parts();
                pairs.extend(inner.iter().map(|formula| (formula.target, *formula)));
                of_residuals.extend(
                    program.loops[id]
                        .unknowns
                        .iter()
                        .copied()
                        .zip(residuals.iter().copied()),
                );
            }
        }
    }
    let diagonal_count = pairs.len();
    pairs.append(&mut of_residuals);
    Linearization::new(program, &pairs, diagonal_count)
}
