//! The outputs that a space has planned.

use std::collections::BTreeMap;

use devsc_ir::Time;

use super::grid::Position;

/// With more entries than this, inserting into a sorted list costs more than a tree does.
const MOST_IN_LIST: usize = 48;

#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    pub position: Position,
    pub layer: u32,
    /// For an inertial cell, the stamp of its timer.
    pub value: f64,
}

/// Entries leave by time, then by position, then in the order in which they came.
pub(crate) enum Agenda {
    /// The next entry is the last.
    Few(Vec<(Time, Entry)>),
    Many(Box<Buckets>),
}

#[derive(Default)]
pub(crate) struct Buckets {
    by_time: BTreeMap<Time, Vec<Entry>>,
    length: usize,
    /// The bucket that was emptied last, kept for its memory.
    spare: Vec<Entry>,
}

impl Buckets {
    #[inline]
    fn push(&mut self, due: Time, entry: Entry) {
        self.length += 1;
        self.by_time
            .entry(due)
            .or_insert_with(|| std::mem::take(&mut self.spare))
            .push(entry);
    }
}

impl Agenda {
    #[inline]
    pub fn push(&mut self, due: Time, entry: Entry) {
        self.push_all(due, &[entry]);
    }

    /// The entries are those of one position.
    #[inline(always)]
    pub fn push_all(&mut self, due: Time, entries: &[Entry]) {
        let Some(first) = entries.first() else {
            return;
        };
        match self {
            Agenda::Few(list) if list.len() < MOST_IN_LIST => {
                let (mut place, count) = (list.len(), entries.len());
                list.resize(place + count, (due, *first));
                while place > 0
                    && (list[place - 1].0, list[place - 1].1.position) <= (due, first.position)
                {
                    place -= 1;
                    list[place + count] = list[place];
                }
                for (slot, &entry) in list[place..].iter_mut().zip(entries.iter().rev()) {
                    *slot = (due, entry);
                }
            }
            Agenda::Few(_) => self.grow(due, entries),
            Agenda::Many(buckets) => entries.iter().for_each(|&entry| buckets.push(due, entry)),
        }
    }

    #[cold]
    fn grow(&mut self, due: Time, entries: &[Entry]) {
        let mut buckets = Box::<Buckets>::default();
        self.visit(|due, entry| buckets.push(due, *entry));
        entries.iter().for_each(|&entry| buckets.push(due, entry));
        *self = Agenda::Many(buckets);
    }

    #[inline]
    pub fn first_time(&self) -> Time {
        match self {
            Agenda::Few(list) => list.last().map_or(Time::INFINITY, |(due, _)| *due),
            Agenda::Many(buckets) => buckets
                .by_time
                .keys()
                .next()
                .map_or(Time::INFINITY, |due| *due),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Agenda::Few(list) => list.len(),
            Agenda::Many(buckets) => buckets.length,
        }
    }

    pub fn has_entry_at(&self, time: Time) -> bool {
        match self {
            Agenda::Few(list) => list.iter().any(|(due, _)| *due == time),
            Agenda::Many(buckets) => buckets.by_time.contains_key(&time),
        }
    }

    /// Takes out the entries of `now`. No entry is earlier.
    #[inline]
    pub fn drain_due(&mut self, now: Time, mut take: impl FnMut(Entry)) {
        match self {
            Agenda::Few(list) => {
                while let Some((_, entry)) = list.pop_if(|(due, _)| *due == now) {
                    take(entry);
                }
            }
            Agenda::Many(buckets) => {
                let Some(first) = buckets
                    .by_time
                    .first_entry()
                    .filter(|first| *first.key() == now)
                else {
                    return;
                };
                let mut bucket = first.remove();
                buckets.length -= bucket.len();
                bucket.sort_by_key(|entry| entry.position);
                bucket.drain(..).for_each(take);
                buckets.spare = bucket;
            }
        }
    }

    /// Drops cancelled entries until the first time is that of a live one.
    #[inline]
    pub fn skip_cancelled(&mut self, is_live: impl Fn(&Entry) -> bool) {
        match self {
            Agenda::Few(list) => while list.pop_if(|(_, entry)| !is_live(entry)).is_some() {},
            Agenda::Many(buckets) => {
                while let Some(mut first) = buckets.by_time.first_entry() {
                    while first.get_mut().pop_if(|entry| !is_live(entry)).is_some() {
                        buckets.length -= 1;
                    }
                    if !first.get().is_empty() {
                        break;
                    }
                    buckets.spare = first.remove();
                }
            }
        }
    }

    /// Drops every cancelled entry.
    pub fn compact(&mut self, is_live: impl Fn(&Entry) -> bool) {
        let mut kept = Agenda::Few(Vec::new());
        self.visit(|due, entry| {
            if is_live(entry) {
                kept.push(due, *entry);
            }
        });
        *self = kept;
    }

    /// Entries of one time and position are visited in the order in which they came.
    pub fn visit(&self, mut visit: impl FnMut(Time, &Entry)) {
        match self {
            Agenda::Few(list) => list
                .iter()
                .rev()
                .for_each(|(due, entry)| visit(*due, entry)),
            Agenda::Many(buckets) => {
                for (due, bucket) in &buckets.by_time {
                    bucket.iter().for_each(|entry| visit(*due, entry));
                }
            }
        }
    }
}
