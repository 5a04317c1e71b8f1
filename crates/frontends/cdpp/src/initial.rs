//! The first values of cells and of their variables.

use devsc_ir::cells::{CellId, CellValues, CellVariableId};
use devsc_ir::{IndexVec, ParameterId, Span, Value};
use devsc_rules::{Word, round_to_single};

use crate::container::Section;
use crate::position::Grid;
use crate::reader::Reader;
use crate::space::Column;
use crate::{BAD_VALUE, IGNORED};

/// The first values of a space: one layer, or one for each element of a tuple.
pub struct Layers(Vec<CellValues>);

impl Layers {
    pub fn set(&mut self, cell: CellId, elements: &[f64]) {
        if self.0.len() < elements.len() {
            self.0.resize(elements.len(), CellValues::all(f64::NAN));
        }
        let padded = elements.iter().copied().chain(std::iter::repeat(f64::NAN));
        for (layer, value) in self.0.iter_mut().zip(padded) {
            layer.exceptions.push((cell, value));
        }
    }

    /// Leaves each cell its last entry, and none if that is the fill.
    fn settle(mut self) -> Vec<CellValues> {
        for layer in &mut self.0 {
            if !layer.exceptions.is_sorted_by(|a, b| a.0 < b.0) {
                layer.exceptions.reverse();
                layer.exceptions.sort_by_key(|(cell, _)| *cell);
                layer.exceptions.dedup_by_key(|(cell, _)| *cell);
            }
            let fill = Value::Real(layer.fill);
            layer
                .exceptions
                .retain(|(_, value)| Value::Real(*value) != fill);
        }
        self.0
    }
}

pub struct Variables {
    pub values: IndexVec<CellVariableId, CellValues>,
    pub parameters: Vec<(ParameterId, f64, Span)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Single,
    Double,
}

/// The number or the `?` that a text starts with, and the rest of the text.
pub fn split_number(text: &str, precision: Precision) -> Option<(f64, &str)> {
    if let Some(rest) = text.strip_prefix('?') {
        return Some((f64::NAN, rest));
    }
    /// A longer word is no number that anyone meant.
    const LONGEST: usize = 400;
    let read = |digits: &str| match precision {
        Precision::Single => round_to_single(digits),
        Precision::Double => digits
            .parse()
            .ok()
            .map(|value: f64| value.clamp(f64::MIN, f64::MAX)),
    };
    (1..=text.len().min(LONGEST)).rev().find_map(|length| {
        let (digits, rest) = text.split_at_checked(length)?;
        Some((read(digits)?, rest))
    })
}

/// The elements of `[a,b]`, which only 4.1 has, so that they keep 64 bits.
pub fn read_tuple(text: &str) -> Option<Vec<f64>> {
    let elements = text.strip_prefix('[')?.strip_suffix(']')?.split(',');
    elements
        .map(
            |element| match split_number(element.trim(), Precision::Double)? {
                (value, "") => Some(value),
                _ => None,
            },
        )
        .collect()
}

