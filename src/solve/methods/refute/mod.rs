//! Refutes any predicate by cases, each of which the state equation rules out.
//!
//! This is DPLL(T) (Nieuwenhuis, Oliveras and Tinelli, 2006), led by the solution of the linear
//! program: a disjunction is split only if that solution misses it. A solution that meets the
//! predicate is cut off if it marks a forbidden pair of places, is fractional, has an impossible
//! parity or draws on an empty siphon.
//! One that survives is tried as a run, and left as a guide for walks.
//!
//! Invariant: every nogood holds in every reachable marking, whatever is asked.

mod clauses;
mod formula;
mod proof;

use std::collections::BTreeMap;

use super::covering::next_query;
use super::equation::{Equation, follow};
use super::pairs::Pairs;
use crate::certificate::net::{Literal, Reason};
use crate::error::Result;
use crate::linear::{Cut, Verdict};
use crate::net::{Class, Comparison, Predicate};
use crate::solve::problem::Role;
use crate::solve::query::Query;
use crate::solve::worker::Worker;
use crate::solve::{Goal, Technique};
use formula::Formula;
use proof::Log;

const BY: Technique = Technique::CaseAnalysis;
/// The work of one go at a linear program, and of a goal's first visit. Visits grow by half.
const SLICE: u64 = 200_000;
/// The cuts of a first attempt. Each next attempt may make twice as many.
const FIRST_CUTS: usize = 16;
/// After this many solutions that no walk could follow, only new facts bring a goal back.
const MOST_ATTEMPTS: u32 = 9;
/// The most goals that keep their clauses between visits.
const MOST_KEPT: usize = 64;
/// The share for a lone goal that is not upward-closed, which little else can refute.
const LONE_SHARE: u64 = 40;

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    let mut equation = Equation::new(worker.equation().with_traps(worker.net()));
    let is_exact = next_query(&worker.problem).is_some_and(|query| !query.predicate.is_monotone());
    if is_exact && worker.problem.role == Role::Whole {
        worker.set_share(LONE_SHARE);
    }
    let mut visits: BTreeMap<Goal, Visits> = BTreeMap::new();
    loop {
        let has_pairs = || worker.problem.shared.pairs.get().is_some();
        let due = |facts: &crate::solve::Facts| {
            let known = (facts.dead.len(), has_pairs());
            let queries =
                facts.open_goals().filter_map(|goal| Query::new(worker.net(), facts, goal));
            let is_due =
                |query: &Query| visits.get(&query.goal).is_none_or(|v| v.is_due(query, known));
            Some((known, queries.filter(is_due).collect::<Vec<_>>()))
                .filter(|due| !due.1.is_empty())
        };
        let (known, queries) = worker.wait_for(due).await?;
        visits.retain(|&goal, _| worker.facts().is_open(goal));
        let keeps = queries.len() <= MOST_KEPT;
        for query in queries {
            let fresh =
                || Visits { query: query.clone(), known, attempts: 0, work: SLICE, search: None };
            let own = visits.entry(query.goal).or_insert_with(fresh);
            if own.query != query {
                *own = fresh();
            } else if own.known != known {
                (own.known, own.attempts) = (known, own.attempts.min(MOST_ATTEMPTS - 1));
            }
            own.visit(&worker, &mut equation).await?;
            own.search.take_if(|_| !keeps);
        }
    }
}

/// What has been tried for one goal.
struct Visits {
    query: Query,
    /// How many transitions were dead, and whether the pairs were known.
    known: (usize, bool),
    attempts: u32,
    work: u64,
    search: Option<Search>,
}

impl Visits {
    fn is_due(&self, query: &Query, known: (usize, bool)) -> bool {
        self.attempts < MOST_ATTEMPTS || self.known != known || self.query != *query
    }

