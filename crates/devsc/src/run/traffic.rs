//! The results of a traffic plan: `--results`, and the summary on the terminal.

use devsc_atlas::results::{Kind, Reading, Row, Survey};
use devsc_ir::Time;
use devsc_simulation::Simulation;

use super::observer::{Ending, Observer};
use super::schedule::Schedule;
use super::summary::{print_ending, print_table, six_digits};
use super::table::Table;
use crate::cli::options::RunOptions;
use crate::compile::Compiled;
use crate::disk::OutputFile;
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;

/// Of more sites of one kind, the summary shows only the worst.
const MOST_SITES: usize = 40;
const MOST_INTERVALS: usize = 100;

/// Cuts a run into intervals at the sample times, and at its end.
struct Intervals {
    survey: Survey,
    schedule: Option<Schedule>,
    last: Reading,
}

struct Interval {
    from: Time,
    to: Time,
    rows: Vec<Row>,
}

impl Intervals {
    fn of(compiled: &Compiled, options: &RunOptions) -> Option<Intervals> {
        let survey = Survey::of(&compiled.module, compiled.top)?;
        let (last, schedule) = (survey.start(), Schedule::of(options));
        Some(Intervals {
            survey,
            schedule,
            last,
        })
    }

    fn next_sample(&self) -> Option<Time> {
        self.schedule.as_ref()?.next()
    }

    /// The interval that ends now, unless it is empty.
    fn close(&mut self, simulation: &mut Simulation, now: Time) -> Attempt<Option<Interval>> {
        if let Some(schedule) = &mut self.schedule {
            schedule.advance();
        }
        let from = self.last.time;
        if now == from {
            return Ok(None);
        }
        let mut values = Vec::new();
        for &(component, observable) in self.survey.variables() {
            let probe = simulation.probe_component(component, observable);
            let value = probe
                .map(|probe| simulation.read(&probe, now))
                .transpose()?;
            values.push(
                value
                    .flatten()
                    .and_then(|value| value.as_real())
                    .unwrap_or(f64::NAN),
            );
        }
        let reading = self.survey.reading(now, values);
        let rows = self.survey.rows(&self.last, &reading);
        self.last = reading;
        Ok(Some(Interval {
            from,
            to: now,
            rows,
        }))
    }

    /// The whole run so far.
    fn whole(&self) -> Interval {
        Interval {
            from: Time::ZERO,
            to: self.last.time,
            rows: self.survey.rows(&self.survey.start(), &self.last),
        }
    }
}

/// `--results`: the rows of each interval, then those of the whole run.
pub struct Results {
    intervals: Intervals,
    table: Table,
}

impl Results {
    pub fn new(file: OutputFile, compiled: &Compiled, options: &RunOptions) -> Attempt<Results> {
        let intervals = Intervals::of(compiled, options).ok_or_else(|| {
            Failure::usage(
                "`--results` needs a traffic plan",
                "`--csv` writes the variables of any model",
            )
        })?;
        let header = ["period", "from", "to", "kind", "name", "passed"].into_iter();
        let table = Table::new(file, header.chain(Row::COLUMNS.map(|(name, _)| name)))?;
        Ok(Results { intervals, table })
    }

    fn write(&mut self, period: &str, interval: &Interval) -> Attempt {
        let [from, to] = [interval.from, interval.to].map(Time::decimal_seconds);
        for row in &interval.rows {
            let (kind, passed) = (row.kind.to_string(), row.passed.to_string());
            let figures = row
                .figures()
                .map(|figure| figure.map(six_digits).unwrap_or_default());
            let first = [period, &from, &to, &kind, &row.name, &passed].into_iter();
            self.table
                .row(first.chain(figures.iter().map(String::as_str)))?;
        }
        Ok(())
    }
}

impl Observer for Results {
    fn next_sample(&self) -> Option<Time> {
        self.intervals.next_sample()
    }

    fn sample(&mut self, simulation: &mut Simulation, time: Time) -> Attempt {
        match self.intervals.close(simulation, time)? {
            Some(interval) if self.intervals.schedule.is_some() => {
                self.write("interval", &interval)
            }
            _ => Ok(()),
        }
    }

    fn finish(
        mut self: Box<Self>,
        simulation: &mut Simulation,
        ending: &Ending,
        _: &Terminal,
    ) -> Attempt {
        self.sample(simulation, ending.time)?;
        self.write("run", &self.intervals.whole())?;
        self.table.finish()
    }
}

