//! The subprograms that the compiler implements itself.

use devsc_ir::RealFunction;
use strum::EnumString;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Logic {
    And,
    Or,
    Xor,
    Nand,
    Nor,
    Xnor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
pub enum Relation {
    #[strum(serialize = "=")]
    Equal,
    #[strum(serialize = "/=")]
    NotEqual,
    #[strum(serialize = "<")]
    Less,
    #[strum(serialize = "<=")]
    LessOrEqual,
    #[strum(serialize = ">")]
    Greater,
    #[strum(serialize = ">=")]
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Shift {
    Sll,
    Srl,
    Sla,
    Sra,
    Rol,
    Ror,
}

/// Each is spelt as the built-in packages name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Primitive {
    #[strum(disabled)]
    Logic(Logic),
    #[strum(disabled)]
    Relation(Relation),
    #[strum(disabled)]
    Shift(Shift),
    #[strum(disabled)]
    Real(RealFunction),
    Not,
    #[strum(serialize = "+")]
    Add,
    #[strum(serialize = "-")]
    Subtract,
    #[strum(serialize = "*")]
    Multiply,
    #[strum(serialize = "/")]
    Divide,
    #[strum(serialize = "**")]
    Power,
    #[strum(serialize = "&")]
    Concatenate,
    Mod,
    Rem,
    Abs,
    Minimum,
    Maximum,
    Atan2,
    ToString,
    Now,
    RisingEdge,
    FallingEdge,
    Finish,
    Deallocate,
    FileOpen,
    FileClose,
    Flush,
    Read,
    Write,
    Endfile,
    TakeLine,
    PutText,
    WordAnd,
    WordOr,
    WordXor,
    WordLeft,
    WordRight,
    WordAdd,
    WordSubtract,
    WordMultiply,
}

impl Primitive {
    /// `designator` may be an operator symbol in quotes.
    pub fn named(designator: &str) -> Option<Primitive> {
        let name = designator.trim_matches('"');
        let plain = name.parse().or_else(|_| name.parse().map(Primitive::Logic));
        plain
            .or_else(|_| name.parse().map(Primitive::Relation))
            .or_else(|_| name.parse().map(Primitive::Shift))
            .or_else(|_| name.parse().map(Primitive::Real))
            .ok()
    }
}
