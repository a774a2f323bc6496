//! Best-first search for one case of a goal, with the state equation as the distance.
//!
//! This is the search of Blondin, Haase and Offtermatt, "Directed reachability for infinite-state
//! systems", 2021. A marking is solved for only when it is taken from a queue. Until then its
//! distance is estimated from its parent's reduced costs. A solution stays optimal along the firings
//! that it holds, so those are followed at once. Floats prune here, so it only ever finds runs.
//!
//! A solution may hold *stranded* firings, on a cycle that no token gets to. One search counts them
//! into the distance. Another raises their cost, so that later solutions take other ways.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::covering::{Finding, Search, next_query, pursue};
use crate::error::Result;
use crate::limits::Limits;
use crate::linear::StateEquation;
use crate::net::{Class, Predicate};
use crate::order::{Sparse, entry_at, sparse};
use crate::random::Rng;
use crate::solve::Technique;
use crate::solve::firing::SparseFiring;
use crate::solve::markings::Reached;
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;

/// The work of one go at a linear program.
const SLICE: u64 = 200_000;
/// Distances are in this many parts of a firing.
const UNIT: f64 = 8.0;
/// The queues take turns. In each, what a firing on the way here adds to the rank, and what each
/// earlier offer of the same transition at the same distance adds. The first is nearly greedy, the
/// second is A*, and the third leaves a plateau by what is new on it.
const TOLLS: [(u64, u64); 3] = [(0, 1), (2, 4), (8, 1)];
/// What a firing that the solution does not hold adds to the estimate, to break ties.
const OFF_PLAN: f64 = 0.5;
/// What a stranded firing adds to the distance.
const STRANDED: f64 = 0.5;
/// New costs mean a solution from scratch, so they are set once for this many. A transition that was
/// stranded in all of them becomes dearer by two firings.
const LESSON: u32 = 50;
/// The share where the target is about one marking. Little else finds those.
const EXACT_SHARE: u64 = 96;

pub(super) fn applies(problem: &Problem) -> bool {
    let is_exact = next_query(problem).is_some_and(|query| !query.predicate.is_monotone());
    is_exact && problem.class == Class::Plain && problem.has_fixed_start()
}

pub(super) async fn wary(worker: Worker<'_>) -> Result<()> {
    run(worker, false).await
}

pub(super) async fn learning(worker: Worker<'_>) -> Result<()> {
    run(worker, true).await
}

async fn run(worker: Worker<'_>, learns: bool) -> Result<()> {
    let Some(query) = next_query(&worker.problem) else { return Ok(()) };
    let case =
        match query.predicate.conjuncts().iter().all(|part| matches!(part, Predicate::Atom(_))) {
            true => (*query.predicate).clone(),
            false => worker.wait_for(|facts| facts.guides.get(&query.goal)?.case.clone()).await?,
        };
    let (net, mut equation) = (worker.net(), worker.equation());
    equation.satisfy(&Vec::from_iter(case.atoms()), 0, &worker.limits)?;
    let firing = SparseFiring::new(net);
    let (mut twin, mut twins) = (Vec::new(), vec![Vec::new(); net.transitions.len()]);
    let mut first = foldhash::HashMap::default();
    for (t, effect) in firing.effects.iter().enumerate() {
        twin.push(*first.entry(effect).or_insert(t));
        twins[twin[t]].push(t);
    }
    drop(first);
    if case == *query.predicate && case.conjuncts().len() >= net.places.len() {
        worker.set_share(EXACT_SHARE);
    }
    let start = sparse(&net.initial_marking());
    let search = Directed {
        firing,
        costs: learns.then(|| vec![1.0; twin.len()]),
        solutions: 0,
        twin,
        twins,
        equation,
        target: &query.predicate,
        reached: Reached::new(&start, &worker.limits)?,
        depths: vec![0],
        current: Some(0),
        solved_for: start,
        queues: Default::default(),
        offers: Default::default(),
        turn: 0,
        rng: Rng::new(6),
    };
    pursue(&worker, &query, Technique::DirectedSearch, search, |_, _, found| found).await.map(drop)
}

/// A firing that waits: its rank, the node that it starts from, and its transition.
type Firing = (Reverse<u64>, u32, u32);

struct Directed<'a> {
    firing: SparseFiring<'a>,
    /// The first transition with the same effect as each, and for such a first one, all with its effect.
    twin: Vec<usize>,
    twins: Vec<Vec<usize>>,
    /// By transition, if it learns them.
    costs: Option<Vec<f64>>,
    solutions: u32,
    equation: StateEquation,
    target: &'a Predicate,
    reached: Reached,
    depths: Vec<u32>,
    /// The node to be solved for, and the marking that the equation starts from.
    current: Option<u32>,
    solved_for: Sparse,
    queues: [BinaryHeap<Firing>; TOLLS.len()],
    /// How often each transition has been queued at each distance.
    offers: foldhash::HashMap<(u32, u32), u64>,
    turn: usize,
    rng: Rng,
}

impl Search for Directed<'_> {
    fn step(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>> {
        let Some(node) = self.current else { return self.advance(work, limits) };
        let before = self.equation.work_done();
        let is_feasible = self.equation.solve_again(SLICE, limits)?;
        *work += self.equation.work_done() - before;
        self.current.take_if(|_| is_feasible.is_some());
        if is_feasible == Some(true) { self.dive(node, work, limits) } else { Ok(None) }
    }
}

