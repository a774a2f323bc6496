//! Bounds from sets of places that no transition adds a token to.
//!
//! The state equation finds these invariants too, but on a large net far later.

use std::collections::VecDeque;

use super::equation::Conclusions;
use super::has_goal;
use crate::diagram::{Budget, ConservingSets};
use crate::error::Result;
use crate::linear::Invariant;
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;
use crate::solve::{Goal, Technique};

const WORK_PER_STEP: u64 = 16;
/// A token that forks is in many sets. Its place is given up after this many without a new member.
const TRIES: u32 = 3;

pub(super) fn applies(problem: &Problem) -> bool {
    super::pairs::applies(problem) && has_goal(problem, |goal| matches!(goal, Goal::Raise(_)))
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    let (net, conclusions) = (worker.net(), Conclusions::new(&worker, Technique::Topological));
    let (mut search, mut is_bounded) = (ConservingSets::new(net), vec![false; net.places.len()]);
    let marked = net
        .places
        .iter()
        .enumerate()
        .filter_map(|(p, place)| Some((p, place.initial.finite()?, TRIES)));
    let mut starts = VecDeque::from_iter(marked.filter(|start| start.1 > 0));
    while let Some((start, bound, tries)) = starts.pop_front() {
        let (mut budget, mut work) = (Budget::unlimited(&worker.limits), 0);
        if let Some(mut set) = search.around(start, &mut budget)? {
            let tries = if set.iter().all(|&place| is_bounded[place]) { tries - 1 } else { TRIES };
            starts.extend((tries > 0).then_some((start, bound, tries)));
            set.sort_unstable();
            set.iter().for_each(|&place| is_bounded[place] = true);
            let weights = set.into_iter().map(|place| (place, 1)).collect();
            work = conclusions.draw(&Invariant { weights, bound, traps: Vec::new() }, false);
        }
        worker.spend(work + WORK_PER_STEP * budget.spent()).await?;
    }
    if !is_bounded.contains(&false) {
        worker.facts().bound(Technique::Topological);
    }
    Ok(())
}
