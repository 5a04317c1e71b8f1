//! The syntax tree of a network.

use devsc_diagnostics::Span;
use devsc_ir::Variability;

use crate::ast::{Argument, Block, Expr, PortPath, Type, Variable, Word};

pub enum NetworkMember {
    Class(Word, Vec<ClassMember>),
    Part {
        name: Word,
        class: Word,
        arguments: Vec<Argument>,
        nodes: Vec<Node>,
    },
    Reference(Node),
    /// Between two quantities, or between a quantity and a port.
    Coupling {
        from: PortPath,
        to: PortPath,
        request: Option<Word>,
        span: Span,
    },
    Tolerance(Expr),
    Quiescent,
}

/// A node that goes by a number has no name.
pub struct Node {
    pub label: Word,
    pub is_named: bool,
}

pub enum ClassMember {
    Parameter(Variable),
    Quantity(Quantity),
    Pin {
        name: Word,
        potential: Word,
        flow: Word,
    },
    Equation {
        is_initial: bool,
        left: Expr,
        right: Expr,
    },
    When(Vec<(Vec<Expr>, Block)>, Span),
    Assertion(Word, Vec<Argument>),
}

pub struct Quantity {
    pub is_input: bool,
    pub variability: Variability,
    pub name: Word,
    pub ty: Type,
    pub attributes: Vec<Argument>,
}
