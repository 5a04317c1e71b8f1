//! Differentiating terms, and solving them for a variable.

use devsc_ir::{BinaryOperator, Builtin, RealFunction, Type};

use crate::{Application, Linear, Node, Operator, Term, Terms, VariableId};

impl Terms {
    /// The derivative by time between events, given that of each variable.
    ///
    /// The error is the operator whose derivative is not known.
    pub fn differentiate(
        &mut self,
        term: Term,
        slope_of: &mut impl FnMut(VariableId) -> Option<VariableId>,
    ) -> Result<Term, Operator> {
        if let Term::Variable(variable) = term {
            return Ok(slope_of(variable).map_or_else(|| self.real(0.0), Term::from));
        }
        match self.node(term).cloned() {
            Some(Node::Sum(sum)) => {
                let mut slope = Linear::default();
                for (summand, coefficient) in sum.summands {
                    let inner = self.differentiate(summand, slope_of)?;
                    slope.add(self, inner, coefficient);
                }
                Ok(self.sum(slope))
            }
            Some(Node::Application(application)) => match application.operator {
                Operator::Time => Ok(self.real(1.0)),
                Operator::Delay => Err(Operator::Delay),
                held if held.is_held() => Ok(self.real(0.0)),
                _ if application.ty.is_discrete() => Ok(self.real(0.0)),
                _ => {
                    let operands = application.operands.iter();
                    let slopes = operands.map(|&operand| self.differentiate(operand, slope_of));
                    let slopes: Vec<Term> = slopes.collect::<Result<_, _>>()?;
                    self.chain_rule(term, &application, &slopes)
                }
            },
            _ => Ok(self.real(0.0)),
        }
    }

    fn chain_rule(
        &mut self,
        term: Term,
        application: &Application,
        slopes: &[Term],
    ) -> Result<Term, Operator> {
        let zero = self.real(0.0);
        if slopes.iter().all(|&slope| slope == zero) {
            return Ok(zero);
        }
        Ok(
            match (application.operator, &application.operands[..], slopes) {
                (Operator::Product, &[a, b], &[da, db]) => {
                    let (first, second) = (self.multiply(da, b), self.multiply(a, db));
                    self.add(first, second)
                }
                (Operator::Quotient, &[_, b], &[da, db]) => {
                    let second = self.multiply(term, db);
                    let dividend = self.subtract(da, second);
                    self.divide(dividend, b)
                }
                (Operator::If, &[test, ..], &[_, da, db]) => self.choose(test, da, db, Type::Real),
                (Operator::Builtin(Builtin::Real(function)), &[a], &[da]) => {
                    let outer = self.outer_slope(function, a, term);
                    self.multiply(outer, da)
                }
                (Operator::Builtin(Builtin::Abs), &[a], &[da]) => {
                    let negated = self.scale(da, -1.0);
                    self.if_less(a, zero, negated, da)
                }
                (Operator::Builtin(Builtin::Min), &[a, b], &[da, db]) => self.if_less(b, a, db, da),
                (Operator::Builtin(Builtin::Max), &[a, b], &[da, db]) => self.if_less(a, b, db, da),
                (Operator::Builtin(Builtin::Power), &[a, b], &[da, db]) => {
                    let lowered = self.offset(b, -1.0);
                    let power = self.builtin(Builtin::Power, &[a, lowered]);
                    let by_base = self.multiply(b, power);
                    let logarithm = self.function(RealFunction::Ln, a);
                    let by_exponent = self.multiply(term, logarithm);
                    let first = self.multiply(da, by_base);
                    let second = self.multiply(db, by_exponent);
                    self.add(first, second)
                }
                (Operator::Builtin(Builtin::Atan2), &[y, x], &[dy, dx]) => {
                    let [xdy, ydx, xx, yy] =
                        [(x, dy), (y, dx), (x, x), (y, y)].map(|(a, b)| self.multiply(a, b));
                    let (dividend, divisor) = (self.subtract(xdy, ydx), self.add(xx, yy));
                    self.divide(dividend, divisor)
                }
                (
                    Operator::Builtin(Builtin::Modulo)
                    | Operator::Binary(BinaryOperator::Remainder),
                    &[a, b],
                    &[da, db],
                ) => {
                    let removed = self.subtract(a, term);
                    let turns = self.divide(removed, b);
                    let second = self.multiply(db, turns);
                    self.subtract(da, second)
                }
                (unknown, ..) => return Err(unknown),
            },
        )
    }

    fn if_less(&mut self, left: Term, right: Term, then: Term, otherwise: Term) -> Term {
        let less = Operator::Binary(BinaryOperator::Less);
        let condition = self.apply(less, Type::Bool, &[left, right]);
        self.choose(condition, then, otherwise, Type::Real)
    }

