//! From the hierarchy of models to the kernel's network.

use std::sync::Arc;

use devsc_diagnostics::{Diagnostic, NESTING};
use devsc_engine::{Environment, Random, Setup};
use devsc_interpreter::Interpreter;
use devsc_ir::{Coupled, Expr, IndexVec, ModelId, Module, ParameterId, Source, Target, Value};
use devsc_kernel::{self as kernel, Network, Priority, RelayId, TranslationId};

use crate::engines::{Engines, Settings};
use crate::leaf::Leaf;
use crate::tree::{Contents, Instance, InstanceId, TOP, Tree};
use crate::{CANNOT_START, INSTANCES};

type Attempt<T> = Result<T, Vec<Diagnostic>>;

pub(crate) fn instantiate(
    module: &Arc<Module>,
    top: ModelId,
    settings: &Settings,
) -> Attempt<(Tree, Network<Leaf>)> {
    let census = Census::take(module, top, settings).map_err(|problem| vec![problem])?;
    let mut builder = Builder {
        module,
        settings,
        engines: Engines::prepare(module, &census.used, settings)
            .map_err(|problem| vec![problem])?,
        environment: Environment::new(&settings.options.limits),
        network: Network::new(module[top].inputs.len() as u32),
        tree: Tree::default(),
    };
    builder
        .tree
        .instances
        .raw
        .reserve_exact(census.instances as usize);
    builder.network.reserve(census.instances as usize);
    builder.declare(top, TOP, &[])?;
    let ports = builder.build(TOP, "top", Random::new(settings.seed), None)?;
    for port in 0..module[top].inputs.len() as u32 {
        builder
            .network
            .connect(kernel::Source::Entry(port), ports.input(port), None);
    }
    for port in 0..module[top].outputs.len() as u32 {
        builder
            .network
            .connect(ports.output(port), kernel::Sink::Exit(port), None);
    }
    Ok((builder.tree, builder.network))
}

/// The model that runs in the place of one that a component names.
fn running_model(module: &Module, model: ModelId, settings: &Settings) -> ModelId {
    match module[model].as_coupled().and_then(|coupled| coupled.fused) {
        Some(fused) if settings.options.fuse => running_model(module, fused, settings),
        _ => model,
    }
}

/// What instantiation will create, found out before any memory is spent on it.
struct Census {
    used: Vec<ModelId>,
    instances: u64,
}

impl Census {
    fn take(module: &Module, top: ModelId, settings: &Settings) -> Result<Census, Diagnostic> {
        let mut copies: IndexVec<ModelId, u64> = module.models().iter().map(|_| 0).collect();
        let mut depths = copies.clone();
        copies[running_model(module, top, settings)] = 1;
        let mut census = Census {
            used: Vec::new(),
            instances: 0,
        };
        // Components come before the models that hold them, so this goes from the top down.
        for (id, model) in module.models().iter_enumerated().rev() {
            if copies[id] == 0 {
                continue;
            }
            census.used.push(id);
            census.instances = census.instances.saturating_add(copies[id]);
            settings
                .options
                .limits
                .check(INSTANCES, census.instances, model.span)?;
            settings
                .options
                .limits
                .check(NESTING, depths[id], model.span)?;
            for component in model
                .as_coupled()
                .into_iter()
                .flat_map(|coupled| &coupled.components)
            {
                let child = running_model(module, component.model, settings);
                copies[child] = copies[child].saturating_add(copies[id]);
                depths[child] = depths[child].max(depths[id] + 1);
            }
        }
        Ok(census)
    }
}

/// An instance's ports, as its parent couples them.
#[derive(Clone, Copy)]
enum Ports {
    Leaf(kernel::ComponentId),
    Relays { inputs: RelayId, outputs: RelayId },
}

impl Ports {
    fn input(self, port: u32) -> kernel::Sink {
        match self {
            Ports::Leaf(leaf) => kernel::Sink::Input(leaf, port),
            Ports::Relays { inputs, .. } => kernel::Sink::Relay(inputs + port as usize),
        }
    }

    fn output(self, port: u32) -> kernel::Source {
        match self {
            Ports::Leaf(leaf) => kernel::Source::Output(leaf, port),
            Ports::Relays { outputs, .. } => kernel::Source::Relay(outputs + port as usize),
        }
    }
}

struct Builder<'a> {
    module: &'a Arc<Module>,
    settings: &'a Settings,
    engines: Engines,
    environment: Environment,
    network: Network<Leaf>,
    tree: Tree,
}

