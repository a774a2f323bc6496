//! A transition goes if another does the same, in one firing or several in a row, and needs no more.
//!
//! Keeps the reachable markings and the deadlocks. For liveness only an exact copy goes, and for
//! invariants only what one firing does.

use num_integer::Integer;

use crate::limits::Stop;
use crate::order::entry_at;
use crate::reduce::Question;
use crate::reduce::graph::{Graph, changes, is_plain, scattered, size};

/// Each transition is compared with this many of those with its effect that need the least.
const RIVALS: usize = 24;

pub(super) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    let mut keyed = Vec::new();
    for t in graph.live_transitions().into_iter().filter(|&t| is_plain(graph.arcs(t))) {
        let arcs = graph.arcs(t);
        let divisor =
            changes(arcs).fold(0, |gcd, (_, n)| (n.unsigned_abs() as u64).gcd(&gcd)).max(1);
        let share = |n: i128| if divisor == 1 { n } else { n / i128::from(divisor) } as u64;
        let terms = changes(arcs).map(|(p, n)| scattered(p).wrapping_mul(share(n)));
        let needs = arcs.pre.iter().fold(0_u64, |sum, arc| sum.saturating_add(arc.1));
        keyed.push((terms.fold(0, u64::wrapping_add), divisor, needs, t));
    }
    keyed.sort_unstable();
    for group in keyed.chunk_by_mut(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
        group.sort_by_key(|&(_, divisor, needs, t)| (divisor, needs, &graph.arcs(t).pre));
        let mut kept: Vec<(usize, u64)> = Vec::new();
        for &(_, divisor, _, t) in &*group {
            graph.spend(size(graph.arcs(t)) + kept.len().min(RIVALS))?;
            let mut rivals = kept.last().into_iter().chain(kept.iter().take(RIVALS));
            if rivals.any(|&(rival, own)| stands_in(graph, rival, divisor / own, t)) {
                graph.remove_transition(t);
            } else {
                kept.push((t, divisor));
            }
        }
    }
    Ok(())
}

/// Whether `rival` can fire `times` over wherever `t` can fire, with the same effect.
fn stands_in(graph: &Graph, rival: usize, times: u64, t: usize) -> bool {
    let (rival, arcs) = (graph.arcs(rival), graph.arcs(t));
    if graph.question == Question::Liveness {
        return rival == arcs;
    }
    let affords = |&(p, n): &(usize, u64)| {
        let lost = n.saturating_sub(entry_at(&rival.post, p));
        u128::from(entry_at(&arcs.pre, p))
            >= u128::from(n) + u128::from(lost) * u128::from(times - 1)
    };
    (times == 1 || (times > 1 && !graph.invariants))
        && rival.pre.iter().all(affords)
        && changes(rival).map(|(p, n)| (p, n.saturating_mul(times.into()))).eq(changes(arcs))
}
