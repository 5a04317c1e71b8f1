//! The input bags of one step, as linked lists in a buffer that is used again and again.

use crate::Message;

const NONE: u32 = u32::MAX;

/// The ends of one component's list.
#[derive(Clone, Copy)]
pub(crate) struct Bag {
    first: u32,
    last: u32,
}

impl Bag {
    pub const EMPTY: Bag = Bag {
        first: NONE,
        last: NONE,
    };

    #[inline]
    pub fn is_empty(self) -> bool {
        self.first == NONE
    }
}

struct Link<Value> {
    message: Message<Value>,
    next: u32,
}

pub(crate) struct Bags<Value> {
    links: Vec<Link<Value>>,
    gathered: Vec<Message<Value>>,
}

impl<Value: Clone> Bags<Value> {
    pub fn new() -> Bags<Value> {
        Bags {
            links: Vec::new(),
            gathered: Vec::new(),
        }
    }

    #[inline]
    pub fn add(&mut self, bag: &mut Bag, message: Message<Value>) {
        let index = self.links.len() as u32;
        self.links.push(Link {
            message,
            next: NONE,
        });
        if bag.is_empty() {
            bag.first = index;
        } else {
            self.links[bag.last as usize].next = index;
        }
        bag.last = index;
    }

    /// The messages of a bag that is not empty, in the order in which they were added.
    #[inline]
    pub fn contents(&mut self, bag: Bag) -> &[Message<Value>] {
        if bag.first == bag.last {
            return std::slice::from_ref(&self.links[bag.first as usize].message);
        }
        self.gathered.clear();
        let mut index = bag.first;
        while let Some(link) = self.links.get(index as usize) {
            self.gathered.push(link.message.clone());
            index = link.next;
        }
        &self.gathered
    }

    /// Forgets all messages, and says how many there were.
    #[inline]
    pub fn clear(&mut self) -> usize {
        let count = self.links.len();
        self.links.clear();
        count
    }
}
