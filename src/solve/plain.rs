//! A plain net laid out for fast firing, without the transitions that are known to be dead.

use super::Fate;
use crate::net::{Adjacency, Class, Net};
use crate::order::Count;

/// Stands for ω among token counts.
pub(super) const OMEGA: i64 = i64::MAX;
/// Weights and initial counts stay below this, so that one firing cannot overflow.
pub(super) const LARGE: i64 = 1 << 61;

/// `(place, weight or change)`.
pub(super) type Arcs = Vec<(usize, i64)>;

pub(super) struct PlainNet {
    pub initial: Vec<i64>,
    /// By transition. Both are empty for a dead one.
    pub needs: Vec<Arcs>,
    pub effect: Vec<Arcs>,
    pub around: Adjacency,
    pub live: Vec<usize>,
    /// The number of arcs and nodes.
    pub size: u64,
}

impl PlainNet {
    /// Whether a net can be laid out so.
    pub fn suits(net: &Net) -> bool {
        let arcs = net.transitions.iter().flat_map(|t| t.pre.iter().chain(&t.post));
        let initial = net.places.iter().filter_map(|place| place.initial.finite());
        net.class() == Class::Plain
            && arcs.map(|arc| arc.1).chain(initial).all(|n| n < LARGE as u64)
    }

    pub fn new(net: &Net, firing: &[Fate]) -> Self {
        let Net { places, transitions, .. } = net;
        let count = |count: Count| count.finite().map_or(OMEGA, |n| n as i64);
        let live: Vec<_> = (0..transitions.len()).filter(|&t| firing[t] != Fate::Never).collect();
        let mut rules = Self {
            initial: places.iter().map(|place| count(place.initial)).collect(),
            needs: vec![Arcs::new(); transitions.len()],
            effect: vec![Arcs::new(); transitions.len()],
            around: Adjacency::among(net, live.iter().copied()),
            live,
            size: places.len() as u64,
        };
        for &t in &rules.live {
            rules.needs[t] = transitions[t].pre.iter().map(|&(p, n)| (p, n as i64)).collect();
            rules.effect[t] = transitions[t].effect().iter().map(|&(p, n)| (p, n as i64)).collect();
            rules.size += (1 + rules.needs[t].len() + rules.effect[t].len()) as u64;
        }
        rules
    }

    /// Whether, with this many transitions dead, a new layout would pay.
    pub fn is_outdated(&self, dead: usize) -> bool {
        (self.needs.len() - dead) * 16 < self.live.len() * 15
    }

    /// What a transition adds to the sum of `places`, which are sorted.
    pub fn gain(&self, transition: usize, places: &[usize]) -> i64 {
        let inside = self.effect[transition].iter().filter(|e| places.binary_search(&e.0).is_ok());
        inside.fold(0, |sum, entry| sum.saturating_add(entry.1))
    }
}
