//! Sparse Gaussian elimination that knows for certain whether an entry has cancelled.
//!
//! A float is a fraction with a power of two below it, so it has an exact residue modulo a prime.
//! Each entry is carried both ways: the residue says whether it is zero, the float how large it is.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::{Mul, Sub};

use rustc_hash::FxHashMap;

const PRIME_BITS: u32 = 61;
const PRIME: u64 = (1 << PRIME_BITS) - 1;
/// A residue this near to zero is taken for the whole number that it stands for.
const SMALL: u64 = 1 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Number {
    residue: u64,
    rough: f64,
}

impl Number {
    const ZERO: Number = Number {
        residue: 0,
        rough: 0.0,
    };

    pub fn new(value: f64) -> Number {
        const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
        const BIAS: i64 = f64::MAX_EXP as i64 - 1 + FRACTION_BITS as i64;
        let bits = value.abs().to_bits();
        let (exponent, fraction) = (bits >> FRACTION_BITS, bits & ((1 << FRACTION_BITS) - 1));
        let mantissa = fraction | (u64::from(exponent > 0) << FRACTION_BITS);
        // Two to the power of `PRIME_BITS` is one.
        let shift = (exponent.max(1) as i64 - BIAS).rem_euclid(PRIME_BITS.into());
        let magnitude = Number {
            residue: multiply(mantissa, 1 << shift),
            rough: value.abs(),
        };
        if value < 0.0 {
            Number::ZERO - magnitude
        } else {
            magnitude
        }
    }

    /// A stand-in for an entry that varies. Different seeds give unrelated numbers.
    pub fn generic(seed: u64) -> Number {
        let residue = power(
            0x9e37_79b9_7f4a_7c15 % PRIME,
            seed.wrapping_mul(seed).wrapping_add(1),
        );
        Number {
            residue,
            rough: 1.0,
        }
    }

    fn inverse(self) -> Number {
        Number {
            residue: match self.residue {
                unit if unit == 1 || unit == PRIME - 1 => unit,
                residue => power(residue, PRIME - 2),
            },
            rough: self.rough.recip(),
        }
    }

    fn value(self) -> f64 {
        match self.residue {
            positive if positive < SMALL => positive as f64,
            negative if PRIME - negative < SMALL => -((PRIME - negative) as f64),
            _ => self.rough,
        }
    }
}

fn multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    ((product as u64 & PRIME) + (product >> PRIME_BITS) as u64) % PRIME
}

fn power(mut base: u64, mut exponent: u64) -> u64 {
    let mut result = 1;
    while exponent > 0 {
        if exponent % 2 == 1 {
            result = multiply(result, base);
        }
        (base, exponent) = (multiply(base, base), exponent / 2);
    }
    result
}

impl Mul for Number {
    type Output = Number;

    fn mul(self, other: Number) -> Number {
        Number {
            residue: multiply(self.residue, other.residue),
            rough: self.rough * other.rough,
        }
    }
}

impl Sub for Number {
    type Output = Number;

    fn sub(self, other: Number) -> Number {
        Number {
            residue: (self.residue + PRIME - other.residue) % PRIME,
            rough: self.rough - other.rough,
        }
    }
}

/// Entries by their column. Changing a long row costs no more than the entries that change.
pub type Row = FxHashMap<usize, Number>;

pub struct Elimination {
    rows: Vec<Row>,
    /// The rows that have, or once had, an entry in each column.
    columns: Vec<Vec<usize>>,
    /// How many rows that are not pivots have an entry in each column.
    counts: Vec<usize>,
    is_pivot: Vec<bool>,
    /// The row and the column of each pivot, in order.
    pivots: Vec<(usize, usize)>,
    /// For each row, the pivots whose rows were subtracted from it, and how many times.
    subtractions: Vec<Vec<(usize, Number)>>,
}

impl Elimination {
    /// Pivots in the columns of the lowest rank first, and among those in the emptiest.
    pub fn run<Rank: Ord + Copy>(rows: Vec<Row>, ranks: &[Rank]) -> Elimination {
        let mut columns = vec![Vec::new(); ranks.len()];
        for (position, row) in rows.iter().enumerate() {
            row.keys()
                .for_each(|&column| columns[column].push(position));
        }
        let mut elimination = Elimination {
            counts: columns.iter().map(Vec::len).collect(),
            is_pivot: vec![false; rows.len()],
            subtractions: vec![Vec::new(); rows.len()],
            pivots: Vec::new(),
            columns,
            rows,
        };
        let entry = |counts: &[usize], column| (Reverse((ranks[column], counts[column])), column);
        let mut queue: BinaryHeap<_> = (0..ranks.len())
            .map(|column| entry(&elimination.counts, column))
            .collect();
        while let Some((Reverse((_, count)), column)) = queue.pop() {
            if count > 0 && count == elimination.counts[column] {
                for (touched, _) in elimination.pivot_in(column) {
                    queue.push(entry(&elimination.counts, touched));
                }
            }
        }
        elimination
    }

