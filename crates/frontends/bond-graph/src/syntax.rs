//! The tokens and the syntax tree of `.bg`.

use devsc_diagnostics::{Diagnostic, FileId, NESTING, SYNTAX, Span};
use devsc_ir::{BinaryOperator, Name, UnaryOperator};
use logos::Logos;

#[derive(Clone, Debug, PartialEq, Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
pub enum Token<'text> {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    Word(&'text str),
    /// With a unit of time, it is that many seconds.
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?[a-zµ]*")]
    Number,
    #[regex(r"[-+*/^()\[\],;.=]|->|[<>]=?")]
    Symbol(&'text str),
}

pub fn tokens(
    text: &str,
    builder: Builder,
) -> impl Iterator<Item = Result<(usize, Token<'_>, usize), Diagnostic>> {
    Token::lexer(text)
        .spanned()
        .map(move |(token, range)| match token {
            Ok(token) => Ok((range.start, token, range.end)),
            Err(()) => {
                let end = text.ceil_char_boundary(range.start + 1);
                let message = format!("unexpected `{}`", &text[range.start..end]);
                Err(Diagnostic::error(
                    SYNTAX,
                    builder.span(range.start, end),
                    message,
                ))
            }
        })
}

pub enum Item {
    Parameter(Setting),
    Input(Word, Option<Expr>),
    Output(Setting),
    Until(Word),
    Junctions(Word, Vec<Word>),
    Element(Element),
    /// A bond goes from each vertex of a group to each of the next.
    Bonds(Vec<Vec<Word>>),
}

pub struct Element {
    pub kind: Word,
    /// Its name and its value.
    pub own: Setting,
    pub attributes: Vec<Setting>,
}

pub struct Setting {
    pub name: Word,
    pub value: Expr,
}

#[derive(Clone)]
pub struct Word {
    pub text: Name,
    pub span: Span,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    depth: u64,
}

pub enum ExprKind {
    Number(Word),
    Name(Word),
    Member(Word, Word),
    Call(Word, Vec<Expr>),
    List(Vec<Expr>),
    Unary(UnaryOperator, Vec<Expr>),
    Binary(BinaryOperator, Vec<Expr>),
    Power(Vec<Expr>),
    If(Vec<Expr>),
}

impl ExprKind {
    pub fn operands(&self) -> &[Expr] {
        match self {
            ExprKind::Number(_) | ExprKind::Name(_) | ExprKind::Member(..) => &[],
            ExprKind::Call(_, operands)
            | ExprKind::List(operands)
            | ExprKind::Unary(_, operands)
            | ExprKind::Binary(_, operands)
            | ExprKind::Power(operands)
            | ExprKind::If(operands) => operands,
        }
    }
}

/// Makes nodes for the grammar's actions, and refuses a tree too deep to walk.
#[derive(Clone, Copy)]
pub struct Builder {
    pub file: FileId,
    pub most_depth: u64,
}

impl Builder {
    pub fn span(self, start: usize, end: usize) -> Span {
        Span::new(self.file, start..end)
    }

    pub fn expression(self, kind: ExprKind, span: Span) -> Result<Expr, Diagnostic> {
        let depth = 1 + kind
            .operands()
            .iter()
            .map(|operand| operand.depth)
            .max()
            .unwrap_or(0);
        if depth > self.most_depth {
            return Err(NESTING.exceeded(self.most_depth, span));
        }
        Ok(Expr { kind, span, depth })
    }
}
