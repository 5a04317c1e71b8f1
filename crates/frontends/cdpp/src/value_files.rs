//! The `.val`, `.map` and variables files of a cell space.

use devsc_diagnostics::{Diagnostic, FileId};
use devsc_ir::cells::{CellId, CellValues, CellVariableId};
use devsc_ir::{IndexVec, Span};
use devsc_rules::{Word, not_in_4_1};

use crate::initial::{Layers, Precision, read_tuple, split_number};
use crate::position::{Grid, split_position};
use crate::reader::Reader;
use crate::space::Column;
use crate::{BAD_VALUE, IGNORED, LAST_LINE, OUTSIDE};

#[derive(Clone, Copy)]
struct Line<'t> {
    /// Without spaces at its ends.
    text: &'t str,
    span: Span,
    is_ended: bool,
}

fn lines(file: FileId, text: &str) -> impl Iterator<Item = Line<'_>> {
    text.split_inclusive('\n').scan(0, move |start, line| {
        let span = Span::new(file, *start..*start + line.trim_end().len());
        *start += line.len();
        Some(Line {
            text: line.trim(),
            span,
            is_ended: line.ends_with('\n'),
        })
    })
}

/// A kind of line that is warned of once, however many there are.
#[derive(Default)]
struct Tally {
    first: Option<Span>,
    count: usize,
}

impl Tally {
    fn add(&mut self, line: Line) {
        self.first.get_or_insert(line.span);
        self.count += 1;
    }

    fn warning(&self, warn: impl FnOnce(Span) -> Diagnostic) -> Option<Diagnostic> {
        let warning = warn(self.first?);
        Some(match self.count {
            1 => warning,
            count => warning.note(format!("this is the first of {count} such lines")),
        })
    }
}

impl Reader<'_, '_> {
    fn value_file(&mut self, name: &Word) -> Option<FileId> {
        let file = self.context.load_named(&name.text, name.span)?;
        self.value_files.push(file);
        if !self.context.sources[file]
            .path()
            .ends_with(name.text.to_lowercase())
        {
            self.only_lenient(
                name,
                "a file whose name has capitals: it looks for it in lower case",
            );
        }
        Some(file)
    }

    /// Calls `take` with the cell, the text after the `=` and the place of each line that has one.
    fn each_cell_line(
        &mut self,
        name: &Word,
        grid: &Grid,
        mut take: impl FnMut(CellId, &str, Line) -> Result<(), Diagnostic>,
    ) -> Option<()> {
        let file = self.value_file(name)?;
        let text = self.context.text(file);
        let (mut outside, mut skipped, mut commented) = <(Tally, Tally, Tally)>::default();
        if !text.contains('=') {
            let message = format!(
                "`{}` has no line `(cell) = value`, so it sets nothing",
                name.text
            );
            self.context.report(name.warning(IGNORED, message));
        }
        for line in lines(file, &text) {
            let Some((cell, value)) = line.text.split_once('=') else {
                if line.text.starts_with('(') {
                    skipped.add(line);
                }
                continue;
            };
            if !line.is_ended {
                self.context.report(last_line(line));
                break;
            }
            let is_comment = cell.starts_with('%');
            let Some((position, _)) =
                split_position(cell).filter(|(position, _)| position.len() == grid.axes())
            else {
                if is_comment {
                    continue;
                }
                let message = format!("expected `({}) = value`", vec!["0"; grid.axes()].join(","));
                return self.fail(Diagnostic::error(BAD_VALUE, line.span, message));
            };
            if is_comment {
                commented.add(line);
            }
            let cell = grid.inside(&position).or_else(|| {
                outside.add(line);
                grid.around(&position)
            });
            if let Some(cell) = cell {
                self.context.accept(take(cell, value.trim(), line))?;
            }
        }
        let effect = if grid.wrapped {
            "its position wraps round"
        } else {
            "it is ignored"
        };
        let message = format!("this cell is outside the space, so {effect}");
        let warnings = [
            outside.warning(|span| Diagnostic::warning(OUTSIDE, span, message).note(grid.extent())),
            skipped.warning(|span| {
                Diagnostic::warning(IGNORED, span, "a line without `=` is ignored")
            }),
            commented.warning(|span| {
                Diagnostic::warning(
                    IGNORED,
                    span,
                    "`%` starts no comment here, so this line counts",
                )
            }),
        ];
        self.context
            .diagnostics
            .extend(warnings.into_iter().flatten());
        Some(())
    }

