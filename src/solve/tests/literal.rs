//! The reachable markings by the literal firing rule, as the judge of every fact.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;

use crate::certificate::net::{Condition, Fact};
use crate::net::{Net, Predicate};
use crate::order::Count;

const MOST_MARKINGS: usize = 300;

pub(crate) struct Literal {
    /// `(from, transition, to)`.
    pub edges: Vec<(usize, usize, usize)>,
    pub markings: Vec<Vec<Count>>,
    /// Whether these are all the reachable markings.
    pub complete: bool,
    fired: BTreeSet<usize>,
    changed: BTreeSet<usize>,
}

impl Literal {
    pub fn new(net: &Net) -> Self {
        let mut markings = vec![Vec::new()];
        for place in &net.places {
            let counts =
                place.initial_least..=place.initial.finite().unwrap_or(place.initial_least + 3);
            let longer = |start: &Vec<Count>| {
                counts.clone().map(|n| [&start[..], &[n.into()]].concat()).collect::<Vec<_>>()
            };
            markings = markings.iter().flat_map(longer).collect();
        }
        let (mut seen, mut edges) =
            (BTreeMap::from_iter(markings.iter().cloned().zip(0..)), Vec::new());
        let (mut fired, mut changed, mut next) = (BTreeSet::new(), BTreeSet::new(), 0);
        let mut complete = !net.initial_marking().contains(&Count::Omega);
        while let Some(marking) = markings.get(next).cloned().filter(|_| next < MOST_MARKINGS) {
            next += 1;
            for t in 0..net.transitions.len() {
                let outcome = net.fire(t, &marking);
                complete &= outcome.is_ok();
                let Ok(Some(after)) = outcome else { continue };
                fired.insert(t);
                changed.extend((0..after.len()).filter(|&p| after[p] != marking[p]));
                let to = *seen.entry(after.clone()).or_insert(markings.len());
                edges.push((next - 1, t, to));
                markings.extend((to == markings.len()).then_some(after));
            }
        }
        Self { complete: complete && next == markings.len(), markings, edges, fired, changed }
    }

    pub fn covers(&self, target: &[Vec<(usize, u64)>]) -> bool {
        let above = |marking: &Vec<Count>, least: &Vec<(usize, u64)>| {
            least.iter().all(|&(p, n)| marking[p] >= n.into())
        };
        self.markings.iter().any(|marking| target.iter().any(|least| above(marking, least)))
    }

    /// For each marking, whether it can reach one that meets `aim`.
    pub fn can_reach(&self, aim: &Predicate) -> Vec<bool> {
        let mut can: Vec<_> =
            self.markings.iter().map(|marking| aim.holds(&|p| marking[p])).collect();
        while let Some(edge) = self.edges.iter().rev().find(|edge| can[edge.2] && !can[edge.0]) {
            can[edge.0] = true;
        }
        can
    }

    fn meets(&self, condition: &Condition) -> bool {
        self.markings
            .iter()
            .any(|marking| condition.holds(&|p| marking[p].finite().unwrap().into()))
    }

    fn most(&self, places: &[usize]) -> BigInt {
        let sum = |marking: &Vec<Count>| {
            places.iter().filter_map(|&p| marking[p].finite()).map(BigInt::from).sum()
        };
        self.markings.iter().map(sum).max().unwrap()
    }

    /// Whether the markings that were found show the fact to be false.
    pub fn refutes(&self, fact: &Fact) -> bool {
        match fact {
            Fact::Uncoverable(target) => self.covers(target),
            Fact::AtMost { places, tokens } => self.most(places) > tokens.0,
            Fact::Dead(transitions) => transitions.iter().any(|t| self.fired.contains(t)),
            Fact::Stable(places) => places.iter().any(|p| self.changed.contains(p)),
            Fact::Unreachable(condition) => self.meets(condition),
            _ if !self.complete => false,
            Fact::Reachable(condition) => !self.meets(condition),
            Fact::Coverable(target) => !self.covers(target),
            Fact::AtLeast { places, tokens } => self.most(places) < tokens.0,
            Fact::Unbounded(_) => true,
            Fact::Fires(transitions) => !transitions.iter().all(|t| self.fired.contains(t)),
            Fact::Changes(places) => !places.iter().all(|p| self.changed.contains(p)),
        }
    }
}
