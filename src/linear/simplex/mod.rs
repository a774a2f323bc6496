//! A sparse revised simplex method in floating point, made to be re-solved.
//!
//! It minimises c·(x, s) subject to A·x = s and bounds on every variable. Variable `j` is column
//! `j` of A, and the variables of the rows come after the columns. Bounds, costs and rows may change
//! between solves, and each solve starts from the last basis.
//!
//! State equations are very degenerate. A ratio test that meets a tie at zero therefore moves that
//! bound or cost by a small random amount, and a solve ends by taking the moves back and repairing
//! the basis with the other method (Koberstein, "The dual simplex method", 2005, chapter 6).

mod basis;
mod dual;
mod elimination;
mod factor;
mod primal;
mod scatter;
#[cfg(test)]
mod tests;

use crate::limits::{Limits, Stop};
use crate::random::Rng;
use factor::Factor;
pub(super) use scatter::Entries;
use scatter::{Marks, Scatter};

/// How far a value or a reduced cost may be on the wrong side, for data near 1.
const TOLERANCE: f64 = 1e-9;
/// The least size of a pivot.
const LEAST_PIVOT: f64 = 1e-7;
/// How often the two methods may hand over to each other before the result is taken as it is.
const ROUNDS: usize = 6;
/// The work between two looks at the limits.
const POLL_WORK: u64 = 200_000;
const NONBASIC: usize = usize::MAX;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Solved,
    Infeasible,
    Unbounded,
    OutOfWork,
}

/// A linear program with its current basis.
#[derive(Clone)]
pub(super) struct Simplex {
    /// The columns of (A, −I), and the rows of A.
    columns: Vec<Entries>,
    rows: Vec<Entries>,
    bounds: Vec<(f64, f64)>,
    objective: Vec<f64>,
    /// The bounds and costs with their random moves.
    range: Vec<(f64, f64)>,
    cost: Vec<f64>,
    moved_bounds: Vec<usize>,
    value: Vec<f64>,
    reduced: Vec<f64>,
    /// Devex reference weights.
    weight: Vec<f64>,
    basis: Vec<usize>,
    position: Vec<usize>,
    factor: Factor,
    stale: Stale,
    /// Supersets of the variables that are out of bounds, and of those that would lower the cost.
    violated: Marks,
    attractive: Marks,
    /// The entering column by position, and the leaving row by variable and as a row of B⁻¹.
    column: Entries,
    row: Entries,
    inverse_row: Entries,
    sums: Scatter,
    /// The evidence of the last solve.
    evidence: Entries,
    /// `TOLERANCE`, widened to the rounding error of the largest bound.
    slack: f64,
    rng: Rng,
    work: u64,
    next_poll: u64,
}

/// What has to be computed again before the next pivot.
#[derive(Clone, Copy)]
struct Stale {
    factor: bool,
    values: bool,
    reduced: bool,
}

impl Stale {
    const ALL: Self = Self { factor: true, values: true, reduced: true };
}

impl Simplex {
    /// The program with these columns, x ≥ 0, s ≥ `floors`, and no cost.
    pub fn new(mut columns: Vec<Entries>, floors: &[f64]) -> Self {
        let width = columns.len();
        let mut rows = vec![Entries::new(); floors.len()];
        for (column, entries) in columns.iter().enumerate() {
            entries.iter().for_each(|&(row, value)| rows[row].push((column, value)));
        }
        columns.extend((0..floors.len()).map(|row| vec![(row, -1.0)]));
        let floors = std::iter::repeat_n(&0.0, width).chain(floors);
        let bounds: Vec<_> = floors.map(|&floor| (floor, f64::INFINITY)).collect();
        let sizes = bounds.iter().map(|bound| bound.0.abs()).filter(|size| size.is_finite());
        let size = columns.len();
        Self {
            slack: TOLERANCE + 1e-14 * sizes.fold(0.0, f64::max),
            work: columns.iter().map(|column| 8 + column.len() as u64).sum(),
            columns,
            rows,
            range: bounds.clone(),
            bounds,
            objective: vec![0.0; size],
            cost: vec![0.0; size],
            moved_bounds: Vec::new(),
            value: vec![0.0; size],
            reduced: vec![0.0; size],
            weight: vec![1.0; size],
            basis: (width..size).collect(),
            position: (0..size).map(|v| v.checked_sub(width).unwrap_or(NONBASIC)).collect(),
            factor: Factor::default(),
            stale: Stale::ALL,
            violated: Marks::default(),
            attractive: Marks::default(),
            column: Entries::new(),
            row: Entries::new(),
            inverse_row: Entries::new(),
            sums: Scatter::default(),
            evidence: Entries::new(),
            rng: Rng::new(0),
            next_poll: 0,
        }
    }

