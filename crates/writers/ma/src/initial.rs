//! The first values of cells and of their variables.

use std::collections::{BTreeMap, BTreeSet};

use devsc_ir::cells::{CellId, CellSpace, CellValues};
use devsc_ir::{Model, Type, Value};
use devsc_rules::{Spelling, round_to_single};

use crate::File;
use crate::section::Section;
use crate::structure::Writer;

/// More values than this go into a file of their own.
const MOST_IN_ROWS: usize = 2048;

/// Several values for each cell: the elements of a tuple, or the variables.
struct Table {
    fill: Vec<f64>,
    exceptions: BTreeMap<CellId, Vec<f64>>,
}

impl Table {
    fn of(layers: &[CellValues]) -> Table {
        let fill: Vec<f64> = layers.iter().map(|layer| layer.fill).collect();
        let mut exceptions = BTreeMap::new();
        for (column, layer) in layers.iter().enumerate() {
            for &(cell, value) in &layer.exceptions {
                exceptions.entry(cell).or_insert_with(|| fill.clone())[column] = value;
            }
        }
        Table { fill, exceptions }
    }

    fn at(&self, cell: CellId) -> &[f64] {
        self.exceptions.get(&cell).unwrap_or(&self.fill)
    }

    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        [&self.fill]
            .into_iter()
            .chain(self.exceptions.values())
            .map(Vec::as_slice)
    }
}

/// A number, or a tuple without the undefined elements that pad it.
fn show(elements: &[f64]) -> String {
    let length = elements
        .iter()
        .rposition(|element| !element.is_nan())
        .unwrap_or(0)
        + 1;
    match &elements[..length] {
        [only] => Value::show_real(*only),
        tuple => format!("[{}]", words(tuple).join(",")),
    }
}

fn words(values: &[f64]) -> Vec<String> {
    values.iter().copied().map(Value::show_real).collect()
}

/// Whether the value survives being read as a 32-bit float.
fn is_single(value: f64) -> bool {
    value.is_nan() || round_to_single(&Value::show_real(value)) == Some(value)
}

impl Writer<'_, '_> {
    pub fn initial_values(&mut self, section: &mut Section, name: &str, space: &CellSpace) {
        let table = Table::of(&space.initial);
        let has_tuples = table
            .rows()
            .any(|row| row[1..].iter().any(|element| !element.is_nan()));
        let is_exact = table.rows().flatten().copied().all(is_single);
        self.needs_side_file |= !is_exact;
        // CD++ 4.1 reads `?` in rows and in a `.map`, but not as `initialvalue` or in a `.val`.
        let lacks_fill = !has_tuples && table.fill[0].is_nan();
        let has_undefined = !has_tuples && table.rows().any(|row| row[0].is_nan());
        section.key(
            "initialvalue",
            if lacks_fill {
                "0".to_owned()
            } else {
                show(&table.fill)
            },
        );

        if let ([height, width], true) = (&space.shape.0[..], is_exact && !has_tuples) {
            let rows: BTreeSet<u32> = match lacks_fill {
                true => (0..*height).collect(),
                false => table
                    .exceptions
                    .keys()
                    .map(|cell| cell.raw() / width)
                    .collect(),
            };
            if rows.len() * *width as usize <= MOST_IN_ROWS {
                return rows
                    .into_iter()
                    .for_each(|row| write_row(section, &table, row, *width));
            }
        }
        if has_undefined {
            let cells = (0..space.shape.cell_count() as usize).map(CellId::new);
            let text = cells.map(|cell| show(table.at(cell)) + "\n").collect();
            section.key("initialMapValue", self.add_file(name, "map", text));
        } else if !table.exceptions.is_empty() {
            let lines = table.exceptions.iter();
            let text = lines
                .map(|(&cell, value)| format!("{} = {}\n", space.shape.show(cell), show(value)))
                .collect();
            section.key("initialCellsValue", self.add_file(name, "val", text));
        }
    }

    /// CD++ has no parameters, so each is a variable that no rule changes.
    pub fn variables(
        &mut self,
        section: &mut Section,
        name: &str,
        (model, space): (&Model, &CellSpace),
        spelling: &Spelling,
        values: &[Value],
    ) {
        let mut names = spelling.variables.raw.clone();
        let mut layers = space.initial_variables.raw.clone();
        for (id, parameter) in model.parameters.iter_enumerated() {
            if let (Type::Real, Value::Real(value)) = (&parameter.ty, &values[id.index()]) {
                names.push(spelling.parameters[id].clone());
                layers.push(CellValues::all(*value));
            }
        }
        let table = Table::of(&layers);
        self.needs_side_file |= !table.fill.iter().copied().all(is_single);
        section.list("stateVariables", names);
        section.list("stateValues", words(&table.fill));
        if !table.exceptions.is_empty() {
            let line = |(&cell, values): (_, &Vec<f64>)| {
                format!("{} = {}\n", space.shape.show(cell), words(values).join(" "))
            };
            let text = table.exceptions.iter().map(line).collect();
            section.key("initialVariablesValue", self.add_file(name, "var", text));
        }
    }

    /// The name of a file with this text. Spaces that start alike share one.
    fn add_file(&mut self, space: &str, extension: &str, text: String) -> String {
        if let Some(same) = self
            .files
            .iter()
            .find(|file| file.text == text && file.name.ends_with(extension))
        {
            return same.name.clone();
        }
        let name = format!("{}_{}.{extension}", self.prefix, space.to_ascii_lowercase());
        self.files.push(File {
            name: name.clone(),
            text,
        });
        name
    }
}

fn write_row(section: &mut Section, table: &Table, row: u32, width: u32) {
    let cells = (row * width..(row + 1) * width).map(CellId::from_raw);
    let values: Vec<String> = cells.map(|cell| show(table.at(cell))).collect();
    match values.iter().all(|value| value.len() == 1) {
        true => section.key("initialrowvalue", format!("{row} {}", values.concat())),
        false => section.list("initialrow", [row.to_string()].into_iter().chain(values)),
    }
}
