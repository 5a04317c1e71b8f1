//! What the kernel asks of a model.

use crate::{ComponentId, Time, TranslationId};

/// What all the models of one simulation share.
pub trait World {
    type Value: Clone;
    type Error;

    /// Applies the translation function of a coupling.
    fn translate(
        &mut self,
        translation: TranslationId,
        value: &Self::Value,
    ) -> Result<Self::Value, Self::Error>;

    /// Sees what a model sends, before that is routed.
    #[inline]
    fn overhear(&mut self, _sender: ComponentId, _messages: &[Message<Self::Value>]) {}
}

/// A value on a port. Its layout is fixed because machine code reads bags in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Message<Value> {
    pub port: u32,
    pub value: Value,
}

/// An atomic Parallel DEVS model.
pub trait Atomic<W: World> {
    /// Called once, at time zero, before anything else.
    fn start(&mut self, _world: &mut W) -> Result<(), W::Error> {
        Ok(())
    }

    /// How long the model has been in its first state at time zero.
    fn initial_elapsed(&self) -> Time {
        Time::ZERO
    }

    /// How long the model stays in its present state if no input comes.
    fn time_advance(&self) -> Time;

    /// Appends the messages that precede an internal or a confluent transition.
    fn output(
        &mut self,
        world: &mut W,
        now: Time,
        outbox: &mut Vec<Message<W::Value>>,
    ) -> Result<(), W::Error>;

    fn internal(&mut self, world: &mut W, now: Time) -> Result<(), W::Error>;

    /// The bag lists injected messages first, then the others in the order of their senders.
    fn external(
        &mut self,
        world: &mut W,
        now: Time,
        elapsed: Time,
        bag: &[Message<W::Value>],
    ) -> Result<(), W::Error>;

    /// Input arrives just as the model is due.
    fn confluent(
        &mut self,
        world: &mut W,
        now: Time,
        bag: &[Message<W::Value>],
    ) -> Result<(), W::Error> {
        self.internal(world, now)?;
        self.external(world, now, Time::ZERO, bag)
    }
}
