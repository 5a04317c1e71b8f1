//! Derivatives of opaque code, from differences of its values.

use crate::compile::RATES;

/// The derivatives by the first operands.
pub fn gradient(operands: &mut [f64], partials: &mut [f64], mut value: impl FnMut(&[f64]) -> f64) {
    let here = value(operands);
    for (position, partial) in partials.iter_mut().enumerate() {
        let operand = operands[position];
        let nudge = 1e-8 * (operand.abs() + 1e-3);
        operands[position] = operand + nudge;
        *partial = (value(operands) - here) / nudge;
        operands[position] = operand;
    }
}

/// The derivatives along time, given those of the first operands.
pub fn rates(
    operands: &[f64],
    rates: &[f64],
    mut value: impl FnMut(&[f64]) -> f64,
) -> [f64; RATES] {
    let paths = || operands.iter().zip(rates.as_chunks::<RATES>().0);
    let speed = |(operand, &[first, second, third]): (&f64, &[f64; RATES])| {
        let size = operand.abs() + 1e-3;
        (first / size)
            .abs()
            .max((second / size).abs().sqrt())
            .max((third / size).abs().cbrt())
    };
    let fastest = paths().map(speed).fold(0.0, f64::max);
    if fastest == 0.0 {
        return [0.0; RATES];
    }
    let step = 1e-3 / fastest;
    let mut moved = operands.to_vec();
    let [far_back, back, here, ahead, far_ahead] = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|steps| {
        let time = steps * step;
        for (place, (operand, [first, second, third])) in moved.iter_mut().zip(paths()) {
            *place = operand + time * (first + time * (second / 2.0 + time * third / 6.0));
        }
        value(&moved)
    });
    [
        (8.0 * (ahead - back) - (far_ahead - far_back)) / (12.0 * step),
        (ahead - 2.0 * here + back) / step.powi(2),
        (far_ahead - far_back - 2.0 * (ahead - back)) / (2.0 * step.powi(3)),
    ]
}
