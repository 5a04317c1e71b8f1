//! The atomic model of a process, or of several that share a variable.

use devsc_ir::{
    Atomic, Block, Body, Builtin, Callee, Expr, Function, IndexVec, InputId, LocalId, Model,
    ModelKind, Name, OutputId, Procedure, Span, StateId, Statement, StatementKind, Type,
    UniqueNames,
};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::driver::{Future, never};
use super::memory::write_type;
use super::net::id_of;
use super::parts::{part_value, scalars};
use super::process::Process;
use super::transitions::Steps;
use super::{DriverId, NetId, Sender, ViewId};
use crate::code::fold::{self, Fold};
use crate::code::{Owner, variables_of};
use crate::elaborator::{Elaborator, Lowered};

/// A body of more statements than this is a procedure, and is not written out at each use.
const MOST_INLINE_STATEMENTS: usize = 12;

/// What one sender says about one piece: its value, or whether it is on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Wire {
    pub sender: Sender,
    pub net: NetId,
    pub piece: usize,
    pub is_switch: bool,
}

/// A model in the making. Its code still uses the variables of the whole design.
pub struct Draft {
    pub model: Model,
    pub atomic: Atomic,
    pub inputs: IndexVec<InputId, Wire>,
    pub outputs: Vec<(Wire, OutputId)>,
    /// Its outputs to the request ports of the network.
    pub requests: Vec<(OutputId, InputId)>,
    pub used: IndexSet<LocalId>,
    /// What is true for one delta only.
    pub flags: Vec<Expr>,
    states: FxHashMap<LocalId, Expr>,
    /// How to raise the flags that are not simply set.
    raisers: FxHashMap<LocalId, Block>,
    view_names: FxHashMap<ViewId, Name>,
    names: [UniqueNames; 4],
}

impl Draft {
    pub fn view_name(&self, view: ViewId) -> Name {
        self.view_names
            .get(&view)
            .cloned()
            .unwrap_or_else(|| "signal".into())
    }

    pub fn add_state(&mut self, variable: &Expr, name: &str, first: Option<Expr>) {
        if self.states.contains_key(&id_of(variable)) {
            return;
        }
        let first = first
            .map(|first| self.with_states(first))
            .filter(|first| *first != Expr::zero(first.ty.clone()));
        let state = self
            .atomic
            .declare(self.names[0].claim(name), variable.ty.clone(), first);
        self.states.insert(id_of(variable), state);
    }

    pub fn state_of(&self, variable: &Expr) -> Option<StateId> {
        match self.states.get(&id_of(variable))?.root()? {
            devsc_ir::Variable::State(id) => Some(id),
            _ => None,
        }
    }

    pub fn add_input(&mut self, name: &str, ty: Type, wire: Wire) -> InputId {
        self.inputs.push(wire);
        self.model
            .add_input(self.names[1].claim(name), ty, Span::NONE)
    }

    pub fn add_output(&mut self, name: &str, ty: Type) -> OutputId {
        self.model
            .add_output(self.names[2].claim(name), ty, Span::NONE)
    }

    pub fn has_state(&self, variable: LocalId) -> bool {
        self.states.contains_key(&variable)
    }

    pub fn redefine_flag(&mut self, flag: LocalId, holds: Expr, raise: Block) {
        self.states.insert(flag, holds);
        self.raisers.insert(flag, raise);
    }

    pub fn raise(&self, flag: Expr) -> Block {
        let special = self.raisers.get(&id_of(&flag)).cloned();
        special.unwrap_or_else(|| vec![Statement::assign(flag, Expr::bool(true))])
    }

    pub fn with_states(&self, expression: Expr) -> Expr {
        fold::substitute(expression, |id| self.states.get(&id).cloned())
    }
}

pub fn is_small(block: &[Statement]) -> bool {
    let mut size = 0;
    block.iter().for_each(|it| {
        it.walk(&mut |inner| {
            size += if let StatementKind::Return(_) = inner.kind {
                MOST_INLINE_STATEMENTS
            } else {
                1
            }
        })
    });
    size <= MOST_INLINE_STATEMENTS
}

