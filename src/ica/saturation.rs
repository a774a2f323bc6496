//! Forward saturation by rounds, after Section 7.2 of Figueira, Figueira, Schmitz and Schnoebelen.
//!
//! After round i, `basis` holds the minimal configurations that 1 to i steps reach, and `frontier`
//! those of them that fewer steps do not reach. A round expands the whole frontier, even an element
//! that the same round replaces, so the first element to meet a target ends a shortest run.
//!
//! The paper's Y_i is the upward closure of the basis together with v_0. The initial configuration
//! is exact, so it subsumes nothing and enters the basis only if some run comes back to it.

use rayon::prelude::*;

use super::closed::{ClosedSet, Members, Shape};
use super::derivation::{Derivation, ROOT};
use super::machine::{Configuration, Errors, Machine, Target};
use super::step::{Origin, successor};
use crate::error::Result;
use crate::limits::{Limits, Stop};
use crate::order::Count;

/// A round is worked off in batches of about this many steps, which bounds its memory.
const BATCH: usize = 1 << 15;
/// From this many steps on, a batch is shared among the threads.
const WIDE: usize = 512;
/// How many elements of the frontier a thread takes at a time.
const SHARE: usize = 32;

type Element = (u32, Configuration);

/// What a saturation has found, whether or not it has ended.
pub(crate) struct Reached {
    pub basis: ClosedSet,
    pub derivation: Derivation,
    /// The size of the basis after each round that changed the reachable set.
    pub growth: Vec<u32>,
    /// Whether the saturation ended, without which `basis` is not the basis.
    pub complete: bool,
}

pub(super) struct Saturation<'a> {
    machine: &'a Machine,
    errors: Errors,
    target: Option<&'a Target>,
    outgoing: Vec<Vec<usize>>,
    frontier: Vec<Element>,
    size: usize,
    reached: Reached,
    hit: Option<u32>,
}

/// A successor that may be a new minimal element. Sorting puts it after every candidate below it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The state and the sum of the counters.
    rank: (usize, u128),
    configuration: Configuration,
    parent: u32,
    rule: u32,
}

/// The candidates of one state on their way into its antichain.
struct Admission<'a> {
    shape: Shape,
    members: Members,
    candidates: &'a mut [Element],
    evicted: Vec<u32>,
    stop: Option<Stop>,
}

impl<'a> Saturation<'a> {
    pub fn new(machine: &'a Machine, errors: Errors, target: Option<&'a Target>) -> Self {
        let basis = ClosedSet::upward(machine.states.len(), machine.counters.len());
        let derivation = Derivation::new();
        Self {
            machine,
            errors,
            target,
            outgoing: machine.rules_by(|rule| rule.from),
            frontier: vec![(ROOT, machine.initial.clone())],
            size: 0,
            reached: Reached { basis, derivation, growth: Vec::new(), complete: false },
            hit: None,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.reached.complete
    }

    /// How many steps the next round will try.
    pub fn next_work(&self) -> usize {
        self.frontier.iter().map(|(_, element)| self.outgoing[element.state].len()).sum()
    }

    /// The rules of a shortest run of one step or more into the target, if one has been found.
    pub fn rules_to_target(&self) -> Option<Vec<u32>> {
        self.hit.map(|node| self.reached.derivation.rules_to(node))
    }

    pub fn into_reached(self) -> Reached {
        self.reached
    }

    /// Runs one round. If it changes the reachable set, returns its new minimal element of the
    /// largest norm, which is the hardest test of the control. No round may follow an error.
    pub fn round(&mut self, limits: &Limits) -> Result<Option<&Configuration>> {
        let frontier = std::mem::take(&mut self.frontier);
        let first_new = self.reached.derivation.next_node();
        let mut adds_only_initial = false;
        let mut rest = &frontier[..];
        while !rest.is_empty() {
            limits.check()?;
            let (batch, wide) = self.split_batch(&mut rest);
            let candidates = self.expand(batch, wide, limits)?;
            adds_only_initial |= self.frontier.is_empty() && self.fills_initial(&candidates);
            self.admit(candidates, first_new, wide, limits)?;
        }
        let unchanged = match &self.frontier[..] {
            [(_, only)] => adds_only_initial && *only == self.machine.initial,
            frontier => frontier.is_empty(),
        };
        if unchanged {
            self.reached.complete = true;
            return Ok(None);
        }
        self.reached.growth.push(self.size as u32);
        let rounds = self.reached.growth.len();
        if rounds.is_multiple_of(1024) || self.frontier.len() > SHARE {
            limits.progress(|| format!("round {rounds}: {} minimal elements", self.size));
        }
        Ok(self.frontier.iter().map(|(_, element)| element).max_by_key(|element| element.norm()))
    }

    /// Takes the next batch off the frontier, and says whether it is wide.
    fn split_batch<'f>(&self, rest: &mut &'f [Element]) -> (&'f [Element], bool) {
        let mut steps = 0;
        let fits = |(_, element): &&Element| {
            let room = steps < BATCH;
            steps += self.outgoing[element.state].len();
            room
        };
        let (batch, later) = rest.split_at(rest.iter().take_while(fits).count());
        *rest = later;
        (batch, steps >= WIDE)
    }

