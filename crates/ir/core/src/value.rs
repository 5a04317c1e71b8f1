//! The values of IR code.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::{Name, Time, Type};

/// Assignment copies: two variables never share a value.
///
/// `Eq` and `Hash` compare reals bit by bit, so that values can be keys. The language's `==` is
/// [`Value::equals`].
#[derive(Clone, Debug)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Real(f64),
    Time(Time),
    Text(Name),
    /// The position of a variant.
    Enum(u32),
    /// The elements of an array or a list, or the fields of a record.
    Composite(Arc<VecDeque<Value>>),
}

impl Value {
    pub fn composite(parts: impl IntoIterator<Item = Value>) -> Value {
        Value::Composite(Arc::new(parts.into_iter().collect()))
    }

    /// What a variable holds before it is assigned: zero, false, empty or the first variant.
    pub fn zero(ty: &Type) -> Value {
        match ty {
            Type::Bool => Value::Bool(false),
            Type::Int => Value::Int(0),
            Type::Real => Value::Real(0.0),
            Type::Time => Value::Time(Time::ZERO),
            Type::Text => Value::Text(Name::default()),
            Type::Enum(_) => Value::Enum(0),
            Type::Array(element, length) => {
                Value::composite(std::iter::repeat_n(Value::zero(element), *length as usize))
            }
            Type::List(_) => Value::composite([]),
            Type::Record(record) => {
                Value::composite(record.fields.iter().map(|field| Value::zero(&field.ty)))
            }
        }
    }

    pub fn has_type(&self, ty: &Type) -> bool {
        match (self, ty) {
            (Value::Bool(_), Type::Bool)
            | (Value::Int(_), Type::Int)
            | (Value::Real(_), Type::Real)
            | (Value::Time(_), Type::Time)
            | (Value::Text(_), Type::Text) => true,
            (Value::Enum(position), Type::Enum(ty)) => (*position as usize) < ty.variants.len(),
            (Value::Composite(parts), Type::Array(element, length)) => {
                parts.len() == *length as usize && parts.iter().all(|part| part.has_type(element))
            }
            (Value::Composite(parts), Type::List(element)) => {
                parts.iter().all(|part| part.has_type(element))
            }
            (Value::Composite(parts), Type::Record(record)) => {
                let mut pairs = parts.iter().zip(&record.fields);
                parts.len() == record.fields.len()
                    && pairs.all(|(part, field)| part.has_type(&field.ty))
            }
            _ => false,
        }
    }

    /// The language's `==`: NaN equals nothing, and the two zeros are equal.
    pub fn equals(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Real(a), Value::Real(b)) => a == b,
            (Value::Composite(a), Value::Composite(b)) => {
                a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| a.equals(b))
            }
            _ => self == other,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Value::Bool(value) => Some(*value),
            _ => None,
        }
    }

    /// An integer, or the position of a truth value or a variant.
    pub fn as_int(&self) -> Option<i64> {
        match self {
            Value::Bool(value) => Some((*value).into()),
            Value::Int(value) => Some(*value),
            Value::Enum(position) => Some((*position).into()),
            _ => None,
        }
    }

    /// Any scalar as a number; a time in seconds.
    pub fn as_real(&self) -> Option<f64> {
        match self {
            Value::Real(value) => Some(*value),
            Value::Time(time) => Some(time.seconds()),
            other => other.as_int().map(|value| value as f64),
        }
    }

    pub fn as_time(&self) -> Option<Time> {
        match self {
            Value::Time(time) => Some(*time),
            _ => None,
        }
    }

    pub fn parts(&self) -> Option<&VecDeque<Value>> {
        match self {
            Value::Composite(parts) => Some(parts),
            _ => None,
        }
    }

    /// The value as users see it in outputs, and as `value as text` gives it.
    ///
    /// A sequence of one-character variants, such as a vector of bits, is one word.
    pub fn show(&self, ty: &Type) -> String {
        match (self, ty) {
            (Value::Bool(value), _) => value.to_string(),
            (Value::Int(value), _) => value.to_string(),
            (Value::Real(value), _) => Value::show_real(*value),
            (Value::Time(time), _) => time.to_string(),
            (Value::Text(text), _) => text.to_string(),
            (Value::Enum(position), Type::Enum(ty)) => ty.variants[*position as usize].to_string(),
            (Value::Enum(position), _) => position.to_string(),
            (Value::Composite(parts), Type::Array(element, _) | Type::List(element)) => {
                let shown: Vec<String> = parts.iter().map(|part| part.show(element)).collect();
                let is_word = matches!(**element, Type::Enum(_))
                    && shown.iter().all(|part| part.chars().count() == 1);
                if is_word {
                    shown.concat()
                } else {
                    format!("[{}]", shown.join(", "))
                }
            }
            (Value::Composite(parts), _) => {
                let shown: Vec<String> = parts
                    .iter()
                    .zip(ty.fields())
                    .map(|(part, field)| format!("{}: {}", field.name, part.show(&field.ty)))
                    .collect();
                format!("{{{}}}", shown.join(", "))
            }
        }
    }

    /// The shortest text that reads back as the same number; `?` for NaN.
    pub fn show_real(value: f64) -> String {
        if value.is_nan() {
            "?".to_owned()
        } else if value == 0.0 {
            "0".to_owned()
        } else if (1e-5..1e16).contains(&value.abs()) {
            value.to_string()
        } else {
            format!("{value:e}")
        }
    }
}

/// All NaNs are one value: processors differ in the sign and payload that they produce.
fn canonical_bits(value: f64) -> u64 {
    if value.is_nan() {
        f64::NAN.to_bits()
    } else {
        value.to_bits()
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Real(a), Value::Real(b)) => canonical_bits(*a) == canonical_bits(*b),
            (Value::Time(a), Value::Time(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a == b,
            (Value::Enum(a), Value::Enum(b)) => a == b,
            (Value::Composite(a), Value::Composite(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Value::Bool(value) => value.hash(hasher),
            Value::Int(value) => value.hash(hasher),
            Value::Real(value) => canonical_bits(*value).hash(hasher),
            Value::Time(time) => time.hash(hasher),
            Value::Text(text) => text.hash(hasher),
            Value::Enum(position) => position.hash(hasher),
            Value::Composite(parts) => parts.hash(hasher),
        }
    }
}
