//! Places that can be filled at will start at ω, and go if they stay there. This follows the
//! preprocessing of Geffroy, Leroux and Sutre, "Occam's razor applied to the Petri net coverability
//! problem" (2016).
//!
//! Keeps coverability, and reachability where the places are not observed. A run starts with a pump
//! of each filling transition. Invariants lift, as the reduced net only has more runs.

use std::collections::VecDeque;

use crate::certificate::Amount;
use crate::limits::Stop;
use crate::order::{Count, entry_at};
use crate::reduce::graph::{Graph, is_plain, size};

pub(super) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    let mut pending = VecDeque::from(graph.live_transitions());
    let mut queued = vec![true; graph.transitions.len()];
    while let Some(t) = pending.pop_front() {
        queued[t] = false;
        if !fills(graph, t) {
            continue;
        }
        let arcs = graph.arcs(t).clone();
        graph.spend(size(&arcs))?;
        graph.lifting.prefix.push((graph.transitions[t].sequence, Amount::Omega));
        graph.lifting.fullest.extend(arcs.pre.iter().chain(&arcs.post).map(|arc| arc.0));
        graph.edits += 1;
        for (p, _) in arcs.effect() {
            if !std::mem::replace(&mut graph.places[p].initial, Count::Omega).is_omega() {
                let takers = graph.links(p).filter(|link| link.pre > 0).map(|link| link.transition);
                pending.extend(takers.filter(|&t| !std::mem::replace(&mut queued[t], true)));
            }
        }
    }
    let mut lasting = graph.live_places();
    lasting.retain(|&p| {
        let place = &graph.places[p];
        place.initial.is_omega() && !place.special && !place.observed && graph.is_monotone_in(p)
    });
    graph.remove_places(&lasting);
    graph.lifting.fullest.extend(lasting);
    Ok(())
}

/// Whether `t` is enabled at the start, lowers no finite count and raises one.
fn fills(graph: &Graph, t: usize) -> bool {
    let arcs = graph.arcs(t);
    let affords = |&(p, n): &(usize, u64)| {
        let (place, given) = (&graph.places[p], entry_at(&arcs.post, p));
        place.initial >= Count::Finite(n)
            && (given >= n || place.initial.is_omega())
            && (graph.is_monotone_in(p) || (given == n && place.has_fixed_start()))
    };
    let mut raised = arcs.post.iter().filter(|&&(p, n)| n > entry_at(&arcs.pre, p));
    is_plain(arcs)
        && arcs.pre.iter().all(affords)
        && raised.clone().all(|arc| graph.is_monotone_in(arc.0))
        && raised.any(|arc| !graph.places[arc.0].initial.is_omega())
}
