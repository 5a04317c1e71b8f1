//! The first argument of all machine code.

use devsc_interpreter::{Environment, Fault, Outcome};
use devsc_kernel::Message;
use devsc_layout::{Payloads, Word};

/// What every function returns. After a failure the [`Call`] holds the fault.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Status {
    Done = 0,
    Failed = 1,
}

/// The verifier lets only an output function send, and only an external or a confluent transition
/// receive, so whatever runs finds the fields that it needs.
pub(crate) struct Call<'a> {
    pub environment: &'a mut Environment,
    pub payloads: Option<&'a mut Payloads>,
    pub outbox: Option<&'a mut Vec<Message<Word>>>,
    pub bag: std::ops::Range<*const Message<Word>>,
    pub fault: Option<Fault>,
}

impl<'a> Call<'a> {
    #[inline]
    pub fn new(environment: &'a mut Environment) -> Call<'a> {
        environment.refuel();
        let bag = std::ptr::null()..std::ptr::null();
        Call {
            environment,
            payloads: None,
            outbox: None,
            bag,
            fault: None,
        }
    }

    #[inline]
    pub fn status(&mut self, outcome: Outcome<()>) -> Status {
        let Err(fault) = outcome else {
            return Status::Done;
        };
        self.fault = Some(fault);
        Status::Failed
    }

    /// Hands a result to machine code.
    #[inline]
    pub fn give<T>(&mut self, outcome: Outcome<T>, result: &mut Unaligned<T>) -> Status {
        self.status(outcome.map(|value| *result = Unaligned(std::mem::MaybeUninit::new(value))))
    }

    #[inline]
    pub fn outcome(self, status: Status) -> Outcome<()> {
        match (status, self.fault) {
            (Status::Done, None) => Ok(()),
            (_, fault) => Err(fault.unwrap_or_else(Fault::malformed)),
        }
    }
}

/// Room for a scalar in the memory of machine code, which aligns nothing to more than 8 bytes.
#[repr(C, packed)]
pub(crate) struct Unaligned<T>(std::mem::MaybeUninit<T>);
