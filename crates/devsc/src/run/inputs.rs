//! `--inputs`: one value a line, and a second between them.

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};
use devsc_ir::{InputId, Model, Time, Type, Value};

use super::events::{Event, value_at};
use crate::failure::{Attempt, Failure};

pub fn read(context: &mut Context<'_>, file: FileId, model: &Model) -> Attempt<Vec<Event>> {
    let [input] = &model.inputs.raw[..] else {
        let message = format!(
            "`--inputs` needs a model with one input, and this one has {}",
            model.inputs.len()
        );
        return Err(Failure::usage(
            message,
            "`--events` takes lines of a time, a port and a value",
        ));
    };
    let text = context.text(file);
    let (mut events, mut problems): (_, Vec<Diagnostic>) = (Vec::new(), Vec::new());
    let symbols = text.lines().map(str::trim).filter(|line| !line.is_empty());
    for (second, symbol) in (1..).zip(symbols) {
        let time = Time::from_whole_seconds(second);
        let start = symbol.as_ptr().addr() - text.as_ptr().addr();
        let value = value_at(
            time,
            symbol,
            &input.ty,
            Span::new(file, start..start + symbol.len()),
        );
        match value.or_else(|problem| from_spreadsheet(symbol, &input.ty).ok_or(problem)) {
            Ok(value) => events.push(Event {
                time,
                port: InputId::new(0),
                value,
            }),
            Err(problem) => problems.push(problem),
        }
    }
    if problems.is_empty() {
        Ok(events)
    } else {
        Err(problems.into())
    }
}

/// A spreadsheet puts quotes around a symbol that holds a comma.
fn from_spreadsheet(symbol: &str, ty: &Type) -> Option<Value> {
    let inner = symbol.strip_prefix('"')?.strip_suffix('"')?;
    Value::parse(&inner.replace("\"\"", "\""), ty).ok()
}
