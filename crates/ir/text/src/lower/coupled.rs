//! Lowering coupled models.

use devsc_diagnostics::Span;
use devsc_ir::{
    ComponentId, Coupled, Coupling, Function, FunctionId, InputId, Model, ModelId, ModelKind, Name,
    OutputId, Passing, Port, Source, Statement, Target, Type, Value,
};

use super::Lowering;
use super::bindings::element_name;
use crate::ast::{self, CoupledMember, Direction, Element, End, Translation, Word};

/// Among more ports than this, a name is looked up in a table.
const MOST_SEARCHED: usize = 16;

type Action<'a, 'l, 'f> = &'a mut dyn FnMut(&mut Lowering<'l, 'f>, &CoupledMember) -> Option<()>;

impl<'l, 'f> Lowering<'l, 'f> {
    pub(super) fn coupled(&mut self, source: &ast::Model<CoupledMember>) -> Option<Model> {
        let model = self.open_model(source)?;
        let mut coupled = Coupled::default();
        // Components come first, so that couplings can use them wherever they are written.
        self.unfold(
            source.own(),
            CoupledMember::declares,
            &mut |this, member| match member {
                CoupledMember::Component(component) => {
                    this.declare_component(&mut coupled, component)
                }
                _ => Some(()),
            },
        )?;
        self.unfold(source.own(), |_| true, &mut |this, member| {
            this.connection(&model, &mut coupled, member)
        })?;
        coupled.couplings.shrink_to_fit();
        coupled.components.shrink_to_fit();
        Some(self.close_model(source, model, ModelKind::Coupled(coupled)))
    }

