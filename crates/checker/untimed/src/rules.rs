//! Transitions in the form in which they test and change packed markings.

use std::ops::Range;

use index_vec::IndexVec;

use crate::packing::{Packing, add, covers};
use crate::{Link, Net, PlaceId, TransitionId};

/// What a transition asks of one word, and does to it.
#[derive(Clone, Copy, Default)]
pub struct Patch {
    pub word: usize,
    borders: u64,
    least: u64,
    most: u64,
    take: u64,
    give: u64,
    /// The fields in which more tokens could disable the transition.
    pub limited: u64,
}

impl Patch {
    #[inline(always)]
    fn allows(&self, word: u64) -> bool {
        covers(word, self.least, self.borders) & covers(self.most, word, self.borders)
    }

    fn include(&mut self, link: &Link, packing: &Packing) {
        let field = packing.fields[link.place];
        // No count is fewer than none, just as none is both at least 1 and at most 0.
        let least = link.at_least.max(u64::from(link.fewer_than == Some(0)));
        self.least |= least << field.shift;
        if let Some(bound) = link.fewer_than {
            let most = bound.saturating_sub(1).min(field.largest());
            self.most = self.most & !field.mask() | most << field.shift;
            self.limited |= field.mask();
        }
        let amount = link.change.unsigned_abs() << field.shift;
        if link.change < 0 {
            self.take |= amount;
        } else {
            self.give |= amount;
        }
    }
}

pub struct Rule {
    first: Patch,
    others: Box<[Patch]>,
    /// Hashed sets of conditions: those that it has, and those that its firing can break.
    relies_on: u64,
    harms: u64,
}

impl Rule {
    fn new(links: &[Link], packing: &Packing) -> Rule {
        let mut links = links.to_vec();
        links.sort_by_key(|link| link.place);
        let word_of = |link: &Link| packing.fields[link.place].word;
        let patch = |links: &[Link]| {
            let word = word_of(&links[0]);
            let mut patch = Patch {
                word,
                borders: packing.borders[word],
                most: u64::MAX,
                ..Patch::default()
            };
            links.iter().for_each(|link| patch.include(link, packing));
            patch
        };
        let mut patches: Vec<Patch> = links
            .chunk_by(|a, b| word_of(a) == word_of(b))
            .map(patch)
            .collect();
        // Those that can refuse come first.
        patches.sort_by_key(|patch| patch.least == 0);
        let (mut relies_on, mut harms) = (0, 0);
        for link in &links {
            let enough = 1_u64.rotate_left(link.place.raw());
            let few = enough.rotate_left(u64::BITS / 2);
            relies_on |= (enough * u64::from(link.at_least > 0))
                | (few * u64::from(link.fewer_than.is_some()));
            harms |= (enough * u64::from(link.change < 0)) | (few * u64::from(link.change > 0));
        }
        Rule {
            first: patches.first().copied().unwrap_or_default(),
            others: patches.into_iter().skip(1).collect(),
            relies_on,
            harms,
        }
    }

    pub fn all(net: &Net, packing: &Packing) -> IndexVec<TransitionId, Rule> {
        let transitions = net.transitions.iter();
        transitions.map(|links| Rule::new(links, packing)).collect()
    }

    pub fn patches(&self) -> impl Iterator<Item = &Patch> {
        std::iter::once(&self.first).chain(&self.others)
    }

    #[inline(always)]
    pub fn is_enabled(&self, marking: &[u64]) -> bool {
        if let [only] = marking {
            return self.first.allows(*only);
        }
        self.first.allows(marking[self.first.word])
            && self
                .others
                .iter()
                .all(|patch| patch.allows(marking[patch.word]))
    }

    /// Whether this one's firing is sure to leave `other` enabled.
    #[inline(always)]
    pub fn spares(&self, other: &Rule) -> bool {
        self.harms & other.relies_on == 0
    }

    /// `None` if a count outgrows its field.
    #[inline(always)]
    pub fn fire(&self, marking: &mut [u64]) -> Option<()> {
        let apply = |patch: &Patch, word: &mut u64| {
            *word = add(*word - patch.take, patch.give, patch.borders)?;
            Some(())
        };
        if let [only] = marking {
            return apply(&self.first, only);
        }
        self.patches()
            .try_for_each(|patch| apply(patch, &mut marking[patch.word]))
    }

    /// Finds the marking whose firing gives `marking`, if there is one that the fields can hold.
    pub fn undo(&self, marking: &[u64], earlier: &mut [u64]) -> Option<()> {
        let undone = |patch: &Patch| {
            let word = Some(marking[patch.word])
                .filter(|&word| covers(word, patch.give, patch.borders))?;
            add(word - patch.give, patch.take, patch.borders).filter(|&word| patch.allows(word))
        };
        self.patches()
            .try_for_each(|patch| undone(patch).map(drop))?;
        earlier.copy_from_slice(marking);
        for patch in self.patches() {
            earlier[patch.word] = undone(patch)?;
        }
        Some(())
    }
}

/// Which transitions a firing can enable. Lists are shared by place, so their size is linear.
pub struct Followers {
    members: Vec<TransitionId>,
    lists: IndexVec<TransitionId, Vec<Range<usize>>>,
}

impl Followers {
    /// A transition with no more followers than this gets a list of its own, which is faster.
    const MOST_COPIED: usize = 64;

    pub fn new(net: &Net) -> Followers {
        let mut members = Vec::new();
        let after_gain = group(net, &mut members, |link| link.at_least > 0);
        let after_loss = group(net, &mut members, |link| link.fewer_than.is_some());
        let lists_of = |links: &Vec<Link>| {
            let changes = links.iter().filter(|link| link.change != 0);
            let lists = changes.map(|link| match link.change > 0 {
                true => after_gain[link.place].clone(),
                false => after_loss[link.place].clone(),
            });
            let lists: Vec<Range<usize>> = lists.filter(|list| !list.is_empty()).collect();
            if lists.iter().map(Range::len).sum::<usize>() > Self::MOST_COPIED {
                return lists;
            }
            let mut own: Vec<TransitionId> =
                lists.into_iter().flatten().map(|it| members[it]).collect();
            own.sort_unstable();
            own.dedup();
            Vec::from([append(&mut members, own)])
        };
        let lists = net.transitions.iter().map(lists_of).collect();
        Followers { members, lists }
    }

    /// The lists may overlap.
    #[inline(always)]
    pub fn of(&self, fired: TransitionId) -> impl Iterator<Item = &[TransitionId]> {
        self.lists[fired]
            .iter()
            .map(|list| &self.members[list.clone()])
    }
}

/// For each place, the transitions that have such a link to it.
fn group(
    net: &Net,
    members: &mut Vec<TransitionId>,
    is_wanted: fn(&Link) -> bool,
) -> IndexVec<PlaceId, Range<usize>> {
    let mut groups: IndexVec<PlaceId, Vec<TransitionId>> =
        net.initial.iter().map(|_| Vec::new()).collect();
    for (transition, links) in net.transitions.iter_enumerated() {
        for link in links.iter().filter(|link| is_wanted(link)) {
            groups[link.place].push(transition);
        }
    }
    groups
        .into_iter()
        .map(|group| append(members, group))
        .collect()
}

fn append(members: &mut Vec<TransitionId>, list: Vec<TransitionId>) -> Range<usize> {
    let start = members.len();
    members.extend(list);
    start..members.len()
}
