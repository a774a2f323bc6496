//! A goal as a set of markings to reach. That is all that most methods need to know of it.

use std::sync::Arc;

use super::problem::Problem;
use super::runs::{concrete, end_of};
use super::{Facts, Fate, Goal, Technique, total};
use crate::certificate::net::{self as certificate, Fact, Proof, Run, Step, Target};
use crate::certificate::{Amount, Failure, Int};
use crate::limits::{Limits, Stop};
use crate::net::{Net, Predicate};
use crate::order::Count;

/// A set with more minimal markings is left to the methods that take any predicate.
const MOST_ALTERNATIVES: usize = 20_000;

/// What would be news about a goal.
#[derive(Clone, PartialEq)]
pub(super) struct Query {
    pub goal: Goal,
    pub predicate: Arc<Predicate>,
    /// For a sum, the tokens that the predicate asks for.
    wanted: u64,
}

impl Query {
    /// It is `None` for a goal that no single marking can meet.
    pub fn new(net: &Net, facts: &Facts, goal: Goal) -> Option<Self> {
        let (predicate, wanted) = match goal {
            Goal::Raise(sum) => {
                let (sum, wanted) = (&facts.sums[sum], facts.sums[sum].wanted().finite()?);
                let terms = sum.places.iter().map(|&p| (p, 1));
                (Predicate::at_least(terms, wanted.into()).into(), wanted)
            }
            Goal::Fire(t) => (net.enabling(t).into(), 0),
            Goal::Reach(target) => (facts.targets[target].0.clone(), 0),
            _ => return None,
        };
        Some(Self { goal, predicate, wanted })
    }

    /// The query for a goal that is open.
    pub fn open(problem: &Problem, goal: Goal) -> Option<Self> {
        let facts = problem.facts();
        facts.is_open(goal).then(|| Self::new(&problem.net, &facts, goal)).flatten()
    }

    /// The query for a target or a transition that no run has met yet.
    pub fn unless_met(problem: &Problem, goal: Goal) -> Option<Self> {
        let facts = problem.facts();
        let fate = match goal {
            Goal::Fire(t) => facts.firing[t],
            Goal::Reach(target) => facts.targets[target].1.fate,
            _ => return None,
        };
        Self::new(&problem.net, &facts, goal).filter(|_| fate != Fate::Happens)
    }

    /// Whether its answer would still be news.
    pub fn is_current(&self, facts: &Facts) -> bool {
        let is_passed = |sum: usize| facts.sums[sum].lower >= Count::Finite(self.wanted);
        facts.is_open(self.goal) && !matches!(self.goal, Goal::Raise(sum) if is_passed(sum))
    }

    /// The least markings of an upward-closed set that holds the predicate, if they are few.
    pub fn minimal_markings(&self) -> Option<Target> {
        self.predicate.relaxed().minimal_markings(MOST_ALTERNATIVES)
    }

    /// Records that no reachable marking meets it. The parts that show so must be in already.
    pub fn refute(&self, facts: &mut Facts, by: Technique) {
        match self.goal {
            Goal::Raise(sum) => facts.cap(sum, self.wanted - 1, by),
            Goal::Fire(t) => facts.rule_out(t, by),
            Goal::Reach(target) => facts.exclude(target, by),
            _ => {}
        }
    }

    /// Records that a marking meets it. The run to there is asked for only if it is kept, and then
    /// the checker replays it. A run that fails is a fault of the method.
    pub fn accept(
        &self,
        problem: &Problem,
        by: Technique,
        run: impl FnOnce() -> Result<Option<Run>, Stop>,
        limits: &Limits,
    ) -> Result<(), Stop> {
        if !problem.facts().keeps_runs() {
            self.record(&mut problem.facts(), by, None);
        } else if let Some(run) = run()?
            && let Err(reason) = self.try_run(problem, by, run, limits)?
        {
            problem.facts().rejections.push(reason);
        }
        Ok(())
    }

    /// Has the checker replay a run that may meet it, and records what that shows, or says why it
    /// shows nothing. The run may hold pumps.
    pub fn try_run(
        &self,
        problem: &Problem,
        by: Technique,
        run: Run,
        limits: &Limits,
    ) -> Result<Result<(), String>, Stop> {
        if let Goal::Raise(sum) = self.goal
            && self.try_whole(problem, sum, by, &run, limits)?
        {
            return Ok(Ok(()));
        }
        let Some(run) = concrete(&problem.net, &run, &self.predicate, limits)? else {
            return Ok(Err("the run misses the target".into()));
        };
        let fact = Fact::Reachable((&*self.predicate).into());
        let checked = checked(&problem.net, fact, run, limits)?;
        Ok(checked.map(|run| self.record(&mut problem.facts(), by, Some(run))))
    }

    /// A run to a sum often ends with more than was asked, or with ω.
    fn try_whole(
        &self,
        problem: &Problem,
        sum: usize,
        by: Technique,
        run: &Run,
        limits: &Limits,
    ) -> Result<bool, Stop> {
        let (end, places) =
            (end_of(&problem.net, run, limits)?, problem.facts().sums[sum].places.clone());
        let value = total(places.iter().map(|&p| Amount::saturated(&end[p])));
        let fact = match value {
            Count::Omega => Fact::Unbounded(places),
            Count::Finite(tokens) if tokens < self.wanted => return Ok(false),
            Count::Finite(tokens) => Fact::AtLeast { places, tokens: Int::new(tokens) },
        };
        let run = checked(&problem.net, fact, run.clone(), limits)?;
        Ok(run.map(|run| problem.facts().reach(sum, value, by, || Some(run))).is_ok())
    }

    fn record(&self, facts: &mut Facts, by: Technique, mut run: Option<Run>) {
        match self.goal {
            Goal::Raise(sum) => facts.reach(sum, self.wanted.into(), by, || run),
            Goal::Fire(t) => {
                run.iter_mut().for_each(|run| run.steps.push(Step::Fire(t)));
                facts.observe(&[t], by, || run);
            }
            Goal::Reach(target) => facts.hit(target, by, run),
            _ => {}
        }
    }
}

/// The run, if the checker finds that it shows the fact.
fn checked(net: &Net, fact: Fact, run: Run, limits: &Limits) -> Result<Result<Run, String>, Stop> {
    let proof = Proof::Run { shows: vec![fact], run };
    match (certificate::check(net, std::slice::from_ref(&proof), limits), proof) {
        (Ok(()), Proof::Run { run, .. }) => Ok(Ok(run)),
        (Err(Failure::Rejected(reason)), _) => Ok(Err(reason)),
        _ => Err(limits.check().err().unwrap_or(Stop::Memory)),
    }
}
