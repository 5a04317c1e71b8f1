//! Exact simulated time. Internal to devsc.

mod notation;

use std::ops::{Add, AddAssign, Sub};

pub use notation::ParseTimeError;

const FEMTOSECONDS_PER_SECOND: i128 = 1_000_000_000_000_000;

/// An instant or a duration: a whole number of femtoseconds, or infinity.
///
/// Sums are exact, so 0.1 s + 0.2 s is 0.3 s. Whatever lies past [`Time::HORIZON`] is infinity.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Time(i128);

impl Time {
    /// The start of every run, and the shortest delay.
    pub const ZERO: Time = Time(0);
    /// The smallest step.
    pub const FEMTOSECOND: Time = Time(1);
    /// One second.
    pub const SECOND: Time = Time(FEMTOSECONDS_PER_SECOND);
    /// The last finite time, about 2.5 million years. It leaves 32 bits of a queue key free.
    pub const HORIZON: Time = Time((1 << 96) - 2);
    /// Never.
    pub const INFINITY: Time = Time(Self::HORIZON.0 + 1);

    /// The time that is this many femtoseconds long.
    #[inline]
    pub const fn from_femtoseconds(count: i128) -> Time {
        if count > Self::HORIZON.0 {
            Self::INFINITY
        } else if count < -Self::HORIZON.0 {
            Time(-Self::HORIZON.0)
        } else {
            Time(count)
        }
    }

    /// The time that is this many milliseconds long.
    #[inline]
    pub const fn from_milliseconds(count: i64) -> Time {
        Self::from_femtoseconds(count as i128 * (FEMTOSECONDS_PER_SECOND / 1000))
    }

    /// The time that is this many seconds long.
    #[inline]
    pub const fn from_whole_seconds(count: i64) -> Time {
        Self::from_femtoseconds(count as i128 * FEMTOSECONDS_PER_SECOND)
    }

    /// The time nearest to `seconds`, or `None` for a NaN.
    ///
    /// It keeps 15 significant digits, so `100.1` is exactly 100.1 s although no float is.
    #[inline]
    pub fn from_seconds(seconds: f64) -> Option<Time> {
        if seconds.is_nan() {
            return None;
        }
        let size = seconds.abs();
        if size >= 1e14 {
            return Some(Self::from_femtoseconds(
                i128::MAX * seconds.signum() as i128,
            ));
        }
        let (mut bound, mut scale, mut unit) = (1.0, 1e15, 1_i64);
        while size >= bound {
            bound *= 10.0;
            scale /= 10.0;
            unit *= 10;
        }
        let digits = (seconds * scale + 0.5_f64.copysign(seconds)) as i64;
        Some(Self::from_femtoseconds(
            i128::from(digits) * i128::from(unit),
        ))
    }

    /// The count of femtoseconds. Infinity is one more than the horizon.
    #[inline]
    pub const fn femtoseconds(self) -> i128 {
        self.0
    }

    /// The time in seconds, rounded to a float.
    #[inline]
    pub fn seconds(self) -> f64 {
        // Converting a 64-bit count is one instruction; a 128-bit count needs a library call.
        match i64::try_from(self.0) {
            Ok(count) => count as f64 / 1e15,
            Err(_) if self.is_finite() => self.0 as f64 / 1e15,
            Err(_) => f64::INFINITY,
        }
    }

    /// Whether this time ever comes.
    #[inline]
    pub const fn is_finite(self) -> bool {
        self.0 != Self::INFINITY.0
    }

    /// This time `count` times over. Infinity stays infinity.
    pub fn times(self, count: i64) -> Time {
        if self.is_finite() {
            Self::from_femtoseconds(self.0.saturating_mul(count.into()))
        } else {
            self
        }
    }
}

impl Add for Time {
    type Output = Time;

    /// Infinity on either side gives infinity.
    #[inline]
    fn add(self, other: Time) -> Time {
        if self.is_finite() && other.is_finite() {
            Time::from_femtoseconds(self.0 + other.0)
        } else {
            Time::INFINITY
        }
    }
}

impl AddAssign for Time {
    #[inline]
    fn add_assign(&mut self, other: Time) {
        *self = *self + other;
    }
}

impl Sub for Time {
    type Output = Time;

    /// Infinity on the left gives infinity.
    #[inline]
    fn sub(self, other: Time) -> Time {
        if self.is_finite() {
            Time::from_femtoseconds(self.0 - other.0)
        } else {
            Time::INFINITY
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn time(text: &str) -> Time {
        text.parse().unwrap()
    }

    #[test]
    fn sums_are_exact() {
        assert_eq!(time("0.1") + time("0.2"), time("0.3"));
        assert_eq!(time("400d") + time("1fs") - time("400d"), Time::FEMTOSECOND);
    }

    #[test]
    fn floats_become_the_decimal_that_they_stand_for() {
        assert_eq!(Time::from_seconds(100.1), Some(time("100.1")));
        assert_eq!(Time::from_seconds(3.0 * 0.1), Some(time("0.3")));
        assert_eq!(Time::from_seconds(-2e-5), Some(time("-20us")));
        assert_eq!(Time::from_seconds(1e300), Some(Time::INFINITY));
        assert_eq!(Time::from_seconds(f64::NAN), None);
    }

    #[test]
    fn infinity_absorbs() {
        assert_eq!(Time::INFINITY - Time::SECOND, Time::INFINITY);
        assert_eq!(Time::INFINITY + time("-1"), Time::INFINITY);
        assert_eq!(Time::HORIZON + Time::FEMTOSECOND, Time::INFINITY);
        assert_eq!(Time::INFINITY.seconds(), f64::INFINITY);
    }
}
