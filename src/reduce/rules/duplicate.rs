//! Of places with the same arcs, only the one that starts with the fewest tokens ever blocks a firing.
//!
//! Keeps every question and every firing sequence. Invariants lift.

use foldhash::{HashMap, HashMapExt};

use crate::limits::Stop;
use crate::reduce::graph::{Graph, scattered};

pub(super) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    let mut places = graph.live_places();
    places.retain(|&p| !graph.places[p].updated && graph.places[p].has_fixed_start());
    places.sort_by_key(|&p| (graph.places[p].least, graph.places[p].is_hidden()));
    let (mut first, mut duplicates) = (HashMap::with_capacity(places.len()), Vec::new());
    for p in places {
        let terms = graph.links(p).map(|link| {
            scattered(link.transition).wrapping_mul(link.pre.rotate_left(32) ^ link.post)
        });
        let q = *first.entry(terms.fold(0, u64::wrapping_add)).or_insert(p);
        if q != p && graph.places[p].is_hidden() && graph.links(p).eq(graph.links(q)) {
            duplicates.push(p);
        }
    }
    graph.remove_places(&duplicates);
    Ok(())
}
