//! The whole of a digital design as one atomic model, which runs in place of the coupled one.
//!
//! It is made of the same code. But all processes share one copy of each view, a driver updates that
//! copy in place of sending, only the processes that are sensitive wake, and all the deltas of an
//! instant are one transition. The code of instances is not shared, so only a small design is fused.

use devsc_ir::{
    BinaryOperator, Block, Callee, Expr, ExprKind, Function, LocalId, Procedure, Statement,
    StatementKind, Type, Value, Variable,
};
use rustc_hash::FxHashMap;

use super::agenda::{Set, Timers};
use super::driver::Future;
use super::model::{Draft, Wire, is_small};
use super::net::id_of;
use super::process::Process;
use super::{Aspect, DriverId, SourceKind, ViewId};
use crate::code::fold::Fold;
use crate::code::{Owner, variables_of};
use crate::elaborator::{Elaborator, Lowered};

/// What can fall due: a driver, or the timeout of the process at this position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Driver(DriverId),
    Timeout(usize),
}

struct Agenda {
    sources: indexmap::IndexSet<Source>,
    /// For each source, the first that has the same delay.
    kinds: Vec<usize>,
    due: Set,
    woken: Set,
    timers: Timers,
    /// Counts the deltas. A flag holds while it has the number of the present one.
    delta: Expr,
    has_stopped: Expr,
}

fn when(condition: Expr, then: Block) -> Statement {
    Statement::branch(condition, then, Vec::new())
}

