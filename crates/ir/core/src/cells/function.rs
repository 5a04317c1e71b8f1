//! The functions and the named constants of cell rules.

use strum::{Display, EnumIter, EnumString};

use crate::Type;

/// Its text is CD++'s name for it, unless CD++ writes it as a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, EnumIter)]
#[strum(serialize_all = "lowercase")]
pub enum CellFunction {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Not,
    And,
    Or,
    Xor,
    Imp,
    Eqv,
    If,
    Ifu,
    Time,
    CellPos,
    Even,
    Odd,
    IsInt,
    IsPrime,
    IsUndefined,
    Trunc,
    TruncUpper,
    Round,
    Fractional,
    Abs,
    Sign,
    Min,
    Max,
    Remainder,
    Power,
    Sqrt,
    Root,
    Exp,
    Ln,
    Log,
    LogN,
    Fact,
    Comb,
    Gcd,
    Lcm,
    NextPrime,
    #[strum(serialize = "nth_prime")]
    NthPrime,
    Sin,
    Cos,
    Tan,
    Sec,
    Cosec,
    Cotan,
    Asin,
    Acos,
    Atan,
    Asec,
    Acotan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Cosech,
    Asinh,
    Acosh,
    Atanh,
    Asech,
    Acosech,
    Acotanh,
    Hip,
    #[strum(serialize = "recttopolar_r")]
    RectToPolarR,
    #[strum(serialize = "recttopolar_angle")]
    RectToPolarAngle,
    #[strum(serialize = "polartorect_x")]
    PolarToRectX,
    #[strum(serialize = "polartorect_y")]
    PolarToRectY,
    DegToRad,
    RadToDeg,
    CToF,
    CToK,
    KToC,
    KToF,
    FToC,
    FToK,
    Random,
    RandomSign,
    RandInt,
    Uniform,
    Normal,
    Exponential,
    Poisson,
    Binomial,
    Chi,
    Beta,
    Gamma,
    F,
}

impl CellFunction {
    /// Whether CD++ writes it as an operator, and has no function of this name.
    pub fn is_operator(self) -> bool {
        self as usize <= CellFunction::Eqv as usize
    }

    pub fn is_random(self) -> bool {
        self as usize >= CellFunction::Random as usize
    }

    pub fn parameter_types(self) -> &'static [Type] {
        use CellFunction::*;
        use Type::{Bool, Real};
        match self {
            Time | Random | RandomSign => &[],
            Not => &[Bool],
            And | Or | Xor | Imp | Eqv => &[Bool, Bool],
            If => &[Bool, Real, Real],
            Ifu => &[Bool, Real, Real, Real],
            Add | Subtract | Multiply | Divide | Equal | NotEqual | Less | LessOrEqual
            | Greater | GreaterOrEqual | Min | Max | Remainder | Power | Root | LogN | Comb
            | Gcd | Lcm | Hip | RectToPolarR | RectToPolarAngle | PolarToRectX | PolarToRectY
            | Uniform | Normal | Binomial | Beta | Gamma | F => &[Real, Real],
            _ => &[Real],
        }
    }

    pub fn result_type(self) -> Type {
        use CellFunction::*;
        match self {
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Not | And | Or
            | Xor | Imp | Eqv | Even | Odd | IsInt | IsPrime | IsUndefined => Type::Bool,
            _ => Type::Real,
        }
    }
}

/// Unlike a literal in a rule, a named constant keeps all 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, EnumIter)]
#[strum(serialize_all = "snake_case")]
pub enum CellConstant {
    Pi,
    E,
    Inf,
    Golden,
    Catalan,
    EulerGamma,
    Accel,
    Light,
    Grav,
    Planck,
    Boltzmann,
    Avogadro,
    Faraday,
    Rydberg,
    IdealGas,
    StefanBoltzmann,
    BohrRadius,
    BohrMagneton,
    ElectronCharge,
    ElectronMass,
    ProtonMass,
    NeutronMass,
}

impl CellConstant {
    /// The value that CD++ has for it.
    pub fn value(self) -> f64 {
        match self {
            CellConstant::Pi => std::f64::consts::PI,
            CellConstant::E => std::f64::consts::E,
            CellConstant::Inf => f64::MAX,
            CellConstant::Golden => 1.618_033_988_749_895,
            CellConstant::Catalan => 0.915_965_594_177_2,
            CellConstant::EulerGamma => 0.577_215_664_901_532_9,
            CellConstant::Accel => 9.806_65,
            CellConstant::Light => 299_792_458.0,
            CellConstant::Grav => 6.672_58e-11,
            CellConstant::Planck => 6.626_075_5e-34,
            CellConstant::Boltzmann => 1.380_658e-23,
            CellConstant::Avogadro => 6.022_136_7e23,
            CellConstant::Faraday => 96_485.309,
            CellConstant::Rydberg => 10_973_731.534,
            CellConstant::IdealGas => 22.414_1,
            CellConstant::StefanBoltzmann => 5.670_51e-8,
            CellConstant::BohrRadius => 5.291_772_49e-11,
            CellConstant::BohrMagneton => 9.274_015_4e-24,
            CellConstant::ElectronCharge => 1.602_177_33e-19,
            CellConstant::ElectronMass => 9.109_389_8e-28,
            CellConstant::ProtonMass => 1.672_623_1e-24,
            CellConstant::NeutronMass => 1.674_928_6e-24,
        }
    }
}
