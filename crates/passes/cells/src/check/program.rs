//! Rules as functions that ask for each value only when they need it.

use std::cell::RefCell;

use devsc_diagnostics::Limits;
use devsc_interpreter::{Environment, Fault, Interpreter, LOOP_ROUNDS};
use devsc_ir::cells::{CellFunction, CellOperator, CellRules, Rule};
use devsc_ir::{Expr, Function, FunctionId, Module, Span, Type, Value};

use crate::expand::{expand_condition, expand_number};
use crate::{Registers, Slot, Storage};

/// A search for a prime may not take longer than this.
const MOST_LOOP_ROUNDS: u64 = 10_000;

const CALL_COST: u64 = 30;

pub(super) struct RuleCode {
    /// It gives 1 if the condition is true.
    pub is_true: FunctionId,
    pub is_false: FunctionId,
    pub delay: FunctionId,
    pub assignments: Vec<FunctionId>,
    pub results: Vec<FunctionId>,
}

pub(super) enum Evaluation {
    Number(f64),
    Needs(Slot),
    Failed,
}

/// Each read of a slot is left as an expression that the interpreter hands back.
#[derive(Default)]
struct Questions(RefCell<Vec<Slot>>);

impl Storage for Questions {
    fn place(&self, slot: Slot) -> Expr {
        let mut slots = self.0.borrow_mut();
        slots.push(slot);
        Expr::cell(CellOperator::Element(slots.len() as u32 - 1), Vec::new())
    }
}

pub(super) struct Program {
    module: Module,
    costs: Vec<u64>,
    slots: Vec<Slot>,
    /// By list, then by position.
    pub rules: Vec<Vec<RuleCode>>,
    environment: Environment,
}

impl Program {
    pub fn new(rules: &CellRules) -> Program {
        let (registers, questions) = (Registers::new(rules), Questions::default());
        let mut module = Module::default();
        let mut add = |expression: &Expr, wanted: Option<bool>| {
            let expression = without_chance(expression);
            let function = Function::new("part", Some(Type::Real), Span::NONE);
            let expanded = match wanted {
                Some(wanted) => {
                    expand_condition(rules, &registers, &questions, function, &expression, wanted)
                }
                None => expand_number(rules, &registers, &questions, function, &expression),
            };
            module.add_function(expanded.function)
        };
        let mut code = |rule: &Rule| RuleCode {
            is_true: add(&rule.condition, Some(true)),
            is_false: add(&rule.condition, Some(false)),
            delay: add(&rule.delay, None),
            assignments: rule
                .assignments
                .iter()
                .map(|(_, value)| add(value, None))
                .collect(),
            results: rule
                .results
                .iter()
                .map(|(_, value)| add(value, None))
                .collect(),
        };
        let rules = rules
            .lists
            .iter()
            .map(|list| list.rules.iter().map(&mut code).collect())
            .collect();
        let mut limits = Limits::default();
        limits.set(LOOP_ROUNDS, MOST_LOOP_ROUNDS);
        Program {
            costs: module.functions().iter().map(cost).collect(),
            module,
            slots: questions.0.into_inner(),
            rules,
            environment: Environment::new(&limits),
        }
    }

    pub fn cost(&self, function: FunctionId) -> u64 {
        self.costs[function.index()]
    }

    /// Runs a function until it ends, or needs a slot that `known` has no value for.
    pub fn evaluate(
        &mut self,
        function: FunctionId,
        known: impl Fn(Slot) -> Option<f64>,
    ) -> Evaluation {
        let mut needed = None;
        let mut resolver = |question: &Expr| {
            let Some(CellOperator::Element(position)) = question.cell_operator() else {
                return Err(Fault::malformed());
            };
            let slot = self.slots[position as usize];
            known(slot).map(Value::Real).ok_or_else(|| {
                needed = Some(slot);
                Fault::new("")
            })
        };
        let mut interpreter =
            Interpreter::new(&self.module, &mut self.environment).with_resolver(&mut resolver);
        match (interpreter.call(function, &mut []), needed) {
            (Ok(Some(Value::Real(value))), _) => Evaluation::Number(value),
            (_, Some(slot)) => Evaluation::Needs(slot),
            _ => Evaluation::Failed,
        }
    }
}

/// The nodes of a function, and some for the call.
fn cost(function: &Function) -> u64 {
    let mut nodes = CALL_COST;
    for statement in &function.body.statements {
        statement.walk_expressions(&mut |_| nodes += 1);
    }
    nodes
}

/// A draw can be anything, as the time can.
fn without_chance(expression: &Expr) -> Expr {
    let mut expression = expression.clone();
    expression.rewrite(&mut |part| {
        if matches!(part.cell_operator(), Some(CellOperator::Function(function)) if function.is_random()) {
            *part = Expr::cell_function(CellFunction::Time, Vec::new());
        }
    });
    expression
}
