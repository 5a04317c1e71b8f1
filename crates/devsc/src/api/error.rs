use std::fmt;

use devsc_diagnostics::{Diagnostic, SourceMap};

use crate::failure::Failure;

/// Why a model could not be compiled, started, stepped or read.
///
/// It displays as the programs would show it, with the lines of the model that are at fault.
pub struct Error(String);

impl Error {
    pub(super) fn new(message: impl Into<String>) -> Error {
        Error(message.into())
    }

    pub(super) fn of_problems(problems: &[Diagnostic], sources: &SourceMap) -> Error {
        let drawn: String = problems
            .iter()
            .map(|problem| problem.render(sources, false))
            .collect();
        Error::new(drawn.trim_end())
    }

    /// `reported` are the problems that came before the failure.
    pub(super) fn of_failure(
        failure: Failure,
        reported: &[Diagnostic],
        sources: &SourceMap,
    ) -> Error {
        match failure {
            Failure::Model(problems) => {
                Error::of_problems(&[reported, &problems].concat(), sources)
            }
            Failure::Tool(report) | Failure::Usage(report) => match report.help() {
                Some(help) => Error(format!("{report}; {help}")),
                None => Error(report.to_string()),
            },
            Failure::Violated => Error::of_problems(reported, sources),
        }
    }

    pub(super) fn unknown(what: &str, name: &str, known: &[impl AsRef<str>]) -> Error {
        let failure =
            Failure::unknown_name(format_args!("there is no {what} `{name}`"), name, known);
        Error::of_failure(failure, &[], &SourceMap::default())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

/// The same as `Display`, since this is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
