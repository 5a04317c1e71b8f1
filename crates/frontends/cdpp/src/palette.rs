//! `.pal` files: the colours in which viewers draw the values of cells.

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};

use crate::BAD_VALUE;

/// The colour of the values from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub low: f64,
    pub high: f64,
    pub colour: [u8; 3],
}

/// Reads lines `[low;high] R G B`, or `VALIDSAVEDFILE`, n lines `R,G,B` and n lines `low,high`.
pub fn read_palette(context: &mut Context, file: FileId) -> Option<Vec<Band>> {
    let text = context.text(file);
    let mut colours = Vec::new();
    let mut ranges = Vec::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let span = Span::new(file, start..start + line.trim_end().len());
        start += line.len();
        if line.trim().eq_ignore_ascii_case("VALIDSAVEDFILE") {
            continue;
        }
        let fields = line.split(|letter: char| letter.is_whitespace() || "[];,".contains(letter));
        let numbers: Option<Vec<f64>> = fields
            .filter(|field| !field.is_empty())
            .map(|field| field.parse().ok())
            .collect();
        let colour = |levels: [f64; 3]| levels.map(|level| level as u8);
        match numbers.as_deref() {
            Some(&[]) => {}
            Some(&[low, high]) => ranges.push((low, high)),
            Some(&[red, green, blue]) => colours.push(colour([red, green, blue])),
            Some(&[low, high, red, green, blue]) => {
                ranges.push((low, high));
                colours.push(colour([red, green, blue]));
            }
            _ => {
                context.report(Diagnostic::error(
                    BAD_VALUE,
                    span,
                    "expected `[low;high] red green blue`",
                ));
                return None;
            }
        }
    }
    if colours.len() != ranges.len() {
        let message = format!(
            "this palette has {} colours, but {} ranges",
            colours.len(),
            ranges.len()
        );
        context.report(Diagnostic::error(BAD_VALUE, Span::new(file, 0..0), message));
        return None;
    }
    let bands = ranges.into_iter().zip(colours);
    Some(
        bands
            .map(|((low, high), colour)| Band { low, high, colour })
            .collect(),
    )
}
