//! Editing the projected waveform of a driver that keeps a queue.
//!
//! VHDL edits each scalar's transactions on their own. A queue holds whole values instead, so an
//! assignment rewrites its scalars in every entry, and then drops the entries that it has emptied.

use devsc_ir::{
    Block, Builtin, Expr, Function, FunctionId, ListEdit, Passing, Span, Statement, StatementKind,
    Type,
};

use super::driver::{DUE, IS_ON, VALUE};
use super::parts::{field_offsets, scalars};
use crate::code::fold::{self, Fold};
use crate::elaborator::Elaborator;

/// The way from a whole value to one of its parts.
type Path<'p> = &'p dyn Fn(Expr) -> Expr;

struct Editor {
    function: Function,
    queue: Expr,
    /// The position of the new entry, and of the first one that may be rejected.
    at: Expr,
    window: Expr,
}

fn one() -> Expr {
    Expr::int(1)
}

impl Editor {
    fn entry(&self, position: &Expr, field: usize) -> Expr {
        fold::field(self.queue.clone().index(position.clone()), field)
    }

    fn length(&self) -> Expr {
        fold::builtin(Builtin::Length, [self.queue.clone()])
    }

    /// What holds before the entry at a position.
    fn before(&self, position: &Expr, field: usize, path: Path<'_>, present: &Expr) -> Expr {
        Expr::choose(
            position.clone().is(Expr::int(0)),
            path(present.clone()),
            path(self.entry(&(position.clone() - one()), field)),
        )
    }

    fn count(
        &mut self,
        start: Expr,
        end: Expr,
        round: impl FnOnce(&mut Editor, Expr) -> Block,
    ) -> Statement {
        let counter = self.function.body.add_local("k", Type::Int);
        let body = round(self, self.function.body.local(counter));
        Statement::count(counter, start, end, body)
    }

    /// Gives one scalar its new value from `at` on, and rejects its pulses before that.
    fn scalar(&mut self, field: usize, path: Path<'_>, present: &Expr, new: &Expr) -> Block {
        let (new, run) = (
            path(new.clone()),
            self.function.body.declare("run", Type::Int),
        );
        let continues = self
            .window
            .clone()
            .below(run.clone())
            .and(path(self.entry(&(run.clone() - one()), field)).is(new.clone()));
        let old = self.before(&self.window, field, path, present);
        vec![
            self.count(self.at.clone(), self.length(), |this, k| {
                vec![Statement::assign(path(this.entry(&k, field)), new)]
            }),
            Statement::assign(run.clone(), self.at.clone()),
            Statement::repeat_while(
                continues,
                vec![Statement::assign(run.clone(), run.clone() - one())],
            ),
            self.count(self.window.clone(), run, |this, k| {
                vec![Statement::assign(path(this.entry(&k, field)), old)]
            }),
        ]
    }

    /// Does the same for each scalar of a part whose offset lies in `chosen`.
    fn scalars(
        &mut self,
        ty: &Type,
        path: Path<'_>,
        offset: Expr,
        chosen: &[Expr; 2],
        values: [&Expr; 2],
    ) -> Block {
        let steps = match ty {
            Type::Array(element, length) => {
                vec![
                    self.count(Expr::int(0), Expr::int((*length).into()), |this, k| {
                        let offset =
                            offset.clone() + k.clone() * Expr::int(scalars(element) as i64);
                        this.scalars(
                            element,
                            &|whole| path(whole).index(k.clone()),
                            offset,
                            chosen,
                            values,
                        )
                    }),
                ]
            }
            Type::Record(record) => (0..)
                .zip(&record.fields)
                .zip(field_offsets(ty))
                .flat_map(|((position, field), start)| {
                    self.scalars(
                        &field.ty,
                        &|whole| path(whole).field(position),
                        offset.clone().plus(Expr::int(start as i64)),
                        chosen,
                        values,
                    )
                })
                .collect(),
            _ => self.scalar(VALUE, path, values[0], values[1]),
        };
        let overlaps = chosen[0]
            .clone()
            .below(offset.clone().plus(Expr::int(scalars(ty) as i64)))
            .and(offset.below(chosen[1].clone()));
        vec![Statement::branch(overlaps, steps, Vec::new())]
    }

