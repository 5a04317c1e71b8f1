//! Random streams and the distributions drawn from them.

use devsc_ir::{Distribution, Value};
use rand::distr::{Distribution as Sampler, Uniform};
use rand::{Rng, RngExt, SeedableRng};
use rand_distr as shape;
use rand_xoshiro::SplitMix64;

use crate::{Fault, Outcome};

/// A stream of eight bytes, so that every component and every cell can have its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Random(SplitMix64);

impl Random {
    /// The stream of the top model of a run.
    pub fn new(seed: u64) -> Random {
        Random(SplitMix64::seed_from_u64(seed)).numbered(0)
    }

    /// The stream of a component of this stream's model. Case is ignored, as CD++ ignores it.
    pub fn named(&self, name: &str) -> Random {
        let lower = name.bytes().map(|byte| byte.to_ascii_lowercase());
        let fnv = lower.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
        self.numbered(fnv)
    }

    /// One of many independent streams that derive from this one, such as a cell's.
    #[inline]
    pub fn numbered(&self, number: u64) -> Random {
        let key = self.0.clone().next_u64() ^ number;
        Random(SplitMix64::seed_from_u64(
            SplitMix64::seed_from_u64(key).next_u64(),
        ))
    }

    /// A draw from 0 up to, but without, 1.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        self.0.random()
    }

    /// Draws from a distribution whose parameters and result are all `real`.
    /// `None` if the parameters describe no such distribution.
    #[inline]
    pub fn real(&mut self, distribution: Distribution, parameters: &[f64]) -> Option<f64> {
        use Distribution as Named;
        if !parameters.iter().all(|parameter| parameter.is_finite()) {
            return None;
        }
        match (distribution, parameters) {
            (Named::Uniform, &[low, high]) if low <= high => Some(low + (high - low) * self.unit()),
            (Named::Normal, &[mean, deviation]) if deviation >= 0.0 => {
                self.sample(shape::Normal::new(mean, deviation))
            }
            (Named::LogNormal, &[mu, sigma]) if sigma >= 0.0 => {
                self.sample(shape::LogNormal::new(mu, sigma))
            }
            (Named::Exponential, &[mean]) if mean >= 0.0 => {
                Some(mean * self.0.sample::<f64, _>(shape::Exp1))
            }
            (Named::Triangular, &[low, mode, high]) => {
                self.sample(shape::Triangular::new(low, high, mode))
            }
            (Named::Gamma, &[form, scale]) => self.sample(shape::Gamma::new(form, scale)),
            (Named::Weibull, &[form, scale]) => self.sample(shape::Weibull::new(scale, form)),
            (Named::Beta, &[a, b]) => self.sample(shape::Beta::new(a, b)),
            (Named::ChiSquared, &[degrees]) => self.sample(shape::ChiSquared::new(degrees)),
            (Named::Fisher, &[m, n]) => self.sample(shape::FisherF::new(m, n)),
            _ => None,
        }
    }

    /// A whole number from `low` to `high`, both included; `None` if there is none.
    #[inline]
    pub fn between(&mut self, low: i64, high: i64) -> Option<i64> {
        self.sample(Uniform::new_inclusive(low, high))
    }

    pub fn draw(&mut self, distribution: Distribution, arguments: &[Value]) -> Outcome<Value> {
        let reals: smallvec::SmallVec<[f64; 3]> =
            arguments.iter().filter_map(Value::as_real).collect();
        let drawn = match (distribution, arguments) {
            (Distribution::UniformInt, &[Value::Int(low), Value::Int(high)]) => {
                self.between(low, high).map(Value::Int)
            }
            (Distribution::Poisson, &[Value::Real(0.0)]) => Some(Value::Int(0)),
            (Distribution::Poisson, &[Value::Real(mean)]) => self
                .sample(shape::Poisson::new(mean))
                .map(|count: f64| Value::Int(count as i64)),
            (Distribution::Binomial, &[Value::Int(trials @ 0..), Value::Real(chance)]) => {
                let count = self.sample(shape::Binomial::new(trials as u64, chance));
                count.map(|count| Value::Int(count as i64))
            }
            _ => self.real(distribution, &reals).map(Value::Real),
        };
        drawn.ok_or_else(|| Fault::no_distribution(distribution, &reals))
    }

    #[inline]
    fn sample<T, E>(&mut self, sampler: Result<impl Sampler<T>, E>) -> Option<T> {
        Some(sampler.ok()?.sample(&mut self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_distribution_has_its_textbook_mean() {
        use Distribution::*;
        let (real, int) = (Value::Real, Value::Int);
        let cases = [
            (Uniform, vec![real(2.0), real(6.0)], 4.0),
            (UniformInt, vec![int(1), int(6)], 3.5),
            (Normal, vec![real(5.0), real(2.0)], 5.0),
            (LogNormal, vec![real(1.0), real(0.5)], 1.125_f64.exp()),
            (Exponential, vec![real(3.0)], 3.0),
            (Triangular, vec![real(0.0), real(1.0), real(5.0)], 2.0),
            (Gamma, vec![real(2.0), real(3.0)], 6.0),
            (Weibull, vec![real(1.0), real(4.0)], 4.0),
            (Beta, vec![real(1.0), real(3.0)], 0.25),
            (ChiSquared, vec![real(7.0)], 7.0),
            (Fisher, vec![real(5.0), real(12.0)], 1.2),
            (Poisson, vec![real(9.0)], 9.0),
            (Binomial, vec![int(20), real(0.25)], 5.0),
        ];
        for (distribution, arguments, expected) in cases {
            let mut random = Random::new(1).named(&distribution.to_string());
            let draws = (0..20_000).map(|_| random.draw(distribution, &arguments).unwrap());
            let mean = draws.filter_map(|value| value.as_real()).sum::<f64>() / 20_000.0;
            assert!(
                (mean / expected - 1.0).abs() < 0.03,
                "{distribution}: {mean}"
            );
        }
    }

    #[test]
    fn a_stream_depends_on_its_seed_and_its_whole_path() {
        let stream = |seed, outer, inner| Random::new(seed).named(outer).named(inner);
        assert_eq!(stream(1, "City", "S1"), stream(1, "city", "s1"));
        assert_ne!(stream(1, "a", "b"), stream(1, "b", "a"));
        assert_ne!(stream(1, "a", "b"), stream(2, "a", "b"));
    }
}
