//! A finished set of markings, and what can be read off it level by level.

use foldhash::HashMap;

use super::budget::Budget;
use super::encoding::Encoding;
use super::forest::{Edge, Forest, Node};
use super::relation::{Rule, guard};
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::order::{Count, entry_at};

/// A set of markings that is not empty.
#[derive(Clone)]
pub(crate) struct Markings {
    pub(super) encoding: Encoding,
    /// It has the nodes of this set, and no others.
    pub(super) forest: Forest,
    pub(super) root: Node,
}

/// The nodes that read one place, each with its edges: `(count, node of the next layer)`.
pub(crate) type Layer = (usize, Vec<Vec<(Count, usize)>>);

impl Markings {
    pub(super) fn new(encoding: Encoding, forest: &Forest, root: Node) -> Result<Self, Stop> {
        let (forest, root) = forest.extract(root)?;
        Ok(Self { encoding, forest, root })
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.forest.levels.iter().map(|level| level.len() - 1).sum()
    }

    /// The value of each node of `level`, given how it follows from the node's edges.
    pub(super) fn each_node<T: Default>(
        &self,
        level: usize,
        limits: &Limits,
        mut of: impl FnMut(&[Edge]) -> T,
    ) -> Result<Vec<T>, Stop> {
        let (nodes, mut budget) = (&self.forest.levels[level], Budget::unlimited(limits));
        let mut values = vec![T::default()];
        for edges in (1..nodes.len()).map(|node| nodes.edges(node as Node)) {
            budget.spend(edges.len())?;
            values.push(of(edges));
        }
        Ok(values)
    }

    /// The most tokens on each place.
    pub fn bounds(&self) -> Vec<Count> {
        let mut bounds = self.encoding.marking(&vec![0; self.forest.levels.len()]);
        for (level, nodes) in self.forest.levels.iter().enumerate().skip(1) {
            for edge in (1..nodes.len()).flat_map(|node| nodes.edges(node as Node)) {
                let (place, count) = self.encoding.marked(level, edge.value);
                bounds[place] = bounds[place].max(count);
            }
        }
        bounds
    }

    /// The largest Σ weight·count, or `None` if ω counts. The places are sorted.
    pub fn maximum(&self, weights: &[(usize, u64)], limits: &Limits) -> Result<Option<u128>, Stop> {
        let worth = |(place, count): (usize, Count)| {
            let weight = entry_at(weights, place);
            count.finite().map_or(u128::MAX, u128::from).saturating_mul(weight.into())
        };
        let levels = weights.iter().map(|entry| self.encoding.position[entry.0].0);
        let (bottom, top) = (
            levels.clone().filter(|&level| level > 0).min().unwrap_or(1),
            levels.max().unwrap_or(0),
        );
        let mut best = vec![0_u128; self.forest.levels[bottom - 1].len()];
        for level in bottom..=top {
            let along = |edge: &Edge| {
                best[edge.child as usize]
                    .saturating_add(worth(self.encoding.marked(level, edge.value)))
            };
            best =
                self.each_node(level, limits, |edges| edges.iter().map(along).fold(0, u128::max))?;
        }
        let constant = weights.iter().filter(|entry| self.encoding.position[entry.0].0 == 0);
        let constant = constant.map(|entry| worth((entry.0, self.encoding.initial[entry.0])));
        let most = constant.fold(best.into_iter().fold(0, u128::max), u128::saturating_add);
        Ok(Some(most).filter(|&most| most < u128::MAX))
    }

    /// For each transition, whether some marking enables it.
    pub fn enabled(&self, net: &Net, limits: &Limits) -> Result<Vec<bool>, Stop> {
        let mut known: HashMap<Rule, bool> = HashMap::default();
        let mut budget = Budget::unlimited(limits);
        let mut is_enabled = |rule: &Option<Rule>| {
            let Some(guard) = rule.as_ref().map(guard) else { return Ok(false) };
            if let Some(&is_met) = known.get(&guard) {
                return Ok(is_met);
            }
            let is_met = self.meets(&guard, &mut budget)?;
            known.insert(guard, is_met);
            Ok(is_met)
        };
        self.encoding.rules(net).iter().map(&mut is_enabled).collect()
    }

