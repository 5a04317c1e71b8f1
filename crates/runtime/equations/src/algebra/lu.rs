//! Sparse LU factors of a matrix whose values change while its pattern stays.
//!
//! Circuits factor the same small or narrow matrix millions of times, so a factorization replays
//! a recorded elimination and allocates nothing. New pivots are chosen only when the old fail.

use super::pivoting::{Plan, TINY_PIVOT};
use super::scalar::Scalar;

/// A recorded elimination is given up when a multiplier grows past this.
const LARGEST_MULTIPLIER: f64 = 64.0;

/// Anything smaller becomes zero, because arithmetic on subnormal numbers is slow.
const NEGLIGIBLE: f64 = 1e-200;

/// The places of the entries of a square matrix. Entries with one place are summed.
#[derive(Clone, Debug, Default)]
pub struct Pattern {
    pub size: usize,
    /// Row, then column.
    pub entries: Vec<(u32, u32)>,
}

#[derive(Clone, Debug, Default)]
pub struct Lu<T> {
    /// The latest first. A switching circuit keeps coming back to a few.
    plans: Vec<Plan>,
    /// A pivot's cell holds its inverse.
    cells: Vec<T>,
    row_scales: Vec<f64>,
    is_singular: bool,
}

impl<T: Scalar> Lu<T> {
    /// Factors the matrix, unless an entry is not finite. A pivot that is zero is made tiny.
    #[must_use]
    pub fn factor(&mut self, pattern: &Pattern, entry: impl Fn(usize) -> T) -> bool {
        let mut scales = std::mem::take(&mut self.row_scales);
        scales.clear();
        scales.resize(pattern.size, 0.0);
        for (index, &(row, _)) in pattern.entries.iter().enumerate() {
            scales[row as usize] += entry(index).magnitude();
        }
        let is_finite = scales.iter().all(|scale| scale.is_finite());
        if is_finite {
            for scale in &mut scales {
                *scale = if *scale > NEGLIGIBLE {
                    scale.recip()
                } else {
                    1.0
                };
            }
            let scaled =
                |index: usize| entry(index).scaled(scales[pattern.entries[index].0 as usize]);
            self.factor_scaled(pattern, scaled);
        }
        self.row_scales = scales;
        is_finite
    }

    pub fn is_singular(&self) -> bool {
        self.is_singular
    }

    fn factor_scaled(&mut self, pattern: &Pattern, entry: impl Fn(usize) -> T) {
        for index in 0..self.plans.len() {
            if self.replay(index, &entry, true) {
                if index > 0 {
                    self.plans[..=index].rotate_right(1);
                }
                return;
            }
        }
        self.plans
            .truncate(if pattern.size <= 100 { 11 } else { 1 });
        self.plans.insert(0, Plan::choose(pattern, &entry));
        self.replay(0, &entry, false);
    }

    /// Whether the plan suits the values. Unless it is strict, it goes on regardless.
    fn replay(&mut self, plan: usize, entry: &impl Fn(usize) -> T, is_strict: bool) -> bool {
        let (plan, cells) = (&self.plans[plan], &mut self.cells);
        cells.clear();
        cells.resize(plan.lines.len(), T::default());
        for (index, &cell) in plan.cells.iter().enumerate() {
            cells[cell as usize] = cells[cell as usize] + entry(index);
        }
        self.is_singular = false;
        let mut updates = plan.updates.iter();
        for pivot in &plan.pivots {
            let (start, upper) = (pivot.start as usize, pivot.upper as usize);
            if cells[start].magnitude() < 1e-150 {
                if is_strict {
                    return false;
                }
                self.is_singular = true;
                cells[start] = T::from(TINY_PIVOT);
            }
            let inverse = cells[start].inverse();
            cells[start] = inverse;
            for below in start + 1..upper {
                let multiplier = cells[below] * inverse;
                if is_strict && multiplier.magnitude() > LARGEST_MULTIPLIER {
                    return false;
                }
                cells[below] = multiplier;
                for (beside, &target) in (upper..pivot.end as usize).zip(&mut updates) {
                    cells[target as usize] = cells[target as usize] - multiplier * cells[beside];
                }
            }
        }
        true
    }

    /// Solves for the right-hand side `known`, which is used up.
    pub fn solve(&self, known: &mut [T], solution: &mut [T]) {
        let Some(plan) = self.plans.first() else {
            return;
        };
        for (value, &scale) in known.iter_mut().zip(&self.row_scales) {
            *value = value.scaled(scale);
        }
        for pivot in &plan.pivots {
            let value = known[pivot.row as usize];
            if value.magnitude() < NEGLIGIBLE {
                continue;
            }
            for below in pivot.start as usize + 1..pivot.upper as usize {
                let row = plan.lines[below] as usize;
                known[row] = known[row] - self.cells[below] * value;
            }
        }
        for pivot in plan.pivots.iter().rev() {
            let mut value = known[pivot.row as usize];
            for beside in pivot.upper as usize..pivot.end as usize {
                value = value - self.cells[beside] * solution[plan.lines[beside] as usize];
            }
            solution[pivot.column as usize] = if value.magnitude() < NEGLIGIBLE {
                T::default()
            } else {
                value * self.cells[pivot.start as usize]
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const SIZE: u32 = 12;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..Default::default() })]

        /// The large entries move from round to round, so old pivots must be given up.
        #[test]
        fn solutions_satisfy_their_equations(
            noise in prop::collection::vec((0..SIZE, 0..SIZE, -1.0..1.0_f64), 0..30),
            decades in prop::collection::vec(-8..8_i32, SIZE as usize),
        ) {
            let bands = (0..3).flat_map(|band| (0..SIZE).map(move |row| (row, (row + 5 * band) % SIZE)));
            let entries = bands.chain(noise.iter().map(|&(row, column, _)| (row, column))).collect();
            let pattern = Pattern { size: SIZE as usize, entries };
            let mut lu = Lu::<f64>::default();
            for large_band in [0, 1, 2, 0] {
                let entry = |index: usize| {
                    let band = index / pattern.size;
                    let plain = match band {
                        0..3 => if band == large_band { 40.0 } else { 1e-9 },
                        _ => noise[index - 3 * pattern.size].2,
                    };
                    plain * 10_f64.powi(decades[pattern.entries[index].0 as usize])
                };
                let mut known = vec![0.0; pattern.size];
                for (index, &(row, column)) in pattern.entries.iter().enumerate() {
                    known[row as usize] += entry(index) * f64::from(column);
                }
                let mut solution = vec![0.0; pattern.size];
                prop_assert!(lu.factor(&pattern, entry));
                lu.solve(&mut known, &mut solution);
                for (column, value) in solution.iter().enumerate() {
                    prop_assert!((value - column as f64).abs() < 1e-10);
                }
            }
        }
    }

    #[test]
    fn an_empty_column_is_singular() {
        let pattern = Pattern {
            size: 2,
            entries: vec![(0, 0), (1, 0)],
        };
        let mut lu = Lu::<f64>::default();
        assert!(lu.factor(&pattern, |_| 1.0));
        assert!(lu.is_singular());
    }
}
