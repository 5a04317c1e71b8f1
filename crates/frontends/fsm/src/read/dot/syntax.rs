//! The tokens and the syntax tree of DOT.

use devsc_diagnostics::{Context, Diagnostic, FileId, NESTING, Span, syntax_error};
use logos::{Lexer, Logos};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar,
    "/dot.rs"
);

const KEYWORDS: [&str; 6] = ["digraph", "edge", "graph", "node", "strict", "subgraph"];

#[derive(Clone, Debug, PartialEq, Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r"(#|//)[^\n]*", allow_greedy = true))]
#[logos(skip r"/\*[^*]*\*+([^/*][^*]*\*+)*/")]
pub enum Token<'text> {
    /// It becomes a keyword or a name before the grammar sees it.
    #[regex(r"-?[\w.]+")]
    Word(&'text str),
    Keyword(&'text str),
    #[regex(r#""([^"\\]|\\(.|\n))*""#, |lexer| unescape(lexer.slice()))]
    Name(String),
    #[token("<", html)]
    Html(String),
    #[regex(r"->|--|[{}\[\]=,;:]")]
    Symbol(&'text str),
    /// No rule of the grammar takes it.
    Stray,
}

pub struct Graph {
    pub name: Option<Id>,
    pub statements: Vec<Statement>,
}

pub enum Statement {
    Defaults(Subject, Vec<Attribute>),
    Node(Id, Vec<Attribute>),
    /// A chain of two or more nodes.
    Edges(Vec<Id>, Vec<Attribute>),
    Subgraph(Vec<Statement>),
}

pub enum Subject {
    Graph,
    Node,
    Edge,
}

#[derive(Clone)]
pub struct Attribute {
    pub name: Id,
    pub value: Id,
}

#[derive(Clone)]
pub struct Id {
    pub text: String,
    pub is_html: bool,
    pub span: Span,
}

pub fn parse(context: &mut Context<'_>, file: FileId, text: &str) -> Option<Graph> {
    let (limits, mut depth) = (context.limits.clone(), 0_u64);
    let tokens = Token::lexer(text).spanned().map(|(token, range)| {
        let token = match token.unwrap_or(Token::Stray) {
            Token::Word(word) => {
                let keyword = KEYWORDS
                    .into_iter()
                    .find(|keyword| keyword.eq_ignore_ascii_case(word));
                keyword.map_or_else(|| Token::Name(word.to_owned()), Token::Keyword)
            }
            other => other,
        };
        depth = (depth + u64::from(token == Token::Symbol("{")))
            .saturating_sub(u64::from(token == Token::Symbol("}")));
        let end = text.ceil_char_boundary(range.end);
        limits.check(NESTING, depth, Span::new(file, range.start..end))?;
        Ok::<_, Diagnostic>((range.start, token, end))
    });
    let graph = grammar::GraphParser::new().parse(file, tokens);
    context.accept(graph.map_err(|error| syntax_error(file, text, error)))
}

fn unescape(quoted: &str) -> String {
    let mut characters = quoted[1..quoted.len() - 1].chars();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        if character != '\\' {
            text.push(character);
            continue;
        }
        match characters.next() {
            Some('n' | 'l' | 'r') => text.push('\n'),
            Some('N') => text.push_str("\\N"),
            Some('\n') | None => {}
            Some(escaped) => text.push(escaped),
        }
    }
    text
}

/// What stands between a `<` and the `>` that matches it.
fn html<'text>(lexer: &mut Lexer<'text, Token<'text>>) -> Option<String> {
    let (rest, mut depth) = (lexer.remainder(), 1);
    let length = rest.find(|character| {
        depth += i32::from(character == '<') - i32::from(character == '>');
        depth == 0
    })?;
    lexer.bump(length + 1);
    Some(rest[..length].to_owned())
}
