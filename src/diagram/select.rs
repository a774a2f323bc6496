//! The markings of a set that satisfy a predicate.
//!
//! Each part of a conjunction or a disjunction is applied on the highest level that it reads, from
//! the bottom up. So a predicate with thousands of local parts, as "deadlock" is, takes one pass.
//! A comparison goes down with what is left of its bound, until a node's least or largest sum
//! settles it.

use foldhash::HashMap;

use super::budget::{Budget, Halt, with_stack};
use super::cache::Cache;
use super::forest::{EMPTY, Edge, Node};
use super::markings::Markings;
use crate::limits::Stop;
use crate::net::{Comparison, Predicate};
use crate::order::{Count, entry_at};

/// With weights up to this, no sum over the levels overflows.
const LARGEST_WEIGHT: u128 = 1 << 70;

#[derive(Clone)]
enum Test {
    /// Σ weight·count ≥ `at_least`, over places on the levels from `bottom` up.
    Sum { weights: Vec<(usize, i128)>, at_least: i128, bottom: usize },
    /// All or any of the tests whose top is this one's, and of one for the lower levels.
    Join { all: bool, here: Vec<usize>, lower: Option<usize> },
}

/// The search for a marking that satisfies a predicate, which can pause.
#[derive(Clone)]
pub(crate) struct Selection {
    /// Those to select from, with all further nodes in their forest.
    pub(super) markings: Markings,
    /// Each test, with the highest level that it reads.
    tests: Vec<(usize, Test)>,
    /// The tests of the predicate's alternatives that are still open.
    alternatives: Vec<usize>,
    /// By node and test.
    selected: Vec<Cache<2>>,
    /// By test, level and node: the least and the largest sum.
    ranges: HashMap<(u32, u32, Node), (i128, i128)>,
    /// By test, level, node and bound.
    reaching: HashMap<(u32, u32, Node, i128), Node>,
}

impl Selection {
    /// The markings have no ω.
    pub fn new(markings: &Markings, predicate: &Predicate) -> Result<Self, Stop> {
        let markings = markings.clone();
        let selected = vec![Cache::default(); markings.forest.levels.len()];
        let (tests, alternatives, ranges, reaching) = Default::default();
        let mut selection = Self { markings, tests, alternatives, selected, ranges, reaching };
        let parts = match predicate {
            Predicate::Any(parts) => &parts[..],
            _ => std::slice::from_ref(predicate),
        };
        selection.alternatives =
            parts.iter().map(|part| selection.compile(part)).collect::<Result<_, _>>()?;
        Ok(selection)
    }

    /// Such a marking, if there is one.
    pub fn advance(&mut self, budget: &mut Budget) -> Result<Option<Vec<Count>>, Halt> {
        let height = self.markings.forest.height();
        with_stack(2 * height, || {
            while let Some(&test) = self.alternatives.last() {
                let found = self.select(test, height, self.markings.root, budget)?;
                if found != EMPTY {
                    // Where it can, it stays with the initial marking, for a shorter run.
                    let initial = self.markings.encoding.initial_vector();
                    let nearest = |level: usize, edges: &[Edge]| {
                        edges
                            .partition_point(|edge| edge.value < initial[level])
                            .min(edges.len() - 1)
                    };
                    return Ok(Some(
                        self.markings.encoding.marking(&self.markings.forest.pick(found, nearest)),
                    ));
                }
                self.alternatives.pop();
            }
            Ok(None)
        })
    }

    /// All such markings.
    pub(super) fn whole(&mut self, budget: &mut Budget) -> Result<Node, Halt> {
        let (height, root) = (self.markings.forest.height(), self.markings.root);
        with_stack(2 * height, || {
            self.alternatives.clone().into_iter().try_fold(EMPTY, |so_far, test| {
                let selected = self.select(test, height, root, budget)?;
                Ok(self.markings.forest.union(height, so_far, selected, budget)?)
            })
        })
    }

    fn compile(&mut self, predicate: &Predicate) -> Result<usize, Stop> {
        let (parts, all) = match predicate {
            Predicate::Atom(comparison) => return self.compile_sum(comparison).ok_or(Stop::Size),
            Predicate::All(parts) => (parts, true),
            Predicate::Any(parts) => (parts, false),
        };
        let parts: Vec<_> =
            parts.iter().map(|part| self.compile(part)).collect::<Result<_, _>>()?;
        let mut parts: Vec<_> = parts.into_iter().map(|test| (self.tests[test].0, test)).collect();
        parts.sort_unstable();
        self.tests.push((0, Test::Join { all, here: Vec::new(), lower: None }));
        for (index, group) in parts.chunk_by(|a, b| a.0 == b.0).enumerate() {
            let (here, lower) = (
                group.iter().map(|part| part.1).collect(),
                (index > 0).then_some(self.tests.len() - 1),
            );
            self.tests.push((group[0].0, Test::Join { all, here, lower }));
        }
        Ok(self.tests.len() - 1)
    }

