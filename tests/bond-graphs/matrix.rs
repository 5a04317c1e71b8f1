//! As much dense linear algebra as the reference solution needs.

use std::ops::Mul;

#[derive(Clone, Debug)]
pub struct Matrix(pub Vec<Vec<f64>>);

impl Matrix {
    pub fn zero(size: usize) -> Matrix {
        Matrix(vec![vec![0.0; size]; size])
    }

    /// `a * self + b * other`.
    fn blend(&self, a: f64, other: &Matrix, b: f64) -> Matrix {
        let rows = self.0.iter().zip(&other.0);
        Matrix(
            rows.map(|(x, y)| x.iter().zip(y).map(|(x, y)| a * x + b * y).collect())
                .collect(),
        )
    }

    /// The inverse of this matrix, times `right`.
    fn solve(mut self, mut right: Matrix) -> Matrix {
        let size = self.0.len();
        for column in 0..size {
            let magnitude = |row: &usize| self.0[*row][column].abs();
            let best = (column..size).max_by(|a, b| magnitude(a).total_cmp(&magnitude(b)));
            let best = best.unwrap_or(column);
            let entries: Vec<f64> = self.0.iter().map(|row| row[column]).collect();
            for matrix in [&mut self, &mut right] {
                let pivot: Vec<f64> = matrix.0[best].iter().map(|x| x / entries[best]).collect();
                for (row, entry) in matrix.0.iter_mut().zip(&entries) {
                    row.iter_mut()
                        .zip(&pivot)
                        .for_each(|(x, p)| *x -= entry * p);
                }
                matrix.0[best] = pivot;
                matrix.0.swap(best, column);
            }
        }
        right
    }

    pub fn apply(&self, vector: &[f64]) -> Vec<f64> {
        self.0
            .iter()
            .map(|row| row.iter().zip(vector).map(|(a, x)| a * x).sum())
            .collect()
    }
}

impl Mul for &Matrix {
    type Output = Matrix;

    fn mul(self, other: &Matrix) -> Matrix {
        let entry =
            |row: &[f64], column: usize| row.iter().zip(&other.0).map(|(a, b)| a * b[column]).sum();
        Matrix(
            self.0
                .iter()
                .map(|row| (0..row.len()).map(|column| entry(row, column)).collect())
                .collect(),
        )
    }
}

/// What carries a solution of `mass * x' = slope * x` over `time`: the matrix exponential, by
/// scaling and squaring. The rational approximant vanishes at infinity, so `mass` may be singular.
pub fn exponential(mass: &Matrix, slope: &Matrix, time: f64) -> Matrix {
    const SQUARINGS: i32 = 9;
    let gamma = 1.0 - 0.5_f64.sqrt();
    let step = time / 2.0_f64.powi(SQUARINGS);
    let stage = mass.blend(1.0, slope, -gamma * step).solve(mass.clone());
    let weight = (1.0 - 2.0 * gamma) / gamma;
    let one_step = (&stage * &stage).blend(1.0 + weight, &stage, -weight);
    (0..SQUARINGS).fold(one_step, |power, _| &power * &power)
}
