//! Linear combinations of terms.

use std::hash::{Hash, Hasher};

use smallvec::{SmallVec, smallvec};

use crate::{Term, Terms};

/// A constant plus multiples of terms that are not sums themselves.
///
/// Inside [`Terms`] the summands are sorted and distinct, and no coefficient is zero.
#[derive(Clone, Debug, Default)]
pub struct Linear {
    pub constant: f64,
    pub summands: SmallVec<[(Term, f64); 3]>,
}

impl Linear {
    pub fn constant(constant: f64) -> Linear {
        let summands = SmallVec::new();
        Linear { constant, summands }
    }

    pub(crate) fn of(term: Term, coefficient: f64) -> Linear {
        Linear {
            constant: 0.0,
            summands: smallvec![(term, coefficient)],
        }
    }

    /// Adds a multiple of any `real` term.
    pub fn add(&mut self, terms: &Terms, term: Term, factor: f64) {
        let Some(sum) = terms.as_sum(term) else {
            return self.summands.push((term, factor));
        };
        if sum.constant != 0.0 {
            self.constant += sum.constant * factor;
        }
        let scaled = sum.summands.iter().map(|&(inner, c)| (inner, c * factor));
        self.summands.extend(scaled);
    }

    /// Zero if the term is not a summand.
    pub fn coefficient(&self, term: Term) -> f64 {
        let found = self.summands.iter().find(|(summand, _)| *summand == term);
        found.map_or(0.0, |&(_, coefficient)| coefficient)
    }

    pub(crate) fn normalise(&mut self) {
        // Minus zero would differ from zero bit by bit.
        self.constant += 0.0;
        self.summands.sort_by_key(|&(term, _)| term);
        self.summands.dedup_by(|next, kept| {
            let is_like = next.0 == kept.0;
            if is_like {
                kept.1 += next.1;
            }
            is_like
        });
        self.summands.retain(|(_, coefficient)| *coefficient != 0.0);
    }

    fn bits(&self) -> impl Iterator<Item = (Term, u64)> {
        self.summands.iter().map(|&(term, c)| (term, c.to_bits()))
    }
}

impl PartialEq for Linear {
    fn eq(&self, other: &Linear) -> bool {
        self.constant.to_bits() == other.constant.to_bits() && self.bits().eq(other.bits())
    }
}

impl Eq for Linear {}

impl Hash for Linear {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.constant.to_bits().hash(hasher);
        self.bits().for_each(|summand| summand.hash(hasher));
    }
}
