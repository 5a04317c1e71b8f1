//! Chooses the pivots of a sparse matrix, and records its elimination so that it can be replayed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Pattern;
use super::scalar::Scalar;

/// A pivot is at least this share of the largest entry of its column.
const THRESHOLD: f64 = 0.25;

/// Searching a line of more cells costs more than hashing.
const LONG_LINE: usize = 32;

/// Stands in for a pivot that is zero, in a matrix whose rows have magnitude one.
pub(super) const TINY_PIVOT: f64 = 1e-13;

/// A pivot's cell is at `start`. The cells of its column follow, and from `upper` those of its row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pivot {
    pub row: u32,
    pub column: u32,
    pub start: u32,
    pub upper: u32,
    pub end: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    pub pivots: Vec<Pivot>,
    /// For a cell below a pivot its row, and for one beside a pivot its column.
    pub lines: Vec<u32>,
    /// The cell of each entry of the pattern.
    pub cells: Vec<u32>,
    /// The cell that each product of a lower and an upper cell is taken from.
    pub updates: Vec<u32>,
}

/// The cells of a row or a column that are still to be eliminated, each with its other index.
type Line = SmallVec<[(u32, u32); 4]>;

struct Elimination<T> {
    /// For each column, the row and the cell in it that were last looked at.
    latest: Vec<Option<(u32, u32)>>,
    /// Cells that were found where a long row meets a long column.
    remembered: FxHashMap<(u32, u32), u32>,
    values: Vec<T>,
    rows: Vec<Line>,
    columns: Vec<Line>,
    row_counts: Vec<u32>,
    column_counts: Vec<u32>,
    is_row_done: Vec<bool>,
    is_column_done: Vec<bool>,
    /// No row before this one is left.
    first_row: usize,
}

impl Plan {
    /// Takes the sparsest column first, and in it the sparsest row whose entry is large enough.
    pub fn choose<T: Scalar>(pattern: &Pattern, entry: impl Fn(usize) -> T) -> Plan {
        let mut matrix = Elimination::<T>::new(pattern);
        let mut plan = Plan::default();
        for (index, &(row, column)) in pattern.entries.iter().enumerate() {
            let cell = matrix.cell(row, column);
            matrix.values[cell as usize] = matrix.values[cell as usize] + entry(index);
            plan.cells.push(cell);
        }
        let counts = matrix.column_counts.iter().copied();
        let mut sparsest: BinaryHeap<_> = counts.zip(0_u32..).map(Reverse).collect();
        let mut order = Vec::with_capacity(matrix.values.len());
        while let Some(Reverse((count, column))) = sparsest.pop() {
            let index = column as usize;
            if matrix.is_column_done[index] || matrix.column_counts[index] != count {
                continue;
            }
            let pivot = matrix.eliminate(column, &mut plan, &mut order);
            for &changed in &plan.lines[pivot.upper as usize..] {
                sparsest.push(Reverse((matrix.column_counts[changed as usize], changed)));
            }
            plan.pivots.push(pivot);
        }

        let mut places = vec![0; order.len()];
        for (place, &cell) in (0..).zip(&order) {
            places[cell as usize] = place;
        }
        for cell in plan.cells.iter_mut().chain(&mut plan.updates) {
            *cell = places[*cell as usize];
        }
        plan
    }
}

impl<T: Scalar> Elimination<T> {
    fn new(pattern: &Pattern) -> Self {
        Elimination {
            latest: vec![None; pattern.size],
            remembered: FxHashMap::default(),
            values: Vec::new(),
            rows: vec![Line::new(); pattern.size],
            columns: vec![Line::new(); pattern.size],
            row_counts: vec![0; pattern.size],
            column_counts: vec![0; pattern.size],
            is_row_done: vec![false; pattern.size],
            is_column_done: vec![false; pattern.size],
            first_row: 0,
        }
    }

    fn add_cell(&mut self, row: u32, column: u32) -> u32 {
        let cell = self.values.len() as u32;
        self.values.push(T::default());
        self.rows[row as usize].push((column, cell));
        self.columns[column as usize].push((row, cell));
        self.row_counts[row as usize] += 1;
        self.column_counts[column as usize] += 1;
        cell
    }

