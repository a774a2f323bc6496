//! Breadth-first exploration with no acceleration and no subsumption. It is exact for any net, so
//! it is what finds runs through inhibitor arcs and zero tests.
//!
//! A place where more tokens can disable something may have many initial counts. These are taken
//! in rising order, in step with the exploration, so that every run is found in the end.

use std::collections::HashSet;
use std::sync::Arc;

use foldhash::fast::FixedState;

use super::rules::{Rules, count, covers, set_count};
use super::{Finding, Search};
use crate::certificate::net::{Part, Target, sensitive_places};
use crate::cover::path::{Move, Path};
use crate::error::Result;
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::order::{Count, Sparse, sparse};

type Marking = Arc<[(usize, Count)]>;

pub(in crate::cover) struct Explore<'a> {
    rules: Rules<'a>,
    target: &'a Target,
    /// The sensitive places with more than one initial count.
    varied: Vec<usize>,
    /// Each marking, with the node and the transition that it was reached by.
    nodes: Vec<(Marking, Option<(usize, usize)>)>,
    /// An initial marking is queued as such even if a firing has led to it before.
    seen: HashSet<Marking, FixedState>,
    seen_initial: HashSet<Marking, FixedState>,
    expanded: usize,
    most_nodes: usize,
}

impl<'a> Explore<'a> {
    pub fn new(net: &'a Net, target: &'a Target, most_nodes: usize) -> Self {
        let (sensitive, mut first) =
            (sensitive_places(net, &net.transitions), net.initial_marking());
        let least = |p: usize| Count::Finite(net.places[p].initial_least);
        let varied: Vec<_> =
            (0..first.len()).filter(|&p| sensitive[p] && least(p) < first[p]).collect();
        varied.iter().for_each(|&p| first[p] = least(p));
        let (nodes, seen, seen_initial) = Default::default();
        let mut explore = Self {
            rules: Rules::new(net),
            target,
            varied,
            nodes,
            seen,
            seen_initial,
            expanded: 0,
            most_nodes,
        };
        explore.add(sparse(&first), None);
        explore
    }

    fn add(&mut self, marking: Sparse, origin: Option<(usize, usize)>) {
        let marking = Marking::from(marking);
        let new_initial = origin.is_none() && self.seen_initial.insert(marking.clone());
        if self.seen.insert(marking.clone()) || new_initial {
            self.nodes.push((marking, origin));
        }
    }

    fn add_larger_initials(&mut self, initial: &[(usize, Count)]) {
        for p in self.varied.clone() {
            let more = count(initial, p).finite().and_then(|n| n.checked_add(1)).map(Count::Finite);
            if let Some(more) = more.filter(|&more| more <= self.rules.net.places[p].initial) {
                let mut larger = initial.to_vec();
                set_count(&mut larger, p, more);
                self.add(larger, None);
            }
        }
    }

    fn path_to(&self, mut node: usize) -> Path {
        let mut moves = Vec::new();
        while let Some((parent, t)) = self.nodes[node].1 {
            moves.push(Move::Fire(t));
            node = parent;
        }
        moves.reverse();
        let pinned =
            self.varied.iter().filter_map(|&p| Some((p, count(&self.nodes[node].0, p).finite()?)));
        Path { pinned: pinned.collect(), moves }
    }
}

impl Search for Explore<'_> {
    fn step(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>> {
        let number = self.expanded;
        let Some((marking, origin)) = self.nodes.get(number).cloned() else {
            let markings = self.nodes.iter().map(|node| node.0.to_vec()).collect();
            return Ok(Some(Finding::Invariant(vec![Part::Markings(markings)])));
        };
        if self.target.iter().any(|alternative| covers(&marking, alternative)) {
            return Ok(Some(Finding::Path(self.path_to(number))));
        }
        if self.nodes.len() > self.most_nodes {
            return Err(Stop::Nodes.into());
        }
        self.expanded += 1;
        *work += 10 + self.target.len() as u64;
        if origin.is_none() {
            *work += (self.varied.len() * (80 + marking.len())) as u64;
            self.add_larger_initials(&marking);
        }
        if number.is_multiple_of(1 << 16) {
            limits.reserve(self.nodes.len() * 64)?;
        }
        for t in self.rules.candidates(&marking, work) {
            *work += 60 + 4 * marking.len() as u64;
            if let Some(next) = self.rules.fire(t, &marking)? {
                self.add(next, Some((number, t)));
            }
        }
        Ok(None)
    }
}
