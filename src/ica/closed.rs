//! Upward- and downward-closed sets of configurations, as one antichain for each state.

use std::cmp::Reverse;

use super::machine::Configuration;
use crate::order::Antichain;

const MOST_SORTED: usize = 200_000;

/// A closed set, kept as its extreme elements. Each element carries the node that found it.
pub(crate) struct ClosedSet {
    dimension: usize,
    empty: fn(usize) -> Antichain,
    /// A state gets its antichain with its first element.
    by_state: Vec<Option<Box<Antichain>>>,
}

impl ClosedSet {
    pub(super) fn upward(states: usize, dimension: usize) -> Self {
        Self::new(states, dimension, Antichain::minimal)
    }

    pub(super) fn downward(states: usize, dimension: usize) -> Self {
        Self::new(states, dimension, Antichain::maximal)
    }

    fn new(states: usize, dimension: usize, empty: fn(usize) -> Antichain) -> Self {
        Self { dimension, empty, by_state: (0..states).map(|_| None).collect() }
    }

    pub(super) fn contains(&self, configuration: &Configuration) -> bool {
        let antichain = self.by_state[configuration.state].as_ref();
        antichain.is_some_and(|antichain| antichain.subsumer(&configuration.counters).is_some())
    }

    /// Adds a configuration that is not in the set, and names the nodes that it replaces.
    pub(super) fn insert(&mut self, new: &Configuration, node: u32, evicted: impl FnMut(u32)) {
        let mut antichain = self.lend(new.state);
        antichain.insert(&new.counters, node, evicted);
        self.restore(new.state, antichain);
    }

    /// Takes out the antichain of one state, so that another thread can work on it.
    pub(super) fn lend(&mut self, state: usize) -> Box<Antichain> {
        self.by_state[state].take().unwrap_or_else(|| Box::new((self.empty)(self.dimension)))
    }

    pub(super) fn restore(&mut self, state: usize, antichain: Box<Antichain>) {
        self.by_state[state] = Some(antichain);
    }

    pub fn size_in(&self, state: usize) -> usize {
        self.by_state[state].as_ref().map_or(0, |antichain| antichain.len())
    }

    pub fn size(&self) -> usize {
        (0..self.by_state.len()).map(|state| self.size_in(state)).sum()
    }

    /// The elements of one state with their nodes, in an order that repeats from run to run.
    pub fn elements_in(&self, state: usize) -> impl Iterator<Item = (u32, Configuration)> + '_ {
        let members = self.by_state[state].iter().flat_map(|antichain| antichain.iter());
        members.map(move |(node, counters)| (node, Configuration { state, counters }))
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

    /// All elements with their nodes, state by state.
    pub fn elements(&self) -> impl Iterator<Item = (u32, Configuration)> + '_ {
        (0..self.by_state.len()).flat_map(|state| self.elements_in(state))
    }
}
