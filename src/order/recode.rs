//! Rewriting stored rows when their layout widens.

use super::{Field, Layout};
use crate::sys::simd::{self, Isa};

/// The rows that go through all moves together, while they are in the cache.
const STRETCH: usize = 64;

/// How to turn rows of one layout into rows of a wider one.
pub(crate) struct Recode {
    words_before: usize,
    words_after: usize,
    /// Whether the bits that no move names stay where they are.
    in_place: bool,
    moves: Vec<Move>,
    /// `(ω bit, value field)` for the value fields that grew, which ω must fill again.
    refills: Vec<(Field, Field)>,
}

struct Move {
    from: usize,
    to: usize,
    mask: u64,
    rotation: u32,
}

impl Move {
    #[inline(always)]
    fn apply(&self, word: u64) -> u64 {
        (word & self.mask).rotate_left(self.rotation)
    }
}

impl Recode {
    pub(super) fn unchanged(words: usize) -> Self {
        let (moves, refills) = (Vec::new(), Vec::new());
        Self { words_before: words, words_after: words, in_place: true, moves, refills }
    }

    /// `new` must have at least the words and the widths of `old`'s rows in use.
    pub fn between(old: &Layout, new: &Layout) -> Self {
        let mut recode = Self::unchanged(old.words());
        (recode.words_after, recode.in_place) = (new.words(), false);
        for d in 0..old.dimension() {
            recode.add_value(old.value_field(d), new.value_field(d), new.omega_field(d));
            recode.add_move(old.omega_field(d), new.omega_field(d));
        }
        recode
    }

    pub(super) fn add_value(&mut self, old: Field, new: Field, omega: Field) {
        self.add_move(old, new);
        if omega.max != 0 && new.max != old.max {
            self.refills.push((omega, new));
        }
    }

    fn add_move(&mut self, old: Field, new: Field) {
        let (from, to) = (old.word as usize, new.word as usize);
        let rotation = (64 + new.shift - old.shift) % 64;
        match self.moves.last_mut() {
            _ if old.max == 0 => {}
            Some(last) if (last.from, last.to, last.rotation) == (from, to, rotation) => {
                last.mask |= old.mask();
            }
            _ => self.moves.push(Move { from, to, mask: old.mask(), rotation }),
        }
    }

    pub fn words(&self) -> usize {
        self.words_after
    }

    /// The bytes that rewriting this many rows allocates.
    pub fn cost(&self, rows: usize) -> usize {
        rows * (self.words_after - self.words_before) * 8
    }

    /// About the nanoseconds that rewriting this many rows takes.
    pub fn steps(&self, rows: usize) -> usize {
        rows * (self.moves.len() + if self.in_place { 0 } else { self.words_after })
    }

    /// Rewrites rows that lie one after another.
    pub fn apply(&self, rows: &mut Vec<u64>) {
        self.apply_to_groups::<1>(rows);
    }

    /// Rewrites rows that are interleaved word by word, in groups of `LANES`.
    pub(super) fn apply_to_groups<const LANES: usize>(&self, data: &mut Vec<u64>) {
        simd::dispatch(Rewrite::<LANES>(self, data));
    }

    #[inline(always)]
    fn rewrite<const LANES: usize>(&self, data: &mut Vec<u64>) {
        let (before, after) = (self.words_before, self.words_after);
        if self.in_place {
            for stretch in data.as_chunks_mut::<LANES>().0.chunks_mut(STRETCH * after) {
                for step in &self.moves {
                    for group in stretch.chunks_exact_mut(after) {
                        let moved = group[step.from].map(|word| step.apply(word));
                        group[step.from].iter_mut().for_each(|word| *word &= !step.mask);
                        group[step.to].iter_mut().zip(moved).for_each(|(word, bits)| *word |= bits);
                    }
                }
            }
        } else {
            // Rows only grow, so from the last they can be rewritten where they are.
            let groups = data.len() / LANES / before;
            data.resize(data.len().max(groups * after * LANES), 0);
            let words = data.as_chunks_mut::<LANES>().0;
            // A stretch is transposed, so that a move is one vector operation on many rows.
            let stretch = groups.clamp(1, STRETCH / LANES);
            let (mut old, mut new) = (vec![[0; LANES]; before * stretch], Vec::new());
            for first in (0..groups).step_by(stretch).rev() {
                let last = groups.min(first + stretch);
                for (at, group) in
                    words[first * before..last * before].chunks_exact(before).enumerate()
                {
                    old.chunks_exact_mut(stretch)
                        .zip(group)
                        .for_each(|(all, word)| all[at] = *word);
                }
                new.clear();
                new.resize(after * stretch, [0; LANES]);
                for step in &self.moves {
                    let to = new[step.to * stretch..][..stretch].as_flattened_mut();
                    let from = old[step.from * stretch..].as_flattened();
                    for (word, &bits) in to.iter_mut().zip(from) {
                        *word |= step.apply(bits);
                    }
                }
                for (at, group) in
                    words[first * after..last * after].chunks_exact_mut(after).enumerate()
                {
                    group
                        .iter_mut()
                        .zip(new.chunks_exact(stretch))
                        .for_each(|(word, all)| *word = all[at]);
                }
            }
        }
        for (omega, value) in &self.refills {
            for group in data.as_chunks_mut::<LANES>().0.chunks_exact_mut(self.words_after) {
                let flags = group[omega.word as usize];
                for (word, flag) in group[value.word as usize].iter_mut().zip(flags) {
                    *word |= if flag & omega.mask() != 0 { value.mask() } else { 0 };
                }
            }
        }
    }
}

struct Rewrite<'a, const LANES: usize>(&'a Recode, &'a mut Vec<u64>);

impl<const LANES: usize> simd::Job for Rewrite<'_, LANES> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, _: I) {
        self.0.rewrite::<LANES>(self.1);
    }
}
