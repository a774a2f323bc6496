//! A tree that grows node by node, and the comparison of a new label with its ancestors.
//!
//! A deep branch is not walked in full. Every 32nd node of a branch is a milestone, with the least
//! and greatest rows of a stretch of its ancestors, as in a Fenwick tree. A stretch whose corner is
//! on the wrong side of the label is skipped.

use std::ops::ControlFlow;

use super::Halt;
use super::rules::{Draft, Misfit};
use super::store::{Acceleration, Node, Store, make_room};
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::order::{Count, Layout, Recode, Side, swar};

const MILESTONE_GAP: u32 = 32;

/// A [`Store`] with one shard, and what is needed to add to it.
pub(super) struct Growth {
    pub store: Store,
    notes: Vec<Note>,
    milestones: Vec<Milestone>,
    /// The least and then the greatest row of each milestone's stretch.
    corners: Vec<u64>,
    max_nodes: usize,
}

#[derive(Clone, Copy)]
struct Note {
    key: u64,
    /// The nodes on its branch, itself included.
    length: u32,
    /// Its number as a milestone, if its length makes it one.
    milestone: u32,
}

struct Milestone {
    /// The first ancestor past the stretch, unless the stretch ends at the root.
    beyond: Option<u32>,
}

impl Growth {
    /// The tree of the initial marking alone.
    pub fn new(net: &Net, max_nodes: usize) -> Self {
        let initial = crate::order::sparse(&net.initial_marking());
        let layout = Layout::holding(net.places.len(), &initial);
        let mut root = Draft { row: vec![0; layout.words()], ..Draft::default() };
        for (place, count) in initial {
            root.set(&layout, place, count).expect("the layout was made for this marking");
        }
        let mut store = Store::new(layout, 1, net.transitions.len());
        store.shards[0] = root.row;
        store.nodes.push(Node { parent: 0, transition: 0, slot: 0 });
        let notes = vec![Note { key: root.key, length: 1, milestone: 0 }];
        Self { store, notes, milestones: Vec::new(), corners: Vec::new(), max_nodes }
    }

    #[inline(always)]
    pub fn key(&self, node: u32) -> u64 {
        self.notes[node as usize].key
    }

    /// Adds a child of `parent`, whose new ω's are explained by `accelerations`.
    pub fn push(
        &mut self,
        parent: u32,
        transition: u32,
        (row, key): (&[u64], u64),
        accelerations: &[Acceleration],
        limits: &Limits,
    ) -> Result<u32, Stop> {
        let Self { store, notes, .. } = self;
        if store.len() >= self.max_nodes {
            return Err(Stop::Nodes);
        }
        make_room(&mut store.shards[0], row.len(), limits)?;
        make_room(&mut store.nodes, 1, limits)?;
        make_room(notes, 1, limits)?;
        let (node, length) = (store.len() as u32, notes[parent as usize].length + 1);
        store.shards[0].extend_from_slice(row);
        store.nodes.push(Node { parent, transition, slot: node });
        store.accelerations.extend(
            accelerations.iter().map(|&acceleration| Acceleration { node, ..acceleration }),
        );
        notes.push(Note { key, length, milestone: self.milestones.len() as u32 });
        if length > notes[store.deepest as usize].length {
            store.deepest = node;
        }
        if length.is_multiple_of(MILESTONE_GAP) {
            self.add_milestone(node, length / MILESTONE_GAP);
        }
        Ok(node)
    }

    /// Makes room for what did not fit, or gives up on an overflow.
    pub fn resolve(&mut self, misfit: Misfit, limits: &Limits) -> Result<Option<Recode>, Halt> {
        let recode = match misfit {
            Misfit::Overflow(place) => return Err(Halt::Overflow(place)),
            Misfit::Narrow(place, count) => self.store.widen(&[(place, count)], limits)?,
        };
        recode.iter().for_each(|recode| recode.apply(&mut self.corners));
        Ok(recode)
    }

