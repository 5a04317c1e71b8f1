//! A priority queue of numbered things, each with a time that can change.

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Entry {
    time: f64,
    item: u32,
}

/// A binary heap that knows where each item is.
#[derive(Clone, Debug)]
pub struct Agenda {
    heap: Vec<Entry>,
    places: Vec<u32>,
}

impl Agenda {
    pub fn new(items: usize) -> Agenda {
        Agenda {
            heap: Vec::new(),
            places: vec![ABSENT; items],
        }
    }

    #[inline]
    pub fn next_time(&self) -> f64 {
        self.heap.first().map_or(f64::INFINITY, |entry| entry.time)
    }

    #[inline]
    pub fn schedule(&mut self, item: usize, time: f64) {
        let entry = Entry {
            time,
            item: item as u32,
        };
        match self.places[item] {
            ABSENT if time == f64::INFINITY => {}
            ABSENT => {
                self.heap.push(entry);
                self.settle(self.heap.len() - 1, entry);
            }
            place => self.settle(place as usize, entry),
        }
    }

    /// Lists the items that are due at the next time. They stay until they are scheduled again.
    #[inline]
    pub fn due(&self, items: &mut Vec<usize>) {
        items.clear();
        let Some(first) = self.heap.first() else {
            return;
        };
        items.push(first.item as usize);
        let mut visited = 0;
        while let Some(&item) = items.get(visited) {
            let child = 2 * self.places[item] as usize + 1;
            for entry in self.heap.iter().skip(child).take(2) {
                if entry.time == first.time {
                    items.push(entry.item as usize);
                }
            }
            visited += 1;
        }
    }

    #[inline]
    fn settle(&mut self, mut place: usize, entry: Entry) {
        while place > 0 && entry.time < self.heap[(place - 1) / 2].time {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        while let Some(left) = self.heap.get(2 * place + 1) {
            let right = self.heap.get(2 * place + 2);
            let child = 2 * place + 1 + usize::from(right.is_some_and(|it| it.time < left.time));
            if self.heap[child].time >= entry.time {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, entry);
    }

    #[inline]
    fn put(&mut self, place: usize, entry: Entry) {
        self.heap[place] = entry;
        self.places[entry.item as usize] = place as u32;
    }
}
