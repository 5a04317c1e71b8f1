//! Components of the simple types: constants, parameters and variables, with their attributes.

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{self as ir, Equation, Expr, Quantity, Type, Value};

use super::component::{Content, Declaration};
use super::{Elaborator, TOP, UnitId};
use crate::lookup::{Bound, Modifier, Selector};
use crate::problems::{ASSERTION, NO_VALUE, Outcome, SIZE, UNKNOWN_MODIFIER, VARIABILITY};
use crate::term::scalar::{self, Dependence};
use crate::term::{Term, array, describe_shape, element_count, element_name, same_size, type_name};
use devsc_modelica_syntax::ast::{Direction, Identifier, Variability};

const ATTRIBUTES: &[&str] = &[
    "start",
    "fixed",
    "nominal",
    "min",
    "max",
    "unit",
    "displayUnit",
    "quantity",
    "unbounded",
    "stateSelect",
];

impl<'a> Elaborator<'a, '_> {
    /// The value of a binding, and the unit to which it belongs.
    pub(super) fn bound_term(&mut self, bound: &Bound<'a>) -> Outcome<(UnitId, Term)> {
        let known = match self.known.get(&bound.binding) {
            Some(known) => known.clone(),
            None => {
                let binding = self.tree.bindings[bound.binding];
                let value = self.within(binding.scope, |this| {
                    Ok((this.frame.unit, this.expression(binding.expression)?))
                });
                self.known.insert(bound.binding, value.clone());
                value
            }
        };
        let (unit, whole) = known?;
        Ok((unit, self.select_share(whole, bound)?))
    }

    /// A scalar that is given to a whole array goes to each element, as it does in Dymola.
    pub(super) fn select_share(&mut self, mut term: Term, bound: &Bound<'a>) -> Outcome<Term> {
        for selector in &bound.selectors {
            let (share, wanted) = match *selector {
                Selector::Element { .. } if term.shape().is_empty() => continue,
                Selector::Element { position, count } if term.shape()[0] == count => {
                    term = term.row(position);
                    continue;
                }
                Selector::Element { count, .. } => (None, format!("{count} elements")),
                Selector::Field(name) => (term.field(name), format!("a record with `{name}`")),
            };
            let Some(share) = share else {
                let message = format!("expected {wanted}, found {}", term.describe());
                return Err(self.error(SIZE, self.span_of(bound), message));
            };
            term = share.clone();
        }
        Ok(term)
    }

    pub(super) fn bound_value(
        &mut self,
        bound: &Bound<'a>,
        name: &str,
        unit: UnitId,
    ) -> Outcome<Term> {
        let (home, term) = self.bound_term(bound)?;
        self.import(term, name, (home, unit), self.span_of(bound))
    }

    fn home_of(&self, declaration: &Declaration) -> UnitId {
        self.unit_of(self.tree.scopes[declaration.scope].instance)
    }

    /// The value of a declaration, in its type and shape.
    fn declared_value(
        &mut self,
        declaration: &Declaration<'a>,
        ty: &Type,
        shape: &[usize],
    ) -> Outcome<Option<Term>> {
        let Some(bound) = &declaration.modifier.value else {
            return Ok(None);
        };
        let (name, span) = (self.local_name(declaration), self.span_of(bound));
        let value = self.bound_value(bound, &name, self.home_of(declaration))?;
        if !same_size(value.shape(), shape) {
            let (wanted, found) = (describe_shape(shape), value.describe());
            let message = format!("`{name}` is {wanted}, but is given {found}");
            return Err(self.error(SIZE, span, message));
        }
        let items = self.converted_items(&value, ty, span)?;
        Ok(Some(Term::array(
            shape,
            items.into_iter().map(Term::Scalar),
        )))
    }

    fn converted_items(&mut self, term: &Term, ty: &Type, span: Span) -> Outcome<Vec<Expr>> {
        term.items()
            .iter()
            .map(|item| self.typed(item, ty, span))
            .collect()
    }

    /// An attribute's value for each element. One of fewer dimensions is repeated.
    fn attribute(
        &mut self,
        declaration: &Declaration<'a>,
        attribute: &str,
        (ty, shape): (&Type, &[usize]),
    ) -> Outcome<Option<Vec<Expr>>> {
        let modifiers = [&declaration.modifier, &declaration.class.modifier];
        let given = |modifier: &&'_ Modifier<'a>| modifier.child(attribute)?.value.clone();
        let Some(bound) = modifiers.iter().find_map(given) else {
            return Ok(None);
        };
        let name = format!("{}.{attribute}", self.local_name(declaration));
        let span = self.span_of(&bound);
        let value = self.bound_value(&bound, &name, self.home_of(declaration))?;
        let Some(outer) = shape.strip_suffix(value.shape()) else {
            let (wanted, found) = (describe_shape(shape), value.describe());
            let message = format!("`{name}` is {wanted}, but is given {found}");
            return Err(self.error(SIZE, span, message));
        };
        let filled = self.check(array::fill(&value, outer, span))?;
        self.converted_items(&filled, ty, span).map(Some)
    }

    fn fixed(&mut self, declaration: &Declaration<'a>, shape: &[usize]) -> Outcome<Vec<bool>> {
        let Some(flags) = self.attribute(declaration, "fixed", (&Type::Bool, shape))? else {
            let by_default = declaration.prefixes.variability <= Variability::Parameter;
            return Ok(vec![by_default; element_count(shape)]);
        };
        self.within(declaration.scope, |this| {
            let known = flags
                .iter()
                .map(|flag| this.require_known(flag, declaration.name.span));
            known.map(|value| Ok(value? == Value::Bool(true))).collect()
        })
    }

    fn check_attributes(&mut self, declaration: &Declaration<'a>, ty: &Type) -> Outcome<()> {
        self.tree
            .merge(&declaration.modifier, &declaration.class.modifier)?;
        let mut given = declaration.modifier.children().iter();
        let Some(unknown) = given.find(|child| !ATTRIBUTES.contains(&child.name.text)) else {
            return Ok(());
        };
        let Identifier { text, span } = unknown.name;
        let message = format!("{} has no attribute `{text}`", type_name(ty));
        let problem = Diagnostic::error(UNKNOWN_MODIFIER, span, message).suggest(text, ATTRIBUTES);
        Err(self.tree.reporter.report(problem))
    }

    pub(super) fn create_values(
        &mut self,
        declaration: &Declaration<'a>,
        ty: &Type,
        shape: &[usize],
    ) -> Outcome<Content> {
        self.check_attributes(declaration, ty)?;
        let is_parameter = declaration.prefixes.variability <= Variability::Parameter;
        let is_given = is_parameter && self.fixed(declaration, shape)?.iter().all(|&fixed| fixed);
        let values = match is_given || *ty == Type::Text {
            true => self.create_parameter(declaration, ty, shape)?,
            false => self.create_quantities(declaration, ty, shape),
        };
        Ok(Content::Values(values))
    }

    fn create_quantities(&mut self, declaration: &Declaration, ty: &Type, shape: &[usize]) -> Term {
        let (name, home) = (self.local_name(declaration), self.home_of(declaration));
        let unit = &mut self.units[home];
        let is_public =
            |direction| !declaration.is_protected && declaration.prefixes.direction == direction;
        let quantities = (0..element_count(shape)).map(|offset| {
            let name = element_name(&name, shape, offset);
            let id = (unit.class.quantities).push(Quantity::new(
                name,
                ty.clone(),
                declaration.name.span,
            ));
            let quantity = &mut unit.class.quantities[id];
            match declaration.prefixes.variability {
                Variability::Continuous => {}
                Variability::Discrete => quantity.variability = ir::Variability::Discrete,
                Variability::Parameter | Variability::Constant => {
                    quantity.variability = ir::Variability::Settled;
                    unit.steady.insert(id);
                }
            }
            if is_public(Direction::Input) && declaration.modifier.value.is_none() {
                quantity.is_input = true;
                unit.inputs.push(id);
            } else if is_public(Direction::Output) {
                unit.outputs.push(id);
            }
            Expr::quantity(id, ty.clone()).into()
        });
        Term::array(shape, quantities)
    }

    fn create_parameter(
        &mut self,
        declaration: &Declaration<'a>,
        ty: &Type,
        shape: &[usize],
    ) -> Outcome<Term> {
        let (name, home) = (self.local_name(declaration), self.home_of(declaration));
        let is_settable = home == TOP
            && declaration.prefixes.variability == Variability::Parameter
            && !(declaration.is_protected || declaration.modifier.is_final);
        let mut value = match self.declared_value(declaration, ty, shape)? {
            Some(value) => value,
            None => match self
                .set_value(&name, ty)
                .filter(|_| is_settable && shape.is_empty())
            {
                Some(value) => value.into(),
                None => self.start_as_value(declaration, ty, shape)?,
            },
        };
        if is_settable && !self.top_values.is_empty() {
            value = value.map_named(&name, &mut |name, item| {
                self.set_value(name, ty).unwrap_or_else(|| item.clone())
            });
        }
        let span = (declaration.modifier.value.as_ref())
            .map_or(declaration.name.span, |bound| self.span_of(bound));
        for item in value.scalars() {
            if !self.units[home].is_steady(item) {
                let message = format!("the value of `{name}` varies, but it may not");
                return Err(self.error(VARIABILITY, span, message));
            }
            if matches!(item.as_constant(), Some(Value::Real(number)) if number.is_nan()) {
                return Err(self.error(ASSERTION, span, format!("`{name}` is not a number")));
            }
        }
        let unit = &mut self.units[home];
        Ok(value.map_named(&name, &mut |name, item| {
            let needs_a_name = match scalar::dependence(item) {
                Dependence::Nothing => is_settable,
                Dependence::Parameters => is_settable || scalar::as_parameter(item).is_none(),
                Dependence::Variables => false,
            };
            match needs_a_name {
                true => unit.add_parameter(name, ty.clone(), Some(item.clone().at(span))),
                false => item.clone(),
            }
        }))
    }

    fn set_value(&self, name: &str, ty: &Type) -> Option<Expr> {
        let value = Value::parse(self.top_values.get(name)?, ty).ok()?;
        Some(Expr::constant(value, ty.clone()))
    }

    fn start_as_value(
        &mut self,
        declaration: &Declaration<'a>,
        ty: &Type,
        shape: &[usize],
    ) -> Outcome<Term> {
        if shape.contains(&0) {
            return Ok(Term::array(shape, []));
        }
        let origin = self.units[self.home_of(declaration)].origin;
        let part = origin.map(|placement| &self.placements[placement]);
        let span = part.map_or(declaration.name.span, |part| part.span);
        let name = self.local_name(declaration);
        let name = part.map_or(name.to_string(), |part| format!("{}.{name}", part.name));
        let message = format!("`{name}` has no value");
        let Some(start) = self.attribute(declaration, "start", (ty, shape))? else {
            return Err(self.error(NO_VALUE, span, message));
        };
        let note = match start[0].as_constant().filter(|_| shape.is_empty()) {
            Some(value) => format!("its start value, {}, is used", value.show(ty)),
            None => "its start value is used".to_owned(),
        };
        self.tree
            .reporter
            .report(Diagnostic::warning(NO_VALUE, span, message).note(note));
        Ok(Term::array(shape, start.into_iter().map(Term::Scalar)))
    }

    /// Gives quantities their attributes and the equation of their declaration.
    pub(super) fn complete_values(
        &mut self,
        declaration: &Declaration<'a>,
        values: &Term,
    ) -> Outcome<()> {
        let shape = values.shape();
        let is_parameter = declaration.prefixes.variability <= Variability::Parameter;
        let fixed = self.fixed(declaration, shape)?;
        let scalars = values.scalars();
        let Some(ty) = scalars.first().map(|first| &first.ty) else {
            return Ok(());
        };
        if (is_parameter && fixed.iter().all(|&fixed| fixed)) || *ty == Type::Text {
            return Ok(());
        }
        let start = self.attribute(declaration, "start", (ty, shape))?;
        let nominal = self.attribute(declaration, "nominal", (&Type::Real, shape))?;
        let value = self.declared_value(declaration, ty, shape)?;
        let span = declaration.modifier.name.span;
        let home = self.home_of(declaration);
        let class = &mut self.units[home].class;
        let is_known = |value: &Expr| scalar::dependence(value) < Dependence::Variables;
        for (offset, id) in scalars
            .iter()
            .filter_map(|item| item.as_quantity())
            .enumerate()
        {
            let [start, nominal] =
                [&start, &nominal].map(|all| Some(all.as_ref()?[offset].clone()));
            let is_fixed = fixed[offset] && !(is_parameter && value.is_some());
            match start {
                Some(late) if !is_known(&late) => {
                    let equation = Equation::new(class.read(id), late, span);
                    class.initial_equations.extend(is_fixed.then_some(equation));
                }
                start => {
                    class.quantities[id].start = start;
                    class.quantities[id].is_fixed = is_fixed;
                }
            }
            class.quantities[id].nominal = nominal.filter(is_known);
        }
        let equations = match is_parameter {
            true => &mut class.initial_equations,
            false => &mut class.equations,
        };
        let sides = scalars
            .into_iter()
            .zip(value.iter().flat_map(Term::scalars));
        equations
            .extend(sides.map(|(left, right)| Equation::new(left.clone(), right.clone(), span)));
        Ok(())
    }
}
