//! Text whose characters know their place in the file, even where XML has escaped them.

use devsc_diagnostics::{FileId, Span};
use devsc_xml::Element;

pub struct Text {
    pub characters: Vec<char>,
    spans: Vec<Span>,
}

impl Text {
    pub fn whole(file: FileId, source: &str) -> Text {
        let placed = |(at, it): (usize, char)| (it, Span::new(file, at..at + it.len_utf8()));
        let (characters, spans) = source.char_indices().map(placed).unzip();
        Text { characters, spans }
    }

    /// `source` is the text of the element's file.
    pub fn inside(element: Element<'_>, source: &str) -> Text {
        let Span { file, start, .. } = element.content_span();
        let mut written = Written {
            rest: &source[start as usize..],
            is_verbatim: false,
        };
        let characters: Vec<char> = element.text().chars().collect();
        let spans = characters.iter().map(|character| {
            written.skip_blanks_and_markup();
            let start = source.len() - written.rest.len();
            if !character.is_whitespace() {
                written.skip_character();
            }
            Span::new(file, start..source.len() - written.rest.len())
        });
        let spans = spans.collect();
        Text { characters, spans }
    }

    /// The range must not be empty.
    pub fn span(&self, range: std::ops::Range<usize>) -> Span {
        self.spans[range.start].to(self.spans[range.end - 1])
    }
}

/// The source of an element's text, from the next character on.
struct Written<'a> {
    rest: &'a str,
    /// Inside a CDATA section.
    is_verbatim: bool,
}

impl Written<'_> {
    fn skip_blanks_and_markup(&mut self) {
        const ESCAPED_BLANKS: [&str; 6] = ["&#9;", "&#10;", "&#13;", "&#x9;", "&#xA;", "&#xD;"];
        loop {
            self.rest = self.rest.trim_start();
            let switch = if self.is_verbatim { "]]>" } else { "<![CDATA[" };
            if let Some(rest) = self.rest.strip_prefix(switch) {
                self.rest = rest;
                self.is_verbatim = !self.is_verbatim;
            } else if self.is_verbatim {
                return;
            } else if self.rest.starts_with("<!--") {
                self.skip_past("-->");
            } else if ESCAPED_BLANKS.iter().any(|it| self.rest.starts_with(it)) {
                self.skip_past(";");
            } else {
                return;
            }
        }
    }

    fn skip_character(&mut self) {
        if !self.is_verbatim && self.rest.starts_with('&') {
            self.skip_past(";");
        } else {
            self.rest = &self.rest[self.rest.ceil_char_boundary(1)..];
        }
    }

    fn skip_past(&mut self, end: &str) {
        self.rest = self.rest.split_once(end).map_or("", |(_, rest)| rest);
    }
}
