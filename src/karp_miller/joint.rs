//! How many joint values the bounded places of a net can take.

use num_bigint::BigUint;

use crate::linear::Invariant;
use crate::net::Net;
use crate::sequence::JointValues;

/// A person reads this many invariants, with this many terms each.
const MOST_WRITTEN: usize = 6;
const MOST_TERMS: usize = 8;

/// From invariants, and from a bound for each of the first places where `known` has one.
///
/// Each place is charged to the tightest invariant that weighs it. A group of m places that holds
/// at most b tokens has at most C(b+m, m) values, and at most the product of the places' ranges.
pub(super) fn values(net: &Net, invariants: &[Invariant], known: &[Option<u64>]) -> JointValues {
    let mut most = known.to_vec();
    most.resize(net.places.len(), None);
    for (place, bound) in invariants.iter().flat_map(Invariant::place_bounds) {
        most[place] = Some(bound.min(most[place].unwrap_or(bound)));
    }
    let free = most.iter().filter(|bound| bound.is_none()).count();
    let mut tightest_first: Vec<&Invariant> = invariants.iter().collect();
    tightest_first.sort_by_key(|invariant| invariant.place_bounds().map(|bound| bound.1).max());
    let (mut values, mut used) = (BigUint::from(1u32), Vec::new());
    for invariant in tightest_first {
        let (mut size, mut tokens, mut ranges) = (0, 0, BigUint::from(1u32));
        if invariant.weights.iter().any(|&(place, _)| most[place].is_some()) {
            used.push(invariant);
        }
        for (place, alone) in invariant.place_bounds() {
            if let Some(bound @ 1..) = most[place].take() {
                (size, tokens) = (size + 1, tokens.max(alone));
                ranges *= u128::from(bound) + 1;
            }
        }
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
