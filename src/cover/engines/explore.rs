//! Breadth-first exploration with no acceleration and no subsumption. It is exact for any net, so
//! it is what finds runs through inhibitor arcs and zero tests.
//!
//! A place where more tokens can disable something may have many initial counts. These are taken
//! in rising order, in step with the exploration, so that every run is found in the end.

use std::collections::HashSet;

use super::firing::{SparseFiring, count, covers, set_count};
use super::markings::Markings;
use super::{Finding, Search};
use crate::certificate::net::{Part, Target, sensitive_places};
use crate::cover::path::{Move, Path};
use crate::error::Result;
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::order::{Count, sparse};

/// The node and the transition that a marking was reached by, unless it is initial.
type Origin = Option<(u32, u32)>;

pub(in crate::cover) struct Explore<'a> {
    firing: SparseFiring<'a>,
    target: &'a Target,
    /// The sensitive places with more than one initial count.
    varied: Vec<usize>,
    markings: Markings,
    /// Each marking's number and origin. An initial marking gets a node as such, even if a firing
    /// has led to it before.
    nodes: Vec<(u32, Origin)>,
    initial: HashSet<u32>,
    expanded: usize,
    most_nodes: usize,
}

impl<'a> Explore<'a> {
    pub fn new(
        net: &'a Net,
        target: &'a Target,
        most_nodes: usize,
        limits: &Limits,
    ) -> Result<Self> {
        let (sensitive, mut first) =
            (sensitive_places(net, &net.transitions), net.initial_marking());
        let least = |p: usize| Count::Finite(net.places[p].initial_least);
        let varied: Vec<_> =
            (0..first.len()).filter(|&p| sensitive[p] && least(p) < first[p]).collect();
        varied.iter().for_each(|&p| first[p] = least(p));
        let mut explore = Self {
            firing: SparseFiring::new(net),
            target,
            varied,
            markings: Markings::new(),
            nodes: Vec::new(),
            initial: HashSet::new(),
            expanded: 0,
            most_nodes: most_nodes.min(i32::MAX as usize),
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
            let more = count(initial, p).finite().and_then(|n| n.checked_add(1)).map(Count::Finite);
            if let Some(more) = more.filter(|&more| more <= self.firing.net.places[p].initial) {
                let mut larger = initial.to_vec();
                set_count(&mut larger, p, more);
                self.add(&larger, None, limits)?;
            }
        }
        Ok(())
    }

    fn path_to(&self, mut node: usize) -> Path {
        let mut moves = Vec::new();
        while let Some((parent, t)) = self.nodes[node].1 {
            moves.push(Move::Fire(t as usize));
            node = parent as usize;
        }
        moves.reverse();
        let start = self.markings.get(self.nodes[node].0);
        let pinned = self.varied.iter().filter_map(|&p| Some((p, count(&start, p).finite()?)));
        Path { pinned: pinned.collect(), moves }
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
        if self.target.iter().any(|alternative| covers(&marking, alternative)) {
            return Ok(Some(Finding::Path(self.path_to(node))));
        }
        if self.nodes.len() > self.most_nodes {
            return Err(Stop::Nodes.into());
        }
        self.expanded += 1;
        *work += 30 + self.target.len() as u64;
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
