//! Forward search directed at the target, with acceleration.
//!
//! As in Blondin, Haase and Offtermatt's FastForward, the marking that seems nearest goes first.
//! The estimate is a relaxed plan and not a linear program, and is taken only when a node is made.
//! Nodes are pruned as by Valmari and Hansen: a node is dropped only for one that covers it, and
//! accelerates only against its own ancestors.
//!
//! Invariant: each successor of a maximal label lies below a maximal label or waits in a queue. So
//! when the queues are empty, the maximal labels are an inductive invariant.

mod relaxation;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::covering::{Finding, Search, lookup_work, next_target, pursue, toward_cover};
use crate::certificate::net::{Part, Run, Step, Target};
use crate::error::Result;
use crate::limits::Limits;
use crate::net::Net;
use crate::order::{Antichain, Count, Sparse, entry_at, sparse};
use crate::solve::Technique;
use crate::solve::firing::{SparseFiring, covers, set_count};
use crate::solve::worker::Worker;
use relaxation::{Estimate, Relaxation};

/// A node looks back over this many ancestors, times the largest power of two in its depth. So a
/// long branch is not quadratic, and an endless one is still compared in full again and again.
const LOOK_BACK: usize = 64;

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    while let Some((query, target)) = next_target(&worker.problem) {
        let search = Forward::new(worker.net(), &target);
        if !pursue(&worker, &query, Technique::ForwardSearch, search, toward_cover).await? {
            break;
        }
    }
    Ok(())
}

struct Forward<'a> {
    firing: SparseFiring<'a>,
    target: &'a Target,
    relaxation: Relaxation,
    nodes: Vec<Node>,
    maximal: Antichain,
    /// Nodes by distance and age, for the transitions of their relaxed plans and for the others.
    queues: [BinaryHeap<Reverse<(u64, usize)>>; 2],
    turn: usize,
}

#[derive(Default)]
struct Node {
    label: Sparse,
    /// The places of the label, folded into a word.
    signature: u64,
    depth: usize,
    /// The parent and the transition from it.
    origin: Option<(usize, usize)>,
    /// The ancestors that it accelerated against, and then the transitions that it pumped.
    above: Vec<usize>,
    pumped: Vec<usize>,
    /// For each queue, the transitions that are still to be fired.
    untried: [Vec<usize>; 2],
}

fn signature(label: &[(usize, Count)]) -> u64 {
    label.iter().fold(0, |word, entry| word | 1 << (entry.0 % 64))
}

impl Search for Forward<'_> {
    fn step(&mut self, work: &mut u64, _: &Limits) -> Result<Option<Finding>> {
        let mut node = Node::default();
        if self.nodes.is_empty() {
            node.label = sparse(&self.firing.net.initial_marking());
        } else {
            let Some((parent, t)) = self.next_firing() else { return Ok(Some(self.invariant())) };
            let from = &self.nodes[parent];
            *work += 2 * from.label.len() as u64 + self.lookup_work();
            let Some(label) = self.firing.fire_ideal(t, &from.label)? else { return Ok(None) };
            if self.maximal.subsumer(&label).is_some() {
                return Ok(None);
            }
            node = Node { label, depth: from.depth + 1, origin: Some((parent, t)), ..node };
            self.accelerate(&mut node, work);
        }
        let enabled = self.saturate(&mut node, work);
        if self.target.iter().any(|alternative| covers(&node.label, alternative)) {
            return Ok(Some(Finding::Run(self.run_to(&node))));
        }
        self.add(node, enabled, work);
        Ok(None)
    }
}

impl<'a> Forward<'a> {
    pub fn new(net: &'a Net, target: &'a Target) -> Self {
        Self {
            firing: SparseFiring::new(net),
            target,
            relaxation: Relaxation::new(net, target),
            nodes: Vec::new(),
            maximal: Antichain::maximal(net.places.len()),
            queues: Default::default(),
            turn: 0,
        }
    }

    fn lookup_work(&self) -> u64 {
        lookup_work(self.maximal.len(), self.firing.net.places.len())
    }

    /// The queues take turns.
    fn next_firing(&mut self) -> Option<(usize, usize)> {
        self.turn ^= 1;
        for queue in [self.turn, self.turn ^ 1] {
            while let Some(&Reverse((_, node))) = self.queues[queue].peek() {
                let untried = &mut self.nodes[node].untried[queue];
                if let Some(t) = untried.pop() {
                    return Some((node, t));
                }
                *untried = Vec::new();
                self.queues[queue].pop();
            }
        }
        None
    }

