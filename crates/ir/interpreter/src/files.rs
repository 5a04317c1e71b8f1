//! The files that running code reads and writes.

use std::{fmt, io};

use devsc_ir::{Builtin, Type, Value};

use crate::{Environment, Fault, Outcome};

/// Whoever runs a model decides which files it may use.
pub trait FileStore: fmt::Debug + Send + Sync {
    fn read(&self, path: &str) -> io::Result<Vec<u8>>;

    /// An error of the kind `InvalidInput` is a refusal, and ends the run.
    fn write(&self, path: &str, bytes: &[u8], appends: bool) -> io::Result<()>;
}

pub(crate) fn file_builtin(
    builtin: Builtin,
    arguments: &[Value],
    environment: &Environment,
) -> Outcome<Value> {
    let Some(files) = &environment.files else {
        return Err(Fault::new("this run has no access to files"));
    };
    match (builtin, arguments) {
        (Builtin::CanRead, [Value::Text(path)]) => Ok(Value::Bool(files.read(path).is_ok())),
        (Builtin::ReadFile, [Value::Text(path)]) => {
            let unreadable = |cause| Fault::new(format!("cannot read `{path}`: {cause}"));
            let bytes = files.read(path).map_err(unreadable)?;
            environment.allow_length(bytes.len() as i64, &Type::Int)?;
            let numbers = bytes.into_iter().map(|byte| Value::Int(byte.into()));
            Ok(Value::composite(numbers))
        }
        (
            Builtin::WriteFile,
            [
                Value::Text(path),
                Value::Composite(all),
                Value::Bool(appends),
            ],
        ) => {
            let byte = |value: &Value| u8::try_from(value.as_int()?).ok();
            let bytes: Option<Vec<u8>> = all.iter().map(byte).collect();
            let bytes = bytes.ok_or_else(|| Fault::new("a byte lies between 0 and 255"))?;
            match files.write(path, &bytes, *appends) {
                Err(cause) if cause.kind() == io::ErrorKind::InvalidInput => {
                    Err(Fault::new(format!("cannot write `{path}`: {cause}")))
                }
                outcome => Ok(Value::Bool(outcome.is_ok())),
            }
        }
        _ => Err(Fault::malformed()),
    }
}
