//! The set of markings, numbered in the order in which they were found.

use crate::packing::Move;

const FIRST_SLOTS: usize = 1 << 10;
const MOST_SLOTS: u64 = 1 << 32;
/// Below this many slots memory is no concern, and growing in larger strides saves time.
const SMALL_TABLE: usize = 1 << 20;
const REHASHED_AT_ONCE: usize = 64;

pub struct Store {
    words: usize,
    markings: Vec<u64>,
    count: usize,
    /// Open addressing. A slot is zero, or a marking's number plus one, with bits of its hash in
    /// what room is left. Those spare nearly all looks at the wrong marking.
    slots: Vec<u32>,
}

#[inline(always)]
pub fn hash(marking: &[u64]) -> u64 {
    let fold = |value: u64, factor: u64| {
        let product = u128::from(value) * u128::from(factor);
        (product >> 64) as u64 ^ product as u64
    };
    let mixed = marking.iter().fold(0x243f_6a88_85a3_08d3, |hash, word| {
        fold(hash ^ word, 0x9e37_79b9_7f4a_7c15)
    });
    fold(mixed, 0xd6e8_feb8_6659_fd93)
}

impl Store {
    pub fn new(words: usize) -> Store {
        Store {
            words,
            markings: Vec::new(),
            count: 0,
            slots: vec![0; FIRST_SLOTS],
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn bytes(&self) -> u64 {
        footprint(self.count, self.words, self.slots.len())
    }

    #[inline(always)]
    pub fn get(&self, number: usize) -> &[u64] {
        &self.markings[number * self.words..][..self.words]
    }

    /// Starts to load the slots of these hashes all at once, and not one cache miss after another.
    #[inline(always)]
    pub fn warm(&self, hashes: impl Iterator<Item = u64>) {
        let slots = hashes.map(|hash| self.slots[self.home(hash)]);
        std::hint::black_box(slots.fold(0, |all, slot| all | slot));
    }

    pub fn find(&self, marking: &[u64]) -> Option<usize> {
        self.locate(marking, hash(marking)).ok()
    }

    /// Whether the marking is new. There must be room for it.
    #[inline(always)]
    pub fn insert(&mut self, marking: &[u64], hash: u64) -> bool {
        let Err(free) = self.locate(marking, hash) else {
            return false;
        };
        self.markings.extend_from_slice(marking);
        self.count += 1;
        self.slots[free] = self.tag(hash) | self.count as u32;
        true
    }

    /// Makes room for more markings, unless the store would outgrow `most_bytes`.
    pub fn reserve(&mut self, more: usize, most_bytes: u64) -> Option<()> {
        let (count, mut slots) = (self.count + more, self.slots.len());
        while count > slots / 4 * 3 {
            slots *= if slots < SMALL_TABLE { 4 } else { 2 };
        }
        if footprint(count, self.words, slots) > most_bytes || slots as u64 > MOST_SLOTS {
            return None;
        }
        self.markings.try_reserve(more * self.words).ok()?;
        if slots > self.slots.len() {
            self.slots
                .try_reserve_exact(slots - self.slots.len())
                .ok()?;
            self.rehash(slots);
        }
        Some(())
    }

    /// Gives every marking a packing of no fewer words, in place.
    pub fn repack(&mut self, moves: &[Move], words: usize, most_bytes: u64) -> Option<()> {
        if footprint(self.count, words, self.slots.len()) > most_bytes {
            return None;
        }
        self.markings
            .try_reserve(self.count * (words - self.words))
            .ok()?;
        self.markings.resize(self.count * words, 0);
        let mut old = vec![0; self.words];
        for number in (0..self.count).rev() {
            old.copy_from_slice(self.get(number));
            let new = &mut self.markings[number * words..][..words];
            new.fill(0);
            moves.iter().for_each(|run| run.apply(&old, new));
        }
        self.words = words;
        self.rehash(self.slots.len());
        Some(())
    }

    fn rehash(&mut self, slots: usize) {
        self.slots.clear();
        self.slots.resize(slots, 0);
        let (mut hashes, mut number) = (Vec::new(), 0);
        for batch in self.markings.chunks(REHASHED_AT_ONCE * self.words) {
            hashes.clear();
            hashes.extend(batch.chunks_exact(self.words).map(hash));
            self.warm(hashes.iter().copied());
            for &hash in &hashes {
                let mut position = self.home(hash);
                while self.slots[position] != 0 {
                    position = (position + 1) & self.mask();
                }
                number += 1;
                self.slots[position] = self.tag(hash) | number;
            }
        }
    }

    /// The marking's number, or else the free slot in which it belongs.
    #[inline(always)]
    fn locate(&self, marking: &[u64], hash: u64) -> Result<usize, usize> {
        let (mut position, tag) = (self.home(hash), self.tag(hash));
        loop {
            let slot = self.slots[position];
            if slot == 0 {
                return Err(position);
            }
            let number = ((slot ^ tag) as usize).wrapping_sub(1);
            if number < self.count
                && self.markings[number * marking.len()..][..marking.len()] == *marking
            {
                return Ok(number);
            }
            position = (position + 1) & self.mask();
        }
    }

    #[inline(always)]
    fn mask(&self) -> usize {
        self.slots.len() - 1
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        (hash >> 32) as usize & self.mask()
    }

    #[inline(always)]
    fn tag(&self, hash: u64) -> u32 {
        hash as u32 & !(self.mask() as u32)
    }
}

fn footprint(count: usize, words: usize, slots: usize) -> u64 {
    (count * words * size_of::<u64>() + slots * size_of::<u32>()) as u64
}
