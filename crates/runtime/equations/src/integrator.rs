//! What the events ask of whatever moves a group through time.

use devsc_engine::Outcome;
use index_vec::IndexVec;

use crate::events::Watch;
use crate::group::Group;
use crate::machine::Machine;
use crate::program::TriggerId;

/// A group, with the means to evaluate it.
pub struct Field<'a> {
    pub machine: &'a mut Machine,
    pub group: &'a Group,
    pub watches: &'a mut IndexVec<TriggerId, Watch>,
}

/// What an event has done to a group. States and triggers are given by their positions in it.
#[derive(Clone, Debug, Default)]
pub struct Disturbance {
    /// If not, the equations are as they were and only the ranges of triggers may differ.
    pub changes_equations: bool,
    /// The states whose rates have changed.
    pub rates: Vec<usize>,
    pub jumps: Vec<(usize, f64)>,
    pub triggers: Vec<usize>,
    /// The same for events that switch the same relations the same way.
    pub signature: u64,
}

/// What `--stats` says about one method on one group.
#[derive(Clone, Debug, Default)]
pub struct Effort {
    pub methods: Vec<&'static str>,
    /// Steps that moved the whole group.
    pub steps: u64,
    pub rejected_steps: u64,
    /// For each state, how often its quantized value was renewed.
    pub renewals: Vec<u64>,
}

/// An integrator plans ahead but commits nothing before its time, so an input can come at any time.
pub trait Integrator: Send {
    /// Takes the states from the machine.
    fn start(&mut self, field: &mut Field, time: f64) -> Outcome<()>;

    fn next_time(&self) -> f64;

    /// Acts at the next time. If it reports a trigger, [`Integrator::resume`] must follow.
    fn advance(&mut self, field: &mut Field, crossed: &mut Vec<TriggerId>) -> Outcome<()>;

    /// Goes on after an event at any time up to the next.
    fn resume(&mut self, field: &mut Field, time: f64, disturbance: &Disturbance) -> Outcome<()>;

    /// A state at any time from the last action to the next.
    fn value(&self, state: usize, time: f64) -> f64;

    /// The work so far, counted in evaluations of one quantized state's rate.
    fn work(&self) -> f64;

    fn add_effort(&self, effort: &mut Effort);
}

/// The magnitudes against which the errors of states are measured.
#[derive(Clone, Debug)]
pub struct Scales {
    /// For each state, the least magnitude that its nominal value and its past allow.
    floors: Vec<f64>,
    /// Covers states that have hardly moved yet. It follows the largest state of the group.
    shared_floor: f64,
    has_nominal: Vec<bool>,
}

impl Scales {
    const SHARE_OF_PEAK: f64 = 0.1;

    pub fn new(machine: &Machine, group: &Group) -> Scales {
        let nominals = group
            .states
            .iter()
            .map(|&state| machine.program().variable(state)?.nominal);
        let nominals = nominals.map(|nominal| nominal.filter(|nominal| nominal.is_normal()));
        Scales {
            floors: nominals
                .clone()
                .map(|nominal| 1e-3 * nominal.unwrap_or(0.0).abs())
                .collect(),
            shared_floor: 1e-6,
            has_nominal: nominals.map(|nominal| nominal.is_some()).collect(),
        }
    }

    /// The magnitude of a state that has reached a value.
    #[inline]
    pub fn reach(&mut self, state: usize, value: f64) -> f64 {
        let size = value.abs();
        if Self::SHARE_OF_PEAK * size > self.floors[state] {
            self.floors[state] = Self::SHARE_OF_PEAK * size;
        }
        if 1e-4 * size > self.shared_floor {
            self.shared_floor = (1e-4 * size).min(1e-3);
        }
        let shared = if self.has_nominal[state] {
            0.0
        } else {
            self.shared_floor
        };
        larger(larger(size, shared), self.floors[state])
    }
}

/// Faster than `f64::max`. If `new` is NaN the result is `old`.
#[inline(always)]
pub fn larger(old: f64, new: f64) -> f64 {
    if new > old { new } else { old }
}

/// Faster than `f64::min`. If `new` is NaN the result is `old`.
#[inline(always)]
pub fn smaller(old: f64, new: f64) -> f64 {
    if new < old { new } else { old }
}

/// The least amount by which a time can be told from this one.
#[inline]
pub fn resolution(time: f64) -> f64 {
    larger(1e-21, 2.0 * f64::EPSILON * time)
}
