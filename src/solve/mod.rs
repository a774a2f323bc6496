//! The one solver under every command.
//!
//! A question becomes [`Goals`]. *Methods* take turns, given by one scheduler, and put what they
//! prove among the [`Facts`]: runs from below, invariants from above. A goal is settled when the two
//! meet. A method may hand goals to a reduced net, which is a *problem* with facts of its own that
//! lift back. `docs/architecture.md` shows how to add a method.

mod coloured;
mod facts;
mod firing;
mod goals;
mod markings;
mod methods;
mod plain;
mod problem;
mod query;
mod runs;
mod schedule;
mod single;
mod stubborn;
mod technique;
mod worker;

#[cfg(test)]
pub(crate) mod tests;

use std::borrow::Cow;
use std::sync::Arc;

pub(crate) use coloured::Inquirer;
pub(crate) use facts::{Census, CoveringSet, Facts, Fate, Finding, Sum, total};
pub(crate) use goals::{Goal, Goals, Recurrence, Wanted};
pub(crate) use runs::{end_of, shortened};
pub(crate) use single::{Decision, decide};
pub(crate) use technique::Technique;

use crate::error::{Error, Result};
use crate::limits::{Limits, Stop};
use crate::net::Net;
use problem::Problem;

/// How much evidence the facts need. A method that cannot give it leaves the goal to others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    #[default]
    None,
    /// A replayed run for each target that is reached and each sum that is unbounded.
    Runs,
    /// All that a certificate needs. Counts and recurrences have none, and are decided anyway.
    Certificates,
}

/// How the solver works, as against what it is asked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub evidence: Evidence,
    /// The only techniques to use beside reductions, or all if there are none.
    pub only: Vec<Technique>,
    /// The most markings to explore of a net that allows no acceleration, or nodes of a wanted tree.
    pub max_nodes: Option<usize>,
    /// The process ends after the answer, so the methods' memory is left to the system.
    pub exits_next: bool,
}

/// What a front says when it has seen the facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Go on for as long as a goal is open.
    Unlimited,
    /// End after this much more work at the latest. A unit is a few nanoseconds.
    AtMost(u64),
}

impl Effort {
    pub const ENOUGH: Self = Self::AtMost(0);

    /// For goals on which no method need end: the time that the user gave, or else a few seconds,
    /// and a moment for a net that fits on a page.
    pub fn patient(net: &Net, limits: &Limits) -> Self {
        let nodes = (net.places.len() + net.transitions.len()).clamp(10, 100) as u64;
        if limits.remaining().is_some() {
            Self::Unlimited
        } else {
            Self::AtMost(nodes * 10_000_000)
        }
    }
}

/// Sees the facts whenever they change. It may withdraw goals.
pub(crate) type Watch<'a> = &'a (dyn Fn(&mut Facts) -> Effort + Sync);

/// What the methods came to.
pub(crate) struct Solution {
    pub facts: Facts,
    /// A limit that some method met. It matters only if the answer is incomplete.
    pub stop: Option<Stop>,
    /// Why some method gave up, such as an overflow. It matters only if there is no such limit.
    pub failure: Option<Error>,
}

impl Solution {
    /// The limit that left an answer incomplete. Without one, a method's failure is the error.
    pub fn stop_unless(&self, is_complete: bool) -> Result<Option<Stop>> {
        match (is_complete, self.stop, &self.failure) {
            (true, ..) => Ok(None),
            (false, None, Some(failure)) => Err(failure.clone()),
            (false, stop, _) => Ok(stop),
        }
    }
}

/// Works on the goals until `watch` has seen enough, no method is left, or a limit is reached.
/// The goals are about `net`, which is one of [`Net::without_capacities`].
///
/// It fails only if two facts contradict each other.
pub(crate) fn solve(
    net: &Net,
    goals: Goals,
    settings: &Settings,
    limits: &Limits,
    watch: Watch,
) -> Result<Solution> {
    let root = Arc::new(Problem::root(Cow::Borrowed(net), goals, settings));
    let (stop, failure) = schedule::run(&root, methods::ALL, limits, watch);
    let mut facts = std::mem::take(&mut *root.facts());
    match facts.contradiction.take() {
        Some(what) => Err(Error::check(format!("two methods contradict each other on {what}"))),
        None => Ok(Solution { facts, stop, failure }),
    }
}
