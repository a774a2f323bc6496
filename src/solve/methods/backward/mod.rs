//! Backward search over minimal elements (Abdulla, Čerāns, Jonsson and Tsay), pruned by linear
//! invariants as in Geffroy, Leroux and Sutre's ICover. Small elements go first, since they
//! subsume the most. An element with a pair of places that are never marked together is widened to
//! that pair.
//!
//! Invariant: each predecessor of an expanded element lies above an element or breaks an
//! invariant. An inhibitor arc only rules out the predecessors that it always blocks, so with such
//! arcs the search over-approximates, and a path that it finds is only a candidate.

mod pruning;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::covering::{Finding, Search, lookup_work, next_target, pursue, toward_cover};
use crate::certificate::net::{Part, Run, Step, Target};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::net::{Net, Transition};
use crate::order::{Antichain, Count, Sparse, entry_at};
use crate::solve::Technique;
use crate::solve::worker::Worker;
pub(super) use pruning::Pruning;

/// The least counts of an upward-closed set, sorted by place, without zeros.
pub(super) type Least = Vec<(usize, u64)>;

/// The rank of a forbidden pair. It is expanded only for the certificate, so it comes last.
const FORBIDDEN: u64 = u64::MAX;
/// The share where it can only ask whether the target is covered, which mostly it is.
const ROUGH_SHARE: u64 = 3;

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    while let Some((query, target)) = next_target(&worker.problem) {
        if !query.predicate.is_monotone() {
            worker.set_share(ROUGH_SHARE);
        }
        let search = Backward::new(&worker, &target)?;
        if !pursue(&worker, &query, Technique::BackwardSearch, search, toward_cover).await? {
            break;
        }
    }
    Ok(())
}

struct Backward<'a, 'p> {
    net: &'a Net,
    effects: Vec<Vec<(usize, i128)>>,
    /// For each place, the transitions that can raise it.
    producers: &'a [Vec<usize>],
    pruning: Pruning<'a, 'p>,
    elements: Vec<Element>,
    minimal: Antichain,
    /// The elements that are not expanded yet, by their number of tokens.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    cases: Vec<Case>,
}

struct Element {
    least: Least,
    /// The transition that leads on, and the element that it leads above.
    next: Option<(usize, usize)>,
    subsumed: bool,
}

/// A predecessor in the making. With affine updates there are several, as the tokens that an
/// update needs can come from any of its sources.
struct Case {
    least: Least,
    next: Option<(usize, usize)>,
    /// The updates before this one are met, and its sources before `source` are settled.
    update: usize,
    source: usize,
}

fn vector(least: &[(usize, u64)]) -> Sparse {
    least.iter().map(|&(p, n)| (p, Count::Finite(n))).collect()
}

impl Search for Backward<'_, '_> {
    fn step(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>> {
        if self.pruning.prepare(work, limits)? {
            return Ok(None);
        }
        if let Some(case) = self.cases.pop() {
            return self.settle(case, work);
        }
        let Some(Reverse((rank, number))) = self.queue.pop() else {
            return Ok(Some(self.invariant()));
        };
        let Element { least, subsumed, .. } = &self.elements[number];
        *work += 20;
        if *subsumed {
            return Ok(None);
        }
        match self.pruning.forbidden_pair(least, work) {
            Some(pair) if rank != FORBIDDEN && pair != *least => {
                self.add(pair, None, FORBIDDEN, work)
            }
            None if self.pruning.refutes(least, work, limits)? => {}
            _ => self.expand(number, work)?,
        }
        Ok(None)
    }
}

impl<'a, 'p> Backward<'a, 'p> {
    fn new(worker: &'a Worker<'p>, target: &Target) -> Result<Self> {
        let (net, producers) = (worker.net(), &worker.problem.adjacency().raisers);
        let effects = net.transitions.iter().map(Transition::effect).collect();
        let case = |least: &Least| Case { least: least.clone(), next: None, update: 0, source: 0 };
        Ok(Self {
            net,
            effects,
            producers,
            pruning: Pruning::new(worker)?,
            elements: Vec::new(),
            minimal: Antichain::minimal(net.places.len()),
            queue: BinaryHeap::new(),
            cases: target.iter().map(case).collect(),
        })
    }

    fn expand(&mut self, number: usize, work: &mut u64) -> Result<()> {
        let goal = &self.elements[number].least;
        let mut transitions: Vec<_> =
            goal.iter().flat_map(|e| &self.producers[e.0]).copied().collect();
        transitions.sort_unstable();
        transitions.dedup();
        for t in transitions {
            *work += 30 + goal.len() as u64;
            let transition = &self.net.transitions[t];
            let mut least = goal.clone();
            least.retain(|entry| transition.update_of(entry.0).is_none());
            for &(p, change) in &self.effects[t] {
                self.set(&mut least, p, i128::from(entry_at(goal, p)) - change)?;
            }
            for &(p, n) in &transition.pre {
                let most = entry_at(&least, p).max(n);
                self.set(&mut least, p, most.into())?;
            }
            let above_goal = goal.iter().all(|&(p, n)| entry_at(&least, p) >= n);
            if !above_goal {
                self.cases.push(Case { least, next: Some((t, number)), update: 0, source: 0 });
            }
        }
        Ok(())
    }

