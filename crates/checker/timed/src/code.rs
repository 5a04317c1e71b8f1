//! Integer expressions and functions, and the values that they can take.

use devsc_diagnostics::Span;

use crate::{Network, Storage};

index_vec::define_index_type! { pub struct FunctionId = u32; }

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i32,
    pub high: i32,
}

#[derive(Clone, Debug)]
pub enum Expr {
    Constant(i32),
    /// The cell with this number.
    Read(Box<Expr>),
    /// The value itself, which must lie in the range.
    Within(Box<Expr>, Range, Span),
    Binary(Operator, Box<Expr>, Box<Expr>, Span),
    /// A condition, then the values if it is true and if it is zero.
    Choice(Box<[Expr; 3]>),
    Assign {
        cell: Box<Expr>,
        /// Combines the old value with the given one.
        operator: Option<Operator>,
        value: Box<Expr>,
        yields_old: bool,
        span: Span,
    },
    /// Copies a run of cells, and yields `to`.
    Copy {
        to: Box<Expr>,
        from: Box<Expr>,
        count: usize,
        span: Span,
    },
    Reset {
        clock: Box<Expr>,
        value: Box<Expr>,
        span: Span,
    },
    Call(FunctionId, Vec<Expr>, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Minimum,
    Maximum,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

#[derive(Debug)]
pub struct Function {
    /// The cells that receive the arguments.
    pub parameters: Vec<usize>,
    /// `None` if it returns nothing.
    pub result: Option<Range>,
    pub body: Statement,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Evaluate(Expr),
    /// Sets cells to zero.
    Clear(std::ops::Range<usize>),
    Block(Vec<Statement>),
    If(Expr, Box<Statement>, Box<Statement>),
    Loop {
        condition: Expr,
        body: Box<Statement>,
        tests_first: bool,
        span: Span,
    },
    Return(Expr),
}

impl Range {
    pub const ANY: Range = Range::new(i32::MIN, i32::MAX);
    pub const TRUTH: Range = Range::new(0, 1);

    pub const fn new(low: i32, high: i32) -> Range {
        Range { low, high }
    }

    pub fn contains(self, value: i32) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The numbers in it that index a list of this length.
    pub(crate) fn indices(self, length: usize) -> std::ops::Range<usize> {
        self.low.max(0) as usize..length.min(self.high.max(0) as usize + 1)
    }

    fn join(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }
}

impl std::fmt::Display for Range {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "[{},{}]", self.low, self.high)
    }
}

impl Operator {
    /// `None` on an overflow or a division by zero.
    pub(crate) fn apply(self, left: i32, right: i32) -> Option<i32> {
        Some(match self {
            Operator::Add => left.checked_add(right)?,
            Operator::Subtract => left.checked_sub(right)?,
            Operator::Multiply => left.checked_mul(right)?,
            Operator::Divide => left.checked_div(right)?,
            Operator::Remainder => left.checked_rem(right)?,
            Operator::Minimum => left.min(right),
            Operator::Maximum => left.max(right),
            Operator::ShiftLeft => left.checked_shl(right.try_into().ok()?)?,
            Operator::ShiftRight => left.checked_shr(right.try_into().ok()?)?,
            Operator::BitAnd => left & right,
            Operator::BitOr => left | right,
            Operator::BitXor => left ^ right,
            Operator::Less => (left < right).into(),
            Operator::AtMost => (left <= right).into(),
            Operator::Equal => (left == right).into(),
            Operator::Unequal => (left != right).into(),
            Operator::AtLeast => (left >= right).into(),
            Operator::Greater => (left > right).into(),
        })
    }

    fn range(self, left: Range, right: Range) -> Range {
        use Operator::*;
        let corners = || {
            let values = [left.low, left.high]
                .into_iter()
                .flat_map(|it| [self.apply(it, right.low), self.apply(it, right.high)]);
            values
                .map(|value| value.map_or(Range::ANY, |it| Range::new(it, it)))
                .reduce(Range::join)
                .unwrap_or(Range::ANY)
        };
        match self {
            Add | Subtract | Multiply | Minimum | Maximum => corners(),
            Divide if !right.contains(0) => corners(),
            Divide | Remainder | ShiftRight | BitAnd if left.low >= 0 && right.low >= 0 => {
                Range::new(0, left.high)
            }
            Less | AtMost | Equal | Unequal | AtLeast | Greater => Range::TRUTH,
            _ => Range::ANY,
        }
    }
}

impl Expr {
    pub fn binary(operator: Operator, left: Expr, right: Expr, span: Span) -> Expr {
        if let (Expr::Constant(left), Expr::Constant(right)) = (&left, &right)
            && let Some(value) = operator.apply(*left, *right)
        {
            return Expr::Constant(value);
        }
        Expr::Binary(operator, Box::new(left), Box::new(right), span)
    }

    pub fn choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        match condition {
            Expr::Constant(0) => otherwise,
            Expr::Constant(_) => then,
            _ => Expr::Choice(Box::new([condition, then, otherwise])),
        }
    }

    pub fn within(self, range: Range, span: Span) -> Expr {
        match self {
            Expr::Constant(value) if range.contains(value) => self,
            _ => Expr::Within(Box::new(self), range, span),
        }
    }

    pub fn is_zero(self) -> Expr {
        Expr::binary(Operator::Equal, self, Expr::Constant(0), Span::NONE)
    }

    pub fn is_nonzero(self) -> Expr {
        Expr::binary(Operator::Unequal, self, Expr::Constant(0), Span::NONE)
    }

    /// Holds every value that the expression can have outside a function.
    pub(crate) fn range(&self, network: &Network) -> Range {
        match self {
            Expr::Constant(value) => Range::new(*value, *value),
            Expr::Read(cell) => (cell.range(network).indices(network.cells.len()))
                .map(|index| &network.cells[index])
                .map(|cell| match cell.storage {
                    Storage::Constant => Range::new(cell.initial, cell.initial),
                    Storage::State | Storage::Scratch => cell.range,
                })
                .reduce(Range::join)
                .unwrap_or(Range::ANY),
            Expr::Within(value, range, _) => {
                let Range { low, high } = value.range(network);
                let clamp = |end: i32| end.clamp(range.low, range.high);
                Range::new(clamp(low), clamp(high))
            }
            Expr::Binary(operator, left, right, _) => {
                operator.range(left.range(network), right.range(network))
            }
            Expr::Choice(parts) => parts[1].range(network).join(parts[2].range(network)),
            Expr::Call(function, ..) => network.functions[*function].result.unwrap_or(Range::ANY),
            Expr::Copy { to, .. } => to.range(network),
            Expr::Assign { .. } | Expr::Reset { .. } => Range::ANY,
        }
    }
}
