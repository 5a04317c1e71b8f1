//! The event queue: a four-way heap in which any component can be moved or removed.

use crate::Time;

const ARITY: usize = 4;
const ABSENT: u32 = u32::MAX;

/// The time in the upper 96 bits and the component in the lower 32, so one comparison orders both.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key(u128);

impl Key {
    #[inline]
    fn new(time: Time, component: u32) -> Key {
        Key((time.femtoseconds() as u128) << 32 | u128::from(component))
    }

    #[inline]
    fn time(self) -> Time {
        Time::from_femtoseconds((self.0 >> 32) as i128)
    }

    #[inline]
    fn component(self) -> u32 {
        self.0 as u32
    }
}

pub(crate) struct Queue {
    heap: Vec<Key>,
    positions: Vec<u32>,
}

impl Queue {
    pub fn new(component_count: usize) -> Queue {
        Queue {
            heap: Vec::new(),
            positions: vec![ABSENT; component_count],
        }
    }

    #[inline]
    pub fn next_time(&self) -> Time {
        self.heap.first().map_or(Time::INFINITY, |key| key.time())
    }

    /// The component that is due at `time`, if there is exactly one.
    #[inline]
    pub fn alone_at(&self, time: Time) -> Option<u32> {
        let (first, rest) = self.heap.split_first()?;
        let is_alone = rest.iter().take(ARITY).all(|key| key.time() != time);
        (first.time() == time && is_alone).then(|| first.component())
    }

    /// Takes out a component that is due at `time`, if one is left.
    #[inline]
    pub fn pop_at(&mut self, time: Time) -> Option<u32> {
        let component = self
            .heap
            .first()
            .filter(|key| key.time() == time)?
            .component();
        self.remove(component);
        Some(component)
    }

    /// Sets the finite time at which a component is due.
    #[inline]
    pub fn schedule(&mut self, component: u32, time: Time) {
        let key = Key::new(time, component);
        match self.positions[component as usize] {
            0 if self.heap.len() == 1 => self.heap[0] = key,
            ABSENT => {
                self.heap.push(key);
                self.sift_up(self.heap.len() - 1, key);
            }
            position => self.replace(position as usize, key),
        }
    }

    #[inline]
    pub fn remove(&mut self, component: u32) {
        let position = self.positions[component as usize];
        if position == ABSENT {
            return;
        }
        self.positions[component as usize] = ABSENT;
        if let Some(last) = self.heap.pop().filter(|last| last.component() != component) {
            self.replace(position as usize, last);
        }
    }

    fn replace(&mut self, position: usize, key: Key) {
        if key < self.heap[position] {
            self.sift_up(position, key);
        } else {
            self.sift_down(position, key);
        }
    }

    fn sift_up(&mut self, mut hole: usize, key: Key) {
        while hole > 0 {
            let parent = (hole - 1) / ARITY;
            if self.heap[parent] < key {
                break;
            }
            self.put(hole, self.heap[parent]);
            hole = parent;
        }
        self.put(hole, key);
    }

    fn sift_down(&mut self, mut hole: usize, key: Key) {
        while let Some(child) = self
            .least_child(hole)
            .filter(|&child| self.heap[child] < key)
        {
            self.put(hole, self.heap[child]);
            hole = child;
        }
        self.put(hole, key);
    }

    #[inline]
    fn least_child(&self, parent: usize) -> Option<usize> {
        let first = parent * ARITY + 1;
        let children = self.heap.get(first..)?;
        let offset = match children.first_chunk::<ARITY>() {
            // Which child is least is unpredictable, so a full set is compared without branches.
            Some(keys) => {
                let left = usize::from(keys[1] < keys[0]);
                let right = 2 + usize::from(keys[3] < keys[2]);
                std::hint::select_unpredictable(keys[right] < keys[left], right, left)
            }
            None => (0..children.len()).min_by_key(|&offset| children[offset])?,
        };
        Some(first + offset)
    }

    #[inline]
    fn put(&mut self, position: usize, key: Key) {
        self.heap[position] = key;
        self.positions[key.component() as usize] = position as u32;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..Default::default() })]
        #[test]
        fn components_leave_in_order_of_time(
            changes in prop::collection::vec((0..200_u32, prop::option::weighted(0.8, 0..50_i64)), 0..600),
        ) {
            let mut queue = Queue::new(200);
            let mut plain = BTreeMap::new();
            for (component, time) in changes {
                match time.map(Time::from_whole_seconds) {
                    Some(time) => {
                        queue.schedule(component, time);
                        plain.insert(component, time);
                    }
                    None => {
                        queue.remove(component);
                        plain.remove(&component);
                    }
                }
            }
            let mut expected: Vec<_> = plain.into_iter().map(|(component, time)| (time, component)).collect();
            expected.sort();
            for (time, component) in expected {
                prop_assert_eq!(queue.next_time(), time);
                prop_assert_eq!(queue.pop_at(time), Some(component));
            }
            prop_assert_eq!(queue.next_time(), Time::INFINITY);
        }
    }
}
