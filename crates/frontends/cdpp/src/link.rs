//! The ports and links of coupled models. A `.ma` gives ports no types, so they are worked out.

use devsc_ir::{
    BinaryOperator, ComponentId, Coupling, Expr, ExprKind, Function, FunctionId, InputId, Model,
    ModelId, Name, OutputId, Passing, Source, Span, Statement, Target, Type,
};
use devsc_rules::Word;
use devsc_rules::written::PortNames;
use rustc_hash::FxHashMap;

use crate::container::Section;
use crate::coupled::Members;
use crate::reader::{Reader, split_at_sign};
use crate::{BAD_LINK, IGNORED};

/// The ports of a model, by their names in lower case.
#[derive(Default)]
pub struct Ports {
    pub inputs: FxHashMap<Name, InputId>,
    pub outputs: FxHashMap<Name, OutputId>,
}

impl Ports {
    fn of(model: &Model) -> Ports {
        let lower = |name: &Name| Name::from(name.to_ascii_lowercase());
        let names = PortNames::of(model);
        let mut ports = Ports::default();
        ports.inputs.extend(
            names
                .inputs
                .iter_enumerated()
                .map(|(id, name)| (lower(name), id)),
        );
        ports.outputs.extend(
            names
                .outputs
                .iter_enumerated()
                .map(|(id, name)| (lower(name), id)),
        );
        for (id, port) in model.outputs.iter_enumerated() {
            ports.outputs.entry(lower(&port.name)).or_insert(id);
        }
        ports
    }

    /// Adds the ports that a section declares to those that the model has from its shell.
    pub fn declare(section: &Section, model: &mut Model, ty: &Type) -> Ports {
        let mut ports = Ports::of(model);
        for word in section.values("in") {
            let add = || model.add_input(word.text.clone(), ty.clone(), word.span);
            ports.inputs.entry(word.lower_case()).or_insert_with(add);
        }
        for word in section.values("out") {
            let add = || model.add_output(word.text.clone(), ty.clone(), word.span);
            ports.outputs.entry(word.lower_case()).or_insert_with(add);
        }
        ports
    }
}

/// One end of a link: a port of a component, or of the coupled model itself.
struct End {
    owner: Option<ComponentId>,
    input: Option<InputId>,
    output: Option<OutputId>,
}

impl End {
    fn as_source(&self) -> Option<Source> {
        match self.owner {
            Some(component) => Some(Source::Component(component, self.output?)),
            None => Some(Source::Input(self.input?)),
        }
    }

    fn as_target(&self) -> Option<Target> {
        match self.owner {
            Some(component) => Some(Target::Component(component, self.input?)),
            None => Some(Target::Output(self.output?)),
        }
    }
}

struct Scope<'a> {
    section: &'a Section,
    members: &'a Members,
    own: Ports,
    inner: FxHashMap<ModelId, Ports>,
}

impl Reader<'_, '_> {
    /// What CD++ does with a link that runs against a port's direction.
    pub fn ignore_backward_link(&mut self, end: &Word) {
        let message = format!(
            "this link carries nothing: `{}` faces the other way",
            end.text
        );
        let warning = end
            .warning(IGNORED, message)
            .note("a link is `source destination`");
        self.context.report(warning);
    }

    pub fn unknown_port<T>(&mut self, word: &Word, owner: &str, ports: &Ports) -> Option<T> {
        let (port, _) = split_at_sign(&word.text);
        let mut known: Vec<&str> = ports
            .inputs
            .keys()
            .chain(ports.outputs.keys())
            .map(Name::as_str)
            .collect();
        known.sort_unstable();
        let problem = word.error(BAD_LINK, format!("`{owner}` has no port `{port}`"));
        let problem = match known.len() {
            0 => problem.help("ports are declared with `in` and `out`"),
            1..=12 => problem.note(format!("it has {}", known.join(", "))),
            _ => problem,
        };
        self.fail(problem.suggest(port, known))
    }
}

