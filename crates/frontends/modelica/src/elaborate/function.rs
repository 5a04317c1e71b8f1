//! Calls of functions and record constructors.
//!
//! A call is run on its symbolic arguments, so that the solver can differentiate the result. With
//! constant arguments that gives a constant. Only a loop of unknown length becomes an IR function
//! (see `outline`).

use std::rc::Rc;

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{Expr, ReportLevel, Type};
use rustc_hash::FxHashMap;

use super::builtin::Builtin;
use super::component::Declaration;
use super::{Elaborator, Frame};
use crate::lookup::{Base, Bound, InstanceId, Lazy, MemberId};
use crate::problems::{
    CYCLE, DUPLICATE, NO_VALUE, Outcome, Reported, SIZE, TYPE, UNKNOWN_MODIFIER, UNSUPPORTED,
    WRONG_KIND,
};
use crate::term::{Shape, Term, array, describe_shape, element_count, same_size, scalar};
use devsc_modelica_syntax::ast::{
    Call, Direction, Expression, External, Identifier, Restriction, Subscript, Variability,
};

/// A function that is running, or a record that is being constructed.
pub struct Activation {
    instance: InstanceId,
    variables: FxHashMap<MemberId, Lazy<Term>>,
}

enum Callee {
    Builtin(Builtin),
    Class(MemberId),
}

/// The inputs of a call, with the values of those that are given.
type Inputs<'a> = Vec<(MemberId, Rc<Declaration<'a>>, Option<Term>)>;