    /// Whether a label on the branch of `node` is at least `row`.
    pub fn branch_covers(&self, node: u32, row: &[u64]) -> bool {
        self.search(node, Side::Above, row, |_| ControlFlow::Break(())).is_break()
    }

    /// Sets to ω each place of `draft` in which it exceeds a label below `fired` on the branch of
    /// `parent`, and appends the reasons to `accelerations`. `draft` starts as a copy of `fired`.
    pub fn accelerate(
        &self,
        parent: u32,
        fired: &[u64],
        draft: &mut Draft,
        accelerations: &mut Vec<Acceleration>,
    ) -> Result<(), Misfit> {
        let layout = &self.store.layout;
        // The places that are finite and not empty, listed when the first ancestor turns up.
        let mut open = std::mem::take(&mut draft.open);
        open.clear();
        let outcome = self.search(parent, Side::Below, fired, |ancestor| {
            if open.is_empty() {
                layout.for_each_entry(fired, |p, count| open.extend(count.finite().map(|_| p)));
            }
            let below = self.store.row(ancestor);
            for place in open.extract_if(.., |&mut p| layout.get(below, p) < layout.get(fired, p)) {
                if let Err(misfit) = draft.set(layout, place, Count::Omega) {
                    return ControlFlow::Break(Err(misfit));
                }
                accelerations.push(Acceleration { node: 0, ancestor, place: place as u32 });
            }
            if open.is_empty() { ControlFlow::Break(Ok(())) } else { ControlFlow::Continue(()) }
        });
        draft.open = open;
        outcome.break_value().unwrap_or(Ok(()))
    }

    /// Visits the nodes on the branch of `node` whose labels lie on `side` of `row`, nearest first.
    #[inline(always)]
    fn search<T>(
        &self,
        node: u32,
        side: Side,
        row: &[u64],
        mut visit: impl FnMut(u32) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let (high, words) = (self.store.layout.high(), row.len());
        let on_side = |other: &[u64]| match side {
            Side::Below => swar::le(other, row, high),
            Side::Above => swar::le(row, other, high),
        };
        let (mut next, mut length) = (Some(node), self.notes[node as usize].length);
        while let Some(node) = next {
            if length.is_multiple_of(MILESTONE_GAP) {
                let milestone = self.notes[node as usize].milestone as usize;
                let corner = 2 * milestone + usize::from(side == Side::Above);
                if !on_side(&self.corners[corner * words..][..words]) {
                    next = self.milestones[milestone].beyond;
                    length &= length - 1;
                    continue;
                }
            }
            if on_side(&self.store.shards[0][node as usize * words..][..words]) {
                visit(node)?;
            }
            next = (node != 0).then(|| self.store.nodes[node as usize].parent);
            length -= 1;
        }
        ControlFlow::Continue(())
    }

    /// The stretch of the `rank`th milestone of a branch has as many gaps as the lowest set bit
    /// of `rank`: its own, and the stretches of the milestones before it.
    fn add_milestone(&mut self, node: u32, rank: u32) {
        let (store, high) = (&self.store, self.store.layout.high());
        let start = self.corners.len();
        self.corners.extend(store.row(node).iter().chain(store.row(node)));
        let (earlier, own) = self.corners.split_at_mut(start);
        let (least, greatest) = own.split_at_mut(high.len());
        let mut include = |row: &[u64]| {
            for (word, &high) in high.iter().enumerate() {
                least[word] = swar::min_max(least[word], row[word], high).0;
                greatest[word] = swar::min_max(greatest[word], row[word], high).1;
            }
        };
        let mut lineage = store.lineage(node);
        lineage.by_ref().take(MILESTONE_GAP as usize).for_each(|node| include(store.row(node)));
        let mut beyond = lineage.next();
        for _ in 0..rank.trailing_zeros() {
            let Some(node) = beyond else { break };
            let milestone = self.notes[node as usize].milestone as usize;
            earlier.chunks_exact(high.len()).skip(2 * milestone).take(2).for_each(&mut include);
            beyond = self.milestones[milestone].beyond;
        }
        self.milestones.push(Milestone { beyond });
    }
}
