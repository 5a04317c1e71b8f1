//! What is known about a number before it is computed.

/// Rounding to nearest keeps order, so the same operation on the ends bounds the rounded result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
    /// Whether it never has a fraction.
    pub is_whole: bool,
    pub may_be_undefined: bool,
}

impl Bounds {
    /// Any value that a cell can hold. Infinity is stored as the largest finite number.
    pub const ANY: Bounds = Bounds::between(f64::MIN, f64::MAX);

    /// Anything that an operation can give, before it is brought back to a finite number.
    pub const UNLIMITED: Bounds = Bounds::between(f64::NEG_INFINITY, f64::INFINITY);

    /// Any number of this range, or undefined.
    pub const fn between(low: f64, high: f64) -> Bounds {
        Bounds {
            low,
            high,
            is_whole: false,
            may_be_undefined: true,
        }
    }

    /// A whole number of this range, never undefined.
    pub fn whole(low: f64, high: f64) -> Bounds {
        Bounds {
            low,
            high,
            is_whole: true,
            may_be_undefined: false,
        }
    }

    pub fn of(value: f64) -> Bounds {
        if value.is_nan() {
            Bounds {
                may_be_undefined: true,
                ..Bounds::whole(0.0, 0.0)
            }
        } else {
            Bounds {
                is_whole: value.fract() == 0.0,
                ..Bounds::whole(value, value)
            }
        }
    }

    #[inline]
    pub fn holds(self, value: f64) -> bool {
        if value.is_nan() {
            return self.may_be_undefined;
        }
        // The cast saturates, so a huge whole number is taken to have a fraction. That is safe.
        (self.low..=self.high).contains(&value) && (!self.is_whole || value as i64 as f64 == value)
    }

    pub fn join(self, other: Bounds) -> Bounds {
        Bounds {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            is_whole: self.is_whole && other.is_whole,
            may_be_undefined: self.may_be_undefined || other.may_be_undefined,
        }
    }

    /// The result of an operation that is monotonic in each operand while the other is fixed.
    pub(crate) fn combine(self, other: Bounds, operation: impl Fn(f64, f64) -> f64) -> Bounds {
        let corners = [
            operation(self.low, other.low),
            operation(self.low, other.high),
            operation(self.high, other.low),
            operation(self.high, other.high),
        ];
        Bounds {
            low: corners.into_iter().fold(f64::INFINITY, f64::min),
            high: corners.into_iter().fold(f64::NEG_INFINITY, f64::max),
            ..self.join(other)
        }
    }

    /// The largest magnitude.
    pub(crate) fn size(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    pub(crate) fn fractional(self) -> Bounds {
        Bounds {
            is_whole: false,
            ..self
        }
    }
}
