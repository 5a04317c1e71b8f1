//! Keeping symbolic values finite: large ones get names, and loops of unknown length become IR
//! functions.

use std::rc::Rc;

use devsc_diagnostics::Span;
use devsc_ir::{
    BinaryOperator, Block, EquationOperator, Expr, ExprKind, Function, LocalId, Passing, StateId,
    Statement, StatementKind, Type, Variable,
};

use super::Elaborator;
use super::algorithm::{as_cell, assigned_in};
use super::reference::Wanted;
use super::transport::LARGEST_INLINE;
use crate::problems::{ELEMENTS, EQUATION, Outcome};
use crate::term::scalar::{self, Dependence};
use devsc_modelica_syntax::ast::{Clause, ClauseKind, ExpressionKind, LoopIndex};

/// Only a value that is not a Real can grow so large, since it gets no name.
const LARGEST_VALUE: usize = 1_000;

/// The body of a loop that is being turned into a function.
pub struct OpenLoop {
    pub statements: Block,
    /// Its temporaries are numbered from here, after those of the loops around it.
    first: usize,
    temporaries: Vec<Type>,
}

type Test<'t, E> = &'t mut dyn FnMut(&mut E) -> Outcome<Expr>;
type Round<'t, E> = &'t mut dyn FnMut(&mut E) -> Outcome<()>;
/// The statements of a loop, and the cell of its counter if it has one.
type Changes<'a> = (&'a [Clause<'a>], Option<StateId>);

impl OpenLoop {
    /// A temporary that is given this value here.
    fn hold(&mut self, value: Expr) -> Expr {
        let id = LocalId::new(self.first + self.temporaries.len());
        self.temporaries.push(value.ty.clone());
        let temporary = Expr::local(id, value.ty.clone());
        self.statements
            .push(Statement::assign(temporary.clone(), value));
        temporary
    }

    fn position_of(&self, item: &Expr) -> Option<usize> {
        match item.kind {
            ExprKind::Variable(Variable::Local(id)) => id.index().checked_sub(self.first),
            _ => None,
        }
    }

    /// Makes the statements the body of `function`. Gives the arguments for what they read outside.
    fn close(mut self, function: &mut Function) -> Vec<Expr> {
        let mut statements = std::mem::take(&mut self.statements);
        let mut captured: Vec<Expr> = Vec::new();
        let is_outside = |item: &Expr| match item.kind {
            ExprKind::Equation(operator, _) => operator != EquationOperator::NoEvent,
            ExprKind::Variable(_) => self.position_of(item).is_none(),
            _ => false,
        };
        let mut rewrite = |replacement: &mut dyn FnMut(&Expr) -> Option<Expr>| {
            for statement in &mut statements {
                statement.rewrite(&mut |inner| {
                    for item in inner.expressions_mut() {
                        *item = scalar::substitute(item, &mut |part| replacement(part));
                    }
                });
            }
        };
        let unplaced = |item: &Expr| item.clone().at(Span::NONE);
        rewrite(&mut |item| {
            if is_outside(item) && !captured.contains(&unplaced(item)) {
                captured.push(unplaced(item));
            }
            is_outside(item).then(|| item.clone())
        });
        let mut add = |item: &Expr| function.add_parameter("outer", item.ty.clone(), Passing::In);
        let parameters: Vec<Expr> = captured.iter().map(&mut add).collect();
        let declare = |ty: &Type| function.body.declare("held", ty.clone());
        let locals: Vec<Expr> = self.temporaries.iter().map(declare).collect();
        rewrite(&mut |item| match self.position_of(item) {
            Some(position) => Some(locals[position].clone()),
            None if is_outside(item) => {
                let position = captured.iter().position(|found| *found == unplaced(item))?;
                Some(parameters[position].clone())
            }
            None => None,
        });
        for statement in &mut statements {
            statement.rewrite_expressions(&mut |item| {
                if let ExprKind::Equation(EquationOperator::NoEvent, operands) = &mut item.kind {
                    *item = operands.remove(0);
                }
            });
        }
        function.body.statements = statements;
        captured
    }
}

impl<'a> Elaborator<'a, '_> {
    /// The value itself if it is small, and otherwise something that stands for it.
    pub(super) fn name_if_large(&mut self, value: Expr) -> Outcome<Expr> {
        let size = scalar::node_count(&value);
        if size <= LARGEST_INLINE || scalar::dependence(&value) == Dependence::Nothing {
            return Ok(value);
        }
        // It is now worked out wherever the function is, so it must not fault in a branch not taken.
        let under = |guard: Expr, value: Expr| {
            let zero = Expr::zero(value.ty.clone());
            scalar::choose(guard, value, zero)
        };
        let guard = self.guard();
        if let Some(open) = self.open_loops.last_mut() {
            return Ok(open.hold(under(guard, value)));
        }
        if scalar::dependence(&value) < Dependence::Variables {
            let guards = self.frame.guards.iter().cloned();
            let known = guards.filter(|guard| scalar::dependence(guard) < Dependence::Variables);
            let guard = known.fold(Expr::bool(true), scalar::and);
            return Ok(self.abbreviate(self.frame.unit, under(guard, value)));
        }
        // A quantity that is not a Real may change only at events, which a function does not cause.
        let is_quiet =
            |item: &Expr| matches!(item.kind, ExprKind::Equation(EquationOperator::NoEvent, _));
        if value.ty == Type::Real || (value.ty != Type::Text && !value.contains(&is_quiet)) {
            let id = self.unit().quantity_for(under(guard, value));
            return Ok(self.unit().class.read(id));
        }
        if size <= LARGEST_VALUE {
            return Ok(value);
        }
        if value.ty == Type::Text {
            return Err(self.tree.reporter.exceed(ELEMENTS, value.span));
        }
        let ty = value.ty.clone();
        let number = self.name_if_large(as_number(value))?;
        Ok(from_number(number, ty))
    }

    /// The start, step and end of an Integer range that depends on variables.
    pub(super) fn varying_range(&mut self, index: &LoopIndex<'a>) -> Outcome<Option<[Expr; 3]>> {
        let Some(ExpressionKind::Range { start, step, stop }) = index.range.map(|range| range.kind)
        else {
            return Ok(None);
        };
        let mut bounds = [1, 1, 1].map(Expr::int);
        for (bound, written) in bounds.iter_mut().zip([Some(start), step, Some(stop)]) {
            if let Some(written) = written {
                let term = self.expression(written)?;
                *bound = self.check(term.scalar(written.span))?.clone();
            }
        }
        let varies = bounds
            .iter()
            .any(|bound| scalar::dependence(bound) == Dependence::Variables);
        Ok((varies && bounds.iter().all(|bound| bound.ty == Type::Int)).then_some(bounds))
    }

    pub(super) fn count_through(
        &mut self,
        name: &'a str,
        [start, step, stop]: [Expr; 3],
        round: Round<Self>,
        body: &'a [Clause<'a>],
        span: Span,
    ) -> Outcome<()> {
        let counter = self.add_cell(start);
        let cell = self.cells.last_idx();
        self.frame.indices.push((name, counter.clone().into()));
        let test = &mut |this: &mut Self| {
            let to_go = scalar::fold(stop.clone() - this.present_value(&counter));
            let to_go = scalar::fold(to_go * step.clone());
            Ok(scalar::binary(
                to_go,
                BinaryOperator::GreaterOrEqual,
                Expr::int(0),
            ))
        };
        let round = &mut |this: &mut Self| {
            round(this)?;
            this.cells[cell] = Rc::new(scalar::fold(this.present_value(&counter) + step.clone()));
            Ok(())
        };
        let outcome = self.repeat(test, round, (body, as_cell(&counter)), span);
        self.frame.indices.pop();
        self.release(cell);
        outcome
    }

    /// Runs a loop for as long as its condition is known, and makes a function of the rest.
    pub(super) fn repeat(
        &mut self,
        test: Test<Self>,
        round: Round<Self>,
        changes: Changes<'a>,
        span: Span,
    ) -> Outcome<()> {
        loop {
            self.tree.reporter.spend(1, span)?;
            let goes_on = match scalar::as_truth(&self.has_left()) {
                Some(true) => return Ok(()),
                Some(false) => scalar::as_truth(&test(self)?),
                None => None,
            };
            match goes_on {
                Some(true) => round(self)?,
                Some(false) => return Ok(()),
                None => return self.outline(test, round, changes, span),
            }
        }
    }

    fn changed_cells(&mut self, (body, counter): Changes<'a>) -> Outcome<Vec<StateId>> {
        let may_leave = scalar::as_truth(&self.has_left()).is_none() || body.iter().any(leaves);
        let flags = self.flags().filter(|_| may_leave);
        let mut cells: Vec<StateId> = flags.chain(counter).collect();
        for (reference, _) in assigned_in(body) {
            let variables = self.target(reference, Wanted::WholeArrays)?;
            cells.extend(
                variables
                    .scalars()
                    .into_iter()
                    .filter_map(|item| self.cell_of(item)),
            );
        }
        cells.sort();
        cells.dedup();
        Ok(cells)
    }

    /// The function takes the number of a cell, and gives its value after the loop as a Real.
    fn outline(
        &mut self,
        test: Test<Self>,
        round: Round<Self>,
        changes: Changes<'a>,
        span: Span,
    ) -> Outcome<()> {
        let cells = self.changed_cells(changes)?;
        if cells.is_empty() {
            let message = "this loop changes nothing, so it would never end";
            return Err(self.error(EQUATION, span, message));
        }
        if cells.iter().any(|&cell| self.cells[cell].ty == Type::Text) {
            return Err(self.unsupported(span, "building a string in a loop of unknown length"));
        }
        let around = self.open_loops.last();
        let mut open = OpenLoop {
            statements: Vec::new(),
            first: around.map_or(0, |around| around.first + around.temporaries.len()),
            temporaries: Vec::new(),
        };
        let carried: Vec<Expr> = cells
            .iter()
            .map(|&cell| open.hold(Expr::clone(&self.cells[cell])))
            .collect();
        for (&cell, temporary) in cells.iter().zip(&carried) {
            self.cells[cell] = Rc::new(temporary.clone());
        }
        let mut statements = std::mem::take(&mut open.statements);
        let cell_count = self.cells.len();
        self.open_loops.push(open);
        let guards = std::mem::take(&mut self.frame.guards);
        let outcome = self.open_round(test, round, &cells, &carried);
        self.frame.guards = guards;
        let Some(mut open) = self.open_loops.pop() else {
            return outcome;
        };
        outcome?;
        if self.cells.len() != cell_count {
            return Err(self.unsupported(span, "an array that grows in a loop of unknown length"));
        }
        let mut function = Function::new("loop", Some(Type::Real), span);
        function.add_parameter("wanted", Type::Int, Passing::In);
        statements.push(Statement::repeat_while(
            Expr::bool(true),
            std::mem::take(&mut open.statements),
        ));
        statements.extend(
            carried
                .iter()
                .map(|temporary| Statement::give(as_number(temporary.clone()))),
        );
        open.statements = statements;
        let captured = open.close(&mut function);
        answer_by_number(&mut function, cells.len());
        let function = self.module.add_function(function);
        for (number, (&cell, temporary)) in cells.iter().zip(carried).enumerate() {
            let arguments = [Expr::int(number as i64)]
                .into_iter()
                .chain(captured.iter().cloned());
            let call = Expr::call(function, arguments.collect(), Type::Real).at(span);
            self.cells[cell] = Rc::new(from_number(call, temporary.ty));
        }
        Ok(())
    }

    /// Writes one round: leave unless the loop goes on, run the body, then store what it changed.
    fn open_round(
        &mut self,
        test: Test<Self>,
        round: Round<Self>,
        cells: &[StateId],
        carried: &[Expr],
    ) -> Outcome<()> {
        let stop_if = |this: &mut Self, condition: Expr| {
            let leave = vec![Statement::new(StatementKind::Break(0))];
            if let Some(open) = this.open_loops.last_mut() {
                open.statements
                    .push(Statement::branch(condition, leave, Vec::new()));
            }
        };
        stop_if(self, self.has_left());
        for flag in self.flags() {
            self.cells[flag] = Rc::new(Expr::bool(false));
        }
        let goes_on = test(self)?;
        stop_if(self, scalar::not(goes_on));
        round(self)?;
        if let Some(open) = self.open_loops.last_mut() {
            let results: Vec<Expr> = cells
                .iter()
                .map(|&cell| open.hold(Expr::clone(&self.cells[cell])))
                .collect();
            let stores = carried.iter().cloned().zip(results);
            open.statements
                .extend(stores.map(|(place, value)| Statement::assign(place, value)));
        }
        Ok(())
    }
}