    /// Whether a path passes the tests, by a depth-first search from the level of the first.
    fn meets(&self, guard: &Rule, budget: &mut Budget) -> Result<bool, Stop> {
        let Some(&(top, _)) = guard.first() else { return Ok(true) };
        let (mut seen, mut stack) = (foldhash::HashSet::default(), Vec::new());
        for start in 1..self.forest.levels[top].len() {
            stack.push((top, start as Node, &guard[..]));
            while let Some((level, node, tests)) = stack.pop() {
                let Some(&(tested, action)) = tests.first() else { return Ok(true) };
                let edges = self.forest.levels[level].edges(node);
                budget.spend(edges.len())?;
                for edge in edges.iter().filter(|edge| level > tested || action.admits(edge.value))
                {
                    if seen.insert((level, edge.child)) {
                        stack.push((level - 1, edge.child, &tests[usize::from(level == tested)..]));
                    }
                }
            }
        }
        Ok(false)
    }

    /// All places, from the top of the diagram down.
    pub fn order(&self) -> impl Iterator<Item = usize> {
        self.constant_places().chain(self.encoding.levels.iter().rev().flatten().copied())
    }

    fn constant_places(&self) -> impl Iterator<Item = usize> {
        (0..self.encoding.initial.len()).filter(|&place| self.encoding.position[place].0 == 0)
    }

    /// The markings, one at a time.
    pub fn iter(&self) -> impl Iterator<Item = Vec<Count>> {
        let mut choices = Some(vec![0; self.forest.levels.len()]);
        std::iter::from_fn(move || {
            let (current, mut lowest_open) = (choices.as_mut()?, None);
            let vector = self.forest.pick(self.root, |level, edges| {
                lowest_open = (current[level] + 1 < edges.len()).then_some(level).or(lowest_open);
                current[level]
            });
            match lowest_open {
                Some(level) => {
                    current[..level].fill(0);
                    current[level] += 1;
                }
                None => choices = None,
            }
            Some(self.encoding.marking(&vector))
        })
    }

    /// The diagram with a layer for each place, from the root down. The last edges lead to 0.
    pub fn layers(&self, limits: &Limits) -> Result<Vec<Layer>, Stop> {
        let constant = self.constant_places();
        let mut layers: Vec<Layer> =
            constant.map(|place| (place, vec![vec![(self.encoding.initial[place], 0)]])).collect();
        for (level, places) in self.encoding.levels.iter().enumerate().skip(1).rev() {
            let nodes = &self.forest.levels[level];
            // Within a unit, a node is the edges that the places so far have left possible.
            let mut rests: Vec<Vec<Edge>> =
                (1..nodes.len()).map(|node| nodes.edges(node as Node).to_vec()).collect();
            for (&place, value) in places.iter().zip(1..) {
                limits.check()?;
                let (mut known, mut next) = (HashMap::default(), Vec::new());
                let mut number = |rest: Vec<Edge>| match value as usize == places.len() {
                    true => rest[0].child as usize - 1,
                    false => *known.entry(rest).or_insert_with_key(|rest| {
                        next.push(rest.clone());
                        next.len() - 1
                    }),
                };
                let mut split = |rest: Vec<Edge>| -> Vec<(Count, usize)> {
                    if places.len() == 1 {
                        let edge = |edge: &Edge| {
                            (self.encoding.marked(level, edge.value).1, edge.child as usize - 1)
                        };
                        return rest.iter().map(edge).collect();
                    }
                    let (mut with, without): (Vec<_>, Vec<_>) =
                        rest.iter().partition(|edge| edge.value == value);
                    with.iter_mut().for_each(|edge: &mut Edge| edge.value = 0);
                    let parts = [(Count::ZERO, without), (Count::Finite(1), with)];
                    parts
                        .into_iter()
                        .filter(|part| !part.1.is_empty())
                        .map(|(count, rest)| (count, number(rest)))
                        .collect()
                };
                layers.push((place, rests.into_iter().map(&mut split).collect()));
                rests = next;
            }
        }
        Ok(layers)
    }
}
