//! Choosing the top entity, and making its ports those of the model.

use devsc_diagnostics::Diagnostic;
use devsc_ir::{Coupled, Model, ModelId, ModelKind, Module, Span};
use rustc_hash::FxHashSet;

use crate::code::{Binding, ScopeId};
use crate::codes::TOP;
use crate::design::{
    BlockConfiguration, Body, Bound, Class, ConcurrentKind, Design, ItemId, ItemKind, Maps, Mode,
};
use crate::digital::{Sender, Signal, SourceKind, Tap, Wakes};
use crate::elaborator::{Elaborator, Lowered, error};

const MOST_NAMED: usize = 8;

/// The names of the units that others instantiate.
#[derive(Default)]
struct Used<'a>(FxHashSet<&'a str>);

impl<'a> Used<'a> {
    fn bound(&mut self, design: &Design<'a>, bound: Option<Bound<'a>>) {
        if let Some(Bound::Entity(item, _) | Bound::Configuration(item)) = bound {
            self.0.insert(design[item].name);
            if let ItemKind::Configuration(configuration) = design[item].kind {
                self.0
                    .insert(design[configuration.architecture.entity].name);
            }
        }
    }

    fn body(&mut self, design: &Design<'a>, body: Body<'a>) {
        for statement in body.statements {
            match statement.kind {
                ConcurrentKind::Instance(bound, _) => self.bound(design, Some(bound)),
                ConcurrentKind::Component {
                    component, binding, ..
                } => {
                    self.0.insert(design[component].name);
                    self.bound(design, binding.and_then(|it| it.unit));
                }
                ConcurrentKind::Block { body, .. } | ConcurrentKind::For(_, _, body) => {
                    self.body(design, body)
                }
                ConcurrentKind::If(arms) => arms.iter().for_each(|arm| self.body(design, arm.1)),
                ConcurrentKind::Case(_, arms) => {
                    arms.iter().for_each(|arm| self.body(design, arm.1))
                }
                ConcurrentKind::Process(_) | ConcurrentKind::Simultaneous(_) => {}
            }
        }
    }

    fn configuration(&mut self, design: &Design<'a>, configuration: &BlockConfiguration<'a>) {
        configuration
            .instances
            .iter()
            .for_each(|it| self.bound(design, it.binding.unit));
        let inner = configuration.instances.iter().filter_map(|it| it.inner);
        configuration
            .blocks
            .iter()
            .chain(inner)
            .for_each(|it| self.configuration(design, it));
    }
}

fn configuration_of<'a>(design: &Design<'a>, item: ItemId) -> Option<&'a BlockConfiguration<'a>> {
    match design[item].kind {
        ItemKind::Configuration(configuration) => Some(configuration),
        _ => None,
    }
}

/// `entity`, `entity(architecture)` or `configuration`.
fn named_top<'a>(design: &Design<'a>, wanted: &str, span: Span) -> Lowered<Bound<'a>> {
    let wanted = wanted.to_lowercase();
    let wanted = wanted.strip_prefix("work.").unwrap_or(&wanted);
    let (name, architecture) = wanted
        .trim_end_matches(')')
        .split_once('(')
        .map_or((wanted, None), |it| (it.0, Some(it.1)));
    let units = || {
        design
            .entities
            .iter()
            .chain(&design.configurations)
            .copied()
    };
    let Some(item) = units().rfind(|&it| design[it].name == name) else {
        let problem = Diagnostic::error(
            TOP,
            span,
            format!("there is no entity or configuration `{name}`"),
        );
        return Err(problem.suggest(name, units().map(|it| design[it].name)));
    };
    match (configuration_of(design, item), architecture) {
        (Some(_), _) => Ok(Bound::Configuration(item)),
        (None, None) => Ok(Bound::Entity(item, None)),
        (None, Some(wanted)) => match design
            .architectures
            .iter()
            .find(|it| it.entity == item && it.name == wanted)
        {
            Some(architecture) => Ok(Bound::Entity(item, Some(architecture.name))),
            None => error(
                TOP,
                design[item].span,
                format!("`{name}` has no architecture `{wanted}`"),
            ),
        },
    }
}

/// The one entity that nothing instantiates, or of several the one without ports.
fn only_top<'a>(design: &Design<'a>, span: Span) -> Lowered<Bound<'a>> {
    let mut used = Used::default();
    design
        .architectures
        .iter()
        .for_each(|it| used.body(design, it.body));
    design
        .configurations
        .iter()
        .filter_map(|&it| configuration_of(design, it))
        .for_each(|it| used.configuration(design, it));
    let mut candidates = design.entities.clone();
    let is_bench = |entity: &ItemId| {
        design
            .entity(*entity)
            .is_some_and(|it| it.interface.ports.is_empty())
    };
    let is_built = |entity: &ItemId| design.architectures.iter().any(|it| it.entity == *entity);
    for test in [
        &is_built as &dyn Fn(&ItemId) -> bool,
        &|it| !used.0.contains(design[*it].name),
        &is_bench,
    ] {
        if candidates.iter().any(test) {
            candidates.retain(test);
        }
    }
    let entity = match candidates[..] {
        [] => return error(TOP, span, "these files hold no entity to simulate"),
        [only] => only,
        _ => {
            let names: Vec<&str> = candidates
                .iter()
                .take(MOST_NAMED)
                .map(|&it| design[it].name)
                .collect();
            let problem = Diagnostic::error(
                TOP,
                design[candidates[0]].span,
                format!("several entities could be the top: {}", names.join(", ")),
            );
            return Err(problem.help("choose one with `--top`"));
        }
    };
    let configures = |item: &&ItemId| {
        configuration_of(design, **item).is_some_and(|it| it.architecture.entity == entity)
    };
    Ok(design
        .configurations
        .iter()
        .rfind(configures)
        .map_or(Bound::Entity(entity, None), |&it| Bound::Configuration(it)))
}

