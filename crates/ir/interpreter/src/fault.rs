//! What goes wrong while code runs.

use std::fmt;

use devsc_diagnostics::{Diagnostic, Limit, Span};
use devsc_ir::{Distribution, Value};

use crate::FAULT;

pub type Outcome<T> = Result<T, Fault>;

/// A run-time error. It is one pointer wide, so that success costs nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault(Box<Diagnostic>);

impl Fault {
    #[cold]
    pub fn new(message: impl Into<String>) -> Fault {
        Diagnostic::error(FAULT, Span::NONE, message).into()
    }

    #[cold]
    pub fn past_limit(limit: &Limit, most: u64) -> Fault {
        limit.exceeded(most, Span::NONE).into()
    }

    #[cold]
    pub fn index_out_of_range(index: i64, length: usize) -> Fault {
        Fault::new(format!(
            "index {index} is out of range: the length is {length}"
        ))
    }

    #[cold]
    pub fn wrong_length(found: usize, wanted: usize) -> Fault {
        Fault::new(format!("the length is {found}, but must be {wanted}"))
    }

    #[cold]
    pub fn no_distribution(distribution: Distribution, parameters: &[f64]) -> Fault {
        let shown: Vec<String> = parameters.iter().copied().map(Value::show_real).collect();
        Fault::new(format!(
            "`{distribution}({})` is not a distribution",
            shown.join(", ")
        ))
    }

    #[cold]
    pub fn no_result(function: &str) -> Fault {
        Fault::new(format!("`{function}` ended without returning a value"))
    }

    #[cold]
    pub fn fixed_length() -> Fault {
        Fault::new("this list belongs to the engine, so its length cannot change")
    }

    /// The verifier rejects all code that can lead here.
    #[cold]
    pub fn malformed() -> Fault {
        Fault::new("this code is not well-formed IR")
    }

    /// Locates the fault, unless something more exact already has.
    pub fn at(mut self, span: Span) -> Fault {
        if let Some(label) = self
            .0
            .labels
            .first_mut()
            .filter(|label| label.span == Span::NONE)
        {
            label.span = span;
        }
        self
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Fault {
        Fault(Box::new(diagnostic))
    }
}

impl From<Fault> for Diagnostic {
    fn from(fault: Fault) -> Diagnostic {
        *fault.0
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.message())
    }
}

impl std::error::Error for Fault {}
