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
    #[cfg(feature = "jit")]
    Native(devsc_codegen::NativeClass),
}

impl AtomicCode {
    /// Prepares atomic models. Functions that several of them call are compiled once.
    pub fn compile(
        module: &Arc<Module>,
        models: &[ModelId],
        backend: Backend,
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
        match backend {
            #[cfg(feature = "jit")]
            Backend::MachineCode if !models.is_empty() => {
                let native = devsc_codegen::compile_atomics(module, models)?;
                Ok(native
                    .into_iter()
                    .map(|class| AtomicCode(Code::Native(class)))
                    .collect())
            }
            _ => models.iter().map(interpreted).collect(),
        }
    }

    pub fn instantiate(&self, parameters: &[Value], random: Random) -> Outcome<AtomicInstance> {
        Ok(AtomicInstance(match &self.0 {
            #[cfg(feature = "jit")]
            Code::Native(class) => Running::Native(class.instantiate(parameters, random)?),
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
    #[cfg(feature = "jit")]
    Native(devsc_codegen::NativeInstance),
}

impl AtomicInstance {
    pub fn state(&self, state: StateId) -> Option<Value> {
        match &self.0 {
            #[cfg(feature = "jit")]
            Running::Native(model) => model.state(state),
            Running::Interpreted(model) => model.states.get(state.index()).cloned(),
        }
    }
}

impl Atomic<World> for AtomicInstance {
    fn start(&mut self, world: &mut World) -> Outcome<()> {
        match &mut self.0 {
            #[cfg(feature = "jit")]
            Running::Native(model) => model.start(world.surroundings(Time::ZERO)),
            Running::Interpreted(model) => model.start(world),
        }
    }

    fn initial_elapsed(&self) -> Time {
        match &self.0 {
            #[cfg(feature = "jit")]
            Running::Native(model) => model.initial_elapsed(),
            Running::Interpreted(model) => model.initial_elapsed,
        }
    }

    #[inline(always)]
    fn time_advance(&self) -> Time {
        match &self.0 {
            #[cfg(feature = "jit")]
            Running::Native(model) => model.time_advance(),
            Running::Interpreted(model) => model.advance,
        }
    }

    #[inline(always)]
    fn output(&mut self, world: &mut World, now: Time, outbox: &mut Vec<Message>) -> Outcome<()> {
        match &mut self.0 {
            #[cfg(feature = "jit")]
            Running::Native(model) => model.output(world.surroundings(now), outbox),
            Running::Interpreted(model) => model.output(world, now, outbox),
        }
    }

    #[inline(always)]
    fn internal(&mut self, world: &mut World, now: Time) -> Outcome<()> {
        match &mut self.0 {
            #[cfg(feature = "jit")]
            Running::Native(model) => model.internal(world.surroundings(now)),
            Running::Interpreted(model) => model.internal(world, now),
        }
    }

    #[inline(always)]
    fn external(
        &mut self,
        world: &mut World,
        now: Time,
        elapsed: Time,
        bag: &[Message],
    ) -> Outcome<()> {
        match &mut self.0 {
            #[cfg(feature = "jit")]
            Running::Native(model) => model.external(world.surroundings(now), elapsed, bag),
            Running::Interpreted(model) => model.external(world, now, elapsed, bag),
        }
    }

    #[inline(always)]
    fn confluent(&mut self, world: &mut World, now: Time, bag: &[Message]) -> Outcome<()> {
        match &mut self.0 {
            #[cfg(feature = "jit")]
            Running::Native(model) => model.confluent(world.surroundings(now), bag),
            Running::Interpreted(model) => model.confluent(world, now, bag),
        }
    }
}
