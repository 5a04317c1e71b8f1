//! Tokens to syntax trees, by recursive descent.

mod declaration;
mod expression;
mod statement;

use devsc_diagnostics::{Diagnostic, Limits, NESTING, Span};
use devsc_timed::Fallible;

use crate::ast::{Name, Query};
use crate::lexer::{Kind, Token, syntax};
use crate::unsupported;

pub struct Parser<'a> {
    tokens: &'a [Token],
    at: usize,
    limits: &'a Limits,
    depth: u64,
}

impl<'a> Parser<'a> {
    /// The rule must use up the tokens.
    pub fn parse<T>(
        tokens: &'a [Token],
        limits: &'a Limits,
        rule: impl FnOnce(&mut Parser<'a>) -> Fallible<T>,
    ) -> Fallible<T> {
        let mut parser = Parser {
            tokens,
            at: 0,
            limits,
            depth: 0,
        };
        let parsed = rule(&mut parser)?;
        match parser.is_at_end() {
            true => Ok(parsed),
            false => Err(parser.expected("nothing more")),
        }
    }

    pub fn query(&mut self) -> Fallible<Query> {
        let start = self.span();
        let refused = match [self.peek(0), self.peek(1), self.peek(2)] {
            ["E", "<", ">"] => return self.after_quantifier(Query::Possibly),
            ["A", "[", "]"] => return self.after_quantifier(Query::Invariantly),
            ["E", "[", "]"] => return self.after_quantifier(Query::PotentiallyAlways),
            ["A", "<", ">"] => return self.after_quantifier(Query::Eventually),
            ["Pr" | "simulate" | "minE" | "maxE", ..] | ["E", "[", _] => "statistical queries",
            ["sup" | "inf" | "bounds", ":" | "{", _] => "`sup`, `inf` and `bounds` queries",
            ["control" | "control_t" | "strategy" | "saveStrategy", ..] => "game queries",
            _ => {
                let cause = self.expression()?;
                if !self.eat("-->") {
                    let message = "a query starts with `E<>`, `A[]`, `E[]` or `A<>`, or has `-->`";
                    return Err(syntax(cause.span, message));
                }
                return Ok(Query::LeadsTo(cause, self.expression()?));
            }
        };
        Err(unsupported(start, refused))
    }

    fn after_quantifier(&mut self, query: fn(crate::ast::Expr) -> Query) -> Fallible<Query> {
        self.at += 3;
        self.expression().map(query)
    }

    /// One or more, with commas between.
    pub fn list<T>(&mut self, item: impl Fn(&mut Self) -> Fallible<T>) -> Fallible<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A list that may be empty, and the sign that ends it.
    fn list_until<T>(
        &mut self,
        end: &str,
        item: impl Fn(&mut Self) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        if self.eat(end) {
            return Ok(Vec::new());
        }
        let items = self.list(item)?;
        self.expect(end)?;
        Ok(items)
    }

    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let outer = self.depth;
        self.deepen()?;
        let parsed = rule(self);
        self.depth = outer;
        parsed
    }

    /// Counts a level of the tree, until the enclosing [`Parser::nested`] ends.
    fn deepen(&mut self) -> Fallible<()> {
        self.depth += 1;
        Ok(self.limits.check(NESTING, self.depth, self.span())?)
    }

    fn is_at_end(&self) -> bool {
        self.at >= self.tokens.len()
    }

    /// Empty beyond the end.
    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", |it| &it.text)
    }

    fn is_kind(&self, ahead: usize, kind: Kind) -> bool {
        (self.tokens.get(self.at + ahead)).is_some_and(|it| it.kind == kind)
    }

    fn span(&self) -> Span {
        let token = self.tokens.get(self.at).or(self.tokens.last());
        token.map_or(Span::NONE, |it| it.span)
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].span)
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.peek(0) == text;
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, text: &str) -> Fallible<()> {
        match self.eat(text) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{text}`"))),
        }
    }

    fn expected(&self, wanted: &str) -> Box<Diagnostic> {
        let message = match self.peek(0) {
            "" => format!("expected {wanted} after this"),
            found => format!("expected {wanted}, found `{found}`"),
        };
        syntax(self.span(), message)
    }

    fn name(&mut self) -> Fallible<Name> {
        if !self.is_kind(0, Kind::Word) {
            return Err(self.expected("a name"));
        }
        let (text, span) = (self.peek(0).to_owned(), self.span());
        self.at += 1;
        Ok(Name { text, span })
    }
}
