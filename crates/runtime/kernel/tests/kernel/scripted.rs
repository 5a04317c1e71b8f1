//! An atomic model whose every choice depends on all that has happened to it.

use std::hash::{DefaultHasher, Hash, Hasher};

use devsc_kernel::{Atomic, Message, Time, TranslationId, World};

use crate::tree::PORTS;

/// Every transition, in the order in which the simulator made them.
#[derive(Default)]
pub struct Log(pub Vec<String>);

impl World for Log {
    type Value = u64;
    type Error = ();

    fn translate(&mut self, translation: TranslationId, value: &u64) -> Result<u64, ()> {
        Ok(value * 3 + u64::from(translation.raw()))
    }
}

#[derive(Clone, Debug)]
pub struct Scripted {
    name: u64,
    state: u64,
}

impl Scripted {
    pub fn new(seed: u64) -> Scripted {
        Scripted {
            name: seed,
            state: seed,
        }
    }

    fn record(&mut self, log: &mut Log, event: String) -> Result<(), ()> {
        let mut hasher = DefaultHasher::new();
        (self.state, &event).hash(&mut hasher);
        self.state = hasher.finish();
        log.0.push(format!("{}: {event}", self.name));
        Ok(())
    }
}

impl Atomic<Log> for Scripted {
    fn initial_elapsed(&self) -> Time {
        Time::from_milliseconds(self.state as i64 / 7 % 3 * 100).min(self.time_advance())
    }

    /// Few distinct values, so that ties are common.
    fn time_advance(&self) -> Time {
        match self.state % 6 {
            0 => Time::INFINITY,
            choice => Time::from_milliseconds([0, 100, 100, 200, 300][choice as usize - 1]),
        }
    }

    fn output(&mut self, _: &mut Log, _: Time, outbox: &mut Vec<Message<u64>>) -> Result<(), ()> {
        for count in 0..self.state / 11 % 3 {
            let port = (self.state / 101 + count) as u32 % PORTS;
            outbox.push(Message {
                port,
                value: self.state % 100 + count,
            });
        }
        Ok(())
    }

    fn internal(&mut self, log: &mut Log, now: Time) -> Result<(), ()> {
        self.record(log, format!("internal at {now}"))
    }

    fn external(
        &mut self,
        log: &mut Log,
        now: Time,
        elapsed: Time,
        bag: &[Message<u64>],
    ) -> Result<(), ()> {
        self.record(log, format!("external at {now} after {elapsed}: {bag:?}"))
    }

    fn confluent(&mut self, log: &mut Log, now: Time, bag: &[Message<u64>]) -> Result<(), ()> {
        self.record(log, format!("confluent at {now}: {bag:?}"))
    }
}
