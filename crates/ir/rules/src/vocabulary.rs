//! The words that the rule language knows.

use devsc_ir::cells::{CellConstant, CellFunction};
use strum::IntoEnumIterator;

use crate::token::CONNECTIVES;

/// Each count, with the value that it looks for.
pub const COUNTS: [(&str, f64); 3] = [
    ("truecount", 1.0),
    ("falsecount", 0.0),
    ("undefcount", f64::NAN),
];

const SPECIAL_FORMS: [&str; 4] = ["t", "statecount", "portvalue", "send"];

pub fn function_named(name: &str) -> Option<CellFunction> {
    let function: CellFunction = name.parse().ok()?;
    (!function.is_operator()).then_some(function)
}

/// Whether CD++ takes this lower-case word for one of its own, even where a port should stand.
pub fn is_reserved(name: &str) -> bool {
    function_named(name).is_some()
        || name.parse::<CellConstant>().is_ok()
        || SPECIAL_FORMS.contains(&name)
        || COUNTS.iter().any(|(count, _)| *count == name)
        || CONNECTIVES.iter().any(|(word, _)| *word == name)
}

pub fn all_names() -> impl Iterator<Item = String> {
    let functions = CellFunction::iter().filter(|function| !function.is_operator());
    let words = SPECIAL_FORMS
        .into_iter()
        .chain(COUNTS.map(|(name, _)| name));
    (functions.map(|function| function.to_string()))
        .chain(CellConstant::iter().map(|constant| constant.to_string()))
        .chain(words.map(String::from))
}
