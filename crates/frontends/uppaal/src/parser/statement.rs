//! The statements of functions.

use devsc_timed::Fallible;

use super::Parser;
use crate::ast::{Expr, ExprKind, Statement};
use crate::unsupported;

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Fallible<Statement> {
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.eat("}") {
            statements.push(*self.statement()?);
        }
        Ok(Statement::Block(statements))
    }

    fn statement(&mut self) -> Fallible<Box<Statement>> {
        self.nested(Self::bare_statement).map(Box::new)
    }

    fn bare_statement(&mut self) -> Fallible<Statement> {
        let start = self.span();
        if self.peek(0) == "{" {
            self.block()
        } else if self.eat("if") {
            let (condition, then) = (self.condition()?, self.statement()?);
            let otherwise = match self.eat("else") {
                true => self.statement()?,
                false => Box::new(Statement::Block(Vec::new())),
            };
            Ok(Statement::If(condition, then, otherwise))
        } else if self.eat("while") {
            Ok(Statement::Loop {
                condition: self.condition()?,
                body: self.statement()?,
                tests_first: true,
            })
        } else if self.eat("do") {
            let body = self.statement()?;
            self.expect("while")?;
            let condition = self.condition()?;
            self.expect(";")?;
            Ok(Statement::Loop {
                condition,
                body,
                tests_first: false,
            })
        } else if self.eat("for") {
            self.for_loop()
        } else if self.eat("return") {
            let value = (self.peek(0) != ";")
                .then(|| self.expression())
                .transpose()?;
            self.expect(";")?;
            Ok(Statement::Return(value, start))
        } else if let word @ ("break" | "continue" | "switch" | "assert") = self.peek(0) {
            Err(unsupported(start, &format!("`{word}` statements")))
        } else if self.is_at_declaration() {
            self.declaration().map(Statement::Declare)
        } else {
            self.list_until(";", Self::expression)
                .map(Statement::Evaluate)
        }
    }

    fn condition(&mut self) -> Fallible<Expr> {
        self.expect("(")?;
        let condition = self.expression()?;
        self.expect(")")?;
        Ok(condition)
    }

    fn for_loop(&mut self) -> Fallible<Statement> {
        self.expect("(")?;
        if self.peek(1) == ":" {
            let binder = self.binder()?;
            self.expect(")")?;
            return Ok(Statement::Each(binder, self.statement()?));
        }
        let first = Statement::Evaluate(self.list_until(";", Self::expression)?);
        let condition = match self.peek(0) {
            ";" => Expr {
                kind: ExprKind::Number(1),
                span: self.span(),
            },
            _ => self.expression()?,
        };
        self.expect(";")?;
        let advance = Statement::Evaluate(self.list_until(")", Self::expression)?);
        let repeated = Statement::Loop {
            condition,
            body: Box::new(Statement::Block(vec![*self.statement()?, advance])),
            tests_first: true,
        };
        Ok(Statement::Block(vec![first, repeated]))
    }
}
