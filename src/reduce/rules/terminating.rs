//! All goes that lies after the last cycle and competes with nothing before it, as it comes to an end
//! by itself. This is Thierry-Mieg's prefix of interest for deadlocks.
//!
//! Keeps deadlock. A run ends by firing these transitions to exhaustion, in topological order.

use crate::limits::Stop;
use crate::reduce::graph::Graph;

pub(super) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    let (live, mut places) = (graph.live_transitions(), graph.live_places());
    // A place ends if all its takers do, and an ordinary taker if all the places that it feeds do.
    let mut takers: Vec<_> = graph.places.iter().map(|place| place.takers).collect();
    let mut outputs: Vec<_> = graph.transitions.iter().map(|t| t.arcs.post.len()).collect();
    let can_end = |p: usize| !graph.places[p].special && !graph.places[p].observed;
    let mut ends = vec![false; takers.len()];
    let mut ending: Vec<_> = places.iter().copied().filter(|&p| takers[p] == 0).collect();
    let mut ready: Vec<_> = live.iter().copied().filter(|&t| outputs[t] == 0).collect();
    let mut order = Vec::new();
    while !ending.is_empty() || !ready.is_empty() {
        for t in ready.drain(..).filter(|&t| graph.is_ordinary(t) && !graph.arcs(t).pre.is_empty())
        {
            order.push(t);
            for &(p, _) in &graph.arcs(t).pre {
                takers[p] -= 1;
                ending.extend((takers[p] == 0).then_some(p));
            }
        }
        for p in ending.drain(..).filter(|&p| can_end(p)) {
            ends[p] = true;
            for link in graph.links(p).filter(|link| link.post > 0) {
                outputs[link.transition] -= 1;
                ready.extend((outputs[link.transition] == 0).then_some(link.transition));
            }
        }
    }
    // A transition at a place that stays has to stay, and so have the places that it takes from.
    let mut stays = vec![false; graph.transitions.len()];
    let mut staying: Vec<_> = places.iter().copied().filter(|&p| !ends[p]).collect();
    while let Some(p) = staying.pop() {
        for link in graph.links(p).filter(|l| !std::mem::replace(&mut stays[l.transition], true)) {
            let inputs = graph.arcs(link.transition).pre.iter().map(|arc| arc.0);
            staying.extend(inputs.filter(|&p| std::mem::take(&mut ends[p])));
        }
    }
    for t in order.into_iter().filter(|&t| !stays[t]) {
        graph.defer(t);
        graph.remove_transition(t);
    }
    places.retain(|&p| ends[p]);
    graph.remove_places(&places);
    Ok(())
}
