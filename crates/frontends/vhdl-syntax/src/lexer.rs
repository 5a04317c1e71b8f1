//! Tokens. Ticks and the words that are reserved only in some places need the token before.

use devsc_diagnostics::{Diagnostic, SYNTAX};
use logos::Logos;

use crate::builder::Builder;
use crate::{UNSUPPORTED, literal};

/// Sorted.
const KEYWORDS: &[&str] = &[
    "abs",
    "access",
    "after",
    "alias",
    "all",
    "and",
    "architecture",
    "array",
    "assert",
    "attribute",
    "begin",
    "block",
    "body",
    "buffer",
    "bus",
    "case",
    "component",
    "configuration",
    "constant",
    "disconnect",
    "downto",
    "else",
    "elsif",
    "end",
    "entity",
    "exit",
    "file",
    "for",
    "function",
    "generate",
    "generic",
    "group",
    "guarded",
    "if",
    "impure",
    "in",
    "inertial",
    "inout",
    "is",
    "label",
    "library",
    "linkage",
    "literal",
    "loop",
    "map",
    "mod",
    "nand",
    "new",
    "next",
    "nor",
    "not",
    "null",
    "of",
    "on",
    "open",
    "or",
    "others",
    "out",
    "package",
    "port",
    "postponed",
    "procedure",
    "process",
    "pure",
    "range",
    "record",
    "register",
    "reject",
    "rem",
    "report",
    "return",
    "rol",
    "ror",
    "select",
    "severity",
    "shared",
    "signal",
    "sla",
    "sll",
    "sra",
    "srl",
    "subtype",
    "then",
    "to",
    "transport",
    "type",
    "unaffected",
    "units",
    "until",
    "use",
    "variable",
    "wait",
    "when",
    "while",
    "with",
    "xnor",
    "xor",
];

