//! The readers, and telling their formats apart.

pub mod dot;
pub mod fsm;
mod jflap;
mod kiss;

use devsc_diagnostics::{Context, FileId, Span};
use devsc_ir::Name;

use crate::machine::Machine;

#[derive(Clone, Debug)]
pub struct Word {
    pub text: Name,
    pub span: Span,
}

impl Word {
    pub fn new(text: &str, span: Span) -> Word {
        Word {
            text: text.into(),
            span,
        }
    }
}

#[derive(Clone, Copy)]
enum Format {
    Fsm,
    Dot,
    Kiss,
    Jflap,
}

impl Format {
    fn of_text(text: &str) -> Option<Format> {
        if let Some(root) = devsc_xml::root_name(text) {
            return (root == "structure").then_some(Format::Jflap);
        }
        let mut first_words = text
            .lines()
            .filter_map(|line| line.split([' ', '\t', '{']).find(|it| !it.is_empty()));
        match first_words.find(|word| !word.starts_with(['#', '/', '*']))? {
            "digraph" | "strict" => Some(Format::Dot),
            ".i" | ".o" | ".start_kiss" => Some(Format::Kiss),
            "machine" => Some(Format::Fsm),
            _ => None,
        }
    }

    fn of_extension(extension: &str) -> Format {
        match extension.to_lowercase().as_str() {
            "dot" | "gv" => Format::Dot,
            "kiss" | "kiss2" => Format::Kiss,
            "jff" => Format::Jflap,
            _ => Format::Fsm,
        }
    }
}

/// Whether a text looks like a machine in one of the formats.
pub fn recognizes(text: &str) -> bool {
    Format::of_text(text).is_some()
}

/// The machine as it is written. It has an initial state, but may be faulty in other ways.
pub fn read(context: &mut Context<'_>, file: FileId) -> Option<Machine> {
    let (text, path) = (context.text(file), context.sources[file].path());
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let format = Format::of_text(&text).unwrap_or_else(|| Format::of_extension(&extension));
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let machine = Machine::new(name.as_ref().into(), Span::new(file, 0..0));
    let read = match format {
        Format::Fsm => fsm::read,
        Format::Dot => dot::read,
        Format::Kiss => kiss::read,
        Format::Jflap => jflap::read,
    };
    read(context, file, &text, machine)
}
