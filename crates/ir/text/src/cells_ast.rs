//! The syntax tree of a cell space.

use devsc_diagnostics::Span;
use devsc_ir::BinaryOperator;
use devsc_ir::cells::CellFunction;

use crate::ast::{Argument, Expr, Word};

pub enum CellMember {
    Setting(Word, Vec<Expr>),
    Rules {
        name: Word,
        otherwise: Option<Word>,
        rules: Vec<Rule>,
    },
    /// The value of most cells, named if it is a variable's, and the cells that differ.
    Initial(Argument, Vec<(Expr, Expr)>),
    Coupling {
        from: Expr,
        to: Expr,
        span: Span,
    },
}

pub struct Rule {
    pub condition: Expr,
    pub delay: Expr,
    /// Places and their values.
    pub effects: Vec<(Expr, Expr)>,
    pub span: Span,
}

/// The functions of rules that are written between their operands.
pub const SYMBOLS: [(BinaryOperator, CellFunction); 13] = [
    (BinaryOperator::Add, CellFunction::Add),
    (BinaryOperator::Subtract, CellFunction::Subtract),
    (BinaryOperator::Multiply, CellFunction::Multiply),
    (BinaryOperator::Divide, CellFunction::Divide),
    (BinaryOperator::Equal, CellFunction::Equal),
    (BinaryOperator::NotEqual, CellFunction::NotEqual),
    (BinaryOperator::Less, CellFunction::Less),
    (BinaryOperator::LessOrEqual, CellFunction::LessOrEqual),
    (BinaryOperator::Greater, CellFunction::Greater),
    (BinaryOperator::GreaterOrEqual, CellFunction::GreaterOrEqual),
    (BinaryOperator::And, CellFunction::And),
    (BinaryOperator::Or, CellFunction::Or),
    (BinaryOperator::BitXor, CellFunction::Xor),
];
