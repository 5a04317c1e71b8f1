//! Dense steps: cells are evaluated side by side, with vector instructions and on several threads.
//!
//! A sweep writes a *frame*: a second copy of the planes, as they will be after the usual delay. If
//! nothing happens in the space before then, showing the frame is a swap of two arrays. Otherwise
//! its changes are spilled into the agenda, as if each cell had been evaluated by itself.

mod band;
mod kernel;
mod plan;

use devsc_cell_passes::Registers;
use devsc_ir::Time;
use devsc_ir::cells::DelayKind;

pub(crate) use plan::SweepPlan;
pub use plan::Sweeps;

use crate::class::after;
use crate::fused::awake::{Awake, bits};
use crate::fused::grid::Position;
use crate::fused::{Plan, State};
use band::{Pass, Tally, wake_watchers};
use kernel::Kernel;

/// In nanoseconds. A shorter sweep is over before another thread has woken.
const SHORTEST_SHARED_SWEEP: f64 = 60_000.0;
const LONGEST_PAUSE: u32 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Frame {
    /// The second copy holds nothing of use.
    None,
    Due(Time),
    /// It was shown in this step. The two copies differ only in cells that have output since, and
    /// the watchers of its changes are not awake yet.
    Shown,
}

pub(crate) struct Sweeper {
    pub evaluations: u64,
    threads: usize,
    kernel: Option<Kernel>,
    attempts: u32,
    frame: Frame,
    next: Vec<f64>,
    /// The positions in which the frame differs from what was shown before it.
    changed: Vec<u64>,
    spare_bits: Vec<u64>,
    /// The cells that have answered a message in place of their local rules.
    sleepers: Vec<Position>,
    last: Tally,
    /// The time that sweeps would have saved so far. Compiling waits until it has paid.
    credit: f64,
    /// After sweeps that did not pay, so many chances are let pass.
    pause: u32,
    next_pause: u32,
}

impl Sweeper {
    pub fn new(threads: usize) -> Sweeper {
        Sweeper {
            evaluations: 0,
            threads: threads.max(1),
            kernel: None,
            attempts: 0,
            frame: Frame::None,
            next: Vec::new(),
            changed: Vec::new(),
            spare_bits: Vec::new(),
            sleepers: Vec::new(),
            last: Tally::default(),
            credit: 0.0,
            pause: 0,
            next_pause: 0,
        }
    }

    #[inline]
    pub fn frame_time(&self) -> Time {
        match self.frame {
            Frame::Due(time) => time,
            Frame::None | Frame::Shown => Time::INFINITY,
        }
    }

    /// Hears of each value that is shown outside a frame.
    #[inline]
    pub fn notice(&mut self, layer: usize, value: f64) {
        if self
            .kernel
            .as_ref()
            .is_some_and(|kernel| !kernel.bounds[layer].holds(value))
        {
            self.kernel = None;
        }
    }

    pub fn send_to_sleep(&mut self, position: Position) {
        if self.frame == Frame::Shown {
            self.sleepers.push(position);
        }
    }

    /// Comes before the agenda's own outputs.
    pub fn output(&mut self, plan: &Plan, state: &mut State, now: Time) {
        if self.frame != Frame::Due(now) {
            return self.spill(plan, state);
        }
        self.frame = Frame::Shown;
        std::mem::swap(&mut state.shown, &mut self.next);
        for layer in state.shown.chunks_exact_mut(plan.grid.size as usize) {
            for &(source, image) in &plan.images {
                layer[image as usize] = layer[source as usize];
            }
        }
        for &(source, image) in &plan.images {
            let is_changed = self.changed[source as usize / 64] >> (source % 64) & 1;
            let word = &mut self.changed[image as usize / 64];
            *word = *word & !(1 << (image % 64)) | is_changed << (image % 64);
        }
    }

    /// Turns a frame that is still to come into entries of the agenda.
    pub fn spill(&mut self, plan: &Plan, state: &mut State) {
        let Frame::Due(due) = self.frame else { return };
        self.frame = Frame::None;
        for (index, (changed, inside)) in (0..).zip(self.changed.iter().zip(&plan.inside)) {
            for position in bits(changed & inside).map(|bit| index * 64 + bit) {
                for layer in 0..plan.class.layer_count {
                    let place = plan.shown.index(position, layer);
                    if self.next[place].to_bits() != state.shown[place].to_bits() {
                        state.plan_output(plan, position, layer, self.next[place], due);
                    }
                }
            }
        }
    }