    /// Only loops without affine updates are accelerated, which is sound in any monotone net.
    fn accelerate(&self, node: &mut Node, work: &mut u64) {
        let (signature, mut origin) = (signature(&node.label), node.origin);
        for _ in 0..LOOK_BACK << node.depth.trailing_zeros() {
            let plain =
                |&(_, t): &(usize, usize)| self.firing.net.transitions[t].updates.is_empty();
            let Some((number, _)) = origin.filter(plain) else { return };
            let ancestor = &self.nodes[number];
            origin = ancestor.origin;
            *work += 2;
            if ancestor.signature & !signature != 0
                || ancestor.label.iter().any(|&(p, n)| entry_at(&node.label, p) < n)
            {
                continue;
            }
            let mut gained = false;
            for (p, tokens) in &mut node.label {
                if !tokens.is_omega() && entry_at(&ancestor.label, *p) < *tokens {
                    (*tokens, gained) = (Count::Omega, true);
                }
            }
            node.above.extend(gained.then_some(number));
        }
    }

    /// Pumps each transition that takes only from ω places. Returns those that may lead elsewhere.
    fn saturate(&mut self, node: &mut Node, work: &mut u64) -> Vec<usize> {
        loop {
            let mut enabled = self.firing.candidates(&node.label, work);
            let before = node.pumped.len();
            *work += 8 * enabled.len() as u64;
            enabled.retain(|&t| {
                let (transition, effect) =
                    (&self.firing.net.transitions[t], &self.firing.effects[t]);
                let finite =
                    || effect.iter().filter(|change| !entry_at(&node.label, change.0).is_omega());
                let (gains, loses) = (finite().any(|c| c.1 > 0), finite().any(|c| c.1 < 0));
                let plain = transition.updates.is_empty();
                if gains && !loses && plain && transition.inhibitors.is_empty() {
                    effect.iter().for_each(|&(p, _)| set_count(&mut node.label, p, Count::Omega));
                    node.pumped.push(t);
                }
                gains || !plain
            });
            if node.pumped.len() == before {
                return enabled;
            }
        }
    }

    fn add(&mut self, mut node: Node, enabled: Vec<usize>, work: &mut u64) {
        let number = self.nodes.len();
        match self.relaxation.estimate(&node.label, work) {
            Estimate::DeadEnd(ideal) => node.label = ideal,
            Estimate::Distance { firings, plan } => {
                let planned = |t: &usize| plan.binary_search(t).is_ok();
                node.untried = <(Vec<_>, Vec<_>)>::into(enabled.into_iter().partition(planned));
                self.queues.iter_mut().for_each(|queue| queue.push(Reverse((firings, number))));
            }
        }
        node.signature = signature(&node.label);
        *work += 200 + 4 * self.lookup_work() + (self.target.len() + 2 * node.label.len()) as u64;
        let nodes = &mut self.nodes;
        let retire = |covered: u32| nodes[covered as usize].untried = Default::default();
        self.maximal.insert(&node.label, number as u32, retire);
        self.nodes.push(node);
    }

    fn run_to(&self, last: &Node) -> Run {
        let parent = |node: &&Node| node.origin.map(|(parent, _)| &self.nodes[parent]);
        let mut branch: Vec<_> = std::iter::successors(Some(last), parent).collect();
        branch.reverse();
        let (mut fired, mut steps) = (Vec::new(), Vec::new());
        for node in branch {
            if let Some((_, t)) = node.origin {
                fired.push(Step::Fire(t));
                steps.push(Step::Fire(t));
            }
            let cycles = node.above.iter().map(|&above| fired[self.nodes[above].depth..].to_vec());
            steps.extend(
                cycles.chain(node.pumped.iter().map(|&t| vec![Step::Fire(t)])).map(Step::pump),
            );
        }
        Run::from_largest(self.firing.net, steps)
    }

    fn invariant(&self) -> Finding {
        let places = (0..self.firing.net.places.len()).collect();
        let ideals = self.maximal.iter().map(|(_, ideal)| ideal).collect();
        Finding::Invariant(vec![Part::Below { places, ideals }])
    }
}
