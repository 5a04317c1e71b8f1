//! One line of a waveform viewer, and how its values are spelt.

use std::fmt::Write as _;

use devsc_ir::{Type, Value, split_outside_brackets};

/// Of an array that is not a vector of bits, no more elements than this are traced.
const MOST_ELEMENTS: u32 = 4096;

#[derive(Clone, Copy)]
enum Spelling {
    Bits(u32),
    Integer,
    Real,
    /// A string, which GTKWave reads as an extension of the format.
    Words,
}

pub struct Trace {
    pub scopes: Vec<String>,
    name: String,
    code: String,
    /// The positions that lead from the variable to this part of it.
    path: Vec<usize>,
    ty: Type,
    spelling: Spelling,
    last: Option<Value>,
}

fn is_bit(ty: &Type) -> bool {
    match ty {
        Type::Enum(ty) => ty
            .variants
            .iter()
            .all(|it| it.len() == 1 && "01UXZWLH-".contains(it.as_str())),
        _ => *ty == Type::Bool,
    }
}

/// The format has no way to quote a space.
pub fn plain(name: &str) -> String {
    name.replace(char::is_whitespace, "_")
}

/// The traces of a variable: one for each scalar or vector of bits in it. `count` numbers them.
pub fn traces(name: &str, ty: &Type, count: &mut usize) -> Vec<Trace> {
    let protected = name.replace(',', "\0").replace('.', ",");
    let names =
        split_outside_brackets(&protected).map(|it| plain(it).replace(',', ".").replace('\0', ","));
    let mut found = Vec::new();
    collect(names.collect(), ty, Vec::new(), count, &mut found);
    found
}

fn collect(
    mut names: Vec<String>,
    ty: &Type,
    path: Vec<usize>,
    count: &mut usize,
    found: &mut Vec<Trace>,
) {
    let deeper = |position| [&path[..], &[position]].concat();
    let spelling = match ty {
        Type::Array(_, 0) => return,
        Type::Array(element, length) if is_bit(element) => Spelling::Bits(*length),
        Type::Array(element, length) if !matches!(&**element, Type::Enum(it) if it.name == "character") =>
        {
            let name = names.pop().unwrap_or_default();
            for position in 0..(*length).min(MOST_ELEMENTS) as usize {
                collect(
                    [&names[..], &[format!("{name}({position})")]].concat(),
                    element,
                    deeper(position),
                    count,
                    found,
                );
            }
            return;
        }
        Type::Record(record) => {
            for (position, field) in record.fields.iter().enumerate() {
                collect(
                    [&names[..], &[plain(&field.name)]].concat(),
                    &field.ty,
                    deeper(position),
                    count,
                    found,
                );
            }
            return;
        }
        _ if is_bit(ty) => Spelling::Bits(1),
        Type::Int => Spelling::Integer,
        Type::Real | Type::Time => Spelling::Real,
        _ => Spelling::Words,
    };
    let name = names.pop().unwrap_or_default();
    found.push(Trace {
        scopes: names,
        name,
        code: code(*count),
        path,
        ty: ty.clone(),
        spelling,
        last: None,
    });
    *count += 1;
}

/// A number in base 94, in the printable characters.
fn code(number: usize) -> String {
    let digits = std::iter::successors(Some(number), |rest| Some(rest / 94).filter(|&it| it > 0));
    digits
        .map(|rest| char::from(b'!' + (rest % 94) as u8))
        .collect()
}

fn bit(value: &Value, ty: &Type) -> char {
    match (value, ty) {
        (Value::Enum(position), Type::Enum(ty)) => ty.variants[*position as usize]
            .chars()
            .next()
            .unwrap_or('x'),
        (Value::Bool(true), _) => '1',
        _ => '0',
    }
}

impl Trace {
    pub fn declaration(&self) -> String {
        let (kind, width) = match self.spelling {
            Spelling::Bits(width) => ("wire", width),
            Spelling::Integer => ("integer", 64),
            Spelling::Real => ("real", 64),
            Spelling::Words => ("string", 1),
        };
        format!("$var {kind} {width} {} {} $end\n", self.code, self.name)
    }

    /// Adds a line to `changes` if this part of the variable differs from last time.
    pub fn note(&mut self, variable: &Value, changes: &mut String) {
        let part = self
            .path
            .iter()
            .try_fold(variable, |value, &position| value.parts()?.get(position));
        let Some(value) = part.filter(|&value| self.last.as_ref() != Some(value)) else {
            return;
        };
        let code = &self.code;
        let _ = match (self.spelling, value.parts().zip(self.ty.element())) {
            (Spelling::Bits(_), None) => writeln!(changes, "{}{code}", bit(value, &self.ty)),
            (Spelling::Bits(_), Some((bits, ty))) => writeln!(
                changes,
                "b{} {code}",
                bits.iter().map(|it| bit(it, ty)).collect::<String>()
            ),
            (Spelling::Integer, _) => {
                writeln!(changes, "b{:b} {code}", value.as_int().unwrap_or_default())
            }
            (Spelling::Real, _) => {
                writeln!(changes, "r{:e} {code}", value.as_real().unwrap_or_default())
            }
            (Spelling::Words, _) => writeln!(changes, "s{} {code}", plain(&value.show(&self.ty))),
        };
        self.last = Some(value.clone());
    }
}
