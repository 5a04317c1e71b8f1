//! From the words of a rule section to its rules.

use devsc_diagnostics::{Context, Diagnostic, NESTING, SYNTAX, syntax_error};
use devsc_ir::cells::Rule;
use devsc_ir::{Expr, Span};
use lalrpop_util::ParseError;

use crate::grammar::{ExpressionParser, RuleParser};
use crate::syntax::{RuleSyntax, TooDeep};
use crate::token::{Kind, Token, span_of, tokens};
use crate::{Dialect, STRAY_WORD, Scope, Word, is_reserved, lower, not_in_4_1, strict};

/// Reads a list of rules, each of which may have `rule :` before it, and reports every problem.
pub fn parse_rules(context: &mut Context, words: &[Word], scope: &mut Scope) -> Option<Vec<Rule>> {
    let errors_before = context.diagnostics.error_count();
    let tokens = tokens(words);
    let mut rest = tokens.as_slice();
    let mut rules = Vec::new();
    while let Some(first) = rest.first() {
        if !rules.is_empty() && is_unknown(first) {
            context.report(stray_word(rest, scope.dialect));
            break;
        }
        let (length, syntax) = next_rule(context, rest);
        let (own, later) = rest.split_at(length);
        rest = later;
        let Some(syntax) = context.accept(syntax) else {
            continue;
        };
        if scope.dialect == Dialect::Strict {
            context.diagnostics.extend(strict::check(own, &syntax));
        }
        rules.extend(lower::rule(context, scope, own, &syntax));
    }
    (context.diagnostics.error_count() == errors_before).then_some(rules)
}

/// Reads a number or a condition that stands alone. `place` is blamed if there is no word.
pub fn parse_expression(
    context: &mut Context,
    words: &[Word],
    place: Span,
    scope: &mut Scope,
) -> Option<Expr> {
    let tokens = tokens(words);
    if tokens.is_empty() {
        context.report(Diagnostic::error(SYNTAX, place, "expected an expression"));
        return None;
    }
    let parsed = ExpressionParser::new().parse(context.limits.get(NESTING), stream(&tokens));
    let syntax = parsed.map_err(|error| explain(context, &tokens, error));
    context.accept(syntax.and_then(|syntax| lower::expression(scope, &tokens, &syntax)))
}

fn is_unknown(token: &Token) -> bool {
    token.kind == Kind::Foreign || (token.kind == Kind::Name && !is_reserved(&token.name()))
}

fn stray_word(rest: &[Token], dialect: Dialect) -> Diagnostic {
    let word = rest[0].word;
    let lost = rest.iter().filter(|token| token.follows_key).count();
    if lost > 0 && dialect == Dialect::Strict {
        return not_in_4_1(word, word.span, "rules after a stray word");
    }
    let message = match lost {
        0 => format!("`{}` and what follows it are ignored", word.text),
        1 => format!("`{}` ends the rules, and one later rule is lost", word.text),
        _ => format!(
            "`{}` ends the rules, and {lost} later rules are lost",
            word.text
        ),
    };
    (word.warning(STRAY_WORD, message))
        .note("CD++ stops reading rules at a word that it does not know")
        .help("if this is a comment, put `%` before it")
}

/// The number of tokens in the first rule, which is at least one, and its syntax.
fn next_rule(context: &Context, tokens: &[Token]) -> (usize, Result<RuleSyntax, Diagnostic>) {
    let next_key = tokens[1..].iter().position(|token| token.follows_key);
    let line = next_key.map_or(tokens.len(), |position| position + 1);
    // Keys mean nothing to CD++, but a rule that is whole never needs the next one.
    let length = rule_length(&tokens[..line]);
    let problem = match parse(context, &tokens[..length]) {
        Ok(syntax) => return (length, Ok(syntax)),
        Err(problem) => problem,
    };
    let longer = rule_length(&tokens[..tokens.len().min(line + LONGEST_RUN_ON)]);
    match parse(context, &tokens[..longer]) {
        Ok(syntax) => (longer, Ok(syntax)),
        Err(_) => (line, Err(problem)),
    }
}

/// How many tokens past the next `rule :` a rule may run on. It keeps recovery linear.
const LONGEST_RUN_ON: usize = 1000;

/// A rule has three parts, or four if the second assigns to variables.
fn rule_length(tokens: &[Token]) -> usize {
    let result = part_length(tokens);
    let kinds: Vec<Kind> = tokens[result..]
        .iter()
        .take(3)
        .map(|token| token.kind)
        .collect();
    let assigns = matches!(
        kinds[..],
        [Kind::OpenBrace, Kind::CloseBrace, ..] | [Kind::OpenBrace, Kind::Variable, Kind::Assign]
    );
    (0..2 + usize::from(assigns)).fold(result, |end, _| end + part_length(&tokens[end..]))
}

/// A part is a block in braces or brackets, or one token with its sign.
fn part_length(tokens: &[Token]) -> usize {
    let mut depth = 0_usize;
    let last = tokens.iter().position(|token| {
        match token.kind {
            Kind::OpenBrace | Kind::OpenBracket => depth += 1,
            Kind::CloseBrace | Kind::CloseBracket => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && token.kind != Kind::Minus
    });
    last.map_or(tokens.len(), |last| last + 1)
}

fn stream(tokens: &[Token]) -> impl Iterator<Item = Result<(usize, Kind, usize), TooDeep>> {
    (tokens.iter().enumerate()).map(|(at, token)| Ok((at, token.kind, at + 1)))
}

fn parse(context: &Context, tokens: &[Token]) -> Result<RuleSyntax, Diagnostic> {
    let parsed = RuleParser::new().parse(context.limits.get(NESTING), stream(tokens));
    parsed.map_err(|error| {
        let is_cut_short = matches!(error, ParseError::UnrecognizedEof { .. });
        let mut problem = explain(context, tokens, error);
        if is_cut_short {
            problem.message = "the rule ends too early".to_owned();
            problem = problem.note("a rule is `result delay { condition }`");
        }
        problem
    })
}

fn explain(
    context: &Context,
    tokens: &[Token],
    error: ParseError<usize, Kind, TooDeep>,
) -> Diagnostic {
    let (at, expected) = match error {
        ParseError::User { error: TooDeep(at) } => {
            return context.limits.exceeded(NESTING, span_of(&tokens[at..=at]));
        }
        ParseError::UnrecognizedEof { expected, .. } => (tokens.len(), expected),
        ParseError::UnrecognizedToken { token, expected } => (token.0, expected),
        ParseError::ExtraToken { token } => (token.0, Vec::new()),
        ParseError::InvalidToken { location } => (location, Vec::new()),
    };
    let token = &tokens[at.min(tokens.len() - 1)];
    let span = token.span();
    let start = if at < tokens.len() {
        span.start
    } else {
        span.end
    };
    let error = ParseError::UnrecognizedToken {
        token: (start as usize, (), span.end as usize),
        expected,
    };
    let problem = syntax_error(span.file, &context.text(span.file), error);
    token.word.trace(problem)
}
