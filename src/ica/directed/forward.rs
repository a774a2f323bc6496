//! Hart, Nilsson and Raphael's A* over minimal elements.
//!
//! An element makes another redundant when it is below it and no deeper, so the depth is one more
//! coordinate of the antichain. Some open element is always at or below a configuration on a
//! shortest run, at no greater depth, and the guide never overestimates. So the first element to
//! be taken that meets the target ends a shortest run. Dickson's Lemma ends the search otherwise.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::guide::Guide;
use crate::error::Result;
use crate::ica::closed::ClosedSet;
use crate::ica::derivation::{Derivation, ROOT};
use crate::ica::machine::{Configuration, Errors, Machine, Target};
use crate::ica::step::{Origin, successor};
use crate::limits::Limits;

pub(super) enum Progress {
    /// The rules of a shortest run of one step or more.
    Found(Vec<u32>),
    Exhausted,
    Paused,
}

/// The greatest is taken first: the least estimate, then the deepest, then the newest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    /// At most the length of any run into the target through this element.
    estimate: Reverse<u64>,
    depth: u64,
    node: u32,
    /// Whether the guide has had a close look already.
    sharpened: bool,
    configuration: Configuration,
}

pub(super) struct Forward<'a> {
    machine: &'a Machine,
    errors: Errors,
    target: &'a Target,
    outgoing: Vec<Vec<usize>>,
    /// With the depth as a last counter.
    seen: ClosedSet,
    derivation: Derivation,
    replaced: Vec<bool>,
    open: BinaryHeap<Open>,
}

impl<'a> Forward<'a> {
    pub fn new(machine: &'a Machine, errors: Errors, target: &'a Target) -> Self {
        let configuration = machine.initial.clone();
        let root =
            Open { estimate: Reverse(0), depth: 0, node: ROOT, sharpened: true, configuration };
        Self {
            machine,
            errors,
            target,
            outgoing: machine.rules_by(|rule| rule.from),
            seen: ClosedSet::upward(machine.states.len(), machine.counters.len() + 1),
            derivation: Derivation::new(),
            replaced: vec![false],
            open: BinaryHeap::from([root]),
        }
    }

    /// Tries about `steps` more steps.
    pub fn advance(&mut self, steps: u64, guide: &mut Guide, limits: &Limits) -> Result<Progress> {
        let mut spent = 0;
        while spent < steps {
            limits.check()?;
            let Some(mut next) = self.open.pop() else { return Ok(Progress::Exhausted) };
            if self.replaced[next.node as usize] {
                continue;
            }
            if next.node != ROOT && self.target.is_met_above(&next.configuration) {
                return Ok(Progress::Found(self.derivation.rules_to(next.node)));
            }
            spent += 1;
            if !next.sharpened {
                let known = next.estimate.0 - next.depth;
                let Some(distance) = guide.sharpen(&next.configuration, known, limits)? else {
                    continue;
                };
                if distance > known {
                    next.estimate = Reverse(next.depth.saturating_add(distance));
                    self.open.push(Open { sharpened: true, ..next });
                    continue;
                }
            }
            spent += self.expand(&next, guide, limits)?;
        }
        Ok(Progress::Paused)
    }

    /// How many elements have been opened.
    pub fn elements(&self) -> u64 {
        u64::from(self.derivation.next_node() - 1)
    }

    /// The elements found, each with its depth as a last counter.
    pub fn into_seen(self) -> ClosedSet {
        self.seen
    }

    /// Opens the successors that are new and not excluded. Returns how many there were in all.
    fn expand(&mut self, source: &Open, guide: &Guide, limits: &Limits) -> Result<u64> {
        let rules = &self.outgoing[source.configuration.state];
        let origin = Origin::of(source.node == ROOT, self.errors);
        let depth = source.depth + 1;
        self.derivation.reserve(rules.len(), limits)?;
        if self.open.len() + rules.len() > self.open.capacity() {
            limits.reserve(self.open.len() * size_of::<Open>())?;
            self.open.reserve(rules.len());
        }
        let mut successors = 0;
        for &index in rules {
            let rule = &self.machine.rules[index];
            let next = successor(self.machine, rule, &source.configuration, origin)?;
            let Some(mut configuration) = next else { continue };
            successors += 1;
            if successors % 16 == 0 {
                limits.check()?;
            }
            let Some(distance) = guide.distance(&configuration) else { continue };
            configuration.counters.push((self.machine.counters.len(), depth.into()));
            if self.seen.contains(&configuration) {
                continue;
            }
            let node = self.derivation.push(source.node, index as u32);
            self.replaced.push(false);
            self.seen.insert(&configuration, node, |old| self.replaced[old as usize] = true);
            configuration.counters.pop();
            let estimate = Reverse(depth.saturating_add(distance).max(source.estimate.0));
            self.open.push(Open { estimate, depth, node, sharpened: false, configuration });
        }
        Ok(successors)
    }
}
