//! Evaluating expressions.

use devsc_diagnostics::{Diagnostic, Span};
use smallvec::SmallVec;

use crate::zone::{CLOCK_CONSTANTS, Constraint, Constraints};
use crate::{
    Expr, Fallible, Formula, FunctionId, INVALID_EVALUATION, Network, Operator, Range, Statement,
    Storage,
};

/// Rounds of loops and calls in one evaluation. More are taken for an endless loop.
const MOST_ROUNDS: u32 = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    /// The span is the expression that must be constant.
    Constants(Span),
    Read,
    Write,
}

pub(crate) struct Machine<'a> {
    network: &'a Network,
    pub cells: Vec<i32>,
    /// The clocks that updates have set, and their values, in order.
    pub resets: Vec<(usize, i32)>,
    access: Access,
    rounds: u32,
    depth: u32,
}

pub(crate) fn invalid(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(INVALID_EVALUATION, span, message))
}

/// The value of an expression that must not depend on the state.
pub fn constant_value(network: &Network, expr: &Expr, span: Span) -> Fallible<i32> {
    match expr {
        Expr::Constant(value) => Ok(*value),
        _ => Machine::new(network).start(expr, Access::Constants(span)),
    }
}

impl<'a> Machine<'a> {
    pub fn new(network: &'a Network) -> Machine<'a> {
        Machine {
            network,
            cells: network.cells.iter().map(|cell| cell.initial).collect(),
            resets: Vec::new(),
            access: Access::Read,
            rounds: 0,
            depth: 0,
        }
    }

    pub fn read(&mut self, expr: &Expr) -> Fallible<i32> {
        self.start(expr, Access::Read)
    }

    pub fn update(&mut self, expr: &Expr) -> Fallible<()> {
        self.start(expr, Access::Write).map(drop)
    }

    /// Adds the clock bounds of a convex formula. False if the variables already falsify it.
    pub fn constraints(&mut self, formula: &Formula, found: &mut Constraints) -> Fallible<bool> {
        match formula {
            Formula::Data(value) => Ok(self.read(value)? != 0),
            Formula::Clock {
                clock,
                relation,
                bound,
                span,
            } => {
                let clock = self.read(clock)? as usize;
                let bound = within(self.read(bound)?, CLOCK_CONSTANTS, *span)?;
                found.push(Constraint::new(clock, *relation, bound));
                Ok(true)
            }
            Formula::All(parts) => {
                for part in parts {
                    if !self.constraints(part, found)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Formula::Any(parts) => {
                for part in parts.iter().filter(|part| !part.is_timed()) {
                    if self.constraints(part, found)? {
                        return Ok(true);
                    }
                }
                let timed = parts.iter().find(|part| part.is_timed());
                timed.map_or(Ok(false), |part| self.constraints(part, found))
            }
            Formula::Deadlock | Formula::NoDeadlock => unreachable!("a deadlock is not convex"),
        }
    }

    fn start(&mut self, expr: &Expr, access: Access) -> Fallible<i32> {
        self.access = access;
        self.rounds = 0;
        self.value(expr)
    }

    fn value(&mut self, expr: &Expr) -> Fallible<i32> {
        match expr {
            Expr::Constant(value) => Ok(*value),
            Expr::Read(cell) => {
                let cell = self.value(cell)?;
                self.load(cell as usize)
            }
            Expr::Within(value, range, span) => within(self.value(value)?, *range, *span),
            Expr::Binary(operator, left, right, span) => {
                apply(*operator, self.value(left)?, self.value(right)?, *span)
            }
            Expr::Choice(parts) => match self.value(&parts[0])? {
                0 => self.value(&parts[2]),
                _ => self.value(&parts[1]),
            },
            Expr::Assign {
                cell,
                operator,
                value,
                yields_old,
                span,
            } => {
                let cell = self.value(cell)? as usize;
                let given = self.value(value)?;
                let old = self.load(cell)?;
                let new = operator.map_or(Ok(given), |it| apply(it, old, given, *span))?;
                self.store(cell, new, *span)?;
                Ok(if *yields_old { old } else { new })
            }
            Expr::Copy {
                to,
                from,
                count,
                span,
            } => {
                let (to, from) = (self.value(to)?, self.value(from)?);
                for offset in 0..*count {
                    let value = self.load(from as usize + offset)?;
                    self.store(to as usize + offset, value, *span)?;
                }
                Ok(to)
            }
            Expr::Reset { clock, value, span } => {
                if self.access != Access::Write {
                    return Err(invalid(*span, "only an update may set a clock"));
                }
                let clock = self.value(clock)? as usize;
                let allowed = Range::new(0, CLOCK_CONSTANTS.high);
                let value = within(self.value(value)?, allowed, *span)?;
                self.resets.push((clock, value));
                Ok(value)
            }
            Expr::Call(function, arguments, span) => self.call(*function, arguments, *span),
        }
    }

    fn load(&self, index: usize) -> Fallible<i32> {
        if let Access::Constants(span) = self.access {
            let cell = &self.network.cells[index];
            if cell.storage == Storage::State || cell.storage == Storage::Scratch && self.depth == 0
            {
                let message = format!("this must be constant, but it reads `{}`", cell.name);
                return Err(invalid(span, message));
            }
        }
        Ok(self.cells[index])
    }

    fn store(&mut self, index: usize, value: i32, span: Span) -> Fallible<()> {
        let cell = &self.network.cells[index];
        let (name, range) = (&cell.name, cell.range);
        if cell.storage != Storage::Scratch && self.access != Access::Write {
            return Err(invalid(span, format!("only an update may change `{name}`")));
        }
        if !range.contains(value) {
            let message = format!("`{name}` is given {value}, which is outside {range}");
            return Err(invalid(span, message));
        }
        self.cells[index] = value;
        Ok(())
    }

    fn call(&mut self, function: FunctionId, arguments: &[Expr], span: Span) -> Fallible<i32> {
        self.count_round(span)?;
        let function = &self.network.functions[function];
        // An argument may call the same function, so none is stored before all are known.
        let values: Fallible<SmallVec<[i32; 8]>> =
            arguments.iter().map(|it| self.value(it)).collect();
        for (&cell, value) in function.parameters.iter().zip(values?) {
            self.store(cell, value, span)?;
        }
        self.depth += 1;
        let returned = self.run(&function.body);
        self.depth -= 1;
        match (returned?, function.result) {
            (_, None) => Ok(0),
            (Some(value), Some(range)) => within(value, range, span),
            (None, Some(_)) => Err(invalid(span, "the function ends without returning a value")),
        }
    }

    /// The returned value, if the statement returns.
    fn run(&mut self, statement: &Statement) -> Fallible<Option<i32>> {
        match statement {
            Statement::Evaluate(expr) => drop(self.value(expr)?),
            Statement::Clear(cells) => self.cells[cells.clone()].fill(0),
            Statement::Block(statements) => {
                for statement in statements {
                    if let Some(value) = self.run(statement)? {
                        return Ok(Some(value));
                    }
                }
            }
            Statement::If(condition, then, otherwise) => {
                let holds = self.value(condition)? != 0;
                return self.run(if holds { then } else { otherwise });
            }
            Statement::Loop {
                condition,
                body,
                tests_first,
                span,
            } => {
                let mut goes_on = !tests_first || self.value(condition)? != 0;
                while goes_on {
                    self.count_round(*span)?;
                    if let Some(value) = self.run(body)? {
                        return Ok(Some(value));
                    }
                    goes_on = self.value(condition)? != 0;
                }
            }
            Statement::Return(value) => return self.value(value).map(Some),
        }
        Ok(None)
    }

    fn count_round(&mut self, span: Span) -> Fallible<()> {
        self.rounds += 1;
        if self.rounds > MOST_ROUNDS {
            let message = format!("this has not ended after {MOST_ROUNDS} rounds");
            return Err(invalid(span, message));
        }
        Ok(())
    }
}

fn within(value: i32, range: Range, span: Span) -> Fallible<i32> {
    let outside = || invalid(span, format!("{value} is outside {range}"));
    range.contains(value).then_some(value).ok_or_else(outside)
}

fn apply(operator: Operator, left: i32, right: i32, span: Span) -> Fallible<i32> {
    operator.apply(left, right).ok_or_else(|| match right {
        0 => invalid(span, "division by zero"),
        _ => invalid(span, "the result does not fit 32 bits"),
    })
}
