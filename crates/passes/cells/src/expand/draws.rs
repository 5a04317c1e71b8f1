//! Random functions. Outside its domain a distribution is undefined, and draws nothing.

use devsc_ir::cells::CellFunction;
use devsc_ir::{Builtin, Distribution, Expr, RealFunction, Type};

use super::Expander;
use super::compare::is_whole;
use crate::Bounds;
use crate::number::{Number, at_most};

/// The largest count or mean of a discrete distribution.
const LARGEST_COUNT: f64 = 1e15;
/// The smallest shape or rate.
const SMALLEST_SHAPE: f64 = 1e-37;

fn real(value: f64) -> Expr {
    Expr::real(value)
}

fn sample(distribution: Distribution, parameters: impl Into<Vec<Expr>>) -> Expr {
    Expr::builtin(Builtin::Draw(distribution), parameters.into()).cast(Type::Real)
}

fn unit() -> Expr {
    sample(Distribution::Uniform, [real(0.0), real(1.0)])
}

impl Expander<'_> {
    /// The operands are cheap to repeat. The draw is a statement, so it is made exactly once.
    pub(super) fn draw(&mut self, function: CellFunction, operands: &[Expr]) -> Number {
        let (domain, value) = match (function, operands) {
            (CellFunction::Random, _) => {
                let bounds = Bounds::whole(0.0, 1.0).fractional();
                return Number::new(self.variable(unit()), bounds);
            }
            (CellFunction::RandomSign, _) => {
                let sign = Expr::choose(unit().less(real(0.5)), real(-1.0), real(1.0));
                return Number::new(self.variable(sign), Bounds::whole(-1.0, 1.0));
            }
            (_, [first, second]) => of_two(function, first, second),
            _ => of_one(function, &operands[0]),
        };
        Number::unlimited(self.variable(crate::number::only_if(domain, value)))
    }
}

fn is_between(low: f64, value: &Expr, high: f64) -> Expr {
    at_most(real(low), value.clone()) & at_most(value.clone(), real(high))
}

fn is_shape(value: &Expr) -> Expr {
    is_between(SMALLEST_SHAPE, value, f64::from(f32::MAX))
}

/// The domain and the draw.
fn of_one(function: CellFunction, operand: &Expr) -> (Expr, Expr) {
    let x = || operand.clone();
    let not_negative = at_most(real(0.0), x());
    match function {
        CellFunction::RandInt => (not_negative, (x() * unit()).apply(RealFunction::RoundEven)),
        CellFunction::Exponential => (
            not_negative,
            x() * sample(Distribution::Exponential, [real(1.0)]),
        ),
        CellFunction::Poisson => {
            let count = Expr::choose(
                x().equal(real(0.0)),
                x(),
                sample(Distribution::Poisson, [x()]),
            );
            (is_between(0.0, operand, LARGEST_COUNT), count)
        }
        _ => (is_shape(operand), sample(Distribution::ChiSquared, [x()])),
    }
}

fn of_two(function: CellFunction, first: &Expr, second: &Expr) -> (Expr, Expr) {
    let (a, b) = (|| first.clone(), || second.clone());
    let are_shapes = || is_shape(first) & is_shape(second);
    match function {
        CellFunction::Uniform => (at_most(a(), b()), a() + (b() - a()) * unit()),
        CellFunction::Normal => {
            let standard = sample(Distribution::Normal, [real(0.0), real(1.0)]);
            (at_most(real(0.0), b()), a() + b() * standard)
        }
        CellFunction::Binomial => (
            is_whole(first) & is_between(0.0, first, LARGEST_COUNT) & is_between(0.0, second, 1.0),
            sample(Distribution::Binomial, [a().cast(Type::Int), b()]),
        ),
        CellFunction::Beta => (are_shapes(), sample(Distribution::Beta, [a(), b()])),
        // The rate comes first, then the shape.
        CellFunction::Gamma => (
            are_shapes(),
            sample(Distribution::Gamma, [b(), real(1.0) / a()]),
        ),
        _ => (are_shapes(), sample(Distribution::Fisher, [a(), b()])),
    }
}
