//! A transition that changes nothing goes.
//!
//! Keeps the reachable markings, and invariants lift. For deadlock it goes only if it is never enabled
//! alone, and for liveness only if another transition needs all that it needs.

use crate::limits::Stop;
use crate::net::Transition;
use crate::order::entry_at;
use crate::reduce::Question;
use crate::reduce::graph::{Graph, is_idle, is_plain};

/// At each of its places, a transition is compared with this many others.
const NEIGHBOURS: usize = 32;

pub(super) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    for t in graph.live_transitions() {
        if is_idle(graph.arcs(t)) {
            graph.spend(NEIGHBOURS)?;
            if is_spare(graph, t) {
                graph.remove_transition(t);
            }
        }
    }
    Ok(())
}

fn is_spare(graph: &Graph, t: usize) -> bool {
    let arcs = graph.arcs(t);
    let links = arcs.pre.iter().flat_map(|arc| graph.first_links(arc.0, NEIGHBOURS));
    let mut others = links.filter(|l| l.pre > 0 && l.transition != t).map(|link| link.transition);
    match graph.question {
        Question::Coverability | Question::Reachability => true,
        Question::Deadlock => {
            others.any(|u| needs_at_most(graph.arcs(u), arcs) && graph.is_ordinary(u))
        }
        Question::Liveness => {
            is_plain(arcs)
                && (arcs.pre.is_empty() || others.any(|u| needs_at_most(arcs, graph.arcs(u))))
        }
    }
}

fn needs_at_most(one: &Transition, other: &Transition) -> bool {
    one.pre.iter().all(|&(p, n)| n <= entry_at(&other.pre, p))
}