    /// Evaluates as many of the awake cells as is worth it, and leaves the others awake.
    pub fn evaluate(&mut self, plan: &Plan, state: &mut State, awake: &mut Awake, now: Time) {
        let Some(sweep) = &plan.sweep else { return };
        let is_in_step = std::mem::replace(&mut self.frame, Frame::None) == Frame::Shown;
        let is_wanted = self.is_wanted(plan, sweep, state, awake, is_in_step);
        if is_wanted && self.kernel.is_none() {
            self.kernel = Kernel::new(plan, sweep, state, self.attempts);
            self.attempts += 1;
            self.credit = if self.kernel.is_some() {
                0.0
            } else {
                f64::NEG_INFINITY
            };
        }
        let will_sweep = is_wanted && self.kernel.is_some();
        // A sleeper may have changed without being swept again, so the copies must start anew.
        let goes_on = is_in_step && will_sweep && self.sleepers.is_empty();
        if is_in_step && !goes_on {
            self.wake_now(plan, sweep, awake);
        }
        if will_sweep {
            self.sweep(plan, sweep, state, awake, now, goes_on);
        }
    }

    fn wake_now(&mut self, plan: &Plan, sweep: &SweepPlan, awake: &mut Awake) {
        let words = plan.grid.origin as usize / 64..plan.grid.end as usize / 64;
        awake.edit(|all| {
            wake_watchers(
                &mut all[words.clone()],
                words.start,
                &self.changed,
                &sweep.distances,
            )
        });
        self.sleepers
            .drain(..)
            .for_each(|position| awake.remove(position));
    }

    fn is_wanted(
        &mut self,
        plan: &Plan,
        sweep: &SweepPlan,
        state: &State,
        awake: &Awake,
        is_in_step: bool,
    ) -> bool {
        if sweep.is_forced {
            return true;
        }
        let costs = sweep.costs;
        let mut overhead = costs.sweep;
        if plan.class.rules.delay == DelayKind::Inertial {
            overhead += 2.0 * state.agenda.len() as f64;
        }
        if !is_in_step {
            overhead += costs.start;
            if awake.used_words().len() as f64 * 64.0 * costs.cell < overhead {
                return false;
            }
            self.last = Tally::default();
            for word in awake.used_words() {
                self.last.cells += u64::from(word.count_ones());
                self.last.groups += word
                    .to_le_bytes()
                    .iter()
                    .filter(|&&group| group != 0)
                    .count() as u64;
            }
        }
        let gain = self.gain(sweep) - overhead;
        if gain <= 0.0 {
            return false;
        }
        if self.pause > 0 {
            self.pause -= 1;
            return false;
        }
        self.credit += gain;
        self.kernel.is_some() || self.credit >= costs.compile
    }

    fn gain(&self, sweep: &SweepPlan) -> f64 {
        self.last.cells as f64 * sweep.costs.cell - self.last.groups as f64 * sweep.costs.group
    }

    fn sweep(
        &mut self,
        plan: &Plan,
        sweep: &SweepPlan,
        state: &mut State,
        awake: &mut Awake,
        now: Time,
        goes_on: bool,
    ) {
        let Some(kernel) = &self.kernel else { return };
        if !goes_on {
            self.next.clone_from(&state.shown);
            self.changed.resize(plan.inside.len(), 0);
            self.spare_bits.resize(plan.inside.len(), 0);
        }
        let idle = without_timers(plan, sweep, state);
        let pass = Pass {
            plan,
            kernel,
            shown: &state.shown,
            own: &state.own,
            time: state.own[Registers::TIME],
            eligible: idle.as_deref().unwrap_or(&sweep.eligible),
            news: goes_on.then_some((&self.changed, &sweep.distances)),
        };
        let length = sweep.costs.sweep + self.last.groups as f64 * sweep.costs.group;
        let is_shared = sweep.is_forced || length > SHORTEST_SHARED_SWEEP;
        let threads = if is_shared { self.threads } else { 1 };
        self.last = awake.edit(|all| {
            pass.run(
                all,
                &mut self.spare_bits,
                &mut self.next,
                threads,
                sweep.is_forced,
            )
        });
        std::mem::swap(&mut self.changed, &mut self.spare_bits);
        self.evaluations += self.last.cells;

        let has_paid = self.gain(sweep) > sweep.costs.sweep;
        self.next_pause = if has_paid {
            0
        } else {
            (2 * self.next_pause).clamp(1, LONGEST_PAUSE)
        };
        self.pause = self.next_pause;
        if self.last.any_changed {
            let due = after(now, sweep.delay as f64);
            self.frame = Frame::Due(due);
            // Older entries of the same time must come before the frame's.
            if state.agenda.has_entry_at(due) {
                self.spill(plan, state);
            }
        }
    }
}

/// The eligible cells but for those whose results are compared with a pending value, if any are.
fn without_timers(plan: &Plan, sweep: &SweepPlan, state: &State) -> Option<Vec<u64>> {
    if plan.class.rules.delay == DelayKind::Transport || state.agenda.len() == 0 {
        return None;
    }
    let mut idle = sweep.eligible.clone();
    state
        .agenda
        .visit(|_, entry| idle[entry.position as usize / 64] &= !(1 << (entry.position % 64)));
    Some(idle)
}
