//! Union and difference, and the vectors of a set. Intersection is a saturation within a set.
//!
//! A vector has a value for each level, and an unused one for level 0.

use super::budget::Budget;
use super::forest::{EMPTY, Edge, Forest, Node, UNIT};
use crate::limits::Stop;

/// The operations that share a cache.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Difference,
    Uncovered,
}

impl Forest {
    pub fn singleton(&mut self, vector: &[u32]) -> Result<Node, Stop> {
        self.levels.iter_mut().zip(vector).skip(1).try_fold(UNIT, |child, (level, &value)| {
            level.begin();
            level.push(value, child);
            level.finish()
        })
    }

    /// What follows `value` in the set.
    #[inline]
    pub fn child(&self, level: usize, node: Node, value: u32) -> Node {
        let edges = self.levels[level].edges(node);
        let edge = edges.get(edges.partition_point(|edge| edge.value < value));
        edge.filter(|edge| self.levels[level].is_downward || edge.value == value)
            .map_or(EMPTY, |edge| edge.child)
    }

    pub fn contains(&self, level: usize, node: Node, vector: &[u32]) -> bool {
        let follow =
            |node, level| Some(self.child(level, node, vector[level])).filter(|&n| n != EMPTY);
        node != EMPTY && (1..=level).rev().try_fold(node, follow).is_some()
    }

    /// The vector that `choose` picks, by an index into the edges of each node on its way.
    pub fn pick(&self, root: Node, mut choose: impl FnMut(usize, &[Edge]) -> usize) -> Vec<u32> {
        let (mut vector, mut node) = (vec![0; self.levels.len()], root);
        for level in (1..=self.height()).rev() {
            let edges = self.levels[level].edges(node);
            Edge { value: vector[level], child: node } = edges[choose(level, edges)];
        }
        vector
    }

    #[inline]
    pub fn union(
        &mut self,
        level: usize,
        a: Node,
        b: Node,
        budget: &mut Budget,
    ) -> Result<Node, Stop> {
        let (a, b) = (a.min(b), a.max(b));
        if a == EMPTY || a == b {
            return Ok(b);
        }
        match self.levels[level].unions.get([a, b]) {
            Some(union) => Ok(union),
            None => self.merge(level, a, b, budget),
        }
    }

    fn merge(&mut self, level: usize, a: Node, b: Node, budget: &mut Budget) -> Result<Node, Stop> {
        let (mut left, mut right) = (self.levels[level].span(a), self.levels[level].span(b));
        budget.spend(2 + (left.len() + right.len()) / 2)?;
        self.levels[level].begin();
        while !left.is_empty() && !right.is_empty() {
            let [x, y] = [left.start, right.start].map(|index| self.levels[level].edge(index));
            left.start += usize::from(x.value <= y.value);
            right.start += usize::from(y.value <= x.value);
            let lower = if x.value < y.value { x } else { y };
            if self.levels[level].is_downward {
                let child = self.union(level - 1, x.child, y.child, budget)?;
                self.levels[level].push_downward(lower.value, child);
            } else if x.value == y.value {
                let child = self.union(level - 1, x.child, y.child, budget)?;
                self.levels[level].push(lower.value, child);
            } else {
                self.levels[level].push(lower.value, lower.child);
            }
        }
        let here = &mut self.levels[level];
        for index in left.chain(right) {
            let Edge { value, child } = here.edge(index);
            if here.is_downward {
                here.push_downward(value, child)
            } else {
                here.push(value, child)
            }
        }
        let union = here.finish()?;
        here.unions.put([a, b], union);
        Ok(union)
    }

    /// The vectors of `a` that are not in `b`, in a forest without downward levels.
    pub fn difference(
        &mut self,
        level: usize,
        a: Node,
        b: Node,
        budget: &mut Budget,
    ) -> Result<Node, Stop> {
        if a == EMPTY || b == EMPTY || a == b {
            return Ok(if a == b { EMPTY } else { a });
        }
        let key = [a, b, Operation::Difference as u32];
        if let Some(result) = self.levels[level].others.get(key) {
            return Ok(result);
        }
        budget.spend(2 + self.levels[level].span(a).len())?;
        self.levels[level].begin();
        for index in self.levels[level].span(a) {
            let Edge { value, child } = self.levels[level].edge(index);
            let child = self.difference(level - 1, child, self.child(level, b, value), budget)?;
            self.levels[level].push(value, child);
        }
        let result = self.levels[level].finish()?;
        self.levels[level].others.put(key, result);
        Ok(result)
    }
}
