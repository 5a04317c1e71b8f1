//! IR functions that run for many positions of an array at once, with vector instructions.

use devsc_interpreter::Argument;
use devsc_ir::Function;

use crate::Backend;

/// A function that runs side by side for many values of its first parameter, the *lane*.
///
/// Its other parameters are `real`s and `[real]`s, and it ends by returning a `bool`. It reads its
/// lists at `lane + constant`, and writes its `inout` ones there, outside any branch. It may use
/// locals, `if`, comparisons and plain arithmetic on `real`s. A lane that reaches anything else is
/// *declined*: its result and what it has written mean nothing, and the caller runs it another way.
pub struct LaneRoutine(Code);

#[cfg(feature = "jit")]
type Code = devsc_codegen::NativeLanes;
#[cfg(not(feature = "jit"))]
enum Code {}

impl LaneRoutine {
    /// The interpreter has no lanes, as it would gain nothing from them.
    pub fn is_available(backend: Backend) -> bool {
        cfg!(feature = "jit") && backend == Backend::MachineCode
    }

    /// `None` if the function has another form, or there is no vector code for this processor.
    #[cfg_attr(not(feature = "jit"), expect(unused_variables))]
    pub fn compile(function: Function) -> Option<LaneRoutine> {
        #[cfg(feature = "jit")]
        return Code::compile(function).map(LaneRoutine);
        #[cfg(not(feature = "jit"))]
        None
    }

    /// Runs the lanes whose bits are set in `wanted`, and with each the rest of its group of eight.
    /// It sets their bits in `results` and `declined`, clears all others, and counts the groups.
    ///
    /// `arguments` leaves out the lane. Each list must be long enough for every bit of `wanted`.
    #[cfg_attr(not(feature = "jit"), expect(unused_variables))]
    pub fn run(
        &self,
        arguments: &mut [Argument<'_>],
        wanted: &[u64],
        results: &mut [u64],
        declined: &mut [u64],
    ) -> usize {
        #[cfg(feature = "jit")]
        return self.0.run(arguments, wanted, results, declined);
        #[cfg(not(feature = "jit"))]
        match self.0 {}
    }
}