    async fn visit(&mut self, worker: &Worker<'_>, equation: &mut Equation) -> Result<()> {
        if self.query.predicate.truth().is_some() {
            self.attempts = MOST_ATTEMPTS;
            return equation.settle(worker, 50).await;
        }
        let search = self.search.get_or_insert_with(|| Search::new(worker, &self.query.predicate));
        let until = equation.inner.work_done() + search.formula.clauses.work + self.work;
        let mut charged = search.charged;
        let outcome = loop {
            let work = search.formula.clauses.work;
            equation.settle(worker, 50 + work - std::mem::replace(&mut charged, work)).await?;
            search.charged = charged;
            if !self.query.is_current(&worker.facts()) {
                return Ok(());
            }
            if let Some(outcome) = search.step(worker, equation, self.attempts)? {
                break outcome;
            }
            if equation.inner.work_done() + work > until {
                self.work += self.work / 2;
                return Ok(());
            }
        };
        match outcome {
            Outcome::Refuted => {
                let parts =
                    self.search.take().map_or(Ok(Vec::new()), |search| search.parts(worker))?;
                let mut facts = worker.facts();
                facts.justify(|| parts);
                self.query.refute(&mut facts, BY);
            }
            Outcome::Solution(case) => {
                let case = Predicate::all(case.into_iter().map(Predicate::Atom));
                let counts = equation.inner.firing_counts();
                let work =
                    follow(worker, &self.query, counts, Some(case), Technique::StateEquation)?;
                search.restart();
                self.attempts += 1;
                // The walks get their time with this guide before the next replaces it.
                worker.rest(work + (SLICE >> 4 << self.attempts)).await?;
            }
            Outcome::Stuck => {
                search.restart();
                self.attempts += 1;
            }
        }
        Ok(())
    }
}

enum Outcome {
    Refuted,
    /// With comparisons that it meets, and that imply the predicate.
    Solution(Vec<Comparison>),
    /// The floats could not be made exact.
    Stuck,
}

struct Search {
    formula: Formula,
    root: Literal,
    cuts: usize,
    log: Option<Log>,
    is_covering: bool,
    charged: u64,
}

impl Search {
    fn new(worker: &Worker, predicate: &Predicate) -> Self {
        let log = worker.facts().certifies().then(Log::default);
        let is_covering = log.is_some() && super::covering::applies(&worker.problem);
        let mut formula = Formula::new();
        let root = formula.intern(predicate);
        formula.clauses.work += 100 * formula.len() as u64;
        Self { formula, root, cuts: 0, log, is_covering, charged: 0 }
    }

    fn restart(&mut self) {
        self.formula.clauses.backtrack(0);
        self.cuts = 0;
    }

    /// Makes one decision, or learns from one conflict.
    fn step(
        &mut self,
        worker: &Worker,
        equation: &mut Equation,
        attempt: u32,
    ) -> Result<Option<Outcome>> {
        if let Some(conflict) = self.formula.clauses.propagate() {
            return Ok(self.learn(&conflict));
        }
        match self.formula.clauses.value(self.root) {
            Some(false) => return Ok(Some(Outcome::Refuted)),
            None => {
                self.formula.clauses.decide(self.root);
                return Ok(None);
            }
            Some(true) => {}
        }
        if let Some(conflict) = self.forbidden_pair(worker) {
            return Ok(self.learn(&conflict));
        }
        let (literals, asserted) = self.formula.asserted();
        match equation.inner.satisfy(&asserted, SLICE, &worker.limits)? {
            Verdict::OutOfWork => return Ok(None),
            Verdict::Unknown => return Ok(Some(Outcome::Stuck)),
            Verdict::Refuted(conflict) => {
                let never: Vec<_> =
                    conflict.comparisons.iter().map(|entry| literals[entry.0]).collect();
                self.log.iter_mut().for_each(|log| log.add_sum(never.clone(), &conflict));
                return Ok(self.learn(&never));
            }
            Verdict::Feasible => {}
        }
        let counts = |place| equation.inner.value(place);
        if let Some(case) = self.formula.next_case(self.root, &counts, attempt.into()) {
            self.formula.clauses.decide(case);
            return Ok(None);
        }
        let case = self.formula.case(self.root, &counts);
        if let Some(literal) = self.pair_to_decide(worker, equation) {
            self.formula.clauses.decide(literal);
            return Ok(None);
        }
        if self.cuts < FIRST_CUTS << attempt
            && let Some((cut, reason)) = self.cut(worker, equation, &case)
        {
            self.cuts += 1;
            return Ok(self.apply(&cut, reason));
        }
        Ok(Some(Outcome::Solution(case)))
    }

    fn learn(&mut self, conflict: &[Literal]) -> Option<Outcome> {
        let learnt = self.formula.clauses.learn(conflict);
        let is_stuck = learnt.is_empty();
        self.log
            .iter_mut()
            .filter(|_| !is_stuck)
            .for_each(|log| log.add(learnt.clone(), Reason::Propagation));
        // Nogoods that hold cannot clash without a decision, since some marking is reachable.
        is_stuck.then_some(Outcome::Stuck)
    }

