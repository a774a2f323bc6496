//! The reachable markings as a decision diagram. Where that is small, it settles every goal.

mod answers;
pub(super) mod covering;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};

use super::has_goal;
use crate::diagram::{Budget, Halt, Race};
use crate::limits::Stop;
use crate::net::Net;
use crate::solve::problem::Problem;
use crate::solve::worker::{Worker, lock};
use crate::solve::{Facts, Goal, Technique};

const BY: Technique = Technique::DecisionDiagrams;
/// A step of a diagram takes as long as this much work.
const WORK_PER_STEP: u64 = 24;
/// A shorter turn would mostly go to getting back to where the last one ended.
const LEAST_STEPS: u64 = 2_000;
/// An order is made in one piece, so cheaper methods first get this much work for each arc.
const WORK_PER_ARC: u64 = 200;
/// The share where few other methods can settle the goal, and once the diagram is whole.
const LARGE_SHARE: u64 = 32;
/// What walks and invariants have not settled with this much work they seldom do, so from then on a
/// diagram has this share.
const LATE: (u64, u64) = (200_000_000, 16);

/// The race that the method's instances run together, one on each thread.
#[derive(Default)]
pub(super) struct SharedRace {
    /// With the net that it is for.
    race: Mutex<Weak<(Net, Race)>>,
    is_over: AtomicBool,
    /// About how many markings it has found. That steers shares, and proves nothing.
    found: AtomicU64,
}

impl SharedRace {
    /// Whether a diagram seems to have found well over so many markings.
    pub fn exceeds(&self, markings: usize) -> bool {
        self.found.load(Relaxed) / 4 > markings as u64
    }

    pub fn hear_of(&self, race: &Race) {
        self.found.fetch_max(race.found() as u64, Relaxed);
    }
}

pub(super) fn applies(problem: &Problem) -> bool {
    Race::suits(&problem.net) && has_goal(problem, |goal| goal != Goal::Tree)
}

pub(super) async fn run(worker: Worker<'_>) -> crate::Result<()> {
    let shared = &worker.problem.shared.diagram;
    let is_needed = has_goal(&worker.problem, |goal| matches!(goal, Goal::Count | Goal::Cover));
    if is_needed {
        worker.set_share(LARGE_SHARE);
    }
    let arcs: usize = worker.net().transitions.iter().map(|t| t.pre.len() + t.post.len()).sum();
    worker.spend(WORK_PER_ARC * arcs as u64).await?;
    let entry = {
        let mut entry = lock(&shared.race);
        entry.upgrade().unwrap_or_else(|| {
            let new = Arc::new((without_dead(&worker), Race::default()));
            *entry = Arc::downgrade(&new);
            new
        })
    };
    let is_wanted = |facts: &Facts| !facts.is_unbounded() && !shared.is_over.load(Relaxed);
    let advance = |budget: &mut Budget| {
        if !is_needed && worker.problem.spent.load(Relaxed) > LATE.0 {
            worker.set_share(LATE.1);
        }
        entry.1.advance(&entry.0, budget).inspect_err(|_| shared.hear_of(&entry.1))
    };
    let found = finish(&worker, is_wanted, advance).await?;
    drop(entry);
    if let Some((markings, exploration)) = found.filter(|_| !shared.is_over.swap(true, Relaxed)) {
        worker.set_share(LARGE_SHARE);
        answers::give(&worker, markings, exploration).await?;
    }
    Ok(())
}

/// The net in which the transitions that are known to be dead do nothing.
fn without_dead(worker: &Worker) -> Net {
    let mut net = worker.net().clone();
    for &t in &worker.facts().dead {
        (net.transitions[t].pre, net.transitions[t].post) = Default::default();
    }
    net
}

/// Gives a search one turn.
async fn turn<T>(
    worker: &Worker<'_>,
    advance: impl FnOnce(&mut Budget) -> Result<T, Halt>,
) -> Result<Result<T, Halt>, Stop> {
    let mut budget =
        Budget::new((worker.allowance() / WORK_PER_STEP).max(LEAST_STEPS), &worker.limits);
    let result = advance(&mut budget);
    let work = WORK_PER_STEP * budget.spent();
    match result {
        Err(Halt::Stop(stop)) if stop != Stop::Size => return Err(stop),
        Err(Halt::Paused) => worker.spend(work.max(worker.allowance())).await?,
        _ => worker.spend(work).await?,
    }
    Ok(result)
}

/// The result of a search, unless it ceases to be wanted or a diagram cannot hold it.
pub(super) async fn finish<T>(
    worker: &Worker<'_>,
    is_wanted: impl Fn(&Facts) -> bool,
    mut advance: impl FnMut(&mut Budget) -> Result<T, Halt>,
) -> Result<Option<T>, Stop> {
    while is_wanted(&worker.facts()) {
        match turn(worker, &mut advance).await? {
            Err(Halt::Paused) => {}
            result => return Ok(result.ok()),
        }
    }
    Ok(None)
}