    /// The number of columns of A, which is also the variable of the first row.
    pub fn width(&self) -> usize {
        self.columns.len() - self.rows.len()
    }

    /// Adds the constraint Σ factor·variable ≥ `floor`, and returns its variable.
    pub fn add_row(&mut self, terms: impl Iterator<Item = (usize, f64)>, floor: f64) -> usize {
        let (row, variable, width) = (self.rows.len(), self.columns.len(), self.width());
        self.sums.reset(variable + 1);
        for (term, factor) in terms {
            match term.checked_sub(width) {
                Some(row) => self.rows[row].iter().for_each(|e| self.sums.add(e.0, factor * e.1)),
                None => self.sums.add(term, factor),
            }
        }
        let mut entries = Entries::new();
        self.work += self.sums.drain_into(&mut entries);
        entries.iter().for_each(|&(column, value)| self.columns[column].push((row, value)));
        self.rows.push(entries);
        self.columns.push(vec![(row, -1.0)]);
        self.bounds.push((floor, f64::INFINITY));
        self.range.push((floor, f64::INFINITY));
        for list in [&mut self.objective, &mut self.cost, &mut self.value, &mut self.reduced] {
            list.push(0.0);
        }
        self.weight.push(1.0);
        self.position.push(row);
        self.basis.push(variable);
        self.stale = Stale::ALL;
        variable
    }

    pub fn bounds(&self, variable: usize) -> (f64, f64) {
        self.bounds[variable]
    }

    pub fn set_bounds(&mut self, variable: usize, least: f64, most: f64) {
        self.bounds[variable] = (least, most);
        self.restore_bounds_of(variable);
    }

    /// Sets the costs. Those left out are 0.
    pub fn set_objective(&mut self, costs: impl Iterator<Item = (usize, f64)>) {
        self.objective.fill(0.0);
        costs.for_each(|(variable, cost)| self.objective[variable] = cost);
        self.weight.fill(1.0);
        self.restore_costs();
    }

    pub fn reduced_cost(&self, variable: usize) -> f64 {
        self.reduced[variable]
    }

    pub fn value(&self, variable: usize) -> f64 {
        self.value[variable]
    }

    /// The columns of A that are in the basis. The others are at a bound.
    pub fn basic_columns(&self) -> impl Iterator<Item = usize> {
        self.basis.iter().copied().filter(|&variable| variable < self.width())
    }

    /// What the last solve found: if infeasible, Farkas's multipliers by row; if unbounded, the ray
    /// by variable; after [`Simplex::minimize`] has solved it, the dual solution by row.
    pub fn evidence(&self) -> &Entries {
        &self.evidence
    }

    pub fn work_done(&self) -> u64 {
        self.work + self.factor.work
    }

    /// Looks for a feasible point, of low cost but not always the lowest. It gives up once
    /// [`Simplex::work_done`] reaches `until`, and a later call goes on from there.
    pub fn satisfy(&mut self, until: u64, limits: &Limits) -> Result<Status, Stop> {
        while let Some(variable) = self.moved_bounds.pop() {
            self.restore_bounds_of(variable);
        }
        self.iterate(Self::dual_step, until, limits)
    }

    /// Looks for a feasible point of the lowest cost.
    pub fn minimize(&mut self, until: u64, limits: &Limits) -> Result<Status, Stop> {
        for _ in 0..ROUNDS {
            let status = self.satisfy(until, limits)?;
            if status != Status::Solved {
                return Ok(status);
            }
            if self.cost != self.objective {
                self.restore_costs();
            }
            let status = self.iterate(Self::primal_step, until, limits)?;
            if status != Status::Solved {
                return Ok(status);
            }
            if self.moved_bounds.is_empty() {
                break;
            }
        }
        self.evidence = self.duals();
        Ok(Status::Solved)
    }

    fn iterate(
        &mut self,
        step: impl Fn(&mut Self) -> Option<Status>,
        until: u64,
        limits: &Limits,
    ) -> Result<Status, Stop> {
        loop {
            if self.work_done() >= until {
                return Ok(Status::OutOfWork);
            }
            if self.work_done() >= self.next_poll {
                limits.check()?;
                self.next_poll = self.work_done() + POLL_WORK;
            }
            self.refresh();
            self.work += 32;
            if let Some(status) = step(self) {
                return Ok(status);
            }
        }
    }

    /// A random move for a bound or a cost, far above `tolerance` and far below the data.
    fn nudge(&mut self, tolerance: f64) -> f64 {
        tolerance * (200.0 + self.rng.below(1 << 20) as f64 / 1024.0)
    }
}
