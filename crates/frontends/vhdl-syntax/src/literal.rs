//! The values of numbers and bit strings.

use crate::lexer::Token;

/// Longer sized bit strings are surely mistakes.
const LONGEST_BIT_STRING: usize = 1 << 20;

fn digits(text: &str, base: u32) -> Result<Vec<u32>, String> {
    if text.split('_').any(str::is_empty) {
        return Err("an underscore must stand between two digits".to_owned());
    }
    let value = |digit: char| {
        digit
            .to_digit(base)
            .ok_or_else(|| format!("`{digit}` is not a digit in base {base}"))
    };
    text.chars()
        .filter(|&digit| digit != '_')
        .map(value)
        .collect()
}

fn whole(text: &str, base: u32) -> Result<i64, String> {
    let step = |sum: i64, digit: u32| sum.checked_mul(base.into())?.checked_add(digit.into());
    digits(text, base)?
        .into_iter()
        .try_fold(0, step)
        .ok_or_else(too_large)
}

fn too_large() -> String {
    "this number is too large".to_owned()
}

pub fn number(text: &str) -> Result<Token<'static>, String> {
    let (base, mantissa, exponent) = match text.split('#').collect::<Vec<_>>()[..] {
        [base, mantissa, exponent] => (whole(base, 10)?, mantissa, exponent.get(1..)),
        _ => match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (10, mantissa, Some(exponent)),
            None => (10, text, None),
        },
    };
    if !(2..=16).contains(&base) {
        return Err(format!("a base lies between 2 and 16, but this is {base}"));
    }
    let exponent = exponent.unwrap_or("0");
    let size = whole(exponent.trim_start_matches(['+', '-']), 10)?;
    let size = i32::try_from(size).map_err(|_| too_large())?;
    let is_negative = exponent.starts_with('-');
    let Some((before, after)) = mantissa.split_once('.') else {
        if is_negative {
            return Err(
                "an integer cannot have a negative exponent; write it with a point".to_owned(),
            );
        }
        let value = whole(mantissa, base as u32)?;
        let scaled = base
            .checked_pow(size as u32)
            .and_then(|scale| scale.checked_mul(value));
        return scaled.map(Token::Integer).ok_or_else(too_large);
    };
    let (before, after) = (digits(before, base as u32)?, digits(after, base as u32)?);
    let value = if base == 10 && !text.contains('#') {
        text.replace('_', "").parse().map_err(|_| too_large())?
    } else {
        let base = base as f64;
        let all = before
            .iter()
            .chain(&after)
            .fold(0.0, |sum, &digit| sum * base + f64::from(digit));
        let exponent = if is_negative { -size } else { size };
        all * base.powi(exponent.saturating_sub(after.len() as i32))
    };
    if value.is_finite() {
        Ok(Token::Real(value))
    } else {
        Err(too_large())
    }
}

/// Expands `x"a5"` or `6sx"f"` into its bits.
pub fn bit_string(text: &str) -> Result<String, String> {
    let (prefix, body) = text
        .trim_end_matches('"')
        .split_once('"')
        .unwrap_or((text.trim_end_matches('"'), ""));
    let prefix = prefix.to_ascii_lowercase();
    let width = match prefix.chars().last() {
        Some('b') => 1,
        Some('o') => 3,
        Some('x') => 4,
        _ => 0,
    };
    if !body.is_empty() && body.split('_').any(str::is_empty) {
        return Err("an underscore must stand between two digits".to_owned());
    }
    let mut bits = String::new();
    if width == 0 {
        bits = format!("{:b}", whole(body, 10)?);
    } else {
        for digit in body.chars().filter(|&digit| digit != '_') {
            match digit.to_digit(1 << width) {
                Some(value) => bits += &format!("{value:0width$b}"),
                None if "UXZWLH-".contains(digit) => bits.extend(std::iter::repeat_n(digit, width)),
                None => return Err(format!("`{digit}` is not a digit in base {}", 1 << width)),
            }
        }
    }
    match prefix.trim_end_matches(char::is_alphabetic) {
        "" => Ok(bits),
        length => resize(&bits, whole(length, 10)? as usize, prefix.contains('s')),
    }
}

fn resize(bits: &str, length: usize, is_signed: bool) -> Result<String, String> {
    if length > LONGEST_BIT_STRING {
        return Err(too_large());
    }
    let (dropped, kept) = bits.split_at(bits.len().saturating_sub(length));
    let fill = kept.chars().next().filter(|_| is_signed).unwrap_or('0');
    if dropped.chars().any(|bit| bit != fill) {
        return Err(format!("this value does not fit in {length} bits"));
    }
    Ok(std::iter::repeat_n(fill, length - kept.len())
        .chain(kept.chars())
        .collect())
}
