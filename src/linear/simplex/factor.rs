//! The inverse of a basis, as LU factors followed by one elementary matrix for each exchange since.
//!
//! Both factors are stored by column and by row, so every solve visits only the entries that it
//! makes non-zero (Hall and McKinnon, "Hyper-sparsity in the revised simplex method", 2005).

use super::elimination::Elimination;
use super::scatter::{Entries, NOISE, Scatter};

/// The work after which an elimination is given up: a fraction of a second.
const MOST_WORK: u64 = 50_000_000;
/// Rounding errors grow with each exchange.
const MOST_EXCHANGES: usize = 200;

/// Lists of entries, end to end.
#[derive(Clone, Default)]
struct Lists {
    ends: Vec<usize>,
    entries: Entries,
}

impl Lists {
    fn clear(&mut self) {
        self.ends.clear();
        self.ends.push(0);
        self.entries.clear();
    }

    fn close_list(&mut self) {
        self.ends.push(self.entries.len());
    }

    fn list(&self, index: usize) -> &[(usize, f64)] {
        &self.entries[self.ends[index]..self.ends[index + 1]]
    }

    fn transpose_from(&mut self, source: &Self) {
        let size = source.ends.len() - 1;
        self.clear();
        self.ends.resize(size + 2, 0);
        source.entries.iter().for_each(|entry| self.ends[entry.0 + 2] += 1);
        (2..size + 2).for_each(|at| self.ends[at] += self.ends[at - 1]);
        self.entries.resize(source.entries.len(), (0, 0.0));
        for index in 0..size {
            for &(other, value) in source.list(index) {
                self.entries[self.ends[other + 1]] = (index, value);
                self.ends[other + 1] += 1;
            }
        }
    }

    /// One step of a triangular solve: fixes entry `index` of `vector` and takes it out of the rest.
    fn substitute(&self, index: usize, reciprocal: f64, vector: &mut Scatter) -> u64 {
        let value = vector.get(index) * reciprocal;
        vector.set(index, value);
        if value.abs() <= NOISE {
            return 1;
        }
        let list = self.list(index);
        list.iter().for_each(|&(other, factor)| vector.add(other, -factor * value));
        2 + list.len() as u64
    }
}

/// A factored basis. Its columns are numbered by *position*, which is the order of the pivots.
#[derive(Clone, Default)]
pub(super) struct Factor {
    elimination: Elimination,
    position_of_row: Vec<usize>,
    row_at: Vec<usize>,
    reciprocals: Vec<f64>,
    lower: Lists,
    upper: Lists,
    lower_rows: Lists,
    upper_rows: Lists,
    /// The position and pivot of each exchange, and the rest of its column.
    exchanges: Entries,
    exchanged: Lists,
    vector: Scatter,
    work_to_factor: u64,
    work_on_exchanges: u64,
    pub work: u64,
}

impl Factor {
    /// Factors the columns that `basis` names, and puts `basis` in the order of the positions.
    /// Returns false if they are dependent or fill in too much.
    pub fn compute(&mut self, basis: &mut Vec<usize>, columns: &[Entries]) -> bool {
        let size = basis.len();
        self.work_to_factor = self.elimination.run(basis.iter().map(|&v| &columns[v]), MOST_WORK);
        self.work += self.work_to_factor;
        let Elimination { pivots, columns: eliminated, .. } = &self.elimination;
        if pivots.len() < size {
            return false;
        }
        *basis = pivots.iter().map(|pivot| basis[pivot.1]).collect();
        self.row_at = pivots.iter().map(|pivot| pivot.0).collect();
        self.position_of_row.resize(size, 0);
        self.row_at.iter().enumerate().for_each(|(at, &row)| self.position_of_row[row] = at);
        self.reciprocals.clear();
        self.lower.clear();
        self.upper.clear();
        for (position, &(pivot_row, column)) in pivots.iter().enumerate() {
            let entries = eliminated[column].iter().filter(|entry| entry.1.abs() > NOISE);
            let pivot: f64 = entries.clone().filter(|e| e.0 == pivot_row).map(|e| e.1).sum();
            for &(row, value) in entries {
                match self.position_of_row[row] {
                    at if at < position => self.upper.entries.push((at, value)),
                    at if at > position => self.lower.entries.push((at, value / pivot)),
                    _ => {}
                }
            }
            self.reciprocals.push(1.0 / pivot);
            self.lower.close_list();
            self.upper.close_list();
        }
        self.lower_rows.transpose_from(&self.lower);
        self.upper_rows.transpose_from(&self.upper);
        self.exchanges.clear();
        self.exchanged.clear();
        self.vector.reset(size);
        self.work_on_exchanges = 0;
        true
    }

