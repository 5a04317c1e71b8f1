//! From the syntax tree to a network.
//!
//! Inputs, outputs and the values of modulated elements are the quantities of one more part, which
//! has no name. Its class has the declared parameters under the same ids as the model.

use devsc_diagnostics::{Context, Diagnostic, Span};
use devsc_ir::{
    Class, Equation, Expr, ExprKind, InputId, Model, ModelKind, Name, Occasion, OutputId, Part,
    PartId, PartQuantity, Quantity, QuantityId, Receiver, Sender, Signal, Type, Value,
};
use devsc_qbg::{Built, Diagram, MODULATION, Symbol};
use rustc_hash::FxHashMap;

use crate::syntax::{self, Element, Item, Setting, Word};
use crate::{DUPLICATE, INVALID, UNKNOWN_NAME};

const ELEMENTS: [&str; 7] = ["Se", "Sf", "R", "C", "I", "TF", "GY"];

pub struct Lowering<'a, 'files> {
    pub context: &'a mut Context<'files>,
    model: Model,
    pub class: Class,
    /// Parameters, inputs and outputs.
    pub values: FxHashMap<Name, Expr>,
    /// The variables of vertices that expressions read, each with the input that stands for it.
    pub readings: Vec<(Word, Word, QuantityId)>,
    declared: FxHashMap<Name, Span>,
    /// `None` for one that is faulty.
    vertices: FxHashMap<Name, Option<PartId>>,
    modulations: Vec<(QuantityId, PartId)>,
    inputs: Vec<(InputId, QuantityId)>,
    outputs: Vec<(OutputId, QuantityId)>,
}

pub fn lower(context: &mut Context<'_>, items: &[Item], name: Name, span: Span) -> Option<Model> {
    let mut diagram = Diagram::new(context)?;
    let errors = context.diagnostics.error_count();
    let mut lowering = Lowering {
        context,
        model: Model::new(name.clone(), ModelKind::Network(Box::default()), span),
        class: Class::new(name),
        values: FxHashMap::default(),
        readings: Vec::new(),
        declared: FxHashMap::default(),
        vertices: FxHashMap::default(),
        modulations: Vec::new(),
        inputs: Vec::new(),
        outputs: Vec::new(),
    };
    for stage in [Lowering::interface, Lowering::definition, Lowering::bonds] {
        for item in items {
            stage(&mut lowering, &mut diagram, item);
        }
    }
    if lowering.context.diagnostics.error_count() > errors {
        return None;
    }
    let built = diagram.finish(lowering.context)?;
    lowering.connect(built)
}

impl Lowering<'_, '_> {
    pub fn fail<T>(&mut self, problem: Diagnostic) -> Option<T> {
        self.context.report(problem);
        None
    }

    pub fn unknown<T, S: AsRef<str>>(
        &mut self,
        what: &str,
        name: &Word,
        known: Vec<S>,
    ) -> Option<T> {
        let message = format!("there is no {what} `{}`", name.text);
        self.fail(Diagnostic::error(UNKNOWN_NAME, name.span, message).suggest(&name.text, known))
    }

    fn repeated<T>(&mut self, name: &Word, first: Span) -> Option<T> {
        let problem = Diagnostic::error(
            DUPLICATE,
            name.span,
            format!("`{}` is given twice", name.text),
        );
        self.fail(problem.also(first, "first here"))
    }

    fn declare(&mut self, name: &Word) -> Option<()> {
        match self.declared.insert(name.text.clone(), name.span) {
            Some(first) => self.repeated(name, first),
            None => Some(()),
        }
    }

    pub fn add_quantity(
        &mut self,
        name: impl Into<Name>,
        is_input: bool,
        span: Span,
    ) -> QuantityId {
        let quantity = Quantity::new(name, Type::Real, span);
        self.class.quantities.push(Quantity {
            is_input,
            ..quantity
        })
    }

