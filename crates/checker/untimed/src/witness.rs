//! Firing sequences, recovered by firing backwards, so that no marking has to store its parent.

use index_vec::IndexVec;

use crate::packing::{Packing, covers};
use crate::rules::Rule;
use crate::store::Store;
use crate::{Pump, TransitionId};

/// About how many pairs of markings one look for a pump compares.
pub const MOST_PAIRS: usize = 500_000;

pub struct Space<'a> {
    pub store: &'a Store,
    pub packing: &'a Packing,
    pub rules: &'a IndexVec<TransitionId, Rule>,
}

/// A shortest way from the initial marking. It has one marking more than it has firings.
pub struct Path {
    markings: Vec<usize>,
    pub firings: Vec<TransitionId>,
}

impl Space<'_> {
    pub fn path_to(&self, target: usize) -> Path {
        let (mut markings, mut firings) = (vec![target], Vec::new());
        let (mut current, mut earlier) = (target, vec![0; self.packing.words()]);
        while current > 0 {
            // Of a marking's predecessors, the one that was found first is nearest to the start.
            let predecessors = self
                .rules
                .iter_enumerated()
                .filter_map(|(transition, rule)| {
                    rule.undo(self.store.get(current), &mut earlier)?;
                    Some((self.store.find(&earlier)?, transition))
                });
            let (parent, transition) = predecessors.min().expect("a firing found this marking");
            markings.push(parent);
            firings.push(transition);
            current = parent;
        }
        markings.reverse();
        firings.reverse();
        Path { markings, firings }
    }

    /// Looks for a marking on the path that covers an earlier one. The firings between the two can
    /// repeat for ever, unless a place that grows can inhibit one of them.
    pub fn pump_on(&self, path: &Path) -> Option<Pump> {
        let length = path.markings.len();
        let first_end = length.saturating_sub((MOST_PAIRS / length).max(1));
        (first_end..length).find_map(|end| {
            let later = self.store.get(path.markings[end]);
            let mut limited = vec![0; later.len()];
            let start = (0..end).rev().find(|&start| {
                for patch in self.rules[path.firings[start]].patches() {
                    limited[patch.word] |= patch.limited;
                }
                let earlier = self.store.get(path.markings[start]);
                (0..later.len()).all(|word| {
                    covers(later[word], earlier[word], self.packing.borders[word])
                        && (later[word] ^ earlier[word]) & limited[word] == 0
                })
            })?;
            let earlier = self.store.get(path.markings[start]);
            let fields = self.packing.fields.iter_enumerated();
            let growing = fields.filter(|(_, field)| field.read(later) > field.read(earlier));
            Some(Pump {
                prefix: path.firings[..start].to_vec(),
                cycle: path.firings[start..end].to_vec(),
                growing: growing.map(|(place, _)| place).collect(),
            })
        })
    }
}
