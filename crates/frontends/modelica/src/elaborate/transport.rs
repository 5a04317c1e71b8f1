//! Moving values between units, and finding the values on which structure depends.

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{
    Assertion, EquationOperator, Expr, ExprKind, ParameterId, QuantityId, ReportLevel, Type, Value,
};
use rustc_hash::FxHashMap;

use super::unit::Route;
use super::{Address, Elaborator, PlacementId, TOP, UnitId};
use crate::problems::{Outcome, Reported, VARIABILITY, WRONG_KIND};
use crate::term::Term;
use crate::term::scalar::{self, Dependence};

/// A value of more nodes than this gets a name before it is used again.
pub const LARGEST_INLINE: usize = 40;

impl Elaborator<'_, '_> {
    /// Brings a value of an enclosing unit down into `to`.
    pub(super) fn import(
        &mut self,
        term: Term,
        name: &str,
        (from, to): (UnitId, UnitId),
        span: Span,
    ) -> Outcome<Term> {
        let is_constant = |item: &&Expr| scalar::dependence(item) == Dependence::Nothing;
        if from == to || term.scalars().iter().all(is_constant) {
            return Ok(term);
        }
        let Some(placement) = self.units[to].origin else {
            let message = format!("`{name}` is not a constant, so it cannot be read from here");
            return Err(self.error(WRONG_KIND, span, message));
        };
        let outside = self.import(term, name, (from, self.placements[placement].parent), span)?;
        self.units[to].is_private = true;
        Ok(outside.map_named(name, &mut |name, item| {
            self.pass_down(placement, to, name, item)
        }))
    }

    fn pass_down(&mut self, placement: PlacementId, unit: UnitId, name: &str, item: &Expr) -> Expr {
        if let Some(inside) = self.units[unit].imports.get(item) {
            return inside.clone();
        }
        let inside = match scalar::dependence(item) {
            Dependence::Nothing => return item.clone(),
            Dependence::Parameters => {
                let id = self.units[unit].class.parameters.next_idx();
                self.placements[placement]
                    .arguments
                    .push((id, item.clone()));
                self.units[unit].add_parameter(name, item.ty.clone(), None)
            }
            Dependence::Variables => {
                let parent = self.placements[placement].parent;
                let outer = self.units[parent].quantity_for(item.clone());
                let original = self.units[parent].class.quantities[outer].clone();
                let is_steady = self.units[parent].steady.contains(&outer);
                let copy = self.units[unit].add_copy(name, &original, is_steady);
                let route = Route::from_slice(&[placement]);
                let ends = [Address::own(outer), Address { route, item: copy }];
                self.units[parent].signals.push((ends, item.span));
                self.units[unit].class.read(copy)
            }
        };
        self.units[unit]
            .imports
            .insert(item.clone(), inside.clone());
        inside
    }

    /// A value of the unit at the end of a route, as the unit at its start sees it.
    pub(super) fn export(&mut self, route: &[PlacementId], item: &Expr) -> Expr {
        self.export_with(route, item, &mut FxHashMap::default())
    }

    fn export_with(
        &mut self,
        route: &[PlacementId],
        item: &Expr,
        seen: &mut FxHashMap<(PlacementId, ParameterId), Expr>,
    ) -> Expr {
        let Some((&last, above)) = route.split_last() else {
            return item.clone();
        };
        let unit = self.placements[last].unit.unwrap_or(TOP);
        scalar::substitute(item, &mut |inner| {
            if let ExprKind::Equation(EquationOperator::Quantity(id), _) = inner.kind {
                return Some(self.export_quantity(route, unit, id));
            }
            let id = scalar::as_parameter(inner)?;
            if let Some(value) = seen.get(&(last, id)) {
                return Some(value.clone());
            }
            let arguments = &self.placements[last].arguments;
            let value = match arguments.binary_search_by_key(&id, |(given, _)| *given) {
                Ok(position) => self.export_with(above, &arguments[position].1.clone(), seen),
                Err(_) => {
                    let default = self.units[unit].class.parameters[id].default.clone()?;
                    self.export_with(route, &default, seen)
                }
            };
            let value = self.abbreviate(self.placements[route[0]].parent, value);
            seen.insert((last, id), value.clone());
            Some(value)
        })
    }

    /// A large expression of parameters becomes a parameter.
    pub(super) fn abbreviate(&mut self, unit: UnitId, value: Expr) -> Expr {
        match scalar::node_count(&value) > LARGEST_INLINE {
            true => self.units[unit].add_parameter("#value", value.ty.clone(), Some(value)),
            false => value,
        }
    }

