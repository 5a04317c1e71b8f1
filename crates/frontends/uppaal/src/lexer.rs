//! Text to tokens.

use devsc_diagnostics::{Diagnostic, SYNTAX, Span};
use devsc_timed::Fallible;

use crate::text::Text;

/// Longer signs come first. Any other character is a sign of its own.
const SIGNS: [&str; 24] = [
    "-->", "<<=", ">>=", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=", ":=", "<?", ">?",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Sign,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub text: String,
    pub span: Span,
    pub follows_space: bool,
    pub starts_line: bool,
}

pub fn syntax(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    crate::error(SYNTAX, span, message)
}

pub fn tokens(text: &Text) -> Fallible<Vec<Token>> {
    let mut tokens = Vec::new();
    let (mut at, mut follows_space, mut starts_line) = (0, false, false);
    while at < text.characters.len() {
        let rest = &text.characters[at..];
        let gap = match rest {
            ['/', '/', ..] => rest.iter().take_while(|it| **it != '\n').count(),
            ['/', '*', inside @ ..] => match inside.windows(2).position(|it| it == ['*', '/']) {
                Some(length) => length + 4,
                None => {
                    return Err(syntax(
                        text.span(at..at + 2),
                        "this comment is never closed",
                    ));
                }
            },
            ['\\', '\n', ..] => 2,
            ['\\', '\r', '\n', ..] => 3,
            _ => usize::from(rest[0].is_whitespace()),
        };
        if gap > 0 {
            follows_space = true;
            starts_line |= rest[0] == '\n';
            at += gap;
            continue;
        }
        let (kind, length) = token_at(rest);
        tokens.push(Token {
            kind,
            text: rest[..length].iter().collect(),
            span: text.span(at..at + length),
            follows_space: std::mem::take(&mut follows_space),
            starts_line: std::mem::take(&mut starts_line),
        });
        at += length;
    }
    Ok(tokens)
}

fn token_at(rest: &[char]) -> (Kind, usize) {
    let run = |is_inside: fn(&char) -> bool| rest.iter().take_while(|it| is_inside(it)).count();
    if rest[0].is_ascii_digit() {
        (Kind::Number, run(|it| it.is_ascii_digit() || *it == '.'))
    } else if rest[0].is_alphabetic() || rest[0] == '_' {
        (
            Kind::Word,
            run(|it| it.is_alphanumeric() || "_$#".contains(*it)),
        )
    } else {
        let is_next = |sign: &&str| rest.iter().copied().take(sign.len()).eq(sign.chars());
        (
            Kind::Sign,
            SIGNS.into_iter().find(is_next).map_or(1, str::len),
        )
    }
}
