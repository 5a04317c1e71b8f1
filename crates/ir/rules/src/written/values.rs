//! The values of parameters as words of a `.ma`.

use devsc_interpreter::evaluate;
use devsc_ir::{Component, EnumType, Module, Name, Time, Type, Value};

use super::Namer;
use super::spell;

/// A longer list stays in the `.devs` file.
const LONGEST_LIST: usize = 64;

/// What each parameter of a component holds unless `--set` changes it, given those of its parent.
/// One that cannot be worked out counts as zero; running the model reports why.
pub fn parameter_values(module: &Module, component: &Component, outer: &[Value]) -> Vec<Value> {
    let parameters = &module[component.model].parameters;
    let mut arguments = vec![None; parameters.len()];
    for (id, argument) in &component.arguments {
        arguments[id.index()] = Some(argument);
    }
    let mut values = Vec::with_capacity(parameters.len());
    for (parameter, argument) in parameters.iter().zip(arguments) {
        let value = match (argument, &parameter.default) {
            (Some(argument), _) => evaluate(module, argument, outer).ok(),
            (None, Some(default)) => evaluate(module, default, &values).ok(),
            (None, None) => None,
        };
        values.push(value.unwrap_or_else(|| Value::zero(&parameter.ty)));
    }
    values
}

/// CD++'s `h:m:s:ms`, without what is left of a millisecond.
pub fn clock_time(time: Time) -> String {
    let total = time.femtoseconds() / Time::from_milliseconds(1).femtoseconds();
    let (seconds, milliseconds) = (total / 1000, total % 1000);
    let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    format!("{hours:02}:{minutes:02}:{seconds:02}:{milliseconds:03}")
}

/// One word that [`read_value`] reads back, if the value has one.
pub fn show_value(value: &Value, ty: &Type) -> Option<String> {
    Some(match (value, ty) {
        (Value::Time(time), _) => match clock_time(*time) {
            clock if clock.parse() == Ok(*time) => clock,
            _ => time.decimal_seconds(),
        },
        (Value::Enum(position), Type::Enum(ty)) => {
            variant_words(ty).nth(*position as usize)?.into()
        }
        (Value::Text(text), _) => (spell(text) == *text).then(|| text.to_string())?,
        (Value::Composite(parts), _) => {
            let element = ty
                .element()
                .filter(|element| element.is_scalar() && **element != Type::Time)?;
            if !(1..=LONGEST_LIST).contains(&parts.len()) {
                return None;
            }
            let words = parts.iter().map(|part| show_value(part, element));
            words.collect::<Option<Vec<String>>>()?.join(",")
        }
        (Value::Real(zero), _) if *zero == 0.0 => zero.to_string(),
        _ => value.show(ty),
    })
}

pub fn read_value(word: &str, ty: &Type) -> Option<Value> {
    Some(match ty {
        Type::Bool => match word.to_ascii_lowercase().as_str() {
            "true" | "t" | "1" => Value::Bool(true),
            "false" | "f" | "0" => Value::Bool(false),
            _ => return None,
        },
        Type::Int => Value::Int(word.parse().ok()?),
        Type::Real if word == "?" => Value::Real(f64::NAN),
        Type::Real => Value::Real(word.parse().ok()?),
        Type::Time => Value::Time(word.parse().ok()?),
        Type::Text => Value::Text(word.into()),
        Type::Enum(ty) => Value::Enum(
            variant_words(ty).position(|known| known.eq_ignore_ascii_case(word))? as u32,
        ),
        Type::Array(element, _) | Type::List(element) => {
            let parts = word.split(',').map(|part| read_value(part, element));
            let value = Value::composite(parts.collect::<Option<Vec<Value>>>()?);
            value.has_type(ty).then_some(value)?
        }
        Type::Record(_) => return None,
    })
}

fn variant_words(ty: &EnumType) -> impl Iterator<Item = Name> {
    let mut namer = Namer::default();
    ty.variants.iter().map(move |variant| namer.claim(variant))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_read_back_as_their_values() {
        let logic = Type::enumeration("logic", ["0", "-", "X", "x"].map(Name::from).into());
        let time = |text: &str| Value::Time(text.parse().unwrap());
        let cases = [
            (time("3723.5"), Type::Time, "01:02:03:500"),
            (time("1500ns"), Type::Time, "0.0000015"),
            (time("infinity"), Type::Time, "inf"),
            (Value::Real(1e-7), Type::Real, "1e-7"),
            (Value::Real(f64::NAN), Type::Real, "?"),
            (Value::Real(-0.0), Type::Real, "-0"),
            (Value::Bool(true), Type::Bool, "true"),
            (
                Value::composite([0, 1, 3].map(Value::Enum)),
                Type::list(logic),
                "n0,-,x_2",
            ),
        ];
        for (value, ty, word) in cases {
            assert_eq!(show_value(&value, &ty).as_deref(), Some(word));
            assert_eq!(read_value(word, &ty), Some(value));
        }
        assert_eq!(
            show_value(&Value::Text("two words".into()), &Type::Text),
            None
        );
    }
}
