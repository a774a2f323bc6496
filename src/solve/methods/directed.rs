//! Best-first search for one case of a goal, with the state equation as the distance.
//!
//! This is the greedy search of Blondin, Haase and Offtermatt, "Directed reachability for
//! infinite-state systems", 2021. A marking is solved for only when it is taken from the queue, and
//! a firing that the solution holds goes first. Floats prune here, so it only ever finds runs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::covering::{Finding, Search, next_query, pursue};
use crate::certificate::net::{Run, Step};
use crate::error::Result;
use crate::limits::Limits;
use crate::linear::{StateEquation, Verdict};
use crate::net::{Class, Comparison, Predicate};
use crate::order::{Sparse, sparse};
use crate::solve::Technique;
use crate::solve::firing::{SparseFiring, count};
use crate::solve::markings::Markings;
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;

/// The work of one go at a linear program.
const SLICE: u64 = 200_000;
/// Distances are in this many parts of a firing.
const UNIT: f64 = 8.0;
/// What a firing on the way here adds to the rank, in the two queues that take turns. The first is
/// nearly greedy, and the second is A*, which no endless plateau can hold.
const TOLLS: [u64; 2] = [1, 8];

pub(super) fn applies(problem: &Problem) -> bool {
    let is_exact = next_query(problem).is_some_and(|query| !query.predicate.is_monotone());
    is_exact && problem.class == Class::Plain && problem.has_fixed_start()
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    let Some(query) = next_query(&worker.problem) else { return Ok(()) };
    let case =
        match query.predicate.conjuncts().iter().all(|part| matches!(part, Predicate::Atom(_))) {
            true => (*query.predicate).clone(),
            false => worker.wait_for(|facts| facts.guides.get(&query.goal)?.case.clone()).await?,
        };
    let (net, mut markings) = (worker.net(), Markings::new());
    let start = sparse(&net.initial_marking());
    markings.insert(&start, &worker.limits)?;
    let mut first = foldhash::HashMap::default();
    let firing = SparseFiring::new(net);
    let search = Directed {
        twin: firing
            .effects
            .iter()
            .zip(0..)
            .map(|(effect, t)| *first.entry(effect).or_insert(t))
            .collect(),
        firing: SparseFiring::new(net),
        equation: worker.equation(),
        target: &query.predicate,
        case: case.atoms().collect(),
        markings,
        origins: vec![(0, 0, 0)],
        current: Some(0),
        solved_for: start,
        queues: Default::default(),
    };
    pursue(&worker, &query, Technique::DirectedSearch, search, |_, _, found| found).await.map(drop)
}

/// A firing that waits: its rank, the node that it starts from, and its transition.
type Firing = (Reverse<u64>, u32, u32);

struct Directed<'a> {
    firing: SparseFiring<'a>,
    /// The first transition with the same effect as each.
    twin: Vec<usize>,
    equation: StateEquation,
    target: &'a Predicate,
    case: Vec<&'a Comparison>,
    markings: Markings,
    /// The parent of each marking, the transition from it, and its depth.
    origins: Vec<(u32, u32, u32)>,
    /// The node to be solved for, and the marking that the equation starts from.
    current: Option<u32>,
    solved_for: Sparse,
    queues: [BinaryHeap<Firing>; 2],
}

impl Search for Directed<'_> {
    fn step(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>> {
        let Some(node) = self.current else { return self.advance(work, limits) };
        let before = self.equation.work_done();
        let verdict = self.equation.satisfy(&self.case, SLICE, limits)?;
        *work += self.equation.work_done() - before;
        match verdict {
            Verdict::OutOfWork => return Ok(None),
            Verdict::Feasible => self.expand(node, work),
            _ => {}
        }
        self.current = None;
        Ok(None)
    }
}

impl Directed<'_> {
    fn expand(&mut self, node: u32, work: &mut u64) {
        let counts = self.equation.firing_counts();
        let distance = (UNIT * counts.iter().map(|entry| entry.1).sum::<f64>()) as u64;
        let depth = u64::from(self.origins[node as usize].2);
        for t in self.firing.candidates(&self.solved_for, work) {
            let due = counts
                .binary_search_by_key(&self.twin[t], |entry| entry.0)
                .map_or(0.0, |at| counts[at].1);
            let rank = distance.saturating_add((2.0 * UNIT * (1.0 - due.min(1.0))) as u64);
            for (queue, toll) in self.queues.iter_mut().zip(TOLLS) {
                queue.push((Reverse(rank.saturating_add(toll * depth)), node, t as u32));
            }
            *work += 30;
        }
    }

    /// Takes the next firing, and makes its marking the start of the equation if it is new.
    fn advance(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>> {
        let turn = self.origins.len() % 2;
        let next = self.queues[turn].pop().or_else(|| self.queues[1 - turn].pop());
        let Some((_, parent, t)) = next else { return Ok(Some(Finding::Nothing)) };
        let from = self.markings.get(parent);
        *work += 80 + 6 * from.len() as u64;
        let Some(marking) = self.firing.fire(t as usize, &from)? else { return Ok(None) };
        let (node, true) = self.markings.insert(&marking, limits)? else { return Ok(None) };
        self.origins.push((parent, t, self.origins[parent as usize].2 + 1));
        if self.target.holds(&|p| count(&marking, p)) {
            let links =
                std::iter::successors(Some(node), |&node| Some(self.origins[node as usize].0));
            let links =
                links.take_while(|&node| node > 0).map(|node| self.origins[node as usize].1);
            let mut steps: Vec<_> = links.map(|t| Step::Fire(t as usize)).collect();
            steps.reverse();
            return Ok(Some(Finding::Run(Run { initial: Vec::new(), steps })));
        }
        for &(place, _) in marking.iter().chain(&self.solved_for) {
            if count(&marking, place) != count(&self.solved_for, place) {
                self.equation.start_with(place, count(&marking, place).finite().unwrap_or(0));
            }
        }
        (self.current, self.solved_for) = (Some(node), marking);
        Ok(None)
    }
}
