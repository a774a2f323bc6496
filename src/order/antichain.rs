//! The minimal or the maximal vectors of a growing set.

use super::{Count, Index, Layout, Side, Sparse};

/// Rows of up to this many words are packed on the stack.
const STACK_WORDS: usize = 32;

/// Pairwise incomparable vectors, each with an id that the caller chooses.
#[derive(Clone, Debug)]
pub(crate) struct Antichain {
    /// Where a member must lie, seen from a vector, to subsume it.
    subsuming: Side,
    layout: Layout,
    index: Index,
}

impl Antichain {
    /// Keeps minimal vectors: the basis of an upward-closed set.
    pub fn minimal(dimension: usize) -> Self {
        Self::new(dimension, Side::Below)
    }

    /// Keeps maximal vectors: the ideals of a downward-closed set.
    pub fn maximal(dimension: usize) -> Self {
        Self::new(dimension, Side::Above)
    }

    fn new(dimension: usize, subsuming: Side) -> Self {
        let layout = Layout::new(dimension);
        Self { subsuming, index: Index::new(layout.words()), layout }
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }

    /// The id of a member that subsumes `vector`, which an equal one does.
    pub fn subsumer(&self, vector: &[(usize, Count)]) -> Option<u32> {
        with_zero_row(self.layout.words(), |row| {
            for &(dimension, count) in vector {
                // A count that no member can have is rounded toward the members that are wanted.
                if self.subsuming == Side::Below || self.layout.holds(dimension, count) {
                    self.layout.set(row, dimension, count);
                } else if self.layout.holds(dimension, Count::Omega) {
                    self.layout.set(row, dimension, Count::Omega);
                } else {
                    return None;
                }
            }
            self.index.find(self.subsuming, row, self.layout.high())
        })
    }

    /// Adds a vector that no member subsumes, and reports each member that it replaces.
    pub fn insert(&mut self, vector: &[(usize, Count)], id: u32, evicted: impl FnMut(u32)) {
        if !self.layout.holds_all(vector) {
            self.index.recode(&self.layout.widen(vector));
        }
        let (index, high) = (&mut self.index, self.layout.high());
        with_zero_row(high.len(), |row| {
            self.layout.pack(vector, row);
            index.supersede(self.subsuming.opposite(), row, id, high, evicted);
        });
    }

    /// The members, in an order that depends only on the history of insertions.
    pub fn iter(&self) -> impl Iterator<Item = (u32, Sparse)> {
        self.index.iter().map(|(id, row)| (id, self.layout.unpack(&row.collect::<Vec<_>>())))
    }
}

fn with_zero_row<T>(words: usize, work: impl FnOnce(&mut [u64]) -> T) -> T {
    match words {
        ..=STACK_WORDS => work(&mut [0; STACK_WORDS][..words]),
        _ => work(&mut vec![0; words]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::{dense_le, random_vector, sparse};
    use crate::random::Rng;

    fn agrees_with_a_list(side: Side, vectors: impl Iterator<Item = Vec<Count>>, dimension: usize) {
        let subsumes = |a: &[Count], b: &[Count]| match side {
            Side::Below => dense_le(a, b),
            Side::Above => dense_le(b, a),
        };
        let mut antichain = Antichain::new(dimension, side);
        let mut list: Vec<(u32, Vec<Count>)> = Vec::new();
        for (id, vector) in (0..).zip(vectors) {
            if let Some(found) = antichain.subsumer(&sparse(&vector)) {
                assert!(list.iter().any(|(id, member)| *id == found && subsumes(member, &vector)));
                continue;
            }
            assert!(!list.iter().any(|(_, member)| subsumes(member, &vector)));
            let mut evicted = Vec::new();
            antichain.insert(&sparse(&vector), id, |id| evicted.push(id));
            evicted.sort_unstable();
            let expected = list.extract_if(.., |(_, member)| subsumes(&vector, member));
            assert_eq!(evicted, expected.map(|member| member.0).collect::<Vec<_>>());
            list.push((id, vector));
            assert_eq!(antichain.len(), list.len());
        }
        let mut members: Vec<_> = antichain.iter().collect();
        members.sort();
        assert_eq!(members, list.iter().map(|(id, v)| (*id, sparse(v))).collect::<Vec<_>>());
    }

    #[test]
    fn random_vectors_give_the_members_of_a_plain_list() {
        for (seed, dimension) in (0..).zip([1, 2, 3, 5, 8, 40, 300]) {
            for side in [Side::Above, Side::Below] {
                let mut rng = Rng::new(seed);
                let vectors = (0..1_200).map(|age| random_vector(&mut rng, dimension, age));
                agrees_with_a_list(side, vectors, dimension);
            }
        }
    }

    #[test]
    fn a_moving_front_evicts_whole_runs() {
        for side in [Side::Above, Side::Below] {
            let mut rng = Rng::new(9);
            let vectors = (0..6_000).map(|age| {
                let total = if side == Side::Above { 200 + age / 50 } else { 400 - age / 50 };
                let (a, b) = (rng.below(100), rng.below(100));
                [a, b, total - a - b].map(|n| Count::Finite(n as u64)).to_vec()
            });
            agrees_with_a_list(side, vectors, 3);
        }
    }
}
