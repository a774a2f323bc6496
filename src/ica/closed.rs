//! Upward- and downward-closed sets of configurations, as one antichain for each state.

use std::cmp::Reverse;

use super::machine::Configuration;
use crate::order::Antichain;

/// A state gets an index once it has this many elements. An index costs memory for every counter,
/// and most states of a large machine hold next to nothing.
const INDEXED: usize = 12;
/// The most elements of one state that are copied to be sorted.
const MOST_SORTED: usize = 200_000;

/// A closed set, kept as its extreme elements. Each element carries the node that found it.
pub(crate) struct ClosedSet {
    shape: Shape,
    by_state: Vec<Members>,
}

#[derive(Clone, Copy)]
pub(super) struct Shape {
    upward: bool,
    dimension: usize,
}

/// The elements of one state: in the list or in the index, never in both.
#[derive(Default)]
pub(super) struct Members {
    few: Vec<(u32, Configuration)>,
    index: Option<Box<Antichain>>,
}

impl ClosedSet {
    pub(super) fn upward(states: usize, dimension: usize) -> Self {
        Self::new(states, Shape { upward: true, dimension })
    }

    pub(super) fn downward(states: usize, dimension: usize) -> Self {
        Self::new(states, Shape { upward: false, dimension })
    }

    fn new(states: usize, shape: Shape) -> Self {
        Self { shape, by_state: (0..states).map(|_| Members::default()).collect() }
    }

    pub(super) fn contains(&self, configuration: &Configuration) -> bool {
        self.by_state[configuration.state].subsume(self.shape, configuration)
    }

    /// Adds a configuration that is not in the set, and names the nodes that it replaces.
    pub(super) fn insert(&mut self, new: &Configuration, node: u32, evicted: impl FnMut(u32)) {
        self.by_state[new.state].insert(self.shape, new, node, evicted);
    }

    /// Takes out the elements of one state, so that another thread can work on them.
    pub(super) fn lend(&mut self, state: usize) -> (Shape, Members) {
        (self.shape, std::mem::take(&mut self.by_state[state]))
    }

    pub(super) fn restore(&mut self, state: usize, members: Members) {
        self.by_state[state] = members;
    }

    pub fn size_in(&self, state: usize) -> usize {
        let Members { few, index } = &self.by_state[state];
        index.as_ref().map_or(few.len(), |index| index.len())
    }

    pub fn size(&self) -> usize {
        (0..self.by_state.len()).map(|state| self.size_in(state)).sum()
    }

    /// The elements of one state in lexicographic order, unless there are too many to hold twice.
    pub fn sorted_in(&self, state: usize) -> impl Iterator<Item = Configuration> + '_ {
        fn key(element: &Configuration) -> impl Iterator<Item = impl Ord> {
            element.counters.iter().map(|&(counter, value)| (Reverse(counter), value))
        }
        let mut elements = self.elements_in(state).map(|entry| entry.1);
        let few = if self.size_in(state) <= MOST_SORTED { MOST_SORTED } else { 0 };
        let mut sorted: Vec<_> = elements.by_ref().take(few).collect();
        sorted.sort_unstable_by(|a, b| key(a).cmp(key(b)));
        sorted.into_iter().chain(elements)
    }

    /// All elements with their nodes, state by state, in an order that repeats from run to run.
    pub fn elements(&self) -> impl Iterator<Item = (u32, Configuration)> + '_ {
        (0..self.by_state.len()).flat_map(|state| self.elements_in(state))
    }

    fn elements_in(&self, state: usize) -> impl Iterator<Item = (u32, Configuration)> + '_ {
        let Members { few, index } = &self.by_state[state];
        let indexed = index.iter().flat_map(|index| index.iter());
        let indexed =
            indexed.map(move |(node, counters)| (node, Configuration { state, counters }));
        few.iter().cloned().chain(indexed)
    }
}

impl Shape {
    fn subsumes(self, one: &Configuration, other: &Configuration) -> bool {
        if self.upward { one.is_below(other) } else { other.is_below(one) }
    }
}

impl Members {
    pub fn subsume(&self, shape: Shape, configuration: &Configuration) -> bool {
        match &self.index {
            Some(index) => index.subsumer(&configuration.counters).is_some(),
            None => self.few.iter().any(|(_, member)| shape.subsumes(member, configuration)),
        }
    }

    pub fn insert(
        &mut self,
        shape: Shape,
        new: &Configuration,
        node: u32,
        evicted: impl FnMut(u32),
    ) {
        if let Some(index) = &mut self.index {
            return index.insert(&new.counters, node, evicted);
        }
        let replaced = self.few.extract_if(.., |(_, member)| shape.subsumes(new, member));
        replaced.map(|entry| entry.0).for_each(evicted);
        self.few.push((node, new.clone()));
        if self.few.len() == INDEXED {
            let empty = if shape.upward { Antichain::minimal } else { Antichain::maximal };
            let index = self.index.insert(Box::new(empty(shape.dimension)));
            for (node, member) in std::mem::take(&mut self.few) {
                index.insert(&member.counters, node, drop);
            }
        }
    }
}
