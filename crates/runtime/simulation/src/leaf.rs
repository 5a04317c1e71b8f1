//! What the kernel holds for each leaf.

use devsc_engine::{Atomic, AtomicInstance, Engine, Message, Outcome, World};
use devsc_ir::Time;

/// Atomic models can number millions, so they are spared a box and a virtual call.
pub(crate) enum Leaf {
    Atomic(AtomicInstance),
    Engine(Box<dyn Engine>),
}

macro_rules! on_either {
    ($leaf:expr, $model:ident => $call:expr) => {
        match $leaf {
            Leaf::Atomic($model) => $call,
            Leaf::Engine($model) => $call,
        }
    };
}

impl Atomic<World> for Leaf {
    fn start(&mut self, world: &mut World) -> Outcome<()> {
        on_either!(self, model => model.start(world))
    }

    fn initial_elapsed(&self) -> Time {
        on_either!(self, model => model.initial_elapsed())
    }

    #[inline(always)]
    fn time_advance(&self) -> Time {
        on_either!(self, model => model.time_advance())
    }

    #[inline(always)]
    fn output(&mut self, world: &mut World, now: Time, outbox: &mut Vec<Message>) -> Outcome<()> {
        on_either!(self, model => model.output(world, now, outbox))
    }

    #[inline(always)]
    fn internal(&mut self, world: &mut World, now: Time) -> Outcome<()> {
        on_either!(self, model => model.internal(world, now))
    }

    #[inline(always)]
    fn external(
        &mut self,
        world: &mut World,
        now: Time,
        elapsed: Time,
        bag: &[Message],
    ) -> Outcome<()> {
        on_either!(self, model => model.external(world, now, elapsed, bag))
    }

    #[inline(always)]
    fn confluent(&mut self, world: &mut World, now: Time, bag: &[Message]) -> Outcome<()> {
        on_either!(self, model => model.confluent(world, now, bag))
    }
}
