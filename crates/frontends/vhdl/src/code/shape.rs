//! Elaborated subtypes.

use std::rc::Rc;

use devsc_interpreter::LIST_LENGTH;
use devsc_ir::{BinaryOperator, Builtin, Expr, Field, Name, Type};

use super::fold::{self, Fold};
use super::frame::sequence_type;
use super::{Binding, ScopeId, Setting};
use crate::codes::{CONSTRAINT, MISSING};
use crate::design::{Direction, ItemId, Range, RangeKind, TypeId, TypeKind};
use crate::elaborator::{Elaborator, Lowered, error};

/// A range, with enumeration values as their positions. None of the three ever changes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub left: Expr,
    pub right: Expr,
    pub ascends: Expr,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    pub ty: TypeId,
    pub form: Form,
    pub resolver: Option<(ItemId, ScopeId)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Form {
    /// Also a pointer, a file or a terminal. Without bounds it may have any value.
    Scalar(Option<Bounds>),
    Array(Option<Bounds>, Rc<Shape>),
    Record(Vec<Rc<Shape>>),
}

impl Bounds {
    /// From `left` on, for so many elements.
    pub fn spanning(left: Expr, ascends: Expr, length: Expr) -> Bounds {
        let steps = length.minus(Expr::int(1));
        let right = fold::choose(
            ascends.clone(),
            left.clone().plus(steps.clone()),
            left.clone().minus(steps),
        );
        Bounds {
            left,
            right,
            ascends,
        }
    }

    pub fn counted(length: Expr) -> Bounds {
        Bounds::spanning(Expr::int(0), Expr::bool(true), length)
    }

    fn either(&self, if_ascending: Expr, otherwise: Expr) -> Expr {
        fold::choose(self.ascends.clone(), if_ascending, otherwise)
    }

    pub fn low(&self) -> Expr {
        self.either(self.left.clone(), self.right.clone())
    }

    pub fn high(&self) -> Expr {
        self.either(self.right.clone(), self.left.clone())
    }

    pub fn length(&self) -> Expr {
        fold::builtin(
            Builtin::Max,
            [
                self.offset_of(self.right.clone()).plus(Expr::int(1)),
                Expr::int(0),
            ],
        )
    }

    pub fn is_empty(&self) -> Expr {
        self.high().below(self.low())
    }

    pub fn offset_of(&self, index: Expr) -> Expr {
        self.either(
            index.clone().minus(self.left.clone()),
            self.left.clone().minus(index),
        )
    }

    pub fn index_at(&self, offset: Expr) -> Expr {
        self.either(
            self.left.clone().plus(offset.clone()),
            self.left.clone().minus(offset),
        )
    }

    pub fn excludes(&self, value: &Expr) -> Expr {
        value
            .clone()
            .below(self.low())
            .with(BinaryOperator::BitOr, self.high().below(value.clone()))
    }

    pub fn reversed(self) -> Bounds {
        Bounds {
            left: self.right,
            right: self.left,
            ascends: fold::not(self.ascends),
        }
    }

    pub fn parts(&self) -> [Expr; 3] {
        [self.left.clone(), self.right.clone(), self.ascends.clone()]
    }

    pub fn is_static(&self) -> bool {
        [&self.left, &self.right, &self.ascends]
            .iter()
            .all(|it| it.as_constant().is_some())
    }

    pub fn known(&self) -> Option<(i64, i64)> {
        self.low().known_int().zip(self.high().known_int())
    }
}

impl Shape {
    pub fn scalar(ty: TypeId, bounds: Option<Bounds>) -> Rc<Shape> {
        Rc::new(Shape {
            ty,
            form: Form::Scalar(bounds),
            resolver: None,
        })
    }

    pub fn array(&self, bounds: Option<Bounds>, element: Rc<Shape>) -> Rc<Shape> {
        Rc::new(Shape {
            form: Form::Array(bounds, element),
            ..*self
        })
    }

    pub fn bounded(self: &Rc<Self>, bounds: Bounds) -> Rc<Shape> {
        match &self.form {
            Form::Array(_, element) => self.array(Some(bounds), Rc::clone(element)),
            _ => Rc::new(Shape {
                form: Form::Scalar(Some(bounds)),
                ..**self
            }),
        }
    }

    pub fn bounds(&self) -> Option<&Bounds> {
        match &self.form {
            Form::Scalar(bounds) | Form::Array(bounds, _) => bounds.as_ref(),
            Form::Record(_) => None,
        }
    }

    /// The shape of the elements, if this is an array.
    pub fn element(self: &Rc<Self>) -> Rc<Shape> {
        match &self.form {
            Form::Array(_, element) => Rc::clone(element),
            _ => Rc::clone(self),
        }
    }

    pub fn fields(&self) -> &[Rc<Shape>] {
        match &self.form {
            Form::Record(fields) => fields,
            _ => &[],
        }
    }

    pub fn record(&self, fields: impl IntoIterator<Item = Rc<Shape>>) -> Rc<Shape> {
        Rc::new(Shape {
            form: Form::Record(fields.into_iter().collect()),
            ..*self
        })
    }

