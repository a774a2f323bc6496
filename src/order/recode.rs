//! Rewriting stored rows when their layout widens.

use super::{Field, Layout};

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

impl Recode {
    pub(super) fn unchanged(words: usize) -> Self {
        let (moves, refills) = (Vec::new(), Vec::new());
        Self { words_before: words, words_after: words, in_place: true, moves, refills }
    }

    pub(super) fn of_one_field(words: usize, old: Field, new: Field, omega: Field) -> Self {
        let mut recode = Self::unchanged(words);
        recode.add_value(old, new, omega);
        recode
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

    fn add_value(&mut self, old: Field, new: Field, omega: Field) {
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
        if self.in_place {
            for step in &self.moves {
                for group in data.as_chunks_mut::<LANES>().0.chunks_exact_mut(self.words_after) {
                    let moved =
                        group[step.from].map(|w| (w & step.mask).rotate_left(step.rotation));
                    group[step.from].iter_mut().for_each(|word| *word &= !step.mask);
                    group[step.to].iter_mut().zip(moved).for_each(|(word, bits)| *word |= bits);
                }
            }
        } else {
            // Rows only grow, so from the last they can be rewritten where they are.
            let (before, after) = (self.words_before, self.words_after);
            let groups = data.len() / LANES / before;
            data.resize(data.len().max(groups * after * LANES), 0);
            let (words, mut new) = (data.as_chunks_mut::<LANES>().0, vec![[0; LANES]; after]);
            for group in (0..groups).rev() {
                let old = &words[group * before..][..before];
                for step in &self.moves {
                    for (word, bits) in new[step.to].iter_mut().zip(old[step.from]) {
                        *word |= (bits & step.mask).rotate_left(step.rotation);
                    }
                }
                for (word, new) in words[group * after..].iter_mut().zip(&mut new) {
                    *word = std::mem::replace(new, [0; LANES]);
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