impl Directed<'_> {
    /// Follows the solution for as long as it can, and queues the other firings on the way.
    fn dive(&mut self, mut node: u32, work: &mut u64, limits: &Limits) -> Result<Option<Finding>> {
        /// A solution that holds more is solved for again, so that the turn can end.
        const LONGEST: usize = 256;
        let (mut marking, mut counts) = (self.solved_for.clone(), self.equation.firing_counts());
        let mut distance: f64 = counts.iter().map(|entry| entry.1).sum();
        let stranded = self.stranded(&marking, counts.clone(), work);
        self.solutions += 1;
        if let Some(costs) = &mut self.costs {
            stranded.iter().for_each(|&(t, n)| costs[t] += 2.0 * n.min(1.0) / f64::from(LESSON));
            if self.solutions.is_multiple_of(LESSON) {
                self.equation.set_costs(costs);
            }
        } else {
            distance += STRANDED * stranded.iter().map(|entry| entry.1).sum::<f64>();
        }
        for _ in 0..LONGEST {
            let mut free = Vec::new();
            for t in self.firing.candidates(&marking, work) {
                let at = counts.binary_search_by_key(&self.twin[t], |entry| entry.0).ok();
                let due = at.map_or(0.0, |at| counts[at].1.min(1.0));
                let estimate = distance - 1.0 + self.equation.detour(t) + (1.0 - due) * OFF_PLAN;
                let depth = u64::from(self.depths[node as usize]) + 1;
                let offers = self.offers.entry((t as u32, distance.round() as u32)).or_default();
                *offers += 1;
                for (queue, tolls) in self.queues.iter_mut().zip(TOLLS) {
                    let toll = tolls.0 * depth + tolls.1 * *offers;
                    let rank = ((UNIT * estimate).round() as u64).saturating_add(toll);
                    queue.push((Reverse(rank), node, t as u32));
                }
                free.extend(at.filter(|_| due > 0.999).map(|at| (t, at)));
                *work += 60;
            }
            let Some(&(t, at)) = free.get(self.rng.below(free.len())) else { break };
            let Some((child, next)) = self.child(node, &marking, t, work, limits)? else { break };
            if self.meets(&next) {
                return Ok(Some(Finding::Run(self.reached.run_to(child))));
            }
            (node, marking, distance, counts[at].1) =
                (child, next, distance - 1.0, counts[at].1 - 1.0);
        }
        Ok(None)
    }

    /// The firings of a solution that stay disabled even if the others take no token away.
    fn stranded(
        &self,
        marking: &Sparse,
        mut left: Vec<(usize, f64)>,
        work: &mut u64,
    ) -> Vec<(usize, f64)> {
        let transitions = &self.firing.net.transitions;
        let mut marked: foldhash::HashSet<_> = marking.iter().map(|entry| entry.0).collect();
        loop {
            let before = left.len();
            left.retain(|&(first, _)| {
                *work += 4 * self.twins[first].len() as u64;
                let mut twins = self.twins[first].iter().map(|&t| &transitions[t]);
                let enabled = twins.find(|t| t.pre.iter().all(|arc| marked.contains(&arc.0)));
                enabled.map(|t| marked.extend(t.post.iter().map(|arc| arc.0))).is_none()
            });
            if left.len() == before {
                return left;
            }
        }
    }

    fn meets(&self, marking: &Sparse) -> bool {
        self.target.holds(&|p| entry_at(marking, p))
    }

    /// The node and the marking after a firing, if they are new.
    fn child(
        &mut self,
        parent: u32,
        from: &Sparse,
        t: usize,
        work: &mut u64,
        limits: &Limits,
    ) -> Result<Option<(u32, Sparse)>> {
        *work += 100 + 6 * from.len() as u64;
        let Some(marking) = self.firing.fire(t, from)? else { return Ok(None) };
        let Some(node) = self.reached.add(&marking, (parent, t), limits)? else { return Ok(None) };
        self.depths.push(self.depths[parent as usize] + 1);
        Ok(Some((node, marking)))
    }

    /// Takes the next firing, and makes its marking the start of the equation if it is new.
    fn advance(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>> {
        // Each queue holds every firing, so all have been tried once one is empty.
        let Some((_, parent, t)) = self.queues[self.turn].pop() else {
            return Ok(Some(Finding::Nothing));
        };
        let from = self.reached.get(parent);
        let Some((node, marking)) = self.child(parent, &from, t as usize, work, limits)? else {
            return Ok(None);
        };
        if self.meets(&marking) {
            return Ok(Some(Finding::Run(self.reached.run_to(node))));
        }
        let is_gone = |entry: &&(usize, _)| entry_at(&marking, entry.0) == 0.into();
        let changed = marking.iter().filter(|entry| entry_at(&self.solved_for, entry.0) != entry.1);
        for &(place, _) in changed.chain(self.solved_for.iter().filter(is_gone)) {
            self.equation.start_with(place, entry_at(&marking, place).finite().unwrap_or(0));
        }
        (self.current, self.solved_for, self.turn) =
            (Some(node), marking, (self.turn + 1) % TOLLS.len());
        Ok(None)
    }
}
