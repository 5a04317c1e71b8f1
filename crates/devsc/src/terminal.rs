//! What the user is told, on standard output and standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use devsc_diagnostics::{Context, Diagnostic, Severity, SourceMap};
use miette::{GraphicalReportHandler, GraphicalTheme};
use serde_json::json;

use crate::failure::{Attempt, Failure};

/// More problems of one severity than this would bury the first.
const MOST_DRAWN: usize = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum MessageFormat {
    #[default]
    Human,
    /// One JSON object a line, for editors.
    Json,
}

pub struct Terminal {
    format: MessageFormat,
    colored: bool,
    /// How many of the context's diagnostics have been dealt with.
    taken: usize,
    warnings: usize,
    errors: usize,
}

impl Terminal {
    pub fn new(format: MessageFormat) -> Terminal {
        let colored = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        Terminal {
            format,
            colored,
            taken: 0,
            warnings: 0,
            errors: 0,
        }
    }

    /// A line of the command's result.
    pub fn say(&self, line: impl Display) -> Attempt {
        let written = writeln!(io::stdout().lock(), "{line}");
        written.map_err(|cause| {
            Failure::Tool(miette::miette!("cannot write to standard output: {cause}"))
        })
    }

    /// A line about the command's work. There is nowhere to report that it could not be written.
    pub fn remark(&self, line: impl Display) {
        let _ = writeln!(io::stderr().lock(), "{line}");
    }

    /// Shows the context's diagnostics that are new.
    pub fn show_new(&mut self, context: &Context<'_>) {
        let all = context.diagnostics.as_slice();
        for problem in &all[self.taken..] {
            self.show(problem, &context.sources);
        }
        self.taken = all.len();
    }

    pub fn show(&mut self, problem: &Diagnostic, sources: &SourceMap) {
        let (count, kind) = match problem.severity {
            Severity::Warning => (&mut self.warnings, "warnings"),
            Severity::Error => (&mut self.errors, "errors"),
        };
        *count += 1;
        let count = *count;
        match self.format {
            MessageFormat::Json => self.remark(as_json(problem, sources)),
            MessageFormat::Human if count <= MOST_DRAWN => {
                self.remark(format_args!(
                    "{}\n",
                    problem.render(sources, self.colored).trim_end()
                ));
            }
            MessageFormat::Human if count == MOST_DRAWN + 1 => {
                self.remark(format_args!(
                    "further {kind} are left out; `--message-format json` lists all\n"
                ));
            }
            MessageFormat::Human => {}
        }
    }

    pub fn show_failure(&mut self, failure: &Failure, sources: &SourceMap) {
        match failure {
            Failure::Model(problems) => problems
                .iter()
                .for_each(|problem| self.show(problem, sources)),
            Failure::Tool(report) | Failure::Usage(report) => self.show_report(report),
            Failure::Violated => {}
        }
    }

    fn show_report(&self, report: &miette::Report) {
        if self.format == MessageFormat::Json {
            let help = report.help().map(|help| help.to_string());
            return self.remark(json!({ "severity": "error", "code": null, "message": report.to_string(), "labels": [], "notes": [], "help": help }));
        }
        let theme = if self.colored {
            GraphicalTheme::unicode()
        } else {
            GraphicalTheme::unicode_nocolor()
        };
        let mut text = String::new();
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
        match handler.render_report(&mut text, report.as_ref()) {
            Ok(()) => self.remark(text.trim_end()),
            Err(_) => self.remark(report),
        }
    }
}

fn as_json(problem: &Diagnostic, sources: &SourceMap) -> serde_json::Value {
    let labels = problem.labels.iter().filter_map(|label| {
        let file = sources.get(label.span.file)?;
        let [start, end] = [label.span.start, label.span.end].map(|offset| {
            let position = file.position(offset as usize);
            json!({ "line": position.line, "column": position.column })
        });
        Some(json!({ "file": file.path().to_string_lossy(), "start": start, "end": end, "text": label.text }))
    });
    json!({
        "severity": if problem.severity == Severity::Error { "error" } else { "warning" },
        "code": problem.code.name,
        "message": problem.message,
        "labels": labels.collect::<Vec<_>>(),
        "notes": problem.notes,
        "help": problem.help,
    })
}
