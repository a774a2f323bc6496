//! The checker's own searches in fixed sets of sparse vectors, which are sorted by index.
//!
//! A member is reported only after all its entries have been compared with the query.

use std::collections::HashSet;

use foldhash::fast::FixedState;

use crate::limits::{Limits, Stop};
use crate::order::Count;

/// The entry of a sparse vector, if it has one there.
pub(crate) fn entry<V>(vector: &[(usize, V)], index: usize) -> Option<&V> {
    vector.binary_search_by_key(&index, |entry| entry.0).ok().map(|at| &vector[at].1)
}

/// Whether `small` ≤ `large` everywhere. `small` has no zeros.
pub(crate) fn at_most<V: Ord>(small: &[(usize, V)], large: &[(usize, V)]) -> bool {
    small.iter().all(|(index, n)| entry(large, *index).is_some_and(|m| n <= m))
}

/// An upward-closed set. Its sorted members are walked as a trie.
pub(crate) struct Upward<'a, V>(Vec<&'a [(usize, V)]>);

impl<'a, V: Ord> Upward<'a, V> {
    pub fn new(members: impl IntoIterator<Item = &'a [(usize, V)]>) -> Self {
        let mut members: Vec<_> = members.into_iter().collect();
        members.sort_unstable();
        Self(members)
    }

    /// Whether some member is ≤ `vector`.
    pub fn contains(&self, vector: &[(usize, V)]) -> bool {
        // Each group shares its first `depth` entries, which are met by those before `rest`.
        let mut groups = vec![(&self.0[..], 0, vector)];
        while let Some((mut group, depth, rest)) = groups.pop() {
            if group.first().is_some_and(|shortest| shortest.len() == depth) {
                return true;
            }
            for (at, (index, most)) in rest.iter().enumerate() {
                group = &group[group.partition_point(|member| member[depth].0 < *index)..];
                while let Some(next) = group.first().map(|member| &member[depth])
                    && next.0 == *index
                    && next.1 <= *most
                {
                    let (same, later) =
                        group.split_at(group.partition_point(|m| m[depth] == *next));
                    groups.push((same, depth + 1, &rest[at + 1..]));
                    group = later;
                }
            }
        }
        false
    }
}

type Ideal = [(usize, Count)];
type Summary = (Signature, Vec<(usize, Count)>);

/// How many members or summaries one summary stands for.
const FAN_OUT: usize = 8;
/// About how many bytes the index takes for each member.
const OVERHEAD: usize = 256;
/// How many members are handled between two looks at the limits.
const BATCH: usize = 1 << 14;

/// A downward-closed set: its sorted members, under a tree of their componentwise maxima.
pub(crate) struct Downward<'a> {
    exact: HashSet<&'a Ideal, FixedState>,
    members: Vec<(Signature, &'a Ideal)>,
    /// From the summaries of the members up to the root.
    levels: Vec<Vec<Summary>>,
}

/// The indices of a vector, folded into a few words. It rules out most comparisons at once.
#[derive(Clone, Copy)]
struct Signature([u64; 8]);

impl Signature {
    fn of(vector: &Ideal) -> Self {
        let mut words = [0; 8];
        vector.iter().for_each(|&(index, _)| words[index / 64 % 8] |= 1 << (index % 64));
        Self(words)
    }

    fn within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |extra, (own, others)| extra | own & !others) == 0
    }
}

impl<'a> Downward<'a> {
    pub fn new(
        members: impl IntoIterator<Item = &'a Ideal>,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let mut sorted: Vec<_> = members.into_iter().collect();
        limits.reserve(sorted.len() * OVERHEAD)?;
        sort(&mut sorted, limits)?;
        let mut levels = vec![summaries(&sorted, limits)?];
        while let Some(top) = levels.last().filter(|top| top.len() > 1) {
            let below: Vec<_> = top.iter().map(|summary| &summary.1[..]).collect();
            levels.push(summaries(&below, limits)?);
        }
        let mut exact = HashSet::with_capacity_and_hasher(sorted.len(), FixedState::default());
        let mut members = Vec::with_capacity(sorted.len());
        for batch in sorted.chunks(BATCH) {
            limits.check()?;
            exact.extend(batch);
            members.extend(batch.iter().map(|&member| (Signature::of(member), member)));
        }
        Ok(Self { exact, members, levels })
    }

    /// How many distinct members there are.
    pub fn len(&self) -> usize {
        self.exact.len()
    }

    /// Whether `vector` is itself a member.
    pub fn has_member(&self, vector: &Ideal) -> bool {
        self.exact.contains(vector)
    }

    /// Whether some member is ≥ `vector`.
    pub fn contains(&self, vector: &Ideal) -> bool {
        self.has_member(vector) || self.has_member_above(vector)
    }

    /// Whether some member other than `vector` is ≥ `vector`.
    pub fn has_member_above(&self, vector: &Ideal) -> bool {
        self.search(self.levels.len(), 0, &Signature::of(vector), vector)
    }

    fn search(&self, height: usize, group: usize, signature: &Signature, vector: &Ideal) -> bool {
        let covers =
            |own: &Signature, own_vector| signature.within(own) && at_most(vector, own_vector);
        let mut children = group * FAN_OUT..(group + 1) * FAN_OUT;
        if height == 0 {
            let mut members = children.filter_map(|child| self.members.get(child));
            return members.any(|(own, member)| covers(own, member) && *member != vector);
        }
        children.any(|child| {
            self.levels[height - 1].get(child).is_some_and(|(own, summary)| covers(own, summary))
                && self.search(height - 1, child, signature, vector)
        })
    }
}

fn sort(vectors: &mut [&Ideal], limits: &Limits) -> Result<(), Stop> {
    limits.check()?;
    if vectors.len() <= BATCH {
        vectors.sort_unstable();
        return Ok(());
    }
    let (lower, _, upper) = vectors.select_nth_unstable(vectors.len() / 2);
    sort(lower, limits).and_then(|()| sort(upper, limits))
}

fn summaries(vectors: &[&Ideal], limits: &Limits) -> Result<Vec<Summary>, Stop> {
    let summary = |group: &[&Ideal]| {
        let mut maxima = group.concat();
        maxima.sort_by_key(|&(index, count)| (index, std::cmp::Reverse(count)));
        maxima.dedup_by_key(|entry| entry.0);
        maxima.shrink_to_fit();
        limits.check().map(|()| (Signature::of(&maxima), maxima))
    };
    vectors.chunks(FAN_OUT).map(summary).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;

    fn vector(rng: &mut Rng) -> Vec<(usize, Count)> {
        let counts = [0, 0, 0, 1, 1, 2, 3].map(Count::Finite);
        let entries = (0..7).map(|index| {
            (index * 256, counts.get(rng.below(counts.len() + 1)).copied().unwrap_or(Count::Omega))
        });
        entries.filter(|entry| entry.1 != Count::ZERO).collect()
    }

    #[test]
    fn both_indexes_agree_with_a_scan() {
        let (mut rng, limits) = (Rng::new(1), Limits::new());
        for size in 0..150 {
            let members: Vec<_> = (0..size).map(|_| vector(&mut rng)).collect();
            let upward = Upward::new(members.iter().map(Vec::as_slice));
            let downward = Downward::new(members.iter().map(Vec::as_slice), &limits).unwrap();
            for _ in 0..100 {
                let v = vector(&mut rng);
                assert_eq!(upward.contains(&v), members.iter().any(|m| at_most(m, &v)));
                assert_eq!(downward.contains(&v), members.iter().any(|m| at_most(&v, m)));
            }
        }
    }
}
