//! The many ways to attach a value to a node or an arc.

use devsc_diagnostics::Diagnostic;
use devsc_xml::Element;
use rustc_hash::FxHashMap;

use crate::read::{Word, unsupported};

/// `<name><text>`, `<name><value>`, `<name value="">`, bare text in `<name>`, or else `name=""`.
pub fn label(element: Element<'_>, name: &str) -> Option<Word> {
    let Some(child) = element.child(name) else {
        return attribute(element, name);
    };
    let holder = child.child("text").or_else(|| child.child("value"));
    holder
        .map(text)
        .or_else(|| attribute(child, "value"))
        .or_else(|| Some(text(child)))
}

pub fn attribute(element: Element<'_>, name: &str) -> Option<Word> {
    Some(Word::new(element.attribute(name)?.trim(), element.span()))
}

pub fn text(element: Element<'_>) -> Word {
    Word::new(&element.text(), element.content_span())
}

pub fn is_true(element: Element<'_>, name: &str) -> bool {
    label(element, name).is_some_and(|word| word.text.eq_ignore_ascii_case("true"))
}

pub fn tool<'a>(element: Element<'a>, name: &str) -> Option<Element<'a>> {
    element
        .children_named("toolspecific")
        .find(|block| block.attribute("tool") == Some(name))
}

/// PIPE's `Default,1,Red,0` as pairs of a colour and a count. A plain number has none.
pub fn coloured_counts(word: &Word) -> Vec<(&str, &str)> {
    let fields: Vec<&str> = word.text.split(',').map(str::trim).collect();
    let (pairs, rest) = fields.as_chunks::<2>();
    let is_listed = rest.is_empty() && fields[0].parse::<f64>().is_err();
    pairs
        .iter()
        .filter(|_| is_listed)
        .map(|&[colour, count]| (colour, count))
        .collect()
}

/// The count in `3'dot`, which is how a coloured format says three plain tokens.
pub fn dots(word: &Word) -> Option<i64> {
    let (count, colour) = word.text.trim_matches(['(', ')']).split_once('\'')?;
    matches!(colour.trim(), "dot" | "dot.all")
        .then(|| count.trim().parse().ok().filter(|count| *count >= 0))?
}

/// TAPAAL's constants and PIPE's definitions.
pub struct Constants<'a>(FxHashMap<&'a str, &'a str>);

impl<'a> Constants<'a> {
    pub fn of(root: Element<'a>) -> Constants<'a> {
        let definitions = root
            .children_named("net")
            .flat_map(|net| net.children_named("definition"));
        let entry = |element: Element<'a>| {
            let value = element
                .attribute("value")
                .or_else(|| element.attribute("expression"));
            element.attribute("name").zip(value)
        };
        Constants(
            root.children_named("constant")
                .chain(definitions)
                .filter_map(entry)
                .collect(),
        )
    }

    pub fn resolve(&self, word: &Word) -> Word {
        Word::new(
            self.0
                .get(word.text.as_str())
                .copied()
                .unwrap_or(&word.text),
            word.span,
        )
    }

    /// A marking or a weight, in a net that uses one colour at most.
    pub fn count(&self, word: &Word) -> Result<i64, Diagnostic> {
        let used = coloured_counts(word)
            .into_iter()
            .map(|(_, count)| count)
            .max_by_key(|count| *count != "0");
        let word = self.resolve(&Word::new(used.unwrap_or(&word.text), word.span));
        if word.text.contains('(') {
            return Err(unsupported("weights that depend on the marking", word.span));
        }
        word.count()
    }
}
