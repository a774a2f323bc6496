//! Markings of a downward-closed set that have a given count on a given place.

use foldhash::HashSet;

use super::forest::{EMPTY, Edge, Node, OMEGA};
use super::markings::Markings;
use crate::order::Count;
use crate::random::Rng;

impl Markings {
    /// The places whose count is the given one in some maximal marking. Those of units are left out.
    pub(super) fn at(&self, counts: &[u32]) -> Vec<usize> {
        let counters = (1..=self.forest.height()).filter(|&level| !self.encoding.is_unit(level));
        let places = counters.map(|level| self.encoding.levels[level][0]);
        places
            .filter(|&place| {
                self.with_edge(self.encoding.position[place].0, counts[place]).contains(&true)
            })
            .collect()
    }

    /// For each node of a level, whether it has an edge with the value.
    fn with_edge(&self, level: usize, value: u32) -> Vec<bool> {
        let nodes = &self.forest.levels[level];
        (0..nodes.len())
            .map(|node| nodes.edges(node as Node).iter().any(|edge| edge.value == value))
            .collect()
    }

    /// A marking with ω on a place that can have it, and few tokens elsewhere.
    pub fn least_with(&self, place: usize) -> Vec<Count> {
        self.through(place, OMEGA, |_| 0)
    }

    /// A random marking with `value` on a place that is [at](Markings::at) it, and no room for more there.
    pub(super) fn sample(&self, place: usize, value: u32, rng: &mut Rng) -> Vec<Count> {
        self.through(place, value, |choices| rng.below(choices))
    }

    fn through(
        &self,
        place: usize,
        value: u32,
        mut choose: impl FnMut(usize) -> usize,
    ) -> Vec<Count> {
        let (forest, at) = (&self.forest, self.encoding.position[place].0);
        // From `at` up: whether each node leads to an edge with the value.
        let mut leads = vec![if at == 0 { vec![true; 2] } else { self.with_edge(at, value) }];
        for nodes in &forest.levels[at + 1..] {
            let below = &leads[leads.len() - 1];
            let leads_on =
                |node| nodes.edges(node as Node).iter().any(|edge| below[edge.child as usize]);
            leads.push((0..nodes.len()).map(leads_on).collect());
        }
        // Below `at`: the tails that may also follow a higher value.
        let mut rival = EMPTY;
        let vector = forest.pick(self.root, |level, edges| {
            let will_do = |&Edge { value: own, child }: &Edge| match level.cmp(&at) {
                std::cmp::Ordering::Greater => leads[level - 1 - at][child as usize],
                std::cmp::Ordering::Equal => own == value,
                std::cmp::Ordering::Less => {
                    !self.includes(level - 1, forest.child(level, rival, own), child)
                }
            };
            let choices: Vec<_> =
                (0..edges.len()).filter(|&index| will_do(&edges[index])).collect();
            let index = choices[choose(choices.len())];
            rival = match level == at {
                true => edges.get(index + 1).map_or(EMPTY, |edge| edge.child),
                false => forest.child(level, rival, edges[index].value),
            };
            index
        });
        self.encoding.marking(&vector)
    }

    /// Whether `outer` has all the vectors of `inner`.
    fn includes(&self, level: usize, outer: Node, inner: Node) -> bool {
        let (mut seen, mut stack) = (HashSet::default(), vec![(level, outer, inner)]);
        while let Some((level, outer, inner)) = stack.pop() {
            if outer == EMPTY {
                return false;
            }
            if outer != inner && seen.insert((level, outer, inner)) {
                let pair = |edge: &Edge| {
                    (level - 1, self.forest.child(level, outer, edge.value), edge.child)
                };
                stack.extend(self.forest.levels[level].edges(inner).iter().map(pair));
            }
        }
        true
    }
}
