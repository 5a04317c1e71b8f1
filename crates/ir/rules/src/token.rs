//! The tokens of rules. None is longer than its word.

use std::ops::Range;

use devsc_diagnostics::{Code, Diagnostic};
use devsc_ir::Span;
use logos::Logos;

use crate::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
pub enum Kind {
    #[regex(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")]
    Number,
    #[regex("[a-zA-Z_][a-zA-Z0-9_]*")]
    Name,
    #[regex(r"\$[a-zA-Z0-9_]+")]
    Variable,
    #[regex("~[a-zA-Z0-9_]+")]
    Port,
    #[token("?")]
    Undefined,
    #[token("(")]
    OpenParenthesis,
    #[token(")")]
    CloseParenthesis,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":=")]
    Assign,
    #[token("!")]
    Bang,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("=")]
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterOrEqual,
    Not,
    And,
    Or,
    Xor,
    Imp,
    Eqv,
    /// A character that no token has.
    Foreign,
}

pub const CONNECTIVES: [(&str, Kind); 6] = [
    ("not", Kind::Not),
    ("and", Kind::And),
    ("or", Kind::Or),
    ("xor", Kind::Xor),
    ("imp", Kind::Imp),
    ("eqv", Kind::Eqv),
];

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub word: &'a Word,
    /// Its bytes in the word.
    pub range: Range<usize>,
    /// Whether it comes first after a `rule :`.
    pub follows_key: bool,
}

impl<'a> Token<'a> {
    pub fn text(&self) -> &'a str {
        &self.word.text[self.range.clone()]
    }

    /// The text in lower case, without a `$` or a `~`.
    pub fn name(&self) -> String {
        let name = self.text().trim_start_matches(['$', '~']);
        name.to_ascii_lowercase()
    }

    /// What follows it in its word.
    pub fn rest(&self) -> &'a str {
        &self.word.text[self.range.end..]
    }

    pub fn span(&self) -> Span {
        let start = self.word.span.start as usize;
        let range = start + self.range.start..start + self.range.end;
        Span::new(self.word.span.file, range)
    }
}

/// The tokens of the words, without the `rule :` keys among them.
pub fn tokens(mut words: &[Word]) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut follows_key = false;
    while let [word, rest @ ..] = words {
        words = rest;
        if word.is("rule") && rest.first().is_some_and(|next| next.is(":")) {
            words = &rest[1..];
            follows_key = true;
            continue;
        }
        for (kind, range) in Kind::lexer(&word.text).spanned() {
            let text = &word.text[range.clone()];
            let mut connectives = CONNECTIVES.iter();
            let connective = connectives.find(|(name, _)| text.eq_ignore_ascii_case(name));
            tokens.push(Token {
                kind: connective.map_or(kind.unwrap_or(Kind::Foreign), |(_, kind)| *kind),
                word,
                range,
                follows_key: std::mem::take(&mut follows_key),
            });
        }
    }
    tokens
}

/// The place of a run of tokens: all of it, or its first token if it ends in another macro.
pub fn span_of(tokens: &[Token]) -> Span {
    match tokens {
        [first, .., last] if first.word.is_beside(last.word) => first.span().to(last.span()),
        [first, ..] => first.span(),
        [] => Span::NONE,
    }
}

/// An error in a run of at least one token.
pub fn error_at(tokens: &[Token], code: &'static Code, message: impl Into<String>) -> Diagnostic {
    let problem = Diagnostic::error(code, span_of(tokens), message);
    tokens[0].word.trace(problem)
}
