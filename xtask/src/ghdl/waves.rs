//! Reading a value change dump.

use std::collections::{BTreeMap, HashMap};

/// Each time with the value at its end, where that differs from the one before.
pub type Wave = Vec<(u64, String)>;

/// The waves by their paths.
pub fn read(text: &str) -> BTreeMap<String, Wave> {
    let (mut scopes, mut names) = (Vec::new(), Vec::new());
    let (mut waves, mut time) = (HashMap::<&str, Wave>::new(), 0);
    let mut is_in_header = true;
    for line in text.lines() {
        let (value, code) = match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["$scope", _, name, ..] => {
                scopes.push(name);
                continue;
            }
            ["$upscope", ..] => {
                scopes.pop();
                continue;
            }
            ["$var", _, _, code, name, ..] => {
                names.push((
                    format!(
                        "{}.{}",
                        scopes.join("."),
                        name.split('[').next().unwrap_or(name)
                    ),
                    code,
                ));
                continue;
            }
            [word, ..] if is_in_header || word.starts_with(['$', '#']) => {
                is_in_header &= word != "$enddefinitions";
                time = word
                    .strip_prefix('#')
                    .and_then(|it| it.parse().ok())
                    .unwrap_or(time);
                continue;
            }
            [vector, code] => (vector[1..].trim_start_matches('0'), code),
            [scalar] => scalar.split_at(1),
            _ => continue,
        };
        let wave = waves.entry(code).or_default();
        wave.pop_if(|last| last.0 == time);
        if wave.last().is_none_or(|last| last.1 != value) {
            wave.push((time, value.to_owned()));
        }
    }
    names
        .into_iter()
        .map(|(name, code)| (name, waves.get(code).cloned().unwrap_or_default()))
        .collect()
}