impl<'a> Reader<'a, '_> {
    /// Classic CD++ rounds first values to 32 bits. What devsc has written must come back whole.
    pub fn precision(&self) -> Precision {
        match self.side_file {
            Some(_) => Precision::Double,
            None => Precision::Single,
        }
    }

    pub fn initial_values(&mut self, section: &'a Section, grid: &Grid) -> Option<Vec<CellValues>> {
        let fill = self.initial_value(section)?;
        let mut layers = Layers(fill.into_iter().map(CellValues::all).collect());
        self.rows_of_numbers(section.values("initialRow"), grid, &mut layers)?;
        self.rows_of_digits(section.values("initialRowValue"), grid, &mut layers)?;
        if let Some(name) = self.optional(section, "initialCellsValue") {
            self.cell_file(name, grid, &mut layers)?;
        }
        if let Some(name) = self.optional(section, "initialMapValue") {
            self.map_file(name, grid, &mut layers)?;
        }
        Some(layers.settle())
    }

    fn initial_value(&mut self, section: &'a Section) -> Option<Vec<f64>> {
        if let words @ [first, others @ ..] = section.values("initialValue")
            && first.text.starts_with('[')
        {
            if let Some(other) = others.first() {
                self.only_lenient(other, "a space inside the tuple of `initialvalue`");
            }
            let text: String = words.iter().map(|word| word.text.as_str()).collect();
            return read_tuple(&text)
                .or_else(|| self.fail(first.error(BAD_VALUE, "a tuple is `[1,2,3]`")));
        }
        let word = self.required(section, "initialValue")?;
        if word.is("?") {
            self.only_lenient(word, "`?` as `initialvalue`");
        }
        Some(vec![self.number(word)?])
    }

    fn number(&mut self, word: &Word) -> Option<f64> {
        let Some((value, rest)) = split_number(&word.text, self.precision()) else {
            return self
                .fail(word.error(BAD_VALUE, format!("`{}` is not a number or `?`", word.text)));
        };
        if !rest.is_empty() {
            self.context
                .report(word.warning(IGNORED, format!("`{rest}` after this number is ignored")));
        }
        Some(value)
    }

    /// The cells of the row that a word numbers.
    fn row(&mut self, word: &Word, grid: &Grid) -> Option<impl Iterator<Item = CellId> + use<>> {
        let [height, width] = grid.shape.0[..] else {
            return self.fail(word.error(
                BAD_VALUE,
                "only a space with two axes can be filled by rows",
            ));
        };
        let row: u32 = self.integer(word)?;
        if row >= height {
            return self.fail(
                word.error(BAD_VALUE, format!("there is no row {row}"))
                    .note(grid.extent()),
            );
        }
        Some((row * width..(row + 1) * width).map(CellId::from_raw))
    }

    fn rows_of_numbers(&mut self, words: &[Word], grid: &Grid, layers: &mut Layers) -> Option<()> {
        let width = grid.shape.0[1] as usize;
        for line in words.chunks(width + 1) {
            let cells = self.row(&line[0], grid)?;
            if line.len() <= width {
                let message = format!(
                    "this row has {} values, and the space is {width} wide",
                    line.len() - 1
                );
                let note = "line ends mean nothing, so an earlier row may be the faulty one";
                return self.fail(line[0].error(BAD_VALUE, message).note(note));
            }
            for (cell, word) in cells.zip(&line[1..]) {
                layers.set(cell, &[self.number(word)?]);
            }
        }
        Some(())
    }

    fn rows_of_digits(&mut self, words: &[Word], grid: &Grid, layers: &mut Layers) -> Option<()> {
        for [row, digits] in self.pairs(words, "initialRowValue") {
            let cells = self.row(row, grid)?;
            let (count, width) = (digits.text.chars().count(), grid.shape.0[1] as usize);
            if count != width {
                let message =
                    format!("this row has {count} characters, and the space is {width} wide");
                return self.fail(digits.error(BAD_VALUE, message));
            }
            for (cell, digit) in cells.zip(digits.text.chars()) {
                layers.set(cell, &[digit.to_digit(10).map_or(f64::NAN, f64::from)]);
            }
        }
        Some(())
    }

    pub fn initial_variables(
        &mut self,
        section: &'a Section,
        grid: &Grid,
        columns: &[Column],
        count: usize,
    ) -> Option<Variables> {
        let mut variables = Variables {
            values: IndexVec::from_vec(vec![CellValues::all(f64::NAN); count]),
            parameters: Vec::new(),
        };
        if let Some(key) = section.key("stateValues") {
            if key.values.len() != columns.len() {
                let message = format!(
                    "there are {} state variables, but {} values",
                    columns.len(),
                    key.values.len()
                );
                return self.fail(key.name.error(BAD_VALUE, message));
            }
            for (column, word) in columns.iter().zip(&key.values) {
                let value = self.number(word)?;
                match *column {
                    Column::Variable(id) => variables.values[id].fill = value,
                    Column::Parameter(id) => variables.parameters.push((id, value, word.span)),
                }
            }
        }
        if let Some(name) = self.optional(section, "initialVariablesValue") {
            self.variables_file(name, grid, columns, &mut variables.values)?;
        }
        Some(variables)
    }
}
