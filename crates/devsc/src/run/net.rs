//! What a run of a Petri net shows: the evolution of its marking, and its statistics.

use std::ops::Range;

use devsc_ir::{Time, Value};
use devsc_petri::Variables;
use devsc_rules::written::clock_time;
use devsc_simulation::{Probe, Simulation};

use super::observer::{Ending, Observer};
use super::summary::{print_table, six_digits};
use crate::cli::options::RunOptions;
use crate::compile::Compiled;
use crate::disk::OutputFile;
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;

/// The summary of a larger net has no listing, and only so many rows in each table.
const MOST_NODES: usize = 40;
const MOST_ENTRIES: usize = 6;
const INDENT: &str = "               ";

/// The variables of a running net.
struct Gauges {
    at: Variables,
    watches: Vec<(String, Probe)>,
}

impl Gauges {
    fn of(simulation: &Simulation) -> Option<Gauges> {
        let at = Variables::of(simulation.top())?;
        let watches = simulation.main_variables(simulation.top().watches.len());
        Some(Gauges { at, watches })
    }

    fn names(&self, positions: &Range<usize>) -> Vec<&str> {
        self.watches[positions.clone()]
            .iter()
            .map(|(name, _)| name.as_str())
            .collect()
    }

    fn read(&self, simulation: &mut Simulation, position: usize, time: Time) -> Attempt<Value> {
        Ok(simulation
            .read(&self.watches[position].1, time)?
            .unwrap_or(Value::Int(0)))
    }

    fn count(&self, simulation: &mut Simulation, position: usize) -> Attempt<i64> {
        Ok(self
            .read(simulation, position, simulation.time())?
            .as_int()
            .unwrap_or_default())
    }

    fn marking(&self, simulation: &mut Simulation) -> Attempt<Vec<i64>> {
        self.at
            .tokens
            .clone()
            .map(|position| self.count(simulation, position))
            .collect()
    }
}

/// The listing of Wainer's chapter: each firing, the places that have changed, and the marking.
struct Listing {
    gauges: Gauges,
    marking: Vec<i64>,
    firings: i64,
}

impl Listing {
    /// Also gives the listing's first lines.
    fn start(gauges: Gauges, simulation: &mut Simulation) -> Attempt<(Listing, String)> {
        let places = gauges.names(&gauges.at.tokens).join(" ");
        let header = format!(
            "places: {places}\ntransitions: {}\n",
            gauges.at.transition_names.join(" ")
        );
        let marking = gauges.marking(simulation)?;
        let mut listing = Listing {
            gauges,
            marking: vec![0; marking.len()],
            firings: 0,
        };
        let text = header + &listing.advance(marking, Time::ZERO);
        Ok((listing, text))
    }

    /// The lines for the last step, if it has changed anything.
    fn next(&mut self, simulation: &mut Simulation) -> Attempt<Option<String>> {
        let (gauges, time) = (&self.gauges, simulation.time());
        let (marking, firings) = (
            gauges.marking(simulation)?,
            gauges.count(simulation, gauges.at.all_firings)?,
        );
        if std::mem::replace(&mut self.firings, firings) == firings {
            return Ok((marking != self.marking).then(|| self.advance(marking, time)));
        }
        let fired = &gauges.at.transition_names
            [gauges.count(simulation, gauges.at.last_fired)? as usize - 1];
        let arrow = format!(
            "{INDENT}  |\n{INDENT}  {fired} [{}]\n{INDENT}  v\n",
            clock_time(time)
        );
        Ok(Some(arrow + &self.advance(marking, time)))
    }

    fn advance(&mut self, marking: Vec<i64>, time: Time) -> String {
        let names = self.gauges.names(&self.gauges.at.tokens);
        let changed = (0..marking.len()).filter(|&place| marking[place] != self.marking[place]);
        let changed: Vec<String> = changed
            .map(|place| format!("{}: {} enabled", names[place], marking[place]))
            .collect();
        let counts: Vec<String> = marking.iter().map(i64::to_string).collect();
        self.marking = marking;
        let first_line = format!("[{}] {}", clock_time(time), changed.join("; "));
        format!(
            "{}\n{INDENT}({})\n",
            first_line.trim_end(),
            counts.join(",")
        )
    }
}

/// `--markings`
pub struct Markings {
    listing: Listing,
    file: OutputFile,
}

