//! Checks that the paths of a decision diagram hold the initial marking and are closed under firing.
//!
//! The diagram need be neither reduced nor exact. A node stands for the paths from it to the end.

use std::collections::BTreeSet;

use super::evidence::Layer;
use crate::certificate::failure::{Checked, require};
use crate::certificate::index::entry;
use crate::limits::Limits;
use crate::net::{Net, Transition};

/// A node whose paths, as a firing changes them, have to be among those of the other node, if any.
type Obligation = (usize, Option<usize>);

pub(super) struct Diagram<'a> {
    layers: &'a [Layer],
    depth_of: Vec<usize>,
    /// For each depth, the obligations that have been met with no change from there down.
    included: Vec<BTreeSet<Obligation>>,
}

fn follow(layer: &Layer, node: usize, tokens: i128) -> Option<usize> {
    let edges = &layer.nodes[node];
    edges.binary_search_by_key(&tokens, |edge| edge.0.into()).ok().map(|at| edges[at].1)
}

impl<'a> Diagram<'a> {
    /// Checks the shape, and that the net's one initial marking is a path.
    pub fn new(net: &Net, layers: &'a [Layer]) -> Checked<Self> {
        let mut depth_of = vec![None; net.places.len()];
        let mut node = Some(0);
        for (depth, layer) in layers.iter().enumerate() {
            let place = &net.places[layer.place];
            let width = layers.get(depth + 1).map_or(1, |next| next.nodes.len());
            let is_sound = |edges: &Vec<(u64, usize)>| {
                !edges.is_empty()
                    && edges.is_sorted_by(|a, b| a.0 < b.0)
                    && edges.iter().all(|e| e.1 < width)
            };
            require(!layer.nodes.is_empty() && layer.nodes.iter().all(is_sound), || {
                format!("the layer of '{}' is malformed", place.id)
            })?;
            depth_of[layer.place] = Some(depth);
            node = node.filter(|_| place.has_fixed_start());
            node = node.and_then(|node| follow(layer, node, place.initial_least.into()));
        }
        let depth_of: Vec<_> = depth_of.into_iter().flatten().collect();
        require(depth_of.len() == net.places.len() && depth_of.len() == layers.len(), || {
            "it needs one layer for each place".into()
        })?;
        require(node.is_some(), || "it misses an initial marking".into())?;
        Ok(Self { layers, depth_of, included: vec![BTreeSet::new(); layers.len()] })
    }

    /// Checks that a firing leads from paths to paths. Inhibitor arcs and capacities are ignored.
    pub fn check_closed(&mut self, transition: &Transition, limits: &Limits) -> Checked {
        require(transition.updates.is_empty(), || {
            format!("'{}' has an affine update", transition.id)
        })?;
        let depths = transition.pre.iter().chain(&transition.post).map(|arc| self.depth_of[arc.0]);
        let (Some(top), Some(bottom)) = (depths.clone().min(), depths.max()) else { return Ok(()) };
        let mut open: Vec<Obligation> =
            (0..self.layers[top].nodes.len()).map(|n| (n, Some(n))).collect();
        for (depth, layer) in self.layers.iter().enumerate().skip(top) {
            if depth > bottom {
                open.retain(|&(from, to)| {
                    to != Some(from) && self.included[depth].insert((from, to))
                });
            }
            if open.is_empty() {
                break;
            }
            let weight = |arcs| i128::from(entry(arcs, layer.place).copied().unwrap_or(0));
            let (taken, given) = (weight(&transition.pre), weight(&transition.post));
            let mut next = Vec::new();
            for (at, (from, to)) in open.into_iter().enumerate() {
                if at % 256 == 0 {
                    limits.check()?;
                }
                for &(tokens, child) in
                    layer.nodes[from].iter().filter(|e| i128::from(e.0) >= taken)
                {
                    next.push((
                        child,
                        to.and_then(|to| follow(layer, to, i128::from(tokens) - taken + given)),
                    ));
                }
            }
            next.sort_unstable();
            next.dedup();
            open = next;
        }
        require(open.iter().all(|obligation| obligation.1.is_some()), || {
            format!("'{}' leads out of the diagram", transition.id)
        })
    }

    /// The largest sum of `worth(place, tokens)` along a path, over the layers of `places` and those
    /// between them. An edge without worth is barred.
    fn best(
        &self,
        places: impl Iterator<Item = usize> + Clone,
        worth: impl Fn(usize, u64) -> Option<u128>,
    ) -> Option<u128> {
        let depths = places.map(|place| self.depth_of[place]);
        let (Some(top), Some(bottom)) = (depths.clone().min(), depths.max()) else {
            return Some(0);
        };
        let mut best =
            vec![Some(0); self.layers.get(bottom + 1).map_or(1, |layer| layer.nodes.len())];
        for layer in self.layers[top..=bottom].iter().rev() {
            let along =
                |&(tokens, child): &(u64, usize)| Some(best[child]? + worth(layer.place, tokens)?);
            best = layer.nodes.iter().map(|edges| edges.iter().filter_map(along).max()).collect();
        }
        best.into_iter().flatten().max()
    }

    /// Whether no path covers `least`.
    pub fn excludes(&self, least: &[(usize, u64)]) -> bool {
        let enough = |place, tokens| entry(least, place).is_none_or(|&n| tokens >= n).then_some(0);
        self.best(least.iter().map(|entry| entry.0), enough).is_none()
    }

    /// The most tokens that a path has in `places`, which are sorted.
    pub fn most(&self, places: &[usize]) -> u128 {
        let counted =
            |place, tokens: u64| Some(places.binary_search(&place).map_or(0, |_| tokens.into()));
        self.best(places.iter().copied(), counted).unwrap_or(0)
    }
}
