//! Where the parts of a value lie in memory.

use devsc_ir::{Time, Type, Value};

/// A list or a text is four machine words; its elements lie elsewhere.
pub const LIST_HEADER_SIZE: usize = 32;

/// Bytes that are all zero are the zero value of every type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// At least 1, and a multiple of the alignment.
    pub size: usize,
    pub alignment: usize,
    /// Whether its bytes are the whole value: it holds no list and no text.
    pub is_plain: bool,
    /// See [`Type::scalar_count`].
    pub scalars: u64,
    pub form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Bool,
    Int,
    Real,
    Time,
    /// One byte or four.
    Enum,
    /// A list of the bytes of UTF-8; the box is the layout of a byte.
    Text(Box<Layout>),
    Array(Box<Layout>, usize),
    List(Box<Layout>),
    /// Each field with its offset.
    Record(Vec<(usize, Layout)>),
}

impl Layout {
    /// Sizes saturate, so that a caller can refuse what is too large.
    pub fn of(ty: &Type) -> Layout {
        match ty {
            Type::Bool => Layout::scalar(Form::Bool, 1),
            Type::Int => Layout::scalar(Form::Int, 8),
            Type::Real => Layout::scalar(Form::Real, 8),
            Type::Time => Layout::scalar(Form::Time, 16),
            Type::Enum(ty) => {
                Layout::scalar(Form::Enum, if ty.variants.len() <= 256 { 1 } else { 4 })
            }
            Type::Text => Layout::header(Form::Text(Box::new(Layout::scalar(Form::Enum, 1)))),
            Type::List(element) => Layout::header(Form::List(Box::new(Layout::of(element)))),
            Type::Array(element, length) => {
                let element = Layout::of(element);
                Layout {
                    size: element
                        .size
                        .saturating_mul(*length as usize)
                        .max(element.alignment),
                    scalars: ty.scalar_count(),
                    form: Form::Array(Box::new(element.clone()), *length as usize),
                    ..element
                }
            }
            Type::Record(record) => Layout::record(record.fields.iter().map(|field| &field.ty)),
        }
    }

    /// The layout of a record whose fields have these types.
    pub fn record<'a>(types: impl IntoIterator<Item = &'a Type>) -> Layout {
        let round_up =
            |size: usize, to: usize| size.checked_next_multiple_of(to).unwrap_or(usize::MAX);
        let (mut fields, mut end) = (Vec::new(), 0);
        for field in types.into_iter().map(Layout::of) {
            let offset = round_up(end, field.alignment);
            end = offset.saturating_add(field.size);
            fields.push((offset, field));
        }
        let layouts = || fields.iter().map(|(_, field)| field);
        let alignment = layouts().map(|field| field.alignment).max().unwrap_or(1);
        Layout {
            size: round_up(end.max(1), alignment),
            alignment,
            is_plain: layouts().all(|field| field.is_plain),
            scalars: layouts()
                .map(|field| field.scalars)
                .fold(1, u64::saturating_add),
            form: Form::Record(fields),
        }
    }

    fn scalar(form: Form, size: usize) -> Layout {
        Layout {
            size,
            alignment: size.min(8),
            is_plain: true,
            scalars: 1,
            form,
        }
    }

    fn header(form: Form) -> Layout {
        Layout {
            is_plain: false,
            ..Layout::scalar(form, LIST_HEADER_SIZE)
        }
    }

    /// The layout of the elements of an array, a list or a text.
    pub fn element(&self) -> Option<&Layout> {
        match &self.form {
            Form::Array(element, _) | Form::List(element) | Form::Text(element) => Some(element),
            _ => None,
        }
    }

    /// The offset and layout of each element of an array, or of each field of a record.
    pub fn parts(&self) -> impl Iterator<Item = (usize, &Layout)> {
        (0..).map_while(|position| self.part(position))
    }

    pub fn part(&self, position: usize) -> Option<(usize, &Layout)> {
        match &self.form {
            Form::Array(element, length) => {
                (position < *length).then(|| (position * element.size, &**element))
            }
            Form::Record(fields) => fields.get(position).map(|(offset, field)| (*offset, field)),
            _ => None,
        }
    }

    /// Writes a plain value at the start of `bytes`.
    pub fn encode(&self, value: &Value, bytes: &mut [u8]) {
        let bytes = &mut bytes[..self.size];
        match value {
            Value::Bool(value) => bytes.fill((*value).into()),
            Value::Int(value) => bytes.copy_from_slice(&value.to_ne_bytes()),
            Value::Real(value) => bytes.copy_from_slice(&value.to_ne_bytes()),
            Value::Time(time) => bytes.copy_from_slice(&time.femtoseconds().to_ne_bytes()),
            Value::Enum(position) if self.size == 1 => bytes.fill(*position as u8),
            Value::Enum(position) => bytes.copy_from_slice(&position.to_ne_bytes()),
            Value::Text(_) => unreachable!("a text is not plain"),
            Value::Composite(parts) => {
                for ((offset, layout), part) in self.parts().zip(parts.iter()) {
                    layout.encode(part, &mut bytes[offset..]);
                }
            }
        }
    }

    /// Reads a plain value from the start of `bytes`.
    pub fn decode(&self, bytes: &[u8]) -> Value {
        fn first<const COUNT: usize>(bytes: &[u8]) -> [u8; COUNT] {
            std::array::from_fn(|position| bytes[position])
        }
        match self.form {
            Form::Bool => Value::Bool(bytes[0] != 0),
            Form::Int => Value::Int(i64::from_ne_bytes(first(bytes))),
            Form::Real => Value::Real(f64::from_ne_bytes(first(bytes))),
            Form::Time => Value::Time(Time::from_femtoseconds(i128::from_ne_bytes(first(bytes)))),
            Form::Enum if self.size == 1 => Value::Enum(bytes[0].into()),
            Form::Enum => Value::Enum(u32::from_ne_bytes(first(bytes))),
            _ => Value::composite(
                self.parts()
                    .map(|(offset, layout)| layout.decode(&bytes[offset..])),
            ),
        }
    }
}
