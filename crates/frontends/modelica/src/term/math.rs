//! The built-in functions of scalars (Modelica 3.6, section 3.7).

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{BinaryOperator, Builtin, Expr, RealFunction, Type};

use super::scalar::{self, binary, builtin, cast, choose, convert, fold, numeric, unify};
use super::{Checked, type_name};
use crate::problems::TYPE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "camelCase")]
pub enum Math {
    Abs,
    Sign,
    Sqrt,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Floor,
    Ceil,
    Integer,
    Div,
    Mod,
    Rem,
    SemiLinear,
    #[strum(serialize = "Integer")]
    Ordinal,
}

impl Math {
    pub fn arity(self) -> usize {
        match self {
            Math::Atan2 | Math::Div | Math::Mod | Math::Rem => 2,
            Math::SemiLinear => 3,
            _ => 1,
        }
    }

    /// Whether its result jumps, so that it causes events unless they are suppressed.
    pub fn jumps(self) -> bool {
        use Math::*;
        matches!(self, Floor | Ceil | Integer | Div | Mod | Rem | SemiLinear)
    }

    /// There are as many arguments as [`Math::arity`] says.
    pub fn apply(self, arguments: &[&Expr], span: Span) -> Checked<Expr> {
        let real = |position: usize| convert(arguments[position], &Type::Real, span);
        let of_real = |function| Ok(builtin(Builtin::Real(function), vec![real(0)?], span));
        match self {
            Math::Abs => Ok(builtin(
                Builtin::Abs,
                vec![numeric(arguments[0], span)?],
                span,
            )),
            Math::Sign => Ok(sign(numeric(arguments[0], span)?)),
            Math::Sqrt => of_real(RealFunction::Sqrt),
            Math::Exp => of_real(RealFunction::Exp),
            Math::Log => of_real(RealFunction::Ln),
            Math::Log10 => of_real(RealFunction::Log10),
            Math::Sin => of_real(RealFunction::Sin),
            Math::Cos => of_real(RealFunction::Cos),
            Math::Tan => of_real(RealFunction::Tan),
            Math::Asin => of_real(RealFunction::Asin),
            Math::Acos => of_real(RealFunction::Acos),
            Math::Atan => of_real(RealFunction::Atan),
            Math::Sinh => of_real(RealFunction::Sinh),
            Math::Cosh => of_real(RealFunction::Cosh),
            Math::Tanh => of_real(RealFunction::Tanh),
            Math::Floor => of_real(RealFunction::Floor),
            Math::Ceil => of_real(RealFunction::Ceil),
            Math::Atan2 => Ok(builtin(Builtin::Atan2, vec![real(0)?, real(1)?], span)),
            Math::Integer if arguments[0].ty == Type::Int => Ok(arguments[0].clone()),
            Math::Integer => Ok(cast(of_real(RealFunction::Floor)?, Type::Int)),
            Math::Div | Math::Mod | Math::Rem => self.divide(arguments[0], arguments[1], span),
            Math::SemiLinear => {
                let is_positive = binary(real(0)?, BinaryOperator::GreaterOrEqual, Expr::real(0.0));
                Ok(fold(real(0)? * choose(is_positive, real(1)?, real(2)?)))
            }
            Math::Ordinal => ordinal(arguments[0], span),
        }
    }

    fn divide(self, dividend: &Expr, divisor: &Expr, span: Span) -> Checked<Expr> {
        let (x, y) = unify(&numeric(dividend, span)?, &numeric(divisor, span)?, span)?;
        if x.ty == Type::Int {
            return Ok(match self {
                Math::Div => fold((x / y).at(span)),
                Math::Rem => fold((x % y).at(span)),
                _ => builtin(Builtin::Modulo, vec![x, y], span),
            });
        }
        let rounding = match self {
            Math::Mod => RealFunction::Floor,
            _ => RealFunction::Truncate,
        };
        let quotient = builtin(
            Builtin::Real(rounding),
            vec![fold(x.clone() / y.clone())],
            span,
        );
        Ok(match self {
            Math::Div => quotient,
            _ => fold(x - fold(quotient * y)),
        })
    }
}

fn sign(number: Expr) -> Expr {
    let zero = Expr::zero(number.ty.clone());
    let below = choose(
        fold(number.clone().less(zero.clone())),
        Expr::int(-1),
        Expr::int(0),
    );
    scalar::without_events(choose(fold(zero.less(number)), Expr::int(1), below))
}

fn ordinal(literal: &Expr, span: Span) -> Checked<Expr> {
    if let Type::Enum(_) = literal.ty {
        return Ok(fold(cast(literal.clone(), Type::Int) + Expr::int(1)));
    }
    let message = format!(
        "`Integer` takes an enumeration, not {}",
        type_name(&literal.ty)
    );
    Err(Diagnostic::error(TYPE, span, message).help("to round a Real down, write `integer`"))
}
