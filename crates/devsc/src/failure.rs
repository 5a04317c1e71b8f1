//! The ways in which a command fails, and their exit statuses.

use std::path::Path;

use devsc_diagnostics::{Code, Diagnostic, Span, nearest};

pub type Attempt<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// Problems in a model that have not been shown yet. There may be none left to show.
    Model(Vec<Diagnostic>),
    /// The tool could not do its job: a file will not open, or a disk is full.
    Tool(miette::Report),
    Usage(miette::Report),
    /// A property or an assertion does not hold, and the user has been told.
    Violated,
}

impl Failure {
    /// The model's problems are in the context.
    pub const REPORTED: Failure = Failure::Model(Vec::new());

    pub fn exit_status(&self) -> u8 {
        match self {
            Failure::Model(_) | Failure::Tool(_) => 1,
            Failure::Usage(_) => 2,
            Failure::Violated => 3,
        }
    }

    pub fn usage(message: impl std::fmt::Display, help: impl Into<String>) -> Failure {
        Failure::Usage(miette::miette!(help = help.into(), "{message}"))
    }

    /// An option names something that does not exist. The help offers the nearest name or a few.
    pub fn unknown_name(
        message: impl std::fmt::Display,
        wrong: &str,
        known: &[impl AsRef<str>],
    ) -> Failure {
        const MOST_LISTED: usize = 10;
        let listed: Vec<&str> = known.iter().take(MOST_LISTED).map(AsRef::as_ref).collect();
        let help = match nearest(wrong, known) {
            Some(name) => format!("did you mean `{}`?", name.as_ref()),
            None if known.is_empty() => "there are none".to_owned(),
            None if known.len() > MOST_LISTED => {
                format!("there are {} and more", listed.join(", "))
            }
            None => format!("there are {}", listed.join(", ")),
        };
        Failure::usage(message, help)
    }

    /// As problems of the source at `span`, which has asked for what has failed.
    pub fn located(self, code: &'static Code, span: Span) -> Vec<Diagnostic> {
        match self {
            Failure::Model(problems) => problems,
            Failure::Tool(report) | Failure::Usage(report) => {
                let problem = Diagnostic::error(code, span, report.to_string());
                vec![
                    report
                        .help()
                        .into_iter()
                        .fold(problem, |problem, help| problem.help(help.to_string())),
                ]
            }
            Failure::Violated => Vec::new(),
        }
    }

    pub fn cannot(verb: &str, path: &Path, cause: impl std::fmt::Display) -> Failure {
        Failure::Tool(miette::miette!(
            "cannot {verb} `{}`: {cause}",
            path.display()
        ))
    }
}

impl From<Diagnostic> for Failure {
    fn from(problem: Diagnostic) -> Failure {
        Failure::Model(vec![problem])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(problems: Vec<Diagnostic>) -> Failure {
        Failure::Model(problems)
    }
}
