//! The breadth-first search.
//!
//! Each waiting marking carries the list of its enabled transitions, derived from its parent's. A
//! transition `u` in that list is *asleep* if it is known to lead to a marking already found. Say
//! that `t` leads from `p` to `s`, that `u` was asleep at `p` or tried there before `t`, and that `u`
//! leaves `t` enabled. Then `p + u` was found before `s`, so its turn comes first, and it leads by `t`
//! to `s + u`. Leaving `u` out at `s` thus changes neither the markings nor their order.

use std::collections::VecDeque;
use std::ops::Range;

use index_vec::IndexVec;

use crate::packing::{Packing, WORD_BITS, bits_for, covers};
use crate::rules::{Followers, Rule};
use crate::store::{Store, hash};
use crate::witness::{MOST_PAIRS, Space};
use crate::{Deadlock, Ending, Net, PlaceId, Progress, Report, TransitionId};

/// A batch takes markings until their lists have so many entries. Its lookups overlap in time.
const BATCH_ENTRIES: usize = 512;
const BATCHES_BETWEEN_REPORTS: u64 = 256;
/// Work on repacking or on looking for pumps that is too little to count.
const FREE_WORK: u64 = 4_000_000;

/// An enabled transition, and in the lowest bit whether it is asleep.
#[derive(Clone, Copy, Default)]
struct Entry(u32);

impl Entry {
    #[inline(always)]
    fn new(transition: TransitionId, is_asleep: bool) -> Entry {
        Entry(transition.raw() << 1 | u32::from(is_asleep))
    }

    #[inline(always)]
    fn transition(self) -> TransitionId {
        TransitionId::from_raw(self.0 >> 1)
    }

    #[inline(always)]
    fn is_asleep(self) -> bool {
        self.0 & 1 == 1
    }
}

/// A marking with a transition that is awake.
#[derive(Clone, Copy)]
struct Waiting {
    number: u32,
    entries: u32,
}

#[derive(Default)]
struct Batch {
    parents: Vec<Waiting>,
    entries: Vec<Entry>,
    /// The firings, and side by side the markings that they give.
    steps: Vec<Step>,
    markings: Vec<u64>,
}

#[derive(Clone, Default)]
struct Step {
    parent: u32,
    /// The parent's list among the batch's entries, and the entry that fires.
    list: Range<u32>,
    fired: u32,
    hash: u64,
}

pub struct Search<'a> {
    net: &'a Net,
    followers: Followers,
    packing: Packing,
    rules: IndexVec<TransitionId, Rule>,
    store: Store,
    most_bytes: u64,

    waiting: VecDeque<Waiting>,
    waiting_entries: VecDeque<Entry>,
    /// Room for one list, and for each transition the last marking whose list has considered it.
    list: Vec<Entry>,
    considered: IndexVec<TransitionId, u32>,

    edges: u64,
    depth: u64,
    /// The number of the first marking that lies deeper than `depth`.
    next_level: usize,
    bounds: Vec<u64>,
    has_fired: IndexVec<TransitionId, bool>,
    deadlocks: u64,
    first_deadlock: Option<usize>,

    repacking_work: u64,
    pump_work: u64,
}

