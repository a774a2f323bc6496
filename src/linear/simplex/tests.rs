//! Programs of hundreds of rows, each answer checked by its own evidence. That needs no other
//! solver: a feasible point and a dual solution of the same worth are both optimal.

use super::*;

const EPSILON: f64 = 1e-5;

/// Minimise `costs`·x subject to A·x ≥ `floors` and x ≥ 0.
struct Program {
    columns: Vec<Entries>,
    floors: Vec<f64>,
    costs: Vec<f64>,
}

impl Program {
    /// Sparse and degenerate, as state equations are. Most columns lose at least what they gain.
    fn random(rng: &mut Rng, rows: usize) -> Self {
        let gaining = rng.below(3);
        let column = |_| {
            let mut weights = [1.0, -1.0, [1.0, 2.0, 3.0][rng.below(3)], -3.0];
            weights[3] += f64::from(u8::from(rng.below(8) < gaining)) * 2.0;
            let len = [2, 2, 4][rng.below(3)];
            let mut entries: Entries =
                weights[..len].iter().map(|&w| (rng.below(rows), w)).collect();
            entries.sort_unstable_by_key(|entry| entry.0);
            entries.dedup_by_key(|entry| entry.0);
            entries
        };
        let columns: Vec<_> = (0..rows + rows / 2).map(column).collect();
        let floors = (0..rows).map(|_| -(rng.below(12).saturating_sub(8) as f64)).collect();
        Self { costs: vec![0.0; columns.len()], columns, floors }
    }

    fn rows_at(&self, x: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut rows = vec![0.0; self.floors.len()];
        for (j, column) in self.columns.iter().enumerate() {
            column.iter().for_each(|&(i, a)| rows[i] += a * x(j));
        }
        rows
    }

    /// Checks that y ≥ 0 and y·A ≤ `costs`, and gives y·`floors`.
    fn dual_worth(&self, y: &Entries, costs: impl Fn(usize) -> f64) -> f64 {
        let y = dense(y, self.floors.len());
        assert!(y.iter().all(|&y| y > -EPSILON));
        for (j, column) in self.columns.iter().enumerate() {
            assert!(column.iter().map(|&(i, a)| y[i] * a).sum::<f64>() < costs(j) + EPSILON);
        }
        y.iter().zip(&self.floors).map(|(y, floor)| y * floor).sum()
    }

    /// Checks that x ≥ 0 and A·x ≥ `floors`, and gives the cost.
    fn primal_worth(&self, x: impl Fn(usize) -> f64, floors: impl Fn(usize) -> f64) -> f64 {
        assert!((0..self.columns.len()).all(|j| x(j) > -EPSILON));
        assert!(self.rows_at(&x).iter().enumerate().all(|(i, &row)| row > floors(i) - EPSILON));
        self.costs.iter().enumerate().map(|(j, cost)| cost * x(j)).sum()
    }

    fn check(&self, simplex: &Simplex, status: Status) {
        let evidence = simplex.evidence();
        match status {
            Status::Solved => {
                let cost = self.primal_worth(|j| simplex.value(j), |i| self.floors[i]);
                let bound = self.dual_worth(evidence, |j| self.costs[j]);
                assert!((cost - bound).abs() < EPSILON * (1.0 + cost.abs()), "{cost} {bound}");
            }
            Status::Infeasible => assert!(self.dual_worth(evidence, |_| 0.0) > EPSILON),
            Status::Unbounded => {
                let ray = dense(evidence, self.columns.len() + self.floors.len());
                assert!(self.primal_worth(|j| ray[j], |_| 0.0) < -EPSILON);
            }
            Status::OutOfWork => unreachable!("the solve is resumed until it ends"),
        }
    }
}

fn dense(entries: &Entries, len: usize) -> Vec<f64> {
    let mut vector = vec![0.0; len];
    entries.iter().for_each(|&(at, value)| vector[at] = value);
    vector
}

#[test]
fn every_solve_has_its_evidence_as_costs_bounds_and_rows_change() {
    let (mut rng, limits, mut outcomes) = (Rng::new(1), Limits::new(), [0; 4]);
    for round in 0..60 {
        let mut program = Program::random(&mut rng, [10, 60, 400][round % 3]);
        let mut simplex = Simplex::new(program.columns.clone(), &program.floors);
        let width = simplex.width();
        for _ in 0..12 {
            let row = rng.below(program.floors.len());
            let old_floor = program.floors[row];
            if rng.below(3) == 0 {
                program.floors[row] += 1.0 + rng.below(20) as f64;
                simplex.set_bounds(width + row, program.floors[row], f64::INFINITY);
            } else if rng.below(3) == 0 {
                let (column, new) = (rng.below(width), program.floors.len());
                program.columns[column].push((new, -1.0));
                program.floors.push(-2.0);
                assert_eq!(simplex.add_row([(column, -1.0)].into_iter(), -2.0), width + new);
            }
            // Raise some rows as far as they go, or else fire as little as possible.
            let gains = Vec::from_iter(program.floors.iter().map(|_| rng.below(4) / 3));
            let cost =
                |column: &Entries| -column.iter().map(|e| e.1 * gains[e.0] as f64).sum::<f64>();
            let is_thrifty = rng.below(3) == 0;
            program.costs =
                program.columns.iter().map(|c| if is_thrifty { 1.0 } else { cost(c) }).collect();
            simplex.set_objective(program.costs.iter().copied().enumerate());
            let status = loop {
                match simplex.minimize(simplex.work_done() + 100_000, &limits).unwrap() {
                    Status::OutOfWork => outcomes[Status::OutOfWork as usize] += 1,
                    status => break status,
                }
            };
            program.check(&simplex, status);
            outcomes[status as usize] += 1;
            program.floors[row] = old_floor;
            simplex.set_bounds(width + row, old_floor, f64::INFINITY);
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 20), "{outcomes:?}");
}
