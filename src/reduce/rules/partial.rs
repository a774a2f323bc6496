//! Thierry-Mieg's partial agglomerations: the place stays, and only those of its transitions that can
//! hurry or wait are joined to the one transition on the other side. The net has as many
//! transitions as before, and fewer markings.
//!
//! Keeps coverability and reachability. A run lifts by splitting the joined transitions.

use super::agglomeration::{Buffer, can_hurry, can_wait};
use crate::limits::Stop;
use crate::reduce::graph::{Graph, Link, size};

/// A transition with more arcs is not copied, as each copy adds as many.
const MOST_COPIED: usize = 16;

pub(super) fn post(graph: &mut Graph) -> Result<(), Stop> {
    sweep(graph, |graph, Buffer { place, feeders, takers }| {
        let [feeder] = feeders[..] else { return None };
        let moved = takers.iter().filter(|link| can_hurry(graph, link.transition));
        (graph.places[*place].least == 0).then(|| (feeder, moved.copied().collect()))
    })
}

pub(super) fn pre(graph: &mut Graph) -> Result<(), Stop> {
    sweep(graph, |graph, Buffer { feeders, takers, .. }| {
        let [taker] = takers[..] else { return None };
        Some((
            taker,
            feeders.iter().filter(|link| can_wait(graph, link.transition)).copied().collect(),
        ))
    })
}

/// The transition that stays, and those that are joined to it.
type Choice = Option<(Link, Vec<Link>)>;

fn sweep(graph: &mut Graph, choose: impl Fn(&Graph, &Buffer) -> Choice) -> Result<(), Stop> {
    for p in graph.live_places() {
        let Some(buffer) = Buffer::at(graph, p) else { continue };
        let Some((stays, moved)) = choose(graph, &buffer) else { continue };
        if graph.links(p).any(|l| l.pre + l.post != 1)
            || size(graph.arcs(stays.transition)) > MOST_COPIED
        {
            continue;
        }
        graph.spend(MOST_COPIED * moved.len())?;
        let joined = match stays.post {
            0 => buffer.joined(graph, &moved, &[stays]),
            _ => buffer.joined(graph, &[stays], &moved),
        };
        if let Some(joined) = joined {
            moved.iter().for_each(|link| drop(graph.remove_transition(link.transition)));
            joined.into_iter().for_each(|joined| joined.add_to(graph));
        }
    }
    Ok(())
}
