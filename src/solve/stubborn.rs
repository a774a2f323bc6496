//! Stubborn sets: the enabled transitions that are enough to fire from a marking.
//!
//! After Valmari, "Stubborn sets for reduced state space generation", 1991, and for predicates
//! Schmidt, "Stubborn sets for standard properties", 1999. No sequence of transitions outside a set
//! can enable a disabled member, and an enabled member that follows such a sequence can go before
//! it. In a net that is not plain, every transition is kept.

use crate::net::{Adjacency, Class, Net, Predicate};
use crate::order::Count;

/// The lists of a place that can join a set.
#[derive(Clone, Copy)]
enum List {
    Takers,
    Raisers,
    Lowerers,
}

pub(super) struct Stubborn<'a> {
    net: &'a Net,
    adjacency: &'a Adjacency,
    is_plain: bool,
    /// For each transition, the places that it lowers.
    lowered: Vec<Vec<usize>>,
    /// All zero between calls.
    dense: Vec<Count>,
    /// An entry counts if it equals `round`: which transitions are in, which are enabled, and
    /// which lists have joined.
    member: Vec<u32>,
    enabled: Vec<u32>,
    joined: Vec<[u32; 3]>,
    round: u32,
    open: Vec<usize>,
    /// The enabled transitions in the set.
    found: usize,
    work: u64,
}

impl<'a> Stubborn<'a> {
    pub fn new(net: &'a Net, adjacency: &'a Adjacency) -> Self {
        let mut lowered = vec![Vec::new(); net.transitions.len()];
        for (place, lowerers) in adjacency.lowerers.iter().enumerate() {
            lowerers.iter().for_each(|&t| lowered[t].push(place));
        }
        Self {
            net,
            adjacency,
            is_plain: net.class() == Class::Plain,
            member: vec![0; lowered.len()],
            enabled: vec![0; lowered.len()],
            lowered,
            dense: vec![Count::ZERO; net.places.len()],
            joined: vec![[0; 3]; net.places.len()],
            round: 0,
            open: Vec::new(),
            found: 0,
            work: 0,
        }
    }

    /// Keeps those of `enabled` that some shortest run to a predicate, false here, may start with.
    pub fn toward(
        &mut self,
        predicate: &Predicate,
        marking: &[(usize, Count)],
        enabled: &mut Vec<usize>,
        work: &mut u64,
    ) {
        if self.is_plain && enabled.len() > 1 {
            self.with(marking, work, |this| {
                this.begin(enabled);
                let mut lists = Vec::new();
                this.interesting(predicate, &mut lists);
                lists.into_iter().for_each(|(place, list)| this.join(place, list));
                this.close(enabled.len(), false);
                enabled.retain(|&t| this.member[t] == this.round);
            });
        }
    }

    /// Keeps some of `enabled`, none of which the others can disable. That keeps every deadlock.
    pub fn independent(
        &mut self,
        marking: &[(usize, Count)],
        enabled: &mut Vec<usize>,
        work: &mut u64,
    ) {
        /// More seeds seldom give a smaller set.
        const SEEDS: usize = 4;
        if self.is_plain && enabled.len() > 1 {
            self.with(marking, work, |this| {
                let mut best = enabled.clone();
                for &seed in enabled.iter().step_by(enabled.len().div_ceil(SEEDS)) {
                    if best.len() > 1 {
                        this.begin(enabled);
                        this.add(seed);
                        this.close(best.len(), true);
                        if this.found < best.len() {
                            best = enabled
                                .iter()
                                .copied()
                                .filter(|&t| this.member[t] == this.round)
                                .collect();
                        }
                    }
                }
                *enabled = best;
            });
        }
    }

    fn with(&mut self, marking: &[(usize, Count)], work: &mut u64, action: impl FnOnce(&mut Self)) {
        marking.iter().for_each(|&(p, count)| self.dense[p] = count);
        action(self);
        marking.iter().for_each(|&(p, _)| self.dense[p] = Count::ZERO);
        *work += std::mem::take(&mut self.work) + marking.len() as u64;
    }

    fn begin(&mut self, enabled: &[usize]) {
        if self.round == u32::MAX {
            *self = Self {
                dense: std::mem::take(&mut self.dense),
                ..Self::new(self.net, self.adjacency)
            };
        }
        self.round += 1;
        self.found = 0;
        self.open.clear();
        enabled.iter().for_each(|&t| self.enabled[t] = self.round);
    }

    /// Collects lists, one of whose transitions must fire before a false predicate holds. Returns
    /// their length, or `None` if it holds.
    fn interesting(
        &mut self,
        predicate: &Predicate,
        lists: &mut Vec<(usize, List)>,
    ) -> Option<usize> {
        let before = lists.len();
        let size = match predicate {
            Predicate::Atom(atom) => {
                self.work += 3 * atom.weights.len() as u64;
                (!atom.holds(&|p| self.dense[p])).then(|| {
                    let list =
                        |weight: i128| if weight > 0 { List::Raisers } else { List::Lowerers };
                    lists.extend(atom.weights.iter().map(|&(p, weight)| (p, list(weight))));
                    lists[before..].iter().map(|&(p, list)| self.list(p, list).len()).sum()
                })
            }
            Predicate::Any(parts) => parts.iter().map(|part| self.interesting(part, lists)).sum(),
            Predicate::All(parts) => {
                let mut best = None;
                for part in parts {
                    let from = lists.len();
                    match self.interesting(part, lists) {
                        Some(size) if best.is_none_or(|best| size < best) => {
                            lists.drain(before..from);
                            best = Some(size);
                        }
                        _ => lists.truncate(from),
                    }
                }
                best
            }
        };
        lists.truncate(size.map_or(before, |_| lists.len()));
        size
    }

    fn list(&self, place: usize, list: List) -> &'a [usize] {
        match list {
            List::Raisers => &self.adjacency.raisers[place],
            _ => &self.adjacency.lowerers[place],
        }
    }

    fn join(&mut self, place: usize, list: List) {
        if std::mem::replace(&mut self.joined[place][list as usize], self.round) != self.round {
            match list {
                List::Takers => self.adjacency.takers[place].iter().for_each(|arc| self.add(arc.0)),
                _ => self.list(place, list).iter().for_each(|&t| self.add(t)),
            }
        }
    }

    fn add(&mut self, t: usize) {
        self.work += 1;
        if std::mem::replace(&mut self.member[t], self.round) != self.round {
            self.found += usize::from(self.enabled[t] == self.round);
            self.open.push(t);
        }
    }

    /// Closes the set, unless it comes to hold `enough` enabled transitions.
    fn close(&mut self, enough: usize, stays_enabled: bool) {
        while self.found < enough
            && let Some(t) = self.open.pop()
        {
            let pre = &self.net.transitions[t].pre;
            self.work += 4 + 2 * pre.len() as u64;
            if self.enabled[t] == self.round {
                (0..self.lowered[t].len())
                    .for_each(|at| self.join(self.lowered[t][at], List::Takers));
                pre.iter()
                    .filter(|_| stays_enabled)
                    .for_each(|arc| self.join(arc.0, List::Lowerers));
                continue;
            }
            let cost = |&p: &usize| match self.joined[p][List::Raisers as usize] == self.round {
                true => 0,
                false => self.adjacency.raisers[p].len(),
            };
            let lacking = pre.iter().filter(|&&(p, n)| self.dense[p] < n.into()).map(|arc| arc.0);
            lacking.min_by_key(cost).into_iter().for_each(|place| self.join(place, List::Raisers));
        }
    }
}
