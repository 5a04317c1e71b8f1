//! What the grammar's actions build the tree with.

use bumpalo::Bump;
use devsc_diagnostics::{Diagnostic, FileId, SYNTAX, Span};
use lalrpop_util::ParseError;

use crate::UNSUPPORTED;
use crate::ast::{Association, Expr, ExprKind, Expression, Ident, Statement, StatementKind};
use crate::lexer::Token;

pub type Parsed<'a, T> = Result<T, ParseError<usize, Token<'a>, Diagnostic>>;

/// A statement, and the label that its `end` repeats.
pub type Unlabelled<'a> = (&'a StatementKind<'a>, Option<Ident<'a>>);

#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub arena: &'a Bump,
    pub file: FileId,
}

impl<'a> Builder<'a> {
    pub fn span(self, start: usize, end: usize) -> Span {
        Span::new(self.file, start..end.max(start))
    }

    pub fn keep<T: Copy>(self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    pub fn list<T: Copy>(self, nodes: Vec<T>) -> &'a [T] {
        self.arena.alloc_slice_copy(&nodes)
    }

    pub fn ident(self, start: usize, text: &'a str, end: usize) -> Ident<'a> {
        Ident {
            text,
            span: self.span(start, end),
        }
    }

    pub fn operator_symbol(self, start: usize, text: &str, end: usize) -> Ident<'a> {
        self.ident(
            start,
            self.arena
                .alloc_str(&format!("\"{}\"", text.to_lowercase())),
            end,
        )
    }

    pub fn expr(self, start: usize, kind: ExprKind<'a>, end: usize) -> Expr<'a> {
        self.keep(Expression {
            kind,
            span: self.span(start, end),
        })
    }

    pub fn unary(self, operator: Ident<'a>, operand: Expr<'a>) -> Expr<'a> {
        let kind = ExprKind::Operator(operator, self.keep([operand]));
        self.keep(Expression {
            kind,
            span: operator.span.to(operand.span),
        })
    }

    pub fn binary(self, left: Expr<'a>, operator: Ident<'a>, right: Expr<'a>) -> Expr<'a> {
        let kind = ExprKind::Operator(operator, self.keep([left, right]));
        self.keep(Expression {
            kind,
            span: left.span.to(right.span),
        })
    }

    /// Continues a chain of logical operators, which must all be one associative operator.
    pub fn chain(
        self,
        left: Expr<'a>,
        operator: Ident<'a>,
        right: Expr<'a>,
    ) -> Parsed<'a, Expr<'a>> {
        if let ExprKind::Operator(first, _) = left.kind
            && (first.text != operator.text || matches!(first.text, "nand" | "nor"))
        {
            let message = format!(
                "`{}` cannot follow `{}` without parentheses",
                operator.text, first.text
            );
            return self.fail(operator.span, message);
        }
        Ok(self.binary(left, operator, right))
    }

    pub fn parenthesized(
        self,
        start: usize,
        elements: &'a [Association<'a>],
        end: usize,
    ) -> Expr<'a> {
        let kind = match elements {
            [Association { choices: [], value }] => ExprKind::Parenthesized(value),
            _ => ExprKind::Aggregate(elements),
        };
        self.expr(start, kind, end)
    }

    pub fn statement(
        self,
        span: Span,
        label: Option<Ident<'a>>,
        is_postponed: bool,
        (kind, closing): Unlabelled<'a>,
    ) -> Parsed<'a, Statement<'a>> {
        match (label, closing) {
            (Some(label), _) => self.closes(label, closing)?,
            (None, Some(closing)) => {
                return self.fail(closing.span, "this statement has no label to repeat");
            }
            (None, None) => {}
        }
        Ok(Statement {
            label,
            is_postponed,
            kind,
            span,
        })
    }

    /// Checks the name after an `end`.
    pub fn closes(self, name: Ident<'a>, closing: Option<Ident<'a>>) -> Parsed<'a, ()> {
        match closing {
            Some(closing) if closing.text != name.text => self.fail(
                closing.span,
                format!("this ends `{}`, not `{}`", name.text, closing.text),
            ),
            _ => Ok(()),
        }
    }

    pub fn fail<T>(self, span: Span, message: impl Into<String>) -> Parsed<'a, T> {
        Err(Diagnostic::error(SYNTAX, span, message).into())
    }

    pub fn unsupported<T>(self, span: Span, what: &str) -> Parsed<'a, T> {
        Err(Diagnostic::error(UNSUPPORTED, span, format!("{what} are not supported")).into())
    }
}
