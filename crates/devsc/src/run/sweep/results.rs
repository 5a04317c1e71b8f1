//! The table of a sweep, and its summary for the terminal.

use super::design::Design;
use super::estimate::Estimate;
use super::worker::Outcome;
use crate::disk::OutputFile;
use crate::failure::{Attempt, Failure};
use crate::run::summary::{print_table, six_digits};
use crate::run::table::Table;
use crate::terminal::Terminal;

pub struct Results<'a> {
    pub design: &'a Design<'a>,
    pub variables: &'a [String],
    /// By run.
    pub outcomes: Vec<Outcome>,
}

impl Results<'_> {
    pub fn write(&self, file: OutputFile) -> Attempt {
        let statistics = self
            .variables
            .iter()
            .flat_map(|name| [format!("mean({name})"), format!("ci95({name})")]);
        let header: Vec<String> = (self.axis_names())
            .chain(["seed", "time"].map(str::to_owned))
            .chain(self.variables.iter().cloned())
            .chain(statistics)
            .chain(["error".to_owned()])
            .collect();
        let mut table = Table::new(file, &header)?;
        for (point, outcomes) in self.points() {
            let statistics: Vec<Vec<String>> = self
                .estimates(outcomes)
                .iter()
                .map(|it| fields(it))
                .collect();
            for (replication, outcome) in outcomes.iter().enumerate() {
                let mut start = self.design.values_at(point);
                start.push(self.design.seed_of(replication).to_string());
                let mut write = |mut row: Vec<String>, error: &str| {
                    row.resize(header.len() - 1, String::new());
                    table.row(row.iter().map(String::as_str).chain([error]))
                };
                for (position, sample) in outcome.samples.iter().enumerate() {
                    let statistics = statistics.get(position).map_or(&[][..], Vec::as_slice);
                    write([&start, sample, statistics].concat(), "")?;
                }
                if let Some(error) = &outcome.error {
                    write(start, error)?;
                }
            }
        }
        table.finish()
    }

    pub fn print(&self, terminal: &Terminal) -> Attempt {
        let titles = ["time", "variable", "mean", "95% margin", "runs"];
        let header: Vec<String> = self.axis_names().chain(titles.map(str::to_owned)).collect();
        let mut rows = Vec::new();
        for (point, outcomes) in self.points() {
            for (position, estimates) in self.estimates(outcomes).into_iter().enumerate() {
                let mut times = samples_at(outcomes, position).filter_map(|sample| sample.first());
                let time = times
                    .next()
                    .filter(|&first| times.all(|time| time == first));
                for (variable, estimate) in self.variables.iter().zip(estimates) {
                    let mut row = self.design.values_at(point);
                    row.extend([
                        time.map_or("end", String::as_str).to_owned(),
                        variable.clone(),
                    ]);
                    row.extend(
                        [
                            estimate.map(|it| it.mean),
                            estimate.and_then(|it| it.margin),
                        ]
                        .map(|number| number.map_or("-".to_owned(), six_digits)),
                    );
                    row.push(estimate.map_or(0, |it| it.count).to_string());
                    rows.push(row);
                }
            }
        }
        terminal.say(format_args!("{} runs", self.outcomes.len()))?;
        print_table(terminal, &header, &rows, 0)
    }

    /// A sweep fails only if all its runs do.
    pub fn report_failures(&self, terminal: &Terminal) -> Attempt {
        let errors: Vec<&String> = self
            .outcomes
            .iter()
            .filter_map(|it| it.error.as_ref())
            .collect();
        let Some(first) = errors.first() else {
            return Ok(());
        };
        let message = format!(
            "{} of {} runs failed; the first: {first}",
            errors.len(),
            self.outcomes.len()
        );
        if errors.len() == self.outcomes.len() {
            return Err(Failure::Tool(miette::miette!("{message}")));
        }
        terminal.remark(message);
        Ok(())
    }

    fn axis_names(&self) -> impl Iterator<Item = String> {
        self.design.axes.iter().map(|axis| axis.name.clone())
    }

    fn points(&self) -> impl Iterator<Item = (usize, &[Outcome])> {
        self.outcomes.chunks(self.design.replications).enumerate()
    }

    /// For each sample and each variable.
    fn estimates(&self, outcomes: &[Outcome]) -> Vec<Vec<Option<Estimate>>> {
        let estimate = |position: usize, variable: usize| {
            let fields =
                samples_at(outcomes, position).filter_map(|sample| sample.get(1 + variable));
            let values: Vec<f64> = fields.filter_map(|field| number(field)).collect();
            Estimate::of(&values)
        };
        let sample_count = outcomes
            .iter()
            .map(|it| it.samples.len())
            .max()
            .unwrap_or(0);
        (0..sample_count)
            .map(|position| {
                (0..self.variables.len())
                    .map(|variable| estimate(position, variable))
                    .collect()
            })
            .collect()
    }
}

/// One sample of each run that has not failed.
fn samples_at(outcomes: &[Outcome], position: usize) -> impl Iterator<Item = &Vec<String>> {
    let sound = outcomes.iter().filter(|outcome| outcome.error.is_none());
    sound.filter_map(move |outcome| outcome.samples.get(position))
}

/// Truth counts as 1, so that its mean is a share.
fn number(field: &str) -> Option<f64> {
    let truth = field.parse::<bool>().ok().map(f64::from);
    truth.or_else(|| field.parse().ok().filter(|number: &f64| number.is_finite()))
}

fn fields(estimates: &[Option<Estimate>]) -> Vec<String> {
    let numbers = estimates.iter().flat_map(|estimate| {
        [
            estimate.map(|it| it.mean),
            estimate.and_then(|it| it.margin),
        ]
    });
    numbers
        .map(|number| number.map(devsc_ir::Value::show_real).unwrap_or_default())
        .collect()
}
