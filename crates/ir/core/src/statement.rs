//! Statements. Control flow is structured, so that writers and the checker can read it.

use std::ops::RangeInclusive;

use crate::{Expr, FunctionId, InputId, LocalId, OutputId, ProcedureId, Span};

pub type Block = Vec<Statement>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

/// A statement that changes a place evaluates its other operands first and the place last.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum StatementKind {
    Assign {
        place: Expr,
        value: Expr,
    },
    Edit {
        place: Expr,
        edit: ListEdit,
    },
    If {
        condition: Expr,
        then: Block,
        otherwise: Block,
    },
    /// Runs the case that holds a discrete value. No two cases overlap.
    Match {
        value: Expr,
        cases: Vec<Case>,
        otherwise: Block,
    },
    While {
        condition: Expr,
        body: Block,
    },
    /// Counts up from `start`, stopping before `end`. Assigning to `counter` does not steer it.
    For {
        counter: LocalId,
        start: Expr,
        end: Expr,
        body: Block,
    },
    /// Leaves a `while` or a `for`; 0 is the innermost.
    Break(u32),
    /// Starts the next round of a `while` or a `for`; 0 is the innermost.
    Continue(u32),
    Return(Option<Expr>),
    /// The argument for an `inout` parameter is a place, and no two of them share a variable.
    Call {
        callee: Callee,
        arguments: Vec<Expr>,
        result: Option<Expr>,
    },
    /// Only in an output function.
    Send {
        port: OutputId,
        value: Expr,
    },
    /// Runs an arm for each message of the input bag, in the order of the senders.
    Receive(Vec<ReceiveArm>),
    /// Only in a process: returns, and makes the next call go on from here.
    Suspend,
    /// Tells the user a `text`.
    Report {
        level: ReportLevel,
        message: Expr,
    },
    /// Ends the run with a fault.
    Fail(Expr),
    /// Ends the run, without a fault, once the present step is over.
    Stop,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ListEdit {
    Push(Expr),
    Insert {
        index: Expr,
        value: Expr,
    },
    Remove {
        index: Expr,
    },
    /// Drops elements from the end, or adds zeros to it.
    Resize {
        length: Expr,
    },
    /// Overwrites elements from `start` on with those of an array or a list. Arrays allow it too.
    Overwrite {
        start: Expr,
        values: Expr,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    /// Integers, or the positions of variants or truth values.
    pub values: Vec<RangeInclusive<i64>>,
    pub body: Block,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ReceiveArm {
    pub port: InputId,
    /// Takes the value of the message.
    pub value: LocalId,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Function(FunctionId),
    Procedure(ProcedureId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ReportLevel {
    /// A line on standard output.
    Print,
    /// A located warning.
    Warning,
    /// An assertion that does not hold. The run goes on, and ends with exit status 3.
    Violation,
}

impl Statement {
    pub fn new(kind: StatementKind) -> Statement {
        let span = Span::NONE;
        Statement { kind, span }
    }

    pub fn at(mut self, span: Span) -> Statement {
        self.span = span;
        self
    }

    pub fn assign(place: Expr, value: Expr) -> Statement {
        let span = place.span;
        Statement::new(StatementKind::Assign { place, value }).at(span)
    }

    pub fn edit(place: Expr, edit: ListEdit) -> Statement {
        let span = place.span;
        Statement::new(StatementKind::Edit { place, edit }).at(span)
    }

    pub fn branch(condition: Expr, then: Block, otherwise: Block) -> Statement {
        let span = condition.span;
        Statement::new(StatementKind::If {
            condition,
            then,
            otherwise,
        })
        .at(span)
    }

    pub fn repeat_while(condition: Expr, body: Block) -> Statement {
        let span = condition.span;
        Statement::new(StatementKind::While { condition, body }).at(span)
    }

    pub fn count(counter: LocalId, start: Expr, end: Expr, body: Block) -> Statement {
        Statement::new(StatementKind::For {
            counter,
            start,
            end,
            body,
        })
    }

    pub fn send(port: OutputId, value: Expr) -> Statement {
        let span = value.span;
        Statement::new(StatementKind::Send { port, value }).at(span)
    }

    pub fn call(callee: Callee, arguments: Vec<Expr>) -> Statement {
        Statement::new(StatementKind::Call {
            callee,
            arguments,
            result: None,
        })
    }

    pub fn give(result: Expr) -> Statement {
        let span = result.span;
        Statement::new(StatementKind::Return(Some(result))).at(span)
    }
}