    pub fn cell_file(&mut self, name: &Word, grid: &Grid, layers: &mut Layers) -> Option<()> {
        let (precision, is_strict) = (self.precision(), self.is_strict());
        let mut cut_short = Tally::default();
        self.each_cell_line(name, grid, |cell, value, line| {
            if let Some(elements) = read_tuple(value) {
                layers.set(cell, &elements);
                return Ok(());
            }
            let (number, rest) =
                split_number(value, precision).ok_or_else(|| not_a_number(line))?;
            if is_strict && number.is_nan() {
                return Err(not_in_4_1(name, line.span, "`?` in a `.val` file"));
            }
            if rest.starts_with(|next: char| !next.is_whitespace() && next != '%') {
                cut_short.add(line);
            }
            layers.set(cell, &[number]);
            Ok(())
        })?;
        let message = "what follows the number on this line is ignored";
        self.context
            .diagnostics
            .extend(cut_short.warning(|span| Diagnostic::warning(IGNORED, span, message)));
        Some(())
    }

    pub fn variables_file(
        &mut self,
        name: &Word,
        grid: &Grid,
        columns: &[Column],
        variables: &mut IndexVec<CellVariableId, CellValues>,
    ) -> Option<()> {
        self.each_cell_line(name, grid, |cell, values, line| {
            let count = values.split_whitespace().count();
            if count != columns.len() {
                let message = format!(
                    "there are {} state variables, but {count} values",
                    columns.len()
                );
                return Err(Diagnostic::error(BAD_VALUE, line.span, message));
            }
            for (column, value) in columns.iter().zip(values.split_whitespace()) {
                let (value, _) =
                    split_number(value, Precision::Double).ok_or_else(|| not_a_number(line))?;
                if let Column::Variable(id) = *column {
                    variables[id].exceptions.push((cell, value));
                }
            }
            Ok(())
        })
    }

    pub fn map_file(&mut self, name: &Word, grid: &Grid, layers: &mut Layers) -> Option<()> {
        let file = self.value_file(name)?;
        let text = self.context.text(file);
        let mut lines = lines(file, &text).filter(|line| !line.text.is_empty());
        let count = grid.shape.cell_count() as usize;
        for cell in 0..count {
            let line = lines.next();
            let Some(line) = line.filter(|line| line.is_ended) else {
                self.context.diagnostics.extend(line.map(last_line));
                let message = format!(
                    "`{}` has {cell} values, and the space has {count} cells",
                    name.text
                );
                return self.fail(name.error(BAD_VALUE, message));
            };
            let value = split_number(line.text, self.precision()).ok_or_else(|| not_a_number(line));
            layers.set(CellId::new(cell), &[self.context.accept(value)?.0]);
        }
        if let Some(line) = lines.next() {
            let message =
                format!("the space has {count} cells, so the values from here on are ignored");
            self.context
                .report(Diagnostic::warning(IGNORED, line.span, message));
        }
        Some(())
    }
}

fn last_line(line: Line) -> Diagnostic {
    Diagnostic::warning(
        LAST_LINE,
        line.span,
        "this last line has no newline, so CD++ drops it",
    )
    .here("it is dropped here too")
    .help("end the file with a newline if the line should count")
}

fn not_a_number(line: Line) -> Diagnostic {
    Diagnostic::error(
        BAD_VALUE,
        line.span,
        "the value on this line is not a number or `?`",
    )
}
