//! The kinds of vertex, and the paper's names for their classes and ports.

use std::fmt;
use std::str::FromStr;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::EnumString, strum::VariantArray,
)]
pub enum Symbol {
    #[strum(to_string = "Se")]
    EffortSource,
    #[strum(to_string = "Sf")]
    FlowSource,
    #[strum(to_string = "R")]
    Resistance,
    #[strum(to_string = "C")]
    Capacitance,
    #[strum(to_string = "I")]
    Inertance,
    #[strum(to_string = "TF")]
    Transformer,
    #[strum(to_string = "GY")]
    Gyrator,
    #[strum(to_string = "0")]
    Zero,
    #[strum(to_string = "1")]
    One,
}

impl Symbol {
    /// Each class of a `.ma`. The ending of a source's name is its signal.
    pub const CLASSES: [(&str, Symbol); 22] = [
        ("QBGCapacitorEffortIn", Symbol::Capacitance),
        ("QBGCapacitorFlowIn", Symbol::Capacitance),
        ("QBGGyrator-FlowIn", Symbol::Gyrator),
        ("QBGGyratorEffortIn", Symbol::Gyrator),
        ("QBGGyratorFlowIn", Symbol::Gyrator),
        ("QBGInductorEffortIn", Symbol::Inertance),
        ("QBGInductorFlowIn", Symbol::Inertance),
        ("QBGParallelJunction", Symbol::Zero),
        ("QBGResistanceEffortIn", Symbol::Resistance),
        ("QBGResistanceFlowIn", Symbol::Resistance),
        ("QBGSerialJunction", Symbol::One),
        ("QBGSourceEffort_Constant", Symbol::EffortSource),
        ("QBGSourceEffort_Pulse", Symbol::EffortSource),
        ("QBGSourceEffort_Signal", Symbol::EffortSource),
        ("QBGSourceEffort_Sine", Symbol::EffortSource),
        ("QBGSourceEffort_Step", Symbol::EffortSource),
        ("QBGSourceFlow_Constant", Symbol::FlowSource),
        ("QBGSourceFlow_Pulse", Symbol::FlowSource),
        ("QBGSourceFlow_Signal", Symbol::FlowSource),
        ("QBGSourceFlow_Sine", Symbol::FlowSource),
        ("QBGSourceFlow_Step", Symbol::FlowSource),
        ("QBGTransformer", Symbol::Transformer),
    ];

    pub fn of_class(class: &str) -> Option<Symbol> {
        let found = Symbol::CLASSES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(class));
        found.map(|&(_, symbol)| symbol)
    }

    pub fn is_source(self) -> bool {
        matches!(self, Symbol::EffortSource | Symbol::FlowSource)
    }

    pub fn is_junction(self) -> bool {
        matches!(self, Symbol::Zero | Symbol::One)
    }

    /// The parameter that holds the element's own value.
    pub fn value_key(self) -> Option<&'static str> {
        match self {
            Symbol::EffortSource | Symbol::FlowSource => Some("amplitude"),
            Symbol::Resistance => Some("R"),
            Symbol::Capacitance => Some("C"),
            Symbol::Inertance => Some("I"),
            Symbol::Transformer | Symbol::Gyrator => Some("modulus"),
            Symbol::Zero | Symbol::One => None,
        }
    }
}

/// A port such as `e2n`: the effort of a component's second bond, which points away from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BondPort {
    pub is_effort: bool,
    pub number: u32,
    pub is_inward: bool,
}

impl fmt::Display for BondPort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variable = if self.is_effort { 'e' } else { 'f' };
        let direction = if self.is_inward { 'p' } else { 'n' };
        write!(out, "{variable}{}{direction}", self.number)
    }
}

impl FromStr for BondPort {
    type Err = ();

    fn from_str(word: &str) -> Result<BondPort, ()> {
        let rest = word.strip_prefix(['e', 'f', 'E', 'F']).ok_or(())?;
        let digits = rest.strip_suffix(['p', 'n', 'P', 'N']).ok_or(())?;
        Ok(BondPort {
            is_effort: word.starts_with(['e', 'E']),
            number: digits.parse().map_err(|_| ())?,
            is_inward: word.ends_with(['p', 'P']),
        })
    }
}
