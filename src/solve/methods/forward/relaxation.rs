//! Estimates the distance to the target in the net where no firing takes a token away.
//!
//! This is the relaxed plan of Hoffmann and Nebel's planner FF, with a *fact* for each pair of a
//! place and a lower bound that some guard or the target asks for. Where even the relaxation
//! misses the target, the places that it can raise give an ideal that is closed under firing.

use std::collections::BTreeSet;

use crate::certificate::net::Target;
use crate::net::Net;
use crate::order::{Count, Sparse, entry_at};
use crate::solve::firing::set_count;

/// The producer of a fact that holds from the start, and of one that is not reached.
const GIVEN: u32 = u32::MAX - 1;
const UNREACHED: u32 = u32::MAX;

pub(super) enum Estimate {
    /// About how many firings are left, and the sorted transitions that they use.
    Distance { firings: u64, plan: Vec<usize> },
    /// A closed ideal that holds the marking and misses the target.
    DeadEnd(Sparse),
}

/// *Actions* are the transitions, followed by the alternatives of the target.
pub(super) struct Relaxation {
    /// `(place, at least)`, sorted. Those of place p start at `first_fact[p]`.
    facts: Vec<(usize, u64)>,
    first_fact: Vec<usize>,
    waiters: Vec<Vec<u32>>,
    conditions: Vec<Vec<usize>>,
    condition_counts: Vec<u32>,
    unconditional: Vec<u32>,
    /// For each transition, the places that it raises and by how much.
    gains: Vec<Vec<(usize, u64)>>,
    // The state of one estimate.
    waiting: Vec<u32>,
    producer: Vec<u32>,
    raised: Vec<bool>,
    ready: Vec<u32>,
}

impl Relaxation {
    pub fn new(net: &Net, target: &Target) -> Self {
        let guards = || net.transitions.iter().map(|transition| &transition.pre).chain(target);
        let facts = Vec::from_iter(guards().flatten().copied().collect::<BTreeSet<_>>());
        let number = |fact| facts.partition_point(|other| other < fact);
        let conditions: Vec<Vec<_>> =
            guards().map(|guard| guard.iter().map(number).collect()).collect();
        let mut waiters = vec![Vec::new(); facts.len()];
        for (action, conditions) in (0..).zip(&conditions) {
            conditions.iter().for_each(|&fact| waiters[fact].push(action));
        }
        let gains = net.transitions.iter().map(|transition| {
            let gained = |(p, change): (usize, i128)| Some((p, u64::try_from(change).ok()?));
            let updates =
                transition.updates.iter().filter(|u| !u.terms.is_empty() || u.constant > 0);
            transition
                .effect()
                .into_iter()
                .filter_map(gained)
                .chain(updates.map(|u| (u.place, 1)))
                .collect()
        });
        Self {
            first_fact: (0..=net.places.len())
                .map(|p| facts.partition_point(|f| f.0 < p))
                .collect(),
            condition_counts: conditions.iter().map(|list| list.len() as u32).collect(),
            unconditional: (0..)
                .zip(&conditions)
                .filter(|(_, c)| c.is_empty())
                .map(|(a, _)| a)
                .collect(),
            gains: gains.collect(),
            waiting: vec![0; conditions.len()],
            producer: vec![UNREACHED; facts.len()],
            raised: vec![false; net.places.len()],
            ready: Vec::new(),
            facts,
            waiters,
            conditions,
        }
    }

    pub fn estimate(&mut self, marking: &[(usize, Count)], work: &mut u64) -> Estimate {
        *work += (self.waiting.len() + self.producer.len()) as u64 / 16;
        self.waiting.copy_from_slice(&self.condition_counts);
        self.producer.fill(UNREACHED);
        self.raised.fill(false);
        self.ready.clone_from(&self.unconditional);
        marking.iter().for_each(|&(p, count)| self.reach(p, count, GIVEN, work));
        let mut next = 0;
        while let Some(&action) = self.ready.get(next) {
            next += 1;
            *work += 2;
            let Some(gains) = self.gains.get(action as usize) else {
                return self.plan(action as usize, marking, work);
            };
            for at in 0..gains.len() {
                let (p, _) = self.gains[action as usize][at];
                if !std::mem::replace(&mut self.raised[p], true) {
                    self.reach(p, Count::Omega, action, work);
                }
            }
        }
        let raised = (0..self.raised.len()).filter(|&p| self.raised[p]);
        let mut ideal: Sparse = raised.map(|p| (p, Count::Omega)).collect();
        marking
            .iter()
            .filter(|e| !self.raised[e.0])
            .for_each(|&(p, n)| set_count(&mut ideal, p, n));
        Estimate::DeadEnd(ideal)
    }

    fn reach(&mut self, place: usize, count: Count, producer: u32, work: &mut u64) {
        for fact in self.first_fact[place]..self.first_fact[place + 1] {
            if self.producer[fact] == UNREACHED && Count::Finite(self.facts[fact].1) <= count {
                self.producer[fact] = producer;
                *work += 2 + self.waiters[fact].len() as u64 / 2;
                for &action in &self.waiters[fact] {
                    self.waiting[action as usize] -= 1;
                    if self.waiting[action as usize] == 0 {
                        self.ready.push(action);
                    }
                }
            }
        }
    }

    /// Follows the first producers back from an alternative of the target.
    fn plan(&mut self, goal: usize, marking: &[(usize, Count)], work: &mut u64) -> Estimate {
        let (mut open, mut plan, mut firings) = (self.conditions[goal].clone(), Vec::new(), 0_u64);
        while let Some(fact) = open.pop() {
            *work += 10;
            let producer = std::mem::replace(&mut self.producer[fact], GIVEN);
            let Some(gains) = self.gains.get(producer as usize) else { continue };
            let (place, least) = self.facts[fact];
            let missing = least - entry_at(marking, place).finite().unwrap_or(least);
            let gain = gains.iter().find(|gain| gain.0 == place).map_or(1, |gain| gain.1);
            firings = firings.saturating_add(missing.div_ceil(gain));
            plan.push(producer as usize);
            open.extend(&self.conditions[producer as usize]);
        }
        plan.sort_unstable();
        Estimate::Distance { firings, plan }
    }
}
