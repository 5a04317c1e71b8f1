//! A machine in numbers, as the parameters of the library's models take it.

use devsc_ir::{Expr, IndexVec, Time, Type, Value};

use crate::machine::{AnswerId, Kind, Machine, Move, StateId, Trigger};

const REJECTED: i64 = 1;
pub const ACCEPTED: i64 = 2;
const STAY: i64 = -1;

pub type Arguments = Vec<(&'static str, Expr)>;

pub struct Tables {
    /// The states by their codes, and the reverse.
    pub order: Vec<StateId>,
    pub codes: IndexVec<StateId, usize>,
    states: Vec<StateRow>,
    rows: Vec<Row>,
}

struct StateRow {
    value: i64,
    rows: std::ops::Range<usize>,
    timeout: Time,
    on_timeout: Step,
}

struct Row {
    trigger: Trigger,
    step: Step,
}

#[derive(Clone, Copy, Default)]
struct Step {
    target: i64,
    value: i64,
}

impl Tables {
    pub fn new(machine: &Machine) -> Tables {
        let mut order: Vec<StateId> = machine.states.indices().collect();
        order[..=machine.initial.index()].rotate_right(1);
        let mut codes: IndexVec<StateId, usize> = order.iter().map(|_| 0).collect();
        order
            .iter()
            .enumerate()
            .for_each(|(code, &id)| codes[id] = code);

        let (mut states, mut rows) = (Vec::new(), Vec::new());
        for &id in &order {
            let (state, first) = (&machine.states[id], rows.len());
            let step = |next: &Move| Step {
                target: codes[next.target.unwrap_or(id)] as i64,
                value: number(next.answer),
            };
            for (trigger, next) in &state.transitions {
                if *trigger == Trigger::ANY {
                    let stay = Step {
                        target: STAY,
                        value: 0,
                    };
                    rows.extend(state.ignored.iter().map(|&trigger| Row {
                        trigger,
                        step: stay,
                    }));
                }
                rows.push(Row {
                    trigger: *trigger,
                    step: step(next),
                });
            }
            let value = match machine.kind {
                Kind::Acceptor if state.is_accepting => ACCEPTED,
                Kind::Acceptor => REJECTED,
                _ => number(state.answer),
            };
            let timeout = state
                .timeout
                .as_ref()
                .map(|(time, next)| (*time, step(next)));
            let (timeout, on_timeout) = timeout.unwrap_or((Time::INFINITY, Step::default()));
            states.push(StateRow {
                value,
                rows: first..rows.len(),
                timeout,
                on_timeout,
            });
        }
        Tables {
            order,
            codes,
            states,
            rows,
        }
    }

    pub fn of_state(&self, code: usize) -> Arguments {
        let state = &self.states[code];
        let mut arguments = vec![
            ("stateCount", Expr::int(self.states.len() as i64)),
            ("stateCode", Expr::int(code as i64)),
            ("stateValue", Expr::int(state.value)),
        ];
        arguments.extend(columns(&self.rows[state.rows.clone()]));
        if state.timeout.is_finite() {
            arguments.extend([
                ("timeout", Expr::time(state.timeout)),
                ("timeoutTarget", Expr::int(state.on_timeout.target)),
                ("timeoutValue", Expr::int(state.on_timeout.value)),
            ]);
        }
        arguments
    }

    pub fn joined(&self) -> Arguments {
        let column = |field: fn(&StateRow) -> i64| integers(self.states.iter().map(field));
        let timeouts = Value::composite(self.states.iter().map(|state| Value::Time(state.timeout)));
        let starts = self
            .states
            .iter()
            .map(|state| state.rows.start)
            .chain([self.rows.len()]);
        let mut arguments = vec![("stateValue", column(|state| state.value))];
        arguments.extend(columns(&self.rows));
        arguments.extend([
            ("timeout", Expr::constant(timeouts, Type::list(Type::Time))),
            ("timeoutTarget", column(|state| state.on_timeout.target)),
            ("timeoutValue", column(|state| state.on_timeout.value)),
            ("firstRow", integers(starts.map(|start| start as i64))),
        ]);
        arguments
    }
}

fn columns(rows: &[Row]) -> [(&'static str, Expr); 4] {
    let column = |field: fn(&Row) -> i64| integers(rows.iter().map(field));
    [
        ("events", column(|row| row.trigger.bits)),
        ("masks", column(|row| row.trigger.mask)),
        ("targets", column(|row| row.step.target)),
        ("values", column(|row| row.step.value)),
    ]
}

fn integers(values: impl Iterator<Item = i64>) -> Expr {
    Expr::constant(
        Value::composite(values.map(Value::Int)),
        Type::list(Type::Int),
    )
}

fn number(answer: Option<AnswerId>) -> i64 {
    answer.map_or(0, |answer| i64::from(answer.raw()) + 1)
}
