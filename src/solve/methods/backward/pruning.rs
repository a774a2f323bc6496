//! What prunes the backward search: linear invariants, learnt from the state equation on demand,
//! and the pairs of places that are never marked together, worked out beside the search.

use crate::limits::{Limits, Stop};
use crate::linear::{Invariant, Separation, StateEquation};
use crate::solve::methods::pairs::Pairs;
use crate::solve::worker::Worker;

/// The most work for one question.
const QUESTION: u64 = 3_000_000;
/// The work that may go into questions that exclude nothing: this much at first, more with each
/// invariant, and beyond that half as much as the search does itself.
const FIRST_CREDIT: u64 = 10_000_000;
const REWARD: u64 = 1_000_000;
const PAIRS_SLICE: u64 = 50_000;
/// With more places, looking for traps after each question costs more than they prune.
const MOST_FOR_TRAPS: usize = 64;

pub(in crate::solve::methods) struct Pruning<'a, 'p> {
    worker: &'a Worker<'p>,
    equation: StateEquation,
    /// The first `inherited` are those that other methods had found.
    invariants: Vec<Invariant>,
    inherited: usize,
    published: usize,
    /// For each place, its weight in the invariants.
    weights: Vec<Vec<(usize, u64)>>,
    /// For each invariant: zero between calls.
    sums: Vec<u64>,
    wasted: u64,
    /// Until they are complete, or another method has them.
    pairs: Option<Pairs>,
    pairs_work: u64,
}

impl<'a, 'p> Pruning<'a, 'p> {
    pub fn new(worker: &'a Worker<'p>) -> Result<Self, Stop> {
        let (net, inherited) = (worker.net(), worker.facts().invariants.clone());
        let is_known = worker.problem.shared.pairs.get().is_some();
        let mut pruning = Self {
            worker,
            equation: match net.places.len() <= MOST_FOR_TRAPS {
                true => worker.equation().with_traps(net),
                false => worker.equation(),
            },
            invariants: Vec::new(),
            inherited: inherited.len(),
            published: inherited.len(),
            weights: vec![Vec::new(); net.places.len()],
            sums: Vec::new(),
            wasted: 0,
            pairs: if is_known { None } else { Pairs::new(net, &worker.limits)? },
            pairs_work: 0,
        };
        inherited.into_iter().for_each(|invariant| pruning.add(invariant));
        Ok(pruning)
    }

    /// Works on the pairs unless they are known or have had half of the `work`. Says if it did.
    pub fn prepare(&mut self, work: &mut u64, limits: &Limits) -> Result<bool, Stop> {
        let shared = &self.worker.problem.shared.pairs;
        if let Some(pairs) =
            self.pairs.take_if(|pairs| pairs.is_complete() || shared.get().is_some())
        {
            shared.get_or_init(|| pairs);
        }
        let Some(pairs) = self.pairs.as_mut().filter(|_| self.pairs_work <= *work / 2) else {
            return Ok(false);
        };
        let spent = pairs.advance(self.worker.net(), PAIRS_SLICE, limits)?;
        self.pairs_work += spent;
        *work += spent;
        Ok(true)
    }

    /// One or two of the tokens of `least` that nothing reachable covers.
    pub fn forbidden_pair(
        &self,
        least: &[(usize, u64)],
        work: &mut u64,
    ) -> Option<Vec<(usize, u64)>> {
        let pairs = self.worker.problem.shared.pairs.get()?;
        *work += (least.len() * least.len() / 2) as u64;
        pairs.obstacle(least)
    }

    /// Whether a known invariant shows that nothing reachable covers `least`.
    pub fn excludes(&mut self, least: &[(usize, u64)], work: &mut u64) -> bool {
        let mut excluded = false;
        for &(p, n) in least {
            *work += 1 + self.weights[p].len() as u64;
            for &(i, weight) in &self.weights[p] {
                self.sums[i] = self.sums[i].saturating_add(weight.saturating_mul(n));
                excluded |= self.sums[i] > self.invariants[i].bound;
            }
        }
        least.iter().flat_map(|entry| &self.weights[entry.0]).for_each(|&(i, _)| self.sums[i] = 0);
        excluded
    }

    /// The same, but asks the state equation for a new invariant while that seems to pay.
    pub fn refutes(
        &mut self,
        least: &[(usize, u64)],
        work: &mut u64,
        limits: &Limits,
    ) -> Result<bool, Stop> {
        if self.excludes(least, work) {
            return Ok(true);
        }
        if self.wasted
            > FIRST_CREDIT + REWARD * (self.invariants.len() - self.inherited) as u64 + *work / 3
        {
            return Ok(false);
        }
        let before = self.equation.work_done();
        let separation = self.equation.separate(least, QUESTION, limits)?;
        let spent = self.equation.work_done() - before + 100;
        *work += spent;
        let Separation::Excluded(invariant) = separation else {
            self.wasted += spent;
            return Ok(false);
        };
        self.add(invariant);
        Ok(true)
    }

    fn add(&mut self, invariant: Invariant) {
        invariant.weights.iter().for_each(|&(p, n)| self.weights[p].push((self.sums.len(), n)));
        self.sums.push(0);
        self.invariants.push(invariant);
    }

    /// Puts the invariants that it has learnt among the facts.
    pub fn publish(&mut self) {
        let (mut facts, all) = (self.worker.facts(), self.invariants.len());
        let new = std::mem::replace(&mut self.published, all);
        self.invariants[new..].iter().for_each(|invariant| facts.share(invariant));
    }
}
