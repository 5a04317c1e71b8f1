//! Reading a value as a user types it in an option or an event file.

use crate::{Time, Type, Value};

impl Value {
    /// The reverse of [`Value::show`]. The error says what was expected.
    pub fn parse(text: &str, ty: &Type) -> Result<Value, String> {
        let text = text.trim();
        let parsed = match ty {
            Type::Bool => match text.to_lowercase().as_str() {
                "true" | "1" => Some(Value::Bool(true)),
                "false" | "0" => Some(Value::Bool(false)),
                _ => None,
            },
            Type::Int => whole_number(text).map(Value::Int),
            Type::Real if text == "?" => Some(Value::Real(f64::NAN)),
            Type::Real => text.parse().ok().map(Value::Real),
            Type::Time => {
                return text
                    .parse::<Time>()
                    .map(Value::Time)
                    .map_err(|error| error.to_string());
            }
            Type::Text => Some(Value::Text(text.into())),
            Type::Enum(ty) => {
                let exact = ty.variants.iter().position(|variant| variant == text);
                let alike = || {
                    ty.variants
                        .iter()
                        .position(|variant| variant.eq_ignore_ascii_case(text))
                };
                exact
                    .or_else(alike)
                    .map(|position| Value::Enum(position as u32))
            }
            Type::Array(element, _) | Type::List(element) => {
                Some(sequence(text, element)?).filter(|it| it.has_type(ty))
            }
            Type::Record(_) => record(text, ty)?,
        };
        parsed.ok_or_else(|| refusal(text, ty))
    }
}

fn refusal(text: &str, ty: &Type) -> String {
    const MOST_LISTED: usize = 12;
    let wanted = match ty {
        Type::Int | Type::Real
            if text.replace(',', ".").parse::<f64>().is_ok() && text.contains(',') =>
        {
            return format!(
                "`{text}` has a decimal comma or a thousands separator: write it with a point alone"
            );
        }
        Type::Bool => "`true` or `false`".to_owned(),
        Type::Int => "a whole number".to_owned(),
        Type::Real => "a number".to_owned(),
        Type::Enum(ty) if ty.variants.len() <= MOST_LISTED => {
            format!("one of {}", ty.variants.join(", "))
        }
        other => format!("a `{other}`"),
    };
    format!("`{text}` is not {wanted}")
}

/// Spreadsheets and CD++ write whole numbers as `3.0` or `1e3` too.
fn whole_number(text: &str) -> Option<i64> {
    const EXACT_BOUND: f64 = (1_u64 << 53) as f64;
    text.parse().ok().or_else(|| {
        let real: f64 = text.parse().ok()?;
        (real.fract() == 0.0 && real.abs() <= EXACT_BOUND).then_some(real as i64)
    })
}

fn sequence(text: &str, element: &Type) -> Result<Value, String> {
    let parts: Vec<&str> = match text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
    {
        Some(inner) => split_outside_brackets(inner).collect(),
        None if matches!(element, Type::Enum(_)) => text.split_inclusive(|_| true).collect(),
        None => vec![text],
    };
    let values: Result<Vec<Value>, String> = parts
        .into_iter()
        .map(|part| Value::parse(part, element))
        .collect();
    values.map(Value::composite)
}

fn record(text: &str, ty: &Type) -> Result<Option<Value>, String> {
    let Some(inner) = text
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'))
    else {
        return Ok(None);
    };
    let mut values: Vec<Value> = ty
        .fields()
        .iter()
        .map(|field| Value::zero(&field.ty))
        .collect();
    for entry in split_outside_brackets(inner) {
        let (name, value) = entry.split_once(':').unwrap_or((entry, ""));
        let position = ty
            .fields()
            .iter()
            .position(|field| field.name == name.trim());
        let position =
            position.ok_or_else(|| format!("a `{ty}` has no field `{}`", name.trim()))?;
        values[position] = Value::parse(value, &ty.fields()[position].ty)?;
    }
    Ok(Some(Value::composite(values)))
}

/// Splits at the commas that no bracket encloses. A blank text has no parts.
pub fn split_outside_brackets(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_u32;
    let parts = text.split(move |character| {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0
    });
    parts.map(str::trim).filter(|_| !text.trim().is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Field;

    #[test]
    fn what_is_shown_reads_back() {
        let bit = Type::enumeration("bit", vec!["0".into(), "1".into()]);
        let fields = [
            ("id", Type::Int),
            ("bits", Type::array(bit, 3)),
            ("due", Type::list(Type::Time)),
        ];
        let ty = Type::record(
            "Job",
            fields
                .map(|(name, ty)| Field {
                    name: name.into(),
                    ty,
                })
                .into(),
        );
        let text = "{id: -7, bits: 101, due: [1.5ms, 2s]}";
        assert_eq!(Value::parse(text, &ty).unwrap().show(&ty), text);
    }

    #[test]
    fn what_is_ambiguous_or_inexact_is_refused() {
        assert_eq!(Value::parse("3.0", &Type::Int), Ok(Value::Int(3)));
        assert_eq!(
            Value::parse("3.5", &Type::Int).unwrap_err(),
            "`3.5` is not a whole number"
        );
        assert!(
            Value::parse("1,5", &Type::Real)
                .unwrap_err()
                .contains("decimal comma")
        );
        assert!(Value::parse("[1, 2]", &Type::array(Type::Int, 3)).is_err());
    }
}
