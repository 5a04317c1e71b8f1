//! Walking expressions and statements.

use std::slice;

use crate::{Block, Expr, ExprKind, ListEdit, Statement, StatementKind};

/// Writes each traversal once, for shared and for mutable references.
macro_rules! traversals {
    ($operands:ident, $expressions:ident, $blocks:ident, $one:path, $iter:ident $(, $mutable:tt)?) => {
        impl Expr {
            /// The operands, in the order of their evaluation.
            pub fn $operands(&$($mutable)? self) -> &$($mutable)? [Expr] {
                match &$($mutable)? self.kind {
                    ExprKind::Constant(_)
                    | ExprKind::Variable(_)
                    | ExprKind::Now
                    | ExprKind::Elapsed
                    | ExprKind::Member(..) => &$($mutable)? [],
                    ExprKind::Unary(_, operand)
                    | ExprKind::Field(operand, _)
                    | ExprKind::Cast(operand) => $one(operand),
                    ExprKind::Binary(_, operands) | ExprKind::Index(operands) => {
                        &$($mutable)? operands[..]
                    }
                    ExprKind::If(operands) => &$($mutable)? operands[..],
                    ExprKind::Builtin(_, operands)
                    | ExprKind::Call(_, operands)
                    | ExprKind::Cell(_, operands)
                    | ExprKind::Equation(_, operands)
                    | ExprKind::Composite(operands) => operands,
                }
            }
        }

        impl Statement {
            /// The statement's own expressions, without those of its blocks.
            pub fn $expressions(&$($mutable)? self) -> Vec<&$($mutable)? Expr> {
                match &$($mutable)? self.kind {
                    StatementKind::Assign { place, value } => vec![value, place],
                    StatementKind::Edit { place, edit } => match edit {
                        ListEdit::Push(only)
                        | ListEdit::Remove { index: only }
                        | ListEdit::Resize { length: only } => vec![only, place],
                        ListEdit::Insert { index, value } => vec![index, value, place],
                        ListEdit::Overwrite { start, values } => vec![start, values, place],
                    },
                    StatementKind::If { condition: only, .. }
                    | StatementKind::While { condition: only, .. }
                    | StatementKind::Match { value: only, .. }
                    | StatementKind::Send { value: only, .. }
                    | StatementKind::Report { message: only, .. }
                    | StatementKind::Return(Some(only))
                    | StatementKind::Fail(only) => vec![only],
                    StatementKind::For { start, end, .. } => vec![start, end],
                    StatementKind::Call { arguments, result, .. } => {
                        arguments.$iter().chain(result).collect()
                    }
                    StatementKind::Break(_)
                    | StatementKind::Continue(_)
                    | StatementKind::Return(None)
                    | StatementKind::Receive(_)
                    | StatementKind::Suspend
                    | StatementKind::Stop => Vec::new(),
                }
            }

            /// The blocks directly inside the statement.
            pub fn $blocks(&$($mutable)? self) -> Vec<&$($mutable)? Block> {
                match &$($mutable)? self.kind {
                    StatementKind::If { then, otherwise, .. } => vec![then, otherwise],
                    StatementKind::Match { cases, otherwise, .. } => {
                        let bodies = cases.$iter().map(|case| &$($mutable)? case.body);
                        bodies.chain([otherwise]).collect()
                    }
                    StatementKind::While { body, .. } | StatementKind::For { body, .. } => vec![body],
                    StatementKind::Receive(arms) => {
                        arms.$iter().map(|arm| &$($mutable)? arm.body).collect()
                    }
                    _ => Vec::new(),
                }
            }
        }
    };
}

traversals!(operands, expressions, blocks, slice::from_ref, iter);
traversals!(
    operands_mut,
    expressions_mut,
    blocks_mut,
    slice::from_mut,
    iter_mut,
    mut
);

impl Expr {
    /// Visits this expression, then everything inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        for operand in self.operands() {
            operand.walk(visit);
        }
    }

    /// Visits everything inside this expression, then the expression, which may be replaced.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        for operand in self.operands_mut() {
            operand.rewrite(visit);
        }
        visit(self);
    }

    /// Whether the test holds for this expression or for any inside it.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.operands().iter().any(|operand| operand.contains(test))
    }
}

impl Statement {
    /// Visits this statement, then every statement inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        visit(self);
        for statement in self.blocks().into_iter().flatten() {
            statement.walk(visit);
        }
    }

    /// Visits every statement inside this one, then this one, which may be replaced.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Statement)) {
        for statement in self.blocks_mut().into_iter().flatten() {
            statement.rewrite(visit);
        }
        visit(self);
    }

    /// Whether the test holds for this statement or for any inside it.
    pub fn contains(&self, test: &impl Fn(&Statement) -> bool) -> bool {
        test(self)
            || self
                .blocks()
                .into_iter()
                .flatten()
                .any(|inner| inner.contains(test))
    }

    /// Applies [`Expr::walk`] to every expression in this statement and in its blocks.
    pub fn walk_expressions<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.walk(&mut |statement| {
            for expression in statement.expressions() {
                expression.walk(visit);
            }
        });
    }

    /// Applies [`Expr::rewrite`] to every expression in this statement and in its blocks.
    pub fn rewrite_expressions(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        self.rewrite(&mut |statement| {
            for expression in statement.expressions_mut() {
                expression.rewrite(visit);
            }
        });
    }
}
