//! UPPAAL models and queries, read as networks of timed automata. Internal to devsc.

mod ast;
mod document;
mod lexer;
mod lower;
mod parser;
mod text;

use devsc_diagnostics::{Context, Diagnostic, FileId, Limit, Span};
use devsc_timed::{Fallible, Network, Query};
use devsc_xml::Document;

use lexer::Token;
use lower::Lowerer;
use parser::Parser;
use text::Text;

devsc_diagnostics::codes! {
    /// The model or query uses a part of UPPAAL that cannot be checked, such as stopwatches,
    /// priorities, differences of clocks or statistical queries.
    UNSUPPORTED = "uppaal-unsupported";
    /// A name is not declared, or is declared twice in one scope. A name must be declared before
    /// it is used, so a function cannot call itself.
    NAME = "uppaal-name";
    /// An expression does not have the type that its place asks for.
    TYPE = "uppaal-type";
}

pub const SIZE: &Limit = &Limit {
    name: "automata-size",
    counts: "variables, edges and operations in a network of timed automata",
    default: 10_000_000,
};

pub struct Model {
    lowerer: Lowerer,
    /// The queries that the model's file holds.
    pub queries: Vec<QueryText>,
}

/// A query that has not been understood yet.
#[derive(Clone)]
pub struct QueryText {
    /// On one line, without comments.
    pub text: String,
    tokens: Vec<Token>,
}

pub fn recognizes(text: &str) -> bool {
    devsc_xml::root_name(text) == Some("nta")
}

pub fn read(context: &mut Context<'_>, file: FileId) -> Option<Model> {
    let source = context.text(file);
    let document = Document::parse(context, file, &source)?;
    let read = document::read(&document, &source, &context.limits).and_then(|(model, queries)| {
        let lowerer = Lowerer::of(&model, context.limits.clone())?;
        Ok(Model { lowerer, queries })
    });
    context.accept(read.map_err(|problem| *problem))
}

/// The queries of a `.q` file: one on each line.
pub fn read_queries(context: &mut Context<'_>, file: FileId) -> Option<Vec<QueryText>> {
    let tokens = context.accept(tokens_of(context, file))?;
    let lines = tokens.chunk_by(|_, next| !next.starts_line);
    Some(lines.filter_map(QueryText::of).collect())
}

/// A file that is one query.
pub fn read_query(context: &mut Context<'_>, file: FileId) -> Option<QueryText> {
    let tokens = context.accept(tokens_of(context, file))?;
    let empty = || lexer::syntax(Span::new(file, 0..0), "the query is empty");
    context.accept(QueryText::of(&tokens).ok_or_else(|| *empty()))
}

fn tokens_of(context: &Context<'_>, file: FileId) -> Result<Vec<Token>, Diagnostic> {
    lexer::tokens(&Text::whole(file, &context.text(file))).map_err(|problem| *problem)
}

impl QueryText {
    fn of(tokens: &[Token]) -> Option<QueryText> {
        let mut text = tokens.first()?.text.clone();
        for token in &tokens[1..] {
            text.push_str(if token.follows_space { " " } else { "" });
            text.push_str(&token.text);
        }
        let tokens = tokens.to_vec();
        Some(QueryText { text, tokens })
    }
}

impl Model {
    pub fn network(&self) -> &Network {
        &self.lowerer.network
    }

    pub fn query(&mut self, query: &QueryText) -> Fallible<Query> {
        let parsed = Parser::parse(&query.tokens, &self.lowerer.limits, Parser::query)?;
        self.lowerer.query(&parsed)
    }
}

fn error(
    code: &'static devsc_diagnostics::Code,
    span: Span,
    message: impl Into<String>,
) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(code, span, message))
}

/// `constructs` is in the plural.
fn unsupported(span: Span, constructs: &str) -> Box<Diagnostic> {
    error(UNSUPPORTED, span, format!("{constructs} are not supported"))
}

#[cfg(test)]
mod tests;