impl Elaborator<'_, '_, '_> {
    pub(super) fn variables_of_process(&self, process: &Process) -> IndexSet<LocalId> {
        let mut used = variables_of(&process.setup, []);
        used.extend(variables_of(&process.body, &process.triggers));
        used.extend(variables_of(&self.first_values(&used), []));
        used
    }

    pub(super) fn new_draft(&self, processes: &mut [Process]) -> Draft {
        Draft {
            raisers: FxHashMap::default(),
            model: Model::new(
                processes[0].model_name.clone(),
                ModelKind::Coupled(Default::default()),
                processes[0].span,
            ),
            atomic: Atomic::default(),
            inputs: IndexVec::new(),
            outputs: Vec::new(),
            requests: Vec::new(),
            used: processes
                .iter()
                .flat_map(|process| self.variables_of_process(process))
                .collect(),
            flags: Vec::new(),
            states: FxHashMap::default(),
            view_names: processes
                .iter_mut()
                .flat_map(|process| std::mem::take(&mut process.names))
                .collect(),
            names: Default::default(),
        }
    }

    pub(super) fn draft(
        &mut self,
        mut processes: Vec<Process>,
        is_stretched: bool,
    ) -> Lowered<Draft> {
        let mut draft = self.new_draft(&mut processes);
        let views = self.needed_views(&mut draft.used);
        let receive = self.receiver(&mut draft, &views)?;
        let mut steps = Steps {
            commit: Vec::new(),
            receive,
            react: Vec::new(),
            send: Vec::new(),
            next_time: never(),
            has_timeouts: false,
        };
        self.declare_lasting(&mut draft, &processes);
        let settle = self.add_drivers(&mut draft, &processes, is_stretched, &mut steps);

        let mut initial = self.first_values(&draft.used);
        let requests: Vec<InputId> = processes
            .iter()
            .filter_map(|process| process.request)
            .collect();
        for process in processes {
            initial.extend(self.add_process(&mut draft, process, &settle, &mut steps));
        }
        steps.react.extend(
            draft
                .flags
                .iter()
                .map(|flag| Statement::assign(flag.clone(), Expr::bool(false))),
        );
        draft.atomic.initial = self.body(&draft, initial);
        if is_stretched {
            self.stretched_transitions(&mut draft, steps, requests);
        } else {
            self.transitions(&mut draft, steps);
        }
        Ok(draft)
    }

    pub(super) fn declare_lasting(&mut self, draft: &mut Draft, processes: &[Process]) {
        for id in draft.used.clone() {
            let variable = &self.program.variables[id];
            let local = Expr::local(id, variable.ty.clone());
            match variable.owner {
                Owner::Now if variable.ty == Type::Real => {
                    drop(draft.states.insert(id, Expr::now().cast(Type::Real)))
                }
                Owner::Now => drop(
                    draft
                        .states
                        .insert(id, fold::builtin(Builtin::ToFemtoseconds, [Expr::now()])),
                ),
                Owner::Shared(_) | Owner::Private(_) => {
                    draft.add_state(&local, &variable.name, None)
                }
                Owner::Local if processes.iter().any(|it| it.lasting.contains(&id)) => {
                    draft.add_state(&local, &variable.name, None)
                }
                _ => {}
            }
        }
        for timeout in processes
            .iter()
            .filter_map(|process| process.timeout.as_ref())
        {
            draft.add_state(timeout, "timeout", Some(never()));
        }
    }

    /// Gives the code that withdraws, after a process has run, the transactions that change nothing.
    fn add_drivers(
        &mut self,
        draft: &mut Draft,
        processes: &[Process],
        is_stretched: bool,
        steps: &mut Steps,
    ) -> Block {
        let mut times: Vec<Expr> = processes
            .iter()
            .filter_map(|it| it.timeout.clone())
            .collect();
        steps.has_timeouts = !times.is_empty();
        // A lone driver is what every internal transition is about.
        let is_alone = !is_stretched
            && times.is_empty()
            && matches!(processes, [only] if only.drivers.len() == 1);
        let (mut pending, mut settle) = (Vec::new(), Vec::new());
        for &id in processes.iter().flat_map(|process| &process.drivers) {
            let [send, commit] = self.driver_steps(draft, id);
            let driver = &self.digital.drivers[id];
            self.declare_driver(draft, id);
            settle.extend(self.settling(id));
            if let Future::Delta { is_pending, .. } = &driver.future {
                pending.push(is_pending.clone());
            }
            for (block, mut own) in [(&mut steps.send, send), (&mut steps.commit, commit)] {
                if is_alone {
                    block.append(&mut own);
                } else {
                    block.push(Statement::branch(driver.is_due(), own, Vec::new()));
                }
            }
            times.extend(driver.next_time());
        }
        steps.next_time = fold::choose(fold::any(pending), Expr::now(), earliest(times));
        settle
    }

    pub(super) fn declare_driver(&self, draft: &mut Draft, id: DriverId) {
        let driver = &self.digital.drivers[id];
        for (variable, role, first) in driver.states() {
            draft.add_state(variable, &format!("{}'{role}", driver.name), first);
        }
    }

    /// Withdraws a transaction without delay that changes nothing, unless it must be sent anyway.
    pub(super) fn settling(&self, id: DriverId) -> Option<Statement> {
        let driver = &self.digital.drivers[id];
        let Future::Delta { next, is_pending } = &driver.future else {
            return None;
        };
        let differs = is_pending
            .clone()
            .and(next.clone().differs_from(driver.current.clone()));
        let is_always_sent =
            self.digital.nets[driver.site.net].sends_all || driver.written.is_some();
        (!is_always_sent).then(|| Statement::assign(is_pending.clone(), differs))
    }

    /// Gives the call of a new procedure.
    pub(super) fn as_procedure(
        &self,
        draft: &mut Draft,
        block: Block,
        is_process: bool,
        span: Span,
    ) -> Block {
        let name = draft.names[3].claim("run");
        let function = Function {
            body: self.body(draft, block),
            ..Function::new(name, None, span)
        };
        let procedure = draft.atomic.procedures.push(Procedure {
            function,
            is_process,
        });
        vec![Statement::call(Callee::Procedure(procedure), Vec::new())]
    }

    /// Adds a driver's outputs. Gives the code that sends the transaction which is due, and the code
    /// that commits it.
    pub(super) fn driver_steps(&mut self, draft: &mut Draft, id: DriverId) -> [Block; 2] {
        let driver = &self.digital.drivers[id];
        let mut add_port = |piece, is_switch, ty| {
            let port = draft.add_output(&driver.name, ty);
            draft.outputs.push((
                Wire {
                    sender: Sender::Driver(id),
                    net: driver.site.net,
                    piece,
                    is_switch,
                },
                port,
            ));
            port
        };
        if driver.written.is_some() {
            let port = add_port(0, false, write_type(&driver.current.ty));
            return self.memory_steps(id, port).unwrap_or_default();
        }
        let net = &self.digital.nets[driver.site.net];
        let pieces = net.pieces_over(driver.site.offset, scalars(&driver.current.ty));
        let surely_differs =
            net.sends_all || pieces.len() == 1 && !matches!(driver.future, Future::Queue(_));
        let ((value, is_on), mut sends) = (driver.coming(), Vec::new());
        for position in pieces {
            let piece = &net.pieces[position];
            let part =
                |whole: &Expr| part_value(whole, piece.offset - driver.site.offset, &piece.ty);
            let switch = driver
                .is_on
                .clone()
                .map(|was_on| (is_on.clone(), was_on, true));
            for (new, old, is_switch) in [(part(&value), part(&driver.current), false)]
                .into_iter()
                .chain(switch)
            {
                let send =
                    Statement::send(add_port(position, is_switch, new.ty.clone()), new.clone());
                sends.push(if surely_differs {
                    send
                } else {
                    Statement::branch(new.differs_from(old), vec![send], Vec::new())
                });
            }
        }
        [sends, driver.commit()]
    }

    /// Gives the code that starts the process.
    fn add_process(
        &mut self,
        draft: &mut Draft,
        mut process: Process,
        settle: &Block,
        steps: &mut Steps,
    ) -> Block {
        self.expand_markers(&mut process.body, &process.drivers);
        let mut run = process.body;
        if process.suspends || !is_small(&run) {
            run = self.as_procedure(draft, run, process.suspends, process.span);
        }
        run.extend(settle.iter().cloned());
        let mut triggers = process.triggers;
        triggers.extend(process.timeout.map(|timeout| timeout.is(Expr::now())));
        if !triggers.is_empty() {
            steps.react.push(Statement::branch(
                fold::any(triggers),
                run.clone(),
                Vec::new(),
            ));
        }
        [process.setup, run].concat()
    }

    pub(super) fn body(&self, draft: &Draft, mut block: Block) -> Body {
        let mut body = Body::default();
        self.localise(&mut block, &mut body, &mut draft.states.clone());
        Body {
            statements: block,
            ..body
        }
    }
}

fn earliest(mut times: Vec<Expr>) -> Expr {
    if times.len() <= 1 {
        return times.pop().unwrap_or_else(never);
    }
    let second_half = times.split_off(times.len() / 2);
    fold::builtin(Builtin::Min, [earliest(times), earliest(second_half)])
}