/// Sorted.
const ANALOG_KEYWORDS: &[&str] = &[
    "across",
    "break",
    "limit",
    "nature",
    "noise",
    "procedural",
    "quantity",
    "reference",
    "spectrum",
    "subnature",
    "terminal",
    "through",
    "tolerance",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AnalogWords {
    Reserved,
    Names,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// A keyword or a delimiter.
    Fixed(&'a str),
    Name(&'a str),
    Character(&'a str),
    String(&'a str),
    Integer(i64),
    Real(f64),
    Logical(&'a str),
    Relational(&'a str),
    Shift(&'a str),
    Multiplying(&'a str),
}

impl<'a> Token<'a> {
    /// The text of a keyword or a delimiter.
    pub fn symbol(self) -> &'a str {
        match self {
            Token::Fixed(symbol) => symbol,
            _ => "",
        }
    }
}

#[derive(Logos, Clone, Copy)]
#[logos(skip r"[ \t\r\n\x0B\x0C\x1A\u{A0}]+")]
#[logos(skip(r"--[^\n]*", allow_greedy = true))]
enum Raw {
    #[regex(r"[a-zA-ZÀ-ÖØ-öø-ÿ][a-zA-ZÀ-ÖØ-öø-ÿ0-9_]*")]
    Word,
    #[regex(r"\\([^\\\n]|\\\\)+\\")]
    Extended,
    #[regex(r"[0-9][0-9_]*(\.[0-9_]+)?([eE][+-]?[0-9][0-9_]*)?")]
    #[regex(r"[0-9][0-9_]*#[0-9a-zA-Z_.]+#([eE][+-]?[0-9][0-9_]*)?")]
    Number,
    #[regex(r#""([^"\n]|"")*""#)]
    String,
    #[regex(r#"[0-9]*([uUsS]?[bBoOxX]|[dD])"[^"\n]*""#)]
    BitString,
    #[token("/*")]
    Comment,
    #[token("'")]
    Tick,
    #[token("<<")]
    External,
    #[token("?")]
    Matching,
    #[regex(r"[-+*/&()\[\],;:.|<>=]|\*\*|:=|=>|==|<>|[<>/]=|\?(\?|=|/=|[<>]=?)")]
    Delimiter,
}

pub struct Lexer<'a, 'text> {
    raw: logos::Lexer<'text, Raw>,
    builder: Builder<'a>,
    analog_words: AnalogWords,
    previous: Token<'a>,
    has_context: bool,
}

impl<'a, 'text> Lexer<'a, 'text> {
    pub fn new(builder: Builder<'a>, text: &'text str, analog_words: AnalogWords) -> Self {
        Lexer {
            raw: Raw::lexer(text),
            builder,
            analog_words,
            previous: Token::Fixed(";"),
            has_context: false,
        }
    }

    fn keep(&self, text: &str) -> &'a str {
        self.builder.arena.alloc_str(text)
    }

    fn token(&mut self, raw: Raw) -> Result<Token<'a>, String> {
        let text = self.raw.slice();
        Ok(match raw {
            Raw::Word if text.split('_').any(str::is_empty) => {
                return Err("an underscore must stand between two letters or digits".to_owned());
            }
            Raw::Word => self.word(self.keep(&text.to_lowercase())),
            Raw::Extended => Token::Name(self.keep(text)),
            Raw::Number => literal::number(text)?,
            Raw::String => Token::String(self.keep(&text[1..text.len() - 1].replace("\"\"", "\""))),
            Raw::BitString => Token::String(self.keep(&literal::bit_string(text)?)),
            Raw::Tick => self.tick(),
            Raw::Comment | Raw::External | Raw::Matching | Raw::Delimiter => {
                classify(self.keep(text))
            }
        })
    }

    fn word(&mut self, word: &'a str) -> Token<'a> {
        let is_analog = self.analog_words == AnalogWords::Reserved
            && ANALOG_KEYWORDS.binary_search(&word).is_ok();
        let is_reserved = match (self.previous, word) {
            (Token::Fixed("'"), _) => false,
            (Token::Fixed("is" | "end"), "protected") => true,
            (Token::Fixed("end"), "context") => self.has_context,
            (Token::Fixed(";"), "context") => self
                .raw
                .remainder()
                .trim_start()
                .starts_with(char::is_alphabetic),
            _ => is_analog || KEYWORDS.binary_search(&word).is_ok(),
        };
        self.has_context |= is_reserved && word == "context";
        if is_reserved {
            classify(word)
        } else {
            Token::Name(word)
        }
    }

    fn tick(&mut self) -> Token<'a> {
        let follows_name = matches!(
            self.previous,
            Token::Name(_) | Token::Fixed(")" | "]" | "all")
        );
        let mut rest = self.raw.remainder().chars();
        match (rest.next(), rest.next()) {
            (Some(character), Some('\'')) if !follows_name && !character.is_control() => {
                self.raw.bump(character.len_utf8() + 1);
                Token::Character(self.keep(self.raw.slice()))
            }
            _ => Token::Fixed("'"),
        }
    }

    fn problem(&self, message: impl Into<String>) -> Diagnostic {
        let place = self.raw.span();
        Diagnostic::error(SYNTAX, self.builder.span(place.start, place.end), message)
    }
}

fn classify(symbol: &str) -> Token<'_> {
    match symbol {
        "and" | "or" | "xor" | "nand" | "nor" | "xnor" => Token::Logical(symbol),
        "=" | "/=" | "<" | ">" | ">=" | "?=" | "?/=" | "?<" | "?<=" | "?>" | "?>=" => {
            Token::Relational(symbol)
        }
        "sll" | "srl" | "sla" | "sra" | "rol" | "ror" => Token::Shift(symbol),
        "*" | "/" | "mod" | "rem" => Token::Multiplying(symbol),
        _ => Token::Fixed(symbol),
    }
}

impl<'a> Iterator for Lexer<'a, '_> {
    type Item = Result<(usize, Token<'a>, usize), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let token = loop {
            match self.raw.next()? {
                Ok(Raw::Comment) => match self.raw.remainder().find("*/") {
                    Some(length) => self.raw.bump(length + 2),
                    None => break Err("this comment never ends".to_owned()),
                },
                Ok(raw @ (Raw::External | Raw::Matching)) => {
                    let what = if let Raw::External = raw {
                        "external names"
                    } else {
                        "`case?` and `select?`"
                    };
                    let problem = self.problem(format!("{what} are not supported"));
                    return Some(Err(Diagnostic {
                        code: UNSUPPORTED,
                        ..problem
                    }));
                }
                Ok(raw) => break self.token(raw),
                Err(()) if self.raw.slice().starts_with('"') => {
                    break Err("this string does not end on its line".to_owned());
                }
                Err(()) => break Err(format!("unexpected `{}`", self.raw.slice().escape_debug())),
            }
        };
        let place = self.raw.span();
        Some(match token {
            Ok(token) => {
                self.previous = token;
                Ok((place.start, token, place.end))
            }
            Err(message) => Err(self.problem(message)),
        })
    }
}
