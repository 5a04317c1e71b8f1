//! One wording for the syntax errors of every lalrpop grammar.

use lalrpop_util::ParseError;

use crate::{Diagnostic, FileId, SYNTAX, Span};

/// A longer list of what was expected helps nobody.
const MOST_EXPECTED: usize = 12;
const LONGEST_QUOTE: usize = 40;

/// Words a parser's error. `text` is the whole of `file`.
///
/// A terminal named with capitals (`NAME`, `STRING_LITERAL`) is shown as lower-case words.
pub fn syntax_error<Token>(
    file: FileId,
    text: &str,
    error: ParseError<usize, Token, Diagnostic>,
) -> Diagnostic {
    let (range, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::InvalidToken { location } => {
            (location..text.ceil_char_boundary(location + 1), Vec::new())
        }
        ParseError::UnrecognizedEof { location, expected } => (location..location, expected),
        ParseError::UnrecognizedToken { token, expected } => (token.0..token.2, expected),
        ParseError::ExtraToken { token } => (token.0..token.2, Vec::new()),
    };
    let found = text.get(range.clone()).unwrap_or_default();
    let message = match &found[..found.floor_char_boundary(LONGEST_QUOTE)] {
        "" => "the text ends too early".to_owned(),
        "\n" => "unexpected end of line".to_owned(),
        found => format!("unexpected `{found}`"),
    };
    let problem = Diagnostic::error(SYNTAX, Span::new(file, range), message);
    let choices: Vec<String> = expected.iter().map(|name| describe(name)).collect();
    let problem = match choices.as_slice() {
        [only] => problem.here(format!("expected {only}")),
        [first @ .., last] if choices.len() <= MOST_EXPECTED => {
            problem.here(format!("expected {} or {last}", first.join(", ")))
        }
        _ => problem,
    };
    if found.len() > 2 && found.chars().all(char::is_alphabetic) {
        problem.suggest(found, expected.iter().filter_map(|name| quoted(name)))
    } else {
        problem
    }
}

fn quoted(terminal: &str) -> Option<&str> {
    terminal.strip_prefix('"')?.strip_suffix('"')
}

fn describe(terminal: &str) -> String {
    if let Some(literal) = quoted(terminal) {
        return format!("`{literal}`");
    }
    let words = terminal.to_lowercase().replace('_', " ");
    let article = if words.starts_with(['a', 'e', 'i', 'o']) {
        "an"
    } else {
        "a"
    };
    format!("{article} {words}")
}