/// Whether a statement holds a `break` or a `return`.
fn leaves(clause: &Clause) -> bool {
    let mut pending = vec![clause];
    while let Some(clause) = pending.pop() {
        match clause.kind {
            ClauseKind::Break | ClauseKind::Return => return true,
            ClauseKind::If(branches, otherwise) => {
                pending.extend(branches.iter().flat_map(|branch| branch.body));
                pending.extend(otherwise);
            }
            ClauseKind::For(_, body) => pending.extend(body),
            ClauseKind::While(branch) => pending.extend(branch.body),
            _ => {}
        }
    }
    false
}

/// The body ends with `count` returns. Each but the last now happens only if it is the one wanted.
fn answer_by_number(function: &mut Function, count: usize) {
    let wanted = function.body.local(LocalId::new(0));
    let statements = &mut function.body.statements;
    let first = statements.len() - count;
    for (number, answer) in statements[first..][..count - 1].iter_mut().enumerate() {
        let is_wanted = wanted.clone().equal(Expr::int(number as i64));
        *answer = Statement::branch(is_wanted, vec![answer.clone()], Vec::new());
    }
}

fn as_number(value: Expr) -> Expr {
    match value.ty {
        Type::Enum(_) => value.cast(Type::Int).cast(Type::Real),
        _ => value.cast(Type::Real),
    }
}

fn from_number(number: Expr, ty: Type) -> Expr {
    match ty {
        Type::Real => number,
        Type::Bool => scalar::without_events(Expr::real(0.5).less(number)),
        _ => scalar::without_events(number.cast(Type::Int)).cast(ty),
    }
}
