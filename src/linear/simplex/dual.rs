//! One step of the dual method, with Harris's Devex pricing and two-pass ratio test.
//!
//! The basis need not be dual feasible: a reduced cost of the wrong sign is moved like a tie.

use super::{LEAST_PIVOT, Simplex, Status, TOLERANCE};

impl Simplex {
    /// Brings one variable within its bounds, or says why it cannot.
    pub(super) fn dual_step(&mut self) -> Option<Status> {
        let Some(leaving) = self.price(|lp| &mut lp.violated, Self::violation) else {
            return Some(Status::Solved);
        };
        let (at, change) = (self.position[leaving], self.violation(leaving));
        let sign = change.signum();
        self.compute_row(at);
        let Some(entering) = self.cheapest_to_enter(sign) else {
            self.evidence = self.inverse_row.iter().map(|&(row, n)| (row, -sign * n)).collect();
            return Some(Status::Infeasible);
        };
        self.compute_column(entering);
        let pivot = self.pivot(at, entering)?;
        let reference = self.reference_weight(leaving, pivot);
        for &(other, entry) in &self.column {
            let weight = &mut self.weight[self.basis[other]];
            *weight = weight.max(entry * entry * reference);
        }
        self.weight[entering] = reference.max(1.0);
        self.advance(entering, -change / pivot);
        let (least, most) = self.range[leaving];
        self.exchange(at, entering, pivot, if sign > 0.0 { least } else { most });
        None
    }

    /// The variable that moves the computed row's own in the direction of `sign` at least cost.
    fn cheapest_to_enter(&mut self, sign: f64) -> Option<usize> {
        let helps = |lp: &Self, (variable, entry): (usize, f64)| {
            entry.abs() > LEAST_PIVOT && lp.room(variable, -sign * entry) > 0.0
        };
        let mut dearest = f64::INFINITY;
        for index in 0..self.row.len() {
            let (variable, entry) = self.row[index];
            if helps(self, (variable, entry)) {
                let direction = -sign * entry.signum();
                if direction * self.reduced[variable] < TOLERANCE {
                    let moved = direction * self.nudge(TOLERANCE);
                    self.cost[variable] += moved - self.reduced[variable];
                    self.reduced[variable] = moved;
                }
                dearest = dearest.min((self.reduced[variable].abs() + TOLERANCE) / entry.abs());
            }
        }
        let cheap = |&&(variable, entry): &&(usize, f64)| {
            (self.reduced[variable] / entry).abs() <= dearest && helps(self, (variable, entry))
        };
        let steepest = self.row.iter().filter(cheap).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        steepest.map(|entry| entry.0)
    }
}
