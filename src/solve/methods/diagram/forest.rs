//! Sets of markings as quasi-reduced multi-valued decision diagrams that share their nodes.
//!
//! Invariant: a node's edges are sorted by count and lead to nodes of the level just below, none of
//! them empty, and no two nodes have the same edges. Nodes are never freed.

use crate::limits::{Limits, Stop};
use crate::order::Table;

pub(super) type Node = u32;
/// `(tokens in the level's place, the rest of the marking)`.
pub(super) type Edge = (u32, Node);

pub(super) const EMPTY: Node = 0;
/// The set below the lowest level, which holds the marking of no places.
pub(super) const UNIT: Node = 1;

/// Room is made for this many nodes at a time.
const BATCH: usize = 1 << 10;
const MOST_EDGES: usize = 1 << 31;
const MOST_MEMOS: usize = 1 << 24;
const MIX: u64 = 0x9e37_79b9_7f4a_7c15;

pub(super) struct Forest {
    /// Node `n` has the edges from `ends[n]` to `ends[n + 1]`.
    ends: Vec<u32>,
    edges: Vec<Edge>,
    unique: Table,
}

impl Forest {
    pub fn new() -> Self {
        Self { ends: vec![0; 3], edges: Vec::new(), unique: Table::new() }
    }

    pub fn len(&self) -> usize {
        self.ends.len() - 1
    }

    /// The indices of a node's edges.
    pub fn span(&self, node: Node) -> std::ops::Range<usize> {
        self.ends[node as usize] as usize..self.ends[node as usize + 1] as usize
    }

    pub fn edge(&self, index: usize) -> Edge {
        self.edges[index]
    }

    pub fn edges(&self, node: Node) -> &[Edge] {
        &self.edges[self.span(node)]
    }

    /// The node with these edges.
    pub fn node(&mut self, edges: &[Edge], limits: &Limits) -> Result<Node, Stop> {
        if edges.is_empty() {
            return Ok(EMPTY);
        }
        let mix = |hash: u64, &(tokens, child): &Edge| {
            (hash.rotate_left(23) ^ (u64::from(tokens) << 32 | u64::from(child))).wrapping_mul(MIX)
        };
        let hash = (edges.iter().fold(0, mix) >> 32) as u32;
        self.unique.reserve(BATCH, limits)?;
        let vacancy = match self.unique.find(hash, |node| self.edges(node) == edges) {
            Ok(node) => return Ok(node),
            Err(vacancy) => vacancy,
        };
        if self.edges.len() + edges.len() > self.edges.capacity() {
            // Twice what is about to be taken must be free, so that other engines can go on.
            limits.reserve(self.edges.len() * 4 * size_of::<Edge>())?;
            if self.edges.len() > MOST_EDGES / 2 {
                return Err(Stop::Memory);
            }
        }
        let node = self.len() as Node;
        self.edges.extend_from_slice(edges);
        self.ends.push(self.edges.len() as u32);
        self.unique.insert(vacancy, node);
        Ok(node)
    }
}

/// Results of an operation on two numbers that are not both 0. A new one may push out an old one.
pub(super) struct Memo {
    slots: Vec<[u32; 3]>,
    stored: usize,
}

impl Memo {
    pub fn new() -> Self {
        Self { slots: vec![[0; 3]; 1 << 10], stored: 0 }
    }

    fn slot(&self, a: u32, b: u32) -> usize {
        let hash = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(MIX);
        ((hash ^ hash >> 32).wrapping_mul(MIX) >> (64 - self.slots.len().ilog2())) as usize
    }

    pub fn get(&self, a: u32, b: u32) -> Option<Node> {
        let slot = self.slots[self.slot(a, b)];
        (slot[..2] == [a, b]).then_some(slot[2])
    }

    pub fn put(&mut self, a: u32, b: u32, result: Node, limits: &Limits) -> Result<(), Stop> {
        self.stored += 1;
        if self.stored > self.slots.len() / 2 && self.slots.len() < MOST_MEMOS {
            limits.reserve_if_large(4 * size_of_val(&self.slots[..]))?;
            let larger = vec![[0; 3]; 2 * self.slots.len()];
            crate::sys::prefer_huge_pages(&larger);
            for old in std::mem::replace(&mut self.slots, larger) {
                let slot = self.slot(old[0], old[1]);
                if old[..2] != [0, 0] {
                    self.slots[slot] = old;
                }
            }
        }
        let slot = self.slot(a, b);
        self.slots[slot] = [a, b, result];
        Ok(())
    }
}