    /// Acts on each member that `for` and `if` lead to. After a fault the other members go on, but
    /// no further round of a loop does.
    fn unfold<'s>(
        &mut self,
        members: impl Iterator<Item = &'s CoupledMember>,
        matters: fn(&CoupledMember) -> bool,
        act: Action<'_, 'l, 'f>,
    ) -> Option<()> {
        let mut outcome = Some(());
        for member in members.filter(|member| matters(member)) {
            let done = match member {
                CoupledMember::For(counting, body) => self.range(counting).and_then(|range| {
                    self.for_each(&counting.name.text, range, |this, _| {
                        this.unfold(body.iter(), matters, act)
                    })
                }),
                CoupledMember::If(condition, then, otherwise) => {
                    self.constant(condition, &Type::Bool).and_then(|holds| {
                        self.unfold(
                            if holds == Value::Bool(true) {
                                then
                            } else {
                                otherwise
                            }
                            .iter(),
                            matters,
                            act,
                        )
                    })
                }
                _ => act(self, member),
            };
            outcome = outcome.and(done);
        }
        outcome
    }

    fn connection(
        &mut self,
        model: &Model,
        coupled: &mut Coupled,
        member: &CoupledMember,
    ) -> Option<()> {
        match member {
            CoupledMember::Coupling {
                from,
                to,
                translation,
                span,
            } => {
                let (from, to) = (self.source(model, from), self.target(model, to));
                let (from, to) = (from?, to?);
                let (sent, taken) = self.port_types(model, from, to);
                let translation = match translation {
                    None if sent == taken => None,
                    _ => {
                        self.translation(translation.as_ref(), sent.clone(), taken.clone(), *span)?
                    }
                };
                coupled.couplings.push(Coupling {
                    from,
                    to,
                    translation,
                    span: *span,
                });
            }
            CoupledMember::Select(order) => {
                let order: Option<Vec<ComponentId>> = order
                    .iter()
                    .map(|element| self.component_of(element))
                    .collect();
                coupled.select.get_or_insert_default().extend(order?);
            }
            CoupledMember::Fused(name) => coupled.fused = Some(self.model_for(name, &[])?),
            _ => {}
        }
        Some(())
    }

    fn port_types<'m>(&'m self, own: &'m Model, from: Source, to: Target) -> (&'m Type, &'m Type) {
        let model_of =
            |component: ComponentId| &self.module[self.scope.component_models[component]];
        let from = match from {
            Source::Input(port) => &own.inputs[port],
            Source::Component(component, port) => &model_of(component).outputs[port],
        };
        let to = match to {
            Target::Output(port) => &own.outputs[port],
            Target::Component(component, port) => &model_of(component).inputs[port],
        };
        (&from.ty, &to.ty)
    }

    /// Types that differ and have no standard conversion are left for the verifier to report.
    fn translation(
        &mut self,
        written: Option<&Translation>,
        sent: Type,
        taken: Type,
        span: Span,
    ) -> Option<Option<FunctionId>> {
        Some(match written {
            None => self.conversion(sent, taken, span),
            Some(Translation::Function(name)) => {
                let known = self.unit.function(&name.text);
                Some(known.or_else(|| {
                    self.unknown(
                        "function",
                        name,
                        self.unit.functions.keys().cloned().collect(),
                    )
                })?)
            }
            Some(Translation::Expression(source)) => {
                let mut function = Function::new("translation", Some(taken.clone()), source.span);
                let value = function.add_parameter("value", sent, Passing::In);
                // A translation is a function, so it cannot see the model's parameters.
                let hidden = std::mem::replace(
                    &mut self.scope.variables,
                    [("value".into(), value)].into_iter().collect(),
                );
                let result = self.expression(source, Some(&taken));
                self.scope.variables = hidden;
                function.body.statements.push(Statement::give(result?));
                Some(self.shared_function(function))
            }
        })
    }

    /// Couplings in a loop often have the same translation.
    pub(super) fn shared_function(&mut self, function: Function) -> FunctionId {
        *self
            .translations
            .entry(function)
            .or_insert_with_key(|function| self.module.add_function(function.clone()))
    }

    fn source(&mut self, own: &Model, end: &End) -> Option<Source> {
        Some(match self.end(own, end, Direction::Input)? {
            (None, port) => Source::Input(InputId::new(port)),
            (Some(component), port) => Source::Component(component, OutputId::new(port)),
        })
    }

    fn target(&mut self, own: &Model, end: &End) -> Option<Target> {
        Some(match self.end(own, end, Direction::Output)? {
            (None, port) => Target::Output(OutputId::new(port)),
            (Some(component), port) => Target::Component(component, InputId::new(port)),
        })
    }

    /// `own_direction` is that of the port if it is the model's own. A component's has the other.
    fn end(
        &mut self,
        own: &Model,
        end: &End,
        own_direction: Direction,
    ) -> Option<(Option<ComponentId>, usize)> {
        let Some(component) = &end.component else {
            let name = self.port_name(&end.port)?;
            let position = match own_direction {
                Direction::Input => self.scope.inputs.get(&name).map(|(port, _)| port.index()),
                Direction::Output => self.scope.outputs.get(&name).map(|(port, _)| port.index()),
            };
            let known = || names(ports(own, own_direction));
            return Some((
                None,
                position.or_else(|| self.unknown_port(own_direction, name, &end.port, known()))?,
            ));
        };
        let (component, name) = (self.component_of(component)?, self.port_name(&end.port)?);
        let (model, direction) = (
            self.scope.component_models[component],
            own_direction.opposite(),
        );
        let position = self.port_position(model, direction, &name);
        let position = position.or_else(|| {
            self.unknown_port(
                direction,
                name,
                &end.port,
                names(ports(&self.module[model], direction)),
            )
        })?;
        Some((Some(component), position))
    }

    fn port_name(&mut self, port: &Element) -> Option<Name> {
        if port.indices.is_empty() {
            return Some(port.name.text.clone());
        }
        Some(element_name(&port.name.text, &self.indices(&port.indices)?))
    }

    fn port_position(
        &mut self,
        model: ModelId,
        direction: Direction,
        name: &Name,
    ) -> Option<usize> {
        let ports = ports(&self.module[model], direction);
        if ports.len() <= MOST_SEARCHED {
            return ports.iter().position(|port| port.name == *name);
        }
        let table = || names(ports).into_iter().zip(0..).collect();
        self.port_tables
            .entry((model, direction))
            .or_insert_with(table)
            .get(name)
            .copied()
    }

    fn unknown_port(
        &mut self,
        direction: Direction,
        text: Name,
        port: &Element,
        known: Vec<Name>,
    ) -> Option<usize> {
        let what = if direction == Direction::Input {
            "input"
        } else {
            "output"
        };
        self.unknown(
            what,
            &Word {
                text,
                span: port.name.span,
            },
            known,
        )
    }
}

fn ports(model: &Model, direction: Direction) -> &[Port] {
    match direction {
        Direction::Input => &model.inputs.raw,
        Direction::Output => &model.outputs.raw,
    }
}

fn names(ports: &[Port]) -> Vec<Name> {
    ports.iter().map(|port| port.name.clone()).collect()
}
