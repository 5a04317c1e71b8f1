//! Calling a compiled function on an engine's own arrays.

use std::mem::MaybeUninit;
use std::sync::Arc;

use devsc_interpreter::{Argument, Environment, Fault, Outcome};
use devsc_layout::Word;

use super::call::{Call, Status};
use super::list::List;
use super::program::Program;
use crate::translate::{ArgumentKind, MOST_ARGUMENTS, RoutinePlan};

/// Each argument takes the room of a list's header. A number is its first word.
type Entry = unsafe extern "C" fn(&mut Call<'_>, *const MaybeUninit<List>, &mut Word) -> Status;

#[derive(Clone)]
pub struct NativeRoutine {
    entry: Entry,
    kinds: Arc<[ArgumentKind]>,
    _program: Arc<Program>,
}

impl NativeRoutine {
    pub(crate) fn new(program: &Arc<Program>, plan: RoutinePlan) -> NativeRoutine {
        // SAFETY: `translate::routine` gives the function this signature.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(program.address(plan.entry)) };
        NativeRoutine {
            entry,
            kinds: plan.kinds.into(),
            _program: Arc::clone(program),
        }
    }

    #[inline]
    pub fn call(
        &self,
        environment: &mut Environment,
        arguments: &mut [Argument<'_>],
    ) -> Outcome<Word> {
        use ArgumentKind as Kind;
        if arguments.len() != self.kinds.len() {
            return Err(Fault::malformed());
        }
        let mut slots = [const { MaybeUninit::uninit() }; MOST_ARGUMENTS];
        let number = |word: Word| {
            List::borrowing(std::ptr::without_provenance_mut::<u8>(word.0 as usize), 0)
        };
        for ((argument, kind), slot) in arguments.iter_mut().zip(&*self.kinds).zip(&mut slots) {
            slot.write(match (argument, kind) {
                (Argument::Int(value), Kind::Int) => number(Word::from_int(*value)),
                (Argument::Real(value), Kind::Real) => number(Word::from_real(*value)),
                (Argument::Ints(values), Kind::Ints) => {
                    List::borrowing(values.as_ptr().cast_mut(), values.len())
                }
                (Argument::Reals(values), Kind::Reals) => {
                    List::borrowing(values.as_ptr().cast_mut(), values.len())
                }
                (Argument::IntsMut(values), Kind::Ints | Kind::IntsMut) => {
                    List::borrowing(values.as_mut_ptr(), values.len())
                }
                (Argument::RealsMut(values), Kind::Reals | Kind::RealsMut) => {
                    List::borrowing(values.as_mut_ptr(), values.len())
                }
                _ => return Err(Fault::malformed()),
            });
        }
        let (mut call, mut result) = (Call::new(environment), Word(0));
        // SAFETY: each argument has its parameter's type, and only an `inout` one is written to.
        // The code checks every index, and a borrowed list cannot change its length.
        let status = unsafe { (self.entry)(&mut call, slots.as_ptr(), &mut result) };
        call.outcome(status).map(|()| result)
    }
}
