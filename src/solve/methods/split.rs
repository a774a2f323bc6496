//! Hands goals to reduced nets: all of a kind together while that shrinks the net, and then each
//! alone. The fewer places a net must keep, the more of it goes.
//!
//! This is the loop of Thierry-Mieg, "Structural reductions revisited", 2020. A problem for one
//! goal is a *focus*. A few run at a time, and where there are more goals they take turns, with
//! twice the work at each return.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::Result;
use crate::net::{Net, Predicate};
use crate::reduce::{Keep, Question, Reduction, reduce};
use crate::solve::problem::{Problem, Role};
use crate::solve::query::Query;
use crate::solve::worker::Worker;
use crate::solve::{Facts, Goal, Goals, Recurrence};

/// The work of reducing, for each arc and node.
const WORK_PER_ARC: u64 = 60;
/// A reduced net takes goals over if it has at most this share of the size, in percent. Below the
/// second, a focus is worth the methods that serve all goals.
const WORTH_MOVING: u64 = 80;
const MUCH_SMALLER: u64 = 60;
/// With more transitions to fire, too little of the net could go.
const MOST_FIRING_GOALS: usize = 64;
/// The most focuses at a time, and the most arcs that they hold together.
const MOST_FOCUSES: u64 = 8;
const MOST_ARCS: u64 = 4_000_000;
/// The work that the other methods get before the first focus, since most goals fall to them, and
/// that a focus gets at first. Both are for each arc, and at the least.
const PATIENCE: (u64, u64) = (300, 600_000);

pub(super) fn applies(problem: &Problem) -> bool {
    problem.role == Role::Whole
}

fn size(net: &Net) -> u64 {
    let arcs = net.transitions.iter().map(|t| 1 + t.pre.len() + t.post.len() + t.updates.len());
    (net.places.len() + arcs.sum::<usize>()) as u64
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    let size = size(worker.net());
    let mut splitter =
        Splitter { worker: &worker, size, work: 0, focuses: Vec::new(), spent: BTreeMap::new() };
    let is_child = worker.problem.has_parent();
    if !is_child {
        splitter.move_global_goals()?;
    }
    let patience = PATIENCE.0 * size + PATIENCE.1;
    // The state of the last reduction. A reduced net starts as one.
    let mut last = is_child.then(|| State::of(&worker.facts(), worker.net()));
    let is_alone = worker.problem.only_goal().is_some();
    if !is_alone && !is_child && splitter.work == 0 {
        // The first walks settle most goals sooner than the net is reduced.
        worker.rest(patience / 8).await?;
    }
    let mut may_focus = false;
    loop {
        let state = State::of(&worker.facts(), worker.net());
        if last.as_ref().is_none_or(|last| state.is_past(last)) {
            // With one goal, even the same size may hide places that have been filled with ω.
            splitter.move_together(
                &state.goals,
                if is_alone && last.is_none() { u64::MAX } else { WORTH_MOVING },
            )?;
            last = Some(state);
        }
        let has_more = !is_alone
            && (!std::mem::replace(&mut may_focus, true) || splitter.refocus(patience)?);
        let version = worker.facts().version;
        worker.spend(std::mem::take(&mut splitter.work)).await?;
        worker.rest(patience / 2).await?;
        if !has_more {
            worker.wait_for(|facts| (facts.version > version).then_some(())).await?;
        }
    }
}

/// What a reduction for all goals depends on.
struct State {
    goals: Vec<Goal>,
    atoms: usize,
    live: usize,
}

impl State {
    fn of(facts: &Facts, net: &Net) -> Self {
        let is_local = |&goal: &Goal| match goal {
            Goal::Raise(sum) => !facts.sums[sum].wanted().is_omega(),
            Goal::Reach(target) => facts.deadlock != Some(target) && !facts.is_dead_end(target),
            Goal::Fire(_) => facts.losses.is_empty(),
            _ => false,
        };
        let goals: Vec<_> = facts.open_goals().filter(is_local).collect();
        let atoms = |goal: &Goal| match *goal {
            Goal::Reach(target) => facts.targets[target].0.atoms().count(),
            _ => 1,
        };
        Self {
            atoms: goals.iter().map(atoms).sum(),
            goals,
            live: net.transitions.len() - facts.dead.len(),
        }
    }

