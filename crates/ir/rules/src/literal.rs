//! Numbers in rules, which CD++ reads as 32-bit floats.

/// The value that CD++ gives a decimal number. Infinity becomes the largest finite double.
pub fn round_to_single(text: &str) -> Option<f64> {
    let value: f32 = text.parse().ok()?;
    Some(f64::from(value).clamp(f64::MIN, f64::MAX))
}

/// Text that CD++ evaluates to exactly this value: a literal, or an expression in parentheses.
pub fn exact_literal(value: f64) -> String {
    if value.is_nan() {
        return "?".to_owned();
    }
    if value.abs() >= f64::MAX {
        return if value > 0.0 { "inf" } else { "-inf" }.to_owned();
    }
    if is_single(value) {
        return (value as f32).to_string();
    }
    if let Some((numerator, denominator)) = as_decimal_fraction(value) {
        return format!("({} / {})", numerator as f32, denominator as f32);
    }
    let (terms, exponent) = as_scaled_sum(value);
    let terms: Vec<String> = terms.iter().map(f32::to_string).collect();
    match exponent {
        0 => format!("({})", terms.join(" + ")),
        _ => format!("(({}) * power(2, {exponent}))", terms.join(" + ")),
    }
}

fn is_single(value: f64) -> bool {
    f64::from(value as f32) == value
}

fn as_decimal_fraction(value: f64) -> Option<(f64, f64)> {
    let denominators = std::iter::successors(Some(10.0), |power| Some(power * 10.0));
    denominators
        .take_while(|&denominator| is_single(denominator))
        .map(|denominator| ((value * denominator).round(), denominator))
        .find(|&(numerator, denominator)| is_single(numerator) && numerator / denominator == value)
}

/// At most three floats, whose sum times a power of two is the value.
fn as_scaled_sum(value: f64) -> (Vec<f32>, i32) {
    let exponent = if (1e-9..1e18).contains(&value.abs()) {
        0
    } else {
        (value.abs().log2().floor() as i32).clamp(f64::MIN_EXP - 1, f64::MAX_EXP - 1)
    };
    let mut rest = value / 2_f64.powi(exponent);
    let mut terms = Vec::new();
    while rest != 0.0 {
        terms.push(rest as f32);
        rest -= f64::from(rest as f32);
    }
    (terms, exponent)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn literals_lose_precision_as_in_cdpp() {
        assert_eq!(round_to_single("16777217"), Some(16_777_216.0));
        assert_eq!(round_to_single("0.1"), Some(0.100_000_001_490_116_12));
        assert_eq!(round_to_single("1e39"), Some(f64::MAX));
    }

    #[test]
    fn doubles_are_written_so_that_they_survive() {
        assert_eq!(exact_literal(0.100_000_001_490_116_12), "0.1");
        assert_eq!(exact_literal(0.1), "(1 / 10)");
        assert_eq!(exact_literal(16_777_217.0), "(16777216 + 1)");
        assert_eq!(exact_literal(2_f64.powi(200)), "((1) * power(2, 200))");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn a_scaled_sum_is_exact(value in proptest::num::f64::NORMAL | proptest::num::f64::SUBNORMAL) {
            let (terms, exponent) = as_scaled_sum(value);
            let sum: f64 = terms.iter().copied().map(f64::from).sum();
            prop_assert!(terms.len() <= 3);
            prop_assert_eq!(sum * 2_f64.powi(exponent), value);
        }
    }
}