    /// Finds a cell in the shorter of its row and its column, or adds it.
    fn cell(&mut self, row: u32, column: u32) -> u32 {
        let (across, down) = (&self.rows[row as usize], &self.columns[column as usize]);
        let (line, wanted) = if across.len() < down.len() {
            (across, column)
        } else {
            (down, row)
        };
        let is_long = line.len() > LONG_LINE;
        if is_long && let Some(&cell) = self.remembered.get(&(row, column)) {
            return cell;
        }
        let found = line
            .iter()
            .find(|&&(index, _)| index == wanted)
            .map(|&(_, cell)| cell);
        let cell = found.unwrap_or_else(|| self.add_cell(row, column));
        if is_long {
            self.remembered.insert((row, column), cell);
        }
        cell
    }

    /// Makes `latest` name the cells that a row has in some columns, adding those that it lacks.
    ///
    /// Going once along the row is best, unless it is that of a node which joins thousands.
    fn find_cells(&mut self, row: u32, columns: &Line) {
        let is_known = |latest: Option<(u32, u32)>| latest.is_some_and(|(last, _)| last == row);
        if columns
            .iter()
            .all(|&(column, _)| is_known(self.latest[column as usize]))
        {
            return;
        }
        let across = &mut self.rows[row as usize];
        let is_short = across.len() <= LONG_LINE * columns.len();
        if is_short {
            across.retain(|(column, _)| !self.is_column_done[*column as usize]);
            for &(column, cell) in across.iter() {
                self.latest[column as usize] = Some((row, cell));
            }
        }
        for &(column, _) in columns {
            if !is_known(self.latest[column as usize]) {
                let cell = if is_short {
                    self.add_cell(row, column)
                } else {
                    self.cell(row, column)
                };
                self.latest[column as usize] = Some((row, cell));
            }
        }
    }

    fn pivot_row(&mut self, column: u32) -> u32 {
        let candidates = &mut self.columns[column as usize];
        candidates.retain(|(row, _)| !self.is_row_done[*row as usize]);
        let size = |cell: u32| self.values[cell as usize].magnitude();
        let largest = candidates
            .iter()
            .map(|&(_, cell)| size(cell))
            .fold(0.0, f64::max);
        let best = candidates
            .iter()
            .filter(|&&(_, cell)| size(cell) >= THRESHOLD * largest)
            .min_by_key(|&&(row, cell)| {
                (self.row_counts[row as usize], Reverse(size(cell).to_bits()))
            });
        best.map(|&(row, _)| row).unwrap_or_else(|| {
            while self.is_row_done[self.first_row] {
                self.first_row += 1;
            }
            self.first_row as u32
        })
    }

    /// Eliminates a column, appending the cells that this finishes to `order`.
    fn eliminate(&mut self, column: u32, plan: &mut Plan, order: &mut Vec<u32>) -> Pivot {
        let row = self.pivot_row(column);
        let cell = self.cell(row, column);
        self.is_row_done[row as usize] = true;
        self.is_column_done[column as usize] = true;
        let mut lower = std::mem::take(&mut self.columns[column as usize]);
        let mut upper = std::mem::take(&mut self.rows[row as usize]);
        lower.retain(|(row, _)| !self.is_row_done[*row as usize]);
        upper.retain(|(column, _)| !self.is_column_done[*column as usize]);

        let pivot = self.values[cell as usize];
        let inverse = if pivot.magnitude() > 0.0 {
            pivot
        } else {
            T::from(TINY_PIVOT)
        }
        .inverse();

        for &(below, lower_cell) in &lower {
            self.find_cells(below, &upper);
            self.row_counts[below as usize] -= 1;
            let multiplier = self.values[lower_cell as usize] * inverse;
            for &(beside, upper_cell) in &upper {
                let target = self.latest[beside as usize].map_or(0, |(_, cell)| cell as usize);
                self.values[target] =
                    self.values[target] - multiplier * self.values[upper_cell as usize];
                plan.updates.push(target as u32);
            }
        }
        for &(beside, _) in &upper {
            self.column_counts[beside as usize] -= 1;
        }

        let start = order.len() as u32;
        for &(line, cell) in [(row, cell)].iter().chain(&lower).chain(&upper) {
            plan.lines.push(line);
            order.push(cell);
        }
        Pivot {
            row,
            column,
            start,
            upper: start + 1 + lower.len() as u32,
            end: order.len() as u32,
        }
    }
}
