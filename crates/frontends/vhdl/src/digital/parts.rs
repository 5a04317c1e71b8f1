//! The parts of a composite value, found by the offsets of their scalars.

use devsc_ir::{Builtin, Expr, ListEdit, Statement, Type};

use crate::code::fold::{self, Fold};

pub fn scalars(ty: &Type) -> u64 {
    match ty {
        Type::Array(element, length) => scalars(element) * u64::from(*length),
        Type::Record(record) => record.fields.iter().map(|field| scalars(&field.ty)).sum(),
        _ => 1,
    }
}

/// The offset of each field of a record.
pub fn field_offsets(ty: &Type) -> impl Iterator<Item = u64> {
    ty.fields().iter().scan(0, |next, field| {
        Some(std::mem::replace(next, *next + scalars(&field.ty)))
    })
}

/// The position and the offset of the element or field that holds a scalar, and its type.
pub fn child_at(ty: &Type, offset: u64) -> Option<(u64, u64, &Type)> {
    match ty {
        Type::Array(element, _) => {
            let position = offset.checked_div(scalars(element))?;
            Some((position, position * scalars(element), element))
        }
        _ => {
            let fields = (0..).zip(field_offsets(ty)).zip(ty.fields());
            fields
                .map(|((position, start), field)| (position, start, &field.ty))
                .find(|it| offset < it.1 + scalars(it.2))
        }
    }
}

/// The type of the innermost part or slice that consists of exactly these scalars.
pub fn type_of_part(ty: &Type, offset: u64, count: u64) -> Type {
    match (child_at(ty, offset), ty) {
        (Some((_, start, child)), _) if offset + count <= start + scalars(child) => {
            type_of_part(child, offset - start, count)
        }
        (Some((_, _, child)), Type::Array(..)) => {
            Type::array(child.clone(), (count / scalars(child)) as u32)
        }
        _ => ty.clone(),
    }
}

/// A part of a value. It is a slice of `expr` if it has a start.
#[derive(Clone)]
pub struct Part {
    pub expr: Expr,
    pub start: Option<Expr>,
    pub ty: Type,
}

impl Part {
    pub fn of(whole: Expr, offset: u64, ty: &Type) -> Part {
        let found = |expr, start| Part {
            expr,
            start,
            ty: ty.clone(),
        };
        let Some((position, start, child)) =
            child_at(&whole.ty, offset).filter(|_| whole.ty != *ty)
        else {
            return found(whole, None);
        };
        let position = position as i64;
        match whole.ty {
            Type::Array(..) if ty.element() == Some(child) => {
                found(whole, Some(Expr::int(position)))
            }
            Type::Array(..) => Part::of(whole.element(Expr::int(position)), offset - start, ty),
            _ => Part::of(fold::field(whole, position as usize), offset - start, ty),
        }
    }

    pub fn value(&self) -> Expr {
        match (&self.start, &self.ty) {
            (Some(start), Type::Array(_, length)) => fold::builtin(
                Builtin::Slice,
                [
                    self.expr.clone(),
                    start.clone(),
                    Expr::int((*length).into()),
                ],
            )
            .to(self.ty.clone()),
            _ => self.expr.clone(),
        }
    }

    pub fn assign(&self, value: Expr) -> Statement {
        match self.start.clone() {
            Some(start) => Statement::edit(
                self.expr.clone(),
                ListEdit::Overwrite {
                    start,
                    values: value,
                },
            ),
            None => Statement::assign(self.expr.clone(), value),
        }
    }
}

pub fn part_value(whole: &Expr, offset: u64, ty: &Type) -> Expr {
    Part::of(whole.clone(), offset, ty).value()
}

/// Every scalar of a value, from the left.
pub fn leaves(value: &Expr) -> Vec<Expr> {
    match &value.ty {
        Type::Array(_, length) => (0..*length)
            .flat_map(|at| leaves(&value.clone().element(Expr::int(at.into()))))
            .collect(),
        Type::Record(record) => (0..record.fields.len())
            .flat_map(|at| leaves(&fold::field(value.clone(), at)))
            .collect(),
        _ => vec![value.clone()],
    }
}

/// The reverse of [`leaves`].
pub fn from_leaves(ty: &Type, next: &mut impl FnMut() -> Expr) -> Expr {
    match ty {
        Type::Array(element, length) => fold::composite(
            (0..*length).map(|_| from_leaves(element, next)).collect(),
            ty.clone(),
        ),
        Type::Record(record) => fold::composite(
            record
                .fields
                .iter()
                .map(|field| from_leaves(&field.ty, next))
                .collect(),
            ty.clone(),
        ),
        _ => next(),
    }
}
