//! Drawing diagnostics with codespan-reporting.

use std::ops::Range;

use codespan_reporting::diagnostic as drawn;
use codespan_reporting::files::{self, Error};
use codespan_reporting::term::{self, termcolor::Buffer};

use crate::{Diagnostic, FileId, Severity, SourceFile, SourceMap};

/// A longer line, as generated files have, is cited by its place and not drawn.
const LONGEST_DRAWN_LINE: usize = 600;

impl Diagnostic {
    pub fn render(&self, sources: &SourceMap, colored: bool) -> String {
        let mut buffer = if colored {
            Buffer::ansi()
        } else {
            Buffer::no_color()
        };
        let config = term::Config::default();
        match term::emit_to_write_style(&mut buffer, &config, sources, &self.drawn(sources)) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("error[{}]: {}\n", self.code.name, self.message),
        }
    }

    fn drawn(&self, sources: &SourceMap) -> drawn::Diagnostic<FileId> {
        let severity = match self.severity {
            Severity::Warning => drawn::Severity::Warning,
            Severity::Error => drawn::Severity::Error,
        };
        let mut drawing = drawn::Diagnostic::new(severity)
            .with_code(self.code.name)
            .with_message(&self.message);
        for (index, label) in self.labels.iter().enumerate() {
            let Some(file) = sources.get(label.span.file) else {
                continue;
            };
            let text = file.text();
            let start = text.floor_char_boundary(label.span.start as usize);
            let end = text.ceil_char_boundary(label.span.end as usize).max(start);
            if line_range(file, line_index(file, start)).len() > LONGEST_DRAWN_LINE {
                let place = sources.locate(label.span).unwrap_or_default();
                let citation = format!("at {place} {}", label.text);
                drawing.notes.push(citation.trim_end().to_owned());
                continue;
            }
            let style = match index {
                0 => drawn::LabelStyle::Primary,
                _ => drawn::LabelStyle::Secondary,
            };
            let mark = drawn::Label::new(style, label.span.file, start..end);
            drawing.labels.push(mark.with_message(&label.text));
        }
        drawing.notes.extend(self.notes.iter().cloned());
        drawing
            .notes
            .extend(self.help.iter().map(|help| format!("help: {help}")));
        drawing
    }
}

fn line_index(file: &SourceFile, offset: usize) -> usize {
    file.line_starts().partition_point(|&start| start <= offset) - 1
}

fn line_range(file: &SourceFile, line: usize) -> Range<usize> {
    let start_of = |line: usize| file.line_starts().get(line).copied();
    let end = file.text().len();
    start_of(line).unwrap_or(end)..start_of(line + 1).unwrap_or(end)
}

impl<'a> files::Files<'a> for SourceMap {
    type FileId = FileId;
    type Name = std::path::Display<'a>;
    type Source = &'a str;

    fn name(&'a self, id: FileId) -> Result<Self::Name, Error> {
        Ok(self[id].path().display())
    }

    fn source(&'a self, id: FileId) -> Result<&'a str, Error> {
        Ok(self[id].text())
    }

    fn line_index(&'a self, id: FileId, offset: usize) -> Result<usize, Error> {
        Ok(line_index(&self[id], offset))
    }

    fn line_range(&'a self, id: FileId, line: usize) -> Result<Range<usize>, Error> {
        Ok(line_range(&self[id], line))
    }
}
