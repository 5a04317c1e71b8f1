//! The range that a trigger's signal may move in, and the hysteresis that keeps noise out of it.

use devsc_ir::Time;
use devsc_sorted::{AtZero, Levels};

use crate::integrator::larger;
use crate::program::{Rule, TimedRule};

/// After this many changes in a row that lead nowhere, a trigger is chattering.
const MOST_RATTLES: u32 = 200;

#[derive(Clone, Debug)]
pub struct Watch {
    pub low: f64,
    pub high: f64,
    /// How far the range reaches past its edges. It is zero until the trigger rattles.
    band: f64,
    peak: f64,
    /// The signal at the last change, and the furthest that it has been from there since.
    origin: f64,
    excursion: f64,
    rattles: u32,
    /// The event in which it last changed, and how often it did.
    changes: (u64, u32),
    /// For a sample, the number of the next, and its start and interval.
    pub count: f64,
    pub period: [f64; 2],
    /// If it follows a value for a port, nothing listens there.
    pub is_muted: bool,
}

impl Default for Watch {
    /// Every signal is outside its range.
    fn default() -> Watch {
        Watch {
            low: f64::INFINITY,
            high: f64::NEG_INFINITY,
            band: 0.0,
            peak: 0.0,
            origin: 0.0,
            excursion: f64::INFINITY,
            rattles: 0,
            changes: (0, 0),
            count: 0.0,
            period: [0.0; 2],
            is_muted: false,
        }
    }
}

impl Watch {
    /// An undefined signal changes nothing.
    #[inline]
    pub fn is_left_by(&self, signal: f64) -> bool {
        signal < self.low || signal > self.high
    }

    #[inline]
    pub fn observe(&mut self, signal: f64) {
        if signal.is_finite() {
            self.peak = larger(self.peak, signal.abs());
            self.excursion = larger(self.excursion, (signal - self.origin).abs());
        }
    }

    /// Values within an event can be wild, so they do not count towards the peak. Nor is the jump
    /// that the trigger's own change causes an excursion.
    #[inline]
    pub fn observe_in(&mut self, event: u64, signal: f64) {
        if self.changes_in(event) > 0 {
            self.origin = signal;
        } else {
            self.excursion = larger(self.excursion, (signal - self.origin).abs());
        }
    }

    #[inline]
    pub fn scale(&self) -> f64 {
        larger(self.peak, 1e-3)
    }

    /// Movements smaller than this mean nothing.
    #[inline]
    pub fn noise(&self) -> f64 {
        1e-10 * self.scale() + 4.0 * self.band
    }

    pub fn is_chattering(&self) -> bool {
        self.rattles > MOST_RATTLES
    }

    pub fn changes_in(&self, event: u64) -> u32 {
        if self.changes.0 == event {
            self.changes.1
        } else {
            0
        }
    }

    /// For when changing back and forth has turned out not to be noise.
    pub fn drop_hysteresis(&mut self) {
        self.band = 0.0;
    }

    pub fn count_change(&mut self, event: u64) {
        self.changes = (event, self.changes_in(event) + 1);
    }

    /// Widens the hysteresis if the trigger changes again without its signal having gone anywhere.
    pub fn note_change(&mut self, signal: f64, event: u64) {
        self.count_change(event);
        if self.excursion <= self.noise() || self.changes.1 > 1 {
            self.band = (8.0 * self.band).clamp(1e-15 * self.scale(), 1e-7 * self.scale());
            self.rattles += 1;
        } else {
            self.band = if self.band > 1e-15 * self.scale() {
                self.band / 2.0
            } else {
                0.0
            };
            self.rattles = 0;
        }
        (self.origin, self.excursion) = (signal, 0.0);
    }

