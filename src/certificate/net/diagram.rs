//! Checks that the paths of a decision diagram hold the initial marking and are closed under firing.
//!
//! The diagram need be neither reduced nor exact. A node stands for the paths from it to the end.
//! A place without a layer may hold anything, so its arcs are ignored.

use std::collections::{BTreeMap, BTreeSet};

use super::evidence::Layer;
use crate::certificate::failure::{Checked, require};
use crate::certificate::index::entry;
use crate::limits::Limits;
use crate::net::{Comparison, Net, Predicate, Transition};

/// A node whose paths, as a firing changes them, have to be among those of the other node, if any.
type Obligation = (usize, Option<usize>);

pub(super) struct Diagram<'a> {
    layers: &'a [Layer],
    depth_of: Vec<Option<usize>>,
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
            require(depth_of[layer.place].replace(depth).is_none(), || {
                format!("'{}' has two layers", place.id)
            })?;
            node = node.filter(|_| place.has_fixed_start());
            node = node.and_then(|node| follow(layer, node, place.initial_least.into()));
        }
        require(node.is_some(), || "it misses an initial marking".into())?;
        Ok(Self { layers, depth_of, included: vec![BTreeSet::new(); layers.len()] })
    }

    /// Checks that a firing leads from paths to paths. Capacities are ignored.
    pub fn check_closed(&mut self, transition: &Transition, limits: &Limits) -> Checked {
        require(transition.updates.is_empty(), || {
            format!("'{}' has an affine update", transition.id)
        })?;
        let arcs = transition.pre.iter().chain(&transition.post).chain(&transition.inhibitors);
        let depths = arcs.filter_map(|arc| self.depth_of[arc.0]);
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
            let inhibitor = entry(&transition.inhibitors, layer.place);
            let enables =
                |n: u64| i128::from(n) >= taken && inhibitor.is_none_or(|&least| n < least);
            let mut next = Vec::new();
            for (at, (from, to)) in open.into_iter().enumerate() {
                if at % 256 == 0 {
                    limits.check()?;
                }
                for &(tokens, child) in layer.nodes[from].iter().filter(|e| enables(e.0)) {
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
        let depths = places.filter_map(|place| self.depth_of[place]);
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

    /// The most tokens that a path has in `places`, which are sorted, if each has a layer.
    pub fn most(&self, places: &[usize]) -> Option<u128> {
        let counted =
            |place, tokens: u64| Some(places.binary_search(&place).map_or(0, |_| tokens.into()));
        let has_all = places.iter().all(|&place| self.depth_of[place].is_some());
        self.best(places.iter().copied(), counted).filter(|_| has_all)
    }

    /// Whether no path satisfies the predicate. It follows the paths down with what is left of the
    /// predicate, which takes in each conjunct at the first layer that it reads.
    pub fn misses(&self, predicate: &Predicate, limits: &Limits) -> Checked<bool> {
        let conjuncts = match predicate {
            Predicate::Any(parts) => {
                return parts
                    .iter()
                    .try_fold(true, |all, part| Ok(all && self.misses(part, limits)?));
            }
            Predicate::All(parts) => &parts[..],
            Predicate::Atom(_) => std::slice::from_ref(predicate),
        };
        let mut arriving = vec![Vec::new(); self.layers.len()];
        for conjunct in conjuncts {
            let depths = conjunct
                .atoms()
                .flat_map(|atom| &atom.weights)
                .filter_map(|entry| self.depth_of[entry.0]);
            depths.min().into_iter().for_each(|depth| arriving[depth].push(conjunct.clone()));
        }
        let mut open = BTreeMap::from([(Predicate::TRUE, BTreeSet::from([0]))]);
        for (layer, arriving) in self.layers.iter().zip(arriving) {
            let mut next: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
            for (rest, nodes) in open {
                let rest = Predicate::all(arriving.iter().cloned().chain([rest]));
                let mut edges: Vec<_> = nodes.iter().flat_map(|&node| &layer.nodes[node]).collect();
                edges.sort_unstable();
                for same in edges.chunk_by(|a, b| a.0 == b.0) {
                    limits.check()?;
                    let rest = rest.map(&mut |atom| given(atom, layer.place, same[0].0));
                    if rest != Predicate::FALSE {
                        next.entry(rest).or_default().extend(same.iter().map(|edge| edge.1));
                    }
                }
            }
            open = next;
        }
        Ok(open.is_empty())
    }
}

/// What is left of a comparison when a place has so many tokens. One that overflows may hold.
fn given(atom: &Comparison, place: usize, tokens: u64) -> Predicate {
    let Some(weight) = entry(&atom.weights, place) else { return Predicate::Atom(atom.clone()) };
    let bound = weight.checked_mul(tokens.into()).and_then(|term| atom.at_least.checked_sub(term));
    let others = atom.weights.iter().copied().filter(|entry| entry.0 != place);
    bound
        .filter(|bound| bound.unsigned_abs() < 1 << 126)
        .map_or(Predicate::TRUE, |bound| Predicate::at_least(others, bound))
}
