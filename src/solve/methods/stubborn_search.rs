//! Best-first search for one goal, which fires only a stubborn set from each marking.
//!
//! The marking that seems nearest goes first, by the distance of Jensen and others, "TAPAAL and
//! reachability analysis of P/T nets", 2016. When none is left the goal is unreachable, which has
//! no certificate.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::covering::{Finding, Search, next_query, pursue};

use crate::error::Result;
use crate::limits::Limits;
use crate::net::{Class, Predicate};
use crate::order::{Count, entry_at, sparse};
use crate::solve::Technique;
use crate::solve::firing::SparseFiring;
use crate::solve::markings::Reached;
use crate::solve::problem::Problem;
use crate::solve::stubborn::Stubborn;
use crate::solve::worker::Worker;

pub(super) fn applies(problem: &Problem) -> bool {
    problem.class == Class::Plain && problem.has_fixed_start()
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    let (net, problem) = (worker.net(), &worker.problem);
    while let Some(query) = next_query(problem) {
        let (is_deadlock, certifies) = {
            let facts = worker.facts();
            (facts.deadlock.is_some(), facts.certifies())
        };
        let mut search = BestFirst {
            firing: SparseFiring::new(net),
            stubborn: Stubborn::new(net, problem.adjacency()),
            target: (!is_deadlock).then_some(&query.predicate),
            certifies,
            observed: vec![false; net.transitions.len()],
            dense: vec![0; net.places.len()],
            reached: Reached::new(&sparse(&net.initial_marking()), &worker.limits)?,
            queue: BinaryHeap::from([(Reverse(0), 0)]),
        };
        let around = problem.adjacency();
        for &(place, _) in
            query.predicate.atoms().flat_map(|atom| &atom.weights).filter(|_| !is_deadlock)
        {
            around.raisers[place]
                .iter()
                .chain(&around.lowerers[place])
                .for_each(|&t| search.observed[t] = true);
        }

        if !pursue(&worker, &query, Technique::StubbornSets, search, |_, _, found| found).await? {
            break;
        }
    }
    Ok(())
}

struct BestFirst<'a> {
    firing: SparseFiring<'a>,
    stubborn: Stubborn<'a>,
    /// `None` for the deadlocks, from which a marking is as far as it enables transitions.
    target: Option<&'a Predicate>,
    certifies: bool,
    /// The transitions that change a place of the target.
    observed: Vec<bool>,
    /// All zero between steps.
    dense: Vec<i64>,
    reached: Reached,
    /// By distance, and then the newest.
    queue: BinaryHeap<(Reverse<u32>, u32)>,
}

impl Search for BestFirst<'_> {
    fn step(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>> {
        let Some((Reverse(own_distance), node)) = self.queue.pop() else {
            return Ok(Some(if self.certifies {
                Finding::Nothing
            } else {
                Finding::Invariant(Vec::new())
            }));
        };
        let marking = self.reached.get(node);
        let mut enabled = self.firing.candidates(&marking, work);
        let holds =
            |target: &Predicate| own_distance == 0 && target.holds(&|p| entry_at(&marking, p));
        if self.target.map_or(enabled.is_empty(), holds) {
            return Ok(Some(Finding::Run(self.reached.run_to(node))));
        }
        let all = enabled.len() as u32;
        match self.target {
            Some(target) => self.stubborn.toward(target, &marking, &mut enabled, work),
            None => self.stubborn.independent(&marking, &mut enabled, work),
        }
        *work += 40 + 4 * marking.len() as u64;
        let clamped = |held: Count| held.finite().map_or(0, |n| n.min(1 << 40) as i64);
        for t in enabled {
            *work += 50 + 3 * marking.len() as u64;
            let Some(next) = self.firing.fire(t, &marking)? else { continue };
            let Some(number) = self.reached.add(&next, (node, t), limits)? else { continue };
            let distance = match self.target {
                None => all,
                Some(_) if !self.observed[t] && node > 0 => own_distance,
                Some(target) => {
                    next.iter().for_each(|&(p, count)| self.dense[p] = clamped(count));
                    let distance = distance(target, &self.dense, work);
                    next.iter().for_each(|&(p, _)| self.dense[p] = 0);
                    // Numbers too large for the estimate must not hide a marking that is there.
                    let is_there = || target.holds(&|p| entry_at(&next, p));
                    if distance > 0 && is_there() { 0 } else { distance }
                }
            };

            self.queue.push((Reverse(distance), number));
        }
        Ok(None)
    }
}

/// About how many tokens must move before the predicate holds.
fn distance(predicate: &Predicate, tokens: &[i64], work: &mut u64) -> u32 {
    *work += 5;
    match predicate {
        Predicate::Atom(atom) => {
            *work += 2 * atom.weights.len() as u64;
            let terms =
                atom.weights.iter().map(|&(p, weight)| tokens[p].wrapping_mul(weight as i64));
            let missing = atom.at_least - i128::from(terms.fold(0, i64::wrapping_add));
            missing.clamp(0, u32::MAX.into()) as u32
        }
        Predicate::All(parts) => {
            parts.iter().map(|part| distance(part, tokens, work)).fold(0, u32::saturating_add)
        }
        Predicate::Any(parts) => {
            parts.iter().map(|part| distance(part, tokens, work)).min().unwrap_or(u32::MAX)
        }
    }
}
