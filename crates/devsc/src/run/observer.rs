//! What records a run.

use std::time::Duration;

use devsc_ir::Time;
use devsc_simulation::Simulation;

use crate::failure::Attempt;
use crate::terminal::Terminal;

/// A run costs nothing for what no observer asks to see.
pub trait Observer {
    /// Whether [`Observer::stepped`] must follow the next step, even if that has no outputs.
    fn sees_every_step(&self) -> bool {
        false
    }

    fn stepped(&mut self, _simulation: &mut Simulation) -> Attempt {
        Ok(())
    }

    /// When [`Observer::sample`] is due next.
    fn next_sample(&self) -> Option<Time> {
        None
    }

    /// Called after all the steps at `time`.
    fn sample(&mut self, _simulation: &mut Simulation, _time: Time) -> Attempt {
        Ok(())
    }

    /// Not called if the run fails.
    fn finish(
        self: Box<Self>,
        simulation: &mut Simulation,
        ending: &Ending,
        terminal: &Terminal,
    ) -> Attempt;
}

/// How a run has ended.
pub struct Ending {
    pub time: Time,
    pub reason: Reason,
    /// Real time spent on instantiating the model and compiling its code.
    pub setup: Duration,
    /// Real time spent on simulating.
    pub running: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    StopTime,
    AtRest,
    DefaultHorizon,
    StoppedByModel,
    Interrupted,
}

impl Reason {
    pub fn describe(self) -> &'static str {
        match self {
            Reason::StopTime => "stop time",
            Reason::AtRest => "nothing left to do",
            Reason::DefaultHorizon => "default horizon",
            Reason::StoppedByModel => "stopped by the model",
            Reason::Interrupted => "interrupted",
        }
    }
}
