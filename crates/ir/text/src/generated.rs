//! `.devs` text that a compiler has put together, with the source of each piece.

use std::fmt::{Display, Write};

use devsc_diagnostics::Span;

/// Everything parsed from it has spans in the user's own files, so no message shows this text.
#[derive(Clone, Debug, Default)]
pub struct Generated {
    pub(crate) text: String,
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy, Debug)]
struct Piece {
    start: usize,
    origin: Span,
    /// Whether it is the text at `origin`, byte for byte.
    is_copy: bool,
}

impl Generated {
    /// Adds text that stands for the source at `origin`.
    pub fn write(&mut self, origin: Span, text: impl Display) {
        self.pieces.push(Piece {
            start: self.text.len(),
            origin,
            is_copy: false,
        });
        // Writing to a string cannot fail.
        let _ = write!(self.text, "{text}");
    }

    /// Adds the user's own code. If it is not all of `origin`, it stands for that as a whole.
    pub fn copy(&mut self, origin: Span, text: &str) {
        let is_copy = origin.range().len() == text.len();
        self.pieces.push(Piece {
            start: self.text.len(),
            origin,
            is_copy,
        });
        self.text.push_str(text);
    }

    pub(crate) fn origin(&self, start: usize, end: usize) -> Span {
        self.origin_of_byte(start)
            .to(self.origin_of_byte(end.saturating_sub(1).max(start)))
    }

    fn origin_of_byte(&self, offset: usize) -> Span {
        let count = self.pieces.partition_point(|piece| piece.start <= offset);
        match self.pieces[..count].last() {
            Some(&Piece {
                start,
                origin,
                is_copy: true,
            }) => {
                let at = (origin.start as usize + offset - start).min(origin.end as usize);
                Span::new(origin.file, at..(at + 1).min(origin.end as usize))
            }
            Some(piece) => piece.origin,
            None => Span::NONE,
        }
    }
}