    /// Whether so much has fallen since `last` that a new reduction may pay.
    fn is_past(&self, last: &Self) -> bool {
        self.atoms * 4 < last.atoms * 3 || self.live * 8 < last.live * 7
    }
}

struct Splitter<'w, 'a> {
    worker: &'w Worker<'a>,
    size: u64,
    /// What is yet to be charged. A turn must not end between a reduction and its problem's start.
    work: u64,
    focuses: Vec<(Goal, Arc<Problem<'a>>)>,
    /// The work that each goal's earlier focuses have had, or `u64::MAX` if all their methods ended.
    spent: BTreeMap<Goal, u64>,
}

impl<'a> Splitter<'_, 'a> {
    /// The net reduced for a question, and how much of its size is left, in percent.
    fn reduced(&mut self, question: Question, observed: &[bool]) -> Result<(Reduction, u64)> {
        let (dead, invariants) = {
            let facts = self.worker.facts();
            (facts.dead.clone(), facts.certifies() && question != Question::Liveness)
        };
        let keep = Keep { question, observed, dead: &dead, invariants };
        let reduction = reduce(self.worker.net(), &keep, &self.worker.limits)?;
        self.work += WORK_PER_ARC * self.size;
        let left = 100 * size(&reduction.net) / self.size.max(1);
        Ok((reduction, left))
    }

    /// Deadlock and liveness observe no place, and have rules of their own. The methods here go on
    /// where a run or a certificate is wanted that would not lift.
    fn move_global_goals(&mut self) -> Result<()> {
        let (worker, unobserved) = (self.worker, vec![false; self.worker.net().places.len()]);
        let (deadlock, live, certifies, keeps_runs) = {
            let facts = worker.facts();
            let each_alone = facts.groups.len() == facts.firing.len()
                && facts.groups.iter().all(|group| group.0.len() == 1);
            let live = facts.losses.iter().position(|loss| matches!(loss.0, Recurrence::Live));
            let deadlock = facts.deadlock.map(Goal::Reach).filter(|&goal| facts.is_open(goal));
            (deadlock, live.filter(|_| each_alone), facts.certifies(), facts.keeps_runs())
        };
        if let Some(theirs) = deadlock.filter(|_| !certifies) {
            let (reduction, _) = self.reduced(Question::Deadlock, &unobserved)?;
            let mut goals = Goals::default();
            let pairs = vec![(Goal::Reach(goals.reach_deadlock(&reduction.net)), theirs)];
            worker.facts().delegate(theirs);
            worker.start(worker.problem.child(reduction, (goals, pairs), Role::Whole));
        }
        if let Some(theirs) = live.map(Goal::Recur) {
            let (reduction, left) = self.reduced(Question::Liveness, &unobserved)?;
            if left <= WORTH_MOVING {
                let mut goals = Goals::default();
                let groups = (0..reduction.net.transitions.len()).map(|t| vec![t]).collect();
                let pairs = vec![(Goal::Recur(goals.stay_live(&reduction.net, groups)), theirs)];
                let firings = (0..worker.net().transitions.len()).map(Goal::Fire);
                let mut facts = worker.facts();
                firings
                    .chain([theirs])
                    .filter(|_| !keeps_runs)
                    .for_each(|goal| facts.delegate(goal));
                drop(facts);
                worker.start(worker.problem.child(reduction, (goals, pairs), Role::Whole));
            }
        }
        Ok(())
    }

    /// Moves the goals to their reduced net, if that has at most `worth` percent of the size.
    fn move_together(&mut self, goals: &[Goal], worth: u64) -> Result<()> {
        let firings = goals.iter().filter(|goal| matches!(goal, Goal::Fire(_))).count();
        if goals.is_empty() || firings > MOST_FIRING_GOALS {
            return Ok(());
        }
        let (reduction, left, queries) = self.reduced_for(goals)?;
        if left <= worth && !queries.is_empty() {
            let child = self.child(reduction, &queries, Role::Whole);
            // The user's choice of methods may suit only the kind of net that was read.
            let problem = &self.worker.problem;
            if problem.settings.only.is_empty() || child.class == problem.class {
                queries.iter().for_each(|query| self.worker.facts().delegate(query.goal));
            }
            self.focuses.drain(..).for_each(|(_, focus)| focus.retire());
            self.worker.start(child);
        }
        Ok(())
    }

