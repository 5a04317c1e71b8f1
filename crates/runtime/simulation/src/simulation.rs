//! Stepping a model, with values going in and out.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use devsc_diagnostics::Diagnostic;
use devsc_engine::{CellObserver, CellReading, Message, Statistics, World};
use devsc_interpreter::Report;
use devsc_ir::{IndexVec, InputId, Model, ModelId, Module, OutputId, Time, Value};
use devsc_kernel::{Counts, Moment, RouteError, Simulator};

use crate::failure::explain;
use crate::instantiate::instantiate;
use crate::leaf::Leaf;
use crate::tree::{InstanceId, TOP, Tree};
use crate::{CANNOT_START, ROUTES, STEPS_IN_INSTANT, Settings};

/// Why [`Simulation::advance`] has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// No step is left up to the given time.
    Reached,
    /// The last step has outputs, reports or warnings, or the caller's flag is set.
    Attention,
    /// The model has asked for the run to end.
    Stopped,
}

/// After an error its variables can still be read, but it must not be stepped again.
pub struct Simulation {
    pub(crate) module: Arc<Module>,
    pub(crate) tree: Tree,
    pub(crate) kernel: Simulator<World, Leaf>,
    /// Payloads last for one step, so inputs wait here as values until theirs comes.
    planned: VecDeque<(Time, InputId, Value)>,
    outputs: Vec<(OutputId, Value)>,
    last_outputs: IndexVec<OutputId, Option<Value>>,
    last_step: Option<Moment>,
    pub(crate) decoded: crate::probe::Decoded,
}

impl Simulation {
    /// Instantiates a verified model and starts its components.
    pub fn new(
        module: Arc<Module>,
        top: ModelId,
        settings: &Settings,
    ) -> Result<Simulation, Vec<Diagnostic>> {
        Simulation::with_files(module, top, settings, None)
    }

    /// The same, for a model that may read and write files.
    pub fn with_files(
        module: Arc<Module>,
        top: ModelId,
        settings: &Settings,
        files: Option<Arc<dyn devsc_interpreter::FileStore>>,
    ) -> Result<Simulation, Vec<Diagnostic>> {
        let (tree, network) = instantiate(&module, top, settings)?;
        let (limits, span) = (&settings.options.limits, module[top].span);
        let most_routes = u32::try_from(limits.get(ROUTES)).unwrap_or(u32::MAX);
        let mut world = World::new(Arc::clone(&module), limits);
        world.environment.files = files;
        let mut kernel =
            Simulator::new(network, world, most_routes).map_err(|error| match error {
                RouteError::TooMany => vec![limits.exceeded(ROUTES, span)],
                RouteError::Cycle(_) => {
                    vec![Diagnostic::error(
                        CANNOT_START,
                        span,
                        "couplings form a circle that meets no component",
                    )]
                }
            })?;
        kernel.limit_steps_in_instant(limits.get(STEPS_IN_INSTANT));
        kernel
            .start()
            .map_err(|error| vec![explain(*error, &tree, &module)])?;
        Ok(Simulation {
            last_outputs: module[top].outputs.iter().map(|_| None).collect(),
            module,
            tree,
            kernel,
            planned: VecDeque::new(),
            outputs: Vec::new(),
            last_step: None,
            decoded: Default::default(),
        })
    }

    pub fn module(&self) -> &Arc<Module> {
        &self.module
    }

    pub fn top(&self) -> &Model {
        self.model_of(TOP)
    }

    pub fn model_of(&self, instance: InstanceId) -> &Model {
        &self.module[self.tree.instances[instance].model]
    }

    /// The dotted path of an instance; the whole model is `top`.
    pub fn path(&self, instance: InstanceId) -> String {
        self.tree.path(&self.module, instance)
    }

    /// The instances that the kernel runs, in the order of their declaration.
    pub fn leaves(&self) -> &[InstanceId] {
        &self.tree.leaves.raw
    }

    pub fn parameters(&self, instance: InstanceId) -> &[Value] {
        &self.tree.instances[instance].parameters
    }

    /// Whether the model has asked for the run to end.
    pub fn is_stopped(&self) -> bool {
        self.kernel.world().environment.stop_requested
    }

    /// The time of the last step.
    pub fn time(&self) -> Time {
        self.kernel.time()
    }

    pub fn last_step(&self) -> Option<Moment> {
        self.last_step
    }

    /// Infinity when nothing is left to do.
    #[inline]
    pub fn next_time(&self) -> Time {
        let planned = self
            .planned
            .front()
            .map_or(Time::INFINITY, |(time, ..)| *time);
        self.kernel.next_time().min(planned)
    }

    /// Plans an input. The value is handed back if its time has passed or its type is wrong.
    pub fn inject(&mut self, time: Time, port: InputId, value: Value) -> Result<(), Value> {
        let fits = self
            .top()
            .inputs
            .get(port)
            .is_some_and(|port| value.has_type(&port.ty));
        if !fits || time < self.time() || !time.is_finite() {
            return Err(value);
        }
        let position = self
            .planned
            .partition_point(|(planned, ..)| *planned <= time);
        self.planned.insert(position, (time, port, value));
        Ok(())
    }

