//! Entities, architectures, concurrent statements and configurations.

use devsc_ir::Span;

use super::{Alternatives, Arms, Block, Choice, Expr, ItemId, Range, RegionId, Statement};

#[derive(Clone, Copy, Default)]
pub struct Interface<'a> {
    pub generics: &'a [ItemId],
    pub ports: &'a [ItemId],
}

#[derive(Clone, Copy)]
pub struct Body<'a> {
    pub declarations: &'a [ItemId],
    pub statements: &'a [Concurrent<'a>],
    pub region: RegionId,
}

#[derive(Clone, Copy)]
pub struct Entity<'a> {
    pub interface: Interface<'a>,
    pub body: Body<'a>,
}

#[derive(Clone, Copy)]
pub struct Architecture<'a> {
    pub name: &'a str,
    pub entity: ItemId,
    pub body: Body<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Concurrent<'a> {
    pub label: Option<&'a str>,
    pub kind: ConcurrentKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum ConcurrentKind<'a> {
    Process(Process<'a>),
    Block {
        guard: Option<ItemId>,
        interface: Interface<'a>,
        maps: Maps<'a>,
        body: Body<'a>,
    },
    /// With the binding that a configuration specification gives it.
    Component {
        component: ItemId,
        maps: Maps<'a>,
        binding: Option<Binding<'a>>,
    },
    Instance(Bound<'a>, Maps<'a>),
    If(Arms<'a, Body<'a>>),
    Case(Expr<'a>, Alternatives<'a, Body<'a>>),
    For(ItemId, Range<'a>, Body<'a>),
    Simultaneous(Statement<'a>),
}

#[derive(Clone, Copy)]
pub struct Process<'a> {
    pub sensitivity: Sensitivity<'a>,
    pub is_postponed: bool,
    pub declarations: &'a [ItemId],
    pub statements: Block<'a>,
}

#[derive(Clone, Copy)]
pub enum Sensitivity<'a> {
    /// The process has `wait` statements.
    Waits,
    List(&'a [Expr<'a>]),
    /// Every signal that it reads.
    All,
}

#[derive(Clone, Copy, Default)]
pub struct Maps<'a> {
    pub generics: &'a [Association<'a>],
    pub ports: &'a [Association<'a>],
}

#[derive(Clone, Copy)]
pub struct Association<'a> {
    pub object: ItemId,
    /// The object, or a part of it.
    pub formal: Expr<'a>,
    /// The formal in a conversion.
    pub outward: Option<Expr<'a>>,
    /// `None` is `open`.
    pub actual: Option<Expr<'a>>,
}

#[derive(Clone, Copy)]
pub enum Bound<'a> {
    /// With the name of its architecture, if that is given.
    Entity(ItemId, Option<&'a str>),
    Configuration(ItemId),
    Open,
}

/// What is left out goes by name.
#[derive(Clone, Copy, Default)]
pub struct Binding<'a> {
    pub unit: Option<Bound<'a>>,
    pub maps: Maps<'a>,
}

/// The configuration of an architecture, a block or a `generate`.
#[derive(Clone, Copy)]
pub struct BlockConfiguration<'a> {
    pub name: &'a str,
    pub architecture: &'a Architecture<'a>,
    /// The rounds of a `generate` that it is about.
    pub index: Option<Choice<'a>>,
    pub blocks: &'a [BlockConfiguration<'a>],
    pub instances: &'a [InstanceConfiguration<'a>],
}

#[derive(Clone, Copy)]
pub struct InstanceConfiguration<'a> {
    pub label: &'a str,
    pub binding: Binding<'a>,
    pub inner: Option<&'a BlockConfiguration<'a>>,
}