/// What a plan prints when it is asked for no file and no variable.
pub struct Summary {
    name: String,
    intervals: Intervals,
    /// The whole plan in each interval.
    history: Vec<Vec<String>>,
    left_out: u64,
}

impl Summary {
    pub fn of(compiled: &Compiled, options: &RunOptions) -> Option<Summary> {
        Some(Summary {
            name: compiled.stem.clone(),
            intervals: Intervals::of(compiled, options).filter(|_| options.vars.is_empty())?,
            history: Vec::new(),
            left_out: 0,
        })
    }
}

impl Observer for Summary {
    fn next_sample(&self) -> Option<Time> {
        self.intervals.next_sample()
    }

    fn sample(&mut self, simulation: &mut Simulation, time: Time) -> Attempt {
        let interval = self.intervals.close(simulation, time)?;
        let Some(plan) = interval.and_then(|mut interval| interval.rows.pop()) else {
            return Ok(());
        };
        if self.history.len() < MOST_INTERVALS {
            self.history.push(line(&time.to_string(), &plan));
        } else {
            self.left_out += 1;
        }
        Ok(())
    }

    fn finish(
        mut self: Box<Self>,
        simulation: &mut Simulation,
        ending: &Ending,
        terminal: &Terminal,
    ) -> Attempt {
        self.sample(simulation, ending.time)?;
        print_ending(terminal, &self.name, simulation, ending)?;
        let mut counts = Vec::new();
        for (name, words) in [
            ("cars.entered", "cars entered"),
            ("cars.left", "left"),
            ("cars.inside", "are inside"),
            ("cars.held", "wait to enter"),
        ] {
            if let Some(probe) = simulation.probe(name)
                && let Some(count) = simulation.read(&probe, ending.time)?
            {
                counts.push(format!("{} {words}", count.show(&probe.ty)));
            }
        }
        terminal.say(counts.join(", "))?;
        let rows = self.intervals.whole().rows;
        for kind in [Kind::Segment, Kind::Crossing, Kind::Exit, Kind::Plan] {
            print_sites(terminal, kind, &rows)?;
        }
        if self.intervals.schedule.is_some() {
            print_lines(terminal, "until", &self.history, self.left_out)?;
        }
        Ok(())
    }
}

fn print_sites(terminal: &Terminal, kind: Kind, rows: &[Row]) -> Attempt {
    let mut rows: Vec<&Row> = rows.iter().filter(|row| row.kind == kind).collect();
    let left_out = rows.len().saturating_sub(MOST_SITES);
    let mut title = kind.to_string();
    if left_out > 0 {
        let burden = |row: &Row| row.queue.or(row.travel_time).unwrap_or_default();
        rows.sort_by(|a, b| burden(b).total_cmp(&burden(a)));
        rows.truncate(MOST_SITES);
        title += " (worst first)";
    }
    let lines: Vec<Vec<String>> = rows.iter().map(|row| line(&row.name, row)).collect();
    print_lines(terminal, &title, &lines, left_out as u64)
}

const NO_FIGURE: &str = "-";

fn line(title: &str, row: &Row) -> Vec<String> {
    let show =
        |figure: Option<f64>| figure.map_or(NO_FIGURE.to_owned(), |figure| format!("{figure:.1}"));
    [title.to_owned(), row.passed.to_string()]
        .into_iter()
        .chain(row.figures().map(show))
        .collect()
}

/// Leaves out the columns that hold no figure, and sets the figures flush right.
fn print_lines(terminal: &Terminal, title: &str, lines: &[Vec<String>], left_out: u64) -> Attempt {
    let titles = Row::COLUMNS.map(|(name, unit)| format!("{} {unit}", name.replace('_', " ")));
    let header = [vec![title.to_owned(), "passed".to_owned()], titles.to_vec()].concat();
    let kept =
        (0..header.len()).filter(|&column| lines.iter().any(|line| line[column] != NO_FIGURE));
    let kept: Vec<usize> = kept.collect();
    let pick = |line: &Vec<String>| -> Vec<String> {
        let width = |column: usize| if column == 0 { 0 } else { header[column].len() };
        kept.iter()
            .map(|&column| format!("{:>1$}", line[column], width(column)))
            .collect()
    };
    print_table(
        terminal,
        &pick(&header),
        &lines.iter().map(pick).collect::<Vec<_>>(),
        left_out,
    )
}
