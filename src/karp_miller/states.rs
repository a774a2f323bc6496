//! Exact counts of the reachability graph.

use super::evidence::Branches;
use super::explore::{self, Explorer, Goal, Progress};
use super::graph::{Frontier, WORK_PER_FIRING};
use super::rules::Rules;
use super::search::work_per_marking;
use super::store::{MOST_NODES, Store};
use crate::error::Result;
use crate::limits::{Limits, Stop};
use crate::net::Class;

/// An enumeration of every reachable marking, which can pause. The net has one initial marking.
/// Its methods must be called in a pool of threads.
pub(crate) struct Counting<'a> {
    rules: &'a Rules<'a>,
    engine: Engine<'a>,
}

enum Engine<'a> {
    Plain(Box<Explorer<'a>>),
    /// With the firings so far.
    General(Box<Frontier<'a>>, u64),
}

/// How far a count has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StateSpace {
    /// It has paused after this much work.
    Growing(u64),
    Finite,
    Infinite,
}

/// Every reachable marking.
pub(crate) struct Markings {
    store: Store,
    pub firings: u64,
}

impl<'a> Counting<'a> {
    /// `max_nodes` binds only where no pump would be noticed.
    pub fn new(rules: &'a Rules<'a>, max_nodes: usize, threads: usize) -> Self {
        let general = |nodes, pumps| Engine::General(Frontier::new(rules, nodes, pumps).into(), 0);
        let engine = match rules.net.class() {
            Class::Plain => {
                Engine::Plain(Explorer::new(rules, Goal::Reachable, MOST_NODES, threads).into())
            }
            Class::StronglyIncreasing => general(MOST_NODES, true),
            _ => general(max_nodes.clamp(1, MOST_NODES), false),
        };
        Self { rules, engine }
    }

    /// The markings so far.
    pub fn branches(&self) -> Branches<'_> {
        Branches(match &self.engine {
            Engine::Plain(explorer) => explorer.store(),
            Engine::General(frontier, _) => &frontier.growth.store,
        })
    }

    /// Does about `work`. A limit is an error.
    pub fn advance(&mut self, work: u64, limits: &Limits) -> Result<StateSpace> {
        let (before, cost) = (self.branches().len(), work_per_marking(self.branches().0));
        let outcome = match &mut self.engine {
            Engine::Plain(explorer) => {
                let more = usize::try_from(work / cost).unwrap_or(usize::MAX);
                let progress = explorer.run(limits, |len| len - before < more);
                progress.map(|progress| match progress {
                    Progress::Done => StateSpace::Finite,
                    Progress::Pump => StateSpace::Infinite,
                    Progress::Going => {
                        StateSpace::Growing((explorer.store().len() - before) as u64 * cost)
                    }
                })
            }
            Engine::General(frontier, firings) => {
                frontier.advance(work, limits).map(|(new, goes_on)| {
                    *firings += new;
                    match (frontier.growth.store.accelerations.is_empty(), goes_on) {
                        (false, _) => StateSpace::Infinite,
                        (true, true) => StateSpace::Growing(new * WORK_PER_FIRING),
                        (true, false) => StateSpace::Finite,
                    }
                })
            }
        };
        outcome.map_err(|halt| halt.into_error(self.rules.net))
    }

    /// What a count has found that came to [`StateSpace::Finite`].
    pub fn finish(self, limits: &Limits) -> std::result::Result<Markings, Stop> {
        Ok(match self.engine {
            Engine::General(frontier, firings) => {
                Markings { store: frontier.growth.store, firings }
            }
            Engine::Plain(explorer) => {
                let store = explorer.finish();
                Markings { firings: explore::count_firings(&store, self.rules.net, limits)?, store }
            }
        })
    }
}

impl Markings {
    pub fn branches(&self) -> Branches<'_> {
        Branches(&self.store)
    }
}
