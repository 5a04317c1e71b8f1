//! The transitions of a process's model.

use devsc_ir::{BinaryOperator, Block, Expr, InputId, Statement, Time, Type};

use super::model::Draft;
use crate::code::fold::Fold;
use crate::elaborator::Elaborator;

/// Asking the network for a quantity takes two steps, so where any process does, all take as long.
const IDLE_STEPS: i64 = 2;

/// The pieces of code that the transitions are made of.
pub struct Steps {
    pub commit: Block,
    pub receive: Block,
    /// Runs the processes that are woken.
    pub react: Block,
    pub send: Block,
    pub next_time: Expr,
    pub has_timeouts: bool,
}

impl Elaborator<'_, '_, '_> {
    pub(super) fn transitions(&mut self, draft: &mut Draft, steps: Steps) {
        let Steps {
            commit,
            receive,
            mut react,
            send,
            next_time,
            has_timeouts,
        } = steps;
        draft.atomic.time_advance = draft.with_states(advance_to(next_time));
        draft.atomic.output = self.body(draft, send);
        if draft.inputs.is_empty() && !has_timeouts {
            react.clear();
        }
        if !draft.inputs.is_empty() {
            draft.atomic.external = self.body(draft, [&receive[..], &react].concat());
            // A process that times out must see the signals of the same delta.
            draft.atomic.confluent =
                has_timeouts.then(|| self.body(draft, [&commit[..], &receive, &react].concat()));
        }
        draft.atomic.internal = self.body(
            draft,
            if has_timeouts {
                [commit, react].concat()
            } else {
                commit
            },
        );
    }

    /// Each delta takes three steps. A process that reads quantities asks in the second and runs in
    /// the third; any other runs in the first and then idles.
    pub(super) fn stretched_transitions(
        &mut self,
        draft: &mut Draft,
        steps: Steps,
        requests: Vec<InputId>,
    ) {
        let Steps {
            commit,
            receive,
            react,
            send,
            next_time,
            ..
        } = steps;
        let (idle, was_idle) = (
            self.local("idle", Type::Int),
            self.local("was_idle", Type::Int),
        );
        draft.add_state(&idle, "idle_steps", None);
        let is = |variable: &Expr, count| variable.clone().is(Expr::int(count));
        let when = |condition, then| Statement::branch(condition, then, Vec::new());
        let start_idling = vec![Statement::assign(idle.clone(), Expr::int(IDLE_STEPS))];
        let act = match requests.is_empty() {
            true => [
                react,
                vec![when(
                    is(&was_idle, 0).and(next_time.clone().is(Expr::now())),
                    start_idling,
                )],
            ]
            .concat(),
            false => vec![
                when(is(&was_idle, 1), react),
                when(is(&was_idle, 0), start_idling),
            ],
        };
        let note = Statement::assign(was_idle, idle.clone());
        let count_down = Statement::branch(
            is(&idle, 0),
            commit,
            vec![Statement::assign(idle.clone(), idle.clone() - Expr::int(1))],
        );
        let ask = requests.into_iter().map(|request| {
            let port = draft.add_output("request", Type::Bool);
            draft.requests.push((port, request));
            when(
                is(&idle, IDLE_STEPS),
                vec![Statement::send(port, Expr::bool(true))],
            )
        });
        let output = ask.chain([when(is(&idle, 0), send)]).collect();
        draft.atomic.output = self.body(draft, output);
        draft.atomic.time_advance = draft.with_states(Expr::choose(
            is(&idle, 0),
            advance_to(next_time),
            Expr::time(Time::ZERO),
        ));
        draft.atomic.internal = self.body(
            draft,
            [&[note.clone(), count_down.clone()], &act[..]].concat(),
        );
        draft.atomic.external = self.body(
            draft,
            [std::slice::from_ref(&note), &receive, &act].concat(),
        );
        draft.atomic.confluent =
            Some(self.body(draft, [&[note, count_down], &receive[..], &act].concat()));
    }
}

fn advance_to(time: Expr) -> Expr {
    match (&time.kind, time.operands()) {
        (devsc_ir::ExprKind::Now, _) => Expr::time(Time::ZERO),
        (devsc_ir::ExprKind::Constant(_), _) => time,
        (devsc_ir::ExprKind::If(_), [condition, then, otherwise]) => Expr::choose(
            condition.clone(),
            advance_to(then.clone()),
            advance_to(otherwise.clone()),
        ),
        _ => time.binary(BinaryOperator::Subtract, Expr::now()),
    }
}
