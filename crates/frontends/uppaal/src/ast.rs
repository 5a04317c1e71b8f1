//! A model as it is written.

use devsc_diagnostics::Span;
use devsc_timed::{Direction, LocationId, Operator, Pace};

pub struct Model {
    pub declarations: Vec<Declaration>,
    pub templates: Vec<Template>,
    pub system: System,
}

#[derive(Default)]
pub struct System {
    pub declarations: Vec<Declaration>,
    pub instances: Vec<Instance>,
    pub processes: Vec<Name>,
}

/// `name(parameters) = template(arguments);`
pub struct Instance {
    pub name: Name,
    pub parameters: Vec<Variable>,
    pub template: Name,
    pub arguments: Vec<Expr>,
}

pub struct Template {
    pub name: Name,
    pub parameters: Vec<Variable>,
    pub declarations: Vec<Declaration>,
    pub locations: Vec<Location>,
    pub initial: LocationId,
    pub edges: Vec<Edge>,
}

pub struct Location {
    /// Its id in brackets if it has no name.
    pub name: Name,
    pub pace: Pace,
    pub invariant: Option<Expr>,
}

pub struct Edge {
    pub source: LocationId,
    pub target: LocationId,
    pub selections: Vec<Binder>,
    pub guard: Option<Expr>,
    pub synchronisation: Option<(Expr, Direction)>,
    pub updates: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// `name : type`
#[derive(Clone)]
pub struct Binder {
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone)]
pub struct Type {
    pub is_constant: bool,
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum TypeKind {
    Void,
    Bool,
    Int(Option<Box<[Expr; 2]>>),
    Scalar(Box<Expr>),
    Clock,
    Channel { urgent: bool, broadcast: bool },
    Struct(Vec<Variable>),
    Named(Name),
}

/// Also a parameter, a field, or the name that a `typedef` gives.
#[derive(Clone)]
pub struct Variable {
    pub ty: Type,
    pub name: Name,
    pub is_reference: bool,
    pub dimensions: Vec<Dimension>,
    pub initialiser: Option<Initialiser>,
}

#[derive(Clone)]
pub enum Dimension {
    /// A length, or the name of a type.
    Size(Expr),
    Type(Type),
}

#[derive(Clone)]
pub enum Initialiser {
    Value(Expr),
    List(Vec<Initialiser>, Span),
}

pub enum Declaration {
    Variables(Vec<Variable>),
    Types(Vec<Variable>),
    Function(Box<Function>),
}

pub struct Function {
    pub result: Type,
    pub name: Name,
    pub parameters: Vec<Variable>,
    pub body: Statement,
}

pub enum Statement {
    Declare(Declaration),
    Evaluate(Vec<Expr>),
    Block(Vec<Statement>),
    If(Expr, Box<Statement>, Box<Statement>),
    Loop {
        condition: Expr,
        body: Box<Statement>,
        tests_first: bool,
    },
    Each(Binder, Box<Statement>),
    Return(Option<Expr>, Span),
}

#[derive(Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum ExprKind {
    Number(i32),
    Name(Name),
    Deadlock,
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Name),
    Call(Name, Vec<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Logic(Connective, Box<Expr>, Box<Expr>),
    Choice(Box<[Expr; 3]>),
    Assign {
        target: Box<Expr>,
        operator: Option<Operator>,
        value: Box<Expr>,
        yields_old: bool,
    },
    Quantified(Connective, Box<Binder>, Box<Expr>),
    Sum(Box<Binder>, Box<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

pub enum Query {
    Possibly(Expr),
    Invariantly(Expr),
    PotentiallyAlways(Expr),
    Eventually(Expr),
    LeadsTo(Expr, Expr),
}
