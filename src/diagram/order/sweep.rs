//! Orders that grow through the net from one end, a vertex at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Hypergraph;
use crate::diagram::budget::Budget;
use crate::limits::Stop;

impl Hypergraph {
    /// After Noack: the next vertex is the one whose edges are, on average, the most complete.
    pub fn noack(&self, first: usize, budget: &mut Budget) -> Result<Vec<usize>, Stop> {
        const WHOLE: u64 = 1 << 20;
        let size = self.vertices.len();
        let (mut pull, mut placed) = (vec![0; size], vec![false; size]);
        let mut queue: BinaryHeap<_> =
            (0..size).map(|v| (u64::from(v == first), Reverse(v))).collect();
        let mut order = Vec::new();
        while let Some((_, Reverse(vertex))) = queue.pop() {
            if std::mem::replace(&mut placed[vertex], true) {
                continue;
            }
            order.push(vertex);
            for edge in self.edges_of[vertex].iter().map(|&edge| &self.edges[edge]) {
                for &other in edge.iter().filter(|&&other| !placed[other]) {
                    pull[other] += WHOLE / (edge.len() as u64 - 1);
                    queue.push((pull[other] / self.edges_of[other].len() as u64, Reverse(other)));
                }
                budget.spend(edge.len())?;
            }
        }
        Ok(order)
    }

    /// Sloan's profile reduction: the next vertex is the one that opens the fewest edges and closes
    /// the most, with a pull from one end of the net toward the other. `weight` favours the former.
    pub fn sloan(
        &self,
        first: usize,
        weight: i64,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Stop> {
        let size = self.vertices.len();
        let (mut order, mut placed) = (Vec::new(), vec![false; size]);
        let (mut seen, mut open) = (vec![false; size], vec![false; self.edges.len()]);
        let mut priority = vec![0; size];
        for start in (first..size).chain(0..first) {
            if placed[start] {
                continue;
            }
            budget.spend(size / 64)?;
            let far = |from| self.distances(from).last().map_or(from, |entry| entry.0);
            let component = self.distances(far(far(start)));
            for &(vertex, distance) in &component {
                priority[vertex] = distance - weight * self.edges_of[vertex].len() as i64;
            }
            let mut queue =
                BinaryHeap::from_iter(component.last().map(|entry| (0, Reverse(entry.0))));
            while let Some((_, Reverse(vertex))) = queue.pop() {
                if std::mem::replace(&mut placed[vertex], true) {
                    continue;
                }
                order.push(vertex);
                for &edge in &self.edges_of[vertex] {
                    let opens = !std::mem::replace(&mut open[edge], true);
                    let members = self.edges[edge].iter().filter(|&&other| !placed[other]);
                    let closes = members.clone().count() == 1;
                    for &other in members {
                        priority[other] += weight * (i64::from(opens) + i64::from(closes));
                        if opens || closes || !std::mem::replace(&mut seen[other], true) {
                            queue.push((priority[other], Reverse(other)));
                        }
                    }
                    budget.spend(self.edges[edge].len())?;
                }
            }
        }
        Ok(order)
    }
}
