//! Polynomials of low degree, as their coefficients from the constant upwards.

pub type Cubic = [f64; 4];

const NEVER: f64 = f64::INFINITY;

#[inline]
pub fn evaluate<const N: usize>(coefficients: &[f64; N], at: f64) -> f64 {
    let (&highest, rest) = coefficients.split_last().unwrap_or((&0.0, &[]));
    rest.iter()
        .rev()
        .fold(highest, |sum, coefficient| sum * at + coefficient)
}

/// The same curve, with its origin moved to `by`.
#[inline]
pub fn shifted(&[c0, c1, c2, c3]: &Cubic, by: f64) -> Cubic {
    [
        ((c3 * by + c2) * by + c1) * by + c0,
        (3.0 * c3 * by + 2.0 * c2) * by + c1,
        3.0 * c3 * by + c2,
        c3,
    ]
}

/// The first positive place where the curve has the value `level`, or infinity.
#[inline]
pub fn first_reach(&[c0, c1, c2, c3]: &Cubic, level: f64) -> f64 {
    if level.is_infinite() {
        NEVER
    } else if c3 == 0.0 {
        quadratic_roots(c0 - level, c1, c2)[0]
    } else {
        cubic_roots(&[c0 - level, c1, c2, c3], NEVER)
            .next()
            .unwrap_or(NEVER)
    }
}

/// The positive roots in rising order, padded with infinity. No difference of near numbers occurs.
#[inline]
fn quadratic_roots(c0: f64, c1: f64, c2: f64) -> [f64; 2] {
    let positive = |root: f64| if root > 0.0 { root } else { NEVER };
    if c2 == 0.0 {
        return [positive(-c0 / c1), NEVER];
    }
    let discriminant = c1 * c1 - 4.0 * c2 * c0;
    if discriminant < 0.0 {
        return [NEVER; 2];
    }
    let half_sum = -0.5 * (c1 + discriminant.sqrt().copysign(c1));
    let (one, other) = (positive(half_sum / c2), positive(c0 / half_sum));
    if one < other {
        [one, other]
    } else {
        [other, one]
    }
}

/// The places between zero and `end` where a cubic changes sign, in rising order.
pub fn cubic_roots(cubic: &Cubic, end: f64) -> impl Iterator<Item = f64> {
    let [c0, c1, c2, c3] = *cubic;
    let [first_turn, second_turn] = quadratic_roots(c1, 2.0 * c2, 3.0 * c3);
    let end = if end.is_finite() {
        end
    } else {
        // Fujiwara's bound on the roots.
        2.0 * (c2 / c3)
            .abs()
            .max((c1 / c3).abs().sqrt())
            .max((c0 / c3).abs().cbrt())
    };
    let edges = [0.0, first_turn.min(end), second_turn.min(end), end];
    (0..3).filter_map(move |piece| monotone_root(cubic, edges[piece], edges[piece + 1]))
}

/// Newton's method, kept inside a bracket.
fn monotone_root(cubic: &Cubic, mut left: f64, mut right: f64) -> Option<f64> {
    let (at_left, at_right) = (evaluate(cubic, left), evaluate(cubic, right));
    let changes_sign = (at_left < 0.0 && at_right >= 0.0) || (at_left > 0.0 && at_right <= 0.0);
    if !changes_sign {
        return None;
    }
    let mut root = if at_left.abs() < at_right.abs() {
        left
    } else {
        right
    };
    for _ in 0..200 {
        let [value, slope, ..] = shifted(cubic, root);
        if (value < 0.0) == (at_left < 0.0) {
            left = root;
        } else {
            right = root;
        }
        let next = root - value / slope;
        if (next - root).abs() <= 1e-12 * root {
            return Some(next);
        }
        root = if left < next && next < right {
            next
        } else {
            0.5 * (left + right)
        };
        if right - left <= 1e-12 * right {
            break;
        }
    }
    Some(root)
}

/// The places within a step, from 0 to 1, at which a signal is sampled. Three are those of the
/// Radau method, where stiff states are most exact; their uneven spacing defeats aliasing.
pub const NODES: [f64; 5] = [
    0.0,
    0.155_051_025_721_682_2,
    0.4,
    0.644_948_974_278_317_8,
    1.0,
];

/// The quartic that has these values at the [`NODES`].
#[inline]
pub fn through(samples: &[f64; 5]) -> [f64; 5] {
    let mut coefficients = *samples;
    for order in 1..5 {
        for node in (order..5).rev() {
            let inverse_width = (NODES[node] - NODES[node - order]).recip();
            coefficients[node] = (coefficients[node] - coefficients[node - 1]) * inverse_width;
        }
    }
    for node in (1..4).rev() {
        for power in node..4 {
            coefficients[power] -= NODES[node] * coefficients[power + 1];
        }
    }
    coefficients
}

/// How far the middle sample is from the cubic through the others.
#[inline]
pub fn roughness(quartic: &[f64; 5]) -> f64 {
    let [first, second, middle, fourth, last] = NODES;
    (quartic[4] * ((middle - first) * (middle - second) * (middle - fourth) * (middle - last)))
        .abs()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), ..Default::default() })]

        #[test]
        fn the_first_root_is_found_at_any_scale(
            a in -9.0..9.0_f64, b in -9.0..9.0_f64, c in -9.0..9.0_f64, decade in -12..6_i32,
        ) {
            let [a, b, c] = [a, b, c].map(|root| root * 10_f64.powi(decade));
            let cubic = [-a * b * c, a * b + b * c + a * c, -(a + b + c), 1.0];
            let first = [a, b, c].into_iter().filter(|&root| root > 0.0).fold(NEVER, f64::min);
            let found = first_reach(&cubic, 0.0);
            prop_assert!(found == first || (found / first - 1.0).abs() < 1e-8, "{found} {first}");
        }

        #[test]
        fn five_samples_give_back_their_quartic(quartic in prop::array::uniform5(-9.0..9.0_f64)) {
            let found = through(&NODES.map(|node| evaluate(&quartic, node)));
            prop_assert!(found.iter().zip(quartic).all(|(a, b)| (a - b).abs() < 1e-10));
        }
    }

    #[test]
    fn a_small_root_of_a_quadratic_keeps_its_digits() {
        let root = first_reach(&[1e-9, -1e9, 1.0, 0.0], 0.0);
        assert!((root / 1e-18 - 1.0).abs() < 1e-14);
    }
}
