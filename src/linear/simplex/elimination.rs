//! Sparse Gaussian elimination of a basis.
//!
//! Singleton columns and rows go first, since they cause no fill; in a Petri net's matrix they are
//! nearly all there is. The rest follows Markowitz's rule, searching only the shortest column.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::scatter::{Entries, NOISE};

/// A pivot is at least this share of the largest entry that its column has left.
const THRESHOLD: f64 = 0.05;
/// A column with nothing larger left depends on the others.
const SINGULAR: f64 = 1e-9;
const ABSENT: usize = usize::MAX;

/// The state of an elimination. It is kept between bases for the sake of its buffers.
#[derive(Clone, Default)]
pub(super) struct Elimination {
    /// `(row, column)` of each pivot, in order.
    pub pivots: Vec<(usize, usize)>,
    /// In the end each column holds U in the rows pivoted before it, its pivot, and the pivot
    /// times L in the rows pivoted after it.
    pub columns: Vec<Entries>,
    /// The columns with an entry in each row, finished ones included.
    rows: Vec<Vec<usize>>,
    /// Entries left in each row and column, or `ABSENT` once it has had its pivot.
    row_count: Vec<usize>,
    column_count: Vec<usize>,
    single_rows: Vec<usize>,
    single_columns: Vec<usize>,
    shortest: BinaryHeap<Reverse<(usize, usize)>>,
    multipliers: Entries,
    slot: Vec<usize>,
    work: u64,
}

impl Elimination {
    /// Eliminates a square matrix and returns the work done. There are fewer pivots than columns
    /// if it is singular, or if the work would pass `most_work`.
    pub fn run<'a>(
        &mut self,
        matrix: impl ExactSizeIterator<Item = &'a Entries>,
        most_work: u64,
    ) -> u64 {
        self.load(matrix);
        while let Some((row, column)) = self.choose().filter(|_| self.work < most_work) {
            self.eliminate(row, column);
        }
        self.work
    }

    fn load<'a>(&mut self, matrix: impl ExactSizeIterator<Item = &'a Entries>) {
        let size = matrix.len();
        self.columns.resize_with(size, Vec::new);
        self.rows.resize_with(size, Vec::new);
        self.rows.iter_mut().for_each(Vec::clear);
        self.slot.resize(size, ABSENT);
        self.work = 8 * size as u64;
        for (column, entries) in matrix.enumerate() {
            self.columns[column].clone_from(entries);
            entries.iter().for_each(|&(row, _)| self.rows[row].push(column));
            self.work += 4 * entries.len() as u64;
        }
        self.row_count = self.rows.iter().map(Vec::len).collect();
        self.column_count = self.columns.iter().map(Vec::len).collect();
        self.single_rows = (0..size).filter(|&row| self.row_count[row] == 1).collect();
        self.single_columns = (0..size).filter(|&c| self.column_count[c] == 1).collect();
        self.shortest.clear();
        self.pivots.clear();
    }

    fn choose(&mut self) -> Option<(usize, usize)> {
        while let Some(column) = self.single_columns.pop() {
            if self.column_count[column] == 1
                && let Some(row) = self.best_row(column)
            {
                return Some((row, column));
            }
        }
        while let Some(row) = self.single_rows.pop() {
            let open = |column: &&usize| self.column_count[**column] != ABSENT;
            if self.row_count[row] == 1
                && let Some(&column) = self.rows[row].iter().find(open)
                && self.entry(row, column).abs() > SINGULAR
            {
                return Some((row, column));
            }
        }
        if self.shortest.is_empty() {
            let open = self.column_count.iter().enumerate().filter(|entry| *entry.1 != ABSENT);
            self.shortest.extend(open.map(|(column, &count)| Reverse((count, column))));
        }
        while let Some(Reverse((count, column))) = self.shortest.pop() {
            if self.column_count[column] == count {
                return Some((self.best_row(column)?, column));
            }
        }
        None
    }

    fn entry(&self, row: usize, column: usize) -> f64 {
        self.columns[column].iter().find(|entry| entry.0 == row).map_or(0.0, |entry| entry.1)
    }

    /// The shortest row in which `column` has an entry that is large enough.
    fn best_row(&self, column: usize) -> Option<usize> {
        let open = self.columns[column].iter().filter(|entry| self.row_count[entry.0] != ABSENT);
        let largest = open.clone().map(|entry| entry.1.abs()).fold(0.0, f64::max);
        let stable = open.filter(|entry| entry.1.abs() >= (THRESHOLD * largest).max(SINGULAR));
        stable.map(|entry| entry.0).min_by_key(|&row| self.row_count[row])
    }

    fn eliminate(&mut self, row: usize, column: usize) {
        self.pivots.push((row, column));
        (self.row_count[row], self.column_count[column]) = (ABSENT, ABSENT);
        let pivot = self.entry(row, column);
        self.multipliers.clear();
        for &(other, value) in &self.columns[column] {
            if self.row_count[other] != ABSENT {
                self.row_count[other] -= 1;
                if self.row_count[other] == 1 {
                    self.single_rows.push(other);
                }
                if value.abs() > NOISE {
                    self.multipliers.push((other, value / pivot));
                }
            }
        }
        for at in 0..self.rows[row].len() {
            let other = self.rows[row][at];
            if self.column_count[other] == ABSENT {
                continue;
            }
            self.column_count[other] -= 1;
            if !self.multipliers.is_empty() {
                self.subtract_multiples(other, self.entry(row, other));
            }
            match self.column_count[other] {
                1 => self.single_columns.push(other),
                _ if self.shortest.is_empty() => {}
                count => self.shortest.push(Reverse((count, other))),
            }
        }
    }

    fn subtract_multiples(&mut self, column: usize, factor: f64) {
        if factor.abs() <= NOISE {
            return;
        }
        let entries = &mut self.columns[column];
        entries.iter().enumerate().for_each(|(at, entry)| self.slot[entry.0] = at);
        for &(row, multiplier) in &self.multipliers {
            if let Some(entry) = entries.get_mut(self.slot[row]) {
                entry.1 -= factor * multiplier;
            } else {
                entries.push((row, -factor * multiplier));
                self.rows[row].push(column);
                self.row_count[row] += 1;
                self.column_count[column] += 1;
            }
        }
        entries.iter().for_each(|entry| self.slot[entry.0] = ABSENT);
        self.work += (2 * entries.len() + self.multipliers.len()) as u64;
    }
}
