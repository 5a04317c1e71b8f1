//! Solves an algebraic loop, and finds the rates of its solution.

use super::{Evaluator, Failure, Linearization};
use crate::algebra::Lu;
use crate::compile::RATES;
use crate::program::{Formula, LoopId, Program, Slot};

pub struct LoopSolver {
    id: LoopId,
    pub(super) unknowns: Vec<Slot>,
    pub(super) nominals: Vec<Option<f64>>,
    inner: Vec<Formula>,
    residuals: Vec<Formula>,
    is_affine: bool,
    is_linear: bool,
    is_factored: bool,
    jacobian: Linearization,
    lu: Lu<f64>,
    known: Vec<f64>,
    solution: Vec<f64>,
}

impl LoopSolver {
    pub fn new(program: &Program, id: LoopId) -> LoopSolver {
        let solved = &program.loops[id];
        let (inner, residuals) = solved.parts();
        let columns = inner
            .iter()
            .map(|formula| formula.target)
            .chain(solved.unknowns.iter().copied());
        let pairs: Vec<_> = columns.zip(solved.formulas.iter().copied()).collect();
        let nominal = |&unknown: &Slot| program.variable(unknown)?.nominal;
        LoopSolver {
            id,
            unknowns: solved.unknowns.clone(),
            nominals: solved.unknowns.iter().map(nominal).collect(),
            inner: inner.to_vec(),
            residuals: residuals.to_vec(),
            is_affine: solved.is_affine,
            is_linear: solved.is_linear(),
            is_factored: false,
            jacobian: Linearization::new(program, &pairs, inner.len()),
            lu: Lu::default(),
            known: vec![0.0; pairs.len()],
            solution: vec![0.0; pairs.len()],
        }
    }

    pub fn forget(&mut self) {
        self.is_factored = false;
    }

    pub fn solve(&mut self, evaluator: &mut Evaluator) {
        let failure = if self.is_affine {
            self.solve_affine(evaluator)
        } else {
            (!self.solve_nonlinear(evaluator)).then_some(Failure::Unsolved(self.id))
        };
        if let Some(&first) = self.unknowns.first() {
            evaluator.set_failure(first, failure);
        }
    }

    /// A singular loop gets huge values whose signs tell the switches in it which way to go.
    fn solve_affine(&mut self, evaluator: &mut Evaluator) -> Option<Failure> {
        for &unknown in &self.unknowns {
            evaluator.values[unknown] = 0.0;
        }
        self.evaluate(evaluator);
        let has_factors = (self.is_linear && self.is_factored) || self.factor(evaluator);
        if !has_factors {
            return Some(Failure::Unsolved(self.id));
        }
        let imbalance = self
            .lu
            .is_singular()
            .then(|| self.largest_residual(evaluator));
        self.correct(|residual| evaluator.values[residual]);
        for (&unknown, &value) in self.unknowns.iter().zip(self.correction()) {
            evaluator.values[unknown] = value;
        }
        self.evaluate_inner(evaluator);
        let imbalance = imbalance?;
        self.evaluate(evaluator);
        (self.largest_residual(evaluator) > 1e-9 * imbalance).then_some(Failure::Singular(self.id))
    }

    pub(super) fn largest_residual(&self, evaluator: &Evaluator) -> f64 {
        let sizes = self
            .residuals
            .iter()
            .map(|residual| evaluator.values[residual.target].abs());
        sizes.fold(0.0, f64::max)
    }

    #[inline]
    pub(super) fn evaluate_inner(&self, evaluator: &mut Evaluator) {
        self.inner.iter().for_each(|formula| evaluator.run(formula));
    }

    #[inline]
    pub(super) fn evaluate(&self, evaluator: &mut Evaluator) {
        self.evaluate_inner(evaluator);
        self.residuals
            .iter()
            .for_each(|formula| evaluator.run(formula));
    }

    pub(super) fn factor(&mut self, evaluator: &mut Evaluator) -> bool {
        self.jacobian.update(evaluator);
        self.is_factored = self
            .lu
            .factor(&self.jacobian.pattern, |entry| self.jacobian.entries[entry]);
        self.is_factored
    }

    /// Finds the [`LoopSolver::correction`] that would undo some residuals if the loop were linear.
    #[inline]
    pub(super) fn correct(&mut self, residual: impl Fn(Slot) -> f64) {
        let (of_inner, of_residuals) = self.known.split_at_mut(self.inner.len());
        of_inner.fill(0.0);
        for (known, formula) in of_residuals.iter_mut().zip(&self.residuals) {
            *known = -residual(formula.target);
        }
        self.lu.solve(&mut self.known, &mut self.solution);
    }

    /// Finds the correction that rounding errors alone could ask for. They may cancel, so
    /// `pattern` chooses their signs.
    pub(super) fn correct_rounding(&mut self, evaluator: &mut Evaluator, pattern: u64) {
        let formulas = self.inner.iter().chain(&self.residuals);
        for (row, (known, formula)) in self.known.iter_mut().zip(formulas).enumerate() {
            let sign = if pattern.rotate_right(row as u32) & 1 == 0 {
                1.0
            } else {
                -1.0
            };
            *known = sign * f64::EPSILON * evaluator.sensitivity(formula);
        }
        self.lu.solve(&mut self.known, &mut self.solution);
    }

    #[inline]
    pub(super) fn correction(&self) -> &[f64] {
        &self.solution[self.inner.len()..]
    }

    /// Each rate of the residuals is linear in the same rate of the unknowns, through the Jacobian.
    pub fn expand(&mut self, evaluator: &mut Evaluator) -> f64 {
        self.solve(evaluator);
        if !self.is_affine {
            self.factor(evaluator);
        }
        for &unknown in &self.unknowns {
            evaluator.rates[unknown] = [0.0; RATES];
        }
        for order in 0..RATES {
            self.expand_formulas(evaluator);
            self.correct(|residual| evaluator.rates[residual][order]);
            for (&unknown, &rate) in self.unknowns.iter().zip(self.correction()) {
                evaluator.rates[unknown][order] = rate;
            }
        }
        self.expand_formulas(evaluator)
    }

    fn expand_formulas(&self, evaluator: &mut Evaluator) -> f64 {
        let formulas = self.inner.iter().chain(&self.residuals);
        formulas
            .map(|formula| evaluator.expand(formula))
            .fold(f64::INFINITY, f64::min)
    }
}
