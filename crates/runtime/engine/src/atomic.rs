//! Atomic models written in IR, on either back end.

use std::sync::Arc;

use devsc_interpreter::{Fault, Outcome, Random};
use devsc_ir::{ModelId, Module, StateId, Time, Value};
use devsc_kernel::Atomic;

use crate::interpreted::{Class, Interpreted};
use crate::{Backend, Message, World};

/// An atomic model that is ready to be instantiated.
#[derive(Clone)]
pub struct AtomicCode(Code);

#[derive(Clone)]
enum Code {
    Interpreted(Arc<Class>),
}

impl AtomicCode {
    /// Prepares atomic models. Functions that several of them call are compiled once.
    pub fn compile(
        module: &Arc<Module>,
        models: &[ModelId],
        _backend: Backend,
    ) -> Outcome<Vec<AtomicCode>> {
        let interpreted = |&model: &ModelId| {
            let atomic = module[model].as_atomic().ok_or_else(Fault::malformed)?;
            let atomic = atomic.expand_processes().into_owned();
            let class = Class {
                module: Arc::clone(module),
                model,
                atomic,
            };
            Ok(AtomicCode(Code::Interpreted(Arc::new(class))))
        };
        models.iter().map(interpreted).collect()
    }

    pub fn instantiate(&self, parameters: &[Value], random: Random) -> Outcome<AtomicInstance> {
        Ok(AtomicInstance(match &self.0 {
            Code::Interpreted(class) => Running::Interpreted(Box::new(Interpreted::new(
                Arc::clone(class),
                parameters,
                random,
            ))),
        }))
    }
}

pub struct AtomicInstance(Running);

enum Running {
    Interpreted(Box<Interpreted>),
}

impl AtomicInstance {
    pub fn state(&self, state: StateId) -> Option<Value> {
        match &self.0 {
            Running::Interpreted(model) => model.states.get(state.index()).cloned(),
        }
    }
}

impl Atomic<World> for AtomicInstance {
    fn start(&mut self, world: &mut World) -> Outcome<()> {
        match &mut self.0 {
            Running::Interpreted(model) => model.start(world),
        }
    }

    fn initial_elapsed(&self) -> Time {
        match &self.0 {
            Running::Interpreted(model) => model.initial_elapsed,
        }
    }

    #[inline]
    fn time_advance(&self) -> Time {
        match &self.0 {
            Running::Interpreted(model) => model.advance,
        }
    }

    #[inline]
    fn output(&mut self, world: &mut World, now: Time, outbox: &mut Vec<Message>) -> Outcome<()> {
        match &mut self.0 {
            Running::Interpreted(model) => model.output(world, now, outbox),
        }
    }

    #[inline]
    fn internal(&mut self, world: &mut World, now: Time) -> Outcome<()> {
        match &mut self.0 {
            Running::Interpreted(model) => model.internal(world, now),
        }
    }

    #[inline]
    fn external(
        &mut self,
        world: &mut World,
        now: Time,
        elapsed: Time,
        bag: &[Message],
    ) -> Outcome<()> {
        match &mut self.0 {
            Running::Interpreted(model) => model.external(world, now, elapsed, bag),
        }
    }

    #[inline]
    fn confluent(&mut self, world: &mut World, now: Time, bag: &[Message]) -> Outcome<()> {
        match &mut self.0 {
            Running::Interpreted(model) => model.confluent(world, now, bag),
        }
    }
}
