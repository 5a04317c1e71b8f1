//! Source text, spans and diagnostics. Internal to devsc.
//!
//! A frontend gets a [`Context`]: it loads files through it and reports problems to it.

mod context;
mod decode;
mod diagnostic;
mod files;
mod limit;
mod render;
mod source;
mod suggest;
mod syntax;

pub use context::{Context, LoadError};
pub use decode::{DecodeError, decode};
pub use diagnostic::{Code, Diagnostic, Diagnostics, Label, Severity};
pub use files::{Files, MemoryFiles};
pub use limit::{FILE_SIZE, Limit, Limits, NESTING};
pub use source::{FileId, Position, SourceFile, SourceMap, Span};
pub use suggest::nearest;
pub use syntax::syntax_error;

crate::codes! {
    /// A file that the model names could not be read. Files are looked for beside the file that
    /// names them, ignoring case, and then on the `-L` paths.
    UNREADABLE_FILE = "unreadable-file";
    /// The text does not follow the grammar of its language. The message lists what could have
    /// stood at that place.
    SYNTAX = "syntax";
    /// The model is larger than a limit that guards against runaway input. Raise the limit with
    /// `--limit NAME=VALUE`.
    LIMIT = "limit";
}
