//! The numbers of markings and of firings.
//!
//! A place that changes may stand for several *parts* that share its tokens in every way, as after
//! a structural reduction. `parts` gives their number for each place, and 1 where it has ended. A
//! transition takes what it needs from one given part.

use foldhash::HashMap;
use num_bigint::BigUint;

use super::budget::{Budget, with_stack};
use super::forest::{Edge, Node};
use super::markings::Markings;
use super::relation::{Action, Relation, Rule, Tail, guard};
use crate::limits::{Limits, Stop};
use crate::net::Net;

impl Markings {
    /// The number of markings.
    pub fn count(&self, parts: &[u64], limits: &Limits) -> Result<BigUint, Stop> {
        let mut census = Census::new(self, parts, limits)?;
        Ok(census.paths.swap_remove(self.forest.height()).swap_remove(self.root as usize))
    }

    /// The number of pairs of a marking and a transition that it enables.
    pub fn firings(&self, net: &Net, parts: &[u64], limits: &Limits) -> Result<BigUint, Stop> {
        let mut guards: Vec<Rule> = self.encoding.rules(net).iter().flatten().map(guard).collect();
        guards.sort_unstable();
        let (height, mut census) = (self.forest.height(), Census::new(self, parts, limits)?);
        with_stack(height, || {
            let mut relation = Relation::default();
            let all = relation.add(&guards.iter().map(Vec::as_slice).collect::<Vec<_>>());
            census.firings(&relation, height, (self.root, all), &mut Budget::unlimited(limits))
        })
    }
}

struct Census<'a> {
    markings: &'a Markings,
    parts: &'a [u64],
    /// By number of parts, and of tokens: the ways to share them out.
    ways: HashMap<(u64, u64), BigUint>,
    /// By level and node.
    paths: Vec<Vec<BigUint>>,
    firings: Vec<HashMap<(Node, Tail), BigUint>>,
}

impl<'a> Census<'a> {
    fn new(markings: &'a Markings, parts: &'a [u64], limits: &Limits) -> Result<Self, Stop> {
        let firings = vec![HashMap::default(); markings.forest.levels.len()];
        let mut census =
            Self { markings, parts, ways: HashMap::default(), paths: Vec::new(), firings };
        let mut paths = vec![vec![BigUint::ZERO, 1_u8.into()]];
        for level in 1..=markings.forest.height() {
            let sum = |edges: &[Edge]| {
                let mut sum = BigUint::ZERO;
                edges.iter().for_each(|edge| {
                    census.add(
                        &mut sum,
                        &paths[level - 1][edge.child as usize],
                        level,
                        edge.value,
                        0,
                    )
                });
                sum
            };
            paths.push(markings.each_node(level, limits, sum)?);
        }
        Ok(Self { paths, ..census })
    }

    /// Adds `term` once for each way to share out the tokens of `value` that are not needed.
    fn add(&mut self, sum: &mut BigUint, term: &BigUint, level: usize, value: u32, needed: u32) {
        let (place, count) = self.markings.encoding.marked(level, value - needed);
        match (self.parts.get(place), count.finite()) {
            (Some(&parts @ 2..), Some(tokens @ 1..)) => {
                let (few, many) = ((parts - 1).min(tokens), u128::from((parts - 1).max(tokens)));
                let binomial = || {
                    (1..=few).fold(BigUint::from(1_u8), |ways, i| ways * (many + u128::from(i)) / i)
                };
                *sum += term * &*self.ways.entry((parts, tokens)).or_insert_with(binomial);
            }
            _ => *sum += term,
        }
    }

    /// The pairs of a path from the node and a guard of the tail that it passes.
    fn firings(
        &mut self,
        relation: &Relation,
        level: usize,
        (node, tail): (Node, Tail),
        budget: &mut Budget,
    ) -> Result<BigUint, Stop> {
        let fork = &relation.forks[tail as usize];
        if fork.level == 0 {
            return Ok(&self.paths[level][node as usize] * fork.ended);
        }
        if let Some(firings) = self.firings[level].get(&(node, tail)) {
            return Ok(firings.clone());
        }
        let mut sum = BigUint::ZERO;
        for edge in self.markings.forest.levels[level].edges(node) {
            let skips = fork.level < level;
            for index in
                if skips { [0..0, 0..1] } else { fork.candidates(edge.value) }.into_iter().flatten()
            {
                budget.spend(2)?;
                let (action, tail) =
                    if skips { (Action::KEEP, tail) } else { fork.branches[index] };
                if action.admits(edge.value) {
                    let below = self.firings(relation, level - 1, (edge.child, tail), budget)?;
                    self.add(&mut sum, &below, level, edge.value, action.least);
                }
            }
        }
        self.firings[level].insert((node, tail), sum.clone());
        Ok(sum)
    }
}
