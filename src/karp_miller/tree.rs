//! A finished or partial tree, and what it proves.

use std::ops::Deref;

use super::grown::{Covering, Graph, Grown};
use super::store::Store;
use super::{Halt, maximal};
use crate::limits::{Limits, Stop};
use crate::order::{Count, Sparse, entry_at};

/// A Karp–Miller tree. What a partial one does not prove is `None`.
//
// Nodes are numbered from the root, 0, with parents before children. Labels are over the places of
// `Net::without_capacities`, of which the first `places` are the user's.
#[derive(Debug)]
pub struct Tree {
    pub(super) store: Store,
    /// The first nodes, whose branches are known to be fully accelerated.
    pub(super) settled: usize,
    places: usize,
    accelerated: bool,
    has_every_marking: bool,
    stop: Option<Stop>,
    /// The nodes with maximal labels, and those whose labels are maximal on the user's places.
    maximal: Option<Covering>,
    visibly_maximal: Option<Covering>,
    place_bounds: Vec<Option<Count>>,
    graph: Option<Graph>,
}

/// An ω-marking, as the pairs of a place's index and its count, in order and without zeros.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Marking(pub(crate) Sparse);

impl Marking {
    /// The count of the place with this index.
    pub fn count(&self, place: usize) -> Count {
        entry_at(&self.0, place)
    }
}

impl Deref for Marking {
    type Target = [(usize, Count)];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Tree {
    pub(super) fn new(grown: Grown, places: usize, accelerated: bool, limits: &Limits) -> Self {
        let Grown { store, maximal, graph, settled, has_every_marking } = grown;
        let layout = &store.layout;
        let mut visibly_maximal = None;
        let maximal = maximal.and_then(|maximal| {
            if places < layout.dimension() {
                let nodes = maximal.iter(store.len());
                let visible = maximal::among(&store, nodes, &layout.mask_of(0..places), limits)?;
                visibly_maximal = Some(Covering::Listed(visible));
            }
            Ok(maximal)
        });
        let stop = if let Err(Halt::Stop(stop)) = maximal { Some(stop) } else { None };
        let place_bounds = if stop.is_none() {
            let peak = store.peak();
            (0..places).map(|p| Some(layout.get(&peak, p))).collect()
        } else {
            // A place gets its ω bit only when some label is ω there.
            (0..places).map(|p| layout.holds(p, Count::Omega).then_some(Count::Omega)).collect()
        };
        let maximal = maximal.ok();
        Self {
            store,
            settled,
            places,
            accelerated,
            has_every_marking,
            stop,
            maximal,
            visibly_maximal,
            place_bounds,
            graph,
        }
    }

    /// The limit that cut the tree short, or `None` if it is complete.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.store.len()
    }

    /// The number of nodes on a longest branch.
    pub fn height(&self) -> usize {
        self.store.lineage(self.store.deepest).count()
    }

    /// Whether every place is bounded.
    pub fn is_bounded(&self) -> Option<bool> {
        let unbounded = self.place_bounds.contains(&Some(Count::Omega));
        (unbounded || self.stop.is_none()).then_some(!unbounded)
    }

    /// For each place, the most tokens that it ever holds, or ω.
    pub fn place_bounds(&self) -> &[Option<Count>] {
        &self.place_bounds
    }

    /// The indices of the transitions that never fire.
    pub fn dead_transitions(&self) -> Option<Vec<usize>> {
        let fired = &self.store.fired;
        self.stop.is_none().then(|| (0..fired.len()).filter(|&t| !fired[t]).collect())
    }

    /// The size of the minimal covering set.
    pub fn covering_size(&self) -> Option<usize> {
        Some(self.visible_covering()?.len(self.node_count()))
    }

    /// The minimal covering set: a marking can be covered just when it is below one of these.
    pub fn covering(&self) -> Option<impl Iterator<Item = Marking>> {
        Some(
            self.visible_covering()?
                .iter(self.node_count())
                .map(|node| self.marking(node as usize)),
        )
    }

    fn visible_covering(&self) -> Option<&Covering> {
        self.visibly_maximal.as_ref().or(self.maximal.as_ref())
    }

    /// False if the net was explored plainly, since acceleration is unsound for it.
    pub(crate) fn is_accelerated(&self) -> bool {
        self.accelerated
    }

    /// The number of markings reachable from the largest initial one, if each is a node.
    pub(crate) fn marking_count(&self) -> Option<usize> {
        (self.has_every_marking && self.is_bounded() == Some(true)).then(|| self.node_count())
    }

    /// The number of places of a label, with those for capacities.
    pub(crate) fn dimension(&self) -> usize {
        self.store.layout.dimension()
    }

    /// A node's label, with the places for capacities.
    pub(crate) fn label(&self, node: usize) -> Sparse {
        self.store.layout.unpack(self.store.row(node as u32))
    }

    /// A node's label on the user's places.
    pub(crate) fn marking(&self, node: usize) -> Marking {
        let mut label = self.label(node);
        label.retain(|entry| entry.0 < self.places);
        Marking(label)
    }

    /// The parent of a node and the transition from it, except for the root.
    pub(crate) fn parent(&self, node: usize) -> Option<(usize, usize)> {
        let link = self.store.nodes[node];
        (node != 0).then_some((link.parent as usize, link.transition as usize))
    }

    /// The nodes with maximal labels. There are none if the tree is partial.
    pub(crate) fn covering_nodes(&self) -> impl Iterator<Item = usize> {
        self.maximal
            .iter()
            .flat_map(|nodes| nodes.iter(self.node_count()))
            .map(|node| node as usize)
    }

    /// `(ancestor, place)` for each ω that a node gained by acceleration, in the order in which they
    /// were gained. The ancestor's label is below the label as fired with the earlier ω's.
    pub(crate) fn accelerations(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        let accelerations = &self.store.accelerations;
        let own = accelerations
            [accelerations.partition_point(|acceleration| (acceleration.node as usize) < node)..]
            .iter();
        own.take_while(move |acceleration| acceleration.node as usize == node)
            .map(|acceleration| (acceleration.ancestor as usize, acceleration.place as usize))
    }

    /// The number of nodes that were accelerated.
    pub(crate) fn accelerated_nodes(&self) -> usize {
        self.accelerated().count()
    }

    /// The nodes that were accelerated, in order.
    pub(crate) fn accelerated(&self) -> impl Iterator<Item = usize> {
        self.store
            .accelerations
            .chunk_by(|a, b| a.node == b.node)
            .map(|accelerations| accelerations[0].node as usize)
    }

    /// The nodes of [`Tree::covering`], in order.
    pub(crate) fn visibly_maximal_nodes(&self) -> impl Iterator<Item = usize> {
        let nodes = self.visible_covering().into_iter().flat_map(|set| set.iter(self.node_count()));
        nodes.map(|node| node as usize)
    }

    /// The nodes of a longest branch, from its end up to the root.
    pub(crate) fn longest_branch(&self) -> impl Iterator<Item = usize> {
        self.store.lineage(self.store.deepest).map(|node| node as usize)
    }

    /// The edges, if the coverability graph was asked for.
    pub(crate) fn graph(&self) -> Option<&Graph> {
        self.graph.as_ref()
    }
}