    /// Finds `at`, making an entry there if there is none, and `window`.
    fn locate(&mut self, due: &Expr, since: Expr, was_on: &Expr, current: &Expr) -> Block {
        let (at, window) = (self.at.clone(), self.window.clone());
        let back_while = |this: &Editor, position: &Expr, time: Expr| {
            let goes_on = Expr::int(0)
                .below(position.clone())
                .and(!this.entry(&(position.clone() - one()), DUE).below(time));
            Statement::repeat_while(
                goes_on,
                vec![Statement::assign(
                    position.clone(),
                    position.clone() - one(),
                )],
            )
        };
        let fields = vec![
            due.clone(),
            self.before(&at, IS_ON, &|it| it, was_on),
            self.before(&at, VALUE, &|it| it, current),
        ];
        let entry = fold::composite(
            fields,
            self.queue.ty.element().cloned().unwrap_or(Type::Bool),
        );
        let is_missing = at
            .clone()
            .is(self.length())
            .or(self.entry(&at, DUE).differs_from(due.clone()));
        vec![
            Statement::assign(at.clone(), self.length()),
            back_while(self, &at, due.clone()),
            Statement::branch(
                is_missing,
                vec![Statement::edit(
                    self.queue.clone(),
                    ListEdit::Insert {
                        index: at.clone(),
                        value: entry,
                    },
                )],
                Vec::new(),
            ),
            Statement::assign(window.clone(), at),
            back_while(self, &window, since),
        ]
    }

    /// Drops the entries from the window on that change nothing, but for the new one.
    fn prune(&mut self, due: &Expr, was_on: &Expr, current: &Expr) -> Block {
        let k = self.window.clone();
        let repeats = |field, present| {
            self.entry(&k, field)
                .is(self.before(&k, field, &|it| it, present))
        };
        let is_idle = self
            .entry(&k, DUE)
            .differs_from(due.clone())
            .and(repeats(IS_ON, was_on))
            .and(repeats(VALUE, current));
        let remove = Statement::edit(self.queue.clone(), ListEdit::Remove { index: k.clone() });
        let round = Statement::branch(
            is_idle,
            vec![remove],
            vec![Statement::assign(k.clone(), k.clone() + one())],
        );
        vec![
            Statement::repeat_while(k.below(self.length()), vec![round]),
            Statement::new(StatementKind::Return(None)),
        ]
    }
}

impl Elaborator<'_, '_, '_> {
    /// The function that adds a transaction to a queue of this type.
    pub fn queue_function(&mut self, queue: &Type) -> FunctionId {
        let ty = queue
            .element()
            .map_or(Type::Bool, |entry| entry.fields()[VALUE].ty.clone());
        let mut function = Function::new("add_transaction", None, Span::NONE);
        let queue = function.add_parameter("queue", queue.clone(), Passing::InOut);
        let mut parameter = |name, ty: &Type| function.add_parameter(name, ty.clone(), Passing::In);
        let (was_on, current) = (parameter("was_on", &Type::Bool), parameter("current", &ty));
        let (is_on, new) = (parameter("is_on", &Type::Bool), parameter("new", &ty));
        let [first, count, delay, reject] =
            ["first", "count", "delay", "reject"].map(|name| parameter(name, &Type::Int));
        let due = function.body.declare("due", Type::Time);
        let [at, window] = ["at", "window"].map(|name| function.body.declare(name, Type::Int));
        let mut editor = Editor {
            function,
            queue,
            at,
            window,
        };

        let [delay, reject] = [delay, reject].map(|it| fold::builtin(Builtin::Femtoseconds, [it]));
        let mut steps = vec![Statement::assign(due.clone(), Expr::now() + delay)];
        steps.extend(editor.locate(&due, due.clone() - reject, &was_on, &current));
        steps.extend(editor.scalar(IS_ON, &|it| it, &was_on, &is_on));
        steps.extend(editor.scalars(
            &ty,
            &|it| it,
            Expr::int(0),
            &[first.clone(), first + count],
            [&current, &new],
        ));
        steps.extend(editor.prune(&due, &was_on, &current));
        editor.function.body.statements = steps;
        self.program.add_function(editor.function)
    }
}