    pub fn is_array(&self) -> bool {
        matches!(self.form, Form::Array(..))
    }

    pub fn is_constrained(&self) -> bool {
        match &self.form {
            Form::Scalar(_) => true,
            Form::Array(bounds, element) => bounds.is_some() && element.is_constrained(),
            Form::Record(fields) => fields.iter().all(|field| field.is_constrained()),
        }
    }

    /// Whether the bounds of every array in it are constants.
    pub fn is_static(&self) -> bool {
        match &self.form {
            Form::Scalar(_) => true,
            Form::Array(bounds, element) => {
                bounds.as_ref().is_some_and(Bounds::is_static) && element.is_static()
            }
            Form::Record(fields) => fields.iter().all(|field| field.is_static()),
        }
    }

    /// This subtype, with the bounds of `actual` where it has none.
    pub fn completed(self: &Rc<Self>, actual: &Rc<Shape>) -> Rc<Shape> {
        match &self.form {
            Form::Array(bounds, element) if !self.is_constrained() => self.array(
                bounds.as_ref().or(actual.bounds()).cloned(),
                element.completed(&actual.element()),
            ),
            Form::Record(fields) if !self.is_constrained() => self.record(
                fields
                    .iter()
                    .zip(actual.fields())
                    .map(|(own, other)| own.completed(other)),
            ),
            _ => Rc::clone(self),
        }
    }

    /// The resolution functions in it, from the outside in.
    pub fn resolvers(&self) -> Vec<ItemId> {
        match (self.resolver, &self.form) {
            (Some((function, _)), _) => vec![function],
            (None, Form::Scalar(_)) => Vec::new(),
            (None, Form::Array(_, element)) => element.resolvers(),
            (None, Form::Record(fields)) => {
                fields.iter().flat_map(|field| field.resolvers()).collect()
            }
        }
    }
}

impl<'a> Elaborator<'a, '_, '_> {
    pub fn shape(&mut self, ty: TypeId) -> Lowered<Rc<Shape>> {
        match self.scopes.shape(ty) {
            Some(shape) => Ok(shape),
            None if self.design[ty].is_in_package => {
                self.in_packages(|this| this.declare_shape(ty))
            }
            None => self.new_shape(ty),
        }
    }

    pub fn declare_shape(&mut self, ty: TypeId) -> Lowered<Rc<Shape>> {
        let shape = self.new_shape(ty)?;
        self.scopes.bind_shape(ty, Rc::clone(&shape));
        Ok(shape)
    }

    /// The shape of a type of which no more is known. That of a scalar has no bounds.
    pub fn open_shape(&mut self, ty: TypeId) -> Lowered<Rc<Shape>> {
        let base = self.design.base(ty);
        if self.design.is_scalar(ty) {
            Ok(Shape::scalar(base, None))
        } else {
            self.shape(base)
        }
    }

    fn new_shape(&mut self, ty: TypeId) -> Lowered<Rc<Shape>> {
        let declared = self.design[ty];
        let form = match (declared.parent, declared.kind) {
            (Some(parent), TypeKind::Array { element, .. }) => {
                let inherited = self.shape(parent)?;
                let is_same = matches!(self.design[parent].kind, TypeKind::Array { element: other, .. } if other == element);
                Form::Array(
                    inherited.bounds().cloned(),
                    if is_same {
                        inherited.element()
                    } else {
                        self.shape(element)?
                    },
                )
            }
            (Some(parent), TypeKind::Record(fields)) if !self.design.is_constrained(parent) => {
                Form::Record(self.each(fields, |this, field| this.shape(field.1))?)
            }
            (Some(parent), _) => self.shape(parent)?.form.clone(),
            (None, TypeKind::Array { element, .. }) => Form::Array(None, self.shape(element)?),
            (None, TypeKind::Record(fields)) => {
                Form::Record(self.each(fields, |this, field| this.shape(field.1))?)
            }
            (None, TypeKind::Enumeration(literals)) => {
                Form::Scalar(Some(Bounds::counted(Expr::int(literals.len() as i64))))
            }
            (None, _) => Form::Scalar(None),
        };
        let resolver = match declared
            .resolver
            .map(|function| (function, self.binding(function)))
        {
            Some((function, Ok(Binding::Subprogram(scope)))) => Some((function, scope)),
            _ => None,
        };
        let shape = Rc::new(Shape {
            ty: declared.base,
            form,
            resolver,
        });
        let Some(range) = declared.range else {
            return Ok(shape);
        };
        let bounds = self.range(range)?;
        let outer = match declared.kind {
            TypeKind::Array { index, .. } => self.shape(index)?,
            _ => Rc::clone(&shape),
        };
        if let Some(outer) = outer.bounds() {
            self.check_within(&bounds, outer, range)?;
        }
        let shape = shape.bounded(bounds);
        if shape.is_array() && shape.is_static() {
            let count = shape
                .bounds()
                .and_then(|it| it.length().known_int())
                .unwrap_or(i64::MAX) as u64;
            let count = count.saturating_mul(self.ir_type(&shape.element()).scalar_count());
            self.context.limits.check(LIST_LENGTH, count, range.span)?;
        }
        Ok(shape)
    }

