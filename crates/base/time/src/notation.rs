//! Reading and writing times as text, without rounding.

use std::fmt;
use std::str::FromStr;

use crate::{FEMTOSECONDS_PER_SECOND, Time};

/// Each unit is `factor * 10^exponent` femtoseconds.
const UNITS: [(&str, i128, i32); 10] = [
    ("d", 86_400, 15),
    ("h", 3_600, 15),
    ("min", 60, 15),
    ("s", 1, 15),
    ("ms", 1, 12),
    ("us", 1, 9),
    ("µs", 1, 9),
    ("ns", 1, 6),
    ("ps", 1, 3),
    ("fs", 1, 0),
];

/// Digits past this many cannot change a count of femtoseconds.
const SIGNIFICANT_DIGITS: usize = 32;

/// Why a text is not a time.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseTimeError {
    /// The text has none of the forms of a time.
    #[error(
        "`{0}` is not a time: write seconds (0.01), a number with a unit (10ms) or 00:00:10:000"
    )]
    Malformed(String),
    /// The number is followed by a word that is no unit.
    #[error("`{0}` is not a unit of time: use fs, ps, ns, us, ms, s, min, h or d")]
    UnknownUnit(String),
    /// The time lies past [`Time::HORIZON`].
    #[error("`{0}` lies past the last time that can be simulated, about 2.5 million years")]
    PastHorizon(String),
}

impl FromStr for Time {
    type Err = ParseTimeError;

    /// Reads seconds (`2e-05`), a number with a unit (`10ms`), `infinity` or `h:m:s:ms`.
    fn from_str(text: &str) -> Result<Time, ParseTimeError> {
        let text = text.trim();
        if matches!(text, "infinity" | "inf") {
            return Ok(Time::INFINITY);
        }
        let count = if text.contains(':') {
            clock_reading(text)
        } else {
            let number = text.trim_end_matches(char::is_alphabetic);
            let unit = match &text[number.len()..] {
                "" => "s",
                unit => unit,
            };
            let known = UNITS.iter().find(|(name, ..)| *name == unit);
            match known {
                Some(&(_, factor, exponent)) => scaled(number.trim_end(), factor, exponent),
                None if number.is_empty() => None,
                None => return Err(ParseTimeError::UnknownUnit(unit.to_owned())),
            }
        };
        let count = count.ok_or_else(|| ParseTimeError::Malformed(text.to_owned()))?;
        if count.abs() > Time::HORIZON.0 {
            return Err(ParseTimeError::PastHorizon(text.to_owned()));
        }
        Ok(Time(count))
    }
}

/// CD++'s `h:m:s:ms`. Fields may overflow, and a fifth one adds a fraction of a millisecond.
fn clock_reading(text: &str) -> Option<i128> {
    const FIELDS: [(i128, i32); 5] = [(3_600, 15), (60, 15), (1, 15), (1, 12), (1, 12)];
    let fields: Vec<&str> = text.split(':').collect();
    if !(3..=FIELDS.len()).contains(&fields.len()) || text.starts_with('-') {
        return None;
    }
    let mut total: i128 = 0;
    for (field, (factor, exponent)) in fields.into_iter().zip(FIELDS) {
        total = total.saturating_add(scaled(field, factor, exponent).filter(|count| *count >= 0)?);
    }
    Some(total)
}

/// The decimal `number` times `factor * 10^exponent`, rounded to a whole number.
fn scaled(number: &str, factor: i128, exponent: i32) -> Option<i128> {
    let (sign, number) = match number.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, number.strip_prefix('+').unwrap_or(number)),
    };
    let (mantissa, power) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits = digits.trim_start_matches('0');
    let kept = &digits[..digits.len().min(SIGNIFICANT_DIGITS)];
    let shift = i64::from(power.parse::<i32>().ok()?) + i64::from(exponent) - fraction.len() as i64
        + (digits.len() - kept.len()) as i64;
    let value = kept.parse::<i128>().unwrap_or(0) * factor;
    let ten_power = 10_i128.saturating_pow(shift.unsigned_abs().min(64) as u32);
    let size = if shift >= 0 {
        value.saturating_mul(ten_power)
    } else {
        (value + ten_power / 2) / ten_power
    };
    Some(sign * size)
}

impl Time {
    /// The exact number of seconds, with no unit and no trailing zeros: `0.0015`.
    pub fn decimal_seconds(self) -> String {
        if self.is_finite() {
            decimal(self.0, 15)
        } else {
            "inf".to_owned()
        }
    }
}

fn decimal(count: i128, places: u32) -> String {
    let sign = if count < 0 { "-" } else { "" };
    let unit = 10_u128.pow(places);
    let (whole, fraction) = (count.unsigned_abs() / unit, count.unsigned_abs() % unit);
    if fraction == 0 {
        return format!("{sign}{whole}");
    }
    let fraction = format!("{fraction:0width$}", width = places as usize);
    format!("{sign}{whole}.{}", fraction.trim_end_matches('0'))
}

impl fmt::Display for Time {
    /// Writes the exact time in the largest unit, up to seconds, that it fills: `1.5ms`.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_finite() {
            return out.pad("infinity");
        }
        if self.0 == 0 || self.0.abs() >= FEMTOSECONDS_PER_SECOND {
            return out.pad(&format!("{}s", decimal(self.0, 15)));
        }
        let places = self.0.unsigned_abs().ilog10() / 3 * 3;
        let unit = ["fs", "ps", "ns", "us", "ms"][places as usize / 3];
        out.pad(&format!("{}{unit}", decimal(self.0, places)))
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn every_notation_is_read_exactly() {
        let cases = [
            ("0.01", "10ms"),
            ("2e-05", "20us"),
            ("1h", "3600s"),
            ("1.5 min", "90s"),
            ("00:00:10:000", "10s"),
            ("00:00:01:1500", "2.5s"),
            ("00:00:00:10", "10ms"),
            ("0:0:1:500:0.25", "1.50025s"),
            ("86400.000000000000001", "86400.000000000000001s"),
            ("0.30000000000000004", "300ms"),
            ("1e-999", "0s"),
        ];
        for (text, shown) in cases {
            assert_eq!(text.parse::<Time>().unwrap().to_string(), shown, "{text}");
        }
    }

    #[test]
    fn faults_are_told_apart() {
        let error = |text: &str| text.parse::<Time>().unwrap_err();
        assert_eq!(
            error("3 weeks"),
            ParseTimeError::UnknownUnit("weeks".into())
        );
        assert_eq!(error("1e99"), ParseTimeError::PastHorizon("1e99".into()));
        for text in ["", "soon", "1,5", "1:2", "1..2", "0:0:-1:0"] {
            assert_eq!(error(text), ParseTimeError::Malformed(text.into()));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn printing_loses_nothing(count in any::<i128>(), dropped_bits in 32..127_u32) {
            let time = Time::from_femtoseconds(count >> dropped_bits);
            prop_assert_eq!(time.to_string().parse(), Ok(time));
            prop_assert_eq!(time.decimal_seconds().parse(), Ok(time));
        }
    }
}
