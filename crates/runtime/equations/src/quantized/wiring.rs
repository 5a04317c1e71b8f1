//! Which states each rate and each trigger reads, and through which steps.

use rustc_hash::FxHashMap;

use crate::algebra::Table;
use crate::group::{Group, Groups};
use crate::program::{FormulaKind, Origin, Program, Slot, Step, StepId};

/// Something that is worked out from states: the rate of a state, or the signal of a trigger.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub slot: Slot,
    /// Whether anything on the way is not a weighted sum.
    pub is_curved: bool,
    pub reads_time: bool,
}

/// The rates are the first targets, in the order of the states. The triggers follow.
#[derive(Debug, Default)]
pub struct Wiring {
    pub targets: Vec<Target>,
    /// For each target, the states that it reads.
    pub inputs: Table<u32>,
    /// For each target, positions in `steps`, in the order of evaluation.
    pub routes: Table<u32>,
    /// For each state, the targets that read it.
    pub readers: Table<u32>,
    pub steps: Vec<Step>,
}

impl Wiring {
    /// `None` if targets read more than `most_each` states and steps on average.
    pub fn new(
        program: &Program,
        groups: &Groups,
        group: &Group,
        most_each: usize,
    ) -> Option<Wiring> {
        let mut wiring = Wiring::default();
        let most = most_each.saturating_mul(group.rates.len() + group.triggers.len());
        // For each step, its position and the last target that met it.
        let mut met: FxHashMap<StepId, (u32, usize)> = FxHashMap::default();
        let (mut pending, mut inputs, mut route, mut readings) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let signals = group.triggers.iter().map(|&(_, signal)| signal);
        for (number, slot) in group.rates.iter().copied().chain(signals).enumerate() {
            let mut target = Target {
                slot,
                is_curved: false,
                reads_time: false,
            };
            pending.push(slot);
            while let Some(slot) = pending.pop() {
                target.reads_time |= slot == program.time();
                match program.origins[slot] {
                    Origin::Integral(integral) => inputs.push(groups.state_positions[integral]),
                    Origin::Step(id) if program.varies(slot) => {
                        let step = &program.steps[id];
                        let (position, last) = met.entry(id).or_insert_with(|| {
                            wiring.steps.push(*step);
                            (wiring.steps.len() as u32 - 1, usize::MAX)
                        });
                        if std::mem::replace(last, number) != number {
                            route.push((id, *position));
                            target.is_curved |= program
                                .formulas(step)
                                .iter()
                                .any(|it| it.kind != FormulaKind::Row);
                            pending.extend(program.varying_inputs(step));
                        }
                    }
                    _ => {}
                }
            }
            inputs.sort_unstable();
            inputs.dedup();
            route.sort_unstable();
            readings.extend(inputs.iter().map(|&state| (state as usize, number as u32)));
            wiring.targets.push(target);
            wiring.inputs.push_row(inputs.drain(..));
            wiring
                .routes
                .push_row(route.drain(..).map(|(_, position)| position));
            if wiring.inputs.item_count() + wiring.routes.item_count() > most {
                return None;
            }
        }
        wiring.readers = Table::from_pairs(group.states.len(), &readings);
        Some(wiring)
    }
}
