//! All goes that cannot bear on the observed places: Thierry-Mieg's prefix of interest. Where more
//! tokens never hurt, only the transitions that raise a place bear on it.
//!
//! Keeps coverability and reachability, and a run is one of the original. An invariant such as a
//! trap must also survive the transitions that only lower places. So for invariants these stay,
//! without their other arcs, and a run leaves them out.

use crate::limits::Stop;
use crate::reduce::Question;
use crate::reduce::graph::{Graph, special_places};

pub(super) fn apply(graph: &mut Graph) -> Result<(), Stop> {
    if !matches!(graph.question, Question::Coverability | Question::Reachability) {
        return Ok(());
    }
    let (live, mut places) = (graph.live_transitions(), graph.live_places());
    let updates = |&t: &usize| graph.arcs(t).updates.iter().map(move |update| (update.place, t));
    let mut updaters: Vec<_> = live.iter().flat_map(updates).collect();
    updaters.sort_unstable();
    let mut matters = vec![false; graph.places.len()];
    let mut useful = vec![false; graph.transitions.len()];
    let mut pending: Vec<_> =
        places.iter().copied().filter(|&p| graph.places[p].observed).collect();
    while let Some(p) = pending.pop() {
        if std::mem::replace(&mut matters[p], true) {
            continue;
        }
        let exact = !graph.is_monotone_in(p);
        let changers = graph.links(p).filter(|l| l.post > l.pre || (exact && l.post < l.pre));
        let updating = updaters[updaters.partition_point(|entry| entry.0 < p)..].iter();
        let updating = updating.take_while(|entry| entry.0 == p).map(|entry| entry.1);
        for t in changers.map(|link| link.transition).chain(updating) {
            if !std::mem::replace(&mut useful[t], true) {
                let arcs = graph.arcs(t);
                let capped = arcs.post.iter().filter(|arc| graph.places[arc.0].capped);
                pending.extend(arcs.pre.iter().chain(capped).map(|arc| arc.0));
                pending.extend(special_places(arcs));
            }
        }
    }
    for t in live.into_iter().filter(|&t| !useful[t]) {
        if graph.invariants && graph.arcs(t).effect().iter().any(|change| matters[change.0]) {
            graph.transitions[t].sequence = graph.lifting.sequences.empty();
        } else {
            graph.remove_transition(t);
        }
    }
    places.retain(|&p| !matters[p]);
    graph.remove_places(&places);
    Ok(())
}
