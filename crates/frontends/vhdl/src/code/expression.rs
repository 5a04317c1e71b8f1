//! Expressions and names.

use std::rc::Rc;

use devsc_ir::{self as ir, RealFunction, Type, Value};

use super::conform::lies_within;
use super::fold::{self, Fold};
use super::{Binding, Bounds, Shape, Val};
use crate::codes::WRONG_KIND;
use crate::design::{Expr, ExprKind};
use crate::digital::Signal;
use crate::elaborator::{Elaborator, Lowered, error};

/// Turns the static prefix of a signal's name into what is read, or into what is driven.
pub type Access<'a, 'c, 'f> = fn(&mut Elaborator<'a, 'c, 'f>, &Signal) -> Lowered<Val>;

impl<'a, 'c, 'f> Elaborator<'a, 'c, 'f> {
    pub fn value(&mut self, expression: Expr<'a>) -> Lowered<Val> {
        self.hinted(expression, None)
    }

    pub fn scalar(&mut self, expression: Expr<'a>) -> Lowered<ir::Expr> {
        Ok(self.value(expression)?.expr)
    }

    pub fn value_as(&mut self, expression: Expr<'a>, wanted: &Rc<Shape>) -> Lowered<Val> {
        let value = self.hinted(expression, Some(wanted))?;
        self.conform(value, wanted)
    }

    /// The same, but an integer keeps what is known of its range, which spares later checks.
    pub fn tight_value_as(&mut self, expression: Expr<'a>, wanted: &Rc<Shape>) -> Lowered<Val> {
        let value = self.hinted(expression, Some(wanted))?;
        self.tight(value, wanted)
    }

    fn tight(&mut self, value: Val, wanted: &Rc<Shape>) -> Lowered<Val> {
        let is_within = wanted
            .bounds()
            .is_some_and(|bounds| lies_within(&value, bounds));
        if value.expr.ty == Type::Int && is_within && value.shape.bounds().is_some() {
            let shape = Shape::scalar(wanted.ty, value.shape.bounds().cloned());
            return Ok(Val::new(value.expr, shape));
        }
        self.conform(value, wanted)
    }

    /// An aggregate or a string takes its bounds from the hint.
    pub fn hinted(&mut self, expression: Expr<'a>, hint: Option<&Rc<Shape>>) -> Lowered<Val> {
        let ty = expression.ty;
        let constant = match expression.kind {
            ExprKind::Integer(value) => ir::Expr::int(value).at_position(self.scalar_type(ty)),
            ExprKind::Real(value) => ir::Expr::real(value),
            ExprKind::Null => ir::Expr::int(0),
            ExprKind::String(positions) => return self.string(positions, expression, hint),
            ExprKind::Object(_)
            | ExprKind::Index(..)
            | ExprKind::Slice(..)
            | ExprKind::Field(..) => return self.name(expression, Self::read_signal),
            ExprKind::Dereference(pointer) => return self.dereference(pointer),
            ExprKind::Call(function, arguments) => {
                let result = self.call(function, arguments, expression.span)?;
                return result.map_or_else(
                    || error(WRONG_KIND, expression.span, "this call gives no value"),
                    Ok,
                );
            }
            ExprKind::Convert(operand) => {
                let (value, wanted) = (self.value(operand)?, self.shape(ty)?);
                if self.design.is_integer(operand.ty) && self.design.is_integer(ty) {
                    return self.tight(value, &wanted);
                }
                return self.convert(value, &wanted);
            }
            ExprKind::Qualify(operand) => {
                let wanted = self.shape(ty)?;
                return self.value_as(operand, &wanted);
            }
            ExprKind::Parenthesized(inner) => return self.hinted(inner, hint),
            ExprKind::Array(elements) => return self.array_aggregate(elements, expression, hint),
            ExprKind::Record(values) => return self.record_aggregate(values, expression, hint),
            ExprKind::New(subtype, value) => self.allocate(ty, subtype, value)?,
            ExprKind::Bound(attribute, range) => return self.bound_attribute(attribute, range, ty),
            ExprKind::Scalar(attribute, of, argument) => {
                return self.scalar_attribute(attribute, of, argument);
            }
            ExprKind::Signal(attribute, ..) if attribute.is_signal() => {
                return self.name(expression, Self::read_signal);
            }
            ExprKind::Signal(attribute, signal, _) => {
                return self.signal_attribute(attribute, signal, ty);
            }
            ExprKind::Analog(..) => return self.name(expression, Self::read_signal),
            ExprKind::PathName(item) => {
                return self.string_of_text(ir::Expr::text(self.path_name(item)));
            }
        };
        Ok(Val::new(
            constant,
            Shape::scalar(self.design.base(ty), None),
        ))
    }

