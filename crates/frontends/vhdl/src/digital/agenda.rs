//! The bookkeeping of a fused design, as IR code: sets of numbers, and a list of timers in order.

use devsc_ir::{
    Block, Builtin, Callee, Case, Expr, Function, Passing, Procedure, ProcedureId, Span, Statement,
    StatementKind, Time, Type, Value,
};

use super::driver::never;
use super::model::Draft;
use crate::code::fold::{self, Fold};
use crate::elaborator::Elaborator;

const WORD: usize = 64;

fn number(value: usize) -> Expr {
    Expr::int(value as i64)
}

/// A set of numbers, one bit each.
pub struct Set {
    words: Expr,
    word_count: usize,
}

impl Set {
    fn word(&self, position: usize) -> Expr {
        self.words.clone().index(number(position))
    }

    pub fn insert(&self, members: impl IntoIterator<Item = usize>) -> Block {
        let mut masks = std::collections::BTreeMap::<usize, i64>::new();
        members
            .into_iter()
            .for_each(|member| *masks.entry(member / WORD).or_default() |= 1 << (member % WORD));
        masks
            .into_iter()
            .map(|(at, mask)| Statement::assign(self.word(at), self.word(at) | Expr::int(mask)))
            .collect()
    }

    fn word_and_bit(&self, member: &Expr) -> (Expr, Expr) {
        let position = fold::builtin(
            Builtin::ShiftRight,
            [member.clone(), Expr::int(WORD.ilog2().into())],
        );
        (
            self.words.clone().index(position),
            fold::builtin(
                Builtin::ShiftLeft,
                [Expr::int(1), member.clone() & number(WORD - 1)],
            ),
        )
    }

    pub fn words(&self) -> Expr {
        self.words.clone().cast(Type::list(Type::Int))
    }

    pub fn is_empty(&self) -> Expr {
        fold::any((0..self.word_count).map(|at| self.word(at)).collect()).is(Expr::int(0))
    }

    /// Empties the set, running the block of each member in order. `rest` is a scratch variable.
    pub fn drain(&self, blocks: Vec<Block>, rest: &Expr) -> Block {
        let (mut steps, mut blocks) = (Vec::new(), blocks.into_iter());
        for position in 0..self.word_count {
            let cases = (0..)
                .zip(blocks.by_ref().take(WORD))
                .map(|(bit, body)| Case {
                    values: vec![bit..=bit],
                    body,
                })
                .collect();
            let (word, lowest) = (
                self.word(position),
                fold::builtin(Builtin::TrailingZeros, [rest.clone()]),
            );
            let round = vec![
                Statement::assign(rest.clone(), word.clone()),
                Statement::assign(
                    word.clone(),
                    rest.clone()
                        & fold::builtin(Builtin::WrappingSubtract, [rest.clone(), Expr::int(1)]),
                ),
                Statement::new(StatementKind::Match {
                    value: lowest,
                    cases,
                    otherwise: Vec::new(),
                }),
            ];
            steps.push(Statement::repeat_while(
                word.differs_from(Expr::int(0)),
                round,
            ));
        }
        steps
    }
}

/// A doubly linked list of the timers that are set, between two that never fire.
///
/// Timers with the same delay are set in the order in which they fire. So each kind of delay
/// remembers where it has last been put, and the search for a place goes on from there.
pub struct Timers {
    times: Expr,
    next: Expr,
    previous: Expr,
    head: Expr,
    set: ProcedureId,
}

impl Timers {
    fn first(&self) -> Expr {
        self.next.clone().index(self.head.clone())
    }

    pub fn earliest(&self) -> Expr {
        self.times.clone().index(self.first())
    }

    /// Sets a timer, or stops it if the time is infinite. `kind` is less than the number of timers.
    pub fn set(&self, timer: usize, kind: usize, time: Expr) -> Statement {
        let differs = self
            .times
            .clone()
            .index(number(timer))
            .differs_from(time.clone());
        Statement::branch(
            differs,
            vec![Statement::call(
                Callee::Procedure(self.set),
                vec![number(timer), number(kind), time],
            )],
            Vec::new(),
        )
    }

