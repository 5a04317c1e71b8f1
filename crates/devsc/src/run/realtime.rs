//! `--realtime`: a run that keeps pace with the clock, and talks through its standard streams.

use std::collections::HashMap;
use std::io::BufRead;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use devsc_ir::{NAME_TESTS, Time, Type, Value};
use devsc_simulation::{InstanceId, Simulation};

use super::observer::{Ending, Observer};
use crate::failure::Attempt;
use crate::terminal::{MessageFormat, Terminal};

/// How long a wait lasts at most before Ctrl-C is looked for.
const PATIENCE: Duration = Duration::from_millis(100);
/// Lines that come faster than the model takes them wait in the pipe, not in memory.
const MOST_WAITING_LINES: usize = 1024;
const MOST_NAMED: usize = 8;

/// Ties simulated time to real time.
#[derive(Clone, Copy)]
pub struct Clock {
    started: Instant,
    /// Simulated seconds per real second.
    factor: f64,
}

impl Clock {
    pub fn start(factor: f64) -> Clock {
        Clock {
            started: Instant::now(),
            factor,
        }
    }

    /// The simulated time that the clock shows, in whole microseconds.
    fn now(&self) -> Time {
        let microseconds = self.started.elapsed().as_secs_f64() * self.factor * 1e6;
        Time::from_femtoseconds((microseconds as i128).saturating_mul(1_000_000_000))
    }

    /// Real seconds since `time` was due; negative before that.
    fn lateness(&self, time: Time) -> f64 {
        self.started.elapsed().as_secs_f64() - time.seconds() / self.factor
    }
}

/// Holds a simulation back until its next step is due, and passes on the input that comes meanwhile.
pub struct Pacer {
    clock: Clock,
    /// `None` once standard input has ended.
    lines: Option<Receiver<Vec<u8>>>,
    /// No input may be given an earlier time: samples up to here may have been taken.
    released: Time,
}

impl Pacer {
    pub fn new(clock: Clock) -> Pacer {
        let (sender, lines) = mpsc::sync_channel(MOST_WAITING_LINES);
        std::thread::spawn(move || {
            let mut lines = std::io::stdin().lock().split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| sender.send(line))
        });
        Pacer {
            clock,
            lines: Some(lines),
            released: Time::ZERO,
        }
    }

    /// Waits a little, and tells whether the next step, or else `target`, is due now. If the run
    /// `ends_at_rest`, a model at rest is not kept waiting once no more input can come.
    pub fn is_due(
        &mut self,
        simulation: &mut Simulation,
        target: Time,
        ends_at_rest: bool,
        terminal: &Terminal,
    ) -> bool {
        let due = simulation.next_time().min(target);
        let is_over = ends_at_rest && self.lines.is_none() && !simulation.next_time().is_finite();
        let early = -self.clock.lateness(due);
        let wait = Duration::from_secs_f64(early.clamp(0.0, PATIENCE.as_secs_f64()));
        match self.lines.as_ref().map(|lines| lines.recv_timeout(wait)) {
            Some(Ok(line)) => {
                let time = self.clock.now().min(due).max(self.released);
                if let Err(why) = inject(simulation, time, &line) {
                    terminal.remark(format_args!(
                        "warning: an input at {time} is ignored: {why}"
                    ));
                }
                // A flood of input must not keep steps that are due from being taken.
                return early <= 0.0 && self.release(due);
            }
            Some(Err(RecvTimeoutError::Disconnected)) => self.lines = None,
            Some(Err(RecvTimeoutError::Timeout)) => {}
            None if is_over || simulation.is_stopped() => return true,
            None => std::thread::sleep(wait),
        }
        simulation.is_stopped() || (self.clock.lateness(due) >= 0.0 && self.release(due))
    }

    fn release(&mut self, time: Time) -> bool {
        self.released = time;
        true
    }
}

/// A line is `port value`. The value of a `bool` port may be left out, and then is true.
fn inject(simulation: &mut Simulation, time: Time, line: &[u8]) -> Result<(), String> {
    let line = devsc_diagnostics::decode(line).map_err(|cause| cause.to_string())?;
    let line = line.trim();
    if line.is_empty() {
        return Ok(());
    }
    let (name, value) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    let inputs = &simulation.top().inputs;
    let port = NAME_TESTS
        .into_iter()
        .find_map(|same| inputs.position(|port| same(&port.name, name)));
    let port = port.ok_or_else(|| format!("the model has no input `{name}`"))?;
    let value = match (&inputs[port].ty, value) {
        (Type::Bool, "") => Value::Bool(true),
        (ty, _) => Value::parse(value, ty)?,
    };
    simulation
        .inject(time, port, value)
        .map_err(|_| "its time has passed".to_owned())
}

/// Writes each output as it happens, and keeps track of how late the steps are.
pub struct Live {
    clock: Clock,
    terminal: Terminal,
    /// The components that have a parameter `window`: how late each of their events may be.
    windows: HashMap<InstanceId, f64>,
    missed: u64,
    first_missed: Vec<String>,
    worst: (f64, Time),
}

impl Live {
    pub fn new(clock: Clock, simulation: &Simulation) -> Live {
        let window = |&leaf: &InstanceId| {
            let parameter = simulation.model_of(leaf).parameter_named("window")?;
            Some((
                leaf,
                simulation.parameters(leaf)[parameter.index()]
                    .as_time()?
                    .seconds()
                    / clock.factor,
            ))
        };
        Live {
            clock,
            terminal: Terminal::new(MessageFormat::Human),
            windows: simulation.leaves().iter().filter_map(window).collect(),
            missed: 0,
            first_missed: Vec::new(),
            worst: (0.0, Time::ZERO),
        }
    }
}

impl Observer for Live {
    fn sees_every_step(&self) -> bool {
        true
    }

    fn stepped(&mut self, simulation: &mut Simulation) -> Attempt {
        let time = simulation.time();
        let lateness = self.clock.lateness(time);
        if lateness > self.worst.0 {
            self.worst = (lateness, time);
        }
        for leaf in simulation.changed().filter(|leaf| {
            self.windows
                .get(leaf)
                .is_some_and(|window| lateness > *window)
        }) {
            self.missed += 1;
            if self.first_missed.len() < MOST_NAMED {
                self.first_missed
                    .push(format!("`{}` at {time}", simulation.path(leaf)));
            }
        }
        for (port, value) in simulation.outputs() {
            let port = &simulation.top().outputs[*port];
            self.terminal.say(format_args!(
                "{} {} {}",
                time.decimal_seconds(),
                port.name,
                value.show(&port.ty)
            ))?;
        }
        Ok(())
    }

    fn finish(self: Box<Self>, _: &mut Simulation, _: &Ending, terminal: &Terminal) -> Attempt {
        let (lateness, time) = self.worst;
        terminal.remark(format_args!(
            "worst lateness: {:.3} ms, at {time}",
            lateness * 1e3
        ));
        if self.missed > 0 {
            terminal.remark(format_args!(
                "missed time windows: {}, first {}",
                self.missed,
                self.first_missed.join(", ")
            ));
        } else if !self.windows.is_empty() {
            terminal.remark("missed time windows: 0");
        }
        Ok(())
    }
}
