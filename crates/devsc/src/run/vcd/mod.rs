//! `--vcd`: a value change dump, for waveform viewers.

mod trace;

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write as _;

use devsc_ir::{ExprKind, ModelId, Module, Observable, Time};
use devsc_simulation::{InstanceId, Probe, Simulation};

use super::driver::End;
use super::observer::{Ending, Observer};
use super::samples::Column;
use super::schedule::Schedule;
use crate::cli::options::RunOptions;
use crate::disk::OutputFile;
use crate::failure::Attempt;
use crate::terminal::Terminal;
use trace::Trace;

/// How many samples a continuous variable gets if no sample times are given.
const DEFAULT_INTERVALS: i128 = 5000;
const UNITS: [&str; 6] = ["fs", "ps", "ns", "us", "ms", "s"];

struct Variable {
    probe: Probe,
    traces: Vec<Trace>,
}

pub struct Dump {
    file: OutputFile,
    variables: Vec<Variable>,
    /// The variables that each leaf can change by a transition.
    changed_by: HashMap<InstanceId, Vec<usize>>,
    /// Those that also change between transitions. They are read whenever anything is.
    drifting: Vec<usize>,
    stale: BTreeSet<usize>,
    due: Option<Time>,
    grid: Option<Schedule>,
    /// The femtoseconds in the unit of the file.
    unit: i128,
    last_tick: Option<i128>,
}

impl Dump {
    pub fn new(
        mut file: OutputFile,
        simulation: &Simulation,
        options: &RunOptions,
        end: End,
    ) -> Attempt<Dump> {
        let mut steady = steady_watches(simulation);
        let (mut variables, mut count) = (Vec::new(), 0);
        let (mut changed_by, mut drifting) = (HashMap::<_, Vec<usize>>::new(), Vec::new());
        for (position, Column { name, probe }) in Column::chosen(simulation, options, usize::MAX)?
            .into_iter()
            .enumerate()
        {
            match steady.remove(name.as_str()) {
                Some(leaves) => leaves
                    .into_iter()
                    .for_each(|leaf| changed_by.entry(leaf).or_default().push(position)),
                None => drifting.push(position),
            }
            variables.push(Variable {
                traces: trace::traces(&name, &probe.ty, &mut count),
                probe,
            });
        }
        // Viewers count time in 63 bits.
        let last = Some(end.latest())
            .filter(|it| it.is_finite())
            .map_or(0, Time::femtoseconds);
        let power = (0..UNITS.len() as u32)
            .find(|&power| i64::try_from(last / 1000_i128.pow(power)).is_ok())
            .unwrap_or(5);
        file.write_text(&header(
            &simulation.top().name,
            UNITS[power as usize],
            &variables,
        ))?;
        let grid = match end {
            End::At(end) if super::is_continuous(simulation.module()) => {
                let interval =
                    Time::from_femtoseconds((end.femtoseconds() / DEFAULT_INTERVALS).max(1));
                options.interval.or(Some(interval)).map(Schedule::every)
            }
            _ => None,
        };
        let stale = (0..variables.len()).collect();
        Ok(Dump {
            file,
            variables,
            changed_by,
            drifting,
            stale,
            due: Some(Time::ZERO),
            grid,
            unit: 1000_i128.pow(power),
            last_tick: None,
        })
    }

    fn write_at(&mut self, time: Time, changes: &str) -> Attempt {
        let tick = time.femtoseconds() / self.unit;
        match self.last_tick.replace(tick) {
            None => self
                .file
                .write_with(|out| write!(out, "#{tick}\n$dumpvars\n{changes}$end\n")),
            Some(last) if last == tick => self.file.write_text(changes),
            Some(_) => self
                .file
                .write_with(|out| write!(out, "#{tick}\n{changes}")),
        }
    }
}

