//! The values of messages.

use devsc_ir::{Type, Value};

use crate::Layout;

/// The value of a message: a `bool`, an `int`, a `real` or a variant itself, and for any other type
/// a reference into the [`Payloads`] that lasts for one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Word(pub u64);

impl Word {
    #[inline]
    pub fn from_real(value: f64) -> Word {
        Word(value.to_bits())
    }

    /// Also for a truth value or the position of a variant.
    #[inline]
    pub fn from_int(value: i64) -> Word {
        Word(value.cast_unsigned())
    }

    #[inline]
    pub fn real(self) -> f64 {
        f64::from_bits(self.0)
    }

    #[inline]
    pub fn int(self) -> i64 {
        self.0.cast_signed()
    }

    /// Whether a value of this type travels in the word itself.
    pub fn holds(ty: &Type) -> bool {
        matches!(ty, Type::Bool | Type::Int | Type::Real | Type::Enum(_))
    }
}

/// The values of this step's messages that do not fit a [`Word`].
#[derive(Debug, Default)]
pub struct Payloads {
    plain: Vec<u8>,
    others: Vec<Value>,
}

impl Payloads {
    /// Ends the step: every word that refers here becomes void.
    #[inline]
    pub fn clear(&mut self) {
        self.plain.clear();
        self.others.clear();
    }

    pub fn pack(&mut self, value: &Value, ty: &Type) -> Word {
        if let Value::Real(value) = value {
            return Word::from_real(*value);
        }
        if let Some(value) = value.as_int() {
            return Word::from_int(value);
        }
        let layout = Layout::of(ty);
        if !layout.is_plain {
            return self.add_value(value.clone());
        }
        let start = self.plain.len();
        self.plain.resize(start + layout.size, 0);
        layout.encode(value, &mut self.plain[start..]);
        Word(start as u64)
    }

    pub fn unpack(&self, word: Word, ty: &Type) -> Value {
        match ty {
            Type::Bool => Value::Bool(word.0 != 0),
            Type::Int => Value::Int(word.int()),
            Type::Real => Value::Real(word.real()),
            Type::Enum(_) => Value::Enum(word.0 as u32),
            _ => match Layout::of(ty) {
                layout if layout.is_plain => layout.decode(self.bytes(word, layout.size)),
                _ => self.value(word).clone(),
            },
        }
    }

    /// Adds the bytes of a plain value.
    #[inline]
    pub fn add_bytes(&mut self, bytes: &[u8]) -> Word {
        let word = Word(self.plain.len() as u64);
        self.plain.extend_from_slice(bytes);
        word
    }

    #[inline]
    pub fn bytes(&self, word: Word, size: usize) -> &[u8] {
        &self.plain[word.0 as usize..][..size]
    }

    /// Adds a value that is not plain.
    pub fn add_value(&mut self, value: Value) -> Word {
        self.others.push(value);
        Word(self.others.len() as u64 - 1)
    }

    pub fn value(&self, word: Word) -> &Value {
        &self.others[word.0 as usize]
    }
}
