//! Puts the plan's coupled model together, by the names of ports and parameters.

use devsc_diagnostics::{Context, FileId};
use devsc_ir::{
    ComponentId, Coupled, Expr, InputId, Model, ModelId, ModelKind, Module, Name, OutputId, Source,
    Span, StatementKind, Target, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::city::City;

const LIBRARY: &str = include_str!("../../library/traffic.devs");

/// The models of the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
pub enum Class {
    CarGenerator,
    CarConsumer,
    TrafficLight,
    SincroTrafficLight,
    Station,
    LevelCrossing,
    GridlockWatch,
}

pub struct Assembly<'a> {
    pub module: &'a mut Module,
    library: Module,
    /// The library's models that have been added to the module.
    classes: FxHashMap<Class, ModelId>,
    model: Model,
    coupled: Coupled,
    /// In lower case. The plan's own ids are there from the start.
    names: FxHashSet<String>,
}

impl<'a> Assembly<'a> {
    pub fn new(
        context: &mut Context,
        module: &'a mut Module,
        file: FileId,
        city: &City,
    ) -> Option<Self> {
        let mut library = Module::default();
        devsc_ir_text::parse_embedded(context, "<traffic.devs>", LIBRARY, &mut library)?;
        let stem = context.sources[file].path().file_stem().unwrap_or_default();
        let span = city.segments.first()?.span;
        let segments = city.segments.iter().map(|segment| &segment.name);
        let ids = segments.chain(city.crossings.iter().map(|crossing| &crossing.name));
        Some(Assembly {
            module,
            library,
            classes: FxHashMap::default(),
            model: Model::new(
                stem.to_string_lossy(),
                ModelKind::Coupled(Coupled::default()),
                span,
            ),
            coupled: Coupled::default(),
            names: ids.map(|id| id.to_lowercase()).collect(),
        })
    }

    pub fn finish(mut self) -> Model {
        self.model.kind = ModelKind::Coupled(self.coupled);
        self.model
    }

    pub fn parameter(&mut self, name: &str, default: Expr) -> Expr {
        self.model.add_parameter(name, default)
    }

    /// Adds the parameters `owner.name`, and gives them as arguments for `name`.
    pub fn parameters_of<'n>(
        &mut self,
        owner: &str,
        defaults: impl IntoIterator<Item = (&'n str, Expr)>,
    ) -> Vec<(&'n str, Expr)> {
        let add = |(name, default)| (name, self.parameter(&format!("{owner}.{name}"), default));
        defaults.into_iter().map(add).collect()
    }

    pub fn add_space(
        &mut self,
        id: &Name,
        model: ModelId,
        arguments: Vec<(&str, Expr)>,
        span: Span,
    ) -> ComponentId {
        let component = self.coupled.add(id.clone(), model, span);
        let resolve = |(name, value)| {
            let parameter = self.module[model].parameter_named(name);
            (parameter.expect("the class has this parameter"), value)
        };
        self.coupled.components[component].arguments = arguments.into_iter().map(resolve).collect();
        component
    }

    /// Adds a library model. If the plan uses the name as an id, it gets an `_` after it.
    pub fn add(
        &mut self,
        name: &str,
        class: Class,
        arguments: Vec<(&str, Expr)>,
        span: Span,
    ) -> ComponentId {
        let model = match self.classes.get(&class) {
            Some(&known) => known,
            None => self.module.add_model(self.copy_of(class)),
        };
        self.classes.insert(class, model);
        let name = self.free_name(name);
        self.add_space(&name, model, arguments, span)
    }

    /// Adds a library model whose reports point at `span`, and not into the library.
    pub fn add_reporter(
        &mut self,
        name: &str,
        class: Class,
        arguments: Vec<(&str, Expr)>,
        span: Span,
    ) -> ComponentId {
        let mut model = self.copy_of(class);
        if let ModelKind::Atomic(atomic) = &mut model.kind {
            for statement in &mut atomic.internal.statements {
                statement.rewrite(&mut |inner| {
                    if matches!(inner.kind, StatementKind::Report { .. }) {
                        inner.span = span;
                    }
                });
            }
        }
        let (model, name) = (self.module.add_model(model), self.free_name(name));
        self.add_space(&name, model, arguments, span)
    }

    /// The library has no function, so a model can be moved to another module as it is.
    fn copy_of(&self, class: Class) -> Model {
        let id = self.library.model_named(&class.to_string());
        self.library[id.expect("the library has every class")].clone()
    }

    fn free_name(&mut self, wanted: &str) -> Name {
        let mut name = wanted.to_owned();
        while !self.names.insert(name.to_lowercase()) {
            name.push('_');
        }
        name.into()
    }

    pub fn model_of(&self, component: ComponentId) -> ModelId {
        self.coupled.components[component].model
    }

    pub fn link(&mut self, from: ComponentId, output: &str, to: ComponentId, input: &str) {
        let source = Source::Component(from, self.output(from, output));
        let target = Target::Component(to, self.input(to, input));
        self.coupled.couple(source, target, self.span_of(to));
    }

    pub fn expose_input(&mut self, name: String, to: ComponentId, input: &str) {
        let span = self.span_of(to);
        let source = Source::Input(self.model.add_input(name, Type::Real, span));
        self.coupled
            .couple(source, Target::Component(to, self.input(to, input)), span);
    }

    pub fn expose_output(&mut self, name: String, from: ComponentId, output: &str) {
        let span = self.span_of(from);
        let target = Target::Output(self.model.add_output(name, Type::Real, span));
        self.coupled.couple(
            Source::Component(from, self.output(from, output)),
            target,
            span,
        );
    }

    fn span_of(&self, component: ComponentId) -> Span {
        self.coupled.components[component].span
    }

    fn input(&self, component: ComponentId, name: &str) -> InputId {
        let found = self.module[self.model_of(component)].input_named(name);
        found.expect("the class has this input")
    }

    fn output(&self, component: ComponentId, name: &str) -> OutputId {
        let found = self.module[self.model_of(component)].output_named(name);
        found.expect("the class has this output")
    }
}
