//! The values of a space at one time, as text.

use std::io::{self, Write};

use devsc_ir::Value;
use devsc_ir::cells::{CellId, CellSpace, Shape};

use crate::run::cdpp::Digits;

pub struct Style {
    pub digits: Digits,
    pub hides_zeros: bool,
    /// Counted from 0. It is drawn with no title and no border.
    pub only_plane: Option<u32>,
}

/// Of a tuple it holds the first element.
pub struct Frame {
    shape: Shape,
    values: Vec<f64>,
}

impl Frame {
    pub fn new(space: &CellSpace) -> Frame {
        Frame {
            shape: space.shape.clone(),
            values: space.first_values().map(|elements| elements[0]).collect(),
        }
    }

    pub fn set(&mut self, cell: CellId, value: f64) {
        self.values[cell.index()] = value;
    }

    pub fn draw(&self, out: &mut dyn Write, title: &str, style: &Style) -> io::Result<()> {
        let (height, width, planes) = match self.shape.0[..] {
            [height, width] => (height, width, 1),
            [height, width, planes] => (height, width, planes),
            _ => return self.list(out, title),
        };
        let row_of = |row: u32, plane: u32| -> String {
            let cells = (0..width).map(|column| ((row * width + column) * planes + plane) as usize);
            cells.map(|cell| show(self.values[cell], style)).collect()
        };
        if let Some(plane) = style.only_plane {
            writeln!(out)?;
            return (0..height).try_for_each(|row| writeln!(out, "{}", row_of(row, plane)));
        }
        let room = usize::from(style.digits.width);
        let number = |column: u32| format!("{:room$}", if room < 2 { column % 10 } else { column });
        let numbers = format!("     {} ", (0..width).map(number).collect::<String>());
        let border = format!("    +{}+", "-".repeat(room * width as usize)).repeat(planes as usize);
        writeln!(
            out,
            "{title}\n{}\n{border}",
            numbers.repeat(planes as usize)
        )?;
        for row in 0..height {
            for plane in 0..planes {
                write!(out, "{row:4}|{}|", row_of(row, plane))?;
            }
            writeln!(out)?;
        }
        writeln!(out, "{border}\n")
    }

    /// A space with four axes or more is a list of its cells.
    fn list(&self, out: &mut dyn Write, title: &str) -> io::Result<()> {
        writeln!(out, "{title}")?;
        for (cell, value) in self.values.iter().enumerate() {
            writeln!(
                out,
                "\t{} = {}",
                self.shape.show(CellId::new(cell)),
                Value::show_real(*value)
            )?;
        }
        writeln!(out, "\n")
    }
}

fn show(value: f64, style: &Style) -> String {
    match style.hides_zeros && value == 0.0 {
        true => " ".repeat(style.digits.width.into()),
        false => style.digits.numbers(&[value]),
    }
}