    fn set(&self, least: &mut Least, place: usize, count: i128) -> Result<()> {
        let count =
            u64::try_from(count.max(0)).map_err(|_| Error::overflow(&self.net.places[place].id))?;
        match (least.binary_search_by_key(&place, |entry| entry.0), count) {
            (Ok(at), 0) => drop(least.remove(at)),
            (Ok(at), _) => least[at].1 = count,
            (Err(_), 0) => {}
            (Err(at), _) => least.insert(at, (place, count)),
        }
        Ok(())
    }

    /// Drops a case, splits it on the first update that it does not meet, or makes it an element.
    fn settle(&mut self, case: Case, work: &mut u64) -> Result<Option<Finding>> {
        let transition = case.next.map(|(t, _)| &self.net.transitions[t]);
        let inhibitors = transition.map_or(&[][..], |transition| &transition.inhibitors);
        let too_full =
            |&(p, n): &(usize, u64)| self.net.places[p].capacity.is_some_and(|most| n > most);
        *work += 10;
        if inhibitors.iter().any(|&(p, n)| entry_at(&case.least, p) >= n)
            || case.least.iter().any(too_full)
            || self.pruning.excludes(&case.least, work)
        {
            return Ok(None);
        }
        let vector = vector(&case.least);
        let lookup = lookup_work(self.minimal.len(), self.net.places.len());
        *work += lookup;
        if self.minimal.subsumer(&vector).is_some() {
            return Ok(None);
        }
        if let Some(pair) = self.pruning.forbidden_pair(&case.least, work) {
            self.add(pair, None, FORBIDDEN, work);
            return Ok(None);
        }
        let Some(Case { least, next, .. }) = self.split(case)? else { return Ok(None) };
        if vector.iter().all(|&(p, n)| n <= self.net.places[p].initial) {
            let steps = std::iter::successors(next, |&(_, element)| self.elements[element].next);
            let steps = steps.map(|(t, _)| Step::Fire(t)).collect();
            return Ok(Some(Finding::Run(Run::from_largest(self.net, steps))));
        }
        let size = least.iter().fold(0, |sum, entry| entry.1.saturating_add(sum));
        self.add(least, next, size.min(FORBIDDEN - 1), work);
        Ok(None)
    }

    fn add(&mut self, least: Least, next: Option<(usize, usize)>, rank: u64, work: &mut u64) {
        *work += 100 + 4 * lookup_work(self.minimal.len(), self.net.places.len());
        let (number, elements) = (self.elements.len(), &mut self.elements);
        self.minimal
            .insert(&vector(&least), number as u32, |old| elements[old as usize].subsumed = true);
        self.queue.push(Reverse((rank, number)));
        self.elements.push(Element { least, next, subsumed: false });
    }

    /// Gives the case back if it meets every update. Otherwise the next source of the first unmet
    /// update either gets one more token or is settled, and the last source gets all that is left.
    fn split(&mut self, mut case: Case) -> Result<Option<Case>> {
        let Some((t, goal)) = case.next else { return Ok(Some(case)) };
        while let Some(update) = self.net.transitions[t].updates.get(case.update) {
            let wanted =
                i128::from(entry_at(&self.elements[goal].least, update.place)) - update.constant;
            let held = update
                .terms
                .iter()
                .map(|&(p, n)| i128::from(entry_at(&case.least, p)).saturating_mul(n.into()));
            let missing = held.fold(wanted, i128::saturating_sub);
            if missing <= 0 {
                (case.update, case.source) = (case.update + 1, 0);
                continue;
            }
            let Some(&(p, coefficient)) = update.terms.get(case.source) else { return Ok(None) };
            let last = case.source + 1 == update.terms.len();
            if !last {
                self.cases.push(Case {
                    least: case.least.clone(),
                    source: case.source + 1,
                    ..case
                });
            }
            let more = if last { (missing - 1) / i128::from(coefficient) + 1 } else { 1 };
            let raised = i128::from(entry_at(&case.least, p)) + more;
            self.set(&mut case.least, p, raised)?;
            self.cases.push(case);
            return Ok(None);
        }
        Ok(Some(case))
    }

    fn invariant(&mut self) -> Finding {
        let standing =
            std::mem::take(&mut self.elements).into_iter().filter(|element| !element.subsumed);
        let mut basis: Vec<_> = standing.map(|element| element.least).collect();
        basis.retain(|least| !self.pruning.excludes(least, &mut 0));
        self.pruning.publish();
        Finding::Invariant(Vec::from_iter((!basis.is_empty()).then_some(Part::Avoids(basis))))
    }
}
