//! The markings as the lattice points of a polytope, for a small net with any number of tokens.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::{record_covering, record_firing, record_maximum, served, serves};
use crate::limits::Stop;
use crate::polytope::{Polytope, Work};
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;
use crate::solve::{Census, Goal, Technique};

const BY: Technique = Technique::LatticePoints;
/// An operation cannot pause. It gets some milliseconds at first, and up to some seconds.
const ALLOWANCES: [u64; 5] = [1 << 21, 1 << 24, 1 << 26, 1 << 28, 1 << 30];

/// With one token to a place, a polytope has about as many vertices as points.
pub(in crate::solve::methods) fn applies(problem: &Problem) -> bool {
    Polytope::suits(&problem.net)
        && problem.net.places.iter().any(|place| place.initial_least > 1)
        && !served(&problem.facts()).is_empty()
}

pub(in crate::solve::methods) async fn run(worker: Worker<'_>) -> crate::Result<()> {
    let (worker, net) = (&worker, worker.net());
    let Some(mut polytope) = persist(worker, |work| Polytope::of(net, work)).await? else {
        return Ok(());
    };
    if !worker.facts().certifies() {
        worker.facts().bound(BY);
    }
    // The counts come first in the list, and cost the most.
    let goals = served(&worker.facts());
    for goal in goals.into_iter().rev() {
        if !serves(&worker.facts(), goal) {
            continue;
        }
        match goal {
            Goal::Raise(sum) => {
                let places = worker.facts().sums[sum].places.clone();
                let most = persist(worker, |work| polytope.maximum(&places, work)).await?;
                most.into_iter().for_each(|most| record_maximum(worker, sum, most, BY));
            }
            Goal::Fire(t) => {
                let fires =
                    persist(worker, |work| polytope.can_cover(&net.transitions[t].pre, work))
                        .await?;
                fires.into_iter().for_each(|fires| record_firing(worker, t, fires, BY));
            }
            Goal::Cover if polytope.is_antichain() => {
                let size = persist(worker, |work| polytope.count(&[], work)).await?;
                size.into_iter().for_each(|size| record_covering(worker, size, BY));
            }
            Goal::Count => count(worker, &mut polytope).await?,
            _ => {}
        }
    }
    Ok(())
}

async fn count(worker: &Worker<'_>, polytope: &mut Polytope) -> Result<(), Stop> {
    let Some(markings) = persist(worker, |work| polytope.count(&[], work)).await? else {
        return Ok(());
    };
    let (mut guards, mut firings) = (BTreeMap::<_, usize>::new(), BigUint::ZERO);
    worker.net().transitions.iter().for_each(|t| *guards.entry(&t.pre).or_default() += 1);
    for (guard, transitions) in guards {
        let Some(enabling) = persist(worker, |work| polytope.count(guard, work)).await? else {
            return Ok(());
        };
        firings += enabling * transitions;
    }
    worker.facts().count(Census { markings, firings }, BY);
    Ok(())
}

/// Tries an operation with ever more work, until it succeeds or fails for another reason.
async fn persist<T>(
    worker: &Worker<'_>,
    mut operation: impl FnMut(&mut Work) -> Result<T, Stop>,
) -> Result<Option<T>, Stop> {
    for allowance in ALLOWANCES {
        let mut work = Work::new(allowance, &worker.limits);
        let result = operation(&mut work);
        worker.spend(work.done).await?;
        match result {
            Err(Stop::Size) if work.done > allowance && !served(&worker.facts()).is_empty() => {}
            Err(Stop::Size) => break,
            result => return result.map(Some),
        }
    }
    Ok(None)
}