    /// Replaces the focuses that are done, or have had their work while other goals wait. Says
    /// whether some goal still waits.
    fn refocus(&mut self, patience: u64) -> Result<bool> {
        let mut waiting = State::of(&self.worker.facts(), self.worker.net()).goals;
        let Self { focuses, spent, .. } = self;
        waiting.retain(|goal| spent.get(goal) != Some(&u64::MAX));
        let is_crowded = waiting.len() > focuses.len();
        focuses.retain(|(goal, focus)| {
            let (before, now) = (spent.entry(*goal).or_default(), focus.spent.load(Relaxed));
            let has_ended = focus.methods.load(Relaxed) == 0;
            let stays = !has_ended
                && waiting.contains(goal)
                && !(is_crowded && now > patience.saturating_add(*before));
            if !stays {
                *before = if has_ended { u64::MAX } else { before.saturating_add(now) };
                focus.retire();
            }
            stays
        });
        waiting.retain(|goal| spent.get(goal) != Some(&u64::MAX));
        waiting.retain(|goal| focuses.iter().all(|focus| focus.0 != *goal));
        let room = (MOST_ARCS / self.size.max(1)).clamp(1, MOST_FOCUSES) as usize;
        let next = waiting.iter().copied().min_by_key(|goal| spent.get(goal).copied().unwrap_or(0));
        if let Some(goal) = next.filter(|_| focuses.len() < room) {
            let (reduction, left, queries) = self.reduced_for(&[goal])?;
            if !queries.is_empty() {
                let focus =
                    self.child(reduction, &queries, Role::Focus { smaller: left <= MUCH_SMALLER });
                self.focuses.push((goal, focus.clone()));
                self.worker.start(focus);
            }
        }
        self.worker.problem.set_focuses(self.focuses.len());
        Ok(next.is_some())
    }

    fn reduced_for(&mut self, goals: &[Goal]) -> Result<(Reduction, u64, Vec<Query>)> {
        let queries: Vec<_> =
            goals.iter().filter_map(|&g| Query::open(&self.worker.problem, g)).collect();
        let mut observed = vec![false; self.worker.net().places.len()];
        let atoms = queries.iter().flat_map(|query| query.predicate.atoms());
        atoms.flat_map(|atom| &atom.weights).for_each(|entry| observed[entry.0] = true);
        let is_monotone = queries.iter().all(|query| query.predicate.is_monotone());
        let question = if is_monotone { Question::Coverability } else { Question::Reachability };
        // A list of markings is exact only with all its places.
        if !is_monotone && self.worker.facts().certifies() {
            observed.fill(true);
        }
        let (reduction, left) = self.reduced(question, &observed)?;
        Ok((reduction, left, queries))
    }

    /// The problem of a net that was reduced for the queries. A transition becomes a target.
    fn child(&self, reduction: Reduction, queries: &[Query], role: Role) -> Arc<Problem<'a>> {
        let (mut goals, mut pairs) = (Goals::default(), Vec::new());
        for query in queries {
            let own = if let Goal::Raise(sum) = query.goal {
                let sum = &self.worker.facts().sums[sum];
                let mut places: Vec<_> =
                    sum.places.iter().filter_map(|&p| reduction.place(p)).collect();
                places.sort_unstable();
                goals.sums.push((places, sum.wanted()));
                Goal::Raise(goals.sums.len() - 1)
            } else {
                goals.targets.push(query.predicate.map(&mut |atom| {
                    let terms =
                        atom.weights.iter().filter_map(|&(p, n)| Some((reduction.place(p)?, n)));
                    Predicate::at_least(terms, atom.at_least)
                }));
                Goal::Reach(goals.targets.len() - 1)
            };
            pairs.push((own, query.goal));
        }
        self.worker.problem.child(reduction, (goals, pairs), role)
    }
}
