//! `--events`: inputs for the top model, as CD++ or a spreadsheet writes them.

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};
use devsc_ir::{InputId, Model, NAME_TESTS, Time, Type, Value};

use super::BAD_EVENT;
use crate::cli::options::finite_instant;

const SEPARATORS: [u8; 3] = [b';', b'\t', b','];
/// What a spreadsheet writes for a formula that failed. Such a line is no comment.
const SPREADSHEET_ERRORS: [&str; 7] = [
    "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!",
];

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
    let mut columns: Option<Columns> = None;
    for line in text.split_inclusive('\n') {
        let span = Span::new(file, start..start + line.trim_end().len());
        start += line.len();
        let fields = fields(line.trim(), model);
        if fields.is_empty() {
            continue;
        }
        if std::mem::take(&mut is_first) && is_header(&fields, model) {
            columns = Columns::titled(line);
            continue;
        }
        if let Some(columns) = &columns {
            events.extend(context.accept(event(&columns.pick(line), span, model)));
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

/// Where the time, the port and the value stand in a table that has them in another order, or has
/// further columns.
struct Columns {
    separator: u8,
    count: usize,
    positions: [usize; 3],
}

impl Columns {
    fn titled(header: &str) -> Option<Columns> {
        let columns = SEPARATORS.into_iter().chain([b' ']).find_map(|separator| {
            let mut titles = cells(&header.to_lowercase(), separator);
            // A unit is part of the title before it.
            titles.retain(|title| separator != b' ' || !title.starts_with(['[', '(']));
            let position = |word: &str| titles.iter().position(|title| title.starts_with(word));
            Some(Columns {
                separator,
                count: titles.len(),
                positions: [position("time")?, position("port")?, position("value")?],
            })
        });
        columns.filter(|columns| columns.positions != [0, 1, 2] || columns.count != 3)
    }

    /// Nothing, if the row does not fit the header.
    fn pick(&self, row: &str) -> Vec<String> {
        let cells = cells(row, self.separator);
        if cells.len() != self.count {
            return Vec::new();
        }
        self.positions
            .map(|position| cells[position].clone())
            .to_vec()
    }
}

fn cells(line: &str, separator: u8) -> Vec<String> {
    if separator == b' ' {
        return line.split_whitespace().map(str::to_owned).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator)
        .from_reader(line.as_bytes());
    let record = reader.records().find_map(Result::ok).unwrap_or_default();
    record.iter().map(|cell| cell.trim().to_owned()).collect()
}

fn fields(line: &str, model: &Model) -> Vec<String> {
    let line = line.trim_matches([',', ';', ' ', '\t']);
    let is_broken_cell = SPREADSHEET_ERRORS
        .iter()
        .any(|error| line.starts_with(error));
    if line.starts_with(['%', '#']) && !is_broken_cell {
        return Vec::new();
    }
    let separated = SEPARATORS.into_iter().find_map(|separator| {
        let fields = cells(line, separator);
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
        && !fields[0].starts_with('#')
        && fields.get(1).is_none_or(|port| {
            port_named(port, model).is_none()
                || ["time", "port", "value"]
                    .iter()
                    .any(|title| port.eq_ignore_ascii_case(title))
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