    /// The subtype of a name, without reading it.
    pub fn shape_of(&mut self, name: Expr<'a>) -> Lowered<Rc<Shape>> {
        if let Some(signal) = self.static_signal(name)? {
            return Ok(signal.shape);
        }
        match name.kind {
            ExprKind::Index(array, _) => Ok(self.shape_of(array)?.element()),
            _ => Ok(self.value(name)?.shape),
        }
    }

    pub fn name(&mut self, name: Expr<'a>, access: Access<'a, 'c, 'f>) -> Lowered<Val> {
        if let Some(signal) = self.static_signal(name)? {
            return access(self, &signal);
        }
        match name.kind {
            ExprKind::Object(item) => match self.binding(item)? {
                Binding::Value(value) => Ok(value),
                _ => error(WRONG_KIND, name.span, "this is not a value"),
            },
            ExprKind::Index(array, index) => {
                let (array, index) = (self.name(array, access)?, self.value(index)?);
                Ok(self.index(&array, index))
            }
            ExprKind::Slice(array, range) => {
                let (array, bounds) = (self.name(array, access)?, self.range(range)?);
                Ok(self.slice(array, bounds))
            }
            ExprKind::Field(record, position) => Ok(self.name(record, access)?.field(position)),
            ExprKind::Analog(attribute, prefix, arguments) => {
                self.analog_attribute(attribute, prefix, arguments, name)
            }
            _ => self.value(name),
        }
    }

    pub fn index(&mut self, array: &Val, index: Val) -> Val {
        let bounds = array.bounds();
        if self.frame.is_built_in || lies_within(&index, &bounds) {
            return array.at(bounds.offset_of(index.expr.position()));
        }
        let index = self.cheap(index.expr.position());
        self.fail_if(
            bounds.excludes(&index),
            "index_fault",
            std::iter::once(index.clone())
                .chain(bounds.parts())
                .collect(),
        );
        array.at(bounds.offset_of(index))
    }

    pub fn slice(&mut self, array: Val, bounds: Bounds) -> Val {
        let outer = array.bounds();
        let has_elements = fold::not(bounds.is_empty());
        if !self.frame.is_built_in {
            let is_reversed = has_elements
                .clone()
                .and(bounds.ascends.clone().differs_from(outer.ascends.clone()))
                .folded();
            self.require(
                fold::not(is_reversed),
                "the direction of this slice is not that of the array",
            );
            for end in [&bounds.left, &bounds.right] {
                let is_outside = has_elements.clone().and(outer.excludes(end)).folded();
                self.fail_if(
                    is_outside,
                    "index_fault",
                    std::iter::once(end.clone()).chain(outer.parts()).collect(),
                );
            }
        }
        let offset = fold::choose(
            has_elements,
            outer.offset_of(bounds.left.clone()),
            ir::Expr::int(0),
        );
        let start = array
            .start
            .map_or(offset.clone(), |start| start.plus(offset));
        Val {
            start: Some(self.cheap(start)),
            shape: array.shape.bounded(bounds),
            expr: array.expr,
        }
    }

    pub fn convert(&mut self, value: Val, wanted: &Rc<Shape>) -> Lowered<Val> {
        let value = match (&value.expr.ty, self.ir_type(wanted)) {
            (Type::Int, Type::Real) => {
                Val::new(value.expr.to(Type::Real), Shape::scalar(wanted.ty, None))
            }
            (Type::Real, Type::Int) => {
                Val::new(rounded(value.expr), Shape::scalar(wanted.ty, None))
            }
            _ => value,
        };
        self.conform(value, wanted)
    }

    fn string(
        &mut self,
        positions: &[u32],
        literal: Expr<'a>,
        hint: Option<&Rc<Shape>>,
    ) -> Lowered<Val> {
        let shape = self.open_shape(literal.ty)?;
        let length = ir::Expr::int(positions.len() as i64);
        let bounds = match hint
            .and_then(|it| it.bounds())
            .filter(|it| it.length() == length)
        {
            Some(bounds) => bounds.clone(),
            None => self.natural_bounds(literal.ty, length)?,
        };
        let value = Value::composite(positions.iter().map(|&position| Value::Enum(position)));
        let ty = Type::array(self.ir_type(&shape.element()), positions.len() as u32);
        Ok(Val::new(
            ir::Expr::constant(value, ty),
            shape.bounded(bounds),
        ))
    }
}

pub fn rounded(real: ir::Expr) -> ir::Expr {
    real.apply(RealFunction::Round).folded().to(Type::Int)
}
