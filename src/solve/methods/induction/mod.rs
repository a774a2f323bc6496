//! Backward search that guesses its invariant from samples of the reachable markings, after
//! Cubicle's BRAB (Conchon and others, 2013) and the widening of Kaiser, Kroening and Wahl (2012).
//!
//! Each marking that must not be coverable is widened to a *conjecture*: a few of its tokens that no
//! sample has together. Conjectures that exclude each other's predecessors are an inductive
//! invariant, as the initial marking is a sample. A sample that covers a predecessor refutes a
//! conjecture, and its successor is a new sample. All goals share the conjectures and the samples.

mod conjectures;
mod samples;

use std::collections::{BTreeMap, VecDeque};

use foldhash::HashMap;

use super::{has_goal, is_plain};
use crate::certificate::net::{Part, Run, Target};
use crate::error::Result;
use crate::limits::Stop;
use crate::solve::problem::Problem;
use crate::solve::query::Query;
use crate::solve::worker::Worker;
use crate::solve::{Goal, Technique};
use conjectures::{Conjectures, Status, Support};

const BY: Technique = Technique::Induction;
/// The work of a goal's first attempt. Each later one has twice that of the last.
const FIRST_ATTEMPT: u64 = 50_000;
/// The work for each arc that the other methods get first, since most goals fall to them.
const PATIENCE: u64 = 200;
/// Walks get one part in so many of the work, until the samples are enough.
const WALKING: u64 = 3;
/// The method ends when its samples have this many counts, of 16 bytes each.
const MOST_COUNTS: usize = 1 << 24;

pub(super) fn applies(problem: &Problem) -> bool {
    let is_local = |goal| matches!(goal, Goal::Raise(_) | Goal::Fire(_) | Goal::Reach(_));
    is_plain(problem) && has_goal(problem, is_local)
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    worker.rest(PATIENCE * worker.layout().size).await?;
    let conjectures = Conjectures::new(&worker)?;
    let mut search = Search { worker: &worker, conjectures, charged: 0, walked: 0 };
    let mut allowances = BTreeMap::new();
    while search.conjectures.samples.size < MOST_COUNTS {
        let (goals, version) = {
            let facts = worker.facts();
            (Vec::from_iter(facts.open_goals()), facts.version)
        };
        let mut is_idle = true;
        for query in goals.into_iter().filter_map(|goal| Query::open(&worker.problem, goal)) {
            let allowance = allowances.entry(query.goal).or_insert(FIRST_ATTEMPT);
            let is_suited = *allowance > 0 && query.predicate.is_monotone();
            let Some(target) = is_suited.then(|| query.minimal_markings()).flatten() else {
                *allowance = 0;
                continue;
            };
            is_idle = false;
            search.attempt(&query, &target, *allowance).await?;
            *allowance = allowance.saturating_mul(2);
        }
        if is_idle {
            worker.wait_for(|facts| (facts.version > version).then_some(())).await?;
        }
    }
    Ok(())
}

struct Search<'w, 'a> {
    worker: &'w Worker<'a>,
    conjectures: Conjectures<'w, 'a>,
    /// Of the conjectures' work: what the scheduler has heard of, and what went into walks.
    charged: u64,
    walked: u64,
}

impl Search<'_, '_> {
    /// Makes passes over all that the target rests on, until one refutes nothing.
    async fn attempt(&mut self, query: &Query, target: &Target, allowance: u64) -> Result<()> {
        let (worker, until) = (self.worker, self.conjectures.work.saturating_add(allowance));
        while self.keep_up().await? < until && query.is_current(&worker.facts()) {
            let mut roots = Vec::new();
            for least in target {
                match self.conjectures.support(least) {
                    Support::Known => {}
                    Support::Conjecture(root) => roots.push(root),
                    Support::Covered(sample) => {
                        let steps = || self.conjectures.samples.steps_to(sample);
                        let run = || Ok(Some(Run::from_largest(worker.net(), steps())));
                        return Ok(query.accept(&worker.problem, BY, run, &worker.limits)?);
                    }
                }
                self.conjectures.work += 200;
                self.keep_up().await?;
            }
            if let Some(closed) = self.pass(query, roots, until).await? {
                self.conclude(query, closed);
            }
        }
        Ok(())
    }

    /// All conjectures that the roots rest on, unless one is refuted or the work runs out.
    async fn pass(
        &mut self,
        query: &Query,
        roots: Vec<usize>,
        until: u64,
    ) -> Result<Option<Vec<usize>>> {
        // Each conjecture with the one that first rested on it.
        let mut parents: HashMap<_, _> = roots.iter().map(|&root| (root, None)).collect();
        let (mut queue, mut is_closed) = (VecDeque::from(roots), true);
        while let Some(number) = queue.pop_front() {
            let Conjectures { all, work, .. } = &mut self.conjectures;
            let line = std::iter::successors(parents[&number], |above| parents[above]);
            let mut line = line.inspect(|_| *work += 5);
            if !is_closed && line.any(|above| all[above].status == Status::Refuted) {
                continue;
            }
            let is_repair = all[number].status == Status::Expanded && !is_closed;
            if self.conjectures.examine(number)? == Status::Refuted {
                let Some(parent) = parents[&number] else { return Ok(None) };
                queue.push_front(parent);
                is_closed = false;
            }
            for &(_, support) in &self.conjectures.all[number].supports {
                parents.entry(support).or_insert_with(|| {
                    if is_repair {
                        queue.push_front(support)
                    } else {
                        queue.push_back(support)
                    };
                    Some(number)
                });
            }
            if self.keep_up().await? >= until || !query.is_current(&self.worker.facts()) {
                return Ok(None);
            }
        }
        Ok(is_closed.then(|| parents.into_keys().collect()))
    }

    fn conclude(&mut self, query: &Query, mut closed: Vec<usize>) {
        let Conjectures { all, pruning, .. } = &mut self.conjectures;
        closed.retain(|&number| all[number].status != Status::Proved);
        closed.sort_unstable();
        for &number in &closed {
            (all[number].status, all[number].supports) = (Status::Proved, Vec::new());
        }
        pruning.publish();
        let mut facts = self.worker.facts();
        facts.justify(|| {
            let avoided = closed.iter().map(|&number| all[number].least.clone());
            let avoided = Vec::from_iter(avoided.filter(|least| !pruning.excludes(least, &mut 0)));
            Vec::from_iter((!avoided.is_empty()).then_some(Part::Avoids(avoided)))
        });
        query.refute(&mut facts, BY);
    }

    /// Gives the pairs and the walks their share, and the scheduler its due. Returns the work so far.
    async fn keep_up(&mut self) -> std::result::Result<u64, Stop> {
        loop {
            let Conjectures { samples, pruning, work, .. } = &mut self.conjectures;
            *work += samples.take_work();
            self.worker.spend(*work - std::mem::replace(&mut self.charged, *work)).await?;
            if !samples.are_enough() && WALKING * self.walked <= *work {
                samples.walk();
                let walked = samples.take_work();
                (self.walked, *work) = (self.walked + walked, *work + walked);
            } else if !pruning.prepare(work, &self.worker.limits)? {
                return Ok(*work);
            }
        }
    }
}