    /// Clears a column, and gives the row that did it.
    fn pivot_in(&mut self, column: usize) -> Row {
        let mut holders = std::mem::take(&mut self.columns[column]);
        holders.sort_unstable();
        holders.dedup();
        let entry = |row: usize| Some((row, *self.rows[row].get(&column)?));
        let mut holders: Vec<(usize, Number)> = holders.into_iter().filter_map(entry).collect();
        holders
            .sort_by_key(|&(row, entry)| Reverse((self.rows[row].len(), entry.rough.abs() != 1.0)));
        let Some((pivot, entry)) = holders.pop() else {
            return Row::default();
        };
        let source = std::mem::take(&mut self.rows[pivot]);
        source.keys().for_each(|&column| self.counts[column] -= 1);
        let inverse = entry.inverse();
        for (row, entry) in holders {
            self.subtract(row, &source, entry * inverse);
            self.subtractions[row].push((self.pivots.len(), entry * inverse));
        }
        self.is_pivot[pivot] = true;
        self.pivots.push((pivot, column));
        source
    }

    fn subtract(&mut self, row: usize, source: &Row, factor: Number) {
        for (&column, &entry) in source {
            let target = self.rows[row].entry(column).or_insert_with(|| {
                self.columns[column].push(row);
                self.counts[column] += 1;
                Number::ZERO
            });
            *target = *target - factor * entry;
            if target.residue == 0 {
                self.rows[row].remove(&column);
                self.counts[column] -= 1;
            }
        }
    }

    /// A largest set of independent columns.
    pub fn pivot_columns(&self) -> impl Iterator<Item = usize> {
        self.pivots.iter().map(|&(_, column)| column)
    }

    /// For each row that depends on others, the weights with which it and they sum to zero. That
    /// row comes first, and is in no other combination.
    pub fn dependencies(&self) -> impl Iterator<Item = Vec<(usize, f64)>> {
        let dependent = (0..self.rows.len()).filter(|&row| !self.is_pivot[row]);
        dependent.map(|row| {
            let mut combination = Vec::new();
            let mut weights = BTreeMap::new();
            let mut next = Some((row, Number::new(1.0)));
            while let Some((row, weight)) = next {
                if weight.residue != 0 {
                    combination.push((row, weight.value()));
                    for &(pivot, factor) in &self.subtractions[row] {
                        let total = weights.entry(pivot).or_insert(Number::ZERO);
                        *total = *total - factor * weight;
                    }
                }
                next = weights
                    .pop_last()
                    .map(|(pivot, weight)| (self.pivots[pivot].0, weight));
            }
            combination
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dependencies(matrix: &[[f64; 3]]) -> Vec<Vec<(usize, f64)>> {
        let sparse = |row: &[f64; 3]| {
            let entries = row.iter().enumerate().filter(|(_, entry)| **entry != 0.0);
            entries
                .map(|(column, &entry)| (column, Number::new(entry)))
                .collect()
        };
        Elimination::run(matrix.iter().map(sparse).collect(), &[(); 3])
            .dependencies()
            .collect()
    }

    #[test]
    fn a_dependency_is_found_with_its_weights() {
        let matrix = [[0.1, -0.1, 0.0], [0.0, 3.0, -3.0], [-1e-9, 0.0, 1e-9]];
        let [combination] = &dependencies(&matrix)[..] else {
            panic!("the rank is two");
        };
        assert_eq!(combination.len(), 3);
        let totals = [0, 1, 2].map(|column| {
            let products = combination
                .iter()
                .map(|&(row, weight)| weight * matrix[row][column]);
            products.clone().sum::<f64>().abs() / products.map(f64::abs).sum::<f64>()
        });
        assert!(totals.iter().all(|&total| total < 1e-15), "{totals:?}");
    }

    #[test]
    fn an_entry_far_below_rounding_still_counts() {
        let matrix = [[1e5, -1e5, 0.0], [-1e5, 1e5, 1e-20], [1.0, 0.0, 1.0]];
        assert!(dependencies(&matrix).is_empty());
    }
}
