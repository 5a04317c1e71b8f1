//! Many short lists in one allocation.

use std::ops::Index;

/// Lists numbered from zero.
#[derive(Clone, Debug)]
pub struct Lists<T> {
    /// Where each list begins, and where the last one ends.
    bounds: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Lists<T> {
        Lists {
            bounds: vec![0],
            items: Vec::new(),
        }
    }
}

impl<T: Copy> Lists<T> {
    /// Makes `count` lists, putting each item into the one that is named with it, in order.
    pub fn group(count: usize, entries: impl Iterator<Item = (usize, T)>) -> Lists<T> {
        let entries: Vec<(usize, T)> = entries.collect();
        let mut bounds = vec![0; count + 1];
        for &(list, _) in &entries {
            bounds[list + 1] += 1;
        }
        for list in 0..count {
            bounds[list + 1] += bounds[list];
        }
        let mut next = bounds.clone();
        let mut items: Vec<T> = entries.iter().map(|&(_, item)| item).collect();
        for (list, item) in entries {
            items[next[list] as usize] = item;
            next[list] += 1;
        }
        Lists { bounds, items }
    }

    pub fn push(&mut self, list: &[T]) {
        self.items.extend_from_slice(list);
        self.bounds.push(self.items.len() as u32);
    }

    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.count()).map(|list| &self[list])
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    fn index(&self, list: usize) -> &[T] {
        &self.items[self.bounds[list] as usize..self.bounds[list + 1] as usize]
    }
}