    /// Sets the range in which a trigger keeps a value.
    pub fn enclose(&mut self, rule: &Rule, value: f64, quantum: Option<f64>) {
        // A range holds its ends, so leaving zero out means ending just short of it.
        let short_of_zero = if self.band == 0.0 {
            f64::MIN_POSITIVE
        } else {
            0.0
        };
        let (low, high) = match *rule {
            Rule::Sign(AtZero::False) if value != 0.0 => (short_of_zero, f64::INFINITY),
            Rule::Sign(_) if value != 0.0 => (0.0, f64::INFINITY),
            Rule::Sign(AtZero::True) => (f64::NEG_INFINITY, -short_of_zero),
            Rule::Sign(_) => (f64::NEG_INFINITY, 0.0),
            Rule::Floor => (value, (value + 1.0).next_down().max(value)),
            Rule::Quantize {
                ref levels,
                hysteresis,
            } => {
                let (_, from, until) = level(levels, value);
                (from - hysteresis, until.next_down())
            }
            Rule::Track if self.is_muted => (f64::NEG_INFINITY, f64::INFINITY),
            Rule::Track => {
                let quantum = quantum.unwrap_or(1e-3 * larger(self.peak, 1e-2));
                (value - quantum, value + quantum)
            }
        };
        (self.low, self.high) = (low - self.band, high + self.band);
    }
}

impl Rule {
    /// The value for a signal that has left the range of `value`.
    pub fn next_value(&self, value: f64, signal: f64) -> f64 {
        match self {
            Rule::Sign(at_zero) => sign(*at_zero, value, signal),
            Rule::Floor => signal.floor(),
            Rule::Quantize { levels, .. } => level(levels, signal).0,
            Rule::Track => signal,
        }
    }
}

fn sign(at_zero: AtZero, value: f64, signal: f64) -> f64 {
    match at_zero {
        _ if signal > 0.0 => 1.0,
        _ if signal < 0.0 => 0.0,
        AtZero::True if signal == 0.0 => 1.0,
        AtZero::False if signal == 0.0 => 0.0,
        _ => value,
    }
}

/// The level of a signal, and the signals from which and until which it holds.
fn level(levels: &Levels, signal: f64) -> (f64, f64, f64) {
    let (level, next, lowest) = match *levels {
        Levels::Uniform {
            quantum,
            lowest,
            highest,
        } => {
            let mut count = (signal / quantum).floor();
            // The division may round the other way than the products.
            count +=
                f64::from((count + 1.0) * quantum <= signal) - f64::from(count * quantum > signal);
            if signal >= highest {
                (highest, f64::INFINITY, lowest)
            } else if signal < lowest {
                return level(levels, lowest);
            } else {
                (
                    (count * quantum).max(lowest),
                    ((count + 1.0) * quantum).min(highest),
                    lowest,
                )
            }
        }
        Levels::Listed(ref listed) => {
            let above = listed.partition_point(|&level| level <= signal).max(1);
            let at = |index: usize| listed.get(index).copied().unwrap_or(f64::INFINITY);
            (at(above - 1), at(above), at(0))
        }
    };
    (
        level,
        if level <= lowest {
            f64::NEG_INFINITY
        } else {
            level
        },
        next,
    )
}

/// The nearest exact time, so that 3 times 0.1 s is the instant 0.3 s of every other model.
pub fn snap(seconds: f64) -> f64 {
    Time::from_seconds(seconds).map_or(f64::INFINITY, Time::seconds)
}

impl TimedRule {
    /// The value just after `now` for the signal `offset + slope * time`, and when it next changes.
    /// The initial problem sees the value at `now` itself.
    pub fn judge(
        self,
        value: f64,
        [offset, slope]: [f64; 2],
        now: f64,
        is_initial: bool,
    ) -> (f64, f64) {
        let signal = offset + slope * now;
        let reaches = |level: f64| snap((level - offset) / slope);
        let is_still = slope == 0.0 || !signal.is_finite();
        match self {
            TimedRule::Sign(at_zero) if is_still => (sign(at_zero, value, signal), f64::INFINITY),
            TimedRule::Sign(at_zero) => match reaches(0.0) {
                root if now < root => ((slope < 0.0).into(), root),
                root if now == root && is_initial => (sign(at_zero, value, 0.0), root),
                _ => ((slope > 0.0).into(), f64::INFINITY),
            },
            TimedRule::Floor if signal.is_nan() => (value, f64::INFINITY),
            TimedRule::Floor if is_still => (signal.floor(), f64::INFINITY),
            TimedRule::Floor => {
                let direction = slope.signum();
                let leaves = |floor: f64| reaches(if slope > 0.0 { floor + 1.0 } else { floor });
                let mut floor = signal.floor();
                if leaves(floor) <= now && !is_initial {
                    floor += direction;
                } else if leaves(floor - direction) > now {
                    floor -= direction;
                }
                (floor, leaves(floor).max(now.next_up()))
            }
        }
    }
}
