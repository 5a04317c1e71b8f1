//! Newton's method for nonlinear loops.
//!
//! Progress is judged by the size of the next correction, not of the residuals, whose units differ
//! (Deuflhard, "Newton Methods for Nonlinear Problems").

use smallvec::SmallVec;

use super::Evaluator;
use super::loops::LoopSolver;

const CONVERGED: f64 = 1e-9;
/// Where no step helps any more, a correction this small is taken for rounding noise.
const NOISE: f64 = 1e-5;
const MOST_ITERATIONS: usize = 200;
/// From each further starting point.
const FEWER_ITERATIONS: usize = 40;
const MOST_BISECTIONS: usize = 60;

type Point = SmallVec<[f64; 8]>;

/// A line along which a better point is sought.
struct Search {
    origin: Point,
    direction: Point,
    /// The inverse of the magnitude of each unknown.
    weights: Point,
}

impl Search {
    fn product(&self, one: &[f64], other: &[f64]) -> f64 {
        let terms = one.iter().zip(other).zip(&self.weights);
        terms
            .map(|((one, other), weight)| one * weight * other * weight)
            .sum()
    }

    fn size(&self, correction: &[f64]) -> f64 {
        self.product(correction, correction).sqrt()
    }
}

impl LoopSolver {
    /// Starts from the last solution, so that a circuit with several stays with its own.
    pub(super) fn solve_nonlinear(&mut self, evaluator: &mut Evaluator) -> bool {
        let guess = self.point(evaluator);
        let Err(stuck) = self.iterate(evaluator, MOST_ITERATIONS) else {
            return true;
        };
        // That solution is gone, as in a Schmitt trigger about to flip, or the guess was poor. The
        // curve of near-solutions leads on along the last correction, one way or the other.
        let length = stuck
            .direction
            .iter()
            .fold(0.0, |longest, part| part.abs().max(longest));
        let reach = stuck
            .origin
            .iter()
            .fold(1.0, |largest, value| value.abs().max(largest));
        let along = Search {
            direction: stuck.direction.iter().map(|part| part / length).collect(),
            ..*stuck
        };
        let diagonal = Search {
            origin: guess.clone(),
            direction: guess.iter().map(|_| 1.0).collect(),
            weights: Point::new(),
        };
        for search in [&along, &diagonal] {
            for distance in [1e-4, 1e-2, 0.3, 2.0, 30.0, 1e3]
                .into_iter()
                .flat_map(|far| [far, -far])
            {
                self.move_along(evaluator, search, distance * reach);
                if self.iterate(evaluator, FEWER_ITERATIONS).is_ok() {
                    return true;
                }
            }
        }
        self.move_along(evaluator, &diagonal, 0.0);
        false
    }

    fn point(&self, evaluator: &Evaluator) -> Point {
        self.unknowns
            .iter()
            .map(|&unknown| evaluator.values[unknown])
            .collect()
    }

    fn move_along(&self, evaluator: &mut Evaluator, search: &Search, distance: f64) {
        for ((&unknown, origin), part) in self
            .unknowns
            .iter()
            .zip(&search.origin)
            .zip(&search.direction)
        {
            evaluator.values[unknown] = origin + distance * part;
        }
    }

    fn iterate(&mut self, evaluator: &mut Evaluator, most: usize) -> Result<(), Box<Search>> {
        self.evaluate(evaluator);
        let mut iterations = 0;
        loop {
            let is_finite = self.factor(evaluator);
            self.correct(|residual| evaluator.values[residual]);
            let search = self.search(evaluator);
            let size = search.size(&search.direction);
            iterations += 1;
            if !is_finite || !size.is_finite() || iterations > most {
                return Err(search.into());
            }
            if size <= CONVERGED {
                self.finish(evaluator);
                return Ok(());
            }
            if iterations > 2 && self.is_rounding(evaluator, &search, size) {
                return Ok(());
            }
            match self.advance(evaluator, &search, size) {
                Some(remaining)
                    if remaining <= CONVERGED && remaining <= 1e-3 * size && size < 1e-2 =>
                {
                    self.finish(evaluator);
                    return Ok(());
                }
                Some(_) => {}
                None => {
                    self.move_along(evaluator, &search, 0.0);
                    self.evaluate_inner(evaluator);
                    let is_noise = size <= NOISE || self.is_rounding(evaluator, &search, size);
                    return if is_noise { Ok(()) } else { Err(search.into()) };
                }
            }
        }
    }

    /// Whether a correction is no larger than rounding explains, as in a small difference of
    /// large currents.
    fn is_rounding(&mut self, evaluator: &mut Evaluator, search: &Search, size: f64) -> bool {
        [0, 0x9E37_79B9_7F4A_7C15].into_iter().any(|signs| {
            self.correct_rounding(evaluator, signs);
            size <= 16.0 * search.size(self.correction())
        })
    }

    fn finish(&self, evaluator: &mut Evaluator) {
        for (&unknown, part) in self.unknowns.iter().zip(self.correction()) {
            evaluator.values[unknown] += part;
        }
        self.evaluate_inner(evaluator);
    }

    fn search(&self, evaluator: &Evaluator) -> Search {
        let origin = self.point(evaluator);
        let largest = origin
            .iter()
            .fold(0.0, |largest, value| value.abs().max(largest));
        let floor = 1e-7 + 1e-4 * largest.min(10.0);
        let weight = |(value, nominal): (&f64, &Option<f64>)| {
            (value.abs() + nominal.map_or(floor, |nominal| 1e-3 * nominal.abs())).recip()
        };
        let weights = origin.iter().zip(&self.nominals).map(weight).collect();
        Search {
            origin,
            direction: self.correction().into(),
            weights,
        }
    }

    /// Moves to a better point on the line, and gives the size of the correction that is left.
    ///
    /// Where the correction turns round, the solution has been passed. Bisecting on that finds even
    /// the narrow linear range of an operational amplifier.
    fn advance(&mut self, evaluator: &mut Evaluator, search: &Search, size: f64) -> Option<f64> {
        let (mut near, mut far, mut distance) = (0.0, 1.0, 1.0);
        let (mut best_distance, mut best) = (0.0, size);
        for _ in 0..if size <= NOISE { 8 } else { MOST_BISECTIONS } {
            let remaining = self.try_distance(evaluator, search, distance);
            let leads_on = search.product(self.correction(), &search.direction) > 0.0;
            if remaining <= 0.5 * size || (distance == 1.0 && leads_on && remaining < size) {
                return Some(remaining);
            }
            if remaining < best {
                (best_distance, best) = (distance, remaining);
            }
            if leads_on && remaining <= size {
                near = distance;
            } else {
                far = distance;
            }
            if far - near <= 1e-9 * far {
                break;
            }
            distance = 0.5 * (near + far);
        }
        let makes_progress = best < (1.0 - 1e-4) * size;
        makes_progress.then(|| self.try_distance(evaluator, search, best_distance))
    }

    fn try_distance(&mut self, evaluator: &mut Evaluator, search: &Search, distance: f64) -> f64 {
        self.move_along(evaluator, search, distance);
        self.evaluate(evaluator);
        self.correct(|residual| evaluator.values[residual]);
        search.size(self.correction())
    }
}
