//! The rows of a fixed set that lie below another, by divide and conquer.
//!
//! This is Bentley's method for the maxima of vectors ("Multidimensional divide-and-conquer",
//! 1980). A task has *lower* rows that might be covered and *upper* rows that might cover them. An
//! upward-closed test cuts both in two, and a lower row that passes is below no upper row that fails.
//! So three smaller tasks remain, and each first drops the rows that its corners rule out. The cuts
//! are drawn at random, and decide only the speed.

use rayon::prelude::*;

use super::swar;
use crate::limits::{Limits, Stop};
use crate::random::Rng;
use crate::sys;

/// Rows are compared pairwise once that takes at most this many comparisons for each row.
const PAIRWISE: usize = 12;
/// The cuts that are drawn for a task, and the rows of each side on which they are scored.
const CUTS: usize = 8;
const SAMPLE: usize = 16;
/// A task of fewer rows is not worth another thread, or a look at the limits.
const LARGE: usize = 4096;
/// The rank of a lower row that is known to be covered, and of an upper row that may exceed any.
pub(crate) const TOP: u32 = u32::MAX;

/// A row of the set.
#[derive(Clone, Copy)]
pub(crate) struct Ranked {
    pub id: u32,
    /// What the caller finds the row by.
    pub slot: u32,
    /// The same for comparable rows.
    pub group: u32,
    /// Larger for a row that is strictly above another, or else [`TOP`]. A sum will do.
    pub rank: u32,
}

/// The ids of the lower rows that are below an upper one, in no fixed order. Rows with different
/// ids must differ.
pub(crate) fn covered<'a>(
    mut lower: Vec<Ranked>,
    mut upper: Vec<Ranked>,
    row: impl Fn(u32) -> &'a [u64] + Sync,
    high: &[u64],
    limits: &Limits,
) -> Result<Vec<u32>, Stop> {
    for side in [&mut lower, &mut upper] {
        limits.check()?;
        side.par_sort_unstable_by_key(|entry| entry.group);
    }
    lower.iter_mut().for_each(|entry| entry.rank = entry.rank.min(TOP - 1));
    Set { row, high, limits }.mark_groups(&mut lower, &mut upper)?;
    Ok(lower.iter().filter(|entry| entry.rank == TOP).map(|entry| entry.id).collect())
}

struct Set<'s, R> {
    row: R,
    high: &'s [u64],
    limits: &'s Limits,
}

/// A row passes if it exceeds `limit` in one of the fields of `word` whose top bits are in `tops`.
#[derive(Clone, Copy)]
struct Cut {
    word: usize,
    limit: u64,
    tops: u64,
}

