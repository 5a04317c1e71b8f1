//! Making processes from templates.

use devsc_diagnostics::{NESTING, Span};
use devsc_timed::{
    Edge, Expr, Fallible, Formula, Location, Operator, Process, Range, Storage, Synchronisation,
    constant_value,
};

use super::function::{check_count, referred};
use super::{Lowerer, Operand, Scope, Symbol, Type, declared_twice, mistyped, unknown};
use crate::ast::{self, ExprKind, Name, TypeKind};

/// The scopes that a template sees: the predefined names and the global declarations.
const GLOBAL_SCOPES: usize = 2;

/// What a name on the `system` line can stand for.
#[derive(Clone, Copy)]
enum Maker<'a> {
    Template(&'a ast::Template),
    Instance(&'a ast::Instance),
}

impl<'a> Maker<'a> {
    fn all(model: &'a ast::Model) -> impl Iterator<Item = Maker<'a>> {
        let instances = model.system.instances.iter().map(Maker::Instance);
        instances.chain(model.templates.iter().map(Maker::Template))
    }

    fn named(model: &'a ast::Model, name: &Name) -> Fallible<Maker<'a>> {
        let mut found = Maker::all(model).filter(|it| it.name().text == name.text);
        match (found.next(), found.next()) {
            (Some(maker), None) => Ok(maker),
            (Some(maker), Some(_)) => Err(declared_twice(maker.name())),
            (None, _) => {
                let message = format!("there is no template or process `{}`", name.text);
                Err(unknown(
                    message,
                    name,
                    Maker::all(model).map(|it| &it.name().text),
                ))
            }
        }
    }

    fn name(self) -> &'a Name {
        match self {
            Maker::Template(template) => &template.name,
            Maker::Instance(instance) => &instance.name,
        }
    }

    fn parameters(self) -> &'a [ast::Variable] {
        match self {
            Maker::Template(template) => &template.parameters,
            Maker::Instance(instance) => &instance.parameters,
        }
    }
}

fn process_name(family: &Name, values: &[i32]) -> String {
    let values: Vec<String> = values.iter().map(i32::to_string).collect();
    match values.is_empty() {
        true => family.text.clone(),
        false => format!("{}({})", family.text, values.join(",")),
    }
}

impl Lowerer {
    pub(super) fn system(&mut self, model: &ast::Model) -> Fallible<()> {
        let mut processes = rustc_hash::FxHashMap::default();
        for family in &model.system.processes {
            let maker = Maker::named(model, family)?;
            for values in self.parameter_values(maker, family.span)? {
                let name = process_name(family, &values);
                self.prefix = format!("{name}.");
                let given = |value| (Operand::value(Expr::Constant(value)), family.span);
                let arguments = values.into_iter().map(given).collect();
                let scope = self.instantiate(model, maker, arguments, &name)?;
                if processes.insert(name, scope).is_some() {
                    return Err(declared_twice(family));
                }
            }
        }
        self.processes = processes;
        self.prefix.clear();
        Ok(())
    }

    /// What `P.name` or `P(1).name` stands for. `None` if the owner is no process.
    pub(super) fn member(&mut self, owner: &ast::Expr, name: &Name) -> Fallible<Option<Symbol>> {
        let (family, arguments) = match &owner.kind {
            ExprKind::Name(family) => (family, &[][..]),
            ExprKind::Call(family, arguments) => (family, &arguments[..]),
            _ => return Ok(None),
        };
        let is_process = self.processes.contains_key(&family.text);
        if !is_process && (self.processes.is_empty() || self.find(family).is_some()) {
            return Ok(None);
        }
        let values: Fallible<Vec<i32>> = arguments.iter().map(|it| self.constant(it)).collect();
        let (text, span) = (process_name(family, &values?), owner.span);
        let Some(scope) = self.processes.get(&text) else {
            let message = format!("there is no process `{text}`");
            return Err(unknown(
                message,
                &Name { text, span },
                self.processes.keys(),
            ));
        };
        let missing = || {
            unknown(
                format!("`{text}` has no `{}`", name.text),
                name,
                scope.keys(),
            )
        };
        scope.get(&name.text).cloned().map(Some).ok_or_else(missing)
    }

    /// Every combination of values for the parameters that are left open.
    fn parameter_values(&mut self, maker: Maker<'_>, span: Span) -> Fallible<Vec<Vec<i32>>> {
        let mut combinations = vec![Vec::new()];
        for parameter in maker.parameters() {
            let is_bounded =
                !parameter.is_reference && !matches!(parameter.ty.kind, TypeKind::Int(None));
            let Some(Range { low, high }) = self.type_of(parameter)?.range().filter(|_| is_bounded)
            else {
                let name = &parameter.name.text;
                let message = format!("`{name}` needs an argument, since it is no bounded integer");
                return Err(mistyped(span, message));
            };
            self.grow(
                combinations.len() as u64 * u64::from(high.abs_diff(low)),
                span,
            )?;
            combinations = (combinations.iter())
                .flat_map(|known| (low..=high).map(move |value| [&known[..], &[value]].concat()))
                .collect();
        }
        Ok(combinations)
    }

    /// Adds a process, and gives the names inside it.
    fn instantiate<'a>(
        &mut self,
        model: &'a ast::Model,
        mut maker: Maker<'a>,
        mut arguments: Vec<(Operand, Span)>,
        name: &str,
    ) -> Fallible<Scope> {
        let mut depth = 0;
        let template = loop {
            let instance = match maker {
                Maker::Template(template) => break template,
                Maker::Instance(instance) => instance,
            };
            depth += 1;
            self.limits.check(NESTING, depth, instance.name.span)?;
            maker = Maker::named(model, &instance.template)?;
            check_count(
                &instance.template,
                maker.parameters().len(),
                instance.arguments.len(),
            )?;
            arguments = self.scoped(|this| {
                this.bind(&instance.parameters, arguments)?;
                let each = instance.arguments.iter();
                each.map(|it| Ok((this.operand(it)?, it.span))).collect()
            })?;
        };
        let hidden = self.scopes.split_off(GLOBAL_SCOPES);
        self.scopes.push(Scope::default());
        self.bind(&template.parameters, arguments)?;
        self.declare_all(&template.declarations)?;
        self.process(template, name)?;
        let scope = self.scopes.pop().unwrap_or_default();
        self.scopes.extend(hidden);
        Ok(scope)
    }

    fn bind(
        &mut self,
        parameters: &[ast::Variable],
        arguments: Vec<(Operand, Span)>,
    ) -> Fallible<()> {
        for (parameter, (given, span)) in parameters.iter().zip(arguments) {
            let ty = self.type_of(parameter)?;
            let is_constant_value = parameter.ty.is_constant && given.form == super::Form::Value;
            if parameter.is_reference && !is_constant_value || !ty.is_data() {
                let place = referred(parameter, &ty, given, span)?;
                let place = constant_value(&self.network, &place, span)?;
                self.define_at(parameter, ty, Expr::Constant(place))?;
            } else {
                let values = self.cell_values(&ty, given, span)?;
                self.define_with(parameter, ty, &values)?;
            }
        }
        Ok(())
    }

    fn process(&mut self, template: &ast::Template, name: &str) -> Fallible<()> {
        let numbers = Type::Int(Range::new(0, template.locations.len() as i32 - 1));
        let cell = self.allocate(&template.name, &numbers, Storage::State)?;
        self.network.cells[cell].initial = template.initial.raw() as i32;
        let mut process = Process {
            name: name.to_owned(),
            cell,
            locations: Default::default(),
        };
        for location in &template.locations {
            self.grow(1, location.name.span)?;
            process.locations.push(Location {
                name: location.name.text.clone(),
                pace: location.pace,
                invariant: self.condition(location.invariant.as_ref())?,
                edges: Vec::new(),
                span: location.name.span,
            });
        }
        for edge in &template.edges {
            let edges = self.edges(edge, &edge.selections)?;
            process.locations[edge.source].edges.extend(edges);
        }
        for (number, ast::Location { name, .. }) in (0..).zip(&template.locations) {
            let current = Expr::Read(Box::new(Expr::Constant(cell as i32)));
            let is_here = Expr::binary(Operator::Equal, current, Expr::Constant(number), name.span);
            self.define(name, Symbol::Operand(Operand::value(is_here)))?;
        }
        self.network.processes.push(process);
        Ok(())
    }

    /// One edge for each choice of the selections.
    fn edges(&mut self, edge: &ast::Edge, selections: &[ast::Binder]) -> Fallible<Vec<Edge>> {
        self.limits
            .check(NESTING, selections.len() as u64, edge.span)?;
        if let [first, rest @ ..] = selections {
            let edges = self.for_each(first, |this| this.edges(edge, rest))?;
            return Ok(edges.into_iter().flatten().collect());
        }
        self.grow(1, edge.span)?;
        let guard = self.condition(edge.guard.as_ref())?;
        let synchronisation = self.synchronisation(edge, &guard)?;
        let updates = edge.updates.iter().map(|it| Ok(self.operand(it)?.expr));
        let lowered = Edge {
            target: edge.target,
            updates: updates.collect::<Fallible<_>>()?,
            guard,
            synchronisation,
        };
        Ok(match lowered.guard {
            Formula::Data(Expr::Constant(0)) => Vec::new(),
            _ => vec![lowered],
        })
    }

    fn synchronisation(
        &mut self,
        edge: &ast::Edge,
        guard: &Formula,
    ) -> Fallible<Option<Synchronisation>> {
        let Some((channel, direction)) = &edge.synchronisation else {
            return Ok(None);
        };
        let Operand { ty, expr, .. } = self.operand(channel)?;
        match ty {
            Type::Channel { urgent: true, .. } if guard.is_timed() => Err(mistyped(
                channel.span,
                "an edge on an urgent channel cannot have a clock guard",
            )),
            Type::Channel { .. } => Ok(Some(Synchronisation {
                channel: expr,
                direction: *direction,
            })),
            _ => Err(mistyped(
                channel.span,
                format!("expected a channel, found `{ty}`"),
            )),
        }
    }
}
