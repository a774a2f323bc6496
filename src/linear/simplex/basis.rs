//! Keeps the factors, the values and the reduced costs in step with the basis.

use super::{Entries, NONBASIC, Simplex, Stale, TOLERANCE};
use crate::order::entry_at;

/// How far a pivot's value in its row may be from that in its column, relatively.
const MISMATCH: f64 = 1e-7;

impl Simplex {
    /// Goes back to x = 0.
    pub fn restart(&mut self) {
        let width = self.width();
        self.basis = (width..self.columns.len()).collect();
        self.position[..width].fill(NONBASIC);
        self.value.fill(0.0);
        self.weight.fill(1.0);
        self.stale = Stale::ALL;
        self.basis.iter().enumerate().for_each(|(at, &variable)| self.position[variable] = at);
    }

    /// Takes back the moves of a variable's bounds. Outside the basis it goes to the nearer one.
    pub(super) fn restore_bounds_of(&mut self, variable: usize) {
        let (least, most) = self.bounds[variable];
        self.range[variable] = (least, most);
        self.stale.values = true;
        if self.position[variable] == NONBASIC {
            let value = &mut self.value[variable];
            let nearer = if *value - least <= most - *value { least } else { most };
            *value = if nearer.is_finite() { nearer } else { *value };
            if !self.stale.reduced {
                self.attractive.insert(variable);
            }
        }
    }

    pub(super) fn restore_costs(&mut self) {
        self.cost.copy_from_slice(&self.objective);
        self.stale.reduced = true;
    }

    pub(super) fn refresh(&mut self) {
        if self.stale.factor {
            while !self.factor.compute(&mut self.basis, &self.columns) {
                self.restart();
            }
            self.basis.iter().enumerate().for_each(|(at, &variable)| self.position[variable] = at);
            self.sums.reset(self.columns.len());
            self.stale = Stale::ALL;
        }
        if self.stale.values {
            self.compute_values();
        }
        if self.stale.reduced {
            self.compute_reduced_costs();
        }
        self.stale = Stale { factor: false, values: false, reduced: false };
    }

    fn compute_values(&mut self) {
        self.basis.iter().for_each(|&variable| self.value[variable] = 0.0);
        let fixed = self.value.iter().zip(&self.columns).filter(|pair| *pair.0 != 0.0);
        let terms =
            fixed.flat_map(|(value, column)| column.iter().map(move |e| (e.0, -e.1 * value)));
        self.factor.solve(terms, &mut self.column);
        self.column.iter().for_each(|&(at, value)| self.value[self.basis[at]] = value);
        self.violated.reset(self.columns.len());
        for &variable in &self.basis {
            if self.violation(variable) != 0.0 {
                self.violated.insert(variable);
            }
        }
        self.work += (self.columns.len() / 2 + self.basis.len()) as u64;
    }

    fn compute_reduced_costs(&mut self) {
        self.reduced.copy_from_slice(&self.cost);
        let width = self.width();
        for (row, dual) in self.duals() {
            self.rows[row].iter().for_each(|&(column, value)| self.reduced[column] -= dual * value);
            self.reduced[width + row] += dual;
            self.work += self.rows[row].len() as u64;
        }
        self.basis.iter().for_each(|&variable| self.reduced[variable] = 0.0);
        self.attractive.reset(self.columns.len());
        for variable in 0..self.columns.len() {
            if self.is_attractive(variable) {
                self.attractive.insert(variable);
            }
        }
        self.work += self.columns.len() as u64;
    }

    pub(super) fn duals(&mut self) -> Entries {
        let costs = self.basis.iter().map(|&variable| self.cost[variable]).enumerate();
        let mut duals = Entries::new();
        self.factor.solve_transposed(costs.filter(|entry| entry.1 != 0.0), &mut duals);
        duals
    }

    /// The change that would bring a variable within its bounds, or 0 if it is near enough.
    pub(super) fn violation(&self, variable: usize) -> f64 {
        let (value, (least, most)) = (self.value[variable], self.range[variable]);
        let change = value.max(least).min(most) - value;
        if change.abs() > 10.0 * self.slack { change } else { 0.0 }
    }

