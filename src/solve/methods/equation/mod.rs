//! Bounds, dead transitions and uncoverable targets from the state equation with traps, after
//! Esparza and others' Petrinizer, over the rationals.
//!
//! Each dead transition tightens the equation, so the questions are asked again for as long as
//! transitions die. A solution that refutes nothing is tried as a run, and left as a guide for walks.

mod conclusions;
mod realise;

use std::collections::VecDeque;

pub(super) use conclusions::Conclusions;
pub(super) use realise::follow;

use crate::error::Result;
use crate::linear::{Invariant, Maximum, Separation, StateEquation};
use crate::solve::query::Query;
use crate::solve::worker::Worker;
use crate::solve::{Facts, Fate, Goal, Technique};

const BY: Technique = Technique::StateEquation;
/// The work of one go at a question. One that needs more goes on where it was.
const SLICE: u64 = 200_000;

/// More sums than a property set of the contest has.
const MANY_SUMS: usize = 16;

#[derive(Clone, Copy)]
enum Question {
    Bounded,
    Maximum(usize),
    Fires(usize),
    Covers(usize),
}

/// A copy of the state equation that hears of dead transitions, and whose work is charged.
pub(super) struct Equation {
    pub inner: StateEquation,
    dead_known: usize,
    charged: u64,
}

impl Equation {
    pub fn new(inner: StateEquation) -> Self {
        Self { inner, dead_known: 0, charged: 0 }
    }

    /// Charges the work since the last call, and then catches up with the facts.
    pub async fn settle(&mut self, worker: &Worker<'_>, more: u64) -> Result<()> {
        let done = self.inner.work_done();
        worker.spend(more + done - std::mem::replace(&mut self.charged, done)).await?;
        let facts = worker.facts();
        facts.dead[self.dead_known..].iter().for_each(|&t| self.inner.assume_dead(t));
        self.dead_known = facts.dead.len();
        Ok(())
    }
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    let equation = Equation::new(worker.equation().with_traps(worker.net()));
    let conclusions = Conclusions::new(&worker, BY);
    let mut asker = Asker { worker: &worker, equation, conclusions, work: 0 };
    loop {
        let (dead, mut agenda) = {
            let facts = worker.facts();
            (facts.dead.len(), agenda(&facts))
        };
        while let Some(question) = agenda.pop_front() {
            asker.equation.settle(&worker, 20 + std::mem::take(&mut asker.work)).await?;
            if is_open(question, &worker.facts()) {
                asker.ask(question).await?;
            }
        }
        worker.wait_for(|facts| (facts.dead.len() > dead).then_some(())).await?;
    }
}

/// The goals come first. Then any transition that no run has fired may yet prove dead.
fn agenda(facts: &Facts) -> VecDeque<Question> {
    let question = |goal| match goal {
        Goal::Raise(sum) if facts.sums[sum].floor.is_omega() => Some(Question::Bounded),
        Goal::Raise(sum) => Some(Question::Maximum(sum)),
        Goal::Fire(t) => Some(Question::Fires(t)),
        Goal::Reach(target) => Some(Question::Covers(target)),
        _ => None,
    };
    let mut agenda: VecDeque<_> = facts.open_goals().filter_map(question).collect();
    // Where there are many sums, one invariant often bounds them all.
    agenda.insert(if facts.sums.len() > MANY_SUMS { 0 } else { agenda.len() }, Question::Bounded);
    let others = (0..facts.firing.len()).filter(|&t| !facts.is_open(Goal::Fire(t)));
    agenda.extend(others.map(Question::Fires));
    agenda
}

fn is_open(question: Question, facts: &Facts) -> bool {
    match question {
        Question::Bounded => facts.bounded.is_none() && !facts.is_unbounded(),
        Question::Maximum(sum) => facts.is_open(Goal::Raise(sum)),
        Question::Fires(t) => facts.firing[t] == Fate::Open,
        Question::Covers(target) => facts.is_open(Goal::Reach(target)),
    }
}

