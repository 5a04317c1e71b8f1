//! The syntax tree. It lives in an arena, so every node is `Copy`.
//!
//! What only names can tell apart has one shape here: `f(x)` is an [`ExprKind::Apply`], be it a call,
//! an element, a slice, a conversion or a constrained subtype.

use devsc_diagnostics::Span;

/// An identifier in lower case, or a character literal or an operator symbol with its quotes.
#[derive(Clone, Copy, Debug)]
pub struct Ident<'a> {
    pub text: &'a str,
    pub span: Span,
}

pub type Expr<'a> = &'a Expression<'a>;

#[derive(Clone, Copy, Debug)]
pub struct Expression<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Name(&'a str),
    Integer(i64),
    Real(f64),
    /// Also a bit string, expanded.
    String(&'a str),
    Physical(Expr<'a>, Ident<'a>),
    Null,
    Open,
    Others,
    Select(Expr<'a>, Ident<'a>),
    All(Expr<'a>),
    Apply(Expr<'a>, &'a [Association<'a>]),
    Attribute(Expr<'a>, Ident<'a>),
    /// A name, the types of its parameters and the type of its result.
    Signature(Expr<'a>, &'a [Expr<'a>], Option<Expr<'a>>),
    Qualified(Expr<'a>, Expr<'a>),
    Aggregate(&'a [Association<'a>]),
    Parenthesized(Expr<'a>),
    /// The symbol has no quotes.
    Operator(Ident<'a>, &'a [Expr<'a>]),
    New(Expr<'a>),
    Range(Expr<'a>, Direction, Expr<'a>),
    /// `mark range r`, or without `r`, `mark range <>`.
    Constrained(Expr<'a>, Option<Expr<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    To,
    Downto,
}

/// An element of an aggregate or of an argument list. It is positional if it has no choices.
#[derive(Clone, Copy, Debug)]
pub struct Association<'a> {
    pub choices: &'a [Expr<'a>],
    pub value: Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Subtype<'a> {
    pub resolution: Option<Resolution<'a>>,
    /// A type mark with its constraint.
    pub mark: Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum Resolution<'a> {
    Whole(Expr<'a>),
    Elements(Expr<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Constant,
    Signal,
    Variable,
    File,
    Quantity,
    Terminal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    In,
    Out,
    InOut,
    Buffer,
    Linkage,
}

/// What a guarded signal does once all its drivers are off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guarding {
    Register,
    Bus,
}

/// The declaration of objects, or of generics, ports or parameters.
#[derive(Clone, Copy, Debug)]
pub struct Object<'a> {
    pub class: Option<Class>,
    pub names: &'a [Ident<'a>],
    pub mode: Option<Mode>,
    pub subtype: Subtype<'a>,
    pub guarding: Option<Guarding>,
    pub value: Option<Expr<'a>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Interface<'a> {
    pub generics: &'a [Object<'a>],
    pub ports: &'a [Object<'a>],
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Maps<'a> {
    pub generics: &'a [Association<'a>],
    pub ports: &'a [Association<'a>],
}

#[derive(Clone, Copy, Debug)]
pub enum Definition<'a> {
    Incomplete,
    Enumeration(&'a [Ident<'a>]),
    Range(Expr<'a>),
    /// A range, the primary unit and the others.
    Physical(Expr<'a>, Ident<'a>, &'a [(Ident<'a>, Expr<'a>)]),
    Array(&'a [Expr<'a>], Subtype<'a>),
    Record(&'a [(&'a [Ident<'a>], Subtype<'a>)]),
    Access(Subtype<'a>),
    File(Expr<'a>),
    Protected(&'a [Declaration<'a>]),
    ProtectedBody(&'a [Declaration<'a>]),
    /// The across type, the through type and the reference terminal.
    Nature(Expr<'a>, Expr<'a>, Ident<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Subprogram<'a> {
    pub name: Ident<'a>,
    pub is_impure: bool,
    pub parameters: &'a [Object<'a>],
    pub result: Option<Expr<'a>>,
    pub body: Option<Body<'a>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Body<'a> {
    pub declarations: &'a [Declaration<'a>],
    pub statements: &'a [Statement<'a>],
}

/// Whom a specification is about.
#[derive(Clone, Copy, Debug)]
pub enum Selection<'a> {
    Named(&'a [Expr<'a>]),
    Others,
    All,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct BranchAspect<'a> {
    pub names: &'a [Ident<'a>],
    pub value: Option<Expr<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    pub kind: &'a DeclarationKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum DeclarationKind<'a> {
    Object(Object<'a>),
    Shared(Object<'a>),
    /// `object.value` is the name of the file.
    File {
        object: Object<'a>,
        open_kind: Option<Expr<'a>>,
    },
    Branch {
        across: BranchAspect<'a>,
        through: BranchAspect<'a>,
        plus: Expr<'a>,
        minus: Option<Expr<'a>>,
    },
    /// A spectral or noise source, with the expressions that describe it.
    Source(Object<'a>, &'a [Expr<'a>]),
    Type(Ident<'a>, Definition<'a>),
    Nature(Ident<'a>, Definition<'a>),
    Subtype(Ident<'a>, Subtype<'a>),
    Subnature(Ident<'a>, Subtype<'a>),
    Alias(Ident<'a>, Option<Subtype<'a>>, Expr<'a>),
    Attribute(Ident<'a>, Expr<'a>),
    AttributeValue {
        attribute: Ident<'a>,
        targets: Selection<'a>,
        class: &'a str,
        value: Expr<'a>,
    },
    Component(Ident<'a>, Interface<'a>),
    Subprogram(Subprogram<'a>),
    Library(&'a [Ident<'a>]),
    Use(&'a [Expr<'a>]),
    Context(&'a [Expr<'a>]),
    Configuration(ComponentConfiguration<'a>),
    Disconnect {
        signals: Selection<'a>,
        mark: Expr<'a>,
        after: Expr<'a>,
    },
    StepLimit {
        quantities: Selection<'a>,
        mark: Expr<'a>,
        limit: Expr<'a>,
    },
    GroupTemplate(Ident<'a>),
    /// The template applied to the members.
    Group(Ident<'a>, Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum Instantiated<'a> {
    Component(Expr<'a>),
    /// The architecture, if it is named, is applied to the entity.
    Entity(Expr<'a>),
    Configuration(Expr<'a>),
    Open,
}

#[derive(Clone, Copy, Debug)]
pub struct Binding<'a> {
    pub unit: Option<Instantiated<'a>>,
    pub maps: Maps<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct ComponentConfiguration<'a> {
    pub instances: Selection<'a>,
    pub component: Expr<'a>,
    pub binding: Option<Binding<'a>>,
    pub inner: Option<&'a BlockConfiguration<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct BlockConfiguration<'a> {
    pub block: Expr<'a>,
    pub uses: &'a [Declaration<'a>],
    pub items: &'a [ConfigurationItem<'a>],
}

#[derive(Clone, Copy, Debug)]
pub enum ConfigurationItem<'a> {
    Block(&'a BlockConfiguration<'a>),
    Component(&'a ComponentConfiguration<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct WaveformElement<'a> {
    pub value: Expr<'a>,
    pub after: Option<Expr<'a>>,
}

/// It is empty if it is `unaffected`.
pub type Waveform<'a> = &'a [WaveformElement<'a>];

#[derive(Clone, Copy, Debug)]
pub enum Delay<'a> {
    Inertial,
    Reject(Expr<'a>),
    Transport,
}

#[derive(Clone, Copy, Debug)]
pub enum Assigned<'a> {
    Variable,
    Signal { is_guarded: bool, delay: Delay<'a> },
}

/// The right side of an assignment.
#[derive(Clone, Copy, Debug)]
pub enum Alternatives<'a> {
    Conditional(&'a [(Waveform<'a>, Option<Expr<'a>>)]),
    Selected(Expr<'a>, &'a [(Waveform<'a>, &'a [Expr<'a>])]),
}

/// The keyword that tells the three kinds of `if` and `case` apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Sequential,
    Generate,
    Use,
}

#[derive(Clone, Copy, Debug)]
pub enum Sensitivity<'a> {
    None,
    All,
    List(&'a [Expr<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub enum Iteration<'a> {
    Forever,
    While(Expr<'a>),
    For(Ident<'a>, Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct BreakElement<'a> {
    pub selector: Option<Expr<'a>>,
    pub quantity: Expr<'a>,
    pub value: Expr<'a>,
}

/// A sequential, concurrent or simultaneous statement. The analyser checks that it is in its place.
#[derive(Clone, Copy, Debug)]
pub struct Statement<'a> {
    pub label: Option<Ident<'a>>,
    pub is_postponed: bool,
    pub kind: &'a StatementKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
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
    Assign(Expr<'a>, Assigned<'a>, Alternatives<'a>),
    /// A procedure call, or an instance of a component without maps.
    Call(Expr<'a>),
    If(Flavor, &'a [(Option<Expr<'a>>, Body<'a>)]),
    Case(Flavor, Expr<'a>, &'a [(&'a [Expr<'a>], Body<'a>)]),
    Loop(Iteration<'a>, &'a [Statement<'a>]),
    Jump {
        is_exit: bool,
        label: Option<Ident<'a>>,
        condition: Option<Expr<'a>>,
    },
    Return(Option<Expr<'a>>),
    Break {
        elements: &'a [BreakElement<'a>],
        on: &'a [Expr<'a>],
        condition: Option<Expr<'a>>,
    },
    Process(Sensitivity<'a>, Body<'a>),
    Block {
        guard: Option<Expr<'a>>,
        interface: Interface<'a>,
        maps: Maps<'a>,
        body: Body<'a>,
    },
    Instance(Instantiated<'a>, Maps<'a>),
    ForGenerate(Ident<'a>, Expr<'a>, Body<'a>),
    Equation(Expr<'a>, Expr<'a>),
    Procedural(Body<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Unit<'a> {
    pub context: &'a [Declaration<'a>],
    pub name: Ident<'a>,
    pub kind: &'a UnitKind<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum UnitKind<'a> {
    Entity(Interface<'a>, Body<'a>),
    Architecture(Ident<'a>, Body<'a>),
    Package(&'a [Declaration<'a>]),
    PackageBody(&'a [Declaration<'a>]),
    Configuration(Ident<'a>, &'a [Declaration<'a>], &'a BlockConfiguration<'a>),
    Context(&'a [Declaration<'a>]),
}
