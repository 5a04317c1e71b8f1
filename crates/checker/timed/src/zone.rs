//! Zones, as canonical difference bound matrices.
//!
//! See Bengtsson and Yi, "Timed Automata: Semantics, Algorithms and Tools". Row and column 0
//! stand for the constant zero, so clock `k` has index `k + 1`.

use smallvec::SmallVec;

use crate::bounds::Ceiling;
use crate::{Range, Relation};

/// Twice the constant, plus one if equality is allowed.
pub(crate) type Bound = i32;
pub(crate) const UNBOUNDED: Bound = i32::MAX;
const AT_MOST_ZERO: Bound = 1;

/// Leaves room for sums of bounds.
pub(crate) const CLOCK_CONSTANTS: Range = Range::new(-100_000_000, 100_000_000);

fn bound(constant: i32, allows_equality: bool) -> Bound {
    constant * 2 + i32::from(allows_equality)
}

fn add(left: Bound, right: Bound) -> Bound {
    if left == UNBOUNDED || right == UNBOUNDED {
        return UNBOUNDED;
    }
    left.saturating_add(right - ((left | right) & 1))
}

/// A bound on the clock of `row` minus the clock of `column`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constraint {
    row: u32,
    column: u32,
    bound: Bound,
}

pub(crate) type Constraints = SmallVec<[Constraint; 4]>;

impl Constraint {
    pub fn new(clock: usize, relation: Relation, constant: i32) -> Constraint {
        let index = clock as u32 + 1;
        let (row, column, bound) = match relation {
            Relation::Less => (index, 0, bound(constant, false)),
            Relation::AtMost => (index, 0, bound(constant, true)),
            Relation::AtLeast => (0, index, bound(-constant, true)),
            Relation::Greater => (0, index, bound(-constant, false)),
        };
        Constraint { row, column, bound }
    }

    pub fn negated(self) -> Constraint {
        Constraint {
            row: self.column,
            column: self.row,
            bound: 1 - self.bound,
        }
    }

    pub fn is_upper_bound(self) -> bool {
        self.column == 0
    }

    /// The one clock that it bounds.
    pub fn clock(self) -> usize {
        self.row.max(self.column) as usize - 1
    }

    /// Whether its one clock may have this value.
    pub fn admits(self, value: i32) -> bool {
        let difference = if self.is_upper_bound() { value } else { -value };
        bound(difference, true) <= self.bound
    }
}

/// Never empty.
#[derive(Clone, Debug)]
pub(crate) struct Zone {
    size: usize,
    pub bounds: Vec<Bound>,
}

impl Zone {
    /// All clocks are zero.
    pub fn origin(clocks: usize) -> Zone {
        let size = clocks + 1;
        let bounds = vec![AT_MOST_ZERO; size * size];
        Zone { size, bounds }
    }

    fn at(&self, row: usize, column: usize) -> Bound {
        self.bounds[row * self.size + column]
    }

    pub fn constrained(mut self, constraints: &[Constraint]) -> Option<Zone> {
        let is_left = constraints.iter().all(|it| self.constrain(*it));
        is_left.then_some(self)
    }

    /// False if nothing would be left.
    fn constrain(&mut self, constraint: Constraint) -> bool {
        let (row, column) = (constraint.row as usize, constraint.column as usize);
        if constraint.bound >= self.at(row, column) {
            return true;
        }
        if add(self.at(column, row), constraint.bound) < AT_MOST_ZERO {
            return false;
        }
        for from in 0..self.size {
            let to_column = add(self.at(from, row), constraint.bound);
            if to_column < self.at(from, column) {
                self.shorten(from, column, to_column);
            }
        }
        true
    }

    /// Tightens the row `from` by the paths that reach `via` at this cost.
    fn shorten(&mut self, from: usize, via: usize, cost: Bound) {
        let size = self.size;
        let rows = [from * size..(from + 1) * size, via * size..(via + 1) * size];
        if let Ok([from, via]) = self.bounds.get_disjoint_mut(rows) {
            for (direct, onward) in from.iter_mut().zip(via) {
                *direct = add(cost, *onward).min(*direct);
            }
        }
    }