struct Asker<'w, 'a> {
    worker: &'w Worker<'a>,
    equation: Equation,
    conclusions: Conclusions<'w, 'a>,
    work: u64,
}

impl Asker<'_, '_> {
    async fn ask(&mut self, question: Question) -> Result<()> {
        let (worker, net) = (self.worker, self.worker.net());
        let goal = match question {
            Question::Bounded => {
                let all: Vec<_> = (0..net.places.len()).map(|place| (place, 1)).collect();
                if let Some(proof) = self.maximize(&all, question).await? {
                    self.exploit(&proof, false);
                    worker.facts().bound(BY);
                }
                None
            }
            Question::Maximum(sum) => {
                let weights = worker.facts().sums[sum].unit_weights();
                let proof = self.maximize(&weights, question).await?;
                proof.map(|proof| self.exploit(&proof, false)).and(Some(Goal::Raise(sum)))
            }
            Question::Fires(t) => match self.separate(&net.transitions[t].pre, question).await? {
                Separation::Excluded(proof) => {
                    self.exploit(&proof, false);
                    None
                }
                separation => (separation == Separation::Feasible).then_some(Goal::Fire(t)),
            },
            Question::Covers(target) => self.cover(target).await?,
        };
        if let Some(query) = goal.and_then(|goal| Query::open(&worker.problem, goal)) {
            self.work += follow(worker, &query, self.equation.inner.firing_counts(), None, BY)?;
        }
        Ok(())
    }

    /// Excludes one alternative of a monotone target after another. Gives its goal back if the
    /// equation has a solution for one.
    async fn cover(&mut self, target: usize) -> Result<Option<Goal>> {
        let query = Query::open(&self.worker.problem, Goal::Reach(target));
        let is_simple = |query: &Query| {
            query.predicate.atoms().all(|atom| matches!(atom.weights[..], [(_, 1)]))
        };
        let Some(query) = query.filter(is_simple) else { return Ok(None) };
        let Some(mut open) = query.minimal_markings() else { return Ok(None) };
        while let Some(alternative) = open.last() {
            match self.separate(alternative, Question::Covers(target)).await? {
                Separation::Excluded(proof) => {
                    open.retain(|alternative| !proof.excludes(alternative));
                    self.work += 4 * open.len() as u64;
                    self.exploit(&proof, true);
                }
                Separation::Feasible => return Ok(Some(query.goal)),
                Separation::Unknown => return Ok(None),
            }
        }
        query.refute(&mut self.worker.facts(), BY);
        Ok(None)
    }

    async fn maximize(
        &mut self,
        sum: &[(usize, u64)],
        question: Question,
    ) -> Result<Option<Invariant>> {
        loop {
            let before = self.equation.inner.work_done();
            match self.equation.inner.maximize(sum, SLICE, &self.worker.limits)? {
                Maximum::Bounded { proof, .. } => return Ok(Some(proof)),
                Maximum::Unknown if self.goes_on(before, question).await? => {}
                _ => return Ok(None),
            }
        }
    }

    async fn separate(&mut self, least: &[(usize, u64)], question: Question) -> Result<Separation> {
        loop {
            let before = self.equation.inner.work_done();
            match self.equation.inner.separate(least, SLICE, &self.worker.limits)? {
                Separation::Unknown if self.goes_on(before, question).await? => {}
                separation => return Ok(separation),
            }
        }
    }

    /// Whether a question only ran out of work, and is still open after a pause.
    async fn goes_on(&mut self, before: u64, question: Question) -> Result<bool> {
        let is_cut_short = self.equation.inner.work_done() >= before + SLICE;
        self.equation.settle(self.worker, std::mem::take(&mut self.work)).await?;
        Ok(is_cut_short && is_open(question, &self.worker.facts()))
    }

    fn exploit(&mut self, proof: &Invariant, is_needed: bool) {
        self.work += self.conclusions.draw(proof, is_needed);
    }
}
