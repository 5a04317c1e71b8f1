//! The syntax tree of `.devs`, before names and types are resolved.

use devsc_diagnostics::{Diagnostic, FileId, NESTING, Span};
use devsc_ir::{BinaryOperator, Name, Passing, UnaryOperator};
use lalrpop_util::ParseError;

use crate::cells_ast::CellMember;
use crate::network_ast::NetworkMember;

pub enum Item {
    Enum {
        name: Word,
        variants: Vec<Word>,
    },
    Record {
        name: Word,
        fields: Vec<(Word, Type)>,
    },
    Constant(Variable),
    Function(Function),
    Atomic(Model<AtomicMember>),
    Coupled(Model<CoupledMember>),
    Cells(Model<CellMember>),
    Network(Model<NetworkMember>),
    Import(Import),
}

impl Item {
    /// The name and, for a template, the parameters, if this is a model.
    pub fn heading(&self) -> Option<(&Word, Option<&[TemplateParameter]>)> {
        match self {
            Item::Atomic(Model { name, template, .. })
            | Item::Coupled(Model { name, template, .. })
            | Item::Cells(Model { name, template, .. })
            | Item::Network(Model { name, template, .. }) => Some((name, template.as_deref())),
            _ => None,
        }
    }

    pub fn template(&self) -> Option<&[TemplateParameter]> {
        self.heading()?.1
    }
}

pub enum Import {
    Library(Word),
    /// It holds a path.
    Declarations(Word),
    Model {
        name: Word,
        paths: Vec<Word>,
        settings: Vec<Argument>,
    },
}

/// One without a type stands for a type.
pub struct TemplateParameter {
    pub name: Word,
    pub ty: Option<Type>,
}

/// `name in start..end`, unrolled when the model is elaborated.
pub struct Counting {
    pub name: Word,
    pub start: Expr,
    pub end: Expr,
}

#[derive(Clone)]
pub struct Word {
    pub text: Name,
    pub span: Span,
}

pub enum Type {
    Named(Word),
    List(Box<Type>),
    Array(Box<Type>, Box<Expr>),
}

pub struct Variable {
    pub name: Word,
    pub ty: Option<Type>,
    pub value: Option<Expr>,
}

pub struct Function {
    pub name: Word,
    pub parameters: Vec<(Passing, Word, Type)>,
    pub result: Option<Type>,
    pub body: Block,
}

/// `Own` is what only this kind of model can declare.
pub struct Model<Own> {
    pub name: Word,
    pub template: Option<Vec<TemplateParameter>>,
    pub members: Vec<Member<Own>>,
}

pub enum Member<Own> {
    Common(CommonMember),
    Own(Own),
}

impl<Own> Model<Own> {
    pub fn common(&self) -> impl Iterator<Item = &CommonMember> {
        self.members.iter().filter_map(|member| match member {
            Member::Common(common) => Some(common),
            Member::Own(_) => None,
        })
    }

    pub fn own(&self) -> impl Iterator<Item = &Own> {
        self.members.iter().filter_map(|member| match member {
            Member::Common(_) => None,
            Member::Own(own) => Some(own),
        })
    }
}

pub enum CommonMember {
    Parameter(Variable),
    Port(Box<Port>),
    Watch(Word, Expr),
    Until(Expr),
}

pub struct Port {
    pub direction: Direction,
    pub name: Word,
    pub counting: Option<Counting>,
    pub ty: Type,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    Input,
    Output,
}

impl Direction {
    pub fn opposite(self) -> Direction {
        match self {
            Direction::Input => Direction::Output,
            Direction::Output => Direction::Input,
        }
    }
}

pub struct Phase {
    pub name: Word,
    pub duration: Option<Expr>,
    pub next: Option<Expr>,
    pub bodies: Vec<(BodyRole, Span, Block)>,
}

