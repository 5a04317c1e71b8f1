//! A machine, whatever file it came from.

use devsc_ir::{IndexVec, Name, Span, Time};
use indexmap::IndexSet;

index_vec::define_index_type! { pub struct StateId = u32; }
index_vec::define_index_type! { pub struct AnswerId = u32; }

#[derive(Clone, Debug)]
pub struct Machine {
    pub(crate) name: Name,
    pub(crate) span: Span,
    pub(crate) kind: Kind,
    /// The named events. An event's code is its position.
    pub(crate) events: IndexSet<Name>,
    /// The outputs, as they are shown.
    pub(crate) answers: IndexSet<Name>,
    pub(crate) states: IndexVec<StateId, State>,
    pub(crate) initial: StateId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Its states or its transitions have named outputs.
    Transducer,
    /// It answers whether the events so far are accepted.
    Acceptor,
    /// A Mealy machine over vectors of bits. An event's code is its bits.
    Logic { inputs: u32, outputs: u32 },
}

#[derive(Clone, Debug, Default)]
pub struct State {
    pub name: Name,
    pub span: Span,
    /// The output of a Moore machine.
    pub answer: Option<AnswerId>,
    pub is_accepting: bool,
    /// The first that matches an event is taken.
    pub transitions: Vec<(Trigger, Move)>,
    pub timeout: Option<(Time, Move)>,
    /// Moves of an acceptor that need no event.
    pub free_moves: Vec<StateId>,
    /// Events that are meant to have no effect here. They hide [`Trigger::ANY`].
    pub ignored: Vec<Trigger>,
}

#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// `None` leaves the state as it is.
    pub target: Option<StateId>,
    /// The output of a Mealy machine.
    pub answer: Option<AnswerId>,
    pub span: Span,
}

/// The events whose codes have these `bits` under the `mask`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Trigger {
    pub mask: i64,
    pub bits: i64,
}

impl Trigger {
    pub const ANY: Trigger = Trigger { mask: 0, bits: 0 };

    pub fn event(code: usize) -> Trigger {
        Trigger {
            mask: -1,
            bits: code as i64,
        }
    }

    pub fn as_event(self) -> Option<usize> {
        (self.mask == -1).then_some(self.bits as usize)
    }

    /// The events that both match, if there are any.
    pub fn meet(self, other: Trigger) -> Option<Trigger> {
        ((self.bits ^ other.bits) & self.mask & other.mask == 0).then_some(Trigger {
            mask: self.mask | other.mask,
            bits: self.bits | other.bits,
        })
    }
}

impl State {
    pub fn new(name: impl Into<Name>, span: Span) -> State {
        State {
            name: name.into(),
            span,
            ..State::default()
        }
    }

    pub fn moves(&self) -> impl Iterator<Item = &Move> {
        let on_events = self.transitions.iter().map(|(_, next)| next);
        on_events.chain(self.timeout.iter().map(|(_, next)| next))
    }

    pub fn successors(&self) -> impl Iterator<Item = StateId> {
        let targets = self.moves().filter_map(|next| next.target);
        targets.chain(self.free_moves.iter().copied())
    }
}

impl Move {
    pub fn to(target: StateId, span: Span) -> Move {
        Move {
            target: Some(target),
            answer: None,
            span,
        }
    }
}

impl Machine {
    pub(crate) fn new(name: Name, span: Span) -> Machine {
        Machine {
            name,
            span,
            kind: Kind::Transducer,
            events: IndexSet::new(),
            answers: IndexSet::new(),
            states: IndexVec::new(),
            initial: StateId::new(0),
        }
    }

    pub(crate) fn event(&mut self, name: &str) -> Trigger {
        Trigger::event(self.events.insert_full(name.into()).0)
    }

    /// An empty text is no output.
    pub(crate) fn answer(&mut self, text: &str) -> Option<AnswerId> {
        (!text.is_empty()).then(|| AnswerId::new(self.answers.insert_full(text.into()).0))
    }

    pub(crate) fn answer_text(&self, answer: Option<AnswerId>) -> &str {
        answer.map_or("", |answer| &self.answers[answer.index()])
    }

    pub(crate) fn transition_count(&self) -> u64 {
        self.states
            .iter()
            .map(|state| state.transitions.len() as u64)
            .sum()
    }

    /// An event's name, a pattern of bits, or `*`.
    pub(crate) fn show(&self, trigger: Trigger) -> String {
        let bit = |position: u32| match (trigger.mask >> position & 1, trigger.bits >> position & 1)
        {
            (0, _) => '-',
            (_, 0) => '0',
            _ => '1',
        };
        match (self.kind, trigger.as_event()) {
            (Kind::Logic { inputs, .. }, _) => (0..inputs).rev().map(bit).collect(),
            (_, Some(code)) => self.events[code].to_string(),
            (_, None) => "*".to_owned(),
        }
    }
}
