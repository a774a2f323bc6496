//! The maximal markings of a set.
//!
//! A vector is maximal if its tail is maximal among the tails of its first value, and lies below
//! no tail of a larger first value. In a unit, only "no token" is below another value.

use super::budget::{Budget, Halt, with_stack};
use super::encoding::Encoding;
use super::forest::{EMPTY, Edge, Forest, Node, UNIT};
use super::markings::Markings;
use super::sets::Operation;
use crate::limits::{Limits, Stop};

/// The search for the maximal markings, which can pause.
pub(crate) struct Maximal {
    encoding: Encoding,
    forest: Forest,
    root: Node,
}

impl Maximal {
    /// Of the markings without their tokens on any but the first `places` places.
    pub fn new(markings: &Markings, places: usize, limits: &Limits) -> Result<Self, Stop> {
        let Markings { encoding, mut forest, mut root } = markings.clone();
        if places < encoding.initial.len() {
            let mut projected = vec![EMPTY, UNIT];
            for (level, nodes) in markings.forest.levels.iter().enumerate().skip(1) {
                let project = |node: usize| {
                    let (mut without, mut with) = (EMPTY, Vec::new());
                    for &Edge { value, child } in nodes.edges(node as Node) {
                        let child = projected[child as usize];
                        if value == 0 || encoding.marked(level, value).0 >= places {
                            without = forest.union(
                                level - 1,
                                without,
                                child,
                                &mut Budget::unlimited(limits),
                            )?;
                        } else {
                            with.push((value, child));
                        }
                    }
                    let here = &mut forest.levels[level];
                    here.begin();
                    for (value, child) in [(0, without)].into_iter().chain(with) {
                        if here.is_downward {
                            here.push_downward(value, child)
                        } else {
                            here.push(value, child)
                        }
                    }
                    here.finish()
                };
                projected = with_stack(level, || {
                    (0..nodes.len()).map(project).collect::<Result<_, Stop>>()
                })?;
            }
            root = projected[root as usize];
        }
        Ok(Self { encoding, forest, root })
    }

    pub fn advance(&mut self, budget: &mut Budget) -> Result<Markings, Halt> {
        let height = self.forest.height();
        let root = with_stack(height, || self.sift(height, self.root, None, budget))?;
        let mut maximal = Markings::new(self.encoding.clone(), &self.forest, root)?;
        maximal.forest.levels.iter_mut().for_each(|level| level.is_downward = false);
        Ok(maximal)
    }

    /// The vectors of `node` that lie below none of `rival`, or without one below no other of its own.
    fn sift(
        &mut self,
        level: usize,
        node: Node,
        rival: Option<Node>,
        budget: &mut Budget,
    ) -> Result<Node, Halt> {
        match rival {
            Some(rival) if rival == node => return Ok(EMPTY),
            Some(EMPTY) => return Ok(node),
            _ if node == EMPTY || level == 0 => return Ok(node),
            _ => {}
        }
        let key = [node, rival.unwrap_or(EMPTY), Operation::Uncovered as u32];
        if let Some(result) = self.forest.levels[level].others.get(key) {
            return Ok(result);
        }
        let mut edges = self.forest.levels[level].edges(node).to_vec();
        let mut rivals = self.forest.levels[level].span(rival.unwrap_or(node));
        budget.spend(2 + edges.len() + rivals.len())?;
        let mut above = EMPTY;
        for edge in edges.iter_mut().rev() {
            if self.encoding.is_unit(level) && edge.value > 0 {
                let same = rival.map(|rival| self.forest.child(level, rival, edge.value));
                edge.child = self.sift(level - 1, edge.child, same, budget)?;
                continue;
            }
            while let Some(Edge { value, child }) =
                rivals.clone().next_back().map(|at| self.forest.levels[level].edge(at))
                && (value > edge.value || value == edge.value && rival.is_some())
            {
                rivals.end -= 1;
                above = if self.forest.levels[level].is_downward {
                    child
                } else {
                    self.forest.union(level - 1, above, child, budget)?
                };
            }
            if rival.is_none() {
                edge.child = self.sift(level - 1, edge.child, None, budget)?;
            }
            edge.child = self.sift(level - 1, edge.child, Some(above), budget)?;
        }
        let here = &mut self.forest.levels[level];
        here.begin();
        edges.iter().for_each(|edge| here.push(edge.value, edge.child));
        let result = here.finish()?;
        here.others.put(key, result);
        budget.proceed().map(|()| result)
    }
}