    fn pairs<'w>(&self, worker: &'w Worker) -> Option<&'w Pairs> {
        // For one upward-closed target, the backward search gives far smaller evidence.
        let has_evidence = || super::pairs::applies(&worker.problem) && !self.is_covering;
        worker.problem.shared.pairs.get().filter(|_| self.log.is_none() || has_evidence())
    }

    /// A place of a forbidden pair that the solution marks. Once both are decided, they clash.
    fn pair_to_decide(&mut self, worker: &Worker, equation: &Equation) -> Option<Literal> {
        let pairs = self.pairs(worker)?;
        let counts =
            (0..worker.net().places.len()).map(|p| (equation.inner.value(p) - 1e-4).ceil() as u64);
        let marked = Vec::from_iter(counts.enumerate().filter(|entry| entry.1 > 0));
        self.formula.clauses.work += (worker.net().places.len() + marked.len().pow(2) / 2) as u64;
        let obstacle = pairs.obstacle(&marked)?;
        obstacle.into_iter().find_map(|(place, tokens)| {
            let literal = self
                .formula
                .atom(&Comparison { weights: vec![(place, 1)], at_least: tokens.into() });
            self.formula.clauses.value(literal).is_none().then_some(literal)
        })
    }

    /// True literals that ask for tokens which are never there together.
    fn forbidden_pair(&mut self, worker: &Worker) -> Option<Vec<Literal>> {
        let pairs = self.pairs(worker)?;
        let (literals, asserted) = self.formula.asserted();
        let mut marked = BTreeMap::new();
        for (literal, atom) in literals.into_iter().zip(asserted) {
            if let ([(place, 1)], Ok(tokens @ 1..)) =
                (&atom.weights[..], u64::try_from(atom.at_least))
                && *place < worker.net().places.len()
            {
                let most = marked.entry(*place).or_insert((tokens, literal));
                *most = (tokens, literal).max(*most);
            }
        }
        self.formula.clauses.work += (20 * marked.len() + marked.len().pow(2) / 2) as u64;
        let obstacle =
            pairs.obstacle(&Vec::from_iter(marked.iter().map(|(&p, most)| (p, most.0))))?;
        let never: Vec<_> = obstacle.iter().map(|entry| marked[&entry.0].1).collect();
        if let Some(log) = &mut self.log {
            log.add(never.clone(), Reason::Exclusion);
            log.obstacles.push(obstacle);
        }
        Some(never)
    }

    /// The cuts on firing counts have no certificate, and no reason.
    fn cut(
        &mut self,
        worker: &Worker,
        equation: &mut Equation,
        case: &[Comparison],
    ) -> Option<(Cut, Option<Reason>)> {
        let (equation, is_plain) = (&mut equation.inner, worker.problem.class == Class::Plain);
        let names_firings = self.log.is_none() && is_plain;
        let mut sums = case.iter().filter(|_| is_plain).take(MOST_KEPT);
        let divisibility = sums.find_map(|atom| equation.divisibility_cut(&atom.weights));
        (divisibility.map(|cut| (cut, Some(Reason::Divisibility))))
            .or_else(|| {
                equation
                    .siphon_cut(Some(worker.net()).filter(|_| names_firings)?)
                    .map(|cut| (cut, None))
            })
            .or_else(|| equation.fractional_cut(names_firings).map(|cut| (cut, None)))
    }

    /// Tries the premise false, then the conclusion true, and else learns the cut.
    fn apply(&mut self, cut: &Cut, reason: Option<Reason>) -> Option<Outcome> {
        let premise = self.formula.atom(&cut.premise);
        let conclusion = cut.conclusion.as_ref().map(|atom| self.formula.atom(atom));
        let clauses = &mut self.formula.clauses;
        match (clauses.value(premise), conclusion.map(|literal| (literal, clauses.value(literal))))
        {
            (None, _) => clauses.decide(-premise),
            (Some(true), Some((conclusion, None))) => clauses.decide(conclusion),
            (Some(true), None | Some((_, Some(false)))) => {
                let never: Vec<_> = [premise].into_iter().chain(conclusion.map(|l| -l)).collect();
                self.log.iter_mut().zip(reason).for_each(|(log, by)| log.add(never.clone(), by));
                return self.learn(&never);
            }
            // The solution breaks what is asserted, by rounding or for a start that is not fixed.
            _ => self.cuts = usize::MAX,
        }
        None
    }

    fn parts(self, worker: &Worker) -> Result<Vec<crate::certificate::net::Part>> {
        let Some(mut log) = self.log else { return Ok(Vec::new()) };
        let obstacles = std::mem::take(&mut log.obstacles);
        let pairs = worker.problem.shared.pairs.get().filter(|_| !obstacles.is_empty());
        let avoided =
            pairs.map(|pairs| super::pairs::avoided(pairs, worker, obstacles)).transpose()?;
        Ok(log.finish(self.formula.terms(), avoided))
    }
}
