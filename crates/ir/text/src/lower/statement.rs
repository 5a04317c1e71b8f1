//! Lowering statements. One that is faulty is reported and left out, and the rest go on.

use devsc_diagnostics::NESTING;
use devsc_ir::{BinaryOperator, Block, Body, Case, Expr, Statement, StatementKind, Type};

use super::Lowering;
use super::scope::Frame;
use crate::ast::{self, StatementKind as Syntax, Word};

impl Lowering<'_, '_> {
    /// Adds statements to a body whose locals so far are its parameters.
    pub(super) fn body(
        &mut self,
        body: Body,
        result: Option<Type>,
        source: &[ast::Statement],
    ) -> Body {
        self.open_frame(body, result);
        let statements = self.block(source);
        self.close_frame(statements)
    }

    pub(super) fn open_frame(&mut self, body: Body, result: Option<Type>) {
        let parameters = body
            .locals
            .iter_enumerated()
            .map(|(id, local)| (local.name.clone(), id));
        let blocks = vec![parameters.collect()];
        self.scope.frame = Frame {
            body,
            result,
            blocks,
            ..Frame::default()
        };
    }

    pub(super) fn close_frame(&mut self, statements: Block) -> Body {
        Body {
            statements,
            ..std::mem::take(&mut self.scope.frame).body
        }
    }

    fn block(&mut self, source: &[ast::Statement]) -> Block {
        let lower = |statement: &ast::Statement| {
            Some(Statement::new(self.statement(statement)?).at(statement.span))
        };
        source.iter().filter_map(lower).collect()
    }

    /// A block whose locals end with it. `open` may declare some first.
    pub(super) fn inner<T>(
        &mut self,
        repeats: bool,
        source: &[ast::Statement],
        open: impl FnOnce(&mut Frame) -> T,
    ) -> (T, Block) {
        let repeated = self.scope.frame.repeats;
        self.scope.frame.repeats |= repeats;
        self.scope.frame.blocks.push(Default::default());
        let opened = open(&mut self.scope.frame);
        let block = self.block(source);
        self.scope.frame.blocks.pop();
        self.scope.frame.repeats = repeated;
        (opened, block)
    }

    pub(super) fn branch(&mut self, source: &[ast::Statement]) -> Block {
        self.inner(false, source, |_| ()).1
    }

    /// `None` also for a declaration that needs no code.
    fn statement(&mut self, source: &ast::Statement) -> Option<StatementKind> {
        Some(match &source.kind {
            Syntax::Let(variable) => self.declaration(variable)?,
            Syntax::Assign {
                place,
                operator,
                value,
            } => {
                let place = self.expression(place, None)?;
                self.assignment(place, *operator, value)?
            }
            Syntax::Call { name, arguments } => self.call_statement(name, arguments)?,
            Syntax::Send { port, index, value } => self.send(port, index.as_ref(), value)?,
            Syntax::Return(_) if self.scope.frame.entering.is_some() => {
                return self.invalid(
                    source.span,
                    "a transition of a model with phases cannot return early",
                );
            }
            Syntax::Break(levels) => {
                StatementKind::Break(levels.as_ref().map_or(Some(0), |it| self.count(it))?)
            }
            Syntax::Continue(levels) => {
                StatementKind::Continue(levels.as_ref().map_or(Some(0), |it| self.count(it))?)
            }
            Syntax::Return(None) => StatementKind::Return(None),
            Syntax::Return(Some(value)) => StatementKind::Return(Some(
                self.expression(value, self.scope.frame.result.clone().as_ref())?,
            )),
            Syntax::Suspend => StatementKind::Suspend,
            Syntax::If {
                branches,
                otherwise,
            } => {
                self.context
                    .within(NESTING, branches.len() as u64, source.span)?;
                self.conditional(branches, otherwise)?
            }
            Syntax::Match {
                value,
                cases,
                otherwise,
            } => {
                let value = self.expression(value, None)?;
                let cases = cases
                    .iter()
                    .filter_map(|(patterns, body)| self.case(&value.ty, patterns, body))
                    .collect();
                StatementKind::Match {
                    value,
                    cases,
                    otherwise: self.branch(otherwise),
                }
            }
            Syntax::While { condition, body } => StatementKind::While {
                condition: self.expression(condition, None)?,
                body: self.inner(true, body, |_| ()).1,
            },
            Syntax::For {
                counter,
                start,
                end,
                body,
            } => {
                let (start, end) = (self.expression(start, None)?, self.expression(end, None)?);
                let (counter, body) =
                    self.inner(true, body, |frame| frame.bind(&counter.text, Type::Int));
                StatementKind::For {
                    counter,
                    start,
                    end,
                    body,
                }
            }
            Syntax::Receive(written) => {
                let mut arms = Vec::new();
                for arm in written {
                    self.add_arms(arm, &mut arms);
                }
                StatementKind::Receive(arms)
            }
        })
    }

