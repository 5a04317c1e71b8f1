//! The syntax of VHDL and VHDL-AMS: text in, a tree out. Internal to devsc.

pub mod ast;
mod builder;
mod lexer;
mod literal;

use bumpalo::Bump;
use devsc_diagnostics::{Diagnostic, FileId, syntax_error};

use builder::Builder;
use lexer::{AnalogWords, Lexer};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used, unused)]
    grammar
);

devsc_diagnostics::codes! {
    /// The construct is legal VHDL, but devsc does not simulate it. docs/vhdl.md lists what is
    /// supported.
    UNSUPPORTED = "vhdl-unsupported";
}

/// Parses one design file.
///
/// The words that VHDL-AMS reserves are ordinary names in plain VHDL, so a file is read both ways.
pub fn parse<'a>(
    arena: &'a Bump,
    file: FileId,
    text: &str,
) -> Result<Vec<ast::Unit<'a>>, Diagnostic> {
    let attempt = |words| {
        let builder = Builder { arena, file };
        grammar::FileParser::new()
            .parse(builder, Lexer::new(builder, text, words))
            .map_err(|error| syntax_error(file, text, error))
    };
    let reach = |problem: &Diagnostic| problem.labels.first().map(|label| label.span.start);
    attempt(AnalogWords::Reserved).or_else(|analog| {
        attempt(AnalogWords::Names).map_err(|plain| {
            if reach(&plain) > reach(&analog) {
                plain
            } else {
                analog
            }
        })
    })
}
