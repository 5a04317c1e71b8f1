//! Unary and binary operators, and the types that they take.

use crate::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::VariantArray)]
pub enum UnaryOperator {
    #[strum(to_string = "-")]
    Negate,
    /// Logical on a `bool`, bit by bit on an `int`.
    #[strum(to_string = "!")]
    Not,
}

impl UnaryOperator {
    pub fn result_type(self, operand: &Type) -> Option<Type> {
        let fits = match self {
            UnaryOperator::Negate => matches!(operand, Type::Int | Type::Real),
            UnaryOperator::Not => matches!(operand, Type::Bool | Type::Int),
        };
        fits.then(|| operand.clone())
    }
}

/// Operands are evaluated from the left. Only `&&` and `||` can skip the right one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::VariantArray)]
pub enum BinaryOperator {
    #[strum(to_string = "+")]
    Add,
    #[strum(to_string = "-")]
    Subtract,
    /// Also a `time` by an `int` or a `real`.
    #[strum(to_string = "*")]
    Multiply,
    /// Integers round towards zero. A `time` by a number is a `time`, and by a `time` a `real`.
    #[strum(to_string = "/")]
    Divide,
    /// It has the sign of the left operand.
    #[strum(to_string = "%")]
    Remainder,
    /// Joins two texts or two lists.
    #[strum(to_string = "++")]
    Concatenate,
    #[strum(to_string = "==")]
    Equal,
    #[strum(to_string = "!=")]
    NotEqual,
    #[strum(to_string = "<")]
    Less,
    #[strum(to_string = "<=")]
    LessOrEqual,
    #[strum(to_string = ">")]
    Greater,
    #[strum(to_string = ">=")]
    GreaterOrEqual,
    #[strum(to_string = "&&")]
    And,
    #[strum(to_string = "||")]
    Or,
    /// Like the next two, it takes `int`s or `bool`s and needs no branch.
    #[strum(to_string = "&")]
    BitAnd,
    #[strum(to_string = "|")]
    BitOr,
    #[strum(to_string = "^")]
    BitXor,
}

impl BinaryOperator {
    pub fn is_comparison(self) -> bool {
        use BinaryOperator::*;
        matches!(
            self,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
        )
    }

    pub fn result_type(self, left: &Type, right: &Type) -> Option<Type> {
        use BinaryOperator::*;
        match (self, left, right) {
            (Multiply | Divide, Type::Time, Type::Int | Type::Real) => Some(Type::Time),
            _ if left != right => None,
            (Divide, Type::Time, _) => Some(Type::Real),
            (Add | Subtract | Remainder, Type::Int | Type::Real | Type::Time, _)
            | (Multiply | Divide, Type::Int | Type::Real, _)
            | (Concatenate, Type::Text | Type::List(_), _)
            | (And | Or, Type::Bool, _)
            | (BitAnd | BitOr | BitXor, Type::Bool | Type::Int, _) => Some(left.clone()),
            (Equal | NotEqual, ..) => Some(Type::Bool),
            _ if self.is_comparison() && left.is_scalar() => Some(Type::Bool),
            _ => None,
        }
    }
}
