//! One step of the primal method, with Harris's Devex pricing and two-pass ratio test.

use super::{LEAST_PIVOT, Simplex, Status};

impl Simplex {
    /// Lowers the cost of a feasible basis, or says why it cannot.
    pub(super) fn primal_step(&mut self) -> Option<Status> {
        let gain = |lp: &Self, v| if lp.is_attractive(v) { lp.reduced[v] } else { 0.0 };
        let Some(entering) = self.price(|lp| &mut lp.attractive, gain) else {
            return Some(Status::Solved);
        };
        let sign = -self.reduced[entering].signum();
        self.compute_column(entering);
        let blocking = self.first_to_block(sign);
        let own_room = self.room(entering, sign);
        match blocking.filter(|&(_, step)| step < own_room) {
            Some((at, step)) => self.enter(entering, at, sign * step),
            None if own_room.is_finite() => {
                self.advance(entering, sign * own_room);
                self.value[entering] = self.bound_toward(entering, sign);
            }
            None => {
                let basic = self.column.iter().map(|&(at, entry)| (self.basis[at], -sign * entry));
                self.evidence = basic.chain([(entering, sign)]).collect();
                return Some(Status::Unbounded);
            }
        }
        None
    }

    fn bound_toward(&self, variable: usize, sign: f64) -> f64 {
        if sign > 0.0 { self.range[variable].1 } else { self.range[variable].0 }
    }

    /// The position that first reaches a bound along the computed column, and the step to there.
    fn first_to_block(&mut self, sign: f64) -> Option<(usize, f64)> {
        let mut longest = f64::INFINITY;
        for index in 0..self.column.len() {
            let (at, entry) = self.column[index];
            let (variable, rate) = (self.basis[at], -sign * entry);
            if rate.abs() > LEAST_PIVOT {
                if self.room(variable, rate) < self.slack {
                    self.widen(variable, rate);
                }
                longest = longest.min((self.room(variable, rate) + self.slack) / rate.abs());
            }
        }
        let step =
            |&(at, entry): &(usize, f64)| self.room(self.basis[at], -sign * entry) / entry.abs();
        let blocking = self.column.iter().filter(|e| e.1.abs() > LEAST_PIVOT && step(e) <= longest);
        let steepest = blocking.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        Some((steepest.0, step(steepest)))
    }

    fn widen(&mut self, variable: usize, sign: f64) {
        let (value, room) = (self.value[variable], self.nudge(self.slack));
        if self.range[variable] == self.bounds[variable] {
            self.moved_bounds.push(variable);
        }
        let (least, most) = &mut self.range[variable];
        if sign > 0.0 { *most = value + room } else { *least = value - room }
    }

    fn enter(&mut self, entering: usize, at: usize, step: f64) {
        self.compute_row(at);
        let Some(pivot) = self.pivot(at, entering) else { return };
        let (leaving, reference) = (self.basis[at], self.reference_weight(entering, pivot));
        for &(variable, entry) in &self.row {
            self.weight[variable] = self.weight[variable].max(entry * entry * reference);
        }
        self.weight[leaving] = reference.max(1.0);
        self.advance(entering, step);
        self.exchange(at, entering, pivot, self.bound_toward(leaving, -step * pivot));
    }
}