    /// How far a variable can go in the direction of `sign`.
    pub(super) fn room(&self, variable: usize, sign: f64) -> f64 {
        let (value, (least, most)) = (self.value[variable], self.range[variable]);
        if sign > 0.0 { most - value } else { value - least }
    }

    pub(super) fn is_attractive(&self, variable: usize) -> bool {
        let reduced = self.reduced[variable];
        reduced.abs() > 10.0 * TOLERANCE && self.room(variable, -reduced) > 0.0
    }

    pub(super) fn compute_column(&mut self, variable: usize) {
        self.factor.solve(self.columns[variable].iter().copied(), &mut self.column);
    }

    /// The row of the tableau at a position, over the variables outside the basis.
    pub(super) fn compute_row(&mut self, at: usize) {
        self.factor.solve_transposed([(at, 1.0)].into_iter(), &mut self.inverse_row);
        let width = self.width();
        for &(row, factor) in &self.inverse_row {
            self.rows[row]
                .iter()
                .for_each(|&(column, value)| self.sums.add(column, factor * value));
            self.sums.add(width + row, -factor);
            self.work += self.rows[row].len() as u64;
        }
        self.work += self.sums.drain_into(&mut self.row);
        self.row.retain(|entry| self.position[entry.0] == NONBASIC);
    }

    /// The pivot of the computed row and column. If the two disagree, the factors are given up.
    pub(super) fn pivot(&mut self, at: usize, entering: usize) -> Option<f64> {
        let (in_column, in_row) = (entry_at(&self.column, at), entry_at(&self.row, entering));
        let agree = (in_column - in_row).abs() < MISMATCH * in_column.abs();
        if !agree && self.factor.is_fresh() {
            self.restart();
        }
        self.stale.factor |= !agree;
        agree.then_some(in_column)
    }

    /// Moves the variable of the computed column by `step`, and the basis with it.
    pub(super) fn advance(&mut self, entering: usize, step: f64) {
        self.value[entering] += step;
        for &(at, entry) in &self.column {
            self.value[self.basis[at]] -= step * entry;
            self.violated.insert(self.basis[at]);
        }
        self.violated.insert(entering);
        self.work += 3 * self.column.len() as u64;
    }

    /// Puts `entering` into the basis. The variable at `at` leaves, with the value `bound`.
    pub(super) fn exchange(&mut self, at: usize, entering: usize, pivot: f64, bound: f64) {
        let leaving = std::mem::replace(&mut self.basis[at], entering);
        let step = self.reduced[entering] / pivot;
        for &(variable, entry) in &self.row {
            self.reduced[variable] -= step * entry;
            self.attractive.insert(variable);
        }
        self.attractive.insert(leaving);
        (self.reduced[entering], self.reduced[leaving]) = (0.0, -step);
        (self.position[entering], self.position[leaving]) = (at, NONBASIC);
        self.value[leaving] = bound;
        self.factor.exchange(at, pivot, &self.column);
        self.stale.factor = self.factor.is_worn();
        self.work += 3 * self.row.len() as u64;
    }

    /// The member of `candidates` with the largest squared merit for its weight. Those without
    /// merit are dropped.
    pub(super) fn price(
        &mut self,
        candidates: fn(&mut Self) -> &mut super::Marks,
        merit: impl Fn(&Self, usize) -> f64,
    ) -> Option<usize> {
        let mut marks = std::mem::take(candidates(self));
        let (mut best, mut best_score) = (None, -1.0);
        let work = marks.retain(|variable| {
            let merit = merit(self, variable);
            if merit != 0.0 && merit * merit > best_score * self.weight[variable] {
                (best, best_score) = (Some(variable), merit * merit / self.weight[variable]);
            }
            merit != 0.0
        });
        self.work += work;
        *candidates(self) = marks;
        best
    }

    /// The weight that a pivot passes on from `variable`. Weights that have grown wild start over.
    pub(super) fn reference_weight(&mut self, variable: usize, pivot: f64) -> f64 {
        if self.weight[variable] > 1e6 {
            self.weight.fill(1.0);
        }
        self.weight[variable] / (pivot * pivot)
    }
}
