//! The tokens of `.devs`.

use devsc_diagnostics::{Diagnostic, NESTING, SYNTAX};
use devsc_ir::Name;
use logos::Logos;

use crate::ast::Builder;

/// The words that cannot be names unless they are quoted.
const RESERVED: [&str; 22] = [
    "as", "break", "continue", "elapsed", "else", "false", "for", "if", "inf", "infinity", "inout",
    "let", "match", "nan", "now", "on", "receive", "return", "send", "suspend", "true", "while",
];

#[derive(Clone, Debug, PartialEq, Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
#[logos(skip r"/\*[^*]*\*+([^/*][^*]*\*+)*/")]
pub enum Token<'text> {
    /// A keyword or a name; the grammar tells them apart.
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    Word(&'text str),
    #[regex(r"`([^`\\\n]|\\.)*`", |lexer| unescape(lexer.slice()))]
    QuotedName(Name),
    #[regex(r#""([^"\\\n]|\\.)*""#, |lexer| unescape(lexer.slice()))]
    Text(Name),
    /// An integer, a real or, with a unit, a time.
    #[regex(r"[0-9][0-9_]*(\.[0-9]+)?([eE][+-]?[0-9]+)?[a-zµ]*")]
    #[regex(r"0x[0-9a-fA-F_]+", priority = 10)]
    #[token("inf")]
    #[token("nan")]
    #[token("infinity")]
    Number(&'text str),
    #[regex(r"[()\[\]{},;%^]|::?|\.|\.\.=?|->|=>|[-+*/=!<>]=?|\+\+|&&?|\|\|?")]
    Symbol(&'text str),
}

pub fn tokens<'text>(
    text: &'text str,
    builder: Builder<'text>,
) -> impl Iterator<Item = Result<(usize, Token<'text>, usize), Diagnostic>> {
    let mut depth = 0_u64;
    Token::lexer(text).spanned().map(move |(token, range)| {
        let span = builder.span(range.start, text.ceil_char_boundary(range.end));
        let token = token.map_err(|()| {
            let message = match text[range.start..].chars().next().unwrap_or_default() {
                '"' | '`' => "this quotation is not closed, or has an unknown escape".to_owned(),
                '/' => "this comment is not closed".to_owned(),
                other => format!("unexpected `{other}`"),
            };
            Diagnostic::error(SYNTAX, span, message)
        })?;
        match token {
            Token::Symbol("(" | "[" | "{") => depth += 1,
            Token::Symbol(")" | "]" | "}") => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > builder.most_depth {
            return Err(NESTING.exceeded(builder.most_depth, span));
        }
        Ok((range.start, token, range.end))
    })
}

fn unescape(quoted: &str) -> Option<Name> {
    let mut characters = quoted[1..quoted.len() - 1].chars();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        if character != '\\' {
            text.push(character);
            continue;
        }
        text.push(match characters.next()? {
            'n' => '\n',
            't' => '\t',
            'u' => {
                let (digits, rest) = characters.as_str().strip_prefix('{')?.split_once('}')?;
                characters = rest.chars();
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
            }
            literal @ ('\\' | '"' | '`') => literal,
            _ => return None,
        });
    }
    Some(text.into())
}

/// The reverse of [`unescape`].
pub fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for character in text.chars() {
        match character {
            '\n' => quoted.push_str("\\n"),
            '\t' => quoted.push_str("\\t"),
            _ if character == mark || character == '\\' => quoted.extend(['\\', character]),
            // Reading a file turns some kinds of space into others.
            _ if character.is_control() || (character.is_whitespace() && character != ' ') => {
                quoted.extend(character.escape_unicode());
            }
            _ => quoted.push(character),
        }
    }
    quoted.push(mark);
    quoted
}

/// A name as the lexer will read it back.
pub fn spell(name: &str) -> String {
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && !RESERVED.contains(&name);
    if is_plain {
        name.to_owned()
    } else {
        quote(name, '`')
    }
}
