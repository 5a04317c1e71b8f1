//! What the label of an edge or a node says.

use super::syntax::Id;

/// One line of an edge's label, or one of the inputs of an HTML label.
pub struct Reaction {
    pub event: String,
    pub answer: Option<String>,
}

/// `in / out` on each line, or in HTML `in | in<br/>out`.
pub fn reactions(label: &Id) -> Vec<Reaction> {
    let text = plain(label);
    let reaction = |event: &str, answer: Option<&str>| Reaction {
        event: event.trim().to_owned(),
        answer: answer.map(|answer| answer.trim().replace('\n', " ")),
    };
    if let Some((events, answer)) = text.split_once('\n').filter(|_| label.is_html) {
        return events
            .split('|')
            .map(|event| reaction(event, Some(answer)))
            .collect();
    }
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    lines
        .map(|line| match line.split_once('/') {
            Some((event, answer)) if !event.trim().is_empty() => reaction(event, Some(answer)),
            _ => reaction(line, None),
        })
        .collect()
}

/// `name | out`, `{ name | out }` or `name / out`.
pub fn name_and_answer(text: &str) -> Option<(&str, &str)> {
    let braced = text
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'));
    let (name, answer) = braced
        .unwrap_or(text)
        .split_once('|')
        .or_else(|| text.split_once('/'))?;
    Some((name.trim(), answer.trim()))
}

/// Whether a label ends in a probability, as in `flip:0.5`.
pub fn has_probability(label: &Id) -> bool {
    let (is_alone, last) = label
        .text
        .rsplit_once(':')
        .map_or((true, &*label.text), |(_, last)| (false, last));
    let is_chance = last
        .trim()
        .parse()
        .is_ok_and(|chance: f64| (0.0..=1.0).contains(&chance));
    is_chance && (!is_alone || last.contains('.'))
}

/// The text that a label shows. In HTML, `<br/>` ends a line and other tags are dropped.
pub fn plain(label: &Id) -> String {
    if !label.is_html {
        return label.text.trim().to_owned();
    }
    let mut pieces = label.text.split('<');
    let mut text = pieces.next().unwrap_or_default().replace('\n', " ");
    for (tag, after) in pieces.filter_map(|piece| piece.split_once('>')) {
        if tag.trim_start().to_lowercase().starts_with("br") {
            text.push('\n');
        }
        text += &after.replace('\n', " ");
    }
    let entities = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
        ("&amp;", "&"),
    ];
    entities
        .iter()
        .fold(text.trim().to_owned(), |text, (entity, shown)| {
            text.replace(entity, shown)
        })
}
