//! Matching the arguments of a call to the subprograms of its name.

use devsc_diagnostics::Diagnostic;
use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{self, Ident};

use super::Analyser;
use super::meaning::{Meaning, Recipe};
use crate::codes::{AMBIGUOUS, MISPLACED, MISSING, TYPE_MISMATCH, WRONG_KIND};
use crate::design::{
    Class, Element, Expr, ExprKind, Implementation, ItemId, Mode, Parameter, Primitive, Subprogram,
};

const MOST_LISTED: usize = 4;

/// An argument as it is written.
#[derive(Clone, Copy)]
pub struct Actual<'a> {
    formal: Option<ast::Expr<'a>>,
    value: ast::Expr<'a>,
}

impl Actual<'_> {
    fn is_open(&self) -> bool {
        matches!(self.value.kind, ast::ExprKind::Open)
    }

    /// Whether its formal is a part of a parameter, or a parameter in a conversion.
    fn is_partial(&self) -> bool {
        self.formal
            .is_some_and(|formal| !matches!(formal.kind, ast::ExprKind::Name(_)))
    }

    fn parameter(&self, position: usize, parameters: &[Parameter<'_>]) -> Option<usize> {
        match self.formal {
            None => (position < parameters.len()).then_some(position),
            Some(formal) => super::association::formal_names(formal)
                .find_map(|name| parameters.iter().position(|it| it.name == name)),
        }
    }
}

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn actuals(&mut self, list: &'a [ast::Association<'a>]) -> Option<&'a [Actual<'a>]> {
        self.check_association_order(list)?;
        self.each(list, |this, association| {
            let actual = Actual {
                formal: association.choices.first().copied(),
                value: association.value,
            };
            if !actual.is_open() {
                this.meanings(actual.value)?;
            }
            Some(actual)
        })
    }

    pub(super) fn operator(
        &mut self,
        symbol: Ident<'a>,
        operands: &'a [ast::Expr<'a>],
        span: Span,
    ) -> Option<Vec<Meaning<'a>>> {
        let actuals = self.each(operands, |this, &value| {
            this.meanings(value).map(|_| Actual {
                formal: None,
                value,
            })
        })?;
        let items = self.visible(self.quoted(symbol.text));
        let found = self.calls(&items, actuals, span);
        if found.is_empty() {
            let message = format!(
                "`{}` is not defined for {}",
                symbol.text,
                self.describe_all(actuals, " and ")
            );
            return self.fail(TYPE_MISMATCH, symbol.span, message);
        }
        Some(found)
    }

    /// The readings of a call of any function among `items`.
    pub(super) fn calls(
        &mut self,
        items: &[ItemId],
        actuals: &'a [Actual<'a>],
        span: Span,
    ) -> Vec<Meaning<'a>> {
        let reading = |this: &Self, (item, cost): (ItemId, u32)| {
            let function = this.design.subprogram(item)?;
            let ty = function.result?;
            // Where either would do, `now` is the time and not the real.
            let is_real_now = matches!(
                function.implementation,
                Implementation::Primitive(Primitive::Now)
            ) && this.design.is_real(ty);
            Some(Meaning::Value(this.reading(
                ty,
                cost + u32::from(is_real_now),
                Recipe::Call(item, actuals),
                span,
            )))
        };
        self.viable(items, actuals, true)
            .into_iter()
            .filter_map(|it| reading(self, it))
            .collect()
    }

    /// The subprograms that take these arguments and that no other hides, each with its cost.
    fn viable(
        &mut self,
        items: &[ItemId],
        actuals: &[Actual<'a>],
        wants_function: bool,
    ) -> Vec<(ItemId, u32)> {
        let mut found: Vec<(ItemId, u32)> = Vec::new();
        for &item in items {
            let subprogram = self
                .design
                .subprogram(item)
                .filter(|it| it.result.is_some() == wants_function);
            let Some(cost) = subprogram.and_then(|it| self.argument_cost(it.parameters, actuals))
            else {
                continue;
            };
            match found
                .iter()
                .position(|&(other, _)| self.are_homographs(other, item))
            {
                Some(at) if self.rank(item) > self.rank(found[at].0) => found[at] = (item, cost),
                Some(at)
                    if self.rank(item) < self.rank(found[at].0)
                        || self.hides(found[at].0, item) => {}
                _ => found.push((item, cost)),
            }
        }
        found
    }

    /// Of two homographs the explicit one wins, and the user's own over one that a later standard has
    /// added to a built-in package.
    pub(super) fn rank(&self, item: ItemId) -> (bool, bool) {
        (!self.is_implicit(item), !self.design[item].is_built_in)
    }

    fn hides(&self, first: ItemId, second: ItemId) -> bool {
        let home = self.design[first].region;
        let other = self.design[second].region;
        home == other || other == self.standard || self.enclosing().any(|region| region == home)
    }

    fn argument_cost(
        &mut self,
        parameters: &[Parameter<'a>],
        actuals: &[Actual<'a>],
    ) -> Option<u32> {
        let mut is_given = smallvec::SmallVec::<[bool; 8]>::from_elem(false, parameters.len());
        let mut cost = 0;
        for (position, actual) in actuals.iter().enumerate() {
            let position = actual.parameter(position, parameters)?;
            if actual.is_open() {
                continue;
            }
            if !actual.is_partial() {
                if is_given[position] {
                    return None;
                }
                cost += self.fit(actual.value, parameters[position].ty)?;
            } else if let Some(element) = self.design.vector_element(parameters[position].ty) {
                cost += self
                    .fit(actual.value, element)
                    .or_else(|| self.fit(actual.value, parameters[position].ty))?;
            }
            is_given[position] = true;
        }
        parameters
            .iter()
            .zip(is_given)
            .all(|(it, is_given)| is_given || it.default.is_some())
            .then_some(cost)
    }

    pub(super) fn procedure_call(
        &mut self,
        call: ast::Expr<'a>,
    ) -> Option<(ItemId, &'a [Expr<'a>])> {
        let (name, list) = match call.kind {
            ast::ExprKind::Apply(name, list) => (name, list),
            _ => (call, &[][..]),
        };
        let items: Vec<ItemId> = self
            .meanings(name)?
            .iter()
            .filter_map(Meaning::item)
            .collect();
        let actuals = self.actuals(list)?;
        let mut viable = self.viable(&items, actuals, false);
        viable.sort_by_key(|it| it.1);
        match viable[..] {
            [] => self.no_overload(&items, actuals, false, name.span),
            [(_, least), (_, next), ..] if least == next => self.fail(
                AMBIGUOUS,
                name.span,
                "several procedures of this name take these arguments",
            ),
            [(item, _), ..] => Some((item, self.arguments(item, actuals, call.span)?)),
        }
    }

    /// One argument for each parameter of the chosen subprogram.
    pub(super) fn arguments(
        &mut self,
        item: ItemId,
        actuals: &'a [Actual<'a>],
        span: Span,
    ) -> Option<&'a [Expr<'a>]> {
        let Subprogram {
            parameters,
            is_impure,
            ..
        } = self.design.subprogram(item)?;
        if is_impure && self.place.pure.is_some() && !self.design[item].is_built_in {
            return self.fail(MISPLACED, span, "a pure function cannot call an impure one");
        }
        self.each(
            parameters.iter().enumerate(),
            |this, (position, parameter)| {
                let is_own = |(at, actual): &(usize, &Actual<'a>)| {
                    !actual.is_open() && actual.parameter(*at, parameters) == Some(position)
                };
                let own: Vec<Actual<'a>> = actuals
                    .iter()
                    .enumerate()
                    .filter(is_own)
                    .map(|it| *it.1)
                    .collect();
                let argument = match own[..] {
                    [] => {
                        return parameter.default.or_else(|| {
                            this.fail(
                                MISSING,
                                span,
                                format!("`{}` needs an argument", parameter.name),
                            )
                        });
                    }
                    [only] if !only.is_partial() => this.expression(only.value, parameter.ty)?,
                    _ => this.gathered(parameter, &own)?,
                };
                this.check_argument(parameter, argument)?;
                Some(argument)
            },
        )
    }

    /// The aggregate of the arguments for the elements of one parameter.
    fn gathered(&mut self, parameter: &Parameter<'a>, parts: &[Actual<'a>]) -> Option<Expr<'a>> {
        let elements = self.each(parts, |this, part| {
            let formal = part.formal?;
            let is_parameter = |name: ast::Expr<'_>| matches!(name.kind, ast::ExprKind::Name(name) if name == parameter.name);
            let choice = match formal.kind {
                ast::ExprKind::Select(name, field) if is_parameter(name) => {
                    this.keep(ast::Expression { kind: ast::ExprKind::Name(field.text), span: field.span })
                }
                ast::ExprKind::Apply(name, [index]) if is_parameter(name) => index.value,
                _ => return this.unsupported(formal.span, "conversions and nested parts of a formal parameter"),
            };
            Some(ast::Association { choices: this.keep([choice]), value: part.value })
        })?;
        self.aggregate(elements, parameter.ty, parts[0].value.span)
    }

    fn check_argument(&mut self, parameter: &Parameter<'a>, argument: Expr<'a>) -> Option<()> {
        let is_aggregate = matches!(argument.kind, ExprKind::Array(_) | ExprKind::Record(_));
        match (parameter.class, parameter.mode) {
            (Class::Constant, _) => Some(()),
            (Class::Variable, Mode::In) if is_aggregate => Some(()),
            (Class::Signal, _) if is_aggregate => self.unsupported(
                argument.span,
                "signal parameters that are associated in parts",
            ),
            (Class::Variable | Class::Signal, Mode::Out | Mode::InOut) => match argument.kind {
                ExprKind::Convert(name) if parameter.class == Class::Variable => {
                    self.check_target(name, parameter.class)
                }
                _ => self.check_target(argument, parameter.class),
            },
            (class, _) => self.check_class(argument, class),
        }
    }

    pub(super) fn check_class(&mut self, name: Expr<'a>, class: Class) -> Option<()> {
        if self.design.class_of(name) == Some(class) {
            return Some(());
        }
        self.fail(
            WRONG_KIND,
            name.span,
            format!("expected a {}", class_name(class)),
        )
    }

    /// Checks that a name, or each name of an aggregate, can be assigned as a variable or a signal.
    pub(super) fn check_target(&mut self, target: Expr<'a>, class: Class) -> Option<()> {
        match target.kind {
            ExprKind::Record(fields) => {
                return fields
                    .iter()
                    .try_for_each(|it| self.check_target(it, class));
            }
            ExprKind::Array(elements) => {
                let is_plain =
                    |it: &Element<'_>| matches!(it.choices, [] | [crate::design::Choice::Value(_)]);
                self.require(
                    elements.iter().all(is_plain),
                    WRONG_KIND,
                    target.span,
                    "each element of a target needs one index",
                )?;
                return elements
                    .iter()
                    .try_for_each(|it| self.check_target(it.value, class));
            }
            _ => {}
        }
        match (self.design.class_of(target), class) {
            (Some(Class::Quantity), Class::Variable)
                if self.place.process == Some(super::ProcessKind::Procedural) => {}
            (Some(Class::Signal), Class::Variable) => {
                return self.fail(WRONG_KIND, target.span, "a signal is assigned with `<=`");
            }
            (Some(Class::Variable), Class::Signal) => {
                return self.fail(
                    WRONG_KIND,
                    target.span,
                    "expected a signal; a variable is assigned with `:=`",
                );
            }
            _ => self.check_class(target, class)?,
        }
        let problem = match self.design.root(target) {
            Some((item, object)) if matches!(object.mode(), Some(Mode::In | Mode::Linkage)) => {
                format!(
                    "`{}` is an input, so it cannot be assigned",
                    self.design[item].name
                )
            }
            Some((_, object)) if matches!(object.role, crate::design::Role::Guard) => {
                "`guard` cannot be assigned".to_owned()
            }
            None if class == Class::Signal => "an attribute cannot be assigned".to_owned(),
            _ => return Some(()),
        };
        self.fail(WRONG_KIND, target.span, problem)
    }

    fn describe_all(&mut self, actuals: &[Actual<'a>], separator: &str) -> String {
        actuals
            .iter()
            .map(|it| self.describe(it.value))
            .collect::<Vec<_>>()
            .join(separator)
    }

    pub(super) fn no_overload<T>(
        &mut self,
        items: &[ItemId],
        actuals: &[Actual<'a>],
        wants_function: bool,
        span: Span,
    ) -> Option<T> {
        let kind = if wants_function {
            "function"
        } else {
            "procedure"
        };
        let subprograms = items
            .iter()
            .filter_map(|&item| self.design.subprogram(item));
        let candidates: Vec<Subprogram<'a>> = subprograms
            .filter(|it| it.result.is_some() == wants_function)
            .collect();
        if candidates.is_empty() {
            return self.fail(WRONG_KIND, span, format!("this is not a {kind}"));
        }
        let name = self.design[items[0]].name;
        let message = format!(
            "no {kind} `{name}` takes ({})",
            self.describe_all(actuals, ", ")
        );
        let mut problem = Diagnostic::error(TYPE_MISMATCH, span, message);
        for candidate in candidates.iter().take(MOST_LISTED) {
            let parameters: Vec<String> = candidate
                .parameters
                .iter()
                .map(|it| format!("{} : {}", it.name, self.type_name(it.ty)))
                .collect();
            problem = problem.note(format!("there is {name}({})", parameters.join("; ")));
        }
        self.report(problem)
    }
}

pub fn class_name(class: Class) -> &'static str {
    match class {
        Class::Constant => "constant",
        Class::Signal => "signal",
        Class::Variable => "variable",
        Class::File => "file",
        Class::Quantity => "quantity",
        Class::Terminal => "terminal",
    }
}
