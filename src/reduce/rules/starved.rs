//! The largest siphon that starts empty goes, with the transitions that wait for it.
//!
//! Keeps every question, and every marking and firing. An invariant gets the siphon as a premise.

use crate::certificate::net::Part;
use crate::limits::Stop;
use crate::order::Count;
use crate::reduce::graph::Graph;

pub(in crate::reduce) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    let mut markable: Vec<_> = graph.places.iter().map(|p| p.initial != Count::ZERO).collect();
    let (live, mut waiting) = (graph.live_transitions(), vec![0; graph.transitions.len()]);
    for &t in &live {
        waiting[t] = graph.arcs(t).pre.iter().filter(|arc| !markable[arc.0]).count();
    }
    let mut ready: Vec<_> = live.iter().copied().filter(|&t| waiting[t] == 0).collect();
    while let Some(t) = ready.pop() {
        let arcs = graph.arcs(t);
        for p in arcs.post.iter().map(|arc| arc.0).chain(arcs.updates.iter().map(|u| u.place)) {
            if !std::mem::replace(&mut markable[p], true) {
                for link in graph.links(p).filter(|link| link.pre > 0) {
                    waiting[link.transition] -= 1;
                    ready.extend((waiting[link.transition] == 0).then_some(link.transition));
                }
            }
        }
    }
    let edits = graph.edits;
    live.into_iter().filter(|&t| waiting[t] > 0).for_each(|t| graph.remove_dead(t));
    let mut empty = graph.live_places();
    empty.retain(|&p| !markable[p]);
    let unobserved: Vec<_> = empty.iter().copied().filter(|&p| !graph.places[p].observed).collect();
    graph.remove_places(&unobserved);
    graph.lifting.empty_places += unobserved.len();
    if graph.invariants && graph.edits > edits {
        graph.lifting.premises.push(Part::Empty(empty));
    }
    Ok(())
}
