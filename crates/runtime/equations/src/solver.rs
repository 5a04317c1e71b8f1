//! Chooses the integrator of a group, and for `auto` keeps checking the choice.

use devsc_engine::{Integration, Method, Outcome};

use crate::group::{Group, Groups};
use crate::integrator::{Effort, Field, Integrator};
use crate::program::{Program, Step, TriggerId};
use crate::quantized::{self, Quantized, Quantum, Wiring};
use crate::stepping::{Stepper, Stepping};

/// In a smaller group too little can be at rest for quantized states to gain.
const LARGE_GROUP: usize = 64;

/// For `auto`, the most states and steps that a quantized rate may read on average.
const MOST_READ: usize = 24;

const DEFAULT_TOLERANCE: f64 = 1e-5;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub integration: Integration,
    /// The tolerance that the model asks for.
    pub asked_tolerance: Option<f64>,
    pub horizon: Option<f64>,
}

impl Settings {
    /// A quantum of the user's asks for a quantized method.
    fn method(&self) -> Method {
        match self.integration {
            Integration {
                method: Method::Auto,
                quantum: Some(_),
                ..
            } => Method::Liqss2,
            Integration { method, .. } => method,
        }
    }

    /// A model can only tighten the default. Its figure is meant for multistep methods, whose
    /// errors are ten times those of these at one tolerance.
    fn tolerance(&self) -> f64 {
        let asked = self.asked_tolerance.map_or(DEFAULT_TOLERANCE, |asked| {
            DEFAULT_TOLERANCE.min(10.0 * asked)
        });
        self.integration.tolerance.unwrap_or(asked).max(1e-13)
    }

    fn quantum(&self, method: Method) -> Quantum {
        if let Some(quantum) = self.integration.quantum {
            return Quantum::Absolute(quantum);
        }
        let share = match (self.method(), self.integration.tolerance) {
            (Method::Auto, _) => 50.0 * self.tolerance(),
            (_, Some(_)) => self.tolerance(),
            (_, None) => [1e-3, 1e-4, 1e-5][quantized::order(method) - 1],
        };
        if matches!(method, Method::Euler | Method::Rk4) {
            Quantum::Absolute(share)
        } else {
            Quantum::Relative(share)
        }
    }

    /// The wiring for a quantized method, if the group may come to run on one.
    pub fn wiring(&self, program: &Program, groups: &Groups, group: &Group) -> Option<Wiring> {
        let has_loops = || group.steps().any(|step| matches!(step, Step::Loop(_)));
        match self.method() {
            _ if group.states.is_empty() || !group.delays.is_empty() => None,
            Method::Radau | Method::Dopri => None,
            Method::Auto if group.states.len() < LARGE_GROUP || has_loops() => None,
            Method::Auto => Wiring::new(program, groups, group, MOST_READ),
            _ => Wiring::new(program, groups, group, usize::MAX),
        }
    }
}

pub struct Solver {
    pub integrator: Box<dyn Integrator>,
    race: Option<Race>,
}

impl Solver {
    /// The machine must hold the initial values.
    pub fn new(field: &mut Field, wiring: Option<Wiring>, settings: &Settings) -> Solver {
        let is_auto = settings.method() == Method::Auto;
        if let Some(wiring) = wiring {
            let method = if is_auto {
                Method::Liqss2
            } else {
                settings.method()
            };
            let mut quantized = Quantized::new(
                field,
                wiring,
                method,
                settings.quantum(method),
                settings.horizon,
            );
            if !is_auto || quantized.is_well_damped(field, 0.0) {
                let race = is_auto.then(|| Race::new(field.group, *settings));
                return Solver {
                    integrator: Box::new(quantized),
                    race,
                };
            }
        }
        let stepping = match settings.method() {
            Method::Dopri => Stepping::Explicit,
            Method::Auto if field.group.states.len() >= LARGE_GROUP => Stepping::ExplicitFirst,
            _ => Stepping::Implicit,
        };
        Solver {
            integrator: Box::new(Stepper::new(
                field,
                stepping,
                settings.tolerance(),
                settings.horizon,
            )),
            race: None,
        }
    }

    #[inline]
    pub fn advance(
        &mut self,
        field: &mut Field,
        time: f64,
        crossed: &mut Vec<TriggerId>,
    ) -> Outcome<()> {
        let crossed_before = crossed.len();
        self.integrator.advance(field, crossed)?;
        match &mut self.race {
            Some(race)
                if self.integrator.work() >= race.next_check && crossed.len() == crossed_before =>
            {
                race.check(&mut self.integrator, field, time)
            }
            _ => Ok(()),
        }
    }

    pub fn effort(&self) -> Effort {
        let mut effort = Effort::default();
        if let Some(idle) = self.race.as_ref().and_then(|race| race.idle.as_ref()) {
            idle.add_effort(&mut effort);
        }
        self.integrator.add_effort(&mut effort);
        effort
    }
}

/// Quantized states and the implicit method take turns. The one that covers more time for its work
/// leads, for four times as long as the last leader; the other gets short trials. Work is counted,
/// not timed, so a run is repeatable.
struct Race {
    settings: Settings,
    idle: Option<Box<dyn Integrator>>,
    /// The work of one trial.
    trial: f64,
    /// The work of the leader's turn.
    turn: f64,
    /// During a trial, the leader's time covered for each unit of work.
    pace_to_beat: Option<f64>,
    /// The time and the work halfway through a turn. The first half is for getting up to speed.
    halfway: Option<(f64, f64)>,
    next_check: f64,
}

impl Race {
    fn new(group: &Group, settings: Settings) -> Race {
        let trial = group.states.len() as f64 * if group.is_linear { 50.0 } else { 150.0 };
        let turn = 4.0 * trial;
        Race {
            settings,
            idle: None,
            trial,
            turn,
            pace_to_beat: None,
            halfway: None,
            next_check: 0.5 * turn,
        }
    }

    fn half_turn(&self) -> f64 {
        0.5 * if self.pace_to_beat.is_some() {
            self.trial
        } else {
            self.turn
        }
    }

    #[cold]
    fn check(
        &mut self,
        running: &mut Box<dyn Integrator>,
        field: &mut Field,
        time: f64,
    ) -> Outcome<()> {
        if let Some((then, work_then)) = self.halfway.take() {
            let pace = (time - then) / (running.work() - work_then);
            let leader_pace = self.pace_to_beat.take();
            match leader_pace {
                None => self.pace_to_beat = Some(pace),
                Some(_) => self.turn *= 4.0,
            }
            if leader_pace.is_none_or(|leader_pace| pace < leader_pace) {
                self.hand_over(running, field, time)?;
            }
        } else {
            self.halfway = Some((time, running.work()));
        }
        self.next_check = running.work() + self.half_turn();
        Ok(())
    }

    fn hand_over(
        &mut self,
        running: &mut Box<dyn Integrator>,
        field: &mut Field,
        time: f64,
    ) -> Outcome<()> {
        for (state, &slot) in field.group.states.iter().enumerate() {
            field.machine[slot] = running.value(state, time);
        }
        let Settings { horizon, .. } = self.settings;
        let implicit = || {
            Box::new(Stepper::new(
                field,
                Stepping::Implicit,
                self.settings.tolerance(),
                horizon,
            )) as _
        };
        let next = self.idle.take().unwrap_or_else(implicit);
        self.idle = Some(std::mem::replace(running, next));
        running.start(field, time)
    }
}
