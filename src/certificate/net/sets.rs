//! Checks that a listed set of ω-markings holds the initial markings and is closed under firing.

use rayon::prelude::*;

use crate::certificate::failure::{Checked, Failure, require};
use crate::certificate::index::{Downward, at_most, entry};
use crate::limits::Limits;
use crate::net::{Net, Transition};
use crate::order::Count;

pub(super) type Marking = Vec<(usize, Count)>;

/// Below this many members a second thread costs more than it saves.
const PARALLEL_FROM: usize = 512;

/// The places where more tokens can disable one of `transitions`, at once or by way of an update.
fn sensitive_places<'a>(
    net: &Net,
    transitions: impl IntoIterator<Item = &'a Transition>,
) -> Vec<bool> {
    let mut sensitive: Vec<_> = net.places.iter().map(|place| place.capacity.is_some()).collect();
    let mut sources = vec![Vec::new(); sensitive.len()];
    for transition in transitions {
        transition.inhibitors.iter().for_each(|&(p, _)| sensitive[p] = true);
        transition.updates.iter().for_each(|update| sources[update.place].extend(&update.terms));
    }
    let mut pending: Vec<_> = (0..sensitive.len()).filter(|&p| sensitive[p]).collect();
    while let Some(p) = pending.pop() {
        for &(source, _) in &sources[p] {
            if !std::mem::replace(&mut sensitive[source], true) {
                pending.push(source);
            }
        }
    }
    sensitive
}

/// Checks every member, and reports the first failure whatever the number of threads.
pub(super) fn check_each<T: Sync>(
    members: &[T],
    limits: &Limits,
    check: impl Fn(&T) -> Checked + Sync,
) -> Checked {
    let failure = |(i, member): (usize, &T)| {
        let checked = limits.check().map_err(Failure::from).and_then(|()| check(member));
        checked.err().map(|failure| failure.within(format_args!("element {i}")))
    };
    let first = if members.len() < PARALLEL_FROM || limits.thread_count() == 1 {
        members.iter().enumerate().find_map(failure)
    } else {
        limits.install(|| members.par_iter().enumerate().find_map_first(failure))?
    };
    first.map_or(Ok(()), Err)
}

/// How a listed vector is read.
#[derive(Clone, Copy)]
pub(super) enum Reading<'a> {
    /// As the one marking, in which ω fails every upper bound.
    Exact,
    /// As all markings below it on the places in scope, with any count in the others.
    Ideal { scope: &'a [bool] },
}

impl Reading<'_> {
    fn sees(self, place: usize) -> bool {
        match self {
            Self::Exact => true,
            Self::Ideal { scope } => scope[place],
        }
    }
}

/// The successor of a marking, or the least ideal that holds the successors of an ideal. A count
/// past 64 bits is an error in the one and ω in the other.
pub(super) fn successor(
    net: &Net,
    transition: &Transition,
    from: &[(usize, Count)],
    reading: Reading,
) -> Checked<Option<Marking>> {
    let exact = matches!(reading, Reading::Exact);
    let held =
        |p| if reading.sees(p) { *entry(from, p).unwrap_or(&Count::ZERO) } else { Count::Omega };
    // Of an ideal, only the markings that pass the inhibitor arcs fire.
    let before = |p| match entry(&transition.inhibitors, p) {
        Some(&n) if !exact => held(p).min(Count::Finite(n.saturating_sub(1))),
        _ => held(p),
    };
    if transition.pre.iter().any(|&(p, n)| before(p) < Count::Finite(n))
        || transition.inhibitors.iter().any(|&(p, n)| before(p) >= Count::Finite(n))
    {
        return Ok(None);
    }
    let (mut next, mut overflowed) = (from.to_vec(), None);
    let arcs = transition.pre.iter().chain(&transition.post).chain(&transition.inhibitors);
    let touched = arcs.map(|arc| arc.0).chain(transition.updates.iter().map(|u| u.place));
    for p in touched.filter(|&p| reading.sees(p)) {
        let value = value_after(transition, p, before);
        let capacity = net.places[p].capacity.map_or(Count::Omega, Count::Finite);
        let count = value.and_then(|n| u64::try_from(n).ok()).map_or(Count::Omega, Count::Finite);
        if value.is_some_and(|n| n < 0) || (exact && count > capacity) {
            return Ok(None);
        }
        if exact && value.is_some() && count.is_omega() {
            overflowed.get_or_insert(p);
        }
        match next.binary_search_by_key(&p, |entry| entry.0) {
            Ok(at) => next[at].1 = count.min(capacity),
            Err(at) => next.insert(at, (p, count.min(capacity))),
        }
    }
    // Only now is it known that no place disables the firing.
    if let Some(p) = overflowed {
        let reason = format!("the count of '{}' leaves 64 bits", net.places[p].id);
        return Err(Failure::Rejected(reason));
    }
    next.retain(|entry| entry.1 != Count::ZERO);
    Ok(Some(next))
}

