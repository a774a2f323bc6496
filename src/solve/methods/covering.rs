//! What the searches for one goal share: they work in steps, and end with a run or an invariant.

use crate::certificate::net::{Part, Run, Target};
use crate::error::Result;
use crate::limits::Limits;
use crate::net::Class;
use crate::solve::Technique;
use crate::solve::problem::Problem;
use crate::solve::query::Query;
use crate::solve::worker::Worker;

/// A search for one query.
pub(super) trait Search: Send {
    /// Does a small piece of the search, and adds its cost to `work`.
    fn step(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>>;
}

/// How a search ends.
pub(super) enum Finding {
    /// It may hold pumps.
    Run(Run),
    /// The same, but it was found in an over-approximation, so it may rightly fail.
    Candidate(Run),
    /// An inductive invariant that excludes the query, which may be left out if none is wanted.
    Invariant(Vec<Part>),
    /// The search cannot tell.
    Nothing,
}

/// Whether more tokens never hurt the problem's goal.
pub(super) fn applies(problem: &Problem) -> bool {
    next_query(problem).is_some_and(|query| query.predicate.is_monotone())
}

/// What would be news about the problem's only goal.
pub(super) fn next_query(problem: &Problem) -> Option<Query> {
    Query::open(problem, problem.only_goal()?)
}

/// The same, with the least markings of an upward-closed set around it.
pub(super) fn next_target(problem: &Problem) -> Option<(Query, Target)> {
    let query = next_query(problem)?;
    let target = query.minimal_markings().filter(|target| !target.iter().any(Vec::is_empty))?;
    Some((query, target))
}

/// A run to the least markings of a query, as the finding that it is.
pub(super) fn toward_cover(problem: &Problem, query: &Query, finding: Finding) -> Finding {
    let is_exact = problem.class < Class::NonMonotone && query.predicate.is_monotone();
    match finding {
        Finding::Run(run) if !is_exact => Finding::Candidate(run),
        other => other,
    }
}

/// Runs a search to its end, or until its query is outdated. `judge` has the last word on what it
/// found. Says whether the method should go on to the next query.
pub(super) async fn pursue(
    worker: &Worker<'_>,
    query: &Query,
    by: Technique,
    mut search: impl Search,
    judge: fn(&Problem, &Query, Finding) -> Finding,
) -> Result<bool> {
    /// The work between two looks at the facts.
    const STRETCH: u64 = 20_000;
    let (mut work, mut charged) = (0, 0);
    let finding = loop {
        if let Some(finding) = search.step(&mut work, &worker.limits)? {
            break judge(&worker.problem, query, finding);
        }
        if work >= charged + STRETCH {
            worker.spend(work - std::mem::replace(&mut charged, work)).await?;
            if !query.is_current(&worker.facts()) {
                return Ok(true);
            }
        }
    };
    let (problem, limits) = (&worker.problem, &worker.limits);
    match finding {
        Finding::Nothing => {}
        Finding::Candidate(run) => drop(query.try_run(problem, by, run, limits)?),
        Finding::Run(run) => {
            let refusal = query.try_run(problem, by, run, limits)?.err();
            worker.facts().rejections.extend(refusal);
        }
        Finding::Invariant(parts) => {
            let mut facts = worker.facts();
            facts.justify(|| parts);
            query.refute(&mut facts, by);
        }
    }
    // What the search holds is freed only if the run goes on.
    worker.rest(work - charged + 20 * worker.net().transitions.len() as u64).await?;
    Ok(!query.is_current(&worker.facts()))
}

/// About what a query costs in an antichain of `len` vectors with `dimension` entries.
pub(super) fn lookup_work(len: usize, dimension: usize) -> u64 {
    (40 + dimension / 32 + 2 * len.isqrt()) as u64
}
