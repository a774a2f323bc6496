//! Breadth-first exploration with no acceleration and no subsumption. It is exact for any net, so
//! it is what finds runs through inhibitor arcs and zero tests.
//!
//! A place where more tokens can disable something may have many initial counts. These are taken
//! in rising order, in step with the exploration, so that every run is found in the end.

use std::collections::HashSet;

use super::covering::{Finding, Search, next_query, pursue};
use crate::certificate::net::{Part, Run, Step};
use crate::error::Result;
use crate::limits::{Limits, Stop};
use crate::net::{Class, Net, Predicate};
use crate::order::{Count, entry_at, sparse};
use crate::solve::Technique;
use crate::solve::firing::{SparseFiring, set_count};
use crate::solve::markings::Markings;
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;

/// The node and the transition that a marking was reached by, unless it is initial.
type Origin = Option<(u32, u32)>;

/// Where more tokens can hurt, unless the faster enumeration does the same.
pub(super) fn applies(problem: &Problem) -> bool {
    let is_exact = next_query(problem).is_some_and(|query| !query.predicate.is_monotone());
    problem.class == Class::NonMonotone
        || is_exact && !(problem.class == Class::Plain && problem.has_fixed_start())
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    while let Some(query) = next_query(&worker.problem) {
        let most = worker.problem.most_markings();
        let search = Explore::new(worker.net(), &query.predicate, most, &worker.limits)?;
        if !pursue(&worker, &query, Technique::Explicit, search, |_, _, found| found).await? {
            break;
        }
    }
    Ok(())
}

/// The places where more tokens can disable a transition, at once or by way of an update.
fn sensitive_places(net: &Net) -> Vec<bool> {
    let mut sensitive: Vec<_> = net.places.iter().map(|place| place.capacity.is_some()).collect();
    net.transitions.iter().flat_map(|t| &t.inhibitors).for_each(|arc| sensitive[arc.0] = true);
    loop {
        let updates =
            net.transitions.iter().flat_map(|t| &t.updates).filter(|u| sensitive[u.place]);
        let sources = updates.flat_map(|update| &update.terms).map(|term| term.0);
        let new: Vec<_> = sources.filter(|&source| !sensitive[source]).collect();
        if new.is_empty() {
            return sensitive;
        }
        new.into_iter().for_each(|source| sensitive[source] = true);
    }
}

struct Explore<'a> {
    firing: SparseFiring<'a>,
    target: &'a Predicate,
    /// The sensitive places with more than one initial count.
    varied: Vec<usize>,
    markings: Markings,
    /// Each marking's number and origin. An initial marking gets a node as such, even if a firing
    /// has led to it before.
    nodes: Vec<(u32, Origin)>,
    initial: HashSet<u32>,
    expanded: usize,
    most_nodes: usize,
    atoms: u64,
}

impl<'a> Explore<'a> {
    pub fn new(
        net: &'a Net,
        target: &'a Predicate,
        most_nodes: usize,
        limits: &Limits,
    ) -> Result<Self> {
        let (sensitive, mut first) = (sensitive_places(net), net.initial_marking());
        let least = |p: usize| Count::Finite(net.places[p].initial_least);
        let is_exact = !target.is_monotone();
        let varied: Vec<_> = (0..first.len())
            .filter(|&p| (is_exact || sensitive[p]) && least(p) < first[p])
            .collect();
        varied.iter().for_each(|&p| first[p] = least(p));
        let mut explore = Self {
            firing: SparseFiring::new(net),
            target,
            varied,
            markings: Markings::new(),
            nodes: Vec::new(),
            initial: HashSet::new(),
            expanded: 0,
            most_nodes,
            atoms: target.atoms().count() as u64,
        };
        explore.add(&sparse(&first), None, limits)?;
        Ok(explore)
    }

    fn add(&mut self, marking: &[(usize, Count)], origin: Origin, limits: &Limits) -> Result<()> {
        let (number, new) = self.markings.insert(marking, limits)?;
        if (origin.is_none() && self.initial.insert(number)) || new {
            self.nodes.push((number, origin));
        }
        Ok(())
    }

    fn add_larger_initials(&mut self, initial: &[(usize, Count)], limits: &Limits) -> Result<()> {
        for p in self.varied.clone() {
            limits.check()?;
            let more =
                entry_at(initial, p).finite().and_then(|n| n.checked_add(1)).map(Count::Finite);
            if let Some(more) = more.filter(|&more| more <= self.firing.net.places[p].initial) {
                let mut larger = initial.to_vec();
                set_count(&mut larger, p, more);
                self.add(&larger, None, limits)?;
            }
        }
        Ok(())
    }

    fn run_to(&self, mut node: usize) -> Run {
        let mut steps = Vec::new();
        while let Some((parent, t)) = self.nodes[node].1 {
            steps.push(Step::Fire(t as usize));
            node = parent as usize;
        }
        steps.reverse();
        let (start, mut run) =
            (self.markings.get(self.nodes[node].0), Run::from_largest(self.firing.net, steps));
        run.initial.iter_mut().for_each(|(p, held)| *held = entry_at(&start, *p).into());
        run
    }
}

impl Search for Explore<'_> {
    fn step(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>> {
        let node = self.expanded;
        let Some(&(number, origin)) = self.nodes.get(node) else {
            let all = self.markings.iter().map(|marking| limits.check().map(|()| marking));
            let all = all.collect::<std::result::Result<_, _>>()?;
            return Ok(Some(Finding::Invariant(vec![Part::Markings(all)])));
        };
        let marking = self.markings.get(number);
        if self.target.holds(&|p| entry_at(&marking, p)) {
            return Ok(Some(Finding::Run(self.run_to(node))));
        }
        if self.nodes.len() > self.most_nodes {
            return Err(Stop::Nodes.into());
        }
        self.expanded += 1;
        *work += 30 + self.atoms;
        if origin.is_none() {
            *work += (self.varied.len() * (60 + 4 * marking.len())) as u64;
            self.add_larger_initials(&marking, limits)?;
        }
        for t in self.firing.candidates(&marking, work) {
            *work += 50 + 3 * marking.len() as u64;
            if let Some(next) = self.firing.fire(t, &marking)? {
                self.add(&next, Some((node as u32, t as u32)), limits)?;
            }
        }
        Ok(None)
    }
}
