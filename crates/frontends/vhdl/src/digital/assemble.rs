//! Joining the models of all processes, and the network, into the model of the design.

use devsc_ir::{
    self as ir, Atomic, Builtin, ComponentId, Coupled, Expr, ExprKind, IndexVec, InputId, LocalId,
    Model, ModelId, ModelKind, Module, Observable, OutputId, Port, Span, Statement, StatementKind,
    Type, UniqueNames,
};
use rustc_hash::FxHashMap;

use super::model::{Draft, Wire};
use super::process::Process;
use super::{DriverId, Sender, Signal, Tap, Wakes};
use crate::code::Owner;
use crate::code::fold::{self, Fold};
use crate::elaborator::{Elaborator, Lowered};

/// A design of more processes than this would take too long to compile as one model.
const MOST_FUSED: usize = 1500;

/// Each driver's value, and whether it is on, as a watch sees them.
type Drivers = FxHashMap<DriverId, (Expr, Option<Expr>)>;

type Class = (Atomic, IndexVec<InputId, Port>, IndexVec<OutputId, Port>);

#[derive(Default)]
struct Assembly {
    coupled: Coupled,
    names: UniqueNames,
    classes: FxHashMap<Class, ModelId>,
    senders: FxHashMap<Wire, ir::Source>,
    receivers: Vec<(Wire, ir::Target)>,
    drivers: Drivers,
}