impl Builder<'_> {
    /// Adds an instance with its parameters, but without its contents.
    fn declare(
        &mut self,
        model: ModelId,
        parent: InstanceId,
        arguments: &[(ParameterId, Expr)],
    ) -> Attempt<()> {
        let outer = self
            .tree
            .instances
            .get(parent)
            .map_or(&[][..], |parent| &parent.parameters);
        let mut values = Vec::with_capacity(self.module[model].parameters.len());
        for (id, parameter) in self.module[model].parameters.iter_enumerated() {
            let (expression, scope) = match (
                arguments.iter().find(|(set, _)| *set == id),
                &parameter.default,
            ) {
                (Some((_, argument)), _) => (argument, outer),
                (None, Some(default)) => (default, &values[..]),
                (None, None) => {
                    let problem = Diagnostic::error(
                        CANNOT_START,
                        parameter.span,
                        format!("`{}` has no value", parameter.name),
                    );
                    return Err(vec![problem.help(format!(
                        "give it one with `--set {}=VALUE`",
                        parameter.name
                    ))]);
                }
            };
            let value: Result<Value, _> = Interpreter::new(self.module, &mut self.environment)
                .with_parameters(scope)
                .evaluate(expression);
            values.push(value.map_err(|fault| vec![fault.at(parameter.span).into()])?);
        }
        self.tree.instances.push(Instance {
            model: running_model(self.module, model, self.settings),
            parent,
            contents: Contents::Children(TOP),
            parameters: values.into(),
        });
        Ok(())
    }

    fn build(
        &mut self,
        id: InstanceId,
        name: &str,
        random: Random,
        priority: Option<Priority>,
    ) -> Attempt<Ports> {
        let module = self.module;
        let instance = &mut self.tree.instances[id];
        let model = &module[instance.model];
        let Some(coupled) = model.as_coupled() else {
            let (parameters, options) = (&instance.parameters, &self.settings.options);
            let setup = Setup {
                module,
                model: instance.model,
                name,
                parameters,
                random,
                options,
            };
            let leaf = match self.settings.stand_ins.engine(&setup) {
                Some(engine) => Leaf::Engine(engine),
                None => self.engines.leaf(setup)?,
            };
            let leaf = self.network.add(leaf, model.outputs.len() as u32, priority);
            instance.contents = Contents::Leaf(leaf);
            self.tree.leaves.push(id);
            return Ok(Ports::Leaf(leaf));
        };
        let children = self.build_children(id, coupled, &random, priority)?;
        let inputs = self.network.add_relays(model.inputs.len() as u32);
        let outputs = self.network.add_relays(model.outputs.len() as u32);
        for coupling in &coupled.couplings {
            let source = match coupling.from {
                Source::Input(port) => kernel::Source::Relay(inputs + port.index()),
                Source::Component(child, port) => children[child.index()].output(port.raw()),
            };
            let sink = match coupling.to {
                Target::Output(port) => kernel::Sink::Relay(outputs + port.index()),
                Target::Component(child, port) => children[child.index()].input(port.raw()),
            };
            let translation = coupling
                .translation
                .map(|function| TranslationId::from_raw(function.raw()));
            self.network.connect(source, sink, translation);
        }
        Ok(Ports::Relays { inputs, outputs })
    }

    fn build_children(
        &mut self,
        id: InstanceId,
        coupled: &Coupled,
        random: &Random,
        priority: Option<Priority>,
    ) -> Attempt<Vec<Ports>> {
        let first = self.tree.instances.next_idx();
        self.tree.instances[id].contents = Contents::Children(first);
        for component in &coupled.components {
            self.declare(component.model, id, &component.arguments)?;
        }
        let select = coupled.select.as_ref().map(|order| {
            let mut ranks: Vec<u32> = (order.len() as u32..)
                .take(coupled.components.len())
                .collect();
            for (rank, component) in (0..).zip(order) {
                ranks[component.index()] = rank;
            }
            (self.network.add_select(priority), ranks)
        });
        let mut children = Vec::with_capacity(coupled.components.len());
        for (position, component) in coupled.components.iter().enumerate() {
            let ranked = select.as_ref().map(|(select, ranks)| Priority {
                select: *select,
                rank: ranks[position],
            });
            children.push(self.build(
                first + position,
                &component.name,
                random.named(&component.name),
                ranked.or(priority),
            )?);
        }
        Ok(children)
    }
}
