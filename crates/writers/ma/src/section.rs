//! The text of one section.

use std::fmt::Display;

/// Lists are broken before this column. CD++ cannot read a very long line.
const WIDTH: usize = 100;

pub struct Section {
    header: String,
    body: String,
}

impl Section {
    pub fn new(name: &str) -> Section {
        Section {
            header: format!("\n[{name}]\n"),
            body: String::new(),
        }
    }

    pub fn line(&mut self, text: &str) {
        self.body.push_str(text);
        self.body.push('\n');
    }

    pub fn comment(&mut self, text: &str) {
        self.line(&format!("% {text}"));
    }

    pub fn key(&mut self, key: &str, value: impl Display) {
        self.line(&format!("{key} : {value}"));
    }

    /// Repeats the key as often as its values need. With no value it writes nothing.
    pub fn list(&mut self, key: &str, values: impl IntoIterator<Item = impl Display>) {
        for line in wrap(values, WIDTH.saturating_sub(key.len() + " : ".len())) {
            self.key(key, line);
        }
    }

    /// Nothing at all if the section is empty.
    pub fn finish(self) -> String {
        match self.body.is_empty() {
            true => self.body,
            false => self.header + &self.body,
        }
    }
}

/// The values, with spaces between them, in lines of at most `width` bytes where that can be done.
pub fn wrap(values: impl IntoIterator<Item = impl Display>, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for value in values {
        let value = value.to_string();
        match lines.last_mut() {
            Some(line) if line.len() + value.len() < width => {
                line.push(' ');
                line.push_str(&value);
            }
            _ => lines.push(value),
        }
    }
    lines
}

/// `(3,4)`.
pub fn position<T: Display>(coordinates: &[T]) -> String {
    let numbers: Vec<String> = coordinates.iter().map(T::to_string).collect();
    format!("({})", numbers.join(","))
}