    /// Takes steps up to and including `until`, and pauses after any that needs attention.
    /// With `attention` set beforehand it takes one step.
    pub fn advance(&mut self, until: Time, attention: &AtomicBool) -> Result<Pause, Diagnostic> {
        self.outputs.clear();
        loop {
            let time = self.next_time();
            if self.is_stopped() {
                return Ok(Pause::Stopped);
            }
            if time > until || !time.is_finite() {
                return Ok(Pause::Reached);
            }
            self.step(time)?;
            let world = self.kernel.world();
            let has_news = !(self.outputs.is_empty()
                && world.environment.reports.is_empty()
                && world.warnings.is_empty());
            if has_news || attention.load(Ordering::Relaxed) {
                return Ok(Pause::Attention);
            }
        }
    }

    #[inline]
    fn step(&mut self, time: Time) -> Result<(), Diagnostic> {
        self.kernel.world_mut().begin_step();
        while let Some((_, port, value)) =
            self.planned.pop_front_if(|(planned, ..)| *planned == time)
        {
            let ty = &self.module[self.tree.instances[TOP].model].inputs[port].ty;
            let value = self.kernel.world_mut().payloads.pack(&value, ty);
            let accepted = self.kernel.inject(
                time,
                Message {
                    port: port.raw(),
                    value,
                },
            );
            debug_assert!(
                accepted.is_ok(),
                "`inject` has checked the time and the port"
            );
        }
        self.last_step = self
            .kernel
            .step()
            .map_err(|error| explain(*error, &self.tree, &self.module))?;
        for message in self.kernel.outputs() {
            let port = OutputId::from_raw(message.port);
            let value = self
                .kernel
                .world()
                .payloads
                .unpack(message.value, &self.top().outputs[port].ty);
            self.last_outputs[port] = Some(value.clone());
            self.outputs.push((port, value));
        }
        Ok(())
    }

    /// What the top model sent in the step that made [`Simulation::advance`] pause.
    pub fn outputs(&self) -> &[(OutputId, Value)] {
        &self.outputs
    }

    pub fn last_output(&self, port: OutputId) -> Option<&Value> {
        self.last_outputs[port].as_ref()
    }

    /// The leaves that made a transition in the last step.
    pub fn changed(&self) -> impl Iterator<Item = InstanceId> {
        self.kernel.changed().map(|leaf| self.tree.leaves[leaf])
    }

    /// Makes [`Simulation::sent`] list messages from now on.
    pub fn record_messages(&mut self) {
        self.kernel.world_mut().sent.get_or_insert_default();
    }

    /// What each leaf sent in the last step.
    pub fn sent(&self) -> impl Iterator<Item = (InstanceId, OutputId, Value)> {
        let world = self.kernel.world();
        world.sent.iter().flatten().map(|(leaf, message)| {
            let (instance, port) = (self.tree.leaves[*leaf], OutputId::from_raw(message.port));
            (
                instance,
                port,
                world
                    .payloads
                    .unpack(message.value, &self.model_of(instance).outputs[port].ty),
            )
        })
    }

    pub fn take_reports(&mut self) -> Vec<Report> {
        std::mem::take(&mut self.kernel.world_mut().environment.reports)
    }

    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.kernel.world_mut().warnings)
    }

    pub fn counts(&self) -> Counts {
        self.kernel.counts()
    }

    /// Visits every port of every cell, with the name of its space.
    pub fn read_cells(&self, visit: &mut dyn FnMut(&str, CellReading<'_>)) {
        for (instance, engine) in self.engines() {
            let name = self
                .tree
                .component(&self.module, instance)
                .map_or("top", |component| &component.name);
            engine.read_cells(&mut |reading| visit(name, reading));
        }
    }

    /// Gives each cell space the observer that `make` has for it.
    pub fn observe_cells(&mut self, mut make: impl FnMut(InstanceId) -> Box<dyn CellObserver>) {
        for (leaf, &instance) in self.tree.leaves.iter_enumerated() {
            if self.model_of(instance).as_cells().is_some()
                && let (Leaf::Engine(engine), _) = self.kernel.inspect(leaf)
            {
                engine.observe_cells(make(instance));
            }
        }
    }

    /// What each fused leaf has to say about its work.
    pub fn statistics(&self) -> impl Iterator<Item = (InstanceId, Statistics)> {
        let all = self
            .engines()
            .map(|(instance, engine)| (instance, engine.statistics()));
        all.filter(|(_, statistics)| !statistics.is_empty())
    }

    fn engines(&self) -> impl Iterator<Item = (InstanceId, &dyn devsc_engine::Engine)> {
        self.tree
            .leaves
            .iter_enumerated()
            .filter_map(|(leaf, &instance)| match self.kernel.model(leaf) {
                Leaf::Engine(engine) => Some((instance, &**engine)),
                Leaf::Atomic(_) => None,
            })
    }
}
