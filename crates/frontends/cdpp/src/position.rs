//! Cells and offsets as they are written: `name(3,4)`.

use devsc_ir::cells::{CellId, Shape};
use devsc_rules::Word;

use crate::BAD_VALUE;
use crate::reader::Reader;

/// The numbers in the first parentheses of a text, and the text after them.
pub fn split_position(text: &str) -> Option<(Vec<i32>, &str)> {
    let (inside, rest) = text.split_once('(')?.1.split_once(')')?;
    let numbers = inside.split(',').map(|number| number.trim().parse().ok());
    Some((numbers.collect::<Option<_>>()?, rest))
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
        self.shape.cell(&coordinates.collect::<Option<Vec<u32>>>()?)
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
    ) -> Option<(Vec<i32>, &'t str)> {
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
