//! Reads values between events, and leaves no trace.

use devsc_engine::{Fault, Outcome};
use devsc_interpreter::Interpreter;
use devsc_ir::{Expr, ExprKind, Module, Time, Type, Value, Variable};
use devsc_sorted::VariableId;

use super::Run;
use crate::program::Slot;

/// The variables as the interpreter reads them, each with the epoch of its value.
#[derive(Default)]
pub struct Scratch {
    values: Vec<Value>,
    epochs: Vec<u64>,
}

pub fn typed(value: f64, ty: &Type) -> Value {
    match ty {
        Type::Bool => Value::Bool(value != 0.0),
        Type::Int => Value::Int(value as i64),
        Type::Enum(enumeration) => {
            Value::Enum((value as u32).min(enumeration.variants.len() as u32 - 1))
        }
        Type::Time => Value::Time(Time::from_seconds(value).unwrap_or_default()),
        _ => Value::Real(value),
    }
}

impl Run {
    /// The value of an expression over the variables, at a time up to the next.
    pub fn read(&mut self, module: &Module, expression: &Expr, now: Time) -> Outcome<Value> {
        let count = self.program.variables.len();
        self.scratch.values.resize(count, Value::Bool(false));
        self.scratch.epochs.resize(count, 0);
        let clock = self.clock;
        self.clock = clock.max(now.seconds());
        self.machine.evaluator.environment.now = now;
        let value = self.peek(|run| run.evaluate(module, expression));
        self.clock = clock;
        value
    }

    /// Looks at values at the present time. The solutions of loops, which the next ones start
    /// from, are put back afterwards.
    pub(super) fn peek<T>(&mut self, look: impl FnOnce(&mut Run) -> Outcome<T>) -> Outcome<T> {
        self.pending.begin_epoch();
        self.machine.evaluator.failures.clear();
        self.machine.set_time(self.clock);
        let seen = look(self);
        for (slot, value) in self.pending.displaced.drain(..) {
            self.machine[slot] = value;
        }
        self.check_values().and(seen)
    }

    fn evaluate(&mut self, module: &Module, expression: &Expr) -> Outcome<Value> {
        let program = self.program.clone();
        let mut pending = Vec::new();
        push_variables(expression, &mut pending);
        while let Some((variable, has_inputs)) = pending.pop() {
            let is_new = std::mem::replace(
                &mut self.scratch.epochs[variable.index()],
                self.pending.epoch,
            ) != self.pending.epoch;
            self.scratch.values[variable.index()] = match &program.on_demand[variable] {
                Some(value) if has_inputs => self.interpret(module, value)?,
                _ if !is_new => continue,
                Some(value) => {
                    pending.push((variable, true));
                    push_variables(value, &mut pending);
                    continue;
                }
                None => {
                    self.freshen(variable.into());
                    typed(
                        self.machine[Slot::from(variable)],
                        &program.variables[variable].ty,
                    )
                }
            };
        }
        self.interpret(module, expression)
    }

    fn interpret(&mut self, module: &Module, expression: &Expr) -> Result<Value, Fault> {
        let interpreter = Interpreter::new(module, &mut self.machine.evaluator.environment);
        interpreter
            .with_states(&mut self.scratch.values)
            .evaluate(expression)
    }
}

fn push_variables(expression: &Expr, pending: &mut Vec<(VariableId, bool)>) {
    expression.walk(&mut |part| {
        if let ExprKind::Variable(Variable::State(variable)) = part.kind {
            pending.push((variable, false));
        }
    });
}
