//! An atomic model as a table of states, found by running its code on every message.

use devsc_diagnostics::Limits;
use devsc_interpreter::{Environment, Instance};
use devsc_ir::{
    Atomic, BinaryOperator, Builtin, Callee, Expr, ExprKind, FunctionId, InputId, Model, Module,
    Name, OutputId, StateId, Statement, StatementKind, Time, Type, UniqueNames, Value, Variable,
};
use indexmap::IndexSet;

use crate::{Attempt, STATES, refusal};

/// The first state is the initial one.
pub struct Machine {
    pub states: Vec<State>,
}

pub struct State {
    pub name: Name,
    pub timeout: Time,
    pub outputs: Vec<(OutputId, String)>,
    pub successor: Option<usize>,
    /// Each message that changes anything, with the state that it leads to.
    pub reactions: Vec<(InputId, String, usize)>,
}

impl Machine {
    /// `spent` is how much of [`STATES`] other models have used.
    pub fn explore(
        module: &Module,
        model: &Model,
        atomic: &Atomic,
        parameters: &[Value],
        limits: &Limits,
        spent: u64,
    ) -> Attempt<Machine> {
        let atomic = &*atomic.expand_processes();
        let timer = timer(atomic);
        check_code(module, model, atomic, timer)?;
        let mut explorer = Explorer {
            code: Instance {
                module,
                atomic,
                parameters,
            },
            model,
            timer,
            environment: Environment::new(limits),
            found: IndexSet::new(),
            names: UniqueNames::default(),
        };
        let first = explorer.code.start(&mut explorer.environment)?;
        explorer.found.insert(first);
        let mut states = Vec::new();
        while let Some(values) = explorer.found.get_index(states.len()).cloned() {
            limits.check(STATES, spent + states.len() as u64, model.span)?;
            states.push(explorer.state(values)?);
        }
        Ok(Machine { states })
    }
}

/// The state that holds the time that remains, if the time advance is one.
fn timer(atomic: &Atomic) -> Option<StateId> {
    match atomic.time_advance.kind {
        ExprKind::Variable(Variable::State(state)) => Some(state),
        _ => None,
    }
}

/// Time may show in the code only as `timer = timer - elapsed`, and in setting the timer. Then what
/// a message does cannot depend on when it comes, and trying it once tells all.
fn check_code(
    module: &Module,
    model: &Model,
    atomic: &Atomic,
    timer: Option<StateId>,
) -> Attempt<()> {
    if atomic.confluent.is_some() || atomic.initial_elapsed.is_some() {
        return Err(refusal(
            model.span,
            model,
            "it has a confluent transition or an initial elapsed time",
        ));
    }
    let is_timer = |it: &Expr| {
        timer.is_some_and(|timer| it.kind == ExprKind::Variable(Variable::State(timer)))
    };
    let mut expressions: Vec<&Expr> = atomic
        .states
        .iter()
        .filter_map(|state| state.initial.as_ref())
        .collect();
    expressions.extend(timer.is_none().then_some(&atomic.time_advance));
    let mut statements: Vec<&Statement> =
        atomic.bodies().flat_map(|body| &body.statements).collect();
    let mut called: IndexSet<FunctionId> = IndexSet::new();
    let mut visited = 0;
    loop {
        if let Some(expression) = expressions.pop() {
            match expression.kind {
                ExprKind::Builtin(Builtin::Draw(_), _) => {
                    return Err(refusal(expression.span, model, "it draws a random number"));
                }
                ExprKind::Now | ExprKind::Elapsed => {
                    return Err(refusal(expression.span, model, "it reads the clock"));
                }
                _ if is_timer(expression) => {
                    return Err(refusal(
                        expression.span,
                        model,
                        "it reads the time that remains",
                    ));
                }
                ExprKind::Call(function, _) => drop(called.insert(function)),
                _ => {}
            }
            expressions.extend(expression.operands());
        } else if let Some(statement) = statements.pop() {
            match &statement.kind {
                StatementKind::Assign { place, value } if is_timer(place) => {
                    let counts_down = matches!(&value.kind, ExprKind::Binary(BinaryOperator::Subtract, it) if is_timer(&it[0]) && it[1].kind == ExprKind::Elapsed);
                    expressions.extend((!counts_down).then_some(value));
                    continue;
                }
                StatementKind::Call {
                    callee: Callee::Function(function),
                    ..
                } => drop(called.insert(*function)),
                StatementKind::Report { .. } | StatementKind::Stop => {
                    return Err(refusal(
                        statement.span,
                        model,
                        "it prints, asserts or stops the run",
                    ));
                }
                _ => {}
            }
            expressions.extend(statement.expressions());
            statements.extend(statement.blocks().into_iter().flatten());
        } else if let Some(&function) = called.get_index(visited) {
            visited += 1;
            statements.extend(&module[function].body.statements);
        } else {
            return Ok(());
        }
    }
}

