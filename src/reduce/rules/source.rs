//! Transitions that can always fire. A net with one has no deadlock. For liveness, the places that it
//! feeds go, as they can be filled whenever they are needed.
//!
//! Keeps deadlock and liveness. There is no run to lift.

use crate::limits::Stop;
use crate::reduce::Question;
use crate::reduce::graph::Graph;

pub(super) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    let live = graph.live_transitions();
    let mut sources =
        live.iter().filter(|&&t| graph.arcs(t).pre.is_empty() && graph.is_ordinary(t));
    if graph.question == Question::Deadlock {
        if live.len() > 1 && sources.next().is_some() {
            graph.replace_by_live_net();
        }
    } else {
        let fed = sources.flat_map(|&t| &graph.arcs(t).post).map(|arc| arc.0);
        let fed: Vec<_> = fed.filter(|&p| !graph.places[p].observed).collect();
        graph.remove_places(&fed);
    }
    Ok(())
}