/// The new count of a place, or `None` for ω. It saturates far past 64 bits.
fn value_after(transition: &Transition, p: usize, before: impl Fn(usize) -> Count) -> Option<i128> {
    let count = |p| before(p).finite().map(i128::from);
    let weight = |arcs| i128::from(entry(arcs, p).copied().unwrap_or(0));
    match transition.update_of(p) {
        None => Some(count(p)? - weight(&transition.pre) + weight(&transition.post)),
        Some(update) => update.terms.iter().try_fold(update.constant, |sum, &(source, n)| {
            Some(sum.saturating_add(count(source)?.saturating_mul(n.into())))
        }),
    }
}

/// Checks that the `members`, which `index` holds, are closed under the `live` transitions.
pub(super) fn check_closed(
    net: &Net,
    members: &[Marking],
    index: &Downward,
    reading: Reading,
    live: impl Iterator<Item = usize>,
    limits: &Limits,
) -> Checked {
    let live: Vec<_> = live.map(|t| &net.transitions[t]).collect();
    match reading {
        Reading::Exact => {
            check_initial_markings(
                net,
                &sensitive_places(net, live.iter().copied()),
                index,
                limits,
            )?;
        }
        Reading::Ideal { scope } => {
            let mut initial = largest_initial(net);
            initial.retain(|entry| scope[entry.0]);
            require(index.contains(&initial), || "it misses an initial marking".into())?;
        }
    }
    // Each transition is tried only where the least tested place of its guard is marked.
    let mut tests = vec![0_usize; net.places.len()];
    net.transitions.iter().flat_map(|t| &t.pre).for_each(|arc| tests[arc.0] += 1);
    let (mut unguarded, mut guarded) = (Vec::new(), vec![Vec::new(); net.places.len()]);
    for transition in live {
        let guard = transition.pre.iter().map(|arc| arc.0).filter(|&p| reading.sees(p));
        guard
            .min_by_key(|&p| tests[p])
            .map_or(&mut unguarded, |p| &mut guarded[p])
            .push(transition);
    }
    check_each(members, limits, |member| {
        require(member.iter().all(|entry| reading.sees(entry.0)), || {
            "it names a place that the set is not about".into()
        })?;
        for transition in member.iter().flat_map(|entry| &guarded[entry.0]).chain(&unguarded) {
            let Some(next) = successor(net, transition, member, reading)? else { continue };
            let inside = match reading {
                Reading::Exact => index.has_member(&next),
                Reading::Ideal { .. } => at_most(&next, member) || index.contains(&next),
            };
            require(inside, || format!("'{}' leads out of the set", transition.id))?;
        }
        Ok(())
    })
}

pub(super) fn largest_initial(net: &Net) -> Marking {
    let counts = net.places.iter().map(|place| place.initial).enumerate();
    counts.filter(|entry| entry.1 != Count::ZERO).collect()
}

/// Counts through the initial counts of the sensitive places. It ends at the first that is missing.
pub(super) fn check_initial_markings(
    net: &Net,
    sensitive: &[bool],
    index: &Downward,
    limits: &Limits,
) -> Checked {
    let least = |p: usize| Count::Finite(net.places[p].initial_least);
    let mut marking = net.initial_marking();
    (0..marking.len()).filter(|&p| sensitive[p]).for_each(|p| marking[p] = least(p));
    loop {
        limits.check()?;
        let marked = marking.iter().copied().enumerate().filter(|entry| entry.1 != Count::ZERO);
        require(index.has_member(&marked.collect::<Marking>()), || {
            "it misses an initial marking".into()
        })?;
        let Some(p) = (0..marking.len()).find(|&p| marking[p] < net.places[p].initial) else {
            return Ok(());
        };
        (0..p).filter(|&p| sensitive[p]).for_each(|p| marking[p] = least(p));
        let next = marking[p].finite().and_then(|n| n.checked_add(1));
        marking[p] = Count::Finite(
            next.ok_or_else(|| Failure::Rejected("it misses an initial marking".into()))?,
        );
    }
}
