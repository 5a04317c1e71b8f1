//! Names in messages and drawings.

use devsc_ir::Class;

/// A message names or points at no more things than this.
pub const MOST_NAMED: usize = 6;

/// Such as "`a`, `b` and `c`", or "`a`, `b` and 20 more".
pub fn list<S: AsRef<str>>(names: &[S]) -> String {
    let shown = names.iter().take(MOST_NAMED);
    let mut words: Vec<String> = shown.map(|name| format!("`{}`", name.as_ref())).collect();
    if names.len() > MOST_NAMED {
        words.push(format!("{} more", names.len() - MOST_NAMED));
    }
    match words.split_last() {
        Some((last, first @ [_, ..])) => format!("{} and {last}", first.join(", ")),
        _ => words.concat(),
    }
}

/// The name of a class without those of its packages.
pub fn short_name(class: &Class) -> &str {
    class.name.rsplit('.').next().unwrap_or_default()
}
