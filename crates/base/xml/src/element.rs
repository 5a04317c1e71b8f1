//! An element with its place in the source.

use std::borrow::Cow;

use devsc_diagnostics::{Diagnostic, Span};
use roxmltree::Node;

use crate::{MALFORMED, Origin};

#[derive(Clone, Copy)]
pub struct Element<'a> {
    node: Node<'a, 'a>,
    origin: Origin,
}

impl<'a> Element<'a> {
    pub(crate) fn new(node: Node<'a, 'a>, origin: Origin) -> Element<'a> {
        Element { node, origin }
    }

    /// The name without its namespace.
    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// The start tag.
    pub fn span(self) -> Span {
        let range = self.node.range();
        let end = self
            .node
            .first_child()
            .map_or(range.end, |child| child.range().start);
        self.origin
            .span(range.start..end.clamp(range.start, range.end))
    }

    /// An attribute without a namespace, or failing that one of this name in any namespace.
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        let named = self.node.attributes().filter(|it| it.name() == name);
        Some(named.min_by_key(|it| it.namespace().is_some())?.value())
    }

    /// An attribute with a prefix, such as `xmi:type` beside a plain `type`.
    pub fn prefixed_attribute(self, prefix: &str, name: &str) -> Option<&'a str> {
        let namespace = self.node.lookup_namespace_uri(Some(prefix))?;
        self.node.attribute((namespace, name))
    }

    pub fn required_attribute(self, name: &str) -> Result<&'a str, Diagnostic> {
        self.attribute(name)
            .ok_or_else(|| self.lacks(format_args!("the attribute `{name}`")))
    }

    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        let elements = self.node.children().filter(Node::is_element);
        elements.map(move |node| Element { node, ..self })
    }

    pub fn children_named(self, name: &str) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn child(self, name: &str) -> Option<Element<'a>> {
        self.children_named(name).next()
    }

    pub fn required_child(self, name: &str) -> Result<Element<'a>, Diagnostic> {
        self.child(name)
            .ok_or_else(|| self.lacks(format_args!("a `<{name}>`")))
    }

    /// The text directly inside, without the space around it. Comments do not cut it short.
    pub fn text(self) -> Cow<'a, str> {
        let texts = self.node.children().filter(Node::is_text);
        let mut pieces = texts.filter_map(|node| node.text());
        match (pieces.next().unwrap_or_default(), pieces.next()) {
            (only, None) => only.trim().into(),
            (first, Some(second)) => {
                let whole: String = [first, second].into_iter().chain(pieces).collect();
                whole.trim().to_owned().into()
            }
        }
    }

    /// What stands between the start tag and the end tag, as it is written.
    pub fn content_span(self) -> Span {
        match (self.node.first_child(), self.node.last_child()) {
            (Some(first), Some(last)) => {
                (self.origin.span(first.range())).to(self.origin.span(last.range()))
            }
            _ => self.span(),
        }
    }

    fn lacks(self, what: std::fmt::Arguments<'_>) -> Diagnostic {
        let message = format!("`<{}>` needs {what}", self.name());
        Diagnostic::error(MALFORMED, self.span(), message)
    }
}
