//! A scan of the tags alone, which needs no stack and accepts anything.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    Open,
    Close,
    /// `<a/>`
    Empty,
    /// `<!ENTITY ...>`
    Entity,
    Other,
}

/// Markup whose inside is never looked at.
const OPAQUE: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];

pub fn markup(text: &str) -> impl Iterator<Item = (Markup, Range<usize>)> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let start = position + text[position..].find('<')?;
        let (kind, length) = classify(&text[start..])?;
        position = start + length;
        Some((kind, start..position))
    })
}

fn classify(rest: &str) -> Option<(Markup, usize)> {
    if let Some((open, close)) = OPAQUE.iter().find(|(open, _)| rest.starts_with(open)) {
        let inside = rest[open.len()..].find(close)?;
        return Some((Markup::Other, open.len() + inside + close.len()));
    }
    let tag = &rest[..tag_length(rest)?];
    let kind = match tag.as_bytes() {
        _ if tag.starts_with("<!ENTITY") => Markup::Entity,
        [_, b'!', ..] => Markup::Other,
        [_, b'/', ..] => Markup::Close,
        [.., b'/', _] => Markup::Empty,
        _ => Markup::Open,
    };
    Some((kind, tag.len()))
}

/// A tag ends at the first `>` outside quotes. A DOCTYPE also ends where its declarations start.
fn tag_length(rest: &str) -> Option<usize> {
    let mut quote = None;
    let end = rest.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'>' | b'[') => return true,
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        false
    })?;
    Some(end + 1)
}
