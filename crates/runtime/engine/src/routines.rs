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
        _backend: Backend,
    ) -> Outcome<Vec<Routine>> {
        let interpreted = |&function| Routine(Code::Interpreted(Arc::clone(module), function));
        Ok(functions.iter().map(interpreted).collect())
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
