//! The initial tokens of a place move on, if its one taker needs nothing else. Post-agglomeration
//! then removes the place, so tokens never go round and round.
//!
//! Keeps every question. A run starts with these firings.

use super::agglomeration::Buffer;
use crate::certificate::Amount;
use crate::reduce::graph::Graph;

/// Fires the taker as often as it can at the start, if it is the only one. It must be able to hurry.
pub(super) fn empty(graph: &mut Graph, buffer: &Buffer) -> bool {
    let [taker] = buffer.takers[..] else { return false };
    let times = graph.places[buffer.place].least / taker.pre;
    let filled = |&(p, n): &(usize, u64)| {
        let place = Some(&graph.places[p]).filter(|place| place.has_fixed_start())?;
        Some((p, place.least.checked_add(n.checked_mul(times)?)?))
    };
    let filled: Option<Vec<_>> = graph.arcs(taker.transition).post.iter().map(filled).collect();
    let Some(filled) = filled else { return false };
    filled.into_iter().for_each(|(p, tokens)| graph.places[p].start_with(tokens));
    let sequence = graph.transitions[taker.transition].sequence;
    graph.lifting.prefix.extend((times > 0).then(|| (sequence, Amount::new(times))));
    true
}