pub enum AtomicMember {
    Phase(Phase),
    State(Variable),
    InitialElapsed(Expr),
    Advance(Expr),
    Body(BodyRole, Span, Block),
    Procedure {
        function: Function,
        is_process: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BodyRole {
    Initial,
    Output,
    Internal,
    External,
    Confluent,
}

pub enum CoupledMember {
    Component(Component),
    Coupling {
        from: End,
        to: End,
        translation: Option<Translation>,
        span: Span,
    },
    Select(Vec<Element>),
    Fused(Word),
    For(Counting, Vec<CoupledMember>),
    If(Expr, Vec<CoupledMember>, Vec<CoupledMember>),
}

impl CoupledMember {
    /// Whether it is a component, or holds one.
    pub fn declares(&self) -> bool {
        match self {
            CoupledMember::Component(_) => true,
            CoupledMember::For(_, body) => body.iter().any(CoupledMember::declares),
            CoupledMember::If(_, then, otherwise) => {
                then.iter().chain(otherwise).any(CoupledMember::declares)
            }
            _ => false,
        }
    }
}

pub struct Component {
    pub name: Word,
    /// One for each axis, if it is an array.
    pub countings: Vec<Counting>,
    pub model: Word,
    pub template_arguments: Vec<Expr>,
    pub arguments: Vec<Argument>,
}

pub enum Translation {
    Function(Word),
    Expression(Box<Expr>),
}

/// One end of a coupling.
pub struct End {
    pub component: Option<Element>,
    pub port: Element,
}

/// A component or a port, perhaps of an array.
pub struct Element {
    pub name: Word,
    pub indices: Vec<Expr>,
}

pub struct PortPath {
    pub component: Option<Word>,
    pub port: Word,
}

pub type Block = Vec<Statement>;

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub enum StatementKind {
    Let(Variable),
    Assign {
        place: Expr,
        operator: Option<BinaryOperator>,
        value: Expr,
    },
    Call {
        name: Word,
        arguments: Vec<Argument>,
    },
    Send {
        port: Word,
        index: Option<Expr>,
        value: Expr,
    },
    Break(Option<Expr>),
    Continue(Option<Expr>),
    Return(Option<Expr>),
    Suspend,
    If {
        branches: Vec<(Expr, Block)>,
        otherwise: Block,
    },
    Match {
        value: Expr,
        cases: Vec<(Vec<Pattern>, Block)>,
        otherwise: Block,
    },
    While {
        condition: Expr,
        body: Block,
    },
    For {
        counter: Word,
        start: Expr,
        end: Expr,
        body: Block,
    },
    Receive(Vec<Arm>),
}

pub struct Pattern {
    pub first: Expr,
    pub last: Option<Expr>,
}

pub struct Arm {
    pub port: Word,
    pub index: Option<Word>,
    pub value: Option<Word>,
    pub body: Block,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    depth: u64,
}

pub enum ExprKind {
    Number(Name),
    Text(Name),
    Bool(bool),
    Now,
    Elapsed,
    Name(Word),
    Variant(Word, Word),
    Call(Word, Vec<Argument>),
    Parentheses(Box<Expr>),
    Unary(UnaryOperator, Box<Expr>),
    Binary(BinaryOperator, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    Index(Box<[Expr; 2]>),
    Field(Box<Expr>, Word),
    Cast(Box<Expr>, Type),
    Sequence(Vec<Expr>),
    /// `[value; count]`.
    Copies(Box<[Expr; 2]>),
    /// `[for counting { element }]`.
    Comprehension(Box<(Counting, Expr)>),
}

pub struct Argument {
    pub name: Option<Word>,
    pub value: Expr,
}

/// Makes nodes for the grammar's actions, and refuses a tree too deep to walk.
#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub origin: Origin<'a>,
    pub most_depth: u64,
}

/// Where the text that is being parsed comes from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    File(FileId),
    Generated(&'a crate::Generated),
}

type Built<Token> = Result<Expr, ParseError<usize, Token, Diagnostic>>;

impl Builder<'_> {
    pub fn span(self, start: usize, end: usize) -> Span {
        match self.origin {
            Origin::File(file) => Span::new(file, start..end),
            Origin::Generated(text) => text.origin(start, end),
        }
    }

    pub fn expression<Token>(self, kind: ExprKind, span: Span) -> Built<Token> {
        let deepest = |operands: &[Expr]| operands.iter().map(|operand| operand.depth).max();
        let below = match &kind {
            ExprKind::Parentheses(operand)
            | ExprKind::Unary(_, operand)
            | ExprKind::Field(operand, _)
            | ExprKind::Cast(operand, _) => Some(operand.depth),
            ExprKind::Binary(_, pair) | ExprKind::Index(pair) | ExprKind::Copies(pair) => {
                deepest(&**pair)
            }
            ExprKind::If(operands) => deepest(&**operands),
            ExprKind::Comprehension(parts) => Some(parts.1.depth),
            ExprKind::Sequence(elements) => deepest(elements),
            ExprKind::Call(_, arguments) => {
                arguments.iter().map(|argument| argument.value.depth).max()
            }
            _ => None,
        };
        let depth = below.unwrap_or(0) + 1;
        if depth > self.most_depth {
            return Err(NESTING.exceeded(self.most_depth, span).into());
        }
        Ok(Expr { kind, span, depth })
    }

    pub fn binary<Token>(self, left: Expr, operator: BinaryOperator, right: Expr) -> Built<Token> {
        let span = left.span.to(right.span);
        self.expression(ExprKind::Binary(operator, Box::new([left, right])), span)
    }
}
