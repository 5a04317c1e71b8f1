//! A set of components that is emptied in ascending order, at a cost that follows its size.

pub(crate) struct ComponentSet {
    words: Vec<u64>,
    /// The indices of the words that are not zero. Sorting these is 64 times less work.
    occupied: Vec<u32>,
}

impl ComponentSet {
    pub fn new(component_count: usize) -> ComponentSet {
        let word_count = component_count.div_ceil(64);
        ComponentSet {
            words: vec![0; word_count],
            occupied: Vec::with_capacity(word_count),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.occupied.is_empty()
    }

    #[inline]
    pub fn insert(&mut self, component: u32) {
        let word = &mut self.words[component as usize / 64];
        if *word == 0 {
            self.occupied.push(component / 64);
        }
        *word |= 1 << (component % 64);
    }

    /// Empties the set, and replaces the contents of `sorted` with what it held.
    #[inline]
    pub fn drain_into(&mut self, sorted: &mut Vec<u32>) {
        sorted.clear();
        self.occupied.sort_unstable();
        for index in self.occupied.drain(..) {
            let mut word = std::mem::take(&mut self.words[index as usize]);
            while word != 0 {
                sorted.push(index * 64 + word.trailing_zeros());
                word &= word - 1;
            }
        }
    }
}
