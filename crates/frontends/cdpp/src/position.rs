//! Cells and offsets as they are written: `name(3,4)`.

use devsc_ir::cells::{CellId, Shape};
use devsc_rules::Word;
use smallvec::SmallVec;

use crate::BAD_VALUE;
use crate::reader::Reader;

/// A file can hold millions of positions, so the usual ones take no allocation.
pub type Position = SmallVec<[i32; 4]>;

/// The numbers in the first parentheses of a text, and the text after them.
pub fn split_position(text: &str) -> Option<(Position, &str)> {
    let mut rest = &text[text.bytes().position(|byte| byte == b'(')? + 1..];
    let mut position = Position::new();
    loop {
        let end = rest.bytes().position(|byte| matches!(byte, b',' | b')'))?;
        position.push(rest[..end].trim().parse().ok()?);
        let is_last = rest.as_bytes()[end] == b')';
        rest = &rest[end + 1..];
        if is_last {
            return Some((position, rest));
        }
    }
}

/// The cells of a space.
#[derive(Clone)]
pub struct Grid {
    pub shape: Shape,
    pub wrapped: bool,
}

impl Grid {
    pub fn axes(&self) -> usize {
        self.shape.0.len()
    }

    pub fn inside(&self, position: &[i32]) -> Option<CellId> {
        let coordinates = position
            .iter()
            .map(|&coordinate| coordinate.try_into().ok());
        self.shape
            .cell(&coordinates.collect::<Option<SmallVec<[u32; 4]>>>()?)
    }

    /// The cell that a position stands for if every axis is a ring.
    pub fn around(&self, position: &[i32]) -> Option<CellId> {
        let pairs = position.iter().zip(&self.shape.0);
        let wrapped: Vec<i32> = pairs
            .map(|(at, &length)| at.rem_euclid(length as i32))
            .collect();
        self.inside(&wrapped).filter(|_| self.wrapped)
    }

    /// What messages say of its size.
    pub fn extent(&self) -> String {
        let last = CellId::new(self.shape.cell_count() as usize - 1);
        format!(
            "the space runs from {} to {}",
            self.shape.show(CellId::new(0)),
            self.shape.show(last)
        )
    }
}

impl Reader<'_, '_> {
    /// The words, with those joined that spaces inside a position or around `..` have parted.
    pub fn join_positions(&mut self, words: &[Word]) -> Vec<Word> {
        let mut joined: Vec<Word> = Vec::new();
        let mut pending = String::new();
        for (at, word) in words.iter().enumerate() {
            match joined.last_mut().filter(|_| !pending.is_empty()) {
                Some(first) if first.is_beside(word) => first.span = first.span.to(word.span),
                Some(_) => {}
                None => joined.push(word.clone()),
            }
            let is_continued = !pending.is_empty();
            pending.push_str(&word.text);
            let is_open =
                pending.rfind('(') > pending.rfind(')') && pending.len() < LONGEST_POSITION;
            let next = words.get(at + 1);
            if next.is_some_and(|next| {
                is_open || pending.ends_with("..") || next.text.starts_with("..")
            }) {
                continue;
            }
            if let Some(whole) = joined.last_mut().filter(|_| is_continued) {
                whole.text = pending.as_str().into();
                self.only_lenient(whole, "a space inside a position");
            }
            pending.clear();
        }
        joined
    }

    /// The position in `text`, which is a part of `word`, and the text after it.
    pub fn position<'t>(
        &mut self,
        word: &Word,
        text: &'t str,
        axes: usize,
    ) -> Option<(Position, &'t str)> {
        match split_position(text) {
            Some((position, rest)) if position.len() == axes => Some((position, rest)),
            _ => {
                let example = vec!["0"; axes].join(",");
                let message =
                    format!("expected a position with {axes} whole numbers, such as `({example})`");
                self.fail(word.error(BAD_VALUE, message))
            }
        }
    }
}

/// Past this many bytes a `(` is taken to have no partner.
const LONGEST_POSITION: usize = 200;