impl Elaborator<'_, '_, '_> {
    /// Adds the model of the design. `top` has its ports already.
    pub fn assemble(&mut self, mut top: Model, module: &mut Module) -> Lowered<ModelId> {
        self.repeat_reports()?;
        let mut assembly = Assembly::default();
        let network = self.network(module)?.map(|(model, watches)| {
            (
                assembly
                    .coupled
                    .add(assembly.names.claim("analog"), model, top.span),
                watches,
            )
        });
        self.monitor_signals()?;
        let processes = std::mem::take(&mut self.digital.processes);
        let read: Vec<_> = processes
            .iter()
            .map(|process| self.needed_views(&mut self.variables_of_process(process)))
            .collect();
        self.cut_nets(&read);
        self.find_memories();
        let is_stretched = processes.iter().any(|process| process.request.is_some());
        let is_closed = network.is_none() && top.inputs.is_empty() && top.outputs.is_empty();
        let fusable = self
            .digital
            .most_deltas
            .filter(|_| is_closed && (1..=MOST_FUSED).contains(&processes.len()));
        let fusable = fusable.map(|most_deltas| (processes.clone(), most_deltas));
        let analog = network.as_ref().map_or(ComponentId::new(0), |it| it.0);
        for group in self.groups(processes) {
            let (path, span) = (assembly.names.claim(&group[0].path), group[0].span);
            let drivers: Vec<DriverId> = group
                .iter()
                .flat_map(|process| process.drivers.clone())
                .collect();
            let mut draft = self.draft(group, is_stretched)?;
            let model = self.class_of(&mut draft, &mut assembly, module);
            let component = assembly.coupled.add(path, model, span);
            self.wire(&mut assembly, component, &draft, &drivers, analog);
        }
        for (wire, target) in std::mem::take(&mut assembly.receivers) {
            let source = match wire.sender {
                Sender::TopInput(port) => ir::Source::Input(port),
                Sender::Network(port) => ir::Source::Component(analog, port),
                Sender::Driver(_) => assembly.senders[&wire],
            };
            assembly
                .coupled
                .couple(source, target, self.digital.nets[wire.net].span);
        }
        if let Some((processes, most_deltas)) = fusable {
            assembly.coupled.fused =
                Some(self.fused_model(processes, most_deltas, &top, module)?);
        }
        let mut watches = self.signal_watches(&assembly.drivers);
        let quantities = network.into_iter().flat_map(|it| it.1);
        watches.extend(quantities.map(|(name, quantity)| {
            (
                name,
                Expr::new(
                    ExprKind::Member(analog, Observable::Quantity(quantity)),
                    Type::Real,
                ),
            )
        }));
        self.add_watches(&mut top, watches, module);
        top.kind = ModelKind::Coupled(assembly.coupled);
        Ok(module.add_model(top))
    }

    /// Those of the top entity come first.
    fn add_watches(
        &mut self,
        model: &mut Model,
        mut watches: Vec<(ir::Name, Expr)>,
        module: &mut Module,
    ) {
        watches.sort_by_key(|watch| watch.0.contains('.'));
        let mut names = UniqueNames::default();
        for (name, mut value) in watches {
            self.program.export_expression(&mut value, module);
            model.add_watch(names.claim(&name), value);
        }
    }

    fn fused_model(
        &mut self,
        processes: Vec<Process>,
        most_deltas: i64,
        top: &Model,
        module: &mut Module,
    ) -> Lowered<ModelId> {
        let mut draft = self.fused(processes, most_deltas)?;
        let state = |variable: &Expr| draft.with_states(variable.clone());
        let drivers = self
            .digital
            .drivers
            .iter_enumerated()
            .map(|(id, it)| (id, (state(&it.current), it.is_on.as_ref().map(state))));
        let watches = self.signal_watches(&drivers.collect());
        // Its states are not for users, and must not be taken for watches.
        for (number, state) in draft.atomic.states.iter_mut().enumerate() {
            state.name = format!("{}'{number}", state.name).into();
        }
        self.export_atomic(&mut draft.atomic, module);
        let mut model = Model::new(
            format!("{}_fused", top.name),
            ModelKind::Atomic(Box::new(draft.atomic)),
            top.span,
        );
        self.add_watches(&mut model, watches, module);
        Ok(module.add_model(model))
    }

    fn export_atomic(&mut self, atomic: &mut Atomic, module: &mut Module) {
        let transitions = [
            &mut atomic.initial,
            &mut atomic.output,
            &mut atomic.internal,
            &mut atomic.external,
        ];
        let procedures = atomic.procedures.iter_mut().map(|it| &mut it.function.body);
        for body in transitions
            .into_iter()
            .chain(&mut atomic.confluent)
            .chain(procedures)
        {
            self.program.export_block(&mut body.statements, module);
        }
    }

    /// What was reported during elaboration is reported as the run starts.
    fn repeat_reports(&mut self) -> Lowered<()> {
        let reports = std::mem::take(&mut self.program.reports);
        if reports.is_empty() {
            return Ok(());
        }
        self.implied_process("elaboration", Wakes::OnReads, Span::NONE, |this| {
            for report in reports {
                this.frame.span = report.span;
                this.emit(Statement::new(StatementKind::Report {
                    level: report.level,
                    message: Expr::text(report.message),
                }));
            }
            if this.program.has_stopped {
                this.stop();
            }
            Ok(())
        })
    }

    /// A register's value does not follow from its drivers, so a process keeps it for the outputs.
    fn monitor_signals(&mut self) -> Lowered<()> {
        for position in 0..self.digital.named.len() {
            let signal = self.digital.named[position].1.clone();
            let net = &self.digital.nets[signal.read.net];
            if net.guarding == Some(crate::design::Guarding::Register) {
                let span = net.span;
                let value = self.read_signal(&signal)?.whole();
                let copy = self.relay(&format!("{}'monitor", signal.name), value, span)?;
                self.digital.named[position].1 = Signal {
                    shape: signal.shape,
                    ..copy
                };
            }
        }
        Ok(())
    }

    /// A new signal that follows an expression of signals, one delta behind.
    pub fn relay(&mut self, name: &str, value: Expr, span: Span) -> Lowered<Signal> {
        let first = self.before_run(
            Vec::new(),
            value.clone(),
            self.program.variables.next_idx(),
            true,
            span,
        )?;
        let signal = self.plain_signal(name, first, span);
        self.implied_process(name, Wakes::OnReads, span, |this| {
            this.drive_at_once(&signal, value)
        })?;
        Ok(signal)
    }

    /// Processes that use the same shared variable or file are one model.
    fn groups(&self, processes: Vec<Process>) -> Vec<Vec<Process>> {
        let mut leaders: Vec<usize> = (0..processes.len()).collect();
        let leader = |leaders: &[usize], start: usize| {
            std::iter::successors(Some(start), |&it| (leaders[it] != it).then(|| leaders[it]))
                .last()
                .unwrap_or(start)
        };
        let mut first_user: FxHashMap<LocalId, usize> = FxHashMap::default();
        for (position, process) in processes.iter().enumerate() {
            for id in self.variables_of_process(process) {
                if let Owner::Shared(_) = self.program.variables[id].owner {
                    let pair = [
                        leader(&leaders, *first_user.entry(id).or_insert(position)),
                        leader(&leaders, position),
                    ];
                    leaders[pair[0].max(pair[1])] = pair[0].min(pair[1]);
                }
            }
        }
        let mut groups: Vec<Vec<Process>> = processes.iter().map(|_| Vec::new()).collect();
        for (position, process) in processes.into_iter().enumerate() {
            groups[leader(&leaders, position)].push(process);
        }
        groups.retain(|group| !group.is_empty());
        groups
    }

    /// Drafts that have come out equal share one model, and so one piece of machine code.
    fn class_of(
        &mut self,
        draft: &mut Draft,
        assembly: &mut Assembly,
        module: &mut Module,
    ) -> ModelId {
        let class = (
            std::mem::take(&mut draft.atomic),
            draft.model.inputs.clone(),
            draft.model.outputs.clone(),
        );
        *assembly
            .classes
            .entry(class)
            .or_insert_with_key(|(atomic, ..)| {
                let mut atomic = atomic.clone();
                self.export_atomic(&mut atomic, module);
                module.add_model(Model {
                    kind: ModelKind::Atomic(Box::new(atomic)),
                    ..draft.model.clone()
                })
            })
    }

    fn wire(
        &self,
        assembly: &mut Assembly,
        component: ComponentId,
        draft: &Draft,
        drivers: &[DriverId],
        analog: ComponentId,
    ) {
        assembly.receivers.extend(
            draft
                .inputs
                .iter_enumerated()
                .map(|(port, &wire)| (wire, ir::Target::Component(component, port))),
        );
        for &(wire, port) in &draft.outputs {
            assembly
                .senders
                .insert(wire, ir::Source::Component(component, port));
            assembly
                .receivers
                .extend(self.digital.nets[wire.net].tap.map(|tap| match tap {
                    Tap::TopOutput(port) => (wire, ir::Target::Output(port)),
                    Tap::Network(port) => (wire, ir::Target::Component(analog, port)),
                }));
        }
        for &(output, input) in &draft.requests {
            assembly.coupled.couple(
                ir::Source::Component(component, output),
                ir::Target::Component(analog, input),
                draft.model.span,
            );
        }
        let member = |variable: &Expr| {
            Some(Expr::new(
                ExprKind::Member(component, Observable::State(draft.state_of(variable)?)),
                variable.ty.clone(),
            ))
        };
        for &id in drivers {
            let driver = &self.digital.drivers[id];
            assembly.drivers.extend(
                member(&driver.current)
                    .map(|value| (id, (value, driver.is_on.as_ref().and_then(member)))),
            );
        }
    }

    fn signal_watches(&self, drivers: &Drivers) -> Vec<(ir::Name, Expr)> {
        let drivers = |id: DriverId| drivers[&id].clone();
        let watch = |(name, signal): &(ir::Name, Signal)| {
            let value = self.net_value(signal.read, &signal.default.ty, Some(&drivers))?;
            let is_time = signal.shape.ty == self.design.standard.time;
            Some((
                name.clone(),
                if is_time {
                    fold::builtin(Builtin::Femtoseconds, [value])
                } else {
                    value.folded()
                },
            ))
        };
        self.digital.named.iter().filter_map(watch).collect()
    }
}
