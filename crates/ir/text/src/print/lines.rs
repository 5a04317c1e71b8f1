//! Indented text.

use std::fmt::{Display, Write};

#[derive(Default)]
pub(super) struct Lines {
    text: String,
    depth: usize,
}

impl Lines {
    pub fn line(&mut self, line: impl Display) {
        // Writing to a string cannot fail.
        let _ = writeln!(
            self.text,
            "{:indent$}{line}",
            "",
            indent = 4 * self.depth.min(32)
        );
    }

    pub fn open(&mut self, heading: impl Display) {
        self.line(format_args!("{heading} {{"));
        self.depth += 1;
    }

    /// Closes a block and opens the next on the same line.
    pub fn reopen(&mut self, heading: impl Display) {
        self.depth -= 1;
        self.open(format_args!("}} {heading}"));
    }

    pub fn close(&mut self) {
        self.depth -= 1;
        if self.text.ends_with("{\n") {
            self.text.pop();
            self.text.push_str("}\n");
        } else {
            self.line("}");
        }
    }

    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.text)
    }
}
