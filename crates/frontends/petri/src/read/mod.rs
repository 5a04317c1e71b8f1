//! The readers, and telling their formats apart.

mod numbers;
pub mod pn;
mod pnml;
pub mod tina;

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};
use devsc_ir::Name;

use crate::net::{Net, PlaceId, TransitionId};
use crate::{INVALID, UNKNOWN_NAME, UNSUPPORTED};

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

    fn is_not(&self, what: &str) -> Diagnostic {
        Diagnostic::error(INVALID, self.span, format!("`{}` is not {what}", self.text))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Node {
    Place(PlaceId),
    Transition(TransitionId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Pn,
    Pnml,
    Tina,
}

impl Format {
    fn of_text(text: &str) -> Option<Format> {
        if let Some(root) = devsc_xml::root_name(text) {
            return (root == "pnml").then_some(Format::Pnml);
        }
        let first_words = text
            .lines()
            .filter_map(|line| line.split_whitespace().next());
        let mut telling = first_words
            .filter(|word| !word.starts_with(['#', '/']) && !["net", "parameter"].contains(word));
        match telling.next()? {
            "place" | "transition" => Some(Format::Pn),
            "tr" | "pl" => Some(Format::Tina),
            _ => None,
        }
    }

    fn of_extension(extension: &str) -> Format {
        match extension.to_lowercase().as_str() {
            "pnml" | "tapn" | "xml" => Format::Pnml,
            "net" => Format::Tina,
            _ => Format::Pn,
        }
    }
}

/// Whether a text looks like a net in one of the formats.
pub fn recognizes(text: &str) -> bool {
    Format::of_text(text).is_some()
}

/// Reads a net from its first file, in any format. Further `.pn` files add to it.
pub fn read(context: &mut Context<'_>, files: &[FileId], top: Option<&str>) -> Option<Net> {
    let (&first, errors) = (files.first()?, context.diagnostics.error_count());
    let stem = context.sources[first]
        .path()
        .file_stem()
        .unwrap_or_default();
    let mut net = Net {
        name: stem.to_string_lossy().into(),
        span: Span::new(first, 0..0),
        ..Net::default()
    };
    let mut unused_top = top;
    for &file in files {
        let text = context.text(file);
        let extension = context.sources[file]
            .path()
            .extension()
            .unwrap_or_default()
            .to_string_lossy();
        match Format::of_text(&text).unwrap_or_else(|| Format::of_extension(&extension)) {
            Format::Pn => pn::read(context, file, &text, &mut net),
            Format::Pnml if file == first => {
                pnml::read(context, file, &text, unused_top.take(), &mut net)
            }
            Format::Tina if file == first => tina::read(context, file, &text, &mut net),
            _ => {
                let message = "only a `.pn` file can add to the net of an earlier file";
                context.accept(Err(Diagnostic::error(
                    INVALID,
                    Span::new(file, 0..0),
                    message,
                )))
            }
        }?;
    }
    if let Some(top) = unused_top.filter(|top| *top != net.name) {
        context.report(Diagnostic::error(
            UNKNOWN_NAME,
            net.span,
            format!("the net is named `{}`, not `{top}`", net.name),
        ));
    }
    if net.places.is_empty()
        && net.transitions.is_empty()
        && context.diagnostics.error_count() == errors
    {
        context.report(Diagnostic::error(
            INVALID,
            net.span,
            "this net has no place and no transition",
        ));
    }
    (context.diagnostics.error_count() == errors).then_some(net)
}

fn unknown(what: &str, name: &Word) -> Diagnostic {
    Diagnostic::error(
        UNKNOWN_NAME,
        name.span,
        format!("there is no {what} `{}`", name.text),
    )
}

/// `what` is in the plural.
fn unsupported(what: impl std::fmt::Display, span: Span) -> Diagnostic {
    Diagnostic::error(UNSUPPORTED, span, format!("{what} are not supported"))
}
