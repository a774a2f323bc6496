//! Every reachable marking, one by one. Where that ends, it settles all but the recurrences.

use super::has_goal;
use super::tree::Reading;
use crate::certificate::net::Part;
use crate::error::{Error, Result};
use crate::karp_miller::{Counting, Rules, StateSpace};
use crate::net::Class;
use crate::order::Count;
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;
use crate::solve::{Census, Goal, Technique};

const BY: Technique = Technique::Explicit;
/// Enumeration is the surest way to a count for up to this many markings. Past that it will hardly
/// end, and gets the least share.
const LARGE: usize = 12_000_000;

/// Whether a count is asked for, and no tree that enumerates anyway.
pub(super) fn is_wanted(problem: &Problem) -> bool {
    let facts = problem.facts();
    facts.is_open(Goal::Count) && !facts.is_open(Goal::Tree)
}

/// The pruned tree does the same for other nets and other goals.
pub(super) fn applies(problem: &Problem) -> bool {
    let targets: Vec<_> = problem.facts().targets.iter().map(|target| target.0.clone()).collect();
    let is_exact = |goal| matches!(goal, Goal::Reach(target) if !targets[target].is_monotone());
    problem.class == Class::Plain && problem.has_fixed_start() && has_goal(problem, is_exact)
}

pub(super) async fn count(worker: Worker<'_>) -> Result<()> {
    if let Some(place) = worker.net().places.iter().find(|place| !place.has_fixed_start()) {
        let cause =
            format!("markings cannot be counted from the several initial counts of '{}'", place.id);
        return Err(Error::unsupported(cause));
    }
    enumerate(&worker, true).await
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    enumerate(&worker, false).await
}

async fn enumerate(worker: &Worker<'_>, counts: bool) -> Result<()> {
    let (rules, limits) = (Rules::new(worker.net()), &worker.limits);
    let mut counting = Counting::new(&rules, worker.problem.most_markings(), limits.thread_count());
    loop {
        match limits.install(|| counting.advance(worker.allowance(), limits))?? {
            StateSpace::Growing(work) => {
                if counting.branches().len() > LARGE || worker.problem.shared.diagram.exceeds(LARGE)
                {
                    worker.set_share(1);
                }
                worker.spend(work).await?;
                let facts = worker.facts();
                if facts.is_unbounded() || counts && !facts.is_open(Goal::Count) {
                    return Ok(());
                }
            }
            StateSpace::Finite => break,
            StateSpace::Infinite => {
                let mut facts = worker.facts();
                let own = worker.net().places.len() - facts.hidden_places;
                let all = facts.sums.iter().position(|sum| sum.places.len() == own);
                all.into_iter().for_each(|sum| facts.reach(sum, Count::Omega, BY, || None));
                return Ok(());
            }
        }
    }
    let all = limits.install(|| counting.finish(limits))??;
    let tree = all.branches();
    worker.facts().count(Census { markings: tree.len().into(), firings: all.firings.into() }, BY);
    Reading::new(worker, BY).close(tree, &|| Box::new(0..tree.len()), Part::Markings, true)
}
