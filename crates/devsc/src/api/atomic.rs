use std::sync::Arc;

use devsc_engine::{self as engine, Engine, Fault, Outcome, Setup, World};
use devsc_ir::{self as ir, ModelId, Module, Observable, Time};

use super::Value;

/// A value on a port.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// The name of the port.
    pub port: String,
    /// What it carries.
    pub value: Value,
}

impl Message {
    /// A message for the port of this name.
    pub fn new(port: impl Into<String>, value: impl Into<Value>) -> Message {
        Message {
            port: port.into(),
            value: value.into(),
        }
    }

    pub(super) fn on(port: &ir::Port, value: &ir::Value) -> Message {
        Message::new(port.name.as_str(), Value::of(value, &port.ty))
    }
}

/// An atomic Parallel DEVS model written in Rust.
///
/// Declare its ports as an `atomic` in a `.devs` file, couple that like any other, and supply the
/// behaviour with [`Model::implement`](crate::Model::implement).
pub trait Atomic: Send {
    /// How long the model stays in its present state if no input comes.
    fn time_advance(&self) -> Time;

    /// What the model sends just before an internal or a confluent transition.
    fn output(&self) -> Vec<Message>;

    /// The time advance has run out.
    fn internal(&mut self);

    /// Input has come, `elapsed` after the last transition.
    fn external(&mut self, elapsed: Time, bag: &[Message]);

    /// Input has come just as the time advance runs out.
    fn confluent(&mut self, bag: &[Message]) {
        self.internal();
        self.external(Time::ZERO, bag);
    }

    /// How long the model has been in its first state when the run starts.
    fn initial_elapsed(&self) -> Time {
        Time::ZERO
    }
}

/// A host's model as a leaf of the kernel.
pub(super) struct Hosted<Model> {
    model: Model,
    module: Arc<Module>,
    declaration: ModelId,
}

impl<Model: Atomic> Hosted<Model> {
    pub fn new(model: Model, setup: &Setup<'_>) -> Hosted<Model> {
        Hosted {
            model,
            module: Arc::clone(setup.module),
            declaration: setup.model,
        }
    }

    fn unpack(&self, world: &World, bag: &[engine::Message]) -> Vec<Message> {
        let unpack = |message: &engine::Message| {
            let port = &self.module[self.declaration].inputs[message.port as usize];
            Message::on(port, &world.payloads.unpack(message.value, &port.ty))
        };
        bag.iter().map(unpack).collect()
    }
}

impl<Model: Atomic> engine::Atomic<World> for Hosted<Model> {
    fn initial_elapsed(&self) -> Time {
        self.model.initial_elapsed()
    }

    fn time_advance(&self) -> Time {
        self.model.time_advance()
    }

    fn output(
        &mut self,
        world: &mut World,
        _now: Time,
        outbox: &mut Vec<engine::Message>,
    ) -> Outcome<()> {
        let declaration = &self.module[self.declaration];
        for Message { port, value } in self.model.output() {
            let id = declaration
                .output_named(&port)
                .ok_or_else(|| Fault::new(format!("there is no output `{port}`")))?;
            let port = &declaration.outputs[id];
            let value = world
                .payloads
                .pack(&value.for_port(port).map_err(Fault::new)?, &port.ty);
            outbox.push(engine::Message {
                port: id.raw(),
                value,
            });
        }
        Ok(())
    }

    fn internal(&mut self, _: &mut World, _now: Time) -> Outcome<()> {
        self.model.internal();
        Ok(())
    }

    fn external(
        &mut self,
        world: &mut World,
        _now: Time,
        elapsed: Time,
        bag: &[engine::Message],
    ) -> Outcome<()> {
        self.model.external(elapsed, &self.unpack(world, bag));
        Ok(())
    }

    fn confluent(&mut self, world: &mut World, _now: Time, bag: &[engine::Message]) -> Outcome<()> {
        self.model.confluent(&self.unpack(world, bag));
        Ok(())
    }
}

impl<Model: Atomic> Engine for Hosted<Model> {
    fn read(&mut self, _: &mut World, _: Observable, _: Time) -> Outcome<ir::Value> {
        Err(Fault::new(
            "this model is written in Rust, so its variables cannot be read",
        ))
    }
}
