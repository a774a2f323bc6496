//! Expanding a stretch of the queue.

use std::ops::Range;

use super::View;
use super::code::{Code, Sieve};
use super::shard::{self, Bucket, KNOWN};
use crate::karp_miller::rules::hash_of;
use crate::karp_miller::store::Node;
use crate::order::swar;
use crate::sys::simd::{self, Isa};

/// The successors of some nodes, in buffers that are reused.
#[repr(align(128))]
pub(super) struct Piece {
    /// In the order of the queue. A slot says where the row is in `buckets`.
    pub successors: Vec<Node>,
    pub keys: Vec<u64>,
    pub buckets: Vec<Bucket>,
    /// Places with counts that did not fit. If there are any, the successors are worthless.
    pub misfits: Vec<(usize, u128)>,
    pub fired: Vec<bool>,
    /// The expansions of nodes so far. A node is expanded again after a widening.
    visits: u64,
    /// For each transition, the last visit in which it was tried.
    tried_at: Vec<u64>,
    trying: Vec<u32>,
    marked: Vec<usize>,
}

impl Piece {
    pub fn new(transitions: usize, shards: usize) -> Self {
        Self {
            successors: Vec::new(),
            keys: Vec::new(),
            buckets: (0..shards).map(|_| Bucket::default()).collect(),
            misfits: Vec::new(),
            fired: vec![false; transitions],
            visits: 0,
            tried_at: vec![0; transitions],
            trying: vec![0; transitions + 1],
            marked: Vec::new(),
        }
    }

    pub fn expand(&mut self, view: &View, nodes: Range<usize>) {
        self.misfits.clear();
        self.successors.clear();
        self.keys.clear();
        self.buckets.iter_mut().for_each(Bucket::clear);
        simd::dispatch(Expand { piece: self, view, nodes });
    }

    /// Keeps the successors that their shards found to be new, with their slots in the store.
    pub fn keep_new<'a>(&mut self, verdicts: impl Fn(usize) -> &'a [u32]) {
        let (shard_mask, shard_bits) =
            (self.buckets.len() - 1, self.buckets.len().trailing_zeros());
        let (successors, keys, mut kept) = (&mut self.successors[..], &mut self.keys[..], 0);
        for at in 0..successors.len() {
            let node = successors[at];
            let shard = node.slot as usize & shard_mask;
            let position = verdicts(shard)[(node.slot >> shard_bits) as usize];
            successors[kept] = Node { slot: position << shard_bits | shard as u32, ..node };
            keys[kept] = keys[at];
            kept += usize::from(position != KNOWN);
        }
        self.successors.truncate(kept);
        self.keys.truncate(kept);
    }

    /// Puts into `trying` the transitions that are worth trying and may fire, and counts them.
    #[inline(always)]
    fn choose(&mut self, isa: impl Isa, view: &View, node: usize, row: &[u64]) -> usize {
        let View { store, code, commuting, rules, .. } = view;
        let Node { parent, transition, .. } = store.nodes[node];
        let tied = (node != 0).then(|| code.sieves(transition, commuting)).flatten();
        let mut count = 0;
        self.visits += 1;
        if let Some(sieves) = tied {
            count = self.sift(isa, sieves, code, row, count);
        } else {
            self.marked.clear();
            store.layout.for_each_entry(row, |place, _| self.marked.push(place));
            for at in 0..self.marked.len() {
                count = self.sift(isa, code.sieves_at(self.marked[at], rules), code, row, count);
            }
            count =
                rules.sources.iter().fold(count, |count, &t| self.consider(t, code, row, count));
        }
        if count > 1 {
            // Sieves follow the layout, which depends on the batches. The tree must not.
            self.trying[..count].sort_unstable();
        }
        if tied.is_none() {
            return count;
        }
        for sibling in store.nodes[node..].iter().take_while(|sibling| sibling.parent == parent) {
            for twin in commuting.twins(sibling.transition) {
                count = self.consider(twin, code, row, count);
            }
        }
        count
    }

    /// Considers each transition that passes a sieve.
    #[inline(always)]
    fn sift(
        &mut self,
        isa: impl Isa,
        sieves: &[Sieve],
        code: &Code,
        row: &[u64],
        mut count: usize,
    ) -> usize {
        for sieve in sieves {
            for lane in swar::ones(sieve.passing(isa, row).into()) {
                count = self.consider(sieve.transitions[lane], code, row, count);
            }
        }
        count
    }

    /// Adds a transition after the `count` in `trying` if it may fire and is not there, without a
    /// branch. Gives the new count.
    #[inline(always)]
    fn consider(&mut self, transition: u32, code: &Code, row: &[u64], count: usize) -> usize {
        let last_try = std::mem::replace(&mut self.tried_at[transition as usize], self.visits);
        self.trying[count] = transition;
        count + usize::from((last_try != self.visits) & code.may_fire(transition, row))
    }

    #[inline(always)]
    fn take(&mut self, view: &View, node: usize, row: &[u64], transition: u32) {
        let Some(body) = view.code.confirm(transition, row) else { return };
        self.fired[transition as usize] = true;
        if body.is_idle() {
            return;
        }
        let key = view.keys[node - view.next].wrapping_add(body.key);
        let (hash, shards) = (hash_of(key), self.buckets.len());
        let shard = shard::of(hash, shards);
        let (position, successor) = self.buckets[shard].push(hash, row);
        let fits = view.code.fire(body, successor);
        let slot = position << shards.trailing_zeros() | shard as u32;
        self.successors.push(Node { parent: node as u32, transition, slot });
        self.keys.push(key);
        if !fits {
            self.note_misfits(view, row, transition);
        }
    }

    #[cold]
    fn note_misfits(&mut self, view: &View, row: &[u64], transition: u32) {
        for &(place, change) in view.rules.effect(transition) {
            let field = view.store.layout.value_field(place);
            let count = (i128::from(field.get(row)) + change) as u128;
            if count > field.max.into() {
                self.misfits.push((place, count));
            }
        }
    }
}

struct Expand<'a> {
    piece: &'a mut Piece,
    view: &'a View<'a>,
    nodes: Range<usize>,
}

impl simd::Job for Expand<'_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { piece, view, nodes } = self;
        for node in nodes {
            let row = view.store.row(node as u32);
            for i in 0..piece.choose(isa, view, node, row) {
                piece.take(view, node, row, piece.trying[i]);
            }
        }
    }
}
