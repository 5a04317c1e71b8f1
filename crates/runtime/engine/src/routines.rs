//! IR functions that an engine calls on its own arrays.

use std::sync::Arc;

use devsc_interpreter::{Argument, Environment, Interpreter, Outcome};
use devsc_ir::{FunctionId, Module, Value};
use devsc_layout::Word;

use crate::Backend;

/// A function that is ready to run. It is cheap to clone, and threads may share it.
#[derive(Clone)]
pub struct Routine(Code);

#[derive(Clone)]
enum Code {
    Interpreted(Arc<Module>, FunctionId),
    #[cfg(feature = "jit")]
    Native(devsc_codegen::NativeRoutine),
}

/// Makes [`Routine`]s.
pub struct Routines;

impl Routines {
    /// Prepares functions whose parameters are `int`, `real`, `[int]` or `[real]`, and whose
    /// result, if any, is a `bool`, an `int` or a `real`. They and all that they call must be
    /// well-formed core IR. Preparing many at once is cheaper than one by one.
    pub fn compile(
        module: &Arc<Module>,
        functions: &[FunctionId],
        backend: Backend,
    ) -> Outcome<Vec<Routine>> {
        let interpreted = |&function| Routine(Code::Interpreted(Arc::clone(module), function));
        Ok(match backend {
            #[cfg(feature = "jit")]
            Backend::MachineCode if !functions.is_empty() => {
                let native = devsc_codegen::compile_routines(module, functions)?;
                native
                    .into_iter()
                    .map(|routine| Routine(Code::Native(routine)))
                    .collect()
            }
            _ => functions.iter().map(interpreted).collect(),
        })
    }
}

impl Routine {
    /// Gives the function's result, or zero if it has none.
    #[inline]
    pub fn call(
        &self,
        environment: &mut Environment,
        arguments: &mut [Argument<'_>],
    ) -> Outcome<Word> {
        match &self.0 {
            #[cfg(feature = "jit")]
            Code::Native(routine) => routine.call(environment, arguments),
            Code::Interpreted(module, function) => {
                interpret(module, *function, environment, arguments)
            }
        }
    }
}

fn interpret(
    module: &Module,
    function: FunctionId,
    environment: &mut Environment,
    arguments: &mut [Argument<'_>],
) -> Outcome<Word> {
    let result = Interpreter::call_on(module, environment, function, arguments)?;
    Ok(match result {
        Some(Value::Real(value)) => Word::from_real(value),
        other => Word::from_int(other.and_then(|value| value.as_int()).unwrap_or(0)),
    })
}