impl<'a, R: Fn(u32) -> &'a [u64] + Sync> Set<'_, R> {
    /// As [`Set::mark`], for sides that are sorted by group.
    fn mark_groups(&self, lower: &mut [Ranked], mut upper: &mut [Ranked]) -> Result<(), Stop> {
        if lower.len() >= LARGE && lower[0].group != lower[lower.len() - 1].group {
            let middle = lower[lower.len() / 2].group.max(lower[0].group + 1);
            let [lower, upper] = [lower, upper]
                .map(|side| side.split_at_mut(side.partition_point(|entry| entry.group < middle)));
            let (one, other) = rayon::join(
                || self.mark_groups(lower.0, upper.0),
                || self.mark_groups(lower.1, upper.1),
            );
            return one.and(other);
        }
        self.limits.check()?;
        if lower.len() < LARGE {
            let rows = lower.iter().chain(upper.iter().take(LARGE));
            rows.for_each(|entry| sys::prefetch(&(self.row)(entry.slot)[0]));
        }
        for lower in lower.chunk_by_mut(|a, b| a.group == b.group) {
            let group = lower[0].group;
            let start = upper.iter().take_while(|entry| entry.group < group).count();
            let len = upper[start..].iter().take_while(|entry| entry.group == group).count();
            let (own, later) = upper[start..].split_at_mut(len);
            self.mark(lower, own, true)?;
            upper = later;
        }
        Ok(())
    }

    /// Gives the top rank to each lower row that is below an upper one. Corners cannot help while
    /// the two sides are `alike`, which is while they have fared the same in every cut.
    fn mark(
        &self,
        mut lower: &mut [Ranked],
        mut upper: &mut [Ranked],
        alike: bool,
    ) -> Result<(), Stop> {
        let mut rng = Rng::new((lower.len() ^ upper.len() << 8) as u64);
        loop {
            let most = upper.iter().map(|entry| entry.rank).max().unwrap_or(0);
            lower = split(lower, |entry| entry.rank < most).0;
            let least = lower.iter().map(|entry| entry.rank).min().unwrap_or(TOP);
            upper = split(upper, |entry| entry.rank > least).0;
            if !alike && !is_small(lower, upper) {
                let top = self.corner(upper, |a, b| (a, b), |(_, most)| most);
                lower = split(lower, |entry| swar::le((self.row)(entry.slot), &top, self.high)).0;
            }
            if !alike && !is_small(lower, upper) {
                let bottom = self.corner(lower, |a, b| (b, a), |(least, _)| least);
                upper = split(upper, |e| swar::le(&bottom, (self.row)(e.slot), self.high)).0;
            }
            if is_small(lower, upper) {
                self.compare(lower, upper);
                return Ok(());
            }
            let is_large = lower.len() + upper.len() >= LARGE;
            if is_large {
                self.limits.check()?;
            }
            let Some(cut) = self.choose_cut(lower, upper, &mut rng) else {
                // Most pairs are comparable, so a few upper rows cover many.
                self.compare(lower, &sample(upper, &mut rng));
                continue;
            };
            let passes = |entry: &Ranked| self.passes(cut, (self.row)(entry.slot));
            let ((lower_in, lower_out), (upper_in, upper_out)) = match is_large {
                true => rayon::join(|| split(lower, passes), || split(upper, passes)),
                false => (split(lower, passes), split(upper, passes)),
            };
            self.mark(lower_out, upper_in, false)?;
            let mut tasks = [(lower_in, upper_in), (lower_out, upper_out)];
            tasks.sort_by_key(|task| task.0.len() + task.1.len());
            let [smaller, larger] = tasks;
            if smaller.0.len() + smaller.1.len() >= LARGE {
                let mark = |(lower, upper)| self.mark(lower, upper, alike);
                let (one, other) = rayon::join(|| mark(larger), || mark(smaller));
                return one.and(other);
            }
            // The larger task stays in this call, so that uneven cuts need no deep stack.
            self.mark(smaller.0, smaller.1, alike)?;
            (lower, upper) = larger;
        }
    }

    fn compare(&self, lower: &mut [Ranked], upper: &[Ranked]) {
        for low in lower {
            let row = (self.row)(low.slot);
            let covers = |up: &Ranked| {
                up.rank > low.rank
                    && swar::le(row, (self.row)(up.slot), self.high)
                    && up.id != low.id
            };
            if upper.iter().any(covers) {
                low.rank = TOP;
            }
        }
    }

    /// The least row above some rows, or the greatest below them. `order` puts first the one of a
    /// new word and the corner's that should be the smaller.
    fn corner(
        &self,
        entries: &[Ranked],
        order: impl Fn(u64, u64) -> (u64, u64),
        pick: impl Fn((u64, u64)) -> u64,
    ) -> Vec<u64> {
        let mut corner = (self.row)(entries[0].slot).to_vec();
        for entry in entries {
            let words = (self.row)(entry.slot).iter().zip(self.high);
            for (corner, (&word, &high)) in corner.iter_mut().zip(words) {
                let (smaller, larger) = order(word, *corner);
                if swar::excess(smaller, larger, high) != 0 {
                    *corner = pick(swar::min_max(word, *corner, high));
                }
            }
        }
        corner
    }

    #[inline(always)]
    fn passes(&self, cut: Cut, row: &[u64]) -> bool {
        swar::excess(row[cut.word], cut.limit, self.high[cut.word]) & cut.tops != 0
    }

    /// Of a few cuts that each part one pair, that which parts the most pairs of a sample.
    fn choose_cut(&self, lower: &[Ranked], upper: &[Ranked], rng: &mut Rng) -> Option<Cut> {
        let [lower, upper] =
            [lower, upper].map(|side| sample(side, rng).map(|e| (self.row)(e.slot)));
        let words = self.high.len();
        let parting = |(low, up): (&&[u64], &&[u64])| {
            let excess = |word: usize| (word, swar::excess(low[word], up[word], self.high[word]));
            let first = rng.below(words);
            let (word, tops) = (first..words).chain(0..first).map(excess).find(|e| e.1 != 0)?;
            let bit = swar::ones(tops).nth(rng.below(tops.count_ones() as usize))?;
            // Where one of many places has the token, only a test of many cuts evenly.
            let width = 1 << rng.below(7);
            Some(Cut {
                word,
                limit: up[word],
                tops: u64::MAX >> (64 - width) << (bit / width * width),
            })
        };
        let passing =
            |cut, rows: &[&[u64]]| rows.iter().filter(|row| self.passes(cut, row)).count();
        let cuts = lower.iter().zip(&upper).filter_map(parting).take(CUTS);
        cuts.max_by_key(|&cut| passing(cut, &lower) * (SAMPLE - passing(cut, &upper)))
    }
}

