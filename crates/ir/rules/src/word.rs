//! The pieces that the preprocessor cuts text into.

use std::sync::Arc;

use devsc_diagnostics::{Code, Diagnostic};
use devsc_ir::cells::MacroUse;
use devsc_ir::{Name, Span};

/// A run of characters between spaces. A `:` or a `:=` is a word of its own.
#[derive(Clone, Debug)]
pub struct Word {
    /// As it is written. CD++ ignores its case.
    pub text: Name,
    pub span: Span,
    /// Whether no space parts it from the word before.
    pub touches_previous: bool,
    pub(crate) origin: Option<Arc<Expansion>>,
}

/// One use of a macro.
#[derive(Debug)]
pub(crate) struct Expansion {
    pub used: MacroUse,
    /// The macro in whose text that use stands.
    pub outer: Option<Arc<Expansion>>,
}

impl Word {
    pub fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    pub fn lower_case(&self) -> Name {
        if self.text.bytes().any(|byte| byte.is_ascii_uppercase()) {
            self.text.to_ascii_lowercase().into()
        } else {
            self.text.clone()
        }
    }

    /// The macros that this word came through, from the innermost.
    pub fn macros(&self) -> impl Iterator<Item = &MacroUse> {
        std::iter::successors(self.origin.as_deref(), |inner| inner.outer.as_deref())
            .map(|expansion| &expansion.used)
    }

    /// Whether both words lie in one stretch of one file, so that their spans can be joined.
    pub fn is_beside(&self, other: &Word) -> bool {
        self.origin.as_ref().map(Arc::as_ptr) == other.origin.as_ref().map(Arc::as_ptr)
    }

    pub fn error(&self, code: &'static Code, message: impl Into<String>) -> Diagnostic {
        self.trace(Diagnostic::error(code, self.span, message))
    }

    pub fn warning(&self, code: &'static Code, message: impl Into<String>) -> Diagnostic {
        self.trace(Diagnostic::warning(code, self.span, message))
    }

    /// Points a problem with this word at the places that used its macros.
    pub fn trace(&self, problem: Diagnostic) -> Diagnostic {
        self.macros().fold(problem, |problem, used| {
            problem.also(
                used.used_at,
                format!("the macro `{}` is used here", used.name),
            )
        })
    }
}
