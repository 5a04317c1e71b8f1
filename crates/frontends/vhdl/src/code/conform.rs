//! Making a value fit a subtype, and carrying bounds along with a value.

use std::rc::Rc;

use devsc_ir::{Expr, Field, Type};

use super::fold::{self, Fold};
use super::{Bounds, Form, Setting, Shape, Val};
use crate::elaborator::{Elaborator, Lowered};

/// The least and the greatest position that a discrete value can have.
pub fn known_range(value: &Val) -> (i64, i64) {
    let whole = match &value.expr.ty {
        Type::Bool => (0, 1),
        Type::Enum(ty) => (0, ty.variants.len() as i64 - 1),
        _ => (i64::MIN, i64::MAX),
    };
    let constant = value.expr.known_int().map(|it| (it, it));
    constant
        .or_else(|| value.shape.bounds()?.known())
        .unwrap_or(whole)
}

/// Whether a value is sure to lie within the bounds.
pub fn lies_within(value: &Val, bounds: &Bounds) -> bool {
    let (least, most) = known_range(value);
    let is_widest = |bound: Expr| {
        bound
            .as_constant()
            .and_then(|it| it.as_real())
            .is_some_and(|it| it.abs() == f64::MAX)
    };
    value.shape.bounds() == Some(bounds)
        || bounds
            .known()
            .is_some_and(|(low, high)| low <= least && most <= high)
        || is_widest(bounds.low()) && is_widest(bounds.high())
}

/// The bounds that `actual` has and `open` lacks, from the outside in.
pub fn open_bounds(open: &Rc<Shape>, actual: &Rc<Shape>) -> Vec<Expr> {
    let Form::Array(bounds, element) = &open.form else {
        let fields = open.fields().iter().zip(actual.fields());
        return fields
            .flat_map(|(open, actual)| open_bounds(open, actual))
            .collect();
    };
    let own = actual
        .bounds()
        .filter(|_| bounds.is_none())
        .into_iter()
        .flat_map(Bounds::parts);
    own.chain(open_bounds(element, &actual.element())).collect()
}

/// The reverse of [`open_bounds`]: `next` gives each expression in turn, by its name and type.
pub fn with_bounds(open: &Rc<Shape>, next: &mut impl FnMut(&str, Type) -> Expr) -> Rc<Shape> {
    if open.is_constrained() {
        return Rc::clone(open);
    }
    let Form::Array(bounds, element) = &open.form else {
        return open.record(open.fields().iter().map(|field| with_bounds(field, next)));
    };
    let bounds = bounds.clone().unwrap_or_else(|| Bounds {
        left: next("left", Type::Int),
        right: next("right", Type::Int),
        ascends: next("ascends", Type::Bool),
    });
    open.array(Some(bounds), with_bounds(element, next))
}

/// The same subtype without the bounds of its arrays.
pub fn unbounded(shape: &Rc<Shape>) -> Rc<Shape> {
    match &shape.form {
        Form::Array(_, element) => shape.array(
            None,
            if element.is_static() {
                Rc::clone(element)
            } else {
                unbounded(element)
            },
        ),
        Form::Record(fields) if !shape.is_static() => shape.record(fields.iter().map(unbounded)),
        _ => Rc::clone(shape),
    }
}