fn is_small(lower: &[Ranked], upper: &[Ranked]) -> bool {
    lower.len().saturating_mul(upper.len()) <= PAIRWISE * (lower.len() + upper.len())
}

fn sample(entries: &[Ranked], rng: &mut Rng) -> [Ranked; SAMPLE] {
    std::array::from_fn(|_| entries[rng.below(entries.len())])
}

/// Those that pass, in their order, and the others. It does not branch on the test.
fn split(entries: &mut [Ranked], test: impl Fn(&Ranked) -> bool) -> (&mut [Ranked], &mut [Ranked]) {
    let mut passed = 0;
    for at in 0..entries.len() {
        let passes = test(&entries[at]);
        entries.swap(passed, at);
        passed += usize::from(passes);
    }
    entries.split_at_mut(passed)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::order::{Count, Layout, dense_le, sparse};

    #[test]
    fn the_covered_rows_are_those_that_a_scan_finds() {
        let (mut rng, mut outcomes) = (Rng::new(1), [0; 2]);
        for round in 0..150 {
            let (dimension, marked) = [(2, 2), (5, 5), (9, 6), (40, 4), (200, 3)][round % 5];
            let (most, size) = (
                if round < 2 { 300 } else { 2 + rng.below(600 / dimension) },
                if round < 2 { 9_000 } else { 400 },
            );
            let mut vector = |_| {
                let mut vector = vec![Count::ZERO; dimension];
                (0..marked)
                    .for_each(|_| vector[rng.below(dimension)] = (rng.below(most) as u64).into());
                vector
            };
            let vectors = Vec::from_iter((0..size).map(&mut vector).collect::<BTreeSet<_>>());
            let layout = Layout::with_widths(&vec![most.ilog2() + 1; dimension], 1);
            let mut rows = vec![vec![0; layout.words()]; vectors.len()];
            vectors
                .iter()
                .zip(&mut rows)
                .for_each(|(vector, row)| layout.pack(&sparse(vector), row));
            // Every other round compares only the vectors that agree in the first dimension.
            let group = |v: &[Count]| v[0].finite().map_or(0, |n| (n * (round as u64 % 2)) as u32);
            // In some rounds many ranks saturate.
            let scale = if round % 4 == 3 { TOP / most as u32 } else { 1 };
            let ranked = |(id, vector): (u32, &Vec<Count>)| {
                let sum: u64 = vector.iter().filter_map(|count| count.finite()).sum();
                Ranked {
                    id,
                    slot: id,
                    group: group(vector),
                    rank: scale.saturating_mul(sum as u32),
                }
            };
            let set: Vec<_> = (0..).zip(&vectors).map(ranked).collect();
            let row = |slot: u32| &rows[slot as usize][..];
            let mut found = covered(set.clone(), set, row, layout.high(), &Limits::new()).unwrap();
            found.sort_unstable();
            // A larger vector comes later in the lexicographic order.
            let is_covered = |&i: &usize| {
                vectors[i + 1..]
                    .iter()
                    .any(|v| dense_le(&vectors[i], v) && group(&vectors[i]) == group(v))
            };
            let expected = (0..vectors.len()).filter(is_covered).map(|i| i as u32);
            assert_eq!(found, Vec::from_iter(expected), "round {round}");
            outcomes = [outcomes[0] + found.len(), outcomes[1] + vectors.len() - found.len()];
        }
        assert!(outcomes.iter().all(|&rows| rows > 10_000), "{outcomes:?}");
    }
}
