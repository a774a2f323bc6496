//! Arcs in any order, with repeats, to the sorted lists of a transition.

use super::number::too_large;
use crate::input::Parsed;
use crate::net::{Transition, Update};

/// Only a normal arc has a direction. Editors draw the others either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ArcKind {
    Normal,
    /// A normal arc in each direction.
    Both,
    Read,
    Inhibitor,
    Reset,
}

/// An arc of some transition.
pub(super) struct Link {
    pub place: usize,
    pub into_transition: bool,
    pub kind: ArcKind,
    /// An arc of weight 0 is no arc.
    pub weight: u64,
    pub offset: usize,
}

/// Gives a transition that has no arcs these ones.
pub(super) fn wire(transition: &mut Transition, links: &mut Vec<Link>) -> Parsed<()> {
    links.retain(|link| link.weight > 0);
    links.sort_unstable_by_key(|link| (link.place, link.offset));
    links.chunk_by(|a, b| a.place == b.place).try_for_each(|parallel| combine(parallel, transition))
}

/// Adds all the arcs between one place and `transition`. Weights of normal arcs add up, while read
/// and inhibitor arcs are conditions of which the strictest counts.
fn combine(parallel: &[Link], transition: &mut Transition) -> Parsed<()> {
    let Link { place, offset, .. } = parallel[0];
    let add =
        |a: u64, b| a.checked_add(b).ok_or_else(|| too_large(offset, "the sum of parallel arcs"));
    let (mut consumed, mut produced, mut read) = (0, 0, 0);
    let (mut inhibited_at, mut reset) = (None::<u64>, false);
    for &Link { kind, into_transition, weight, .. } in parallel {
        match kind {
            ArcKind::Normal if into_transition => consumed = add(consumed, weight)?,
            ArcKind::Normal => produced = add(produced, weight)?,
            ArcKind::Both => {
                (consumed, produced) = (add(consumed, weight)?, add(produced, weight)?)
            }
            ArcKind::Read => read = read.max(weight),
            ArcKind::Inhibitor => {
                inhibited_at = Some(inhibited_at.map_or(weight, |n| n.min(weight)))
            }
            ArcKind::Reset => reset = true,
        }
    }
    let needed = consumed.max(read);
    transition.pre.extend((needed > 0).then_some((place, needed)));
    transition.inhibitors.extend(inhibited_at.map(|n| (place, n)));
    if reset {
        transition.updates.push(Update { place, terms: Vec::new(), constant: produced.into() });
    } else {
        let left = add(needed - consumed, produced)?;
        transition.post.extend((left > 0).then_some((place, left)));
    }
    Ok(())
}