    fn declaration(&mut self, variable: &ast::Variable) -> Option<StatementKind> {
        let name = &variable.name;
        if let Some((callee, arguments, result)) = variable
            .value
            .as_ref()
            .and_then(|it| self.changing_call(it))
        {
            let arguments = self.arguments(callee, arguments)?;
            let ty = variable
                .ty
                .as_ref()
                .map_or(Some(result), |ty| self.ty(ty))?;
            return Some(StatementKind::Call {
                callee,
                arguments,
                result: Some(self.new_local(name, ty)),
            });
        }
        let (ty, value) = self.variable(variable)?;
        let place = self.new_local(name, ty.clone());
        let value = value.or_else(|| self.scope.frame.repeats.then(|| Expr::zero(ty)))?;
        Some(StatementKind::Assign { place, value })
    }

    fn new_local(&mut self, name: &Word, ty: Type) -> Expr {
        Expr::local(self.scope.frame.declare(&name.text, ty.clone()), ty).at(name.span)
    }

    fn assignment(
        &mut self,
        place: Expr,
        operator: Option<BinaryOperator>,
        value: &ast::Expr,
    ) -> Option<StatementKind> {
        if let (None, Some((callee, arguments, _))) = (operator, self.changing_call(value)) {
            return Some(StatementKind::Call {
                callee,
                arguments: self.arguments(callee, arguments)?,
                result: Some(place),
            });
        }
        let value = self.expression(value, Some(&place.ty))?;
        let value = match operator {
            Some(operator) => place.clone().binary(operator, value),
            None => value,
        };
        Some(StatementKind::Assign { place, value })
    }

    fn conditional(
        &mut self,
        branches: &[(ast::Expr, ast::Block)],
        otherwise: &[ast::Statement],
    ) -> Option<StatementKind> {
        let lower = |(condition, body): &(ast::Expr, ast::Block)| {
            (self.expression(condition, None), self.branch(body))
        };
        let branches: Vec<(Option<Expr>, Block)> = branches.iter().map(lower).collect();
        let mut rest = self.branch(otherwise);
        for (condition, then) in branches.into_iter().rev() {
            rest = vec![Statement::branch(condition?, then, rest)];
        }
        Some(rest.pop()?.kind)
    }

    fn case(
        &mut self,
        ty: &Type,
        patterns: &[ast::Pattern],
        body: &[ast::Statement],
    ) -> Option<Case> {
        let mut values = Vec::new();
        for pattern in patterns {
            let first = self.constant(&pattern.first, ty)?;
            let last = pattern
                .last
                .as_ref()
                .map_or(Some(first.clone()), |last| self.constant(last, ty))?;
            // The verifier refuses the `match` if its type has no positions.
            values.push(first.as_int()?..=last.as_int()?);
        }
        Some(Case {
            values,
            body: self.branch(body),
        })
    }
}
