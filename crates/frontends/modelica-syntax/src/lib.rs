//! From Modelica text to the syntax tree. Internal to devsc.
//!
//! It is a crate of its own so that a change to the IR does not rebuild the generated parser.

mod actions;
pub mod ast;
mod lexer;

use bumpalo::Bump;
use devsc_diagnostics::{Diagnostic, FileId, syntax_error};

use actions::Builder;
use ast::{Annotation, Argument, File, Parsed};
use lexer::{Lexer, Token};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar
);

/// `text` is the whole of `file`.
pub fn parse_file<'a>(
    arena: &'a Bump,
    file: FileId,
    text: &'a str,
) -> Result<File<'a>, Diagnostic> {
    match parse(
        arena,
        file,
        text,
        Lexer::new(Token::StartOfFile, text, file, 0),
    )? {
        Parsed::File(parsed) => Ok(parsed),
        Parsed::Annotation(_) => unreachable!("the first token chooses the rule"),
    }
}

/// `text` is the whole of the file that holds the annotation.
pub fn parse_annotation<'a>(
    arena: &'a Bump,
    annotation: Annotation<'a>,
    text: &str,
) -> Result<&'a [Argument<'a>], Diagnostic> {
    let (file, offset) = (annotation.span.file, annotation.span.start as usize);
    let lexer = Lexer::new(Token::StartOfAnnotation, annotation.text, file, offset);
    match parse(arena, file, text, lexer)? {
        Parsed::Annotation(arguments) => Ok(arguments),
        Parsed::File(_) => unreachable!("the first token chooses the rule"),
    }
}

fn parse<'a>(
    arena: &'a Bump,
    file: FileId,
    text: &str,
    lexer: Lexer<'a>,
) -> Result<Parsed<'a>, Diagnostic> {
    grammar::StartParser::new()
        .parse(&Builder { arena, file }, lexer)
        .map_err(|error| syntax_error(file, text, error))
}

/// The characters of a string literal.
pub fn unescape(literal: &str) -> String {
    let mut text = String::with_capacity(literal.len());
    let mut characters = literal[1..literal.len() - 1].chars();
    while let Some(character) = characters.next() {
        text.extend(match character {
            '\\' => characters.next().map(|escaped| match escaped {
                'a' => '\x07',
                'b' => '\x08',
                'f' => '\x0c',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'v' => '\x0b',
                itself => itself,
            }),
            plain => Some(plain),
        });
    }
    text
}