    fn close(&mut self) {
        for via in 0..self.size {
            let row = self.bounds[via * self.size..][..self.size].iter();
            if row.filter(|bound| **bound != UNBOUNDED).count() == 1 {
                continue;
            }
            for from in 0..self.size {
                let cost = self.at(from, via);
                if cost != UNBOUNDED {
                    self.shorten(from, via, cost);
                }
            }
        }
    }

    pub fn future(mut self) -> Zone {
        for row in 1..self.size {
            self.bounds[row * self.size] = UNBOUNDED;
        }
        self
    }

    pub fn past(mut self) -> Zone {
        for column in 1..self.size {
            let differences = (1..self.size).map(|row| self.at(row, column));
            self.bounds[column] = differences.fold(AT_MOST_ZERO, Bound::min);
        }
        self
    }

    pub fn reset(&mut self, clock: usize, value: i32) {
        let (index, size) = (clock + 1, self.size);
        for other in (0..size).filter(|other| *other != index) {
            self.bounds[index * size + other] = add(bound(value, true), self.at(0, other));
            self.bounds[other * size + index] = add(self.at(other, 0), bound(-value, true));
        }
    }

    /// Extra-LU+ of Behrmann, Bouyer, Larsen and Pelánek, "Lower and Upper Bounds in Zone-Based
    /// Abstractions of Timed Automata".
    pub fn extrapolate(&mut self, ceilings: &[Ceiling]) {
        let (floors, rows) = self.bounds.split_at_mut(self.size);
        let exceeds = |floor: Bound, ceiling: i32| floor < bound(-ceiling, true);
        for (clock, row) in rows.chunks_exact_mut(self.size).enumerate() {
            let lower = ceilings[clock].lower;
            let is_beyond = exceeds(floors[clock + 1], lower);
            for (column, entry) in row.iter_mut().enumerate() {
                if is_beyond
                    || *entry > bound(lower, true)
                    || column > 0 && exceeds(floors[column], ceilings[column - 1].upper)
                {
                    *entry = UNBOUNDED;
                }
            }
            row[clock + 1] = AT_MOST_ZERO;
        }
        for (floor, ceiling) in floors[1..].iter_mut().zip(ceilings) {
            if exceeds(*floor, ceiling.upper) {
                *floor = bound(-ceiling.upper, false).min(AT_MOST_ZERO);
            }
        }
        self.close();
    }

    pub fn includes(&self, other: &Zone) -> bool {
        let mut pairs = self.bounds.iter().zip(&other.bounds);
        pairs.all(|(outer, inner)| outer >= inner)
    }

    fn constraints(&self) -> impl Iterator<Item = Constraint> {
        let all = self.bounds.iter().enumerate();
        all.map(|(index, &bound)| Constraint {
            row: (index / self.size) as u32,
            column: (index % self.size) as u32,
            bound,
        })
        .filter(|it| it.row != it.column && it.bound != UNBOUNDED)
    }

    pub fn intersection(&self, other: &Zone) -> Option<Zone> {
        let mut common = self.clone();
        let is_left = other.constraints().all(|it| common.constrain(it));
        is_left.then_some(common)
    }

    fn minus(mut self, hole: &Zone) -> Vec<Zone> {
        if hole.includes(&self) {
            return Vec::new();
        }
        if self.intersection(hole).is_none() {
            return vec![self];
        }
        let mut pieces = Vec::new();
        for constraint in hole.constraints() {
            if constraint.bound < self.at(constraint.row as usize, constraint.column as usize) {
                pieces.extend(self.clone().constrained(&[constraint.negated()]));
                self.constrain(constraint);
            }
        }
        pieces
    }

    /// Disjoint zones that cover what the holes leave.
    pub fn without(self, holes: &[Zone]) -> Vec<Zone> {
        holes.iter().fold(vec![self], |pieces, hole| {
            pieces.into_iter().flat_map(|it| it.minus(hole)).collect()
        })
    }
}