    fn export_quantity(&mut self, route: &[PlacementId], unit: UnitId, item: QuantityId) -> Expr {
        let reader = self.placements[route[0]].parent;
        let route = Route::from_slice(route);
        let address = Address { route, item };
        if let Some(&copy) = self.units[reader].exports.get(&address) {
            return self.units[reader].class.read(copy);
        }
        let original = self.units[unit].class.quantities[item].clone();
        let is_steady = self.units[unit].steady.contains(&item);
        let parts = address
            .route
            .iter()
            .map(|&part| self.placements[part].name.as_str());
        let name = parts
            .chain([original.name.as_str()])
            .collect::<Vec<_>>()
            .join(".");
        let span = self.placements[address.route[0]].span;
        let reader = &mut self.units[reader];
        let copy = reader.add_copy(&name, &original, is_steady);
        reader.exports.insert(address.clone(), copy);
        reader.signals.push(([address, Address::own(copy)], span));
        reader.class.read(copy)
    }

    /// The value of an expression of the present unit that structure depends on.
    pub(super) fn require_known(&mut self, item: &Expr, span: Span) -> Outcome<Value> {
        if scalar::dependence(item) < Dependence::Variables {
            return self.assume(self.frame.unit, item, span);
        }
        let problem = Diagnostic::error(VARIABILITY, span, "this must be known before the run")
            .note("it may read constants and parameters, but none that has `fixed = false`");
        Err(self.tree.reporter.report(problem))
    }

    /// Finds a value from the present parameters, and has each unit on the way remember it.
    fn assume(&mut self, unit: UnitId, item: &Expr, span: Span) -> Outcome<Value> {
        if let Some(value) = item
            .as_constant()
            .or(self.units[unit].assumptions.get(item))
        {
            return Ok(value.clone());
        }
        let value = match self.units[unit].origin {
            Some(placement) => {
                let outside = self.export(&[placement], item);
                self.assume(self.placements[placement].parent, &outside, span)?
            }
            None => self.evaluate_at_top(item, span)?,
        };
        self.units[unit]
            .assumptions
            .insert(item.clone(), value.clone());
        Ok(value)
    }

    /// The value that an expression of the top unit has when no parameter is set.
    fn evaluate_at_top(&mut self, item: &Expr, span: Span) -> Outcome<Value> {
        let mut outcome: Outcome<()> = Ok(());
        let closed = scalar::substitute(item, &mut |inner| {
            let id = scalar::as_parameter(inner)?;
            let value = self.default_at_top(id, span);
            outcome = outcome.and(value.clone().map(drop));
            Some(Expr::constant(value.ok()?, inner.ty.clone()))
        });
        outcome?;
        let value = devsc_interpreter::evaluate(self.module, &closed, &[]);
        value.map_err(|fault| self.tree.reporter.report(fault.at(span).into()))
    }

    fn default_at_top(&mut self, id: ParameterId, span: Span) -> Outcome<Value> {
        if let Some(value) = self.top_defaults.get(&id) {
            return Ok(value.clone());
        }
        let default = self.units[TOP].class.parameters[id]
            .default
            .clone()
            .ok_or(Reported)?;
        let value = self.nested(span, |this| this.evaluate_at_top(&default, span))?;
        self.top_defaults.insert(id, value.clone());
        Ok(value)
    }

    pub(super) fn assumptions_hold(
        &mut self,
        placement: PlacementId,
        unit: UnitId,
    ) -> Outcome<bool> {
        let (parent, span) = (
            self.placements[placement].parent,
            self.placements[placement].span,
        );
        for position in 0..self.units[unit].assumptions.len() {
            let Some((item, assumed)) = self.units[unit].assumptions.get_index(position) else {
                break;
            };
            let (item, assumed) = (item.clone(), assumed.clone());
            let outside = self.export(&[placement], &item);
            if self.assume(parent, &outside, span)? != assumed {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A compiled model must refuse parameter values that would have given it another structure.
    pub(super) fn assert_assumptions(&mut self) {
        let assumptions = std::mem::take(&mut self.units[TOP].assumptions);
        let class = &mut self.units[TOP].class;
        let mut asserted = rustc_hash::FxHashSet::default();
        for (item, value) in assumptions {
            let mut parameters = Vec::new();
            item.walk(&mut |inner| parameters.extend(scalar::as_parameter(inner)));
            let mut conditions = Vec::new();
            if item.ty == Type::Bool && scalar::reads_real_parameter(&item) {
                conditions.push((parameters[0], item.equal(Expr::constant(value, Type::Bool))));
            } else {
                for id in parameters.into_iter().filter(|&id| asserted.insert(id)) {
                    let ty = class.parameters[id].ty.clone();
                    let value = Expr::constant(self.top_defaults[&id].clone(), ty.clone());
                    conditions.push((id, Expr::parameter(id, ty).equal(value)));
                }
            }
            for (id, condition) in conditions {
                let parameter = &class.parameters[id];
                let message = format!(
                    "`{}` decides the structure of this model; set it when compiling the source",
                    parameter.name
                );
                class.assertions.push(Assertion {
                    condition,
                    message: Expr::text(message),
                    level: ReportLevel::Violation,
                    span: parameter.span,
                });
            }
        }
    }
}
