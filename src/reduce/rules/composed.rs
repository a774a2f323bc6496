//! A transition goes if two others, fired one after the other, do the same and need no more.
//!
//! Keeps the reachable markings and the deadlocks, and a run is one of the original.

use foldhash::HashMap;

use crate::limits::Stop;
use crate::net::Transition;
use crate::order::entry_at;
use crate::reduce::graph::{Graph, changes, scattered};

/// At each place that a transition feeds, this many others are tried as the second.
const SUCCESSORS: usize = 16;

pub(super) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    let mut ordinary = graph.live_transitions();
    ordinary.retain(|&t| graph.is_ordinary(t));
    // The hash of a sum of effects is the sum of their hashes.
    let mut hashes = vec![None; graph.transitions.len()];
    let mut by_hash = HashMap::default();
    for &t in &ordinary {
        let terms = changes(graph.arcs(t)).map(|(p, n)| scattered(p).wrapping_mul(n as u64));
        let hash = terms.fold(0, u64::wrapping_add);
        hashes[t] = Some(hash);
        by_hash.insert(hash, t);
    }
    for first in ordinary {
        let fed = changes(graph.arcs(first)).filter(|change| change.1 > 0);
        let links = fed.flat_map(|(p, _)| graph.first_links(p, SUCCESSORS));
        let seconds: Vec<_> =
            links.filter(|link| link.pre > 0).map(|link| link.transition).collect();
        graph.spend(seconds.len())?;
        for second in seconds {
            let sum = hashes[first].zip(hashes[second]).map(|(a, b)| a.wrapping_add(b));
            if let Some(&t) = sum.and_then(|sum| by_hash.get(&sum))
                && t != first
                && t != second
                && [t, second].iter().all(|&t| graph.transitions[t].alive)
                && stand_in(graph.arcs(first), graph.arcs(second), graph.arcs(t))
            {
                graph.remove_transition(t);
            }
        }
    }
    Ok(())
}

fn stand_in(first: &Transition, second: &Transition, whole: &Transition) -> bool {
    let lists = [first, second, whole].into_iter().flat_map(|t| [&t.pre, &t.post]);
    lists.flatten().all(|&(p, _)| {
        let fire = |tokens: u128, t: &Transition| {
            Some(tokens.checked_sub(entry_at(&t.pre, p).into())? + u128::from(entry_at(&t.post, p)))
        };
        let left = fire(entry_at(&whole.pre, p).into(), first).and_then(|n| fire(n, second));
        left == Some(entry_at(&whole.post, p).into())
    })
}