    fn function(&mut self, function: RealFunction, operand: Term) -> Term {
        self.builtin(Builtin::Real(function), &[operand])
    }

    /// `constant + factor * x * x`.
    fn quadratic(&mut self, constant: f64, factor: f64, x: Term) -> Term {
        let square = self.multiply(x, x);
        let scaled = self.scale(square, factor);
        self.offset(scaled, constant)
    }

    fn over(&mut self, dividend: f64, divisor: Term) -> Term {
        let dividend = self.real(dividend);
        self.divide(dividend, divisor)
    }

    /// The derivative of `function` at `x`, where it has the value `y`.
    fn outer_slope(&mut self, function: RealFunction, x: Term, y: Term) -> Term {
        use RealFunction::*;
        match function {
            Sqrt => self.over(0.5, y),
            Exp => y,
            Ln => self.over(1.0, x),
            Log10 => self.over(std::f64::consts::LOG10_E, x),
            Sin => self.function(Cos, x),
            Cos => {
                let sine = self.function(Sin, x);
                self.scale(sine, -1.0)
            }
            Tan => self.quadratic(1.0, 1.0, y),
            Sinh => self.function(Cosh, x),
            Cosh => self.function(Sinh, x),
            Tanh => self.quadratic(1.0, -1.0, y),
            Atan | Atanh => {
                let divisor = self.quadratic(1.0, if function == Atan { 1.0 } else { -1.0 }, x);
                self.over(1.0, divisor)
            }
            Asin | Acos | Asinh | Acosh => {
                let radicand = match function {
                    Asinh => self.quadratic(1.0, 1.0, x),
                    Acosh => self.quadratic(-1.0, 1.0, x),
                    _ => self.quadratic(1.0, -1.0, x),
                };
                let root = self.function(Sqrt, radicand);
                self.over(if function == Acos { -1.0 } else { 1.0 }, root)
            }
            Floor | Ceil | Truncate | Round | RoundEven => self.real(0.0),
            RoundSingle => self.real(1.0),
        }
    }

    /// The value of `variable` that makes a residual zero, if the residual is linear in it.
    pub fn solve(&mut self, residual: Term, variable: VariableId) -> Option<Term> {
        let (coefficient, rest) = self.split(residual, variable)?;
        if self.as_real(coefficient) == Some(0.0) {
            return None;
        }
        let negated = self.scale(rest, -1.0);
        Some(self.divide(negated, coefficient))
    }

    /// `a` and `b`, free of the variable `x`, such that the term is `a * x + b`.
    fn split(&mut self, term: Term, x: VariableId) -> Option<(Term, Term)> {
        let is_free = |terms: &Terms, term| !terms.depends_on(term, |variable| variable == x);
        if term == Term::Variable(x) {
            return Some((self.real(1.0), self.real(0.0)));
        }
        if is_free(self, term) {
            return Some((self.real(0.0), term));
        }
        let application = match self.node(term)?.clone() {
            Node::Application(application) => application,
            Node::Literal(..) => return None,
            Node::Sum(sum) => return self.split_sum(sum, x),
        };
        match (application.operator, &application.operands[..]) {
            (Operator::Product, &[free, other] | &[other, free]) if is_free(self, free) => {
                let (a, b) = self.split(other, x)?;
                Some((self.multiply(a, free), self.multiply(b, free)))
            }
            (Operator::Quotient, &[dividend, divisor]) if is_free(self, divisor) => {
                let (a, b) = self.split(dividend, x)?;
                Some((self.divide(a, divisor), self.divide(b, divisor)))
            }
            (Operator::If, &[test, then, otherwise]) if is_free(self, test) => {
                let (then, otherwise) = (self.split(then, x)?, self.split(otherwise, x)?);
                let a = self.choose(test, then.0, otherwise.0, Type::Real);
                Some((a, self.choose(test, then.1, otherwise.1, Type::Real)))
            }
            _ => None,
        }
    }

    fn split_sum(&mut self, sum: Linear, x: VariableId) -> Option<(Term, Term)> {
        let (mut coefficient, mut rest) = (Linear::default(), Linear::constant(sum.constant));
        for (summand, factor) in sum.summands {
            match summand {
                Term::Variable(variable) if variable == x => coefficient.constant += factor,
                Term::Variable(_) => rest.summands.push((summand, factor)),
                Term::Node(_) => {
                    let (a, b) = self.split(summand, x)?;
                    coefficient.add(self, a, factor);
                    rest.add(self, b, factor);
                }
            }
        }
        Some((self.sum(coefficient), self.sum(rest)))
    }
}
