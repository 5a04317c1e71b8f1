//! Typed expressions.

use devsc_ir::Span;
use strum::EnumString;

use super::{Class, Design, Direction, ItemId, Object, Role, TypeId};

pub type Expr<'a> = &'a Expression<'a>;

#[derive(Clone, Copy)]
pub struct Expression<'a> {
    pub kind: ExprKind<'a>,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum ExprKind<'a> {
    /// An integer, the position of a literal, or a count of primary units.
    Integer(i64),
    Real(f64),
    /// The positions of its characters in the element type.
    String(&'a [u32]),
    Null,
    Object(ItemId),
    /// There is an argument for every parameter.
    Call(ItemId, &'a [Expr<'a>]),
    Index(Expr<'a>, Expr<'a>),
    Slice(Expr<'a>, Range<'a>),
    Field(Expr<'a>, usize),
    Dereference(Expr<'a>),
    Convert(Expr<'a>),
    Qualify(Expr<'a>),
    Parenthesized(Expr<'a>),
    Array(&'a [Element<'a>]),
    Record(&'a [Expr<'a>]),
    New(TypeId, Option<Expr<'a>>),
    Bound(BoundAttribute, Range<'a>),
    Scalar(ScalarAttribute, TypeId, Expr<'a>),
    Signal(SignalAttribute, Expr<'a>, Option<Expr<'a>>),
    Analog(AnalogAttribute, Expr<'a>, &'a [Expr<'a>]),
    PathName(ItemId),
}

/// An element of an array aggregate. It is positional if it has no choices.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub choices: &'a [Choice<'a>],
    pub value: Expr<'a>,
}

#[derive(Clone, Copy)]
pub enum Choice<'a> {
    Value(Expr<'a>),
    Range(Range<'a>),
    Others,
}

#[derive(Clone, Copy)]
pub struct Range<'a> {
    pub kind: RangeKind<'a>,
    pub ty: TypeId,
    pub is_reversed: bool,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum RangeKind<'a> {
    Explicit(Expr<'a>, Direction, Expr<'a>),
    /// The values of a scalar subtype, or a dimension of an array subtype, counted from 0.
    OfType(TypeId, usize),
    OfArray(Expr<'a>, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum BoundAttribute {
    Left,
    Right,
    Low,
    High,
    Length,
    Ascending,
}

#[derive(Clone, Copy, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum ScalarAttribute {
    Image,
    Value,
    Pos,
    Val,
    Succ,
    Pred,
    Leftof,
    Rightof,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, EnumString, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum SignalAttribute {
    Event,
    Active,
    LastEvent,
    LastActive,
    LastValue,
    Driving,
    DrivingValue,
    Delayed,
    Stable,
    Quiet,
    Transaction,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, EnumString, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum AnalogAttribute {
    Dot,
    Integ,
    Delayed,
    Above,
    Ramp,
    Slew,
    Ltf,
    Zoh,
    Ztf,
    Reference,
    Contribution,
}

impl SignalAttribute {
    /// Whether the attribute is itself a signal.
    pub fn is_signal(self) -> bool {
        use SignalAttribute::*;
        matches!(self, Delayed | Stable | Quiet | Transaction)
    }
}

impl<'a> Expression<'a> {
    /// What an element, a slice or a field is part of.
    pub fn whole(&'a self) -> Expr<'a> {
        match self.kind {
            ExprKind::Index(prefix, _)
            | ExprKind::Slice(prefix, _)
            | ExprKind::Field(prefix, _) => prefix.whole(),
            _ => self,
        }
    }
}

impl<'a> Design<'a> {
    /// The declared object that a name stands for or is part of, behind any alias.
    pub fn root(&self, name: Expr<'a>) -> Option<(ItemId, Object<'a>)> {
        let ExprKind::Object(item) = name.whole().kind else {
            return None;
        };
        match self.object(item)? {
            Object {
                role: Role::Alias(target),
                ..
            } => self.root(target),
            object => Some((item, object)),
        }
    }

    /// `None` for what is not the name of an object.
    pub fn class_of(&self, name: Expr<'a>) -> Option<Class> {
        match name.whole().kind {
            ExprKind::Object(item) => Some(self.object(item)?.class),
            ExprKind::Dereference(_) => Some(Class::Variable),
            ExprKind::Signal(attribute, ..) => attribute.is_signal().then_some(Class::Signal),
            ExprKind::Analog(AnalogAttribute::Above, ..) => Some(Class::Signal),
            ExprKind::Analog(..) => Some(Class::Quantity),
            _ => None,
        }
    }

    /// The signal in an actual, which may stand in a conversion.
    pub fn signal_in(&self, actual: Expr<'a>) -> Option<Expr<'a>> {
        let name = match actual.kind {
            ExprKind::Convert(inner) | ExprKind::Call(_, &[inner]) => inner,
            _ => actual,
        };
        (self.class_of(name) == Some(Class::Signal)).then_some(name)
    }
}
