//! Powers, trigonometry, geometry and temperatures, with CD++'s formulas and domains.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use devsc_ir::cells::CellFunction;
use devsc_ir::{Builtin, Expr, RealFunction};

use super::Expander;
use super::arithmetic::sign;
use super::compare::is_whole;
use crate::number::{Number, at_most, magnitude, only_if};

/// How near to a pole the tangent is infinite.
const POLE_WIDTH: f64 = 7.55e-8;

fn real(value: f64) -> Expr {
    Expr::real(value)
}

/// Infinity where `zero` is zero, whatever its sign.
fn pole(zero: Expr, elsewhere: Expr) -> Expr {
    Expr::choose(zero.equal(real(0.0)), real(f64::MAX), elsewhere)
}

impl Expander<'_> {
    /// The operands are cheap to repeat. The result may be infinite.
    pub(super) fn transcendental(&mut self, function: CellFunction, operands: &[Expr]) -> Expr {
        match operands {
            [x, y] => self.of_two(function, x, y),
            _ => self.of_one(function, &operands[0]),
        }
    }

    fn of_one(&mut self, function: CellFunction, operand: &Expr) -> Expr {
        use CellFunction::*;
        let x = || operand.clone();
        let of = |function: RealFunction| x().apply(function);
        let root = |square: Expr| square.apply(RealFunction::Sqrt);
        let ln = |value: Expr| value.apply(RealFunction::Ln);
        match function {
            Ln => only_if(real(0.0).less(x()), of(RealFunction::Ln)),
            Log => only_if(real(0.0).less(x()), of(RealFunction::Log10)),
            Tan => self.tangent(operand),
            Cotan => {
                let tangent = self.tangent(operand);
                self.reciprocal(tangent)
            }
            Sec => self.reciprocal(of(RealFunction::Cos)),
            Cosec => self.reciprocal(of(RealFunction::Sin)),
            Sech => self.reciprocal(of(RealFunction::Cosh)),
            Cosech => self.reciprocal(of(RealFunction::Sinh)),
            Asec => {
                let angle = (x() / root(x() * x() - real(1.0))).apply(RealFunction::Atan);
                Expr::choose(x().less(real(0.0)), real(-FRAC_PI_2), real(0.0)) + angle
            }
            Acotan => of(RealFunction::Atan) + real(FRAC_PI_2),
            Asech => pole(x(), ln(root(real(1.0) - x() * x() + real(1.0)) / x())),
            Acosech => pole(
                x(),
                ln(sign(operand) * root(x() * x() + real(1.0) + real(1.0)) / x()),
            ),
            Acotanh => ln((x() + real(1.0)) / (x() - real(1.0))) / real(2.0),
            DegToRad => x() * real(PI) / real(180.0),
            RadToDeg => x() * real(180.0) / real(PI),
            CToF => fahrenheit(x()),
            CToK => x() + real(273.0),
            KToC => x() - real(273.0),
            KToF => fahrenheit(x() - real(273.0)),
            FToC => celsius(x()),
            FToK => celsius(x()) + real(273.0),
            _ => namesake(function).map_or(real(f64::NAN), of),
        }
    }

    fn of_two(&mut self, function: CellFunction, first: &Expr, second: &Expr) -> Expr {
        use CellFunction::*;
        let (x, y) = (|| first.clone(), || second.clone());
        let not_negative = |value: Expr| at_most(real(0.0), value);
        let positive = |value: Expr| real(0.0).less(value);
        let ln = |value: Expr| value.apply(RealFunction::Ln);
        let length = || (x() * x() + y() * y()).apply(RealFunction::Sqrt);
        match function {
            Power => {
                let power = Expr::builtin(Builtin::Power, vec![x(), y()]);
                only_if(not_negative(x()) & is_whole(second), power)
            }
            Root => {
                let root = (real(1.0) / y() * ln(x())).apply(RealFunction::Exp);
                let root = Expr::choose(x().equal(real(0.0)), real(0.0), root);
                only_if(not_negative(x()) & positive(magnitude(y())), root)
            }
            LogN => only_if(positive(x()) & positive(y()), ln(x()) / ln(y())),
            Hip => only_if(not_negative(x()) & not_negative(y()), length()),
            RectToPolarR => length(),
            RectToPolarAngle => {
                let [x, y] = [x(), y()].map(|code| Number::new(code, crate::Bounds::ANY));
                self.divide(y, x).code.apply(RealFunction::Atan)
            }
            PolarToRectX => only_if(not_negative(x()), x() * y().apply(RealFunction::Cos)),
            _ => only_if(not_negative(x()), x() * y().apply(RealFunction::Sin)),
        }
    }

    fn tangent(&mut self, angle: &Expr) -> Expr {
        let angle = self.hold(angle.clone() % real(TAU));
        let near = |pole: f64| at_most(magnitude(angle.clone() - real(pole)), real(POLE_WIDTH));
        let is_pole = near(FRAC_PI_2) | near(PI * 3.0 / 2.0);
        Expr::choose(is_pole, real(f64::MAX), angle.apply(RealFunction::Tan))
    }

    fn reciprocal(&mut self, value: Expr) -> Expr {
        let value = self.hold(value);
        pole(value.clone(), real(1.0) / value)
    }
}

/// The core's function, where it has the same values and the same domain.
fn namesake(function: CellFunction) -> Option<RealFunction> {
    function.to_string().parse().ok()
}

fn fahrenheit(celsius: Expr) -> Expr {
    real(9.0) * celsius / real(5.0) + real(32.0)
}

fn celsius(fahrenheit: Expr) -> Expr {
    (fahrenheit - real(32.0)) * real(5.0) / real(9.0)
}
