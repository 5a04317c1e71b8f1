//! XML for every frontend that reads or writes it. Internal to devsc.
//!
//! Names are matched without their namespace, every element knows its span, and nothing outside
//! the file is ever loaded.

mod element;
mod markup;

use devsc_diagnostics::{Context, Diagnostic, FILE_SIZE, FileId, NESTING, Span};
use roxmltree::{ParsingOptions, TextPos};

pub use element::Element;
use markup::{Markup, markup};

devsc_diagnostics::codes! {
    /// The file is not well-formed XML, or an element lacks something that its format requires.
    MALFORMED = "xml-malformed";
}

pub struct Document<'text> {
    tree: roxmltree::Document<'text>,
    origin: Origin,
}

/// Where the parsed text starts in its file.
#[derive(Clone, Copy)]
struct Origin {
    file: FileId,
    offset: usize,
}

impl Origin {
    fn span(self, range: std::ops::Range<usize>) -> Span {
        Span::new(
            self.file,
            self.offset + range.start..self.offset + range.end,
        )
    }
}

impl<'text> Document<'text> {
    /// `whole` is the text of `file`.
    pub fn parse(context: &mut Context<'_>, file: FileId, whole: &'text str) -> Option<Self> {
        // XML allows nothing before its declaration, but pasted text often starts with a blank line.
        let text = whole.trim_start();
        let offset = whole.len() - text.len();
        let origin = Origin { file, offset };
        context.accept(check_limits(context, origin, text))?;
        let options = ParsingOptions {
            allow_dtd: true,
            ..ParsingOptions::default()
        };
        let parsed = roxmltree::Document::parse_with_options(text, options);
        let tree = context.accept(parsed.map_err(|fault| malformed(origin, text, &fault)))?;
        Some(Document { tree, origin })
    }

    pub fn root(&self) -> Element<'_> {
        Element::new(self.tree.root_element(), self.origin)
    }

    /// The root element, if it has this name.
    pub fn root_named(&self, name: &str) -> Result<Element<'_>, Diagnostic> {
        let root = self.root();
        if root.name() == name {
            return Ok(root);
        }
        let message = format!("expected `<{name}>`, found `<{}>`", root.name());
        Err(Diagnostic::error(MALFORMED, root.span(), message))
    }
}

/// The name of the root element, found without parsing. It tells one format from another.
pub fn root_name(text: &str) -> Option<&str> {
    let text = Some(text.trim_start()).filter(|text| text.starts_with('<'))?;
    let is_element = |kind| matches!(kind, Markup::Open | Markup::Empty);
    let (_, tag) = markup(text).find(|(kind, _)| is_element(*kind))?;
    let mut words = text[tag.start + 1..].split(|it: char| it.is_whitespace() || "/>".contains(it));
    words.next()?.rsplit(':').next()
}

/// Text that is safe between tags and in a quoted attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => escaped.push_str(&format!("&#{};", u32::from(character))),
            // XML has no way to write these.
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// The parser takes a stack frame for each level, and expands entities in memory.
fn check_limits(context: &Context<'_>, origin: Origin, text: &str) -> Result<(), Diagnostic> {
    let mut depth = 0_u64;
    let mut references = None;
    for (kind, range) in markup(text) {
        let span = origin.span(range.clone());
        match kind {
            Markup::Open => {
                depth += 1;
                context.limits.check(NESTING, depth, span)?;
            }
            Markup::Close => depth = depth.saturating_sub(1),
            Markup::Entity
                if text[range.start + 1..range.end]
                    .replace("&#", "")
                    .contains(['&', '<']) =>
            {
                let message = "an entity that holds markup or another entity is not supported";
                return Err(Diagnostic::error(MALFORMED, span, message));
            }
            Markup::Entity => {
                let references = *references.get_or_insert_with(|| text.matches('&').count());
                let expanded = (references as u64).saturating_mul(range.len() as u64);
                context.limits.check(FILE_SIZE, expanded, span)?;
            }
            Markup::Empty | Markup::Other => {}
        }
    }
    Ok(())
}

fn malformed(origin: Origin, text: &str, fault: &roxmltree::Error) -> Diagnostic {
    use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
    let at = match fault {
        NoRootNode | UnclosedRootNode | UnexpectedEndOfStream => text.trim_end().len(),
        _ => offset_of(text, fault.pos()),
    };
    let reason = fault
        .to_string()
        .replace(&format!(" at {}", fault.pos()), "");
    let message = format!("this is not well-formed XML: {reason}");
    Diagnostic::error(MALFORMED, origin.span(at..at), message)
}

fn offset_of(text: &str, position: TextPos) -> usize {
    let lines_before = text.split_inclusive('\n').take(position.row as usize - 1);
    let start: usize = lines_before.map(str::len).sum();
    let before = text[start..].chars().take(position.col as usize - 1);
    start + before.map(char::len_utf8).sum::<usize>()
}

#[cfg(test)]
mod tests;