impl<'a> Reader<'a, '_> {
    pub fn link(&mut self, section: &'a Section, model: &mut Model, members: &mut Members) {
        let typed = (model.inputs.next_idx(), model.outputs.next_idx());
        let mut scope = Scope {
            own: Ports::declare(section, model, &Type::Real),
            inner: FxHashMap::default(),
            section,
            members,
        };
        let mut couplings = Vec::new();
        for [source, target] in self.pairs(section.values("link"), "link") {
            let (Some(from), Some(to)) =
                (self.end(&mut scope, source), self.end(&mut scope, target))
            else {
                continue;
            };
            match (from.as_source(), to.as_target()) {
                (Some(from), Some(to)) => couplings.push(Coupling {
                    from,
                    to,
                    translation: None,
                    span: if source.is_beside(target) {
                        source.span.to(target.span)
                    } else {
                        source.span
                    },
                }),
                (None, _) => self.ignore_backward_link(source),
                (_, None) => self.ignore_backward_link(target),
            }
        }
        self.infer_port_types(model, members, &couplings, typed);
        let mut translations = self.carried_translations(members);
        for coupling in &mut couplings {
            let carried = translations
                .get_mut(&(coupling.from, coupling.to))
                .and_then(Vec::pop);
            let (from, to) = self.types(model, members, coupling);
            coupling.translation = carried.or_else(|| self.conversion(from, to, coupling.span));
        }
        members.coupled.couplings = couplings;
    }

    fn end(&mut self, scope: &mut Scope, word: &Word) -> Option<End> {
        let lower = word.lower_case();
        let (port, owner_name) = split_at_sign(&lower);
        let own_name = &scope.section.header;
        let (owner, ports) = match owner_name.filter(|name| !own_name.is(name)) {
            None => (None, &scope.own),
            Some(name) => {
                let Some(&id) = scope.members.ids.get(name) else {
                    let message = format!("`[{}]` has no component `{name}`", own_name.text);
                    return self.fail(
                        word.error(BAD_LINK, message)
                            .suggest(name, scope.members.ids.keys()),
                    );
                };
                let model = scope.members.coupled.components[id?].model;
                (
                    id,
                    &*scope
                        .inner
                        .entry(model)
                        .or_insert_with(|| Ports::of(&self.module[model])),
                )
            }
        };
        let (input, output) = (
            ports.inputs.get(port).copied(),
            ports.outputs.get(port).copied(),
        );
        if input.is_none() && output.is_none() {
            return self.unknown_port(word, owner_name.unwrap_or(&own_name.text), ports);
        }
        Some(End {
            owner,
            input,
            output,
        })
    }

    fn types(&self, model: &Model, members: &Members, coupling: &Coupling) -> (Type, Type) {
        let inner = |id: ComponentId| &self.module[members.coupled.components[id].model];
        let from = match coupling.from {
            Source::Input(port) => &model.inputs[port],
            Source::Component(id, port) => &inner(id).outputs[port],
        };
        let to = match coupling.to {
            Target::Output(port) => &model.outputs[port],
            Target::Component(id, port) => &inner(id).inputs[port],
        };
        (from.ty.clone(), to.ty.clone())
    }

    /// A port from `first` on takes the type of the ports inside that it is linked with. Where they
    /// differ, it carries tuples if any of them does, and otherwise numbers.
    fn infer_port_types(
        &self,
        model: &mut Model,
        members: &Members,
        couplings: &[Coupling],
        first: (InputId, OutputId),
    ) {
        let mut inputs = vec![None; model.inputs.len()];
        let mut outputs = vec![None; model.outputs.len()];
        for coupling in couplings {
            let (from, to) = self.types(model, members, coupling);
            let (slot, ty): (&mut Option<Type>, Type) = match (coupling.from, coupling.to) {
                (Source::Input(port), Target::Component(..)) if port >= first.0 => {
                    (&mut inputs[port.index()], to)
                }
                (Source::Component(..), Target::Output(port)) if port >= first.1 => {
                    (&mut outputs[port.index()], from)
                }
                _ => continue,
            };
            *slot = Some(match slot.take() {
                Some(other) if other == tuple() => other,
                Some(other) if other != ty && ty != tuple() => Type::Real,
                _ => ty,
            });
        }
        let ports = model.inputs.iter_mut().chain(&mut model.outputs);
        for (port, inferred) in ports.zip(inputs.into_iter().chain(outputs)) {
            if let Some(ty) = inferred {
                port.ty = ty;
            }
        }
    }

    /// The translations of the shell, by the ends that they now have, with the first one last.
    fn carried_translations(
        &self,
        members: &Members,
    ) -> FxHashMap<(Source, Target), Vec<FunctionId>> {
        // A component whose class has been changed has other ports.
        let successor = |old: ComponentId| {
            let (new, model) = members.successors[old]?;
            let (shell, model) = (
                &self.module[members.shell.components[old].model],
                &self.module[model],
            );
            let keeps = |old: &[_], new: &[devsc_ir::Port]| new.starts_with(old);
            (keeps(&shell.inputs.raw, &model.inputs.raw)
                && keeps(&shell.outputs.raw, &model.outputs.raw))
            .then_some(new)
        };
        let carry = |coupling: &Coupling| {
            let from = match coupling.from {
                Source::Component(id, port) => Source::Component(successor(id)?, port),
                input => input,
            };
            let to = match coupling.to {
                Target::Component(id, port) => Target::Component(successor(id)?, port),
                output => output,
            };
            Some(((from, to), coupling.translation?))
        };
        let mut translations: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (ends, function) in members.shell.couplings.iter().rev().filter_map(carry) {
            translations.entry(ends).or_default().push(function);
        }
        translations
    }

    /// The translation that a link between these types needs, if any.
    fn conversion(&mut self, from: Type, to: Type, span: Span) -> Option<FunctionId> {
        if from == to {
            return None;
        }
        let types = (from.clone(), to.clone());
        if let Some(&known) = self.conversions.get(&types) {
            return Some(known);
        }
        let mut function = Function::new("convert", Some(to.clone()), span);
        let value = function.add_parameter("value", from.clone(), Passing::In);
        let Some(result) = as_number(value).and_then(|number| from_number(number, &to)) else {
            let message = format!("this links a port that sends `{from}` to one that takes `{to}`");
            return self.fail(devsc_diagnostics::Diagnostic::error(
                BAD_LINK, span, message,
            ));
        };
        function
            .body
            .statements
            .push(Statement::give(result.at(span)));
        let id = self.module.add_function(function);
        self.conversions.insert(types, id);
        Some(id)
    }
}

pub fn tuple() -> Type {
    Type::list(Type::Real)
}

/// In CD++ every message is a number, or a tuple that stands for its first element.
fn as_number(value: Expr) -> Option<Expr> {
    match &value.ty {
        Type::Enum(_) => Some(value.cast(Type::Int).cast(Type::Real)),
        ty if ty.is_scalar() => Some(value.cast(Type::Real)),
        ty if *ty == tuple() => Some(value.index(Expr::int(0))),
        _ => None,
    }
}

fn from_number(number: Expr, ty: &Type) -> Option<Expr> {
    match ty {
        Type::Bool => Some(number.binary(BinaryOperator::NotEqual, Expr::real(0.0))),
        Type::Enum(_) => Some(number.cast(Type::Int).cast(ty.clone())),
        _ if ty.is_scalar() => Some(number.cast(ty.clone())),
        _ if *ty == tuple() => Some(Expr::new(ExprKind::Composite(vec![number]), tuple())),
        _ => None,
    }
}