impl Markings {
    pub fn new(simulation: &mut Simulation, mut file: OutputFile) -> Attempt<Markings> {
        let gauges = Gauges::of(simulation).ok_or_else(|| {
            Failure::usage(
                "only a Petri net has markings",
                "`--csv` writes the variables of any model",
            )
        })?;
        let (listing, text) = Listing::start(gauges, simulation)?;
        file.write_text(&text)?;
        Ok(Markings { listing, file })
    }
}

impl Observer for Markings {
    fn sees_every_step(&self) -> bool {
        true
    }

    fn stepped(&mut self, simulation: &mut Simulation) -> Attempt {
        self.listing
            .next(simulation)?
            .map_or(Ok(()), |text| self.file.write_text(&text))
    }

    fn finish(self: Box<Self>, _: &mut Simulation, _: &Ending, _: &Terminal) -> Attempt {
        self.file.finish()
    }
}

pub struct Summary {
    name: String,
    listing: Listing,
    /// The first entries of the listing. A large net has none.
    entries: Vec<String>,
}

impl Summary {
    /// `None` if the model is no net, or the options ask for variables.
    pub fn of(
        simulation: &mut Simulation,
        compiled: &Compiled,
        options: &RunOptions,
    ) -> Attempt<Option<Summary>> {
        let is_wanted =
            options.vars.is_empty() && options.at.is_empty() && options.interval.is_none();
        let Some(gauges) = Gauges::of(simulation).filter(|_| is_wanted) else {
            return Ok(None);
        };
        let is_small = gauges.at.tokens.len().max(gauges.at.firings.len()) <= MOST_NODES;
        let (listing, text) = Listing::start(gauges, simulation)?;
        let entries = is_small.then_some(text).into_iter().collect();
        Ok(Some(Summary {
            name: compiled.stem.clone(),
            listing,
            entries,
        }))
    }

    /// A row for each name, with the variables at its position in each of the columns.
    fn table(
        &self,
        simulation: &mut Simulation,
        end: Time,
        names: &[impl AsRef<str>],
        columns: &[&Range<usize>],
    ) -> Attempt<Vec<Vec<String>>> {
        let row = |(row, name): (usize, &str)| {
            let cells = columns.iter().map(|column| {
                Ok(
                    match self
                        .listing
                        .gauges
                        .read(simulation, column.start + row, end)?
                    {
                        Value::Real(number) => six_digits(number),
                        count => count.as_int().unwrap_or_default().to_string(),
                    },
                )
            });
            std::iter::once(Ok(name.to_owned())).chain(cells).collect()
        };
        names
            .iter()
            .map(AsRef::as_ref)
            .take(MOST_NODES)
            .enumerate()
            .map(row)
            .collect()
    }
}

impl Observer for Summary {
    /// One entry more than is shown tells that the listing goes on.
    fn sees_every_step(&self) -> bool {
        (1..=MOST_ENTRIES).contains(&self.entries.len())
    }

    fn stepped(&mut self, simulation: &mut Simulation) -> Attempt {
        if self.sees_every_step() {
            self.entries.extend(self.listing.next(simulation)?);
        }
        Ok(())
    }

    fn finish(
        self: Box<Self>,
        simulation: &mut Simulation,
        ending: &Ending,
        terminal: &Terminal,
    ) -> Attempt {
        let Gauges { at, .. } = &self.listing.gauges;
        let firings = self.listing.gauges.count(simulation, at.all_firings)?;
        let (wall, reason) = (
            (ending.setup + ending.running).as_secs_f64(),
            ending.reason.describe(),
        );
        terminal.say(format_args!(
            "{}: ran to {} ({reason}), {firings} firings in {wall:.3} s\n",
            self.name, ending.time
        ))?;
        let shown = self.entries[..self.entries.len().min(MOST_ENTRIES)].concat();
        let rest = if self.sees_every_step() {
            ""
        } else {
            "`--markings FILE` writes every firing and marking"
        };
        terminal.say((shown + rest).trim_end())?;

        let left_out = |positions: &Range<usize>| positions.len().saturating_sub(MOST_NODES) as u64;
        let places = self.listing.gauges.names(&at.tokens);
        let rows = self.table(
            simulation,
            ending.time,
            &places,
            &[&at.tokens, &at.means, &at.largest],
        )?;
        print_table(
            terminal,
            &["place", "at the end", "mean", "largest"],
            &rows,
            left_out(&at.tokens),
        )?;
        let rows = self.table(
            simulation,
            ending.time,
            &at.transition_names,
            &[&at.firings, &at.throughputs],
        )?;
        print_table(
            terminal,
            &["transition", "firings", "per second"],
            &rows,
            left_out(&at.firings),
        )
    }
}
