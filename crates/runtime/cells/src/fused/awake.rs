//! The cells that evaluate their rules in this step.

use smallvec::{SmallVec, smallvec};

use super::grid::Position;

/// The positions that see a given one, as runs of up to 64 bits.
pub(crate) struct Stencil {
    /// How far the first bit of a run lies, and its bits.
    runs: SmallVec<[(i64, u64); 3]>,
}

impl Stencil {
    /// `distances` lead from a cell to its neighbours.
    pub fn new(distances: impl Iterator<Item = i64>) -> Stencil {
        let mut watchers: Vec<i64> = distances.map(|distance| -distance).collect();
        watchers.sort_unstable();
        let mut runs: SmallVec<[(i64, u64); 3]> = SmallVec::new();
        for watcher in watchers {
            match runs.last_mut() {
                Some((start, bits)) if watcher - *start < 64 => *bits |= 1 << (watcher - *start),
                _ => runs.push((watcher, 1)),
            }
        }
        Stencil { runs }
    }
}

/// A set of positions. It may hold some of the margin. Emptying it costs what filling it did.
pub(crate) struct Awake {
    words: SmallVec<[u64; 4]>,
    /// The words that may not be zero, in any order.
    used: SmallVec<[u32; 4]>,
}

impl Awake {
    pub fn new(first: &[u64]) -> Awake {
        let mut awake = Awake {
            words: SmallVec::from_slice(first),
            used: smallvec![],
        };
        awake.edit(|_| ());
        awake
    }

    #[inline]
    pub fn wake_watchers(&mut self, position: Position, stencil: &Stencil) {
        for &(distance, bits) in &stencil.runs {
            let start = i64::from(position) + distance;
            let both = u128::from(bits) << (start & 63);
            self.add(start >> 6, both as u64);
            self.add((start >> 6) + 1, (both >> 64) as u64);
        }
    }

    #[inline]
    fn add(&mut self, index: i64, bits: u64) {
        // A negative index becomes one that is out of range.
        if let Some(word) = self.words.get_mut(index as usize) {
            if *word == 0 && bits != 0 {
                self.used.push(index as u32);
            }
            *word |= bits;
        }
    }

    pub fn remove(&mut self, position: Position) {
        self.words[position as usize / 64] &= !(1 << (position % 64));
    }

    /// The words that are not empty.
    pub fn used_words(&self) -> impl ExactSizeIterator<Item = u64> {
        self.used.iter().map(|&index| self.words[index as usize])
    }

    /// Lets `change` work on all the words.
    pub fn edit<T>(&mut self, change: impl FnOnce(&mut [u64]) -> T) -> T {
        let result = change(&mut self.words);
        self.used.clear();
        let indices = (0..).zip(&self.words);
        self.used.extend(
            indices
                .filter(|(_, word)| **word != 0)
                .map(|(index, _)| index),
        );
        result
    }

    /// Empties the set, visiting in ascending order the positions that are also in `inside`. It
    /// gives them a word at a time: the position of bit 0, and the bits, of which one is set.
    #[inline]
    pub fn drain<E>(
        &mut self,
        inside: &[u64],
        mut visit: impl FnMut(Position, u64) -> Result<(), E>,
    ) -> Result<(), E> {
        if !self.used.is_sorted() {
            self.used.sort_unstable();
        }
        for &index in &self.used {
            let word = std::mem::take(&mut self.words[index as usize]) & inside[index as usize];
            if word != 0 {
                visit(index * 64, word)?;
            }
        }
        self.used.clear();
        Ok(())
    }
}

/// The bits that are set, lowest first.
#[inline]
pub(crate) fn bits(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(bit)
    })
}
