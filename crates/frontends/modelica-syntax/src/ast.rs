//! The syntax tree. It lives in an arena, so nodes are shared by reference and never dropped.

use devsc_diagnostics::Span;

#[derive(Clone, Copy, Debug)]
pub struct Identifier<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// A dotted name without subscripts, such as `Modelica.Units.SI`.
#[derive(Clone, Copy, Debug)]
pub struct Path<'a> {
    /// It starts with a dot.
    pub global: bool,
    pub parts: &'a [Identifier<'a>],
    pub span: Span,
}

impl std::fmt::Display for Path<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts: Vec<&str> = self.parts.iter().map(|part| part.text).collect();
        out.write_str(&parts.join("."))
    }
}

/// What the grammar's one entry point gives; its first token chooses.
pub enum Parsed<'a> {
    File(File<'a>),
    Annotation(&'a [Argument<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct File<'a> {
    pub within: &'a [Identifier<'a>],
    pub classes: &'a [&'a Class<'a>],
}

/// The bracketed text of an annotation. Most are drawings, so they are parsed only on demand.
#[derive(Clone, Copy, Debug)]
pub struct Annotation<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Restriction {
    Class,
    Model,
    Block,
    Record,
    #[strum(to_string = "operator record")]
    OperatorRecord,
    Connector,
    #[strum(to_string = "expandable connector")]
    ExpandableConnector,
    Type,
    Package,
    Function,
    Operator,
}

#[derive(Debug)]
pub struct Class<'a> {
    pub name: Identifier<'a>,
    pub restriction: Restriction,
    pub encapsulated: bool,
    pub partial: bool,
    pub body: ClassBody<'a>,
}

#[derive(Debug)]
pub enum ClassBody<'a> {
    Long(Composition<'a>),
    /// `model extends A(...)`, which extends the inherited class of its own name.
    Extending(&'a [Argument<'a>], Composition<'a>),
    /// `type A = B[n](...)`.
    Short {
        direction: Direction,
        base: Path<'a>,
        dimensions: &'a [Subscript<'a>],
        arguments: &'a [Argument<'a>],
    },
    Enumeration(&'a [Identifier<'a>]),
    /// `function g = der(f, x)`.
    Derivative,
}

