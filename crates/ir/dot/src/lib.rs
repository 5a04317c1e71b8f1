//! Drawings in Graphviz's DOT language. Internal to devsc.
//!
//! [`couplings`] draws any model. Frontends use [`Drawing`] for their own notations.

mod diagram;

use std::fmt::Display;

pub use diagram::couplings;

/// A directed graph, written as it is built. Every id and value is quoted.
pub struct Drawing {
    text: String,
    depth: usize,
}

pub type Attributes<'a> = [(&'static str, &'a str)];

impl Drawing {
    /// A graph that is laid out from left to right.
    pub fn new(name: &str) -> Drawing {
        let text = format!("digraph {} {{\n", quote(name));
        let mut drawing = Drawing { text, depth: 1 };
        drawing.line("rankdir=LR;");
        drawing
    }

    pub fn node(&mut self, id: impl Display, attributes: &Attributes<'_>) {
        self.line(format_args!("{}{};", quote(id), list(attributes)));
    }

    pub fn edge(&mut self, from: impl Display, to: impl Display, attributes: &Attributes<'_>) {
        let (from, to) = (quote(from), quote(to));
        self.line(format_args!("{from} -> {to}{};", list(attributes)));
    }

    /// Draws a frame around what `fill` adds.
    pub fn cluster(&mut self, id: impl Display, label: &str, fill: impl FnOnce(&mut Drawing)) {
        let id = quote(format_args!("cluster {id}"));
        self.line(format_args!("subgraph {id} {{"));
        self.depth += 1;
        self.line(format_args!("label={};", quote(label)));
        fill(self);
        self.depth -= 1;
        self.line("}");
    }

    pub fn finish(self) -> String {
        self.text + "}\n"
    }

    fn line(&mut self, line: impl Display) {
        self.text += &format!("{}{line}\n", "    ".repeat(self.depth));
    }
}

fn list(attributes: &Attributes<'_>) -> String {
    let pairs: Vec<String> = (attributes.iter())
        .map(|(name, value)| format!("{name}={}", quote(value)))
        .collect();
    if pairs.is_empty() {
        return String::new();
    }
    format!(" [{}]", pairs.join(", "))
}

fn quote(text: impl Display) -> String {
    let text = text.to_string().replace('\\', "\\\\");
    format!("\"{}\"", text.replace('"', "\\\"").replace('\n', "\\n"))
}