    fn compile_sum(&mut self, comparison: &Comparison) -> Option<usize> {
        let level_of = |entry: &(usize, i128)| self.markings.encoding.position[entry.0].0;
        let (weights, constant): (Vec<(usize, i128)>, Vec<_>) =
            comparison.weights.iter().partition(|entry| level_of(entry) > 0);
        weights.iter().all(|entry| entry.1.unsigned_abs() <= LARGEST_WEIGHT).then_some(())?;
        let at_least =
            constant.iter().try_fold(comparison.at_least, |rest, &(place, weight)| {
                rest.checked_sub(
                    weight.checked_mul(self.markings.encoding.initial[place].finite()?.into())?,
                )
            })?;
        let levels = weights.iter().map(level_of);
        let (bottom, top) = (levels.clone().min().unwrap_or(1), levels.max().unwrap_or(0));
        self.tests.push((top, Test::Sum { weights, at_least, bottom }));
        Some(self.tests.len() - 1)
    }

    fn select(
        &mut self,
        test: usize,
        level: usize,
        node: Node,
        budget: &mut Budget,
    ) -> Result<Node, Halt> {
        if node == EMPTY {
            return Ok(EMPTY);
        }
        let key = [node, test as u32];
        if let Some(selected) = self.selected[level].get(key) {
            return Ok(selected);
        }
        let below = |test| {
            move |this: &mut Self, edge: Edge, budget: &mut Budget| {
                this.select(test, level - 1, edge.child, budget)
            }
        };
        let selected = match self.tests[test] {
            (top, _) if top < level => self.map(level, node, budget, below(test))?,
            (_, Test::Sum { at_least, .. }) => {
                self.reaching(test, level, node, at_least, budget)?
            }
            (_, Test::Join { all, ref here, lower }) => {
                let here = here.clone();
                let mut so_far = match lower {
                    Some(lower) => self.map(level, node, budget, below(lower))?,
                    None if all => node,
                    None => EMPTY,
                };
                for part in here {
                    let selected =
                        self.select(part, level, if all { so_far } else { node }, budget)?;
                    so_far = if all {
                        selected
                    } else {
                        self.markings.forest.union(level, so_far, selected, budget)?
                    };
                    if so_far == if all { EMPTY } else { node } {
                        break;
                    }
                }
                so_far
            }
        };
        self.selected[level].put(key, selected);
        budget.proceed().map(|()| selected)
    }

    /// The node with each child replaced.
    fn map(
        &mut self,
        level: usize,
        node: Node,
        budget: &mut Budget,
        replace: impl Fn(&mut Self, Edge, &mut Budget) -> Result<Node, Halt>,
    ) -> Result<Node, Halt> {
        budget.spend(2 + self.markings.forest.levels[level].span(node).len())?;
        self.markings.forest.levels[level].begin();
        for index in self.markings.forest.levels[level].span(node) {
            let edge = self.markings.forest.levels[level].edge(index);
            let child = replace(self, edge, budget)?;
            self.markings.forest.levels[level].push(edge.value, child);
        }
        Ok(self.markings.forest.levels[level].finish()?)
    }

    /// The vectors of the node whose sum is `bound` or more.
    fn reaching(
        &mut self,
        test: usize,
        level: usize,
        node: Node,
        bound: i128,
        budget: &mut Budget,
    ) -> Result<Node, Halt> {
        let (least, most) = self.range(test, level, node, budget)?;
        if bound <= least || bound > most {
            return Ok(if bound <= least { node } else { EMPTY });
        }
        let key = (test as u32, level as u32, node, bound);
        if let Some(&selected) = self.reaching.get(&key) {
            return Ok(selected);
        }
        let selected = self.map(level, node, budget, |this, edge, budget| {
            this.reaching(
                test,
                level - 1,
                edge.child,
                bound - this.term(test, level, edge.value),
                budget,
            )
        })?;
        self.reaching.insert(key, selected);
        budget.proceed().map(|()| selected)
    }

    fn range(
        &mut self,
        test: usize,
        level: usize,
        node: Node,
        budget: &mut Budget,
    ) -> Result<(i128, i128), Stop> {
        if matches!(self.tests[test].1, Test::Sum { bottom, .. } if level < bottom) {
            return Ok((0, 0));
        }
        let key = (test as u32, level as u32, node);
        if let Some(&range) = self.ranges.get(&key) {
            return Ok(range);
        }
        let (mut least, mut most) = (i128::MAX, i128::MIN);
        for index in self.markings.forest.levels[level].span(node) {
            budget.spend(2)?;
            let edge = self.markings.forest.levels[level].edge(index);
            let (term, rest) = (
                self.term(test, level, edge.value),
                self.range(test, level - 1, edge.child, budget)?,
            );
            (least, most) = (least.min(term + rest.0), most.max(term + rest.1));
        }
        self.ranges.insert(key, (least, most));
        Ok((least, most))
    }

    /// What a value adds to a sum.
    fn term(&self, test: usize, level: usize, value: u32) -> i128 {
        let Test::Sum { weights, .. } = &self.tests[test].1 else { return 0 };
        let (place, count) = self.markings.encoding.marked(level, value);
        let weight = entry_at(weights, place);
        weight * i128::from(count.finite().unwrap_or(0))
    }
}
