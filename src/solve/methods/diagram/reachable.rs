//! A finished diagram of the reachable markings, and what can be read off it level by level.

use num_bigint::BigUint;

use super::forest::{Edge, Forest, Node};
use crate::certificate::net::{self, Part};
use crate::limits::{Limits, Stop};
use crate::solve::plain::PlainNet;

/// A way to count markings.
pub(super) trait Tally: Clone + PartialEq + From<bool> {
    fn add(&mut self, other: &Self);
    fn times(&self, other: &Self) -> Self;
}

impl Tally for bool {
    fn add(&mut self, other: &Self) {
        *self |= other;
    }

    fn times(&self, other: &Self) -> Self {
        *self && *other
    }
}

/// It saturates, and is exact below its largest value.
impl Tally for u128 {
    fn add(&mut self, other: &Self) {
        *self = self.saturating_add(*other);
    }

    fn times(&self, other: &Self) -> Self {
        self.saturating_mul(*other)
    }
}

impl Tally for BigUint {
    fn add(&mut self, other: &Self) {
        *self += other;
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }
}

/// One place's nodes. An edge leads to a node of the next layer, by its index there.
pub(super) struct Layer {
    pub place: usize,
    pub nodes: Vec<Vec<Edge>>,
}

pub(super) struct Reachable<'a> {
    rules: &'a PlainNet,
    /// From the root down. A place without a layer keeps its initial count.
    pub layers: Vec<Layer>,
    depth_of: Vec<Option<usize>>,
}

/// For each depth and node, the number of paths to it from the root, and from it to the end.
pub(super) struct Paths<N> {
    above: Vec<Vec<N>>,
    below: Vec<Vec<N>>,
}

impl<N: Tally> Paths<N> {
    pub fn total(&self) -> N {
        self.below[0][0].clone()
    }
}

impl<'a> Reachable<'a> {
    /// `places` runs from the lowest level up.
    pub fn new(
        rules: &'a PlainNet,
        forest: &Forest,
        root: Node,
        places: &[usize],
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let (mut layers, mut depth_of) = (Vec::new(), vec![None; rules.initial.len()]);
        let (mut current, mut index) = (vec![root], vec![0; forest.len()]);
        for &place in places.iter().rev() {
            limits.check()?;
            let mut next = Vec::new();
            let mut renumber = |&(tokens, child): &Edge| {
                if index[child as usize] == 0 {
                    next.push(child);
                    index[child as usize] = next.len() as u32;
                }
                (tokens, index[child as usize] - 1)
            };
            let nodes =
                current.iter().map(|&node| forest.edges(node).iter().map(&mut renumber).collect());
            depth_of[place] = Some(layers.len());
            layers.push(Layer { place, nodes: nodes.collect() });
            current = next;
        }
        Ok(Self { rules, layers, depth_of })
    }

    /// The diagram for a certificate, which has a layer for every place.
    pub fn certified(&self) -> Part {
        let fixed =
            self.rules.initial.iter().enumerate().filter(|entry| self.depth_of[entry.0].is_none());
        let fixed = fixed
            .map(|(place, &tokens)| net::Layer { place, nodes: vec![vec![(tokens as u64, 0)]] });
        let widen =
            |edges: &Vec<Edge>| edges.iter().map(|edge| (edge.0.into(), edge.1 as usize)).collect();
        let layer = |layer: &Layer| net::Layer {
            place: layer.place,
            nodes: layer.nodes.iter().map(widen).collect(),
        };
        Part::Diagram(fixed.chain(self.layers.iter().map(layer)).collect())
    }

    fn width(&self, depth: usize) -> usize {
        self.layers.get(depth).map_or(1, |layer| layer.nodes.len())
    }

    /// Carries a count for each node down one layer, along the edges with at least `least` tokens.
    fn descend<N: Tally>(&self, depth: usize, counts: &[N], least: i64) -> Vec<N> {
        let none = N::from(false);
        let mut next = vec![none.clone(); self.width(depth + 1)];
        for (edges, count) in
            self.layers[depth].nodes.iter().zip(counts).filter(|pair| *pair.1 != none)
        {
            let taken = edges.iter().filter(|edge| i64::from(edge.0) >= least);
            taken.for_each(|edge| next[edge.1 as usize].add(count));
        }
        next
    }

    pub fn paths<N: Tally>(&self, limits: &Limits) -> Result<Paths<N>, Stop> {
        let (mut above, mut below) = (vec![vec![N::from(true)]], vec![vec![N::from(true)]]);
        for (depth, mirrored) in self.layers.iter().rev().enumerate() {
            limits.check()?;
            above.push(self.descend(depth, &above[depth], 0));
            let sum = |edges: &Vec<Edge>| {
                let mut sum = N::from(false);
                edges.iter().for_each(|edge| sum.add(&below[depth][edge.1 as usize]));
                sum
            };
            below.push(mirrored.nodes.iter().map(sum).collect());
        }
        below.reverse();
        Ok(Paths { above, below })
    }

    /// The markings in which a live transition is enabled.
    pub fn enabling<N: Tally>(
        &self,
        transition: usize,
        paths: &Paths<N>,
        limits: &Limits,
    ) -> Result<N, Stop> {
        let (mut total, mut guard) = (N::from(false), Vec::new());
        for &(place, least) in &self.rules.needs[transition] {
            match self.depth_of[place] {
                Some(depth) => guard.push((depth, least)),
                None if self.rules.initial[place] < least => return Ok(total),
                None => {}
            }
        }
        guard.sort_unstable();
        let mut depth = guard.first().map_or(0, |first| first.0);
        let mut counts = paths.above[depth].clone();
        for (guarded, least) in guard {
            limits.check()?;
            counts = (depth..guarded).fold(counts, |counts, depth| self.descend(depth, &counts, 0));
            (counts, depth) = (self.descend(guarded, &counts, least), guarded + 1);
        }
        counts
            .iter()
            .zip(&paths.below[depth])
            .for_each(|(above, below)| total.add(&above.times(below)));
        Ok(total)
    }

    /// The most tokens that `places`, which are sorted, hold together.
    pub fn most(&self, places: &[usize]) -> u128 {
        let fixed = places.iter().filter(|&&place| self.depth_of[place].is_none());
        let fixed: u128 = fixed.map(|&place| self.rules.initial[place] as u128).sum();
        let depths = places.iter().filter_map(|&place| self.depth_of[place]);
        let (Some(top), Some(bottom)) = (depths.clone().min(), depths.max()) else { return fixed };
        let mut most = vec![0_u64; self.width(bottom + 1)];
        for layer in self.layers[top..=bottom].iter().rev() {
            let weight = u64::from(places.binary_search(&layer.place).is_ok());
            let along = |edge: &Edge| weight * u64::from(edge.0) + most[edge.1 as usize];
            most =
                layer.nodes.iter().map(|edges| edges.iter().map(along).fold(0, u64::max)).collect();
        }
        fixed + u128::from(most.into_iter().fold(0, u64::max))
    }
}
