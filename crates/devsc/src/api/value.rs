use devsc_ir::{self as ir, Time, Type};

/// The value of a message or of a variable.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A truth value.
    Bool(bool),
    /// A whole number. A port that takes a real number takes this too.
    Int(i64),
    /// A real number. NaN is the undefined value of a cell space.
    Real(f64),
    /// An instant or a duration.
    Time(Time),
    /// A text, or the name of a variant of an enumeration, such as an event or a logic level.
    Text(String),
    /// The elements of an array or a list.
    List(Vec<Value>),
    /// The fields of a record, with their names.
    Record(Vec<(String, Value)>),
}

impl Value {
    /// A number, a truth value as 0 or 1, or a time in seconds.
    pub fn as_real(&self) -> Option<f64> {
        match *self {
            Value::Bool(value) => Some(f64::from(u8::from(value))),
            Value::Int(value) => Some(value as f64),
            Value::Real(value) => Some(value),
            Value::Time(time) => Some(time.seconds()),
            _ => None,
        }
    }

    pub(super) fn of(value: &ir::Value, ty: &Type) -> Value {
        match (value, ty.element()) {
            (ir::Value::Bool(value), _) => Value::Bool(*value),
            (ir::Value::Int(value), _) => Value::Int(*value),
            (ir::Value::Real(value), _) => Value::Real(*value),
            (ir::Value::Time(time), _) => Value::Time(*time),
            (ir::Value::Text(_) | ir::Value::Enum(_), _) => Value::Text(value.show(ty)),
            (ir::Value::Composite(parts), Some(element)) => {
                Value::List(parts.iter().map(|part| Value::of(part, element)).collect())
            }
            (ir::Value::Composite(parts), None) => {
                let fields = ty.fields().iter().zip(parts.iter());
                Value::Record(
                    fields
                        .map(|(field, part)| (field.name.to_string(), Value::of(part, &field.ty)))
                        .collect(),
                )
            }
        }
    }

    /// The value for a port, or what to tell the user if it does not fit.
    pub(super) fn for_port(&self, port: &ir::Port) -> Result<ir::Value, String> {
        let fitting = self
            .typed(&port.ty)
            .filter(|value| value.has_type(&port.ty));
        fitting.ok_or_else(|| {
            format!(
                "the port `{}` takes `{}`, which {self:?} is not",
                port.name, port.ty
            )
        })
    }

    fn typed(&self, ty: &Type) -> Option<ir::Value> {
        Some(match (self, ty) {
            (Value::Int(value), Type::Real) => ir::Value::Real(*value as f64),
            (Value::Text(name), Type::Enum(_)) => ir::Value::parse(name, ty).ok()?,
            (Value::Bool(value), _) => ir::Value::Bool(*value),
            (Value::Int(value), _) => ir::Value::Int(*value),
            (Value::Real(value), _) => ir::Value::Real(*value),
            (Value::Time(time), _) => ir::Value::Time(*time),
            (Value::Text(text), _) => ir::Value::Text(text.into()),
            (Value::List(parts), _) => {
                let element = ty.element()?;
                ir::Value::composite(
                    parts
                        .iter()
                        .map(|part| part.typed(element))
                        .collect::<Option<Vec<_>>>()?,
                )
            }
            (Value::Record(given), Type::Record(record)) if given.len() == record.fields.len() => {
                let field = |field: &ir::Field| {
                    given
                        .iter()
                        .find(|(name, _)| *name == field.name)?
                        .1
                        .typed(&field.ty)
                };
                ir::Value::composite(
                    record
                        .fields
                        .iter()
                        .map(field)
                        .collect::<Option<Vec<_>>>()?,
                )
            }
            (Value::Record(_), _) => return None,
        })
    }
}

macro_rules! conversions {
    ($($from:ty => $variant:ident),*) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Value {
                Value::$variant(value.into())
            }
        }
    )*};
}

conversions!(bool => Bool, i32 => Int, i64 => Int, f64 => Real, Time => Time, &str => Text, String => Text);
