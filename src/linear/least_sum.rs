//! The least Σx with A·x ≥ b and x ≥ 0, asked for one b after another.

use super::integers::guesses;
use super::simplex::{Simplex, Status};
use crate::limits::{Limits, Stop};

/// One matrix A. Each question starts from the answer to the one before.
pub(crate) struct LeastSum {
    program: Simplex,
    floors: Vec<f64>,
}

impl LeastSum {
    /// Takes A as sparse columns.
    pub fn new(columns: Vec<Vec<(usize, f64)>>, rows: usize) -> Self {
        let floors = vec![0.0; rows];
        let mut program = Simplex::new(columns, &floors);
        program.set_objective((0..program.width()).map(|column| (column, 1.0)));
        Self { program, floors }
    }

    pub fn work_done(&self) -> u64 {
        self.program.work_done()
    }

    /// A multiplier for each row, proportional to the dual solution, or to Farkas's refutation if
    /// there is no solution. They are only a proposal: the caller checks what they prove.
    pub fn multipliers(
        &mut self,
        floors: &[f64],
        work: u64,
        limits: &Limits,
    ) -> Result<Option<Vec<u64>>, Stop> {
        for (row, (old, &new)) in self.floors.iter_mut().zip(floors).enumerate() {
            if std::mem::replace(old, new) != new {
                self.program.set_bounds(self.program.width() + row, new, f64::INFINITY);
            }
        }
        let status = self.program.minimize(self.work_done().saturating_add(work), limits)?;
        if !matches!(status, Status::Solved | Status::Infeasible) {
            return Ok(None);
        }
        let mut multipliers = vec![0.0; floors.len()];
        self.program.evidence().iter().for_each(|&(row, value)| multipliers[row] = value);
        Ok(guesses(&multipliers).next())
    }
}
