//! Finds values for relations that only change in circles when each is simply corrected.
//!
//! When a Schmitt trigger leaves its upper limit, its linear range sends it straight back. The one
//! consistent position is the lower limit, whose relation was never violated on the way.

use std::sync::Arc;

use super::Run;
use crate::program::{Cause, Program, Rule, TimedRule, TriggerId};

/// The relations of one loop are declared together, so the search takes the culprit's neighbours.
const MOST_SEARCHED: usize = 10;

impl Run {
    /// If a relation is cycling, tries the settings of it and its neighbours, nearest first.
    pub(super) fn break_cycle(&mut self, program: &Arc<Program>) {
        let Some((culprit, reach)) = self.pending.cycling.take() else {
            return;
        };
        let nearby = culprit.index().saturating_sub(4 * MOST_SEARCHED)..program.triggers.len();
        let mut relations: Vec<TriggerId> =
            nearby.take(8 * MOST_SEARCHED).map(TriggerId::new).collect();
        relations.retain(|&id| is_relation(&program.triggers[id].cause));
        relations.sort_by_key(|id| id.index().abs_diff(culprit.index()));
        relations.truncate(MOST_SEARCHED);
        let value = |&id: &TriggerId| self.machine[program.triggers[id].target] != 0.0;
        let present: Vec<bool> = relations.iter().map(value).collect();

        let mut patterns: Vec<u32> = (0..1_u32 << relations.len()).collect();
        patterns.retain(|pattern| pattern.count_ones() <= reach);
        patterns.sort_by_key(|pattern| pattern.count_ones());
        for pattern in patterns {
            self.set_relations(program, &relations, &present, pattern);
            let agrees = relations
                .iter()
                .all(|&id| self.agrees(program, id, id == culprit));
            if agrees && self.machine.evaluator.failures.is_empty() {
                if pattern != 0 {
                    relations
                        .iter()
                        .for_each(|&id| self.watches[id].drop_hysteresis());
                }
                return;
            }
        }
        self.set_relations(program, &relations, &present, 0);
    }

    /// Inverts the relations that have a bit in the pattern, and works out what follows.
    fn set_relations(
        &mut self,
        program: &Arc<Program>,
        relations: &[TriggerId],
        present: &[bool],
        pattern: u32,
    ) {
        for (bit, (&id, &holds)) in relations.iter().zip(present).enumerate() {
            let (trigger, value) = (
                &program.triggers[id],
                f64::from(holds != ((pattern >> bit) & 1 == 1)),
            );
            if let Cause::Crossing { rule, .. } = &trigger.cause {
                self.watches[id].enclose(rule, value, None);
            }
            self.pending.triggers.push(id.index());
            self.pending.stores.push((trigger.target, value));
        }
        self.apply_stores();
        if self.is_initial {
            self.sweep(program);
        } else {
            self.propagate(program);
        }
    }

    fn agrees(&mut self, program: &Program, id: TriggerId, is_culprit: bool) -> bool {
        let trigger = &program.triggers[id];
        let value = self.machine[trigger.target];
        match trigger.cause {
            Cause::Crossing { signal, ref rule } => {
                self.freshen(signal);
                let signal = self.machine[signal];
                let is_in_range = !is_culprit && !self.watches[id].is_left_by(signal);
                is_in_range || rule.next_value(value, signal) == value
            }
            Cause::Timed {
                offset,
                slope,
                rule,
            } => {
                let line = [self.machine[offset], self.machine[slope]];
                rule.judge(value, line, self.clock, self.is_initial).0 == value
            }
            Cause::Sample { .. } => true,
        }
    }
}

fn is_relation(cause: &Cause) -> bool {
    matches!(
        cause,
        Cause::Crossing {
            rule: Rule::Sign(_),
            ..
        } | Cause::Timed {
            rule: TimedRule::Sign(_),
            ..
        }
    )
}
