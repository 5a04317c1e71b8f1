//! The types of IR code. They are structural: equal descriptions are the same type.

use std::fmt;
use std::sync::Arc;

use crate::Name;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    /// 64 bits with a sign. Overflow is a fault.
    Int,
    /// An IEEE 754 double. In a cell space NaN is the undefined value.
    Real,
    Time,
    Text,
    Enum(Arc<EnumType>),
    /// A fixed number of elements, indexed from 0.
    Array(Arc<Type>, u32),
    /// Any number of elements, indexed from 0. Both ends shrink in constant time: it is the queue.
    List(Arc<Type>),
    Record(Arc<RecordType>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EnumType {
    pub name: Name,
    /// What outputs show for each value. There is at least one.
    pub variants: Vec<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RecordType {
    pub name: Name,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
}

impl Type {
    pub fn array(element: Type, length: u32) -> Type {
        Type::Array(Arc::new(element), length)
    }

    pub fn list(element: Type) -> Type {
        Type::List(Arc::new(element))
    }

    pub fn enumeration(name: impl Into<Name>, variants: Vec<Name>) -> Type {
        let name = name.into();
        Type::Enum(Arc::new(EnumType { name, variants }))
    }

    pub fn record(name: impl Into<Name>, fields: Vec<Field>) -> Type {
        let name = name.into();
        Type::Record(Arc::new(RecordType { name, fields }))
    }

    /// The element type of an array or a list.
    pub fn element(&self) -> Option<&Type> {
        match self {
            Type::Array(element, _) | Type::List(element) => Some(element),
            _ => None,
        }
    }

    /// A record's fields; no other type has any.
    pub fn fields(&self) -> &[Field] {
        match self {
            Type::Record(record) => &record.fields,
            _ => &[],
        }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(
            self,
            Type::Bool | Type::Int | Type::Real | Type::Time | Type::Enum(_)
        )
    }

    /// Whether a `match` can tell its values apart.
    pub fn is_discrete(&self) -> bool {
        matches!(self, Type::Bool | Type::Int | Type::Enum(_))
    }

    /// How many scalars a fresh value of this type holds, counting a list or a text as one.
    pub fn scalar_count(&self) -> u64 {
        match self {
            Type::Array(element, length) => element.scalar_count().saturating_mul((*length).into()),
            Type::Record(record) => {
                let counts = record.fields.iter().map(|field| field.ty.scalar_count());
                counts.fold(1, u64::saturating_add)
            }
            _ => 1,
        }
    }

    /// Whether `value as target` means anything; see [`crate::ExprKind::Cast`].
    pub fn casts_to(&self, target: &Type) -> bool {
        match (self, target) {
            (_, Type::Text)
            | (Type::Bool | Type::Real | Type::Enum(_), Type::Int)
            | (Type::Bool | Type::Int | Type::Time, Type::Real)
            | (Type::Int | Type::Real, Type::Time)
            | (Type::Int, Type::Enum(_)) => true,
            (Type::Array(from, _), Type::List(to)) | (Type::List(from), Type::Array(to, _)) => {
                from == to
            }
            _ => self == target,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Bool => out.write_str("bool"),
            Type::Int => out.write_str("int"),
            Type::Real => out.write_str("real"),
            Type::Time => out.write_str("time"),
            Type::Text => out.write_str("text"),
            Type::Enum(enumeration) => out.write_str(&enumeration.name),
            Type::Array(element, length) => write!(out, "[{element}; {length}]"),
            Type::List(element) => write!(out, "[{element}]"),
            Type::Record(record) => out.write_str(&record.name),
        }
    }
}
