//! KISS2, the state tables of logic synthesis.

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};
use devsc_ir::Name;
use rustc_hash::FxHashMap;

use super::Word;
use crate::machine::{Kind, Machine, Move, State, StateId, Trigger};
use crate::{AMBIGUOUS, INVALID, TRANSITIONS, UNKNOWN_NAME, UNSUPPORTED};

/// An input is one non-negative `int`.
const MOST_INPUT_BITS: u32 = 63;

#[derive(Default)]
struct Table {
    inputs: Option<u32>,
    outputs: Option<u32>,
    declared_rows: Option<(u32, Span)>,
    reset: Option<Word>,
    state_names: FxHashMap<Name, StateId>,
    /// A row without a source holds in every state.
    rows: Vec<(Option<StateId>, Trigger, Move)>,
}

pub fn read(
    context: &mut Context<'_>,
    file: FileId,
    text: &str,
    mut machine: Machine,
) -> Option<Machine> {
    let (mut table, errors) = (Table::default(), context.diagnostics.error_count());
    for line in text.lines() {
        let span_of = |word: &str| {
            let start = word.as_ptr().addr() - text.as_ptr().addr();
            Span::new(file, start..start + word.len())
        };
        let content = line.split('#').next().unwrap_or_default();
        let words: Vec<Word> = content
            .split_whitespace()
            .map(|word| Word::new(word, span_of(word)))
            .collect();
        match &words[..] {
            [] => {}
            [first, ..] if matches!(first.text.as_str(), ".e" | ".end") => break,
            [first, rest @ ..] if first.text.starts_with('.') => {
                context.accept(table.header(first, rest))?
            }
            _ => {
                let span = span_of(content.trim());
                let widths = context.accept(table.widths(span))?;
                let row = table.row(&mut machine, &words, widths, span);
                table.rows.extend(context.accept(row));
            }
        }
    }
    if context.diagnostics.error_count() > errors {
        return None;
    }
    table.finish(context, machine)
}

impl Table {
    fn header(&mut self, name: &Word, values: &[Word]) -> Result<(), Diagnostic> {
        let needs = |what: &str| {
            Diagnostic::error(INVALID, name.span, format!("`{}` needs {what}", name.text))
        };
        let count = || {
            let count = values
                .first()
                .and_then(|value| value.text.parse::<u32>().ok());
            count.ok_or_else(|| needs("a whole number"))
        };
        match name.text.as_str() {
            ".i" | ".o" if !self.rows.is_empty() => return Err(needs("to stand before the rows")),
            ".i" if count()? > MOST_INPUT_BITS => {
                let message = format!("more than {MOST_INPUT_BITS} input bits are not supported");
                return Err(Diagnostic::error(UNSUPPORTED, name.span, message));
            }
            ".i" => self.inputs = Some(count()?),
            ".o" => self.outputs = Some(count()?),
            ".p" => self.declared_rows = Some((count()?, name.span)),
            ".r" => self.reset = Some(values.first().ok_or_else(|| needs("a state"))?.clone()),
            // These count or name things, or choose codes for the states.
            ".s" | ".ilb" | ".ob" | ".model" | ".inputs" | ".outputs" | ".code" | ".start_kiss"
            | ".end_kiss" => {}
            other => {
                return Err(Diagnostic::error(
                    UNSUPPORTED,
                    name.span,
                    format!("`{other}` is not supported"),
                ));
            }
        }
        Ok(())
    }

    fn widths(&self, span: Span) -> Result<(u32, u32), Diagnostic> {
        let widths = self.inputs.zip(self.outputs);
        widths.ok_or_else(|| {
            Diagnostic::error(INVALID, span, "a table must start with `.i` and `.o`")
        })
    }

    fn row(
        &mut self,
        machine: &mut Machine,
        words: &[Word],
        (inputs, outputs): (u32, u32),
        span: Span,
    ) -> Result<(Option<StateId>, Trigger, Move), Diagnostic> {
        let none = Word::new("", span);
        let (input, from, to, output) = match (words, inputs, outputs) {
            ([input, from, to, output], ..) => (input, from, to, output),
            ([from, to, output], 0, _) => (&none, from, to, output),
            ([input, from, to], _, 0) => (input, from, to, &none),
            _ => {
                return Err(Diagnostic::error(
                    INVALID,
                    span,
                    "a row has input bits, two states and output bits",
                ));
            }
        };
        let trigger = bits(input, inputs)?
            .bytes()
            .fold(Trigger::ANY, |so_far, bit| Trigger {
                mask: so_far.mask << 1 | i64::from(bit != b'-'),
                bits: so_far.bits << 1 | i64::from(bit == b'1'),
            });
        let answer = machine.answer(bits(output, outputs)?);
        let source = self.state(machine, from);
        Ok((
            source,
            trigger,
            Move {
                target: self.state(machine, to),
                answer,
                span,
            },
        ))
    }

    /// `None` for any state.
    fn state(&mut self, machine: &mut Machine, name: &Word) -> Option<StateId> {
        let add = || {
            machine
                .states
                .push(State::new(name.text.clone(), name.span))
        };
        (!matches!(name.text.as_str(), "*" | "-" | "ANY")).then(|| {
            *self
                .state_names
                .entry(name.text.clone())
                .or_insert_with(add)
        })
    }

    fn finish(self, context: &mut Context<'_>, mut machine: Machine) -> Option<Machine> {
        let (inputs, outputs) = context.accept(self.widths(machine.span))?;
        machine.kind = Kind::Logic { inputs, outputs };
        if machine.states.is_empty() {
            return context.accept(Err(Diagnostic::error(
                INVALID,
                machine.span,
                "this table has no state",
            )));
        }
        if let Some((declared, span)) = self
            .declared_rows
            .filter(|(count, _)| *count as usize != self.rows.len())
        {
            let message = format!("the table has {} rows, not {declared}", self.rows.len());
            context.report(
                Diagnostic::warning(AMBIGUOUS, span, message).note("the file may be cut short"),
            );
        }
        if let Some(Word { text, span }) = &self.reset {
            let unknown = || {
                Diagnostic::error(
                    UNKNOWN_NAME,
                    *span,
                    format!("no row has the state `{text}`"),
                )
            };
            machine.initial = *context.accept(self.state_names.get(text).ok_or_else(unknown))?;
        }
        let shared = self
            .rows
            .iter()
            .filter(|(source, ..)| source.is_none())
            .count();
        context.within(
            TRANSITIONS,
            (shared * machine.states.len()) as u64,
            machine.span,
        )?;
        for (source, trigger, next) in self.rows {
            let states = match source {
                Some(state) => &mut machine.states.raw[state.index()..=state.index()],
                None => &mut machine.states.raw[..],
            };
            states
                .iter_mut()
                .for_each(|state| state.transitions.push((trigger, next)));
        }
        Some(machine)
    }
}

fn bits(word: &Word, count: u32) -> Result<&str, Diagnostic> {
    if word.text.len() == count as usize && word.text.chars().all(|bit| "01-".contains(bit)) {
        return Ok(&word.text);
    }
    let message = format!("expected {count} bits, each `0`, `1` or `-`");
    Err(Diagnostic::error(INVALID, word.span, message))
}
