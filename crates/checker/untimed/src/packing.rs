//! Markings as a few machine words, with a bit field for each place.
//!
//! All fields of a word are compared or added at once. A field that is too small borrows from the
//! next, one that is too large carries into it, and either shows at the border between the two.

use index_vec::IndexVec;

use crate::PlaceId;

/// The top bit of a word is the border of its last field.
pub const WORD_BITS: u32 = 63;

/// Whether every field of `larger` is at least that of `smaller`.
#[inline(always)]
pub fn covers(larger: u64, smaller: u64, borders: u64) -> bool {
    (larger ^ smaller ^ larger.wrapping_sub(smaller)) & borders == 0
}

/// The sum, if every field of it fits.
#[inline(always)]
pub fn add(left: u64, right: u64, borders: u64) -> Option<u64> {
    let sum = left.wrapping_add(right);
    ((left ^ right ^ sum) & borders == 0).then_some(sum)
}

pub fn bits_for(count: u64) -> u32 {
    (u64::BITS - count.leading_zeros()).max(1)
}

#[derive(Clone, Copy)]
pub struct Field {
    pub word: usize,
    pub shift: u32,
    pub width: u32,
}

impl Field {
    pub fn largest(self) -> u64 {
        (1 << self.width) - 1
    }

    pub fn mask(self) -> u64 {
        self.largest() << self.shift
    }

    pub fn read(self, marking: &[u64]) -> u64 {
        (marking[self.word] >> self.shift) & self.largest()
    }
}

pub struct Packing {
    pub fields: IndexVec<PlaceId, Field>,
    /// For each word, the bit above each of its fields. There is at least one word.
    pub borders: Vec<u64>,
}

impl Packing {
    pub fn new(widths: impl Iterator<Item = u32>) -> Packing {
        let (mut borders, mut shift) = (vec![0], 0);
        let place = |width: u32| {
            if shift + width > WORD_BITS {
                borders.push(0);
                shift = 0;
            }
            let word = borders.len() - 1;
            let field = Field { word, shift, width };
            shift += width;
            borders[word] |= 1 << shift;
            field
        };
        let fields = widths.map(place).collect();
        Packing { fields, borders }
    }

    pub fn words(&self) -> usize {
        self.borders.len()
    }

    pub fn pack(&self, counts: impl Iterator<Item = u64>, marking: &mut [u64]) {
        marking.fill(0);
        for (field, count) in self.fields.iter().zip(counts) {
            marking[field.word] |= count << field.shift;
        }
    }

    pub fn unpack(&self, marking: &[u64]) -> impl Iterator<Item = u64> {
        self.fields.iter().map(|field| field.read(marking))
    }

    /// What turns a marking of this packing into one of `wider`.
    pub fn moves_to(&self, wider: &Packing) -> Vec<Move> {
        let mut moves: Vec<Move> = Vec::new();
        for (from, to) in self.fields.iter().zip(&wider.fields) {
            let next = Move {
                from: from.word,
                to: to.word,
                mask: from.mask(),
                rotation: to.shift.wrapping_sub(from.shift) % u64::BITS,
            };
            match moves.last_mut() {
                Some(last) if last.route() == next.route() => last.mask |= next.mask,
                _ => moves.push(next),
            }
        }
        moves
    }
}

/// A run of fields that stay side by side.
pub struct Move {
    from: usize,
    to: usize,
    mask: u64,
    rotation: u32,
}

impl Move {
    pub fn apply(&self, old: &[u64], new: &mut [u64]) {
        new[self.to] |= (old[self.from] & self.mask).rotate_left(self.rotation);
    }

    fn route(&self) -> (usize, usize, u32) {
        (self.from, self.to, self.rotation)
    }
}