impl Elaborator<'_, '_, '_> {
    /// `span` stands for the files as a whole. Gives `None` if errors have been reported on the way.
    pub fn elaborate(
        &mut self,
        top: Option<&str>,
        span: Span,
        module: &mut Module,
    ) -> Lowered<Option<ModelId>> {
        let errors = self.context.diagnostics.error_count();
        let bound = top.map_or_else(
            || only_top(self.design, span),
            |name| named_top(self.design, name, span),
        )?;
        let span = if let Bound::Entity(item, _) = bound {
            self.design[item].span
        } else {
            span
        };
        let Some((architecture, configuration)) = self.architecture(bound, None, span)? else {
            return Ok(None);
        };
        let entity = self.design[architecture.entity];
        let interface = self
            .design
            .entity(architecture.entity)
            .map(|it| it.interface)
            .unwrap_or_default();
        (self.hierarchy.top, self.hierarchy.entity) = (entity.name.into(), entity.name.into());
        let mut model = Model::new(
            entity.name,
            ModelKind::Coupled(Coupled::default()),
            entity.span,
        );
        for &item in self
            .design
            .package_items
            .iter()
            .filter(|&&it| matches!(self.design[it].kind, ItemKind::Disconnection(..)))
        {
            self.declare(item)?;
        }
        let scope = self.scopes.inside(ScopeId::default());
        self.connected(interface, Maps::default(), scope, true, |this| {
            interface
                .ports
                .iter()
                .try_for_each(|&port| this.top_port(port, &mut model))?;
            this.design_entity(architecture, configuration)
        })?;
        if self.context.diagnostics.error_count() > errors {
            return Ok(None);
        }
        let model = self.assemble(model, module)?;
        Ok(Some(model).filter(|_| self.context.diagnostics.error_count() == errors))
    }

    fn top_port(&mut self, port: ItemId, model: &mut Model) -> Lowered<()> {
        let (declared, Some(object)) = (self.design[port], self.design.object(port)) else {
            return Ok(());
        };
        let (name, span, mode) = (
            declared.name,
            declared.span,
            object.mode().unwrap_or(Mode::In),
        );
        let signal = match self.binding(port)? {
            Binding::Signal(signal) if signal.count() > 0 => signal,
            Binding::Value(quantity) if object.class == Class::Quantity => {
                return self.top_quantity(name, &quantity, mode, model, span);
            }
            _ => return Ok(()),
        };
        if matches!(mode, Mode::In | Mode::InOut) {
            self.top_input(&signal, mode, model, span)?;
        }
        if matches!(mode, Mode::Out | Mode::InOut | Mode::Buffer) {
            let value = self.read_signal(&signal)?.whole();
            self.send_out(name, value, model, span)?;
        }
        Ok(())
    }

    /// Adds an output that carries the first value of an expression of signals, and each later one.
    pub fn send_out(
        &mut self,
        name: &str,
        value: devsc_ir::Expr,
        model: &mut Model,
        span: Span,
    ) -> Lowered<()> {
        let port = model.add_output(name, value.ty.clone(), span);
        let relay = self.relay(&format!("{name}'port"), value, span)?;
        let net = &mut self.digital.nets[relay.read.net];
        (net.tap, net.sends_all) = (Some(Tap::TopOutput(port)), true);
        Ok(())
    }

    /// Messages from outside are assigned by a process. That of an `inout` port starts at `'Z'`.
    fn top_input(
        &mut self,
        signal: &Signal,
        mode: Mode,
        model: &mut Model,
        span: Span,
    ) -> Lowered<()> {
        let ty = signal.default.ty.clone();
        let released = match signal.default.ty.element().unwrap_or(&ty) {
            leaf @ devsc_ir::Type::Enum(values)
                if mode == Mode::InOut && !signal.shape.resolvers().is_empty() =>
            {
                let position = values.variants.iter().position(|it| it == "Z");
                position.map(|it| {
                    devsc_ir::Expr::constant(devsc_ir::Value::Enum(it as u32), leaf.clone())
                })
            }
            _ => None,
        };
        let default = match released {
            Some(released) => crate::digital::parts::from_leaves(&ty, &mut || released.clone()),
            None if mode == Mode::InOut => return Ok(()),
            None => signal.default.clone(),
        };
        let name = format!("{}'input", signal.name);
        let outside = self.plain_signal(&name, default.clone(), span);
        let sender = Sender::TopInput(model.add_input(signal.name.clone(), ty, span));
        self.add_source(
            outside.read,
            outside.count(),
            SourceKind::Sender(sender),
            span,
        );
        let outside = Signal {
            shape: signal.shape.clone(),
            ..outside
        };
        self.implied_process(&name, Wakes::OnReads, span, |this| {
            let value = this.read_signal(&outside)?.whole();
            this.drive_at_once(
                &Signal {
                    default,
                    ..signal.clone()
                },
                value,
            )
        })
    }
}