struct Explorer<'a> {
    code: Instance<'a>,
    model: &'a Model,
    timer: Option<StateId>,
    environment: Environment,
    found: IndexSet<Vec<Value>>,
    names: UniqueNames,
}

impl Explorer<'_> {
    fn state(&mut self, mut values: Vec<Value>) -> Attempt<State> {
        let timeout = self.code.time_advance(&mut values, &mut self.environment)?;
        let mut state = State {
            name: self.name(&values),
            timeout,
            outputs: Vec::new(),
            successor: None,
            reactions: Vec::new(),
        };
        if timeout.is_finite() {
            self.environment.elapsed = timeout;
            let sent = self
                .code
                .output(&mut values, &mut self.environment)?
                .into_iter();
            state.outputs = sent
                .map(|(port, value)| (port, value.show(&self.model.outputs[port].ty)))
                .collect();
            let mut next = values.clone();
            self.code.internal(&mut next, &mut self.environment)?;
            state.successor = Some(self.found.insert_full(next).0);
        }
        for (port, declared) in self.model.inputs.iter_enumerated() {
            let messages: Vec<Value> = match &declared.ty {
                Type::Bool => vec![Value::Bool(false), Value::Bool(true)],
                Type::Enum(ty) => (0..ty.variants.len() as u32).map(Value::Enum).collect(),
                _ => {
                    return Err(refusal(
                        declared.span,
                        self.model,
                        "this port's messages are not a few named ones",
                    ));
                }
            };
            for message in messages {
                let shown = message.show(&declared.ty);
                state.reactions.extend(
                    self.reaction(&values, port, message)?
                        .map(|next| (port, shown, next)),
                );
            }
        }
        Ok(state)
    }

    /// The state that a message leads to; `None` if it is ignored.
    fn reaction(
        &mut self,
        values: &[Value],
        port: InputId,
        message: Value,
    ) -> Attempt<Option<usize>> {
        let bag = [(port, message)];
        let mut after = |elapsed: Time| {
            let mut next = values.to_vec();
            self.environment.elapsed = elapsed;
            self.code
                .external(&bag, &mut next, &mut self.environment)
                .map(|()| next)
        };
        let (at_once, later) = (after(Time::ZERO)?, after(Time::FEMTOSECOND)?);
        let timer_runs_on = at_once != later;
        match (timer_runs_on, at_once == values) {
            (true, true) => Ok(None),
            (true, false) => Err(refusal(
                self.model.span,
                self.model,
                "a message changes its state while its time runs on",
            )),
            (false, true)
                if !self
                    .code
                    .time_advance(&mut values.to_vec(), &mut self.environment)?
                    .is_finite() =>
            {
                Ok(None)
            }
            (false, _) => Ok(Some(self.found.insert_full(at_once).0)),
        }
    }

    /// The values of all states but the timer.
    fn name(&mut self, values: &[Value]) -> Name {
        let states = self
            .code
            .atomic
            .states
            .iter_enumerated()
            .zip(values)
            .filter(|((id, _), _)| Some(*id) != self.timer);
        let shown: Vec<String> = states
            .map(|((_, state), value)| value.show(&state.ty))
            .collect();
        self.names.claim(
            if shown.is_empty() {
                "state".to_owned()
            } else {
                shown.join("_")
            }
            .trim(),
        )
    }
}
