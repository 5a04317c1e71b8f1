//! Instances of compiled atomic models.

use std::sync::Arc;

use devsc_interpreter::{Environment, Fault, Outcome, Random};
use devsc_ir::{StateId, Time, Value};
use devsc_kernel::Message;
use devsc_layout::{Payloads, Word};

use super::call::{Call, Status};
use super::memory::{self, Block};
use super::program::Program;
use crate::translate::{AtomicPlan, Entries, InstanceLayout};

/// It takes the instance's memory, and whether to work out the time advance afterwards.
type Entry = unsafe extern "C" fn(&mut Call<'_>, *mut u8, usize) -> Status;

#[derive(Clone)]
pub struct NativeClass(Arc<Class>);

struct Class {
    entries: Entries<Entry>,
    draws: bool,
    layout: InstanceLayout,
    _program: Arc<Program>,
}

impl NativeClass {
    pub(crate) fn new(program: &Arc<Program>, plan: AtomicPlan) -> NativeClass {
        // SAFETY: `translate::atomic` gives each entry this signature.
        let entries = plan
            .entries
            .map(|id| unsafe { std::mem::transmute::<*const u8, Entry>(program.address(id)) });
        NativeClass(Arc::new(Class {
            entries,
            draws: plan.draws,
            layout: plan.layout,
            _program: Arc::clone(program),
        }))
    }

    pub fn instantiate(&self, parameters: &[Value], random: Random) -> Outcome<NativeInstance> {
        let layout = &self.0.layout;
        let instance = NativeInstance {
            memory: Block::zeroed(&layout.whole)?,
            class: Arc::clone(&self.0),
            random,
        };
        for (position, value) in parameters.iter().enumerate() {
            let (offset, field) = layout.parameter(position).ok_or_else(Fault::malformed)?;
            // SAFETY: the field lies in the instance's memory, and holds zeros.
            unsafe { memory::write(instance.memory.address().add(offset), value, field)? };
        }
        Ok(instance)
    }
}

/// What a transition shares with the rest of the run.
pub struct Surroundings<'a> {
    pub environment: &'a mut Environment,
    pub payloads: &'a mut Payloads,
    pub now: Time,
}

pub struct NativeInstance {
    class: Arc<Class>,
    memory: Block,
    random: Random,
}

impl NativeInstance {
    pub fn start(&mut self, around: Surroundings<'_>) -> Outcome<()> {
        let call = call(around, Time::ZERO, &[]);
        self.run(self.class.entries.start, call, true)
    }

    pub fn initial_elapsed(&self) -> Time {
        self.class
            .layout
            .initial_elapsed()
            .map_or(Time::ZERO, |offset| self.time_at(offset))
    }

    #[inline]
    pub fn time_advance(&self) -> Time {
        self.time_at(InstanceLayout::ADVANCE)
    }

    #[inline]
    pub fn output(
        &mut self,
        around: Surroundings<'_>,
        outbox: &mut Vec<Message<Word>>,
    ) -> Outcome<()> {
        let call = Call {
            outbox: Some(outbox),
            ..call(around, self.time_advance(), &[])
        };
        self.run(self.class.entries.output, call, false)
    }

    #[inline]
    pub fn internal(&mut self, around: Surroundings<'_>) -> Outcome<()> {
        self.run(
            self.class.entries.internal,
            call(around, self.time_advance(), &[]),
            true,
        )
    }

    #[inline]
    pub fn external(
        &mut self,
        around: Surroundings<'_>,
        elapsed: Time,
        bag: &[Message<Word>],
    ) -> Outcome<()> {
        self.run(
            self.class.entries.external,
            call(around, elapsed, bag),
            true,
        )
    }

    #[inline]
    pub fn confluent(&mut self, around: Surroundings<'_>, bag: &[Message<Word>]) -> Outcome<()> {
        if let Some(entry) = self.class.entries.confluent {
            return self.run(entry, call(around, self.time_advance(), bag), true);
        }
        let Surroundings {
            environment,
            payloads,
            now,
        } = around;
        let first = call(
            Surroundings {
                environment,
                payloads,
                now,
            },
            self.time_advance(),
            &[],
        );
        self.run(self.class.entries.internal, first, false)?;
        self.external(
            Surroundings {
                environment,
                payloads,
                now,
            },
            Time::ZERO,
            bag,
        )
    }

    pub fn state(&self, state: StateId) -> Option<Value> {
        let (offset, field) = self.class.layout.state(state.index())?;
        // SAFETY: the field lies in the instance's memory, and always holds a valid value.
        Some(unsafe { memory::read(self.memory.address().add(offset), field) })
    }

    #[inline]
    fn time_at(&self, offset: usize) -> Time {
        // SAFETY: the instance's layout has a time at this offset.
        unsafe {
            self.memory
                .address()
                .add(offset)
                .cast::<Time>()
                .read_unaligned()
        }
    }

    #[inline(always)]
    fn run(&mut self, entry: Entry, mut call: Call<'_>, advances: bool) -> Outcome<()> {
        let draws = self.class.draws;
        if draws {
            call.environment.random.clone_from(&self.random);
        }
        // SAFETY: the entry belongs to the class whose layout the memory has.
        let status = unsafe { entry(&mut call, self.memory.address(), advances.into()) };
        if draws {
            self.random.clone_from(&call.environment.random);
        }
        call.outcome(status)
    }
}

#[inline(always)]
fn call<'a>(around: Surroundings<'a>, elapsed: Time, bag: &'a [Message<Word>]) -> Call<'a> {
    (around.environment.now, around.environment.elapsed) = (around.now, elapsed);
    Call {
        payloads: Some(around.payloads),
        bag: bag.as_ptr_range(),
        ..Call::new(around.environment)
    }
}

impl Drop for NativeInstance {
    fn drop(&mut self) {
        // SAFETY: the memory was made with this layout.
        unsafe { self.memory.free(&self.class.layout.whole) }
    }
}