impl<'a> Search<'a> {
    pub fn new(net: &'a Net, most_bytes: u64) -> Search<'a> {
        let mut largest = net.initial.clone();
        for link in net.transitions.iter().flatten() {
            let count = link.at_least.max(link.change.unsigned_abs());
            largest[link.place] = largest[link.place].max(count);
        }
        let packing = Packing::new(largest.into_iter().map(bits_for));
        let mut initial = vec![0; packing.words()];
        packing.pack(net.initial.iter().copied(), &mut initial);
        let mut search = Search {
            net,
            followers: Followers::new(net),
            rules: Rule::all(net, &packing),
            store: Store::new(packing.words()),
            packing,
            most_bytes,
            waiting: VecDeque::new(),
            waiting_entries: VecDeque::new(),
            list: vec![Entry::default(); net.transitions.len() + 1],
            considered: net.transitions.iter().map(|_| 0).collect(),
            edges: 0,
            depth: 0,
            next_level: 0,
            bounds: initial.clone(),
            has_fired: net.transitions.iter().map(|_| false).collect(),
            deadlocks: 0,
            first_deadlock: None,
            repacking_work: 0,
            pump_work: 0,
        };
        search.store.insert(&initial, hash(&initial));
        let rules = search.rules.iter_enumerated();
        let mut length = 0;
        for (transition, _) in rules.filter(|(_, rule)| rule.is_enabled(&initial)) {
            search.list[length] = Entry::new(transition, false);
            length += 1;
        }
        search.enqueue(length, length > 0);
        search.next_level = 1;
        search
    }

    pub fn run(mut self, on_progress: &mut dyn FnMut(Progress)) -> Report {
        let ending = self.exhaust(on_progress).err().unwrap_or(Ending::Complete);
        let nearest_deadlock = self.first_deadlock.map(|number| Deadlock {
            firings: self.space().path_to(number).firings,
            marking: self.packing.unpack(self.store.get(number)).collect(),
        });
        let transitions = self.has_fired.indices();
        Report {
            ending,
            progress: self.progress(),
            bounds: self.packing.unpack(&self.bounds).collect(),
            never_fired: transitions.filter(|&it| !self.has_fired[it]).collect(),
            deadlocks: self.deadlocks,
            nearest_deadlock,
        }
    }

    fn exhaust(&mut self, on_progress: &mut dyn FnMut(Progress)) -> Result<(), Ending> {
        let (mut batch, mut batches, mut next_look) = (Batch::default(), 0_u64, 0);
        while !self.waiting.is_empty() {
            self.take(&mut batch);
            // With a constant count of words, the loops over them unroll.
            while let Some((parent, transition)) = match self.packing.words() {
                1 => self.expand(&mut batch, 1)?,
                2 => self.expand(&mut batch, 2)?,
                words => self.expand(&mut batch, words)?,
            } {
                self.look_for_pump(parent)?;
                self.widen(parent, transition)?;
            }
            if self.store.count() >= next_look {
                next_look = self.store.count() * 2;
                self.look_for_pump(self.store.count() - 1)?;
            }
            batches += 1;
            if batches % BATCHES_BETWEEN_REPORTS == 0 {
                on_progress(self.progress());
            }
        }
        Ok(())
    }

    /// Fills the batch with waiting markings of one depth.
    fn take(&mut self, batch: &mut Batch) {
        let is_deeper = |waiting: &Waiting, level: usize| waiting.number as usize >= level;
        if self
            .waiting
            .front()
            .is_some_and(|first| is_deeper(first, self.next_level))
        {
            self.depth += 1;
            self.next_level = self.store.count();
        }
        let mut entries = 0;
        batch.parents.clear();
        while entries < BATCH_ENTRIES
            && let Some(parent) = self
                .waiting
                .pop_front_if(|it| !is_deeper(it, self.next_level))
        {
            entries += parent.entries as usize;
            batch.parents.push(parent);
        }
        batch.entries.clear();
        let (front, back) = self.waiting_entries.as_slices();
        let from_front = entries.min(front.len());
        batch.entries.extend_from_slice(&front[..from_front]);
        batch
            .entries
            .extend_from_slice(&back[..entries - from_front]);
        self.waiting_entries.drain(..entries);
    }

    /// Adds the batch's successors; or none of them, giving the firing for which a field is too narrow.
    #[inline(always)]
    fn expand(
        &mut self,
        batch: &mut Batch,
        words: usize,
    ) -> Result<Option<(usize, TransitionId)>, Ending> {
        batch.list_steps();
        batch.markings.resize(batch.steps.len() * words, 0);
        for (step, marking) in batch
            .steps
            .iter_mut()
            .zip(batch.markings.chunks_exact_mut(words))
        {
            let transition = batch.entries[step.fired as usize].transition();
            marking.copy_from_slice(self.store.get(step.parent as usize));
            self.has_fired[transition] = true;
            if self.rules[transition].fire(marking).is_none() {
                return Ok(Some((step.parent as usize, transition)));
            }
            step.hash = hash(marking);
        }
        let room = self.room_for_store();
        self.store
            .reserve(batch.steps.len(), room)
            .ok_or(Ending::OutOfMemory)?;
        self.store.warm(batch.steps.iter().map(|step| step.hash));
        for (step, marking) in batch.steps.iter().zip(batch.markings.chunks_exact(words)) {
            if self.store.insert(marking, step.hash) {
                self.raise_bounds(marking);
                let list = &batch.entries[step.list.start as usize..step.list.end as usize];
                self.derive_list(marking, list, (step.fired - step.list.start) as usize);
            }
        }
        Ok(None)
    }

    /// Lists what the newest marking enables. The loops write first and count afterwards, because a
    /// branch on whether a transition is enabled cannot be predicted.
    #[inline(always)]
    fn derive_list(&mut self, marking: &[u64], parents: &[Entry], fired: usize) {
        let (number, transition) = (self.store.count() as u32, parents[fired].transition());
        let (rules, list, considered) = (
            &self.rules[..],
            &mut self.list[..],
            &mut self.considered[..],
        );
        let (fired_rule, mut length, mut any_awake) = (&rules[transition], 0, false);
        for (position, entry) in parents.iter().enumerate() {
            let (other, rule) = (entry.transition(), &rules[entry.transition()]);
            let is_enabled = rule.is_enabled(marking);
            let is_asleep = (entry.is_asleep() | (position < fired)) & rule.spares(fired_rule);
            considered[other] = number;
            list[length] = Entry::new(other, is_asleep);
            length += usize::from(is_enabled);
            any_awake |= is_enabled & !is_asleep;
        }
        let inherited = length;
        for followers in self.followers.of(transition) {
            for &other in followers {
                let is_new = std::mem::replace(&mut considered[other], number) != number;
                list[length] = Entry::new(other, false);
                length += usize::from(is_new & rules[other].is_enabled(marking));
            }
        }
        self.enqueue(length, any_awake | (length > inherited));
    }

    /// Takes note of the newest marking, whose list is the start of `self.list`.
    #[inline(always)]
    fn enqueue(&mut self, length: usize, any_awake: bool) {
        let number = self.store.count() - 1;
        self.edges += length as u64;
        if any_awake {
            self.waiting_entries.extend(&self.list[..length]);
            self.waiting.push_back(Waiting {
                number: number as u32,
                entries: length as u32,
            });
        } else if length == 0 {
            self.deadlocks += 1;
            self.first_deadlock.get_or_insert(number);
        }
    }

    #[inline(always)]
    fn raise_bounds(&mut self, marking: &[u64]) {
        let mut words = marking.iter().zip(&self.bounds).zip(&self.packing.borders);
        if !words.all(|((&word, &bound), &borders)| covers(bound, word, borders)) {
            for field in &self.packing.fields {
                let gain = field.read(marking).saturating_sub(field.read(&self.bounds));
                self.bounds[field.word] += gain << field.shift;
            }
        }
    }

    /// Makes room in the fields that a firing overflows.
    #[cold]
    fn widen(&mut self, parent: usize, transition: TransitionId) -> Result<(), Ending> {
        let fields = &self.packing.fields;
        let mut widths: IndexVec<PlaceId, u32> = fields.iter().map(|field| field.width).collect();
        // Places that overflow one after another would make the search quadratic.
        let work = (self.store.count() + fields.len() + self.rules.len()) as u64;
        self.repacking_work += work;
        if self.repacking_work > FREE_WORK + 8 * work {
            self.repacking_work = 0;
            widths
                .iter_mut()
                .for_each(|width| *width = (*width + 1).min(WORD_BITS));
        }
        for link in &self.net.transitions[transition] {
            let count = fields[link.place].read(self.store.get(parent));
            let needed = bits_for(count.saturating_add_signed(link.change));
            if needed > WORD_BITS {
                return Err(Ending::Overflow(link.place));
            }
            if needed > widths[link.place] {
                widths[link.place] = (needed + needed / 4).min(WORD_BITS);
            }
        }
        let wider = Packing::new(widths.into_iter());
        let (moves, room) = (self.packing.moves_to(&wider), self.room_for_store());
        self.store
            .repack(&moves, wider.words(), room)
            .ok_or(Ending::OutOfMemory)?;
        let narrow = std::mem::replace(&mut self.bounds, vec![0; wider.words()]);
        wider.pack(self.packing.unpack(&narrow), &mut self.bounds);
        self.rules = Rule::all(self.net, &wider);
        self.packing = wider;
        Ok(())
    }

    /// In an unbounded net without inhibitors, every path that is long enough has a pump.
    fn look_for_pump(&mut self, target: usize) -> Result<(), Ending> {
        let pairs = self.depth.saturating_pow(2).min(MOST_PAIRS as u64);
        let work = self.depth * self.rules.len() as u64 + pairs;
        if self.pump_work + work > FREE_WORK + 2 * self.edges {
            return Ok(());
        }
        self.pump_work += work;
        let space = self.space();
        let pump = space.pump_on(&space.path_to(target));
        pump.map_or(Ok(()), |pump| Err(Ending::Unbounded(pump)))
    }

    fn space(&self) -> Space<'_> {
        Space {
            store: &self.store,
            packing: &self.packing,
            rules: &self.rules,
        }
    }

    fn queue_bytes(&self) -> u64 {
        let entries = self.waiting_entries.capacity() * size_of::<Entry>();
        (entries + self.waiting.capacity() * size_of::<Waiting>()) as u64
    }

    /// The queue may double before this is asked again.
    fn room_for_store(&self) -> u64 {
        self.most_bytes.saturating_sub(2 * self.queue_bytes())
    }

    fn progress(&self) -> Progress {
        Progress {
            states: self.store.count() as u64,
            edges: self.edges,
            depth: self.depth,
            bytes: self.store.bytes() + self.queue_bytes(),
        }
    }
}

impl Batch {
    /// Makes a step of each entry that is awake.
    fn list_steps(&mut self) {
        self.steps.resize(self.entries.len(), Step::default());
        let (mut count, mut start) = (0, 0);
        for parent in &self.parents {
            let list = start..start + parent.entries;
            for fired in list.clone() {
                self.steps[count] = Step {
                    parent: parent.number,
                    list: list.clone(),
                    fired,
                    hash: 0,
                };
                count += usize::from(!self.entries[fired as usize].is_asleep());
            }
            start = list.end;
        }
        self.steps.truncate(count);
    }
}
