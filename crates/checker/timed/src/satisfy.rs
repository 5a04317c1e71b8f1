//! The part of a zone in which a formula holds.

use crate::semantics::{Discrete, Semantics};
use crate::zone::{Constraints, Zone};
use crate::{Fallible, Formula};

impl Semantics<'_> {
    /// The zones may overlap.
    pub fn satisfying(
        &mut self,
        formula: &Formula,
        state: &Discrete,
        zone: &Zone,
    ) -> Fallible<Vec<Zone>> {
        self.machine.cells.copy_from_slice(&state.cells);
        self.restrict(formula, state, zone)
    }

    fn restrict(
        &mut self,
        formula: &Formula,
        state: &Discrete,
        zone: &Zone,
    ) -> Fallible<Vec<Zone>> {
        match formula {
            Formula::Data(_) | Formula::Clock { .. } => {
                let mut constraints = Constraints::new();
                if !self.machine.constraints(formula, &mut constraints)? {
                    return Ok(Vec::new());
                }
                Ok(Vec::from_iter(zone.clone().constrained(&constraints)))
            }
            Formula::Deadlock => Ok(zone.clone().without(&self.live(state, zone)?)),
            Formula::NoDeadlock => {
                let live = self.live(state, zone)?;
                Ok(live.iter().filter_map(|it| it.intersection(zone)).collect())
            }
            Formula::All(parts) => {
                let mut pieces = vec![zone.clone()];
                for part in parts {
                    for piece in std::mem::take(&mut pieces) {
                        pieces.extend(self.restrict(part, state, &piece)?);
                    }
                }
                Ok(pieces)
            }
            Formula::Any(parts) => {
                let mut pieces = Vec::new();
                for part in parts {
                    let found = self.restrict(part, state, zone)?;
                    if found.iter().any(|piece| piece.includes(zone)) {
                        return Ok(vec![zone.clone()]);
                    }
                    pieces.extend(found);
                }
                Ok(pieces)
            }
        }
    }

    /// Zones that cover the part of `zone` from which a step is possible, now or later.
    fn live(&mut self, state: &Discrete, zone: &Zone) -> Fallible<Vec<Zone>> {
        let mut live = Vec::new();
        let Some(future) = state.delayed(zone.clone()) else {
            return Ok(live);
        };
        for step in self.steps(state)? {
            let Some(enabled) = future.clone().constrained(&step.guard) else {
                continue;
            };
            let Some(target) = self.update(state, &step)? else {
                continue;
            };
            let arriving = self.before_resets(&target.invariant);
            if let Some(enabled) = arriving.and_then(|it| enabled.constrained(&it)) {
                live.push(match state.can_delay {
                    true => enabled.past(),
                    false => enabled,
                });
            }
        }
        self.machine.cells.copy_from_slice(&state.cells);
        Ok(live)
    }

    /// What must hold before the latest update for the constraints to hold after it.
    fn before_resets(&self, constraints: &Constraints) -> Option<Constraints> {
        let mut kept = Constraints::new();
        for constraint in constraints {
            let mut resets = self.machine.resets.iter();
            match resets.rfind(|(clock, _)| *clock == constraint.clock()) {
                Some((_, value)) if constraint.admits(*value) => {}
                Some(_) => return None,
                None => kept.push(*constraint),
            }
        }
        Some(kept)
    }
}
