//! What is proved while an analysis goes on, in a form that outlives it.

use std::ops::RangeInclusive;

use num_bigint::BigUint;

use crate::karp_miller::Tree;
use crate::net::Net;
use crate::order::Count;
use crate::solve::{Facts, Fate};

#[derive(Debug)]
pub(crate) struct Sketch {
    pub bounded: Option<bool>,
    /// Of each place's bound.
    pub intervals: Vec<RangeInclusive<Count>>,
    pub dead: Option<Vec<usize>>,
    pub markings: Option<BigUint>,
    pub covering_size: Option<BigUint>,
    /// Whether the rest will take long enough for the verdict to be told ahead of it.
    pub is_early: bool,
}

impl Sketch {
    /// Before any search.
    pub fn of_net(net: &Net) -> Self {
        let intervals = net.places.iter().map(|place| place.initial..=Count::Omega).collect();
        Self {
            bounded: None,
            intervals,
            dead: None,
            markings: None,
            covering_size: None,
            is_early: false,
        }
    }

    pub(super) fn of_tree(net: &Net, tree: &Tree) -> Self {
        let mut sketch = Self::of_net(net);
        for (interval, bound) in sketch.intervals.iter_mut().zip(tree.place_bounds()) {
            *interval = bound.map_or(interval.clone(), |bound| bound..=bound);
        }
        let covering_size = tree.covering_size().map(BigUint::from);
        Self { bounded: tree.is_bounded(), dead: tree.dead_transitions(), covering_size, ..sketch }
    }

    pub(super) fn of_facts(net: &Net, facts: &Facts, is_early: bool) -> Self {
        if let Some(tree) = facts.tree.as_ref().filter(|tree| tree.stop().is_none()) {
            return Self::of_tree(net, tree);
        }
        let dead = (0..facts.firing.len()).filter(|&t| facts.firing[t] == Fate::Never);
        Self {
            bounded: facts.boundedness(&facts.sums),
            intervals: facts.sums.iter().map(|sum| sum.lower..=sum.upper).collect(),
            dead: (!facts.firing.contains(&Fate::Open)).then(|| dead.collect()),
            markings: facts.census.as_ref().map(|census| census.0.markings.clone()),
            covering_size: facts.covering.as_ref().map(|covering| covering.size.clone()),
            is_early,
        }
    }
}
