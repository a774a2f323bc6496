//! How many joint values the bounded places of a net can take.

use std::cmp::Reverse;

use num_bigint::BigUint;

use crate::limits::Limits;
use crate::linear::{self, Invariant};
use crate::net::Net;
use crate::sequence::JointValues;

/// A person reads this many invariants, with this many terms each.
const MOST_WRITTEN: usize = 6;
const MOST_TERMS: usize = 8;
/// Testing this many transitions against an invariant takes a few hundredths of a second.
const MOST_COMPARED: usize = 1_000_000;

/// The invariants of a net with more places or transitions explain little, and take time to find.
const MOST_EXPLAINED: (usize, usize) = (40, 200);

/// Invariants that bound each place without a capacity, one to a line, if the net is small.
pub(crate) fn bounding_invariants(net: &Net) -> Option<Vec<String>> {
    if net.places.len() > MOST_EXPLAINED.0 || net.transitions.len() > MOST_EXPLAINED.1 {
        return None;
    }
    let capacities: Vec<_> = net.places.iter().map(|place| place.capacity).collect();
    let joint = values(net, &linear::sub_invariants(net, &Limits::new()), &capacities);
    (joint.free == 0).then_some(joint.invariants)
}

/// From invariants, and from a bound for each of the first places where `known` has one. A place
/// that is constant, or that follows from another, may be given the bound 0.
///
/// Each place is charged to the tightest invariant that weighs it. A group of m places that holds
/// at most b tokens has at most C(b+m, m) values, and at most the product of the places' ranges.
/// Where the invariant is an equation, one place of the group follows from all the others.
pub(super) fn values(net: &Net, invariants: &[Invariant], known: &[Option<u64>]) -> JointValues {
    let mut most = known.to_vec();
    most.resize(net.places.len(), None);
    for (place, bound) in invariants.iter().flat_map(Invariant::place_bounds) {
        most[place] = Some(bound.min(most[place].unwrap_or(bound)));
    }
    let free = most.iter().filter(|bound| bound.is_none()).count();
    let mut tightest_first: Vec<&Invariant> = invariants.iter().collect();
    tightest_first.sort_by_key(|invariant| {
        let bounds = || invariant.place_bounds().map(|bound| u128::from(bound.1));
        (bounds().max(), Reverse(invariant.weights.len()), bounds().sum::<u128>())
    });
    let (mut values, mut used) = (BigUint::from(1u32), Vec::new());
    for invariant in tightest_first {
        let mut group: Vec<(u64, u64)> = (invariant.place_bounds())
            .filter_map(|(place, alone)| Some((most[place].take()?, alone)))
            .collect();
        used.extend((!group.is_empty()).then_some(invariant));
        group.retain(|&(bound, _)| bound > 0);
        group.sort_unstable();
        // A place that is given as having one value may itself follow from this group.
        let is_counted = |&(place, _): &(usize, u64)| known.get(place) != Some(&Some(0));
        if !group.is_empty()
            && used.len() * net.transitions.len() <= MOST_COMPARED
            && invariant.weights.iter().all(is_counted)
            && invariant.is_exact(net)
        {
            group.pop();
        }
        let (size, tokens) = (group.len() as u64, group.iter().map(|g| g.1).max().unwrap_or(0));
        let ranges = group.iter().fold(BigUint::from(1u32), |n, g| n * (u128::from(g.0) + 1));
        let (few, many) = (tokens.min(size), u128::from(tokens.max(size)));
        let choices = (1..=few).fold(BigUint::from(1u32), |n, i| n * (many + u128::from(i)) / i);
        values *= choices.min(ranges);
    }
    most.into_iter().flatten().for_each(|bound| values *= u128::from(bound) + 1);
    let more =
        (used.len() > MOST_WRITTEN).then(|| format!("and {} more", used.len() - MOST_WRITTEN));
    let lines = used.iter().take(MOST_WRITTEN).map(|invariant| invariant.written(net, MOST_TERMS));
    JointValues { values, free, invariants: lines.chain(more).collect() }
}
