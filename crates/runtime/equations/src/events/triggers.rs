//! Decides the values of triggers.

use devsc_engine::Outcome;

use super::Run;
use super::watch::snap;
use crate::errors;
use crate::program::{Cause, Program, Rule, Slot, TriggerId};

/// Once a trigger has changed this often in one event, triggers change one at a time, lowest
/// first. For diodes that is Murty's rule, which cannot cycle.
const CHANGES_BEFORE_CAUTION: u32 = 3;

/// After so many changes, settings that differ in up to so many relations are searched. The first
/// search is short, because mere noise leads to it too.
const SEARCHES: [(u32, u32); 2] = [(2, 2), (12, u32::MAX)];

const MOST_CHANGES: u32 = 1_000;

impl Run {
    /// The time of a trigger has come, or its signal has left its range.
    pub(super) fn fall_due(&mut self, id: TriggerId) -> Outcome<()> {
        let trigger = &self.program.triggers[id];
        if !matches!(trigger.cause, Cause::Sample { .. }) {
            self.pending.triggers.push(id.index());
            return Ok(());
        }
        let target = trigger.target;
        self.store(target, 1.0);
        self.pending.samples.push(target);
        self.schedule_sample(id, self.watches[id].count + 1.0)
    }

    /// Schedules the sample with this number, or the first that is not in the past.
    pub(super) fn schedule_sample(&mut self, id: TriggerId, number: f64) -> Outcome<()> {
        let trigger = &self.program.triggers[id];
        let Cause::Sample { start, interval } = trigger.cause else {
            return Ok(());
        };
        if number == 0.0 {
            self.watches[id].period = [self.machine[start], self.machine[interval]];
        }
        let [start, interval] = self.watches[id].period;
        if interval.is_nan() || interval < 1e-15 || start.is_nan() {
            return Err(errors::bad_interval(trigger.span, interval));
        }
        let number = number.max((-start / interval - 1e-9).ceil());
        self.watches[id].count = number;
        let time = snap(if number == 0.0 {
            start
        } else {
            start + number * interval
        });
        let earliest = if self.is_initial {
            0.0
        } else {
            self.clock.next_up()
        };
        self.agenda.schedule(id.index(), time.max(earliest));
        Ok(())
    }

    /// Judges the pending triggers, all on the same values, and leaves their changes in `stores`.
    pub(super) fn judge_triggers(
        &mut self,
        program: &Program,
        is_cautious: &mut bool,
    ) -> Outcome<()> {
        while let Some(id) = self.pending.triggers.pop().map(TriggerId::new) {
            let trigger = &program.triggers[id];
            let value = self.machine[trigger.target];
            let new_value = match trigger.cause {
                Cause::Sample { .. } => value,
                Cause::Crossing { signal, ref rule } => {
                    self.judge_crossing(id, signal, rule, value)
                }
                Cause::Timed {
                    offset,
                    slope,
                    rule,
                } => {
                    let line = [self.machine[offset], self.machine[slope]];
                    let (new_value, next_time) =
                        rule.judge(value, line, self.clock, self.is_initial);
                    self.agenda.schedule(id.index(), next_time);
                    if new_value != value {
                        self.watches[id].count_change(self.event_count);
                    }
                    new_value
                }
            };
            if new_value == value {
                continue;
            }
            let watch = &self.watches[id];
            if watch.is_chattering() || watch.changes_in(self.event_count) > MOST_CHANGES {
                return Err(errors::chattering(program, id));
            }
            let changes = watch.changes_in(self.event_count);
            if let Some(&(_, reach)) = SEARCHES.iter().find(|&&(after, _)| after == changes) {
                self.pending.cycling = Some((id, reach));
            }
            *is_cautious |= changes >= CHANGES_BEFORE_CAUTION;
            let change = (2 * id.index() as u64 + u64::from(new_value > value) + 1)
                .wrapping_mul(0x9E37_79B9_7F4A_7C15);
            self.pending.signature = self.pending.signature.rotate_left(7) ^ change;
            self.pending.stores.push((trigger.target, new_value));
            if *is_cautious {
                break;
            }
        }
        Ok(())
    }

    fn judge_crossing(&mut self, id: TriggerId, slot: Slot, rule: &Rule, value: f64) -> f64 {
        self.freshen(slot);
        let position = self.groups.trigger_positions[id] as usize;
        if let Some(disturbance) = self.disturb(slot) {
            disturbance.triggers.push(position);
        }
        let (signal, watch) = (self.machine[slot], &mut self.watches[id]);
        watch.observe_in(self.event_count, signal);
        let has_no_past = self.is_initial && !matches!(rule, Rule::Sign(_)) && !signal.is_nan();
        let new_value = if has_no_past || watch.is_left_by(signal) {
            rule.next_value(value, signal)
        } else {
            value
        };
        match rule {
            _ if new_value == value => {}
            Rule::Track => watch.observe(signal),
            _ => watch.note_change(signal, self.event_count),
        }
        watch.enclose(rule, new_value, self.settings.integration.quantum);
        new_value
    }
}
