//! An instance of an atomic model on the interpreter.

use std::sync::Arc;

use devsc_interpreter::{Environment, Instance, Outcome, Random};
use devsc_ir::{Atomic, InputId, Model, ModelId, Module, Time, Value};

use crate::{Message, World};

/// An atomic model whose processes are expanded.
pub(crate) struct Class {
    pub module: Arc<Module>,
    pub model: ModelId,
    pub atomic: Atomic,
}

impl Class {
    fn model(&self) -> &Model {
        &self.module[self.model]
    }
}

pub(crate) struct Interpreted {
    class: Arc<Class>,
    parameters: Vec<Value>,
    pub states: Vec<Value>,
    random: Random,
    pub initial_elapsed: Time,
    pub advance: Time,
}

impl Interpreted {
    pub fn new(class: Arc<Class>, parameters: &[Value], random: Random) -> Interpreted {
        Interpreted {
            class,
            parameters: parameters.to_vec(),
            states: Vec::new(),
            random,
            initial_elapsed: Time::ZERO,
            advance: Time::INFINITY,
        }
    }

    pub fn start(&mut self, world: &mut World) -> Outcome<()> {
        self.initial_elapsed = self.run(
            world,
            Time::ZERO,
            Time::ZERO,
            |code, states, environment| {
                *states = code.start(environment)?;
                code.initial_elapsed(states, environment)
            },
        )?;
        self.transition(world, Time::ZERO, Time::ZERO, |_, _, _| Ok(()))
    }

    pub fn output(
        &mut self,
        world: &mut World,
        now: Time,
        outbox: &mut Vec<Message>,
    ) -> Outcome<()> {
        let sent = self.run(world, now, self.advance, |code, states, environment| {
            code.output(states, environment)
        })?;
        for (port, value) in sent {
            let value = world
                .payloads
                .pack(&value, &self.class.model().outputs[port].ty);
            outbox.push(Message {
                port: port.raw(),
                value,
            });
        }
        Ok(())
    }

    pub fn internal(&mut self, world: &mut World, now: Time) -> Outcome<()> {
        self.transition(world, now, self.advance, |code, states, environment| {
            code.internal(states, environment)
        })
    }

    pub fn external(
        &mut self,
        world: &mut World,
        now: Time,
        elapsed: Time,
        bag: &[Message],
    ) -> Outcome<()> {
        let bag = self.unpack(world, bag);
        self.transition(world, now, elapsed, |code, states, environment| {
            code.external(&bag, states, environment)
        })
    }

    pub fn confluent(&mut self, world: &mut World, now: Time, bag: &[Message]) -> Outcome<()> {
        let bag = self.unpack(world, bag);
        self.transition(world, now, self.advance, |code, states, environment| {
            code.confluent(&bag, states, environment)
        })
    }

    fn unpack(&self, world: &World, bag: &[Message]) -> Vec<(InputId, Value)> {
        let unpack = |message: &Message| {
            let port = InputId::from_raw(message.port);
            (
                port,
                world
                    .payloads
                    .unpack(message.value, &self.class.model().inputs[port].ty),
            )
        };
        bag.iter().map(unpack).collect()
    }

    fn transition(
        &mut self,
        world: &mut World,
        now: Time,
        elapsed: Time,
        change: impl FnOnce(Instance<'_>, &mut Vec<Value>, &mut Environment) -> Outcome<()>,
    ) -> Outcome<()> {
        self.advance = self.run(world, now, elapsed, |code, states, environment| {
            change(code, states, environment)?;
            code.time_advance(states, environment)
        })?;
        Ok(())
    }

    fn run<T>(
        &mut self,
        world: &mut World,
        now: Time,
        elapsed: Time,
        action: impl FnOnce(Instance<'_>, &mut Vec<Value>, &mut Environment) -> Outcome<T>,
    ) -> Outcome<T> {
        let code = Instance {
            module: &self.class.module,
            atomic: &self.class.atomic,
            parameters: &self.parameters,
        };
        let environment = &mut world.environment;
        (environment.now, environment.elapsed) = (now, elapsed);
        std::mem::swap(&mut environment.random, &mut self.random);
        let outcome = action(code, &mut self.states, environment);
        std::mem::swap(&mut environment.random, &mut self.random);
        outcome
    }
}