impl<'a> Elaborator<'a, '_> {
    pub(super) fn call_for_value(&mut self, call: &'a Call<'a>) -> Outcome<Term> {
        self.call(call)?.into_iter().next().ok_or_else(|| {
            self.error(
                TYPE,
                call.span,
                format!("`{}` has no result", call.function),
            )
        })
    }

    /// All the results of a call.
    pub(super) fn call(&mut self, call: &'a Call<'a>) -> Outcome<Vec<Term>> {
        let member = match self.callee(call)? {
            Callee::Builtin(builtin) => return Ok(vec![self.call_builtin(builtin, call)?]),
            Callee::Class(member) => member,
        };
        let (function, span) = (call.function, call.function.span);
        let class = self.tree.resolve(member, span)?;
        match (&class.base, class.restriction) {
            (Base::Scalar(ty @ Type::Enum(_), _), _) => {
                let number = self.named_arguments(call, ["i"], 1)?[0];
                let position = scalar::fold(self.scalar_of(number, &Type::Int)? - Expr::int(1));
                Ok(vec![scalar::cast(position, ty.clone()).into()])
            }
            (_, Restriction::Function | Restriction::Record) => {
                let instance = self.tree.interior(member, span)?;
                let inputs = self.inputs(instance, call)?;
                self.call_on_each(instance, inputs, call)
            }
            (_, Restriction::OperatorRecord) => Err(self.unsupported(span, "an operator record")),
            (_, Restriction::Class) => Err(self.unsupported(span, "an external object")),
            (_, other) => Err(self.error(
                WRONG_KIND,
                span,
                format!("`{function}` is a {other}, not a function"),
            )),
        }
    }

    /// A class hides a built-in function of its name, but a component or a predefined type does not.
    fn callee(&mut self, call: &'a Call<'a>) -> Outcome<Callee> {
        let function = call.function;
        let scope = (!function.global).then_some(self.frame.scope);
        let first = function.parts[0].name;
        let found = self.tree.find(scope, first.text)?;
        let is_class = |member: &MemberId| {
            let member = &self.tree.members[*member];
            member.component().is_none() && (member.scope.is_some() || member.span() != Span::NONE)
        };
        if found.filter(is_class).is_none()
            && let Some(builtin) = function.as_plain().and_then(Builtin::named)
        {
            return Ok(Callee::Builtin(builtin));
        }
        let Some(member) = found else {
            if first.text == "Connections" {
                return Err(self.unsupported(function.span, "an overconstrained connection graph"));
            }
            return Err(self.tree.unknown_name(scope, first, &Builtin::names()));
        };
        let rest: Vec<Identifier> = function.parts[1..].iter().map(|part| part.name).collect();
        self.tree.follow(member, &rest).map(Callee::Class)
    }

    /// The argument for each of `names`, by position or by name.
    pub(super) fn match_arguments(
        &mut self,
        call: &'a Call<'a>,
        names: &[&str],
    ) -> Outcome<Vec<Option<&'a Expression<'a>>>> {
        let function = call.function;
        let mut given = vec![None; names.len()];
        for (position, argument) in call.arguments.iter().enumerate() {
            let span = argument.value.span;
            let position = match argument.name {
                Some(Identifier { text, span }) => {
                    names.iter().position(|name| *name == text).ok_or_else(|| {
                        let message = format!("`{function}` has no input `{text}`");
                        let problem = Diagnostic::error(UNKNOWN_MODIFIER, span, message);
                        self.tree.reporter.report(problem.suggest(text, names))
                    })?
                }
                None if position < names.len() => position,
                None => {
                    let message = format!("`{function}` takes at most {} arguments", names.len());
                    return Err(self.error(TYPE, span, message));
                }
            };
            if given[position].replace(argument.value).is_some() {
                return Err(self.error(
                    DUPLICATE,
                    span,
                    format!("`{}` is given twice", names[position]),
                ));
            }
        }
        Ok(given)
    }

    pub(super) fn missing_argument(&mut self, call: &Call, name: &str) -> Reported {
        let message = format!("`{}` needs a value for `{name}`", call.function);
        self.error(NO_VALUE, call.span, message)
    }

    fn is_record(&self, instance: InstanceId) -> bool {
        let class = self.tree.scopes[self.tree.instances[instance].scope].class;
        class.restriction != Restriction::Function
    }

    fn declarations_of(
        &mut self,
        instance: InstanceId,
    ) -> Outcome<Vec<(MemberId, Rc<Declaration<'a>>)>> {
        let components = Rc::clone(&self.tree.instances[instance].components);
        components
            .iter()
            .map(|&member| Ok((member, self.declaration(member)?)))
            .collect()
    }

    fn inputs(&mut self, instance: InstanceId, call: &'a Call<'a>) -> Outcome<Inputs<'a>> {
        let is_record = self.is_record(instance);
        let mut declared = self.declarations_of(instance)?;
        declared.retain(|(_, declaration)| match is_record {
            true => {
                let is_fixed = declaration.modifier.is_final
                    || declaration.prefixes.variability == Variability::Constant;
                !(declaration.is_protected || (is_fixed && declaration.modifier.value.is_some()))
            }
            false => declaration.prefixes.direction == Direction::Input,
        });
        let names: Vec<&str> = declared.iter().map(|(_, input)| input.name.text).collect();
        let given = self.match_arguments(call, &names)?;
        let mut inputs = Vec::new();
        for ((member, declaration), argument) in declared.into_iter().zip(given) {
            if argument.is_none() && declaration.modifier.value.is_none() {
                return Err(self.missing_argument(call, declaration.name.text));
            }
            let value = argument.map(|argument| {
                let value = self.expression(argument)?;
                let value = self.in_declared_type(&declaration, &value, argument.span)?;
                value.try_map(&mut |item| self.name_if_large(item.clone()))
            });
            inputs.push((member, declaration, value.transpose()?));
        }
        Ok(inputs)
    }

    pub(super) fn in_declared_type(
        &mut self,
        declaration: &Declaration,
        value: &Term,
        span: Span,
    ) -> Outcome<Term> {
        match &declaration.class.base {
            Base::Scalar(ty, _) => {
                let items = value
                    .items()
                    .iter()
                    .map(|item| self.typed(item, ty, span).map(Term::Scalar));
                Ok(Term::array(
                    value.shape(),
                    items.collect::<Outcome<Vec<_>>>()?,
                ))
            }
            Base::Long(_) => Ok(value.clone()),
        }
    }

    /// An argument with more dimensions than its input makes one call for each of its rows.
    fn call_on_each(
        &mut self,
        instance: InstanceId,
        inputs: Inputs<'a>,
        call: &'a Call<'a>,
    ) -> Outcome<Vec<Term>> {
        let surplus = |declaration: &Declaration, value: &Term| {
            (value.shape().len() > declaration.dimensions.len()).then(|| value.shape()[0])
        };
        let mut counts = inputs
            .iter()
            .filter_map(|(_, input, value)| surplus(input, value.as_ref()?));
        let Some(count) = counts.next() else {
            return self.nested(call.span, |this| this.activate(instance, inputs, call.span));
        };
        if counts.any(|other| other != count) {
            return Err(self.error(
                SIZE,
                call.span,
                "the arrays among the arguments differ in size",
            ));
        }
        let mut rows = Vec::new();
        for position in 0..count {
            let mut row = inputs.clone();
            for (_, input, value) in &mut row {
                if let Some(value) = value
                    .as_mut()
                    .filter(|value| surplus(input, value).is_some())
                {
                    *value = value.row(position);
                }
            }
            rows.extend(self.call_on_each(instance, row, call)?.into_iter().next());
        }
        Ok(vec![self.check(array::stack(
            &[rows.len()],
            &rows,
            call.span,
        ))?])
    }

    fn activate(
        &mut self,
        instance: InstanceId,
        inputs: Inputs<'a>,
        span: Span,
    ) -> Outcome<Vec<Term>> {
        self.tree.reporter.spend(1, span)?;
        let given = inputs
            .iter()
            .filter_map(|(member, _, value)| Some((*member, Lazy::Done(Ok(value.clone()?)))));
        let variables = given.collect();
        self.activations.push(Activation {
            instance,
            variables,
        });
        let frame = Frame {
            suppresses_events: true,
            at_event: self.frame.at_event,
            guards: self.frame.guards.clone(),
            ..Frame::new(self.tree.instances[instance].scope, self.frame.unit)
        };
        let caller = std::mem::replace(&mut self.frame, frame);
        let cell_count = self.cells.len();
        let results = self.run_activation(instance, &inputs, span);
        self.cells.truncate(cell_count);
        let callee = std::mem::replace(&mut self.frame, caller);
        self.frame.assertions.extend(callee.assertions);
        self.activations.pop();
        results
    }

    fn run_activation(
        &mut self,
        instance: InstanceId,
        inputs: &Inputs<'a>,
        span: Span,
    ) -> Outcome<Vec<Term>> {
        for (_, declaration, value) in inputs {
            if let Some(value) = value {
                self.check_size(declaration, value, span)?;
            }
        }
        let mut variables = Vec::new();
        for (member, declaration) in self.declarations_of(instance)? {
            let value = self.function_variable(member, span)?.ok_or(Reported)?;
            variables.push((member, declaration, value));
        }
        if self.is_record(instance) {
            let fields = variables
                .into_iter()
                .map(|(_, field, value)| (field.name.text.into(), value));
            return Ok(vec![Term::Record(fields.collect())]);
        }
        let has =
            |declaration: &Declaration, direction| declaration.prefixes.direction == direction;
        let layers = self.tree.instances[instance].layers.clone();
        let bodies = layers
            .iter()
            .filter_map(|&layer| self.tree.scopes[layer].class.composition());
        if let Some(external) = bodies.filter_map(|body| body.external).next_back() {
            let inputs = variables
                .into_iter()
                .filter(|(_, found, _)| has(found, Direction::Input));
            let arguments: Vec<Term> = inputs.map(|(.., value)| value).collect();
            return self.call_external(instance, external, &arguments, span);
        }
        for (member, _, value) in variables
            .iter()
            .filter(|(_, found, _)| !has(found, Direction::Input))
        {
            self.store_variable(*member, value);
        }
        self.run_function(&layers, span)?;
        let outputs = variables
            .iter()
            .filter(|(_, found, _)| has(found, Direction::Output));
        let results = outputs.map(|(member, ..)| {
            let cells = self.function_variable(*member, span)?.ok_or(Reported)?;
            Ok(cells.map(|cell| self.present_value(cell)))
        });
        results.collect()
    }

    /// Gives a variable of the running function new cells that hold this value.
    pub(super) fn store_variable(&mut self, member: MemberId, value: &Term) {
        let cells = value.map(|item| self.add_cell(item.clone()));
        if let Some(activation) = self.activations.last_mut() {
            activation.variables.insert(member, Lazy::Done(Ok(cells)));
        }
    }

    fn call_external(
        &mut self,
        instance: InstanceId,
        external: External,
        arguments: &[Term],
        span: Span,
    ) -> Outcome<Vec<Term>> {
        let own_name = self.tree.scopes[self.tree.instances[instance].scope]
            .class
            .name
            .text;
        let name = external.function.unwrap_or(own_name);
        let level = match (name, Builtin::named(name)) {
            (_, Some(Builtin::Math(function))) if function.arity() == arguments.len() => {
                return Ok(vec![self.apply_math(function, arguments, span)?]);
            }
            ("ModelicaError", _) if !arguments.is_empty() => ReportLevel::Violation,
            ("ModelicaInternal_print", _) if !arguments.is_empty() => ReportLevel::Print,
            _ => {
                let message = format!("the external function `{name}` is not supported");
                let problem = Diagnostic::error(UNSUPPORTED, span, message)
                    .also(external.span, "devsc links no C or Fortran code");
                return Err(self.tree.reporter.report(problem));
            }
        };
        let message = self.typed(&arguments[0], &Type::Text, span)?;
        self.assert(Expr::bool(false), message, level, span)?;
        Ok(Vec::new())
    }

    pub(super) fn is_in_function(&self) -> bool {
        let instance = self.tree.scopes[self.frame.scope].instance;
        self.activations
            .last()
            .is_some_and(|running| running.instance == instance)
    }

    pub(super) fn is_recursing(&self) -> bool {
        self.activations
            .split_last()
            .is_some_and(|(innermost, callers)| {
                callers
                    .iter()
                    .any(|caller| caller.instance == innermost.instance)
            })
    }

    fn activation_of(&self, instance: InstanceId) -> Option<usize> {
        self.activations
            .iter()
            .rposition(|running| running.instance == instance)
    }

    /// The value or the cells of a member, if it belongs to a running function.
    pub(super) fn function_variable(
        &mut self,
        member: MemberId,
        span: Span,
    ) -> Outcome<Option<Term>> {
        let Some(level) = self
            .tree
            .owner(member)
            .and_then(|owner| self.activation_of(owner))
        else {
            return Ok(None);
        };
        match self.activations[level].variables.get(&member) {
            Some(Lazy::Done(value)) => return value.clone().map(Some),
            Some(Lazy::Working) => {
                let message = format!("`{}` depends on itself", self.tree.members[member].name);
                return Err(self.error(CYCLE, span, message));
            }
            Some(Lazy::Waiting) | None => {}
        }
        self.activations[level]
            .variables
            .insert(member, Lazy::Working);
        let declaration = self.declaration(member)?;
        let value = self.first_value(&declaration);
        self.activations[level]
            .variables
            .insert(member, Lazy::Done(value.clone()));
        value.map(Some)
    }

    fn first_value(&mut self, declaration: &Declaration<'a>) -> Outcome<Term> {
        let span = declaration.name.span;
        if let Some(bound) = &declaration.modifier.value {
            let value = self.running_value(bound, declaration.name.text)?;
            let value = self.in_declared_type(declaration, &value, self.span_of(bound))?;
            return value.try_map(&mut |item| self.name_if_large(item.clone()));
        }
        let sizes = self.stated_sizes(declaration)?;
        let shape: Shape = sizes.into_iter().map(Option::unwrap_or_default).collect();
        self.tree.reporter.spend(element_count(&shape), span)?;
        let element = match &declaration.class.base {
            Base::Scalar(ty, _) => Expr::zero(ty.clone()).into(),
            Base::Long(definition) if declaration.class.restriction == Restriction::Record => {
                let modifier = self
                    .tree
                    .merge(&declaration.modifier, &declaration.class.modifier)?;
                let record = self.tree.instantiate(definition, &modifier)?;
                self.nested(span, |this| this.activate(record, Vec::new(), span))?
                    .remove(0)
            }
            Base::Long(_) => {
                let what = format!("a {} in a function", declaration.class.restriction);
                return Err(self.unsupported(span, &what));
            }
        };
        self.check(array::fill(&element, &shape, span))
    }

    /// A binding that was written in a running function reads its variables, so it is never kept.
    fn running_value(&mut self, bound: &Bound<'a>, name: &str) -> Outcome<Term> {
        let binding = self.tree.bindings[bound.binding];
        if self
            .activation_of(self.tree.scopes[binding.scope].instance)
            .is_none()
        {
            return self.bound_value(bound, name, self.frame.unit);
        }
        let scope = std::mem::replace(&mut self.frame.scope, binding.scope);
        let value = self.expression(binding.expression);
        self.frame.scope = scope;
        self.select_share(value?, bound)
    }

    fn stated_sizes(&mut self, declaration: &Declaration<'a>) -> Outcome<Vec<Option<usize>>> {
        let sizes = declaration.dimensions.iter().map(|&(size, scope)| {
            let Subscript::At(size) = size else {
                return Ok(None);
            };
            let outer = std::mem::replace(&mut self.frame.scope, scope);
            let length = self.dimension(size);
            self.frame.scope = outer;
            length.map(Some)
        });
        sizes.collect()
    }

    fn check_size(&mut self, input: &Declaration<'a>, value: &Term, span: Span) -> Outcome<()> {
        let found = value.shape();
        let stated = self.stated_sizes(input)?.into_iter().enumerate();
        let wanted: Shape = stated
            .map(|(axis, size)| size.or(found.get(axis).copied()).unwrap_or(1))
            .collect();
        if same_size(&wanted, found) {
            return Ok(());
        }
        let (name, wanted) = (input.name.text, describe_shape(&wanted));
        let message = format!("`{name}` is {wanted}, but is given {}", value.describe());
        Err(self.error(SIZE, span, message))
    }
}
