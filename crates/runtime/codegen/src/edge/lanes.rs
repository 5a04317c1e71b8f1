//! Calling a function that runs for many lanes at once.

use std::sync::Arc;

use devsc_interpreter::Argument;
use devsc_ir::{Function, Module};
use smallvec::SmallVec;

use super::program::Program;
use crate::compiler::Compiler;
use crate::translate::lanes::{GROUP, LaneArgument, lanes};

/// The words of flags whose groups are listed for one call of the code.
const WORDS_PER_CALL: usize = 64;
const GROUPS_PER_WORD: usize = 64 / GROUP;

type Entry = unsafe extern "C" fn(*const u64, *const u32, *const u32, *mut u64, *mut u64);

pub struct NativeLanes {
    entry: Entry,
    arguments: Vec<LaneArgument>,
    _program: Arc<Program>,
}

impl NativeLanes {
    /// `None` if the function is not sound, has another form, or has no code on this processor.
    pub fn compile(function: Function) -> Option<NativeLanes> {
        let mut module = Module::default();
        let id = module.add_function(function);
        if !devsc_ir::verify_function(&module, id).is_empty() {
            return None;
        }
        let mut compiler = Compiler::new(&module).ok()?;
        let plan = lanes(&mut compiler, &module[id])?;
        let program = compiler.finish().ok()?;
        // SAFETY: `lanes` gives the function this signature.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(program.address(plan.entry)) };
        Some(NativeLanes {
            entry,
            arguments: plan.arguments,
            _program: program,
        })
    }

    /// Runs every group of lanes that has a bit in `wanted`, and gives their number. If the
    /// arguments do not fit the function, or are too short, it declines them all.
    pub fn run(
        &self,
        arguments: &mut [Argument<'_>],
        wanted: &[u64],
        results: &mut [u64],
        declined: &mut [u64],
    ) -> usize {
        let (results, declined) = (&mut results[..wanted.len()], &mut declined[..wanted.len()]);
        results.fill(0);
        let Some(words) = self.words(arguments, wanted.len()) else {
            declined.copy_from_slice(wanted);
            return 0;
        };
        declined.fill(0);
        let mut total = 0;
        let mut groups = [0; WORDS_PER_CALL * GROUPS_PER_WORD + 1];
        for (chunk, first_word) in wanted
            .chunks(WORDS_PER_CALL)
            .zip((0..).step_by(WORDS_PER_CALL))
        {
            let count = list_groups(chunk, first_word, &mut groups);
            if count > 0 {
                let list = groups[..count].as_ptr_range();
                // SAFETY: each group lies within `wanted`. For its lanes the code touches a byte of
                // each array of flags, and no element past the reach that `words` has checked.
                unsafe {
                    (self.entry)(
                        words.as_ptr(),
                        list.start,
                        list.end,
                        results.as_mut_ptr(),
                        declined.as_mut_ptr(),
                    )
                };
            }
            total += count;
        }
        for word in results.iter_mut().chain(declined) {
            *word = u64::from_le(*word);
        }
        total
    }

    fn words(
        &self,
        arguments: &mut [Argument<'_>],
        word_count: usize,
    ) -> Option<SmallVec<[u64; 8]>> {
        u32::try_from(word_count * GROUPS_PER_WORD).ok()?;
        let fits = |length: usize, reach: &Option<usize>| {
            reach.is_none_or(|reach| word_count * 64 + reach <= length)
        };
        let word = |(argument, kind): (&mut Argument<'_>, &LaneArgument)| match (argument, kind) {
            (Argument::Real(value), LaneArgument::Real) => Some(value.to_bits()),
            (Argument::Reals(list), LaneArgument::Reals { reach }) if fits(list.len(), reach) => {
                Some(list.as_ptr().expose_provenance() as u64)
            }
            (Argument::RealsMut(list), LaneArgument::RealsMut { reach })
                if fits(list.len(), reach) =>
            {
                Some(list.as_mut_ptr().expose_provenance() as u64)
            }
            _ => None,
        };
        if arguments.len() != self.arguments.len() {
            return None;
        }
        arguments
            .iter_mut()
            .zip(&self.arguments)
            .map(word)
            .collect()
    }
}

/// Which groups are wanted is unpredictable, so the list is made without a branch for each.
fn list_groups(
    words: &[u64],
    first_word: usize,
    groups: &mut [u32; WORDS_PER_CALL * GROUPS_PER_WORD + 1],
) -> usize {
    let mut count = 0;
    for (index, word) in (first_word..).zip(words) {
        for (group, lanes) in (index * GROUPS_PER_WORD..).zip(word.to_le_bytes()) {
            groups[count] = group as u32;
            count += usize::from(lanes != 0);
        }
    }
    count
}
