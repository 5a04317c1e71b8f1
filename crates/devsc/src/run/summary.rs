//! What a run prints when it is asked for no file.

use devsc_ir::{Time, Value};
use devsc_simulation::Simulation;

use super::observer::{Ending, Observer};
use super::samples::Column;
use super::schedule::Schedule;
use crate::cli::options::RunOptions;
use crate::compile::Compiled;
use crate::failure::Attempt;
use crate::terminal::Terminal;

const MOST_VARIABLES: usize = 16;
const MOST_SAMPLED_VARIABLES: usize = 6;
const MOST_ROWS: usize = 1000;
const MOST_OUTPUTS: usize = 20;
const MOST_SPACES: usize = 4;
const LONGEST_VALUE: usize = 72;

pub struct Summary {
    name: String,
    columns: Vec<Column>,
    schedule: Option<Schedule>,
    samples: Vec<Vec<String>>,
    samples_left_out: u64,
    outputs: Vec<Vec<String>>,
    outputs_left_out: u64,
}

impl Summary {
    pub fn new(
        simulation: &Simulation,
        options: &RunOptions,
        compiled: &Compiled,
    ) -> Attempt<Summary> {
        let schedule = Schedule::of(options);
        let most = if schedule.is_some() {
            MOST_SAMPLED_VARIABLES
        } else {
            MOST_VARIABLES
        };
        Ok(Summary {
            name: compiled.stem.clone(),
            columns: Column::chosen(simulation, options, most)?,
            schedule,
            samples: Vec::new(),
            samples_left_out: 0,
            outputs: Vec::new(),
            outputs_left_out: 0,
        })
    }

    fn values(&self, simulation: &mut Simulation, time: Time) -> Attempt<Vec<String>> {
        let read = |column: &Column| {
            let value = simulation.read(&column.probe, time)?;
            Ok(value.map_or_else(|| "-".to_owned(), |value| brief(&value, &column.probe.ty)))
        };
        self.columns.iter().map(read).collect()
    }
}

impl Observer for Summary {
    fn stepped(&mut self, simulation: &mut Simulation) -> Attempt {
        for (port, value) in simulation.outputs() {
            let port = &simulation.top().outputs[*port];
            if self.outputs.len() < MOST_OUTPUTS {
                self.outputs.push(vec![
                    simulation.time().to_string(),
                    port.name.to_string(),
                    brief(value, &port.ty),
                ]);
            } else {
                self.outputs_left_out += 1;
            }
        }
        Ok(())
    }

    fn next_sample(&self) -> Option<Time> {
        self.schedule.as_ref()?.next()
    }

    fn sample(&mut self, simulation: &mut Simulation, time: Time) -> Attempt {
        if let Some(schedule) = &mut self.schedule {
            schedule.advance();
        }
        if self.samples.len() < MOST_ROWS {
            let values = self.values(simulation, time)?;
            self.samples.push([vec![time.to_string()], values].concat());
        } else {
            self.samples_left_out += 1;
        }
        Ok(())
    }

    fn finish(
        self: Box<Self>,
        simulation: &mut Simulation,
        ending: &Ending,
        terminal: &Terminal,
    ) -> Attempt {
        print_ending(terminal, &self.name, simulation, ending)?;
        let names = self.columns.iter().map(|column| column.name.clone());
        if self.schedule.is_some() {
            let header: Vec<String> = std::iter::once("time".to_owned()).chain(names).collect();
            print_table(terminal, &header, &self.samples, self.samples_left_out)?;
        } else {
            let finals = names.zip(self.values(simulation, ending.time)?);
            let rows: Vec<Vec<String>> = finals.map(|(name, value)| vec![name, value]).collect();
            print_table(terminal, &["variable", "at the end"], &rows, 0)?;
        }
        print_table(
            terminal,
            &["time", "output", "value"],
            &self.outputs,
            self.outputs_left_out,
        )?;
        let header = [
            "cell space",
            "port",
            "cells",
            "not zero",
            "least",
            "mean",
            "most",
        ];
        print_table(terminal, &header, &cell_rows(simulation), 0)
    }
}