    pub fn is_fresh(&self) -> bool {
        self.exchanges.is_empty()
    }

    /// Whether factoring afresh would pay.
    pub fn is_worn(&self) -> bool {
        self.exchanges.len() >= MOST_EXCHANGES
            || (self.exchanges.len() >= 16 && self.work_on_exchanges > 4 * self.work_to_factor)
    }

    /// Replaces the column at `position` by one that [`Factor::solve`] turned into `solved`.
    pub fn exchange(&mut self, position: usize, pivot: f64, solved: &Entries) {
        self.exchanges.push((position, pivot));
        self.exchanged.entries.extend(solved.iter().filter(|entry| entry.0 != position));
        self.exchanged.close_list();
    }

    /// B⁻¹·`column`: from entries by row, which may repeat, to entries by position.
    pub fn solve(&mut self, column: impl Iterator<Item = (usize, f64)>, out: &mut Entries) {
        let vector = &mut self.vector;
        column.for_each(|(row, value)| vector.add(self.position_of_row[row], value));
        let mut next = 0;
        while let Some(at) = vector.first_from(next) {
            self.work += self.lower.substitute(at, 1.0, vector);
            next = at + 1;
        }
        while let Some(at) = vector.last_below(next) {
            self.work += self.upper.substitute(at, self.reciprocals[at], vector);
            next = at;
        }
        let mut work = self.exchanges.len() as u64 / 2;
        for (index, &(at, pivot)) in self.exchanges.iter().enumerate() {
            if vector.get(at) != 0.0 {
                let value = vector.get(at) / pivot;
                vector.set(at, value);
                let list = self.exchanged.list(index);
                list.iter().for_each(|&(other, factor)| vector.add(other, -factor * value));
                work += list.len() as u64;
            }
        }
        self.work_on_exchanges += work;
        self.work += work + vector.drain_into(out);
    }

    /// `row`·B⁻¹: from entries by position to entries by row.
    pub fn solve_transposed(&mut self, row: impl Iterator<Item = (usize, f64)>, out: &mut Entries) {
        let vector = &mut self.vector;
        row.for_each(|(at, value)| vector.add(at, value));
        for (index, &(at, pivot)) in self.exchanges.iter().enumerate().rev() {
            let list = self.exchanged.list(index).iter();
            let sum: f64 = list.map(|&(other, factor)| factor * vector.get(other)).sum();
            if sum != 0.0 || vector.get(at) != 0.0 {
                vector.set(at, (vector.get(at) - sum) / pivot);
            }
        }
        let work = (self.exchanges.len() + self.exchanged.entries.len() / 2) as u64;
        let mut next = 0;
        while let Some(at) = vector.first_from(next) {
            self.work += self.upper_rows.substitute(at, self.reciprocals[at], vector);
            next = at + 1;
        }
        while let Some(at) = vector.last_below(next) {
            self.work += self.lower_rows.substitute(at, 1.0, vector);
            next = at;
        }
        self.work_on_exchanges += work;
        self.work += work + vector.drain_into(out);
        out.iter_mut().for_each(|entry| entry.0 = self.row_at[entry.0]);
    }
}
