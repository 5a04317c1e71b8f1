//! The mean of some replications, with its confidence interval.

use std::f64::consts::{FRAC_PI_2, PI};

const CONFIDENCE: f64 = 0.95;

#[derive(Clone, Copy)]
pub struct Estimate {
    pub mean: f64,
    /// Half the width of the interval. One value gives none.
    pub margin: Option<f64>,
    pub count: usize,
}

impl Estimate {
    pub fn of(values: &[f64]) -> Option<Estimate> {
        let (&first, count) = (values.first()?, values.len());
        // Summing the differences keeps the mean of equal values exact.
        let mean = first + values.iter().map(|value| value - first).sum::<f64>() / count as f64;
        let margin = (count > 1).then(|| {
            let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
            let variance = squares / (count - 1) as f64;
            student_quantile(count - 1) * (variance / count as f64).sqrt()
        });
        Some(Estimate {
            mean,
            margin,
            count,
        })
    }
}

/// The `t` for which Student's distribution lies between `-t` and `t` with the chance [`CONFIDENCE`].
fn student_quantile(freedom: usize) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        if chance_within(middle, freedom) < CONFIDENCE {
            low = middle;
        } else {
            high = middle;
        }
    }
    (freedom as f64).sqrt() * low.tan()
}

/// The finite series for whole degrees of freedom, where `t` is `sqrt(freedom) * tan(angle)`.
fn chance_within(angle: f64, freedom: usize) -> f64 {
    let (sine, cosine) = angle.sin_cos();
    let is_odd = freedom % 2 == 1;
    let (mut sum, mut term) = (0.0, if is_odd { cosine } else { 1.0 });
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd {
        (angle + sine * sum) * 2.0 / PI
    } else {
        sine * sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_the_tables() {
        for (freedom, expected) in [
            (1, 12.706),
            (2, 4.303),
            (3, 3.182),
            (10, 2.228),
            (29, 2.045),
            (1000, 1.962),
        ] {
            assert!(
                (student_quantile(freedom) - expected).abs() < 1e-3,
                "{freedom}"
            );
        }
    }
}