impl Elaborator<'_, '_, '_> {
    pub(super) fn fused(
        &mut self,
        mut processes: Vec<Process>,
        most_deltas: i64,
    ) -> Lowered<Draft> {
        let mut draft = self.new_draft(&mut processes);
        let views = self.needed_views(&mut draft.used);
        let agenda = self.agenda(&mut draft, &processes);
        self.stamp_flags(&mut draft, &views, &processes, &agenda);
        let mut derive = self.receiver(&mut draft, &views)?;
        let mut arms = FxHashMap::default();
        if let Some(StatementKind::Receive(all)) = derive.first().map(|it| it.kind.clone()) {
            derive.remove(0);
            arms.extend(
                all.into_iter()
                    .map(|arm| (draft.inputs[arm.port], (arm.value, arm.body))),
            );
        }
        self.declare_lasting(&mut draft, &processes);
        for id in variables_of(&derive, []) {
            draft.add_state(
                &Expr::local(id, self.program.variables[id].ty.clone()),
                &self.program.variables[id].name,
                None,
            );
        }
        let updates = (0..agenda.sources.len())
            .map(|position| self.update_of(&mut draft, position, &agenda, &arms))
            .collect();

        let mut initial = self.first_values(&draft.used);
        initial.extend(
            processes
                .iter_mut()
                .flat_map(|process| std::mem::take(&mut process.setup)),
        );
        initial.extend(agenda.woken.insert(0..processes.len()));
        let runs = processes
            .into_iter()
            .enumerate()
            .map(|(position, process)| self.run_of(&mut draft, position, process, &agenda))
            .collect();
        let cycle = self.cycle(&agenda, [runs, updates], derive, most_deltas);
        let function = Function {
            body: self.body(&draft, cycle),
            ..Function::new("cycle", None, draft.model.span)
        };
        let cycle = Statement::call(
            Callee::Procedure(draft.atomic.procedures.push(Procedure {
                function,
                is_process: false,
            })),
            Vec::new(),
        );
        initial.push(cycle.clone());
        draft.atomic.initial = self.body(&draft, initial);
        draft.atomic.internal = vec![cycle].into();
        draft.atomic.time_advance = agenda
            .timers
            .earliest()
            .binary(BinaryOperator::Subtract, Expr::now());
        Ok(draft)
    }

    fn agenda(&mut self, draft: &mut Draft, processes: &[Process]) -> Agenda {
        let mut sources = indexmap::IndexSet::new();
        for (position, process) in processes.iter().enumerate() {
            sources.extend(process.drivers.iter().map(|&driver| Source::Driver(driver)));
            sources.extend(process.timeout.iter().map(|_| Source::Timeout(position)));
        }
        let mut first_with = FxHashMap::default();
        let kind = |(position, source): (usize, &Source)| match *source {
            Source::Driver(driver) => *first_with
                .entry(self.digital.drivers[driver].usual_delay)
                .or_insert(position),
            Source::Timeout(_) => position,
        };
        Agenda {
            kinds: sources.iter().enumerate().map(kind).collect(),
            due: self.new_set(draft, "due", sources.len()),
            woken: self.new_set(draft, "woken", processes.len()),
            timers: self.new_timers(draft, sources.len()),
            delta: self.own_state(draft, "delta", Expr::int(1)),
            has_stopped: self.own_state(draft, "has_stopped", Expr::bool(false)),
            sources,
        }
    }

    /// Raising a flag stamps it, so that nothing need clear it, and wakes the processes that wait for it.
    fn stamp_flags(
        &mut self,
        draft: &mut Draft,
        views: &[ViewId],
        processes: &[Process],
        agenda: &Agenda,
    ) {
        let formulas = self
            .digital
            .nets
            .iter()
            .flat_map(|net| &net.sources)
            .filter_map(|source| match &source.kind {
                SourceKind::Formula(formula) => Some(formula),
                SourceKind::Sender(_) => None,
            });
        let derived_from = variables_of(&[], formulas);
        for &view in views {
            let aspects = &self.digital.views[view].aspects;
            if aspects
                .iter()
                .any(|it| it.0 == Aspect::LastValue || derived_from.contains(&id_of(&it.1)))
            {
                draft.used.insert(id_of(&self.aspect(view, Aspect::Event)));
            }
        }
        let mut waiting: FxHashMap<LocalId, Vec<usize>> = FxHashMap::default();
        for (position, process) in processes.iter().enumerate() {
            process
                .triggers
                .iter()
                .for_each(|flag| waiting.entry(id_of(flag)).or_default().push(position));
        }
        for id in draft.used.clone() {
            if let Owner::View(_, Aspect::Event | Aspect::Active) = self.program.variables[id].owner
            {
                let stamp = self.own_state(draft, "stamp", Expr::int(0));
                let mut raise = agenda.woken.insert(waiting.remove(&id).unwrap_or_default());
                raise.push(Statement::assign(stamp.clone(), agenda.delta.clone()));
                draft.redefine_flag(id, stamp.is(agenda.delta.clone()), raise);
            }
        }
    }

    /// What happens when a source falls due.
    fn update_of(
        &mut self,
        draft: &mut Draft,
        position: usize,
        agenda: &Agenda,
        arms: &FxHashMap<Wire, (LocalId, Block)>,
    ) -> Block {
        let id = match agenda.sources[position] {
            Source::Timeout(process) => return agenda.woken.insert([process]),
            Source::Driver(id) => id,
        };
        let [mut steps, commit] = self.driver_steps(draft, id);
        for statement in &mut steps {
            statement.rewrite(&mut |inner| {
                let StatementKind::Send { port, value } = &inner.kind else {
                    return;
                };
                let (message, mut arm) = arms
                    .get(&draft.outputs[port.index()].0)
                    .cloned()
                    .unwrap_or((LocalId::new(0), Vec::new()));
                for step in &mut arm {
                    step.rewrite_expressions(&mut |it| {
                        if it.kind == ExprKind::Variable(Variable::Local(message)) {
                            *it = value.clone();
                        }
                    });
                }
                *inner = when(Expr::bool(true), arm);
            });
        }
        super::expansion::splice(&mut steps);
        steps.extend(commit);
        let driver = &self.digital.drivers[id];
        self.declare_driver(draft, id);
        if let (Future::Queue(_), Some(time)) = (&driver.future, driver.next_time()) {
            steps.push(agenda.timers.set(position, agenda.kinds[position], time));
        }
        steps
    }

    /// Runs a process, and puts what it has planned on the agenda.
    fn run_of(
        &mut self,
        draft: &mut Draft,
        position: usize,
        mut process: Process,
        agenda: &Agenda,
    ) -> Block {
        self.expand_markers(&mut process.body, &process.drivers);
        for statement in &mut process.body {
            statement.rewrite(&mut |inner| {
                if inner.kind == StatementKind::Stop {
                    *inner = when(
                        Expr::bool(true),
                        vec![
                            inner.clone(),
                            Statement::assign(agenda.has_stopped.clone(), Expr::bool(true)),
                        ],
                    );
                }
            });
        }
        // A local that is not a scalar would be cleared at every instant.
        let is_light =
            |id: &LocalId| self.program.variables[*id].ty.is_scalar() || draft.has_state(*id);
        let mut steps = match !process.suspends
            && is_small(&process.body)
            && variables_of(&process.body, []).iter().all(is_light)
        {
            true => process.body,
            false => self.as_procedure(draft, process.body, process.suspends, process.span),
        };
        let place = |source| agenda.sources.get_index_of(&source).unwrap_or_default();
        for &id in &process.drivers {
            let (driver, place) = (&self.digital.drivers[id], place(Source::Driver(id)));
            steps.extend(self.settling(id));
            steps.push(match driver.next_time() {
                Some(time) => agenda.timers.set(place, agenda.kinds[place], time),
                None => when(driver.is_due(), agenda.due.insert([place])),
            });
        }
        let timer = place(Source::Timeout(position));
        steps.extend(
            process
                .timeout
                .map(|time| agenda.timers.set(timer, timer, time)),
        );
        steps
    }

    /// The simulation cycle, until nothing is left to do at this time.
    fn cycle(
        &mut self,
        agenda: &Agenda,
        [runs, updates]: [Vec<Block>; 2],
        derive: Block,
        most_deltas: i64,
    ) -> Block {
        let [scratch, last] = ["rest", "last_delta"].map(|name| self.local(name, Type::Int));
        let leave = || vec![Statement::new(StatementKind::Return(None))];
        let mut round = agenda.woken.drain(runs, &scratch);
        round.extend([
            when(agenda.has_stopped.clone(), leave()),
            agenda.timers.expire(&agenda.due, &scratch),
            when(agenda.due.is_empty(), leave()),
            when(
                agenda.delta.clone().is(last.clone()),
                self.standstill(agenda),
            ),
            Statement::assign(agenda.delta.clone(), agenda.delta.clone() + Expr::int(1)),
        ]);
        round.extend(agenda.due.drain(updates, &scratch));
        round.extend(derive);
        vec![
            Statement::assign(last, agenda.delta.clone() + Expr::int(most_deltas)),
            Statement::repeat_while(Expr::bool(true), round),
        ]
    }

    /// Ends the run, naming what is still due.
    fn standstill(&mut self, agenda: &Agenda) -> Block {
        let name = |source: &Source| match *source {
            Source::Timeout(_) => "\n  a process that waits for no time".into(),
            Source::Driver(id) => {
                let driver = &self.digital.drivers[id];
                let place = self
                    .context
                    .sources
                    .locate(driver.span)
                    .map_or_else(String::new, |place| format!(", driven at {place}"));
                format!("\n  `{}`{place}", self.digital.nets[driver.site.net].name).into()
            }
        };
        let names = Expr::constant(
            Value::composite(agenda.sources.iter().map(|it| Value::Text(name(it)))),
            Type::list(Type::Text),
        );

        vec![Statement::call(
            Callee::Function(self.program.support("standstill")),
            vec![names, agenda.due.words()],
        )]
    }
}