impl<'a> Class<'a> {
    pub fn composition(&self) -> Option<&Composition<'a>> {
        match &self.body {
            ClassBody::Long(composition) | ClassBody::Extending(_, composition) => {
                Some(composition)
            }
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Composition<'a> {
    pub elements: &'a [Element<'a>],
    pub sections: &'a [Section<'a>],
    pub external: Option<External<'a>>,
    pub annotations: &'a [Annotation<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Section<'a> {
    pub initial: bool,
    pub is_algorithm: bool,
    pub clauses: &'a [Clause<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct External<'a> {
    /// The name of the function that is called, where it is given.
    pub function: Option<&'a str>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    pub prefixes: ElementPrefixes,
    pub kind: ElementKind<'a>,
    /// The modifiers after `constrainedby`.
    pub constraints: &'a [Argument<'a>],
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ElementPrefixes {
    pub protected: bool,
    pub redeclare: bool,
    pub is_final: bool,
    pub inner: bool,
    pub outer: bool,
    pub replaceable: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum ElementKind<'a> {
    Import(Import<'a>),
    Extends(&'a Extends<'a>),
    Class(&'a Class<'a>),
    Component(&'a Component<'a>),
}

impl<'a> Element<'a> {
    pub fn name(&self) -> Option<Identifier<'a>> {
        match self.kind {
            ElementKind::Class(class) => Some(class.name),
            ElementKind::Component(component) => Some(component.name),
            ElementKind::Import(_) | ElementKind::Extends(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Import<'a> {
    pub path: Path<'a>,
    /// The name that it introduces; `None` for `import A.*`.
    pub alias: Option<Identifier<'a>>,
}

#[derive(Debug)]
pub struct Extends<'a> {
    pub base: Path<'a>,
    pub arguments: &'a [Argument<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Component<'a> {
    pub name: Identifier<'a>,
    pub prefixes: TypePrefixes,
    pub class: Path<'a>,
    /// Those after the name, then those after the class.
    pub dimensions: &'a [Subscript<'a>],
    pub modification: Modification<'a>,
    pub condition: Option<&'a Expression<'a>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct TypePrefixes {
    pub connection: Connection,
    pub variability: Variability,
    pub direction: Direction,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Connection {
    #[default]
    Potential,
    Flow,
    Stream,
}

/// From the least to the most variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variability {
    Constant,
    Parameter,
    Discrete,
    #[default]
    Continuous,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Direction {
    #[default]
    None,
    Input,
    Output,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Modification<'a> {
    pub arguments: &'a [Argument<'a>],
    pub value: Option<&'a Expression<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Argument<'a> {
    pub each: bool,
    pub is_final: bool,
    pub name: Identifier<'a>,
    pub kind: ArgumentKind<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum ArgumentKind<'a> {
    /// `a.b = 1` is stored as `a(b = 1)`.
    Modify(Modification<'a>),
    Redeclare(&'a Element<'a>),
    /// `break name` or `break connect(...)`, in an `extends`.
    Break,
}

/// An equation or a statement. They share their control structures.
#[derive(Clone, Copy, Debug)]
pub struct Clause<'a> {
    pub kind: ClauseKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ClauseKind<'a> {
    Equal(&'a Expression<'a>, &'a Expression<'a>),
    Assign(&'a Expression<'a>, &'a Expression<'a>),
    Connect(Reference<'a>, Reference<'a>),
    Call(&'a Call<'a>),
    If(&'a [Branch<'a>], &'a [Clause<'a>]),
    When(&'a [Branch<'a>]),
    For(&'a [LoopIndex<'a>], &'a [Clause<'a>]),
    While(Branch<'a>),
    Break,
    Return,
}

#[derive(Clone, Copy, Debug)]
pub struct Branch<'a> {
    pub condition: &'a Expression<'a>,
    pub body: &'a [Clause<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct LoopIndex<'a> {
    pub name: Identifier<'a>,
    pub range: Option<&'a Expression<'a>>,
}

#[derive(Debug)]
pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExpressionKind<'a> {
    Integer(i64),
    Real(f64),
    Boolean(bool),
    /// With its quotes and escapes.
    String(&'a str),
    Reference(Reference<'a>),
    /// `end` in a subscript.
    End,
    Negate(&'a Expression<'a>),
    Not(&'a Expression<'a>),
    Binary(Operator, &'a Expression<'a>, &'a Expression<'a>),
    If(&'a Expression<'a>, &'a Expression<'a>, &'a Expression<'a>),
    Range {
        start: &'a Expression<'a>,
        step: Option<&'a Expression<'a>>,
        stop: &'a Expression<'a>,
    },
    Call(&'a Call<'a>),
    /// `{a, b}`.
    Array(&'a [&'a Expression<'a>]),
    /// `{a for i in r}`, or the same as the argument of a reduction.
    Comprehension(&'a Expression<'a>, &'a [LoopIndex<'a>]),
    /// `[a, b; c, d]`.
    Matrix(&'a [&'a [&'a Expression<'a>]]),
    /// `(a, , b)`.
    Tuple(&'a [Option<&'a Expression<'a>>]),
    /// `(a)[i]`.
    Subscripted(&'a Expression<'a>, &'a [Subscript<'a>]),
    /// `function f(a = 1)`, as an argument.
    PartialApplication,
    /// `x = break`, which takes an inherited value away.
    Break,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum Operator {
    #[strum(to_string = "+")]
    Add,
    #[strum(to_string = "-")]
    Subtract,
    #[strum(to_string = "*")]
    Multiply,
    #[strum(to_string = "/")]
    Divide,
    #[strum(to_string = "^")]
    Power,
    #[strum(to_string = ".+")]
    AddEach,
    #[strum(to_string = ".-")]
    SubtractEach,
    #[strum(to_string = ".*")]
    MultiplyEach,
    #[strum(to_string = "./")]
    DivideEach,
    #[strum(to_string = ".^")]
    PowerEach,
    #[strum(to_string = "<")]
    Less,
    #[strum(to_string = "<=")]
    LessOrEqual,
    #[strum(to_string = ">")]
    Greater,
    #[strum(to_string = ">=")]
    GreaterOrEqual,
    #[strum(to_string = "==")]
    Equal,
    #[strum(to_string = "<>")]
    NotEqual,
    #[strum(to_string = "and")]
    And,
    #[strum(to_string = "or")]
    Or,
}

/// A dotted name with subscripts, such as `R[k].p`.
#[derive(Clone, Copy, Debug)]
pub struct Reference<'a> {
    pub global: bool,
    pub parts: &'a [Part<'a>],
    pub span: Span,
}

impl<'a> Reference<'a> {
    /// The name, if that is all there is to it.
    pub fn as_plain(&self) -> Option<&'a str> {
        match self.parts {
            [only] if only.subscripts.is_empty() => Some(only.name.text),
            _ => None,
        }
    }
}

impl std::fmt::Display for Reference<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts: Vec<&str> = self.parts.iter().map(|part| part.name.text).collect();
        out.write_str(&parts.join("."))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Part<'a> {
    pub name: Identifier<'a>,
    pub subscripts: &'a [Subscript<'a>],
}

#[derive(Clone, Copy, Debug)]
pub enum Subscript<'a> {
    /// `:`.
    All,
    At(&'a Expression<'a>),
}

#[derive(Debug)]
pub struct Call<'a> {
    pub function: Reference<'a>,
    pub arguments: &'a [CallArgument<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct CallArgument<'a> {
    pub name: Option<Identifier<'a>>,
    pub value: &'a Expression<'a>,
}

impl<'a> Argument<'a> {
    pub fn modification(&self) -> Modification<'a> {
        match self.kind {
            ArgumentKind::Modify(modification) => modification,
            ArgumentKind::Redeclare(_) | ArgumentKind::Break => Modification::default(),
        }
    }

    /// The argument of this name between its brackets.
    pub fn named(&self, name: &str) -> Option<&'a Argument<'a>> {
        let mut arguments = self.modification().arguments.iter();
        arguments.find(|argument| argument.name.text == name)
    }
}

impl Expression<'_> {
    /// The characters of a string literal.
    pub fn as_text(&self) -> Option<String> {
        match self.kind {
            ExpressionKind::String(literal) => Some(crate::unescape(literal)),
            _ => None,
        }
    }
}
