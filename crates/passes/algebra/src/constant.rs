//! Values that are known before the run.

use devsc_diagnostics::Diagnostic;
use devsc_ir::{Class, Expr, Module, ParameterId, Part, Value};

use crate::PARAMETER;

/// The value of an expression that reads nothing but parameters.
pub fn evaluate(
    module: &Module,
    expression: &Expr,
    parameters: &[Value],
) -> Result<Value, Diagnostic> {
    match expression.as_constant() {
        Some(value) => Ok(value.clone()),
        None => Ok(devsc_interpreter::evaluate(module, expression, parameters)?),
    }
}

/// The value of every parameter of a part: the one given, or else its default.
pub fn bind_parameters(
    module: &Module,
    class: &Class,
    part: &Part,
    given: &[(ParameterId, Value)],
) -> Result<Vec<Value>, Diagnostic> {
    let mut chosen = vec![None; class.parameters.len()];
    for (id, value) in given {
        chosen[id.index()] = Some(value);
    }
    let mut values = Vec::with_capacity(chosen.len());
    for (parameter, chosen) in class.parameters.iter().zip(chosen) {
        values.push(match (chosen, &parameter.default) {
            (Some(value), _) => value.clone(),
            (None, Some(default)) => evaluate(module, default, &values)?,
            (None, None) => {
                let message = format!("`{}` has no value", part.path(&parameter.name));
                return Err(Diagnostic::error(PARAMETER, part.span, message));
            }
        });
    }
    Ok(values)
}