    fn check_within(&mut self, inner: &Bounds, outer: &Bounds, range: Range<'a>) -> Lowered<()> {
        let sticks_out = outer
            .excludes(&inner.left)
            .with(BinaryOperator::BitOr, outer.excludes(&inner.right));
        let is_wrong = fold::not(inner.is_empty()).with(BinaryOperator::And, sticks_out);
        let show = |it: &Expr| {
            it.as_constant()
                .map(|value| value.show(&it.ty))
                .unwrap_or_default()
        };
        match is_wrong.known_bool() {
            Some(true) if self.frame.setting != Setting::Function => {
                let [low, high, least, most] =
                    [inner.low(), inner.high(), outer.low(), outer.high()].map(|it| show(&it));
                error(
                    CONSTRAINT,
                    range.span,
                    format!(
                        "the range from {low} to {high} does not lie between {least} and {most}"
                    ),
                )
            }
            _ if self.frame.is_built_in => Ok(()),
            _ => {
                self.require(
                    fold::not(is_wrong),
                    "this range does not lie within its subtype",
                );
                Ok(())
            }
        }
    }

    pub fn range(&mut self, range: Range<'a>) -> Lowered<Bounds> {
        let (mut shape, dimension) = match range.kind {
            RangeKind::Explicit(left, direction, right) => {
                let [left, right] = [left, right].map(|bound| -> Lowered<Expr> {
                    let value = self.folded_value(bound, None)?;
                    Ok(self.save(value.expr.position()))
                });
                return Ok(Bounds {
                    left: left?,
                    right: right?,
                    ascends: Expr::bool(direction == Direction::To),
                });
            }
            RangeKind::OfType(ty, dimension) => (self.shape(ty)?, dimension),
            RangeKind::OfArray(array, dimension) => (self.shape_of(array)?, dimension),
        };
        for _ in 0..dimension {
            shape = shape.element();
        }
        match shape.bounds().cloned() {
            Some(bounds) => Ok(if range.is_reversed {
                bounds.reversed()
            } else {
                bounds
            }),
            None => error(MISSING, range.span, "this has no bounds"),
        }
    }

    /// The bounds of an array that has only its length to go by.
    pub fn natural_bounds(&mut self, array: TypeId, length: Expr) -> Lowered<Bounds> {
        let index = match self.design[array].kind {
            TypeKind::Array { index, .. } => self.shape(index)?.bounds().cloned(),
            _ => None,
        };
        let (left, ascends) =
            index.map_or((Expr::int(0), Expr::bool(true)), |it| (it.left, it.ascends));
        let bounds = Bounds::spanning(left, ascends, length);
        Ok(Bounds {
            right: self.save(bounds.right),
            ..bounds
        })
    }

    pub fn ir_type(&mut self, shape: &Shape) -> Type {
        let declared = self.design[shape.ty];
        match (&shape.form, declared.kind) {
            (Form::Array(Some(bounds), element), _) => {
                sequence_type(self.ir_type(element), &bounds.length())
            }
            (Form::Array(None, element), _) => Type::list(self.ir_type(element)),
            (Form::Record(shapes), TypeKind::Record(fields)) => {
                let fields = fields.iter().zip(shapes).map(|(field, shape)| Field {
                    name: field.0.into(),
                    ty: self.ir_type(shape),
                });
                Type::record(declared.name, fields.collect())
            }
            _ => self.scalar_type(shape.ty),
        }
    }

    pub fn scalar_type(&mut self, ty: TypeId) -> Type {
        let base = self.design.base(ty);
        match self.design[base].kind {
            _ if base == self.design.standard.boolean => Type::Bool,
            TypeKind::Real => Type::Real,
            TypeKind::File(_) => self.program.file_type(),
            TypeKind::Enumeration(literals) => {
                let name = self.design[base].name;
                self.program
                    .enumerations
                    .entry(base)
                    .or_insert_with(|| enumeration(name, literals))
                    .clone()
            }
            _ => Type::Int,
        }
    }

    /// The value of an object that is given none.
    pub fn default_value(&mut self, shape: &Rc<Shape>) -> Lowered<Expr> {
        let ty = self.ir_type(shape);
        Ok(match &shape.form {
            Form::Scalar(Some(bounds)) => bounds.left.clone().at_position(ty),
            Form::Array(Some(bounds), element) => fold::builtin(
                Builtin::Repeat,
                [self.default_value(element)?, bounds.length()],
            )
            .to(ty),
            Form::Record(fields) => fold::composite(self.each(fields, Self::default_value)?, ty),
            _ => Expr::zero(ty),
        })
    }
}

/// Outputs show a character without its quotes, unless that makes it look like another literal.
fn enumeration(name: &str, literals: &[&str]) -> Type {
    let shown = |literal: &&str| -> Name {
        let bare = literal
            .strip_prefix('\'')
            .and_then(|rest| rest.strip_suffix('\''));
        bare.filter(|bare| !literals.contains(bare))
            .unwrap_or(literal)
            .into()
    };
    Type::enumeration(name, literals.iter().map(shown).collect())
}