impl Elaborator<'_, '_, '_> {
    /// Checks a value against a subtype. The result has the subtype's bounds where that has any.
    pub fn conform(&mut self, value: Val, wanted: &Rc<Shape>) -> Lowered<Val> {
        let shape = wanted.completed(&value.shape);
        if let Form::Scalar(bounds) = &wanted.form {
            let expr = match bounds {
                Some(bounds) => self.checked(value, bounds, self.design[wanted.ty].name),
                None => value.expr,
            };
            return Ok(Val::new(expr, shape));
        }
        let ty = self.ir_type(&shape);
        let mut levels = (Rc::clone(&value.shape), Rc::clone(&shape));
        while let (Form::Array(Some(own), _), Form::Array(Some(other), _)) =
            (&levels.0.form, &levels.1.form)
        {
            if own != other {
                let (length, needed) = (own.length(), other.length());
                let differs = length.clone().differs_from(needed.clone());
                self.fail_if(differs.clone(), "length_fault", vec![length, needed]);
                if differs.known_bool() == Some(true) {
                    return Ok(Val::new(Expr::zero(ty), shape));
                }
            }
            levels = (levels.0.element(), levels.1.element());
        }
        Ok(Val::new(self.retyped(value.whole(), &ty)?, shape))
    }

    pub fn checked(&mut self, value: Val, bounds: &Bounds, what: &str) -> Expr {
        if lies_within(&value, bounds) || self.frame.setting == Setting::Equation {
            return value.expr;
        }
        let expr = self.cheap(value.expr);
        let position = expr.clone().position();
        let fault = if position.ty == Type::Real {
            "real_range_fault"
        } else {
            "range_fault"
        };
        self.fail_if(
            bounds.excludes(&position),
            fault,
            vec![position, bounds.low(), bounds.high(), Expr::text(what)],
        );
        expr
    }

    /// The same value in a type that differs only in which of its sequences are lists.
    pub fn retyped(&mut self, value: Expr, ty: &Type) -> Lowered<Expr> {
        if let Some(constant) = value.as_constant().filter(|it| it.has_type(ty)) {
            return Ok(Expr::constant(constant.clone(), ty.clone()));
        }
        if value.ty.element() == ty.element() && value.ty.fields() == ty.fields() {
            return Ok(value.to(ty.clone()));
        }
        let value = self.cheap(value);
        let Some(element) = ty.element() else {
            let fields = self.each(ty.fields().iter().enumerate(), |this, (at, field)| {
                this.retyped(fold::field(value.clone(), at), &field.ty)
            })?;
            return Ok(fold::composite(fields, ty.clone()));
        };
        let length = fold::builtin(devsc_ir::Builtin::Length, [value.clone()]);
        let copy = self.tabulate(element.clone(), length, |this, at| {
            this.retyped(value.clone().element(at), element)
        })?;
        Ok(copy.to(ty.clone()))
    }

    /// The type that holds a value of a subtype together with the bounds that the subtype leaves open.
    pub fn boxed_type(&mut self, open: &Rc<Shape>) -> Type {
        let data = self.ir_type(open);
        if open.is_constrained() {
            return data;
        }
        let mut fields = vec![Field {
            name: "data".into(),
            ty: data,
        }];
        with_bounds(open, &mut |name, ty| {
            fields.push(Field {
                name: format!("{name}{}", (fields.len() - 1) / 3).into(),
                ty: ty.clone(),
            });
            Expr::zero(ty)
        });
        Type::record(format!("bounded_{}", self.design[open.ty].name), fields)
    }

    /// The value must conform to `open`.
    pub fn boxed(&mut self, value: &Val, open: &Rc<Shape>) -> Lowered<Expr> {
        let ty = self.ir_type(open);
        let data = self.retyped(value.whole(), &ty)?;
        if open.is_constrained() {
            return Ok(data);
        }
        let parts = std::iter::once(data).chain(open_bounds(open, &value.shape));
        Ok(fold::composite(parts.collect(), self.boxed_type(open)))
    }

    /// It is a place if `boxed` is one.
    pub fn unboxed(&mut self, boxed: Expr, open: &Rc<Shape>) -> Val {
        if open.is_constrained() {
            return Val::new(boxed, Rc::clone(open));
        }
        let boxed = if boxed.root().is_some() {
            boxed
        } else {
            self.cheap(boxed)
        };
        let mut position = 0;
        let shape = with_bounds(open, &mut |_, _| {
            position += 1;
            self.save(fold::field(boxed.clone(), position))
        });
        let data = fold::field(boxed, 0);
        match data.as_constant() {
            Some(value) => Val::new(Expr::constant(value.clone(), self.ir_type(&shape)), shape),
            None => Val::new(data, shape),
        }
    }
}
