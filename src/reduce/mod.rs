//! Structural reductions: a smaller net with the same answer, and the way back.
//!
//! The rules are those of Berthelot, "Transformations and decompositions of nets" (1987), Bønneland
//! and others, "Stubborn versus structural reductions for Petri nets" (2019), and Thierry-Mieg,
//! "Structural reductions revisited" (2020). Each file of [`rules`] says which questions it keeps.
//!
//! Invariant: each transition of the reduced net stands for one fixed firing sequence of the
//! original. So a run lifts without being unrolled, whatever it repeats.

mod equations;
mod graph;
mod lift;
mod rules;
mod sequences;

#[cfg(test)]
pub(crate) mod tests;

use crate::limits::{Limits, Stop};
use crate::net::Net;
pub(crate) use equations::Equations;
use graph::Graph;
pub(crate) use lift::Reduction;

/// What the two nets have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    /// The downward closure of the reachable markings, on the observed places.
    Coverability,
    /// The reachable markings, on the observed places.
    Reachability,
    /// Whether some reachable marking enables nothing.
    Deadlock,
    /// Whether each transition can fire again from every reachable marking.
    Liveness,
}

/// What a reduction has to keep.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Keep<'a> {
    pub question: Question,
    /// By place. Places past its end are not observed.
    pub observed: &'a [bool],
    /// Transitions that are proved never to fire.
    pub dead: &'a [usize],
    /// Whether invariants must lift too, which rules out all that joins transitions.
    pub invariants: bool,
}

/// Applies the rules until none applies, or until they have done a fixed amount of work for each arc.
pub(crate) fn reduce(net: &Net, keep: &Keep, limits: &Limits) -> Result<Reduction, Stop> {
    let mut graph = Graph::new(net, keep, limits)?;
    rules::apply(&mut graph, keep.dead)?;
    Ok(Reduction::new(net, graph))
}
