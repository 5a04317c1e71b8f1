//! The functions and distributions that IR code can call by name.

use std::fmt;
use std::str::FromStr;

use strum::{Display, EnumIter, EnumString, IntoEnumIterator};

use crate::Type;

/// A function from one `real` to another. Outside its domain it gives NaN.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, EnumString, EnumIter)]
#[strum(serialize_all = "snake_case")]
pub enum RealFunction {
    #[default]
    Sqrt,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Floor,
    Ceil,
    Truncate,
    /// Halves go away from zero.
    Round,
    /// Halves go to the even neighbour.
    RoundEven,
    /// The nearest 32-bit float.
    RoundSingle,
}

/// A draw from the random stream of the running component. Parameters are `real` unless noted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, EnumString, EnumIter)]
#[strum(serialize_all = "snake_case")]
pub enum Distribution {
    /// `uniform(low, high)`, without `high` itself.
    #[default]
    Uniform,
    /// `uniform_int(low, high)`: `int`s, both ends included.
    UniformInt,
    /// `normal(mean, deviation)`.
    Normal,
    /// `log_normal(mu, sigma)`: the exponential of a normal draw.
    LogNormal,
    /// `exponential(mean)`.
    Exponential,
    /// `triangular(low, mode, high)`.
    Triangular,
    /// `gamma(shape, scale)`.
    Gamma,
    /// `weibull(shape, scale)`.
    Weibull,
    /// `beta(a, b)`.
    Beta,
    /// `chi_squared(degrees)`.
    ChiSquared,
    /// `fisher(degrees, degrees)`.
    Fisher,
    /// `poisson(mean)`, an `int`.
    Poisson,
    /// `binomial(trials: int, chance)`, an `int`.
    Binomial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr, EnumIter)]
#[strum(serialize_all = "snake_case")]
pub enum Builtin {
    #[strum(disabled)]
    Real(RealFunction),
    #[strum(disabled)]
    Draw(Distribution),
    Abs,
    /// `min(a, b)` of any scalars is `if b < a { b } else { a }`.
    Min,
    /// `max(a, b)` of any scalars is `if b > a { b } else { a }`.
    Max,
    /// Of two `int`s or two `real`s.
    Power,
    /// The remainder that has the sign of the divisor.
    Modulo,
    /// `atan2(y, x)`.
    Atan2,
    IsNan,
    /// Bits that leave are lost; a count outside 0 to 63 gives 0.
    ShiftLeft,
    /// Zeros come in; a count outside 0 to 63 gives 0.
    ShiftRight,
    WrappingAdd,
    WrappingSubtract,
    WrappingMultiply,
    CountOnes,
    LeadingZeros,
    TrailingZeros,
    /// The `time` of an `int` count.
    Milliseconds,
    /// The `time` of an `int` count.
    Femtoseconds,
    /// The whole milliseconds in a `time`.
    ToMilliseconds,
    /// The femtoseconds in a `time`; a fault past 9,223 s.
    ToFemtoseconds,
    /// The number of elements of an array or a list.
    Length,
    /// `slice(sequence, start, count)`: a list of some of its elements.
    Slice,
    /// `repeat(value, count)`: a list of copies.
    Repeat,
    /// The Unicode code points of a `text`, as a list of `int`s.
    CodePoints,
    /// The `text` of an array or a list of code points.
    Characters,
    /// The 64 bits of a `real`, as an `int`.
    RealToBits,
    RealFromBits,
    /// `can_read(path)`: whether [`Builtin::ReadFile`] would succeed.
    CanRead,
    /// `read_file(path)`: the bytes of a file, as a list of `int`s.
    ReadFile,
    /// `write_file(path, bytes, appends)`: whether it has succeeded.
    WriteFile,
}

impl Builtin {
    pub fn all() -> impl Iterator<Item = Builtin> {
        Builtin::iter()
            .chain(RealFunction::iter().map(Builtin::Real))
            .chain(Distribution::iter().map(Builtin::Draw))
    }

    /// Whether it always gives the same result for the same arguments, and does nothing else.
    pub fn is_pure(self) -> bool {
        use Builtin::*;
        !matches!(self, Draw(_) | CanRead | ReadFile | WriteFile)
    }

    /// `None` if it does not take such arguments.
    pub fn result_type(self, arguments: &[&Type]) -> Option<Type> {
        use Builtin::*;
        let result = match (self, arguments) {
            (Draw(distribution), _) => return distribution.result_type(arguments),
            (Real(_), [Type::Real]) | (Atan2, [Type::Real, Type::Real]) => Type::Real,
            (Abs, [ty @ (Type::Int | Type::Real)]) => (*ty).clone(),
            (Min | Max, [a, b]) if a == b && a.is_scalar() => (*a).clone(),
            (Power | Modulo, [a @ (Type::Int | Type::Real), b]) if a == b => (*a).clone(),
            (IsNan, [Type::Real]) => Type::Bool,
            (
                ShiftLeft | ShiftRight | WrappingAdd | WrappingSubtract | WrappingMultiply,
                [Type::Int, Type::Int],
            )
            | (CountOnes | LeadingZeros | TrailingZeros, [Type::Int])
            | (ToMilliseconds | ToFemtoseconds, [Type::Time])
            | (Length, [Type::Array(..) | Type::List(_)]) => Type::Int,
            (Milliseconds | Femtoseconds, [Type::Int]) => Type::Time,
            (Slice, [sequence, Type::Int, Type::Int]) => Type::list(sequence.element()?.clone()),
            (Repeat, [element, Type::Int]) => Type::list((*element).clone()),
            (CodePoints, [Type::Text]) => Type::list(Type::Int),
            (Characters, [sequence]) if sequence.element() == Some(&Type::Int) => Type::Text,
            (RealToBits, [Type::Real]) => Type::Int,
            (RealFromBits, [Type::Int]) => Type::Real,
            (CanRead, [Type::Text]) => Type::Bool,
            (ReadFile, [Type::Text]) => Type::list(Type::Int),
            (WriteFile, [Type::Text, bytes, Type::Bool]) if bytes.element() == Some(&Type::Int) => {
                Type::Bool
            }
            _ => return None,
        };
        Some(result)
    }
}

impl Distribution {
    fn result_type(self, arguments: &[&Type]) -> Option<Type> {
        use Distribution::*;
        use Type::{Int, Real};
        match (self, arguments) {
            (Exponential | ChiSquared, [Real])
            | (Uniform | Normal | LogNormal | Gamma | Weibull | Beta | Fisher, [Real, Real])
            | (Triangular, [Real, Real, Real]) => Some(Real),
            (UniformInt, [Int, Int]) | (Poisson, [Real]) | (Binomial, [Int, Real]) => Some(Int),
            _ => None,
        }
    }
}

impl fmt::Display for Builtin {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Builtin::Real(function) => function.fmt(out),
            Builtin::Draw(distribution) => distribution.fmt(out),
            plain => out.write_str(plain.into()),
        }
    }
}

impl FromStr for Builtin {
    type Err = strum::ParseError;

    fn from_str(name: &str) -> Result<Builtin, strum::ParseError> {
        match Builtin::iter().find(|plain| <&str>::from(plain) == name) {
            Some(plain) => Ok(plain),
            None => name
                .parse()
                .map(Builtin::Real)
                .or_else(|_| name.parse().map(Builtin::Draw)),
        }
    }
}
