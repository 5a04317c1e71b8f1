//! `--csv`: variables over time.

use devsc_ir::{Time, split_outside_brackets};
use devsc_simulation::{Probe, Simulation};

use super::observer::{Ending, Observer};
use super::schedule::Schedule;
use super::table::{Table, field};
use crate::cli::options::RunOptions;
use crate::disk::OutputFile;
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;

/// A misspelt name is compared with no more names than this.
const MOST_SUGGESTIONS: usize = 100_000;

pub struct Column {
    pub name: String,
    pub probe: Probe,
}

impl Column {
    /// The variables of `--vars`, or else up to `most` that the model puts forward.
    pub fn chosen(
        simulation: &Simulation,
        options: &RunOptions,
        most: usize,
    ) -> Attempt<Vec<Column>> {
        if options.vars.is_empty() {
            let columns = simulation.main_variables(most).into_iter();
            return Ok(columns
                .map(|(name, probe)| Column { name, probe })
                .collect());
        }
        let column = |name: &str| match simulation.probe(name) {
            Some(probe) => Ok(Column {
                name: name.to_owned(),
                probe,
            }),
            None => {
                let known = simulation.all_variables(MOST_SUGGESTIONS);
                Err(Failure::unknown_name(
                    format_args!("there is no variable `{name}`"),
                    name,
                    &known,
                ))
            }
        };
        options
            .vars
            .iter()
            .flat_map(|list| split_outside_brackets(list))
            .map(column)
            .collect()
    }

    pub fn read_all(
        columns: &[Column],
        simulation: &mut Simulation,
        time: Time,
    ) -> Attempt<Vec<String>> {
        let read = |column: &Column| {
            Ok(field(
                simulation.read(&column.probe, time)?.as_ref(),
                &column.probe.ty,
            ))
        };
        columns.iter().map(read).collect()
    }
}

pub struct Samples {
    table: Table,
    columns: Vec<Column>,
    rows: Rows,
}

enum Rows {
    Scheduled(Schedule),
    /// A row for the start, and for each instant that changes a value.
    Changes {
        due: Option<Time>,
        last: Option<Vec<String>>,
    },
}

impl Samples {
    pub fn new(
        file: OutputFile,
        columns: Vec<Column>,
        schedule: Option<Schedule>,
    ) -> Attempt<Samples> {
        let header =
            std::iter::once("time").chain(columns.iter().map(|column| column.name.as_str()));
        let rows = schedule.map_or(
            Rows::Changes {
                due: Some(Time::ZERO),
                last: None,
            },
            Rows::Scheduled,
        );
        Ok(Samples {
            table: Table::new(file, header)?,
            columns,
            rows,
        })
    }
}

impl Observer for Samples {
    fn sees_every_step(&self) -> bool {
        matches!(self.rows, Rows::Changes { .. })
    }

    fn stepped(&mut self, simulation: &mut Simulation) -> Attempt {
        if let Rows::Changes { due, .. } = &mut self.rows {
            *due = Some(simulation.time());
        }
        Ok(())
    }

    fn next_sample(&self) -> Option<Time> {
        match &self.rows {
            Rows::Scheduled(schedule) => schedule.next(),
            Rows::Changes { due, .. } => *due,
        }
    }

    fn sample(&mut self, simulation: &mut Simulation, time: Time) -> Attempt {
        let values = Column::read_all(&self.columns, simulation, time)?;
        match &mut self.rows {
            Rows::Scheduled(schedule) => schedule.advance(),
            Rows::Changes { due, last } => {
                *due = None;
                if last.replace(values.clone()).as_ref() == Some(&values) {
                    return Ok(());
                }
            }
        }
        self.table
            .row(std::iter::once(time.decimal_seconds()).chain(values))
    }

    fn finish(self: Box<Self>, _: &mut Simulation, _: &Ending, _: &Terminal) -> Attempt {
        self.table.finish()
    }
}