/// Whether a model is dumped faster unfused. Only then does a step tell which variables it can have
/// changed; for a fused atomic model, all must be read at every instant.
pub fn prefers_parts(module: &Module, top: ModelId) -> bool {
    let fused = module[top].as_coupled().and_then(|coupled| coupled.fused);
    fused.is_some_and(|fused| module[fused].as_atomic().is_some())
}

/// The watches of the top model that read only states of its atomic components, each with those.
fn steady_watches(simulation: &Simulation) -> HashMap<&str, Vec<InstanceId>> {
    let mut found = HashMap::new();
    if simulation.top().as_coupled().is_none() {
        return found;
    }
    let children: Vec<_> = simulation.children(simulation.top_instance()).collect();
    for watch in &simulation.top().watches {
        let (mut leaves, mut is_steady) = (Vec::new(), true);
        watch.value.walk(&mut |inner| match inner.kind {
            ExprKind::Member(component, Observable::State(_)) => {
                match children.get(component.index()) {
                    Some(&(leaf, _)) => leaves.push(leaf),
                    None => is_steady = false,
                }
            }
            ExprKind::Member(..) | ExprKind::Now | ExprKind::Elapsed => is_steady = false,
            _ => {}
        });
        leaves.dedup();
        found.extend(is_steady.then_some((watch.name.as_str(), leaves)));
    }
    found
}

fn header(top: &str, unit: &str, variables: &[Variable]) -> String {
    let mut text = format!(
        "$version devsc {} $end\n$timescale 1 {unit} $end\n",
        env!("CARGO_PKG_VERSION")
    );
    let mut traces: Vec<&Trace> = variables.iter().flat_map(|it| &it.traces).collect();
    traces.sort_by_key(|trace| &trace.scopes);
    let top = trace::plain(top);
    let mut open: Vec<&str> = Vec::new();
    for trace in traces {
        let scopes: Vec<&str> = [&top]
            .into_iter()
            .chain(&trace.scopes)
            .map(String::as_str)
            .collect();
        let shared = open.iter().zip(&scopes).take_while(|(a, b)| a == b).count();
        text += &"$upscope $end\n".repeat(open.len() - shared);
        for scope in &scopes[shared..] {
            let _ = writeln!(text, "$scope module {scope} $end");
        }
        text += &trace.declaration();
        open = scopes;
    }
    text + &"$upscope $end\n".repeat(open.len()) + "$enddefinitions $end\n"
}

impl Observer for Dump {
    fn sees_every_step(&self) -> bool {
        true
    }

    fn stepped(&mut self, simulation: &mut Simulation) -> Attempt {
        self.stale.extend(
            simulation
                .changed()
                .filter_map(|leaf| self.changed_by.get(&leaf))
                .flatten(),
        );
        if !self.stale.is_empty() || self.grid.is_none() && !self.drifting.is_empty() {
            self.due = Some(simulation.time());
        }
        Ok(())
    }

    fn next_sample(&self) -> Option<Time> {
        self.due
            .into_iter()
            .chain(self.grid.as_ref().and_then(Schedule::next))
            .min()
    }

    fn sample(&mut self, simulation: &mut Simulation, time: Time) -> Attempt {
        self.due = None;
        if let Some(grid) = self.grid.as_mut().filter(|grid| grid.next() == Some(time)) {
            grid.advance();
        }
        self.stale.extend(&self.drifting);
        let mut changes = String::new();
        for position in std::mem::take(&mut self.stale) {
            let Variable { probe, traces } = &mut self.variables[position];
            if let Some(value) = simulation.read(probe, time)? {
                traces
                    .iter_mut()
                    .for_each(|trace| trace.note(&value, &mut changes));
            }
        }
        if changes.is_empty() {
            Ok(())
        } else {
            self.write_at(time, &changes)
        }
    }

    fn finish(mut self: Box<Self>, _: &mut Simulation, ending: &Ending, _: &Terminal) -> Attempt {
        self.write_at(ending.time, "")?;
        self.file.finish()
    }
}
