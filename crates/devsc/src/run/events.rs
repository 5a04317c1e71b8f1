//! `--events`: inputs for the top model, as CD++ or a spreadsheet writes them.

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};
use devsc_ir::{InputId, Model, NAME_TESTS, Time, Type, Value};

use super::BAD_EVENT;
use crate::cli::options::finite_instant;

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub time: Time,
    pub port: InputId,
    pub value: Value,
}

/// The events in order of time, or `None` once every faulty line is reported.
pub fn read(context: &mut Context<'_>, file: FileId, model: &Model) -> Option<Vec<Event>> {
    let text = context.text(file);
    let errors = context.diagnostics.error_count();
    let mut events = Vec::new();
    let (mut start, mut is_first) = (0, true);
    for line in text.split_inclusive('\n') {
        let span = Span::new(file, start..start + line.trim_end().len());
        start += line.len();
        let fields = fields(line.trim(), model);
        if fields.is_empty() || (std::mem::take(&mut is_first) && is_header(&fields, model)) {
            continue;
        }
        // CD++ gives line ends no meaning, so a line may hold several events.
        for triple in fields.chunks(3) {
            events.extend(context.accept(event(triple, span, model)));
        }
    }
    events.sort_by_key(|event| event.time);
    (context.diagnostics.error_count() == errors).then_some(events)
}

fn fields(line: &str, model: &Model) -> Vec<String> {
    let line = line.trim_matches([',', ';', ' ', '\t']);
    if line.starts_with(['%', '#']) {
        return Vec::new();
    }
    let separated = [b';', b'\t', b','].into_iter().find_map(|separator| {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .delimiter(separator)
            .from_reader(line.as_bytes());
        let record = reader.records().next()?.ok()?;
        let fields: Vec<String> = record.iter().map(|field| field.trim().to_owned()).collect();
        let is_event =
            fields.len() >= 3 && !fields.contains(&String::new()) && !fields[1].contains(' ');
        (is_event && !fields[0].contains(' ')
            || fields.len() == 3 && port_named(&fields[1], model).is_some())
        .then_some(fields)
    });
    separated.unwrap_or_else(|| {
        let mut words: Vec<String> = line.split_whitespace().map(str::to_owned).collect();
        let ty = words
            .get(1)
            .and_then(|port| port_named(port, model))
            .map(|port| &model.inputs[port].ty);
        // A name or a tuple may hold spaces, and then runs to the end of the line.
        if words.len() > 3
            && ty.is_some_and(|ty| !matches!(ty, Type::Bool | Type::Int | Type::Real))
        {
            let value = words.split_off(2).join(" ");
            words.push(value);
        }
        words
    })
}

/// A first row that has neither a number nor the name of a port holds titles.
fn is_header(fields: &[String], model: &Model) -> bool {
    let starts_with_number =
        fields[0].starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first));
    !starts_with_number
        && fields.get(1).is_none_or(|port| {
            port_named(port, model).is_none() || port.eq_ignore_ascii_case("port")
        })
}

fn port_named(name: &str, model: &Model) -> Option<InputId> {
    NAME_TESTS
        .into_iter()
        .find_map(|same| model.inputs.position(|port| same(&port.name, name)))
}

fn event(fields: &[String], line: Span, model: &Model) -> Result<Event, Diagnostic> {
    let problem = |message: String| Diagnostic::error(BAD_EVENT, line, message);
    let [time, port, value] = fields else {
        let incomplete = problem("an event needs a time, a port and a value".to_owned());
        return Err(
            incomplete.note("a decimal comma splits a number in two; write it with a point")
        );
    };
    if time.contains(',') {
        return Err(problem(format!(
            "`{time}` has a decimal comma or a thousands separator: write it with a point alone"
        )));
    }
    let time = finite_instant(time).map_err(problem)?;
    let port = port_named(port, model).ok_or_else(|| {
        problem(format!("the model has no input `{port}`"))
            .suggest(port, model.inputs.iter().map(|known| &known.name))
    })?;
    let value = value_at(time, value, &model.inputs[port].ty, line)?;
    Ok(Event { time, port, value })
}

pub fn value_at(time: Time, value: &str, ty: &Type, span: Span) -> Result<Value, Diagnostic> {
    Value::parse(value, ty).map_err(|why| {
        let message = format!("the event at {time} cannot be used: {why}");
        let refusal = Diagnostic::error(BAD_EVENT, span, message);
        match ty {
            Type::Enum(ty) => refusal.suggest(value, &ty.variants),
            _ => refusal,
        }
    })
}