    fn interface(&mut self, _: &mut Diagram, item: &Item) -> Option<()> {
        match item {
            Item::Parameter(Setting { name, value }) => {
                self.declare(name)?;
                let value = self.constant(value).unwrap_or(Expr::real(0.0));
                self.class
                    .add_parameter(name.text.clone(), value.ty.clone(), None);
                let read = self.model.add_parameter(name.text.clone(), value);
                self.values.insert(name.text.clone(), read);
            }
            Item::Input(name, start) => {
                let id = self.signal(name, true)?;
                self.inputs.push((
                    self.model
                        .add_input(name.text.clone(), Type::Real, name.span),
                    id,
                ));
                self.class.quantities[id].start =
                    start.as_ref().and_then(|start| self.constant(start));
            }
            Item::Output(Setting { name, .. }) => {
                let id = self.signal(name, false)?;
                self.outputs.push((
                    self.model
                        .add_output(name.text.clone(), Type::Real, name.span),
                    id,
                ));
            }
            Item::Until(time) => {
                self.declare(&Word {
                    text: "until".into(),
                    span: time.span,
                })?;
                self.model.stop_time = Some(self.time(time)?);
            }
            Item::Junctions(..) | Item::Element(_) | Item::Bonds(_) => {}
        }
        Some(())
    }

    fn signal(&mut self, name: &Word, is_input: bool) -> Option<QuantityId> {
        self.declare(name)?;
        let id = self.add_quantity(name.text.clone(), is_input, name.span);
        self.values.insert(name.text.clone(), self.class.read(id));
        Some(id)
    }

    fn definition(&mut self, diagram: &mut Diagram, item: &Item) -> Option<()> {
        match item {
            Item::Output(Setting { name, value }) => {
                let (target, value) = (
                    self.values.get(&name.text)?.clone(),
                    self.expression(value)?,
                );
                self.class
                    .equations
                    .push(Equation::new(target, value, name.span));
            }
            Item::Junctions(kind, names) => {
                let symbol = kind.text.parse().ok().or_else(|| {
                    self.fail(Diagnostic::error(
                        INVALID,
                        kind.span,
                        "a junction is `0` or `1`",
                    ))
                });
                for name in names {
                    let id = self.declare(name).and(symbol);
                    let id = id.map(|symbol| {
                        diagram.add(name.text.clone(), symbol, Vec::new(), name.span)
                    });
                    self.vertices.insert(name.text.clone(), id);
                }
            }
            Item::Element(element) => {
                let id = self
                    .declare(&element.own.name)
                    .and_then(|()| self.element(diagram, element));
                self.vertices.insert(element.own.name.text.clone(), id);
            }
            _ => {}
        }
        Some(())
    }

    fn element(
        &mut self,
        diagram: &mut Diagram,
        Element {
            kind,
            own,
            attributes,
        }: &Element,
    ) -> Option<PartId> {
        let symbol = kind.text.parse::<Symbol>().ok();
        let symbol = symbol.or_else(|| self.unknown("kind of element", kind, ELEMENTS.to_vec()))?;
        let value = self.expression(&own.value)?;
        let mut known = diagram.parameters(symbol);
        let key = known.remove(0).name;
        let mut arguments = Vec::new();
        for (position, Setting { name, value }) in attributes.iter().enumerate() {
            if let Some(first) = attributes[..position]
                .iter()
                .find(|first| first.name.text == name.text)
            {
                return self.repeated(name, first.name.span);
            }
            let Some(parameter) = known.iter().find(|parameter| parameter.name == name.text) else {
                let what = format!("attribute of `{symbol}` named");
                return self.unknown(&what, name, known.into_iter().map(|it| it.name).collect());
            };
            arguments.push((name.text.clone(), self.attribute(value, &parameter.ty)?));
        }
        let is_modulated = varies(&value);
        if !is_modulated {
            arguments.push((key, value.clone()));
        }
        // Each value is a parameter of the model, so that `--set` can change it.
        for (key, value) in arguments
            .iter_mut()
            .filter(|(_, value)| value.ty == Type::Real)
        {
            let span = value.span;
            *value = self
                .model
                .add_parameter(format!("{}.{key}", own.name.text), value.clone())
                .at(span);
        }
        let id = diagram.add(own.name.text.clone(), symbol, arguments, own.name.span);
        if is_modulated {
            diagram.modulate(id);
            let quantity = self.add_quantity(format!("#{}", own.name.text), false, value.span);
            self.class.equations.push(Equation::new(
                self.class.read(quantity),
                value,
                own.value.span,
            ));
            self.modulations.push((quantity, id));
        }
        Some(id)
    }

