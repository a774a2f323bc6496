//! What follows from the least and the largest count that a place's own arcs allow.
//!
//! A transition that needs more than the largest is dead. A test for at most the least always passes,
//! and a place with no other takers goes: constant places and sinks are such. A net that only drains
//! some place is not live.
//!
//! Keeps every question and every firing sequence. An invariant gets the largest counts as a premise.

use crate::certificate::net::Part;
use crate::limits::Stop;
use crate::reduce::Question;
use crate::reduce::graph::Graph;

pub(super) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    let (mut avoided, mut idle) = (Vec::new(), Vec::new());
    for p in graph.live_places() {
        if graph.places[p].updated {
            continue;
        }
        let raised_within =
            |most| graph.links(p).any(|link| link.post > link.pre && link.pre <= most);
        if let Some(most) = graph.places[p].initial.finite().filter(|&most| !raised_within(most)) {
            let liveness = graph.question == Question::Liveness;
            let ending = graph.links(p).filter(|l| l.pre > most || (liveness && l.pre > l.post));
            let ending: Vec<_> = ending.collect();
            ending.iter().for_each(|link| graph.remove_dead(link.transition));
            avoided.extend(ending.first().map(|_| vec![(p, most.saturating_add(1))]));
        }
        let place = &graph.places[p];
        let left = graph.links(p).filter(|link| link.post < link.pre).map(|link| link.post);
        let least = left.fold(place.least, u64::min);
        if !place.observed && !place.special && graph.links(p).all(|link| link.pre <= least) {
            idle.push(p);
        } else if least > 0 {
            graph.remove_tests(p, least);
        }
    }
    graph.remove_places(&idle);
    if graph.invariants && !avoided.is_empty() {
        graph.lifting.premises.push(Part::Avoids(avoided));
    }
    Ok(())
}