    /// The distinct successors of a batch, sorted. In a wide batch most of them are in the set
    /// already, and all threads weed those out.
    fn expand(&self, batch: &[Element], wide: bool, limits: &Limits) -> Result<Vec<Candidate>> {
        let mut candidates = Vec::new();
        if wide {
            let shares = batch.par_chunks(SHARE).map(|share| self.successors(share, Some(limits)));
            for share in shares.collect::<Vec<_>>() {
                candidates.extend(share?);
            }
            candidates.par_sort_unstable();
        } else {
            candidates = self.successors(batch, None)?;
            candidates.sort_unstable();
        }
        candidates.dedup_by(|later, first| later.configuration == first.configuration);
        Ok(candidates)
    }

    fn successors(&self, sources: &[Element], weed: Option<&Limits>) -> Result<Vec<Candidate>> {
        let mut candidates = Vec::new();
        for &(parent, ref source) in sources {
            let origin = Origin::of(parent == ROOT, self.errors);
            for &index in &self.outgoing[source.state] {
                let rule = &self.machine.rules[index];
                let Some(next) = successor(self.machine, rule, source, origin)? else { continue };
                if let Some(limits) = weed {
                    limits.check()?;
                    if self.reached.basis.contains(&next) {
                        continue;
                    }
                }
                let rank = (next.state, next.finite().map(|entry| u128::from(entry.1)).sum());
                candidates.push(Candidate {
                    rank,
                    configuration: next,
                    parent,
                    rule: index as u32,
                });
            }
        }
        Ok(candidates)
    }

    /// Whether v_0 is about to enter the basis when all that lies above it is reachable already.
    /// That changes the basis but not the reachable set.
    fn fills_initial(&self, candidates: &[Candidate]) -> bool {
        let (initial, basis) = (&self.machine.initial, &self.reached.basis);
        let covered_above = |counter: usize| {
            let mut above = initial.clone();
            match above.counters.binary_search_by_key(&counter, |entry| entry.0) {
                Ok(at) => {
                    let next = above.counters[at].1.finite().and_then(|n| n.checked_add(1));
                    above.counters[at].1 = next.map_or(Count::Omega, Count::from);
                }
                Err(at) => above.counters.insert(at, (counter, 1.into())),
            }
            basis.contains(&above)
        };
        candidates.iter().any(|candidate| candidate.configuration == *initial)
            && !basis.contains(initial)
            && (0..self.machine.counters.len()).all(covered_above)
    }

    /// Moves the candidates that are minimal into the basis and the frontier, a state to a thread.
    fn admit(
        &mut self,
        candidates: Vec<Candidate>,
        first_new: u32,
        wide: bool,
        limits: &Limits,
    ) -> Result<()> {
        let Reached { basis, derivation, .. } = &mut self.reached;
        derivation.reserve(candidates.len(), limits)?;
        let number = |new: Candidate| (derivation.push(new.parent, new.rule), new.configuration);
        let mut elements: Vec<Element> = candidates.into_iter().map(number).collect();
        let mut admissions: Vec<Admission> = elements
            .chunk_by_mut(|a, b| a.1.state == b.1.state)
            .map(|group| Admission::new(basis.lend(group[0].1.state), group))
            .collect();
        if wide {
            admissions.par_iter_mut().for_each(|admission| admission.run(wide, limits));
        } else {
            admissions.iter_mut().for_each(|admission| admission.run(wide, limits));
        }
        let (mut evicted, mut stop) = (Vec::new(), None);
        for admission in admissions {
            basis.restore(admission.candidates[0].1.state, admission.members);
            evicted.extend(admission.evicted);
            stop = stop.or(admission.stop);
        }
        if let Some(stop) = stop {
            return Err(stop.into());
        }
        elements.retain(|&(node, _)| node != ROOT);
        self.size = self.size + elements.len() - evicted.len();
        if let (None, Some(target)) = (self.hit, self.target) {
            self.hit = elements.iter().find(|(_, new)| target.is_met_above(new)).map(|e| e.0);
        }
        self.frontier.extend(elements);
        evicted.retain(|&node| node >= first_new);
        if !evicted.is_empty() {
            evicted.sort_unstable();
            self.frontier.retain(|(node, _)| evicted.binary_search(node).is_err());
        }
        Ok(())
    }
}

impl<'a> Admission<'a> {
    fn new((shape, members): (Shape, Members), candidates: &'a mut [Element]) -> Self {
        Self { shape, members, candidates, evicted: Vec::new(), stop: None }
    }

    /// Inserts the candidates in turn. One that is not minimal is marked with the root's number.
    fn run(&mut self, wide: bool, limits: &Limits) {
        for (node, candidate) in self.candidates.iter_mut() {
            if wide && let Err(stop) = limits.check() {
                self.stop = Some(stop);
                return;
            }
            if self.members.subsume(self.shape, candidate) {
                *node = ROOT;
            } else {
                self.members.insert(self.shape, candidate, *node, |old| self.evicted.push(old));
            }
        }
    }
}
