//! The tokens of `.act`. Of `.devs` code it sees only enough to find where that ends.

use devsc_diagnostics::{Diagnostic, FileId, NESTING, Span};
use logos::Logos;

#[derive(Clone, Debug, PartialEq, Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
#[logos(skip r"/\*[^*]*\*+([^/*][^*]*\*+)*/")]
pub enum Token<'text> {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    Word(&'text str),
    #[regex(r"[()\[\]{},;:=.]|->")]
    Mark(&'text str),
    #[regex(r#""([^"\\\n]|\\.)*"|`([^`\\\n]|\\.)*`|[0-9][0-9a-zA-Z_]*"#)]
    Other,
}

/// A character that is no token here is left for the `.devs` parser to judge.
pub fn tokens(
    file: FileId,
    text: &str,
    most_depth: u64,
) -> impl Iterator<Item = Result<(usize, Token<'_>, usize), Diagnostic>> {
    let mut depth = 0_u64;
    Token::lexer(text).spanned().map(move |(token, range)| {
        match token {
            Ok(Token::Mark("(" | "[" | "{")) => depth += 1,
            Ok(Token::Mark(")" | "]" | "}")) => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > most_depth {
            return Err(NESTING.exceeded(most_depth, Span::new(file, range)));
        }
        Ok((
            text.floor_char_boundary(range.start),
            token.unwrap_or(Token::Other),
            text.ceil_char_boundary(range.end),
        ))
    })
}