pub fn print_ending(
    terminal: &Terminal,
    name: &str,
    simulation: &Simulation,
    ending: &Ending,
) -> Attempt {
    let wall = (ending.setup + ending.running).as_secs_f64();
    let (steps, reason) = (simulation.counts().steps, ending.reason.describe());
    terminal.say(format_args!(
        "{name}: ran to {} ({reason}), {steps} steps in {wall:.3} s",
        ending.time
    ))
}

/// Prints nothing if there are no rows.
pub fn print_table(
    terminal: &Terminal,
    header: &[impl AsRef<str>],
    rows: &[Vec<String>],
    left_out: u64,
) -> Attempt {
    if rows.is_empty() {
        return Ok(());
    }
    let header: Vec<String> = header
        .iter()
        .map(|title| title.as_ref().to_owned())
        .collect();
    let lines = || std::iter::once(&header).chain(rows);
    let width = |column: usize| {
        lines()
            .map(|line| line[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..header.len()).map(width).collect();
    terminal.say("")?;
    for line in lines() {
        let padded: String = line
            .iter()
            .zip(&widths)
            .map(|(text, &width)| format!("  {text:width$}"))
            .collect();
        terminal.say(padded.trim_end())?;
    }
    if left_out > 0 {
        terminal.say(format_args!("  and {left_out} more"))?;
    }
    Ok(())
}

/// A value for the eye: six digits of a number, and the start of anything long.
fn brief(value: &Value, ty: &devsc_ir::Type) -> String {
    let text = match value {
        Value::Real(number) => return six_digits(*number),
        other => other.show(ty),
    };
    match text.char_indices().nth(LONGEST_VALUE) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text,
    }
}

pub fn six_digits(number: f64) -> String {
    Value::show_real(format!("{number:.5e}").parse().unwrap_or(number))
}

#[derive(Default)]
struct CellTally {
    cells: u64,
    defined: u64,
    not_zero: u64,
    sum: f64,
    range: Option<(f64, f64)>,
}

impl CellTally {
    fn add(&mut self, value: f64) {
        self.cells += 1;
        if value.is_nan() {
            return;
        }
        self.defined += 1;
        self.not_zero += u64::from(value != 0.0);
        self.sum += value;
        self.range = Some(self.range.map_or((value, value), |(least, most)| {
            (least.min(value), most.max(value))
        }));
    }
}

/// A row for each port of each space. A model with watches, or with many spaces, gets none.
fn cell_rows(simulation: &Simulation) -> Vec<Vec<String>> {
    let spaces = simulation
        .leaves()
        .iter()
        .filter(|&&leaf| simulation.model_of(leaf).as_cells().is_some());
    if spaces.count() > MOST_SPACES || !simulation.top().watches.is_empty() {
        return Vec::new();
    }
    let mut tallies: Vec<(String, String, CellTally)> = Vec::new();
    simulation.read_cells(&mut |space, reading| {
        let known = tallies
            .iter()
            .rposition(|(known, port, _)| known == space && port == reading.port);
        let position = known.unwrap_or_else(|| {
            tallies.push((
                space.to_owned(),
                reading.port.to_owned(),
                CellTally::default(),
            ));
            tallies.len() - 1
        });
        tallies[position]
            .2
            .add(reading.value.first().copied().unwrap_or(f64::NAN));
    });
    let row = |(space, port, tally): (String, String, CellTally)| {
        let (least, most) = tally.range.unwrap_or((f64::NAN, f64::NAN));
        let numbers = [least, tally.sum / tally.defined as f64, most].map(six_digits);
        [
            space,
            port,
            tally.cells.to_string(),
            tally.not_zero.to_string(),
        ]
        .into_iter()
        .chain(numbers)
        .collect()
    };
    tallies.into_iter().map(row).collect()
}
