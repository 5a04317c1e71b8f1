//! Sequential and simultaneous statements.

use devsc_ir::Span;

use super::{Choice, Expr, ItemId, Range};

pub type Block<'a> = &'a [Statement<'a>];

#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum StatementKind<'a> {
    Null,
    Wait {
        on: &'a [Expr<'a>],
        until: Option<Expr<'a>>,
        timeout: Option<Expr<'a>>,
    },
    /// A `report` has no condition.
    Assert {
        condition: Option<Expr<'a>>,
        report: Option<Expr<'a>>,
        severity: Option<Expr<'a>>,
    },
    Assign(Expr<'a>, Expr<'a>),
    Drive(Expr<'a>, Delay<'a>, &'a [Transaction<'a>]),
    /// What a guarded assignment does while its guard is off.
    Disconnect(Expr<'a>),
    Call(ItemId, &'a [Expr<'a>]),
    If(Arms<'a, Block<'a>>),
    Case(Expr<'a>, Alternatives<'a, Block<'a>>),
    Loop(Iteration<'a>, Block<'a>),
    /// `outwards` counts the loops between the statement and the one that it names.
    Jump {
        is_exit: bool,
        outwards: usize,
        condition: Option<Expr<'a>>,
    },
    Return(Option<Expr<'a>>),
    Break {
        elements: &'a [BreakElement<'a>],
        condition: Option<Expr<'a>>,
    },
    Equation(Expr<'a>, Expr<'a>),
    Procedural(&'a [ItemId], Block<'a>),
}

/// The arms of an `if`; `else` has no condition.
pub type Arms<'a, Body> = &'a [(Option<Expr<'a>>, Body)];
pub type Alternatives<'a, Body> = &'a [(&'a [Choice<'a>], Body)];

#[derive(Clone, Copy)]
pub enum Delay<'a> {
    Inertial,
    Reject(Expr<'a>),
    Transport,
}

/// Without a value it turns the driver off.
#[derive(Clone, Copy)]
pub struct Transaction<'a> {
    pub value: Option<Expr<'a>>,
    pub after: Option<Expr<'a>>,
}

#[derive(Clone, Copy)]
pub enum Iteration<'a> {
    While(Option<Expr<'a>>),
    For(ItemId, Range<'a>),
}

#[derive(Clone, Copy)]
pub struct BreakElement<'a> {
    pub quantity: Expr<'a>,
    pub value: Expr<'a>,
}

impl<'a> Statement<'a> {
    /// Whether the test holds for this statement or for any inside it.
    pub fn contains(&self, test: &mut impl FnMut(&Statement<'a>) -> bool) -> bool {
        let blocks: Vec<Block<'a>> = match self.kind {
            StatementKind::If(arms) => arms.iter().map(|arm| arm.1).collect(),
            StatementKind::Case(_, alternatives) => alternatives.iter().map(|it| it.1).collect(),
            StatementKind::Loop(_, body) | StatementKind::Procedural(_, body) => vec![body],
            _ => Vec::new(),
        };
        test(self)
            || blocks
                .into_iter()
                .flatten()
                .any(|inner| inner.contains(test))
    }
}
