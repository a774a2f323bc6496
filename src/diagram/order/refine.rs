//! Improvements of an order that shorten the spans of weighted edges.

use super::graph::{extent, incident, positions};
use crate::diagram::budget::Budget;
use crate::limits::Stop;

/// FORCE has mostly settled by then.
const FORCE_ROUNDS: usize = 40;
/// How far a vertex may move at once, which keeps a pass linear.
const REACH: usize = 200;

pub(super) struct Springs {
    edges: Vec<Vec<usize>>,
    weights: Vec<i64>,
    edges_of: Vec<Vec<usize>>,
}

impl Springs {
    /// Each edge has two vertices or more.
    pub fn new(vertices: usize, weighted: impl Iterator<Item = (Vec<usize>, i64)>) -> Self {
        let (edges, weights): (Vec<_>, _) = weighted.unzip();
        Self { edges_of: incident(vertices, &edges), edges, weights }
    }

    /// Aloul, Markov and Sakallah's FORCE: each vertex moves to the centre of its edges.
    pub fn force(&self, order: &mut [usize], budget: &mut Budget) -> Result<(), Stop> {
        for _ in 0..FORCE_ROUNDS {
            let position = positions(order);
            let mut pulls = vec![(0.0, f64::MIN_POSITIVE); order.len()];
            for (edge, &weight) in self.edges.iter().zip(&self.weights) {
                let centre =
                    edge.iter().map(|&v| position[v]).sum::<usize>() as f64 / edge.len() as f64;
                for &vertex in edge {
                    pulls[vertex].0 += weight as f64 * centre;
                    pulls[vertex].1 += weight as f64;
                }
                budget.spend(1 + edge.len() / 8)?;
            }
            let goals: Vec<_> = pulls.iter().map(|pull| pull.0 / pull.1).collect();
            if order.is_sorted_by(|&a, &b| goals[a] <= goals[b]) {
                break;
            }
            order.sort_by(|&a, &b| goals[a].total_cmp(&goals[b]));
        }
        Ok(())
    }

    /// Moves each vertex in turn to where the sum of the spans is least, and tells if it fell.
    pub fn sift(&self, order: &mut [usize], budget: &mut Budget) -> Result<bool, Stop> {
        let mut position = positions(order);
        // By position: what the sum gains when the moving vertex passes there on its way up.
        let mut slope = vec![0; order.len()];
        // By vertex: the weight of the edges that it begins, less that of those that it ends.
        let mut opening = vec![0; order.len()];
        let count =
            |edge: usize, sign: i64, order: &[usize], position: &[usize], opening: &mut [i64]| {
                let (low, high) = extent(self.edges[edge].iter().map(|&v| position[v]));
                opening[order[low]] += sign * self.weights[edge];
                opening[order[high]] -= sign * self.weights[edge];
            };
        (0..self.edges.len()).for_each(|edge| count(edge, 1, order, &position, &mut opening));
        let mut has_fallen = false;
        let vertices = order.to_vec();
        for vertex in vertices {
            let from = position[vertex];
            let (first, last) = (from.saturating_sub(REACH), (from + REACH).min(order.len() - 1));
            slope[first..=last].fill(0);
            for &edge in &self.edges_of[vertex] {
                count(edge, -1, order, &position, &mut opening);
                let others = self.edges[edge].iter().filter(|&&other| other != vertex);
                let (low, high) = extent(others.map(|&other| position[other]));
                slope[first] -= self.weights[edge];
                for at in [low, high + 1].into_iter().filter(|&at| at <= last) {
                    slope[at.max(first)] += self.weights[edge];
                }
                budget.spend(1 + self.edges[edge].len() / 4)?;
            }
            let (mut rise, mut sum, mut own, mut best) = (0, 0, 0, (0, first));
            for at in first..=last {
                rise += slope[at];
                if at == from {
                    own = sum;
                } else {
                    sum += rise + opening[order[at]];
                    if sum <= best.0 {
                        best = (sum, at + usize::from(at < from));
                    }
                }
            }
            has_fallen |= best.0 < own;
            let moved = from.min(best.1)..=from.max(best.1);
            if best.1 < from {
                order[moved.clone()].rotate_right(1)
            } else {
                order[moved.clone()].rotate_left(1)
            }
            moved.for_each(|at| position[order[at]] = at);
            self.edges_of[vertex]
                .iter()
                .for_each(|&edge| count(edge, 1, order, &position, &mut opening));
            budget.spend((last - first) / 16)?;
        }
        Ok(has_fallen)
    }
}
