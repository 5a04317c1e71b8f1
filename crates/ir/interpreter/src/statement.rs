//! Running statements.

use std::collections::VecDeque;
use std::sync::Arc;

use devsc_ir::{Expr, ListEdit, LocalId, ReceiveArm, Statement, StatementKind, Type, Value};

use crate::interpreter::Slot;
use crate::operations::{checked_index, checked_range};
use crate::{Environment, Fault, Interpreter, Outcome, Report};

/// How a statement ended.
pub(crate) enum Flow {
    Next,
    Break(u32),
    Continue(u32),
    Return(Option<Value>),
}

impl Flow {
    /// How a loop ends when its body ended like this; `None` if the loop goes on.
    fn after_loop_body(self) -> Option<Flow> {
        match self {
            Flow::Next | Flow::Continue(0) => None,
            Flow::Break(0) => Some(Flow::Next),
            Flow::Break(levels) => Some(Flow::Break(levels - 1)),
            Flow::Continue(levels) => Some(Flow::Continue(levels - 1)),
            leaving @ Flow::Return(_) => Some(leaving),
        }
    }
}

impl Interpreter<'_> {
    pub(crate) fn run_block(&mut self, block: &[Statement]) -> Outcome<Flow> {
        for statement in block {
            match self
                .run_statement(statement)
                .map_err(|fault| fault.at(statement.span))?
            {
                Flow::Next => {}
                leaving => return Ok(leaving),
            }
        }
        Ok(Flow::Next)
    }

    fn run_statement(&mut self, statement: &Statement) -> Outcome<Flow> {
        match &statement.kind {
            StatementKind::If {
                condition,
                then,
                otherwise,
            } => {
                let chosen = if self.truth(condition)? {
                    then
                } else {
                    otherwise
                };
                self.run_block(chosen)
            }
            StatementKind::Match {
                value,
                cases,
                otherwise,
            } => {
                let value = self.integer(value)?;
                let case = cases
                    .iter()
                    .find(|case| case.values.iter().any(|range| range.contains(&value)));
                self.run_block(case.map_or(otherwise, |case| &case.body))
            }
            StatementKind::While { condition, body } => self.run_while(condition, body),
            StatementKind::For {
                counter,
                start,
                end,
                body,
            } => self.run_for(*counter, start, end, body),
            StatementKind::Receive(arms) => self.receive(arms),
            StatementKind::Break(levels) => Ok(Flow::Break(*levels)),
            StatementKind::Continue(levels) => Ok(Flow::Continue(*levels)),
            StatementKind::Return(None) => Ok(Flow::Return(None)),
            StatementKind::Return(Some(value)) => Ok(Flow::Return(Some(self.evaluate(value)?))),
            _ => self.run_action(statement).map(|()| Flow::Next),
        }
    }

    /// Runs a statement that has no bearing on which one runs next.
    fn run_action(&mut self, statement: &Statement) -> Outcome<()> {
        match &statement.kind {
            StatementKind::Assign { place, value } => {
                let value = self.evaluate(value)?;
                self.assign(place, value)?;
            }
            StatementKind::Edit { place, edit } => self.edit(place, edit)?,
            StatementKind::Call {
                callee,
                arguments,
                result,
            } => {
                if let (Some(value), Some(place)) =
                    (self.call_from_code(*callee, arguments)?, result)
                {
                    self.assign(place, value)?;
                }
            }
            StatementKind::Send { port, value } => {
                let value = self.evaluate(value)?;
                self.sent.push((*port, value));
            }
            StatementKind::Report { level, message } => {
                let message = self.evaluate(message)?.show(&Type::Text);
                self.environment.reports.push(Report {
                    level: *level,
                    message,
                    span: statement.span,
                });
            }
            StatementKind::Fail(message) => {
                return Err(Fault::new(self.evaluate(message)?.show(&Type::Text)));
            }
            StatementKind::Stop => self.environment.stop_requested = true,
            _ => return Err(Fault::malformed()),
        }
        Ok(())
    }

    fn assign(&mut self, place: &Expr, value: Value) -> Outcome<()> {
        let (place, _) = self.locate(place)?;
        self.store(&place, value)
    }

    fn run_while(&mut self, condition: &Expr, body: &[Statement]) -> Outcome<Flow> {
        while self.truth(condition)? {
            self.environment.burn_fuel()?;
            if let Some(flow) = self.run_block(body)?.after_loop_body() {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn run_for(
        &mut self,
        counter: LocalId,
        start: &Expr,
        end: &Expr,
        body: &[Statement],
    ) -> Outcome<Flow> {
        for count in self.integer(start)?..self.integer(end)? {
            self.environment.burn_fuel()?;
            self.locals[counter.index()] = Slot::Value(Value::Int(count));
            if let Some(flow) = self.run_block(body)?.after_loop_body() {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn receive(&mut self, arms: &[ReceiveArm]) -> Outcome<Flow> {
        for (port, value) in self.bag {
            let Some(arm) = arms.iter().find(|arm| arm.port == *port) else {
                continue;
            };
            self.locals[arm.value.index()] = Slot::Value(value.clone());
            match self.run_block(&arm.body)? {
                Flow::Next => {}
                leaving => return Ok(leaving),
            }
        }
        Ok(Flow::Next)
    }

    fn edit(&mut self, list: &Expr, edit: &ListEdit) -> Outcome<()> {
        let edit = match edit {
            ListEdit::Push(value) => Edit::Insert(None, self.evaluate(value)?),
            ListEdit::Insert { index, value } => {
                Edit::Insert(Some(self.integer(index)?), self.evaluate(value)?)
            }
            ListEdit::Remove { index } => Edit::Remove(self.integer(index)?),
            ListEdit::Resize { length } => Edit::Resize(self.integer(length)?),
            ListEdit::Overwrite { start, values } => {
                Edit::Overwrite(self.integer(start)?, self.evaluate(values)?)
            }
        };
        let (place, Value::Composite(mut parts)) = self.locate(list)? else {
            return Err(Fault::malformed());
        };
        self.release(&place)?;
        let element = list.ty.element().ok_or_else(Fault::malformed)?;
        let outcome = edit.apply(Arc::make_mut(&mut parts), element, self.environment);
        self.store(&place, Value::Composite(parts))?;
        outcome
    }
}

/// A [`ListEdit`] whose operands have been evaluated.
enum Edit {
    Insert(Option<i64>, Value),
    Remove(i64),
    Resize(i64),
    Overwrite(i64, Value),
}

impl Edit {
    fn apply(
        self,
        list: &mut VecDeque<Value>,
        element: &Type,
        environment: &Environment,
    ) -> Outcome<()> {
        let length = list.len();
        match self {
            Edit::Insert(index, value) => {
                let index = index.unwrap_or(length as i64);
                if !(0..=length as i64).contains(&index) {
                    return Err(Fault::index_out_of_range(index, length));
                }
                environment.allow_length(length as i64 + 1, element)?;
                list.insert(index as usize, value);
            }
            Edit::Remove(index) => drop(list.remove(checked_index(index, length)?)),
            Edit::Resize(wanted) => {
                list.resize_with(environment.allow_length(wanted, element)?, || {
                    Value::zero(element)
                });
            }
            Edit::Overwrite(start, values) => {
                let values = values.parts().ok_or_else(Fault::malformed)?;
                let range = checked_range(start, values.len() as i64, length)?;
                for (old, new) in list.range_mut(range).zip(values) {
                    old.clone_from(new);
                }
            }
        }
        Ok(())
    }
}
