//! Times and values as CD++ prints them.

use std::str::FromStr;

use devsc_ir::{Time, Type, Value};
use devsc_rules::written::clock_time;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Lines that start `Mensaje`, and times with four fields.
    Classic,
    /// Lines that start `0 / L /`, and times with five fields.
    #[value(name = "4.1")]
    Parallel,
}

#[derive(Clone, Copy, Debug)]
pub struct Digits {
    pub width: u8,
    pub precision: u8,
}

impl Default for Digits {
    fn default() -> Digits {
        Digits {
            width: 12,
            precision: 5,
        }
    }
}

impl FromStr for Digits {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Digits, Self::Err> {
        let read = || {
            let (width, precision) = text.split_once('-')?;
            Some(Digits {
                width: width.parse().ok()?,
                precision: precision.parse().ok()?,
            })
        };
        read().ok_or("expected a width and a number of decimals, such as 12-5")
    }
}

impl Digits {
    /// One number, or the elements of a tuple.
    pub fn numbers(self, elements: &[f64]) -> String {
        let (width, precision) = (self.width.into(), self.precision.into());
        match *elements {
            [number] if number.is_nan() => format!("{:>width$}", "?"),
            // CD++ keeps infinity as the largest double.
            [number] if number.abs() >= f64::MAX => format!("{:>width$}", number * 2.0),
            [number] => format!("{number:width$.precision$}"),
            _ => {
                let shown: Vec<String> = elements.iter().copied().map(Value::show_real).collect();
                format!("[{}]", shown.join(", "))
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Notation {
    pub format: Format,
    pub digits: Digits,
}

impl Notation {
    /// The classic format too gets a fifth field where it would otherwise lose a fraction.
    pub fn time(self, time: Time) -> String {
        if !time.is_finite() {
            return "...".to_owned();
        }
        let per_millisecond = Time::from_milliseconds(1).femtoseconds();
        let fraction = Time::from_femtoseconds(time.femtoseconds() % per_millisecond * 1000);
        match (self.format, fraction) {
            (Format::Classic, Time::ZERO) => clock_time(time),
            _ => format!("{}:{}", clock_time(time), fraction.decimal_seconds()),
        }
    }

    /// What has a name, such as the event of a state machine, is shown by it.
    pub fn value(self, value: &Value, ty: &Type) -> String {
        match (value.as_real(), ty) {
            (Some(number), Type::Bool | Type::Int | Type::Real | Type::Time) => {
                self.digits.numbers(&[number])
            }
            (_, Type::List(_) | Type::Array(..) | Type::Record(_)) => value.show(ty),
            _ => format!("{:>1$}", value.show(ty), self.digits.width.into()),
        }
    }
}