    fn attribute(&mut self, value: &syntax::Expr, ty: &Type) -> Option<Expr> {
        let Type::Enum(choices) = ty else {
            return self.constant(value);
        };
        let position = match &value.kind {
            syntax::ExprKind::Name(name) => choices.variants.iter().position(|it| *it == name.text),
            _ => None,
        };
        let chosen =
            position.map(|position| Expr::constant(Value::Enum(position as u32), ty.clone()));
        chosen.or_else(|| {
            let message = format!("expected one of {}", choices.variants.join(", "));
            self.fail(Diagnostic::error(INVALID, value.span, message))
        })
    }

    fn constant(&mut self, source: &syntax::Expr) -> Option<Expr> {
        let value = self.expression(source)?;
        if varies(&value) {
            return self.fail(Diagnostic::error(
                INVALID,
                source.span,
                "this value cannot change during the run",
            ));
        }
        Some(value)
    }

    fn vertex(&mut self, name: &Word) -> Option<PartId> {
        match self.vertices.get(&name.text) {
            Some(&id) => id,
            None => self.unknown(
                "element or junction",
                name,
                self.vertices.keys().cloned().collect(),
            ),
        }
    }

    fn bonds(&mut self, diagram: &mut Diagram, item: &Item) -> Option<()> {
        let Item::Bonds(groups) = item else {
            return None;
        };
        if let Some(pair) = groups
            .windows(2)
            .find(|pair| pair[0].len() > 1 && pair[1].len() > 1)
        {
            let span = pair[0][0].span.to(pair[1][pair[1].len() - 1].span);
            return self.fail(Diagnostic::error(
                INVALID,
                span,
                "only one side of `->` can be a list",
            ));
        }
        let groups: Vec<Vec<PartId>> = groups
            .iter()
            .map(|group| group.iter().filter_map(|name| self.vertex(name)).collect())
            .collect();
        for pair in groups.windows(2) {
            for &from in &pair[0] {
                pair[1].iter().for_each(|&to| diagram.bond(from, to));
            }
        }
        Some(())
    }

    /// Adds the part that has no name, with its signals and its ports.
    fn connect(mut self, built: Built) -> Option<Model> {
        let part = built.network.parts.next_idx();
        let own = |quantity| PartQuantity { part, quantity };
        let mut signals = Vec::new();
        for (vertex, name, input) in std::mem::take(&mut self.readings) {
            let vertex = self.vertex(&vertex)?;
            let Some(from) = built.quantity(vertex, &name.text) else {
                let known = built
                    .network
                    .class_of(vertex)
                    .quantities
                    .iter()
                    .map(|it| &it.name);
                let what = format!("variable of `{}` named", built.network.parts[vertex].name);
                return self.unknown(&what, &name, known.collect());
            };
            signals.push(Signal {
                from,
                to: own(input),
                span: name.span,
            });
        }
        for &(value, element) in &self.modulations {
            let (to, span) = (
                built.quantity(element, MODULATION)?,
                self.class.quantities[value].span,
            );
            signals.push(Signal {
                from: own(value),
                to,
                span,
            });
        }
        let mut network = built.network;
        network.signals = signals;
        network.receivers = self
            .inputs
            .iter()
            .map(|&(port, id)| Receiver {
                port,
                target: own(id),
            })
            .collect();
        network.senders = (self.outputs.iter())
            .map(|&(port, id)| Sender {
                port,
                source: own(id),
                occasion: Occasion::Change,
            })
            .collect();
        if !self.class.quantities.is_empty() {
            let parameters = self.class.parameters.iter_enumerated();
            network.parts.push(Part {
                name: Name::default(),
                arguments: parameters
                    .map(|(id, it)| (id, Expr::parameter(id, it.ty.clone())))
                    .collect(),
                class: network.classes.push(self.class),
                nodes: Default::default(),
                span: self.model.span,
            });
        }
        self.model.kind = ModelKind::Network(Box::new(network));
        Some(self.model)
    }
}

fn varies(value: &Expr) -> bool {
    value.contains(&|inner| matches!(inner.kind, ExprKind::Equation(..)))
}
