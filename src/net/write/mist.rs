//! Where mist reads a `.spec` file otherwise than this crate does.
//!
//! mist has no general assignment. It adds each constant first. Then a right side that names other
//! variables moves all their tokens, once each, to the variable on the left, which keeps its own.
//! So both readings agree just when the updates are transfers `x' = x + y + z + c, y' = 0, z' = 0`
//! with no variable in two of them, and a guard on `x` covers a negative `c`.

use std::collections::BTreeMap;

use super::Ids;
use crate::net::model::{Net, Place, Transition, Update};

/// mist reads a number into 32 bits, and in a transfer it keeps sums in 16.
const LARGEST: u64 = i32::MAX as u64;
const LARGEST_WITH_TRANSFERS: u64 = u16::MAX as u64 - 1;

/// The first thing in the net to which mist gives another meaning, or none.
pub(crate) fn mist_difference(net: &Net) -> Option<String> {
    let of_rule = |transition: &Transition| {
        let (mut updates, readers) = (transition.updates.iter(), readers(transition));
        let (what, update) =
            updates.find_map(|u| Some((difference(transition, u, readers.get(&u.place))?, u)))?;
        Some(format!("{what} ('{}' in {})", net.places[update.place].id, transition.id))
    };
    let has_transfers = net.transitions.iter().any(|transition| !transition.updates.is_empty());
    let largest = if has_transfers { LARGEST_WITH_TRANSFERS } else { LARGEST };
    let too_large =
        || numbers(net).any(|n| n > largest).then(|| format!("a number above {largest}"));
    net.transitions.iter().find_map(of_rule).or_else(too_large)
}

fn difference(
    transition: &Transition,
    update: &Update,
    readers: Option<&usize>,
) -> Option<&'static str> {
    let Update { place, terms, constant } = update;
    let is_emptied = |&(source, _): &(usize, u64)| {
        source == *place || transition.update_of(source).is_some_and(is_reset)
    };
    let guard = transition
        .pre
        .binary_search_by_key(place, |arc| arc.0)
        .map_or(0, |at| transition.pre[at].1);
    match () {
        () if is_reset(update) => match readers.unwrap_or(&0) {
            0 => Some("a reset that is no part of a transfer"),
            1 => None,
            _ => Some("a transfer to two variables"),
        },
        () if terms.iter().all(|term| term.0 != *place) => {
            Some("an update that drops the old value")
        }
        () if terms.iter().any(|term| term.1 > 1) => Some("a coefficient above 1"),
        () if !terms.iter().all(is_emptied) => Some("a sum whose sources are not set to 0"),
        () if -constant > i128::from(guard) => {
            Some("a transfer that subtracts more than its guard")
        }
        () => None,
    }
}

fn is_reset(update: &Update) -> bool {
    update.terms.is_empty() && update.constant == 0
}

/// For each place that the transition's updates read, how many do.
fn readers(transition: &Transition) -> BTreeMap<usize, usize> {
    let mut readers = BTreeMap::new();
    for (source, _) in transition.updates.iter().flat_map(|update| &update.terms) {
        *readers.entry(*source).or_default() += 1;
    }
    readers
}

fn numbers(net: &Net) -> impl Iterator<Item = u64> {
    let arcs = net.transitions.iter().flat_map(|t| [&t.pre, &t.post, &t.inhibitors]);
    let updates = net.transitions.iter().flat_map(|transition| &transition.updates);
    let initial = net.places.iter().map(|p| p.initial.finite().unwrap_or(p.initial_least));
    let constants = updates.map(|update| update.constant.unsigned_abs() as u64);
    arcs.chain(&net.target).flatten().map(|arc| arc.1).chain(initial).chain(constants)
}

/// Makes each lone reset a transfer to one new place, which nothing tests.
pub(super) fn transfer_resets(net: &mut Net) {
    let (sink, mut is_needed) = (net.places.len(), false);
    for transition in &mut net.transitions {
        let readers = readers(transition);
        let is_lone = |u: &&Update| is_reset(u) && !readers.contains_key(&u.place);
        let mut terms: Vec<_> =
            transition.updates.iter().filter(is_lone).map(|u| (u.place, 1)).collect();
        if !terms.is_empty() {
            terms.push((sink, 1));
            transition.updates.push(Update { place: sink, terms, constant: 0 });
            is_needed = true;
        }
    }
    if is_needed {
        net.places.push(Place::new(Ids::of(net).fresh("discarded".into()), 0));
    }
}
