//! Many short lists in one allocation.

use std::ops::Index;

#[derive(Clone, Debug)]
pub struct Table<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table {
            starts: vec![0],
            items: Vec::new(),
        }
    }
}

impl<T: Copy> Table<T> {
    /// Puts each item in the row that it is paired with, keeping their order.
    pub fn from_pairs(rows: usize, pairs: &[(usize, T)]) -> Table<T> {
        let mut starts = vec![0_u32; rows + 1];
        for &(row, _) in pairs {
            starts[row + 1] += 1;
        }
        for row in 0..rows {
            starts[row + 1] += starts[row];
        }
        let mut next = starts.clone();
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for &(row, item) in pairs {
            items[next[row] as usize] = item;
            next[row] += 1;
        }
        Table { starts, items }
    }

    pub fn push_row(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.starts.push(self.items.len() as u32);
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }
}

impl<T> Index<usize> for Table<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.items[self.starts[row] as usize..self.starts[row + 1] as usize]
    }
}
