//! The runs of a sweep: every combination of values, each with every seed.

use std::num::NonZero;
use std::str::FromStr;

use devsc_ir::split_outside_brackets;

use crate::cli::options::{Setting, SourceOptions};
use crate::failure::{Attempt, Failure};

const MOST_RUNS: usize = 10_000_000;

/// One `--vary`.
#[derive(Clone, Debug)]
pub struct Axis {
    pub name: String,
    values: Vec<String>,
}

impl FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Axis, String> {
        let (name, list) = text.split_once('=').ok_or("expected NAME=VALUES")?;
        let mut values = Vec::new();
        for item in split_outside_brackets(list) {
            match item.trim().split_once("..") {
                Some((first, rest)) => values.extend(range(first, rest)?),
                None => values.push(item.trim().to_owned()),
            }
        }
        if values.is_empty() || values.iter().any(String::is_empty) {
            return Err("a value is missing".to_owned());
        }
        let name = name.trim().to_owned();
        Ok(Axis { name, values })
    }
}

/// The values of `first..last:step`, the last included. All three may have one unit.
fn range(first: &str, rest: &str) -> Result<Vec<String>, String> {
    let unit = &first[first.trim_end_matches(char::is_alphabetic).len()..];
    let number = |text: &str| {
        let number = text
            .trim()
            .strip_suffix(unit)
            .and_then(|it| it.parse().ok());
        number
            .filter(|number: &f64| number.is_finite())
            .ok_or_else(|| format!("`{text}` is not a number with the unit of the range's start"))
    };
    let (first, last, step) = match rest.split_once(':') {
        Some((last, step)) => (number(first)?, number(last)?, number(step)?),
        None => (number(first)?, number(rest)?, 1.0),
    };
    // The margin keeps the last value of a range such as 0..0.3:0.1.
    let steps = ((last - first) / step + 1e-9).floor();
    if !(0.0..MOST_RUNS as f64).contains(&steps) {
        return Err(format!(
            "a range must reach its end in fewer than {MOST_RUNS} steps"
        ));
    }
    let decimals = |number: f64| {
        number
            .to_string()
            .split_once('.')
            .map_or(0, |(_, digits)| digits.len())
    };
    let decimals = decimals(first).max(decimals(step));
    let value = |index: u32| format!("{:.decimals$}{unit}", first + f64::from(index) * step);
    Ok((0..=steps as u32).map(value).collect())
}

/// Runs are numbered point by point, and the last axis changes fastest.
pub struct Design<'a> {
    pub axes: &'a [Axis],
    pub replications: usize,
    pub point_count: usize,
    first_seed: u64,
}

impl<'a> Design<'a> {
    pub fn new(
        axes: &'a [Axis],
        replications: NonZero<usize>,
        seed: Option<u64>,
    ) -> Attempt<Design<'a>> {
        for (position, axis) in axes.iter().enumerate() {
            if axes[..position].iter().any(|other| other.name == axis.name) {
                let message = format!("`{}` is varied twice", axis.name);
                return Err(Failure::usage(
                    message,
                    "list all its values in one `--vary`",
                ));
            }
        }
        let lengths = axes.iter().map(|axis| axis.values.len());
        let point_count = lengths.fold(1, usize::saturating_mul);
        if point_count.saturating_mul(replications.get()) > MOST_RUNS {
            let message = format!("this sweep has more than {MOST_RUNS} runs");
            return Err(Failure::usage(message, "split it into several"));
        }
        Ok(Design {
            axes,
            replications: replications.get(),
            point_count,
            first_seed: seed.unwrap_or_default(),
        })
    }

    pub fn run_count(&self) -> usize {
        self.point_count * self.replications
    }

    pub fn point_of(&self, run: usize) -> usize {
        run / self.replications
    }

    /// All points share their seeds, so that a difference between two is not just chance.
    pub fn seed_of(&self, run: usize) -> u64 {
        self.first_seed
            .wrapping_add((run % self.replications) as u64)
    }

    pub fn values_at(&self, point: usize) -> Vec<String> {
        let mut stride = self.point_count;
        let value = |axis: &Axis| {
            stride /= axis.values.len();
            axis.values[point / stride % axis.values.len()].clone()
        };
        self.axes.iter().map(value).collect()
    }

    pub fn source_at(&self, point: usize, common: &SourceOptions) -> SourceOptions {
        let mut source = common.clone();
        for (axis, value) in self.axes.iter().zip(self.values_at(point)) {
            source.settings.retain(|setting| setting.name != axis.name);
            let name = axis.name.clone();
            source.settings.push(Setting { name, value });
        }
        source
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_ranges_expand() {
        let values = |text: &str| text.parse::<Axis>().map(|axis| axis.values.join(" "));
        assert_eq!(values("a=1..3,10").unwrap(), "1 2 3 10");
        assert_eq!(values("a=0..0.3:0.1").unwrap(), "0.0 0.1 0.2 0.3");
        assert_eq!(values("a=90s..30s:-30s").unwrap(), "90s 60s 30s");
        assert_eq!(values("a=[1,2],[3]").unwrap(), "[1,2] [3]");
        for wrong in ["a", "a=", "a=1..2:0", "a=2..1", "a=1s..2min", "a=0..1e300"] {
            assert!(values(wrong).is_err(), "{wrong}");
        }
    }
}
