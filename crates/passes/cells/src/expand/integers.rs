//! The functions of whole numbers, which need loops. Each loop has a bound, so none can hang.

use devsc_ir::cells::CellFunction;
use devsc_ir::{Builtin, Expr, Type};

use super::compare::is_whole;
use super::{Expander, Mistake};
use crate::number::{Number, at_most, magnitude};

/// CD++ multiplies in 64 bits, and gives infinity once that overflows.
const LAST_FACTORIAL: f64 = 20.0;
/// With more factors of at least 2, a product overflows.
const MOST_FACTORS: f64 = 1100.0;
const LAST_NEXT_PRIME: f64 = 1e15;
const LAST_NTH_PRIME: f64 = 1e6;

fn real(value: f64) -> Expr {
    Expr::real(value)
}

impl Expander<'_> {
    /// The operands are cheap to repeat.
    pub(super) fn integer_function(
        &mut self,
        function: CellFunction,
        operands: &[Expr],
        call: &Expr,
    ) -> Number {
        let first = &operands[0];
        let second = operands.get(1).unwrap_or(first);
        let are_whole = is_whole(first) & is_whole(second);
        let domain = match function {
            CellFunction::Fact => are_whole & at_most(real(0.0), first.clone()),
            CellFunction::Comb => {
                are_whole & real(0.0).less(first.clone()) & at_most(second.clone(), first.clone())
            }
            CellFunction::NthPrime => are_whole & at_most(real(1.0), first.clone()),
            CellFunction::NextPrime => first.clone().equal(first.clone()),
            _ => are_whole,
        };
        let result = self.variable(real(f64::NAN));
        self.when(domain, |this| {
            let value = match function {
                CellFunction::Fact => this.factorial(first),
                CellFunction::Comb => this.combinations(first, second),
                CellFunction::Gcd => this.common_divisor(first, second),
                CellFunction::Lcm => {
                    let divisor = this.common_divisor(first, second);
                    let multiple = magnitude(first.clone() / divisor.clone() * second.clone());
                    Expr::choose(divisor.equal(real(0.0)), real(0.0), multiple)
                }
                CellFunction::NextPrime => {
                    let start = this.limited(first, LAST_NEXT_PRIME, call);
                    this.prime_after(start, real(1.0))
                }
                _ => {
                    let count = this.limited(first, LAST_NTH_PRIME, call);
                    this.prime_after(real(1.0), count)
                }
            };
            this.assign(&result, value);
        });
        Number::unlimited(result)
    }

    fn limited(&mut self, value: &Expr, most: f64, call: &Expr) -> Expr {
        self.when(real(most).less(value.clone()), |this| {
            this.mistake(Mistake::TooLarge, call)
        });
        Expr::builtin(Builtin::Min, vec![value.clone(), real(most)])
    }

    fn factorial(&mut self, count: &Expr) -> Expr {
        let overflows = real(LAST_FACTORIAL).less(count.clone());
        let factor = self.variable(Expr::choose(overflows.clone(), real(1.0), count.clone()));
        let product = self.variable(Expr::choose(overflows, real(f64::MAX), real(1.0)));
        self.repeat_while(real(1.0).less(factor.clone()), |this| {
            this.assign(&product, product.clone() * factor.clone());
            this.assign(&factor, factor.clone() - real(1.0));
        });
        product
    }

    fn combinations(&mut self, of: &Expr, taken: &Expr) -> Expr {
        let fewer = Expr::builtin(
            Builtin::Min,
            vec![taken.clone(), of.clone() - taken.clone()],
        );
        let is_long = real(MOST_FACTORS).less(taken.clone());
        let taken = self.hold(Expr::choose(is_long, fewer, taken.clone()));
        let (step, product) = (self.variable(real(0.0)), self.variable(real(1.0)));
        let goes_on = step.clone().less(taken.clone()) & product.clone().less(real(f64::MAX));
        self.repeat_while(goes_on, |this| {
            let factor = (of.clone() - step.clone()) / (taken - step.clone());
            this.assign(&product, product.clone() * factor);
            this.assign(&step, step.clone() + real(1.0));
        });
        product
    }

    fn common_divisor(&mut self, first: &Expr, second: &Expr) -> Expr {
        let [divisor, rest] = [Builtin::Max, Builtin::Min].map(|extreme| {
            self.variable(Expr::builtin(extreme, vec![first.clone(), second.clone()]))
        });
        self.repeat_while(!rest.clone().equal(real(0.0)), |this| {
            let next = this.variable(divisor.clone() % rest.clone());
            this.assign(&divisor, rest.clone());
            this.assign(&rest, next);
        });
        divisor
    }

    /// The prime that comes `count` primes after `start`.
    fn prime_after(&mut self, start: Expr, count: Expr) -> Expr {
        let start = Expr::builtin(Builtin::Max, vec![start, real(1.0)]);
        let candidate = self.variable(start.apply(devsc_ir::RealFunction::Floor));
        let left = self.variable(count);
        self.repeat_while(real(0.0).less(left.clone()), |this| {
            this.assign(&candidate, candidate.clone() + real(1.0));
            let is_prime = this.is_prime(&candidate) | candidate.clone().equal(real(2.0));
            this.assign(&left, left.clone() - is_prime.cast(Type::Real));
        });
        candidate
    }

    /// As in CD++: an odd positive number with no odd divisor up to its root. So 1 is, and 2 is not.
    pub(super) fn is_prime(&mut self, value: &Expr) -> Expr {
        let is_odd = is_whole(value) & !is_whole(&(value.clone() * real(0.5)));
        let is_prime = self.variable(is_odd & real(0.0).less(value.clone()));
        self.when(is_prime.clone(), |this| {
            // Every float past 2^53 is even, so this fits.
            let value = this.variable(value.clone().cast(Type::Int));
            let divisor = this.variable(Expr::int(3));
            let is_in_reach = at_most(divisor.clone() * divisor.clone(), value.clone());
            this.repeat_while(is_prime.clone() & is_in_reach, |this| {
                this.assign(&is_prime, !(value % divisor.clone()).equal(Expr::int(0)));
                this.assign(&divisor, divisor.clone() + Expr::int(2));
            });
        });
        is_prime
    }
}