    fn link(&self, before: Expr, after: Expr) -> [Statement; 2] {
        [
            Statement::assign(self.next.clone().index(before.clone()), after.clone()),
            Statement::assign(self.previous.clone().index(after), before),
        ]
    }

    /// Moves the timers that are due into a set. `timer` is a scratch variable.
    pub fn expire(&self, due: &Set, timer: &Expr) -> Statement {
        let (word, bit) = due.word_and_bit(timer);
        let mut round = vec![
            Statement::assign(timer.clone(), self.first()),
            Statement::assign(self.times.clone().index(timer.clone()), never()),
            Statement::assign(word.clone(), word | bit),
        ];
        round.extend(self.link(self.head.clone(), self.next.clone().index(timer.clone())));
        Statement::repeat_while(self.earliest().is(Expr::now()), round)
    }

    fn setter(&self, hints: Expr) -> Function {
        let mut function = Function::new("set_timer", None, Span::NONE);
        let [timer, kind] =
            ["timer", "kind"].map(|name| function.add_parameter(name, Type::Int, Passing::In));
        let time = function.add_parameter("time", Type::Time, Passing::In);
        let [before, after] =
            ["before", "after"].map(|name| function.body.declare(name, Type::Int));
        let of = |table: &Expr, node: &Expr| table.clone().index(node.clone());
        let when = |condition, then| Statement::branch(condition, then, Vec::new());
        let step = Statement::assign(after.clone(), of(&self.next, &before));
        let mut insert = vec![
            Statement::assign(before.clone(), of(&hints, &kind)),
            when(
                time.clone().below(of(&self.times, &before)),
                vec![Statement::assign(before.clone(), self.head.clone())],
            ),
            step.clone(),
            Statement::repeat_while(
                of(&self.times, &after).below(time.clone()),
                vec![Statement::assign(before.clone(), after.clone()), step],
            ),
            Statement::assign(of(&self.times, &timer), time.clone()),
            Statement::assign(of(&hints, &kind), timer.clone()),
        ];
        insert.extend(
            [
                self.link(before, timer.clone()),
                self.link(timer.clone(), after),
            ]
            .concat(),
        );
        let mut remove = self
            .link(of(&self.previous, &timer), of(&self.next, &timer))
            .to_vec();
        remove.push(Statement::assign(of(&self.times, &timer), never()));
        function.body.statements = vec![
            when(of(&self.times, &timer).differs_from(never()), remove),
            when(time.differs_from(never()), insert),
        ];
        function
    }
}

impl Elaborator<'_, '_, '_> {
    /// A state of the fused model's own.
    pub(super) fn own_state(&mut self, draft: &mut Draft, name: &str, first: Expr) -> Expr {
        let variable = self.local(name, first.ty.clone());
        draft.add_state(&variable, &format!("'{name}"), Some(first));
        draft.with_states(variable)
    }

    pub(super) fn new_set(&mut self, draft: &mut Draft, name: &str, capacity: usize) -> Set {
        let word_count = capacity.div_ceil(WORD).max(1);
        Set {
            words: self.own_state(
                draft,
                name,
                Expr::zero(Type::array(Type::Int, word_count as u32)),
            ),
            word_count,
        }
    }

    pub(super) fn new_timers(&mut self, draft: &mut Draft, count: usize) -> Timers {
        let (head, tail) = (count, count + 1);
        let mut table = |name, ty, value: &dyn Fn(usize) -> Value| {
            self.own_state(
                draft,
                name,
                Expr::constant(
                    Value::composite((0..=tail).map(value)),
                    Type::array(ty, tail as u32 + 1),
                ),
            )
        };
        let times = table("times", Type::Time, &|node| {
            Value::Time(if node == head {
                Time::ZERO
            } else {
                Time::INFINITY
            })
        });
        let [next, previous, hints] = [("next", tail), ("previous", head), ("hints", head)]
            .map(|(name, node)| table(name, Type::Int, &|_| Value::Int(node as i64)));
        let timers = Timers {
            times,
            next,
            previous,
            head: number(head),
            set: draft.atomic.procedures.next_idx(),
        };
        draft.atomic.procedures.push(Procedure {
            function: timers.setter(hints),
            is_process: false,
        });
        timers
    }
}
