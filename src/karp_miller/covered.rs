//! The nodes of an enumeration whose labels are below another's.
//!
//! Few labels are ever read. Comparable ones agree on the conserved places, and the upper has more
//! tokens. A hash of the first and the sum of the second both follow from the parent's. And once an
//! enumeration has ended, the children of a covered node are covered, by the same firings. So a
//! leaf that is maximal vouches for its whole branch, and in a deep tree leaves are few.

use rayon::prelude::*;

use super::rules::{Rules, hash_of};
use super::store::Store;
use crate::limits::{Limits, Stop};
use crate::order::dominance::{self, Ranked, TOP};

/// The first nodes of a store, whose labels are distinct and finite.
pub(super) struct Ranking<'a> {
    store: &'a Store,
    /// For each node, the hash of its conserved places, and its tokens.
    marks: Vec<(u32, u32)>,
}

impl<'a> Ranking<'a> {
    pub fn new(
        store: &'a Store,
        count: usize,
        conserved: &[bool],
        rules: &Rules,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        limits.reserve_if_large(8 * count)?;
        let step = |t| {
            let gain: i128 = rules.effect(t).iter().map(|change| change.1).sum();
            (rules.key_step(t, |place| conserved[place]) as u32, gain)
        };
        let steps: Vec<_> = (0..store.fired.len() as u32).map(step).collect();
        let starts = rules.net.places.iter().filter_map(|place| place.initial.finite());
        let tokens = |sum: i128| u32::try_from(sum).unwrap_or(TOP);
        let mut marks = Vec::with_capacity(count);
        crate::sys::prefer_huge_pages(&marks);
        marks.push((0u32, tokens(starts.map(i128::from).sum())));
        for node in &store.nodes[1..count] {
            let ((key, sum), (step, gain)) =
                (marks[node.parent as usize], steps[node.transition as usize]);
            marks.push((key.wrapping_add(step), tokens(i128::from(sum) + gain)));
        }
        // Below a sum that did not fit, none is right.
        if marks.iter().any(|mark| mark.1 == TOP) {
            marks.iter_mut().for_each(|mark| mark.1 = TOP);
        }
        Ok(Self { store, marks })
    }

    /// The covered nodes of an enumeration that has ended, in order.
    pub fn covered_at_the_end(&self, limits: &Limits) -> Result<Vec<u32>, Stop> {
        let nodes = &self.store.nodes;
        let mut is_leaf = vec![true; nodes.len()];
        nodes[1..].iter().for_each(|node| is_leaf[node.parent as usize] = false);
        let those = |wanted: &dyn Fn(usize) -> bool| {
            Vec::from_iter((0..nodes.len() as u32).filter(|&node| wanted(node as usize)))
        };
        if is_leaf.iter().filter(|&&leaf| leaf).count() > nodes.len() / 3 {
            return self.covered(&those(&|_| true), limits);
        }
        let mut covered = self.covered(&those(&|node| is_leaf[node]), limits)?;
        if covered.is_empty() {
            return Ok(covered);
        }
        let mut is_maximal = is_leaf.clone();
        covered.iter().for_each(|&node| is_maximal[node as usize] = false);
        for (at, node) in nodes.iter().enumerate().rev() {
            is_maximal[node.parent as usize] |= is_maximal[at];
        }
        covered.extend(self.covered(&those(&|node| !is_leaf[node] && !is_maximal[node]), limits)?);
        covered.par_sort_unstable();
        Ok(covered)
    }

    /// The covered ones among the nodes that are `asked` about, in order.
    pub fn covered(&self, asked: &[u32], limits: &Limits) -> Result<Vec<u32>, Stop> {
        let Self { store, marks } = self;
        limits.reserve_if_large(asked.len() * 3 * size_of::<Ranked>())?;
        let ranked = |id: u32| {
            let (group, rank) = marks[id as usize];
            Ranked { id, slot: store.nodes[id as usize].slot, group, rank }
        };
        // For the groups whose hashes end alike, the fewest tokens of a node that is asked about.
        let mut fewest = vec![TOP; (asked.len() / 4).max(1 << 12).next_power_of_two()];
        let mask = fewest.len() - 1;
        let bucket = |key: u32| hash_of(key.into()) as usize & mask;
        for &(key, tokens) in asked.iter().map(|&node| &marks[node as usize]) {
            fewest[bucket(key)] = fewest[bucket(key)].min(tokens.min(TOP - 1));
        }
        limits.check()?;
        let may_cover = |&node: &u32| {
            let (key, tokens) = marks[node as usize];
            tokens > fewest[bucket(key)]
        };
        let upper: Vec<_> = (0..marks.len() as u32).into_par_iter().filter(may_cover).collect();
        let [lower, upper] =
            [asked, &upper].map(|nodes| nodes.par_iter().map(|&node| ranked(node)).collect());
        let row = |slot| store.row_at(slot);
        let mut covered = dominance::covered(lower, upper, row, store.layout.high(), limits)?;
        covered.par_sort_unstable();
        Ok(covered)
    }
}
