//! Where each dimension lives in a packed row.
//!
//! A dimension has a value field, as narrow as the values seen so far allow, and an ω bit once it
//! has been ω. A dimension that has only been 0 takes no room at all. ω sets the bit and fills the
//! value field, so comparing rows field by field compares the vectors.

use std::collections::BTreeMap;

use super::{Count, Recode, Sparse};

/// Some adjacent bits of one word of a row. With no bits, it reads as 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Field {
    pub word: u32,
    pub shift: u32,
    /// The largest value that fits.
    pub max: u64,
}

impl Field {
    #[inline(always)]
    pub fn get(self, row: &[u64]) -> u64 {
        (row[self.word as usize] >> self.shift) & self.max
    }

    #[inline(always)]
    pub fn set(self, row: &mut [u64], value: u64) {
        let word = &mut row[self.word as usize];
        *word = (*word & !self.mask()) | (value << self.shift);
    }

    #[inline(always)]
    pub fn mask(self) -> u64 {
        self.max << self.shift
    }

    pub fn width(self) -> u32 {
        self.max.count_ones()
    }
}

/// The fields of every dimension.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    values: Vec<Field>,
    omegas: Vec<Field>,
    /// For each word, the top bit of each field. There is at least one word.
    high: Vec<u64>,
    /// For each bit, its dimension.
    owners: Vec<u32>,
    /// The bits from here on are unused.
    free: usize,
}

impl Layout {
    /// The layout that holds only the zero vector.
    pub fn new(dimension: usize) -> Self {
        let empty = vec![Field::default(); dimension];
        Self { values: empty.clone(), omegas: empty, high: vec![0], owners: vec![0; 64], free: 0 }
    }

    /// A layout with value fields of these widths, and no ω.
    pub fn with_widths(widths: &[u32], least_words: usize) -> Self {
        let mut layout = Self::new(widths.len());
        layout.set_words(least_words.max(1));
        for (dimension, &width) in widths.iter().enumerate() {
            layout.values[dimension] = layout.allocate(dimension, width);
        }
        layout
    }

    /// The words of [`Layout::with_widths`].
    pub fn words_for(widths: &[u32]) -> usize {
        widths.iter().fold(0, end_after).div_ceil(64).max(1)
    }

    /// A layout that holds `vector`.
    pub fn holding(dimension: usize, vector: &[(usize, Count)]) -> Self {
        let mut layout = Self::new(dimension);
        for &(d, count) in vector {
            match count {
                Count::Finite(n) => layout.values[d] = layout.allocate(d, roomy_width(n)),
                Count::Omega => layout.omegas[d] = layout.allocate(d, 1),
            }
        }
        layout
    }

    pub fn dimension(&self) -> usize {
        self.values.len()
    }

    #[inline(always)]
    pub fn words(&self) -> usize {
        self.high.len()
    }

    #[inline(always)]
    pub fn high(&self) -> &[u64] {
        &self.high
    }

    #[inline(always)]
    pub fn value_field(&self, dimension: usize) -> Field {
        self.values[dimension]
    }

    #[inline(always)]
    pub fn omega_field(&self, dimension: usize) -> Field {
        self.omegas[dimension]
    }

    #[inline(always)]
    pub fn get(&self, row: &[u64], dimension: usize) -> Count {
        match self.omegas[dimension].get(row) {
            0 => Count::Finite(self.values[dimension].get(row)),
            _ => Count::Omega,
        }
    }

    #[inline(always)]
    pub fn holds(&self, dimension: usize, count: Count) -> bool {
        match count {
            Count::Finite(n) => n <= self.values[dimension].max,
            Count::Omega => self.omegas[dimension].max != 0,
        }
    }

    #[inline(always)]
    pub fn holds_all(&self, counts: &[(usize, Count)]) -> bool {
        counts.iter().all(|&(dimension, count)| self.holds(dimension, count))
    }

    /// Stores `count`, or else the largest count below it that the layout holds.
    #[inline(always)]
    pub fn set(&self, row: &mut [u64], dimension: usize, count: Count) {
        let (value, omega) = (self.values[dimension], self.omegas[dimension]);
        value.set(row, count.finite().map_or(value.max, |n| n.min(value.max)));
        omega.set(row, u64::from(count.is_omega()) & omega.max);
    }

    /// Overwrites `row` with `vector`, rounded down to what the layout holds.
    pub fn pack(&self, vector: &[(usize, Count)], row: &mut [u64]) {
        row.fill(0);
        for &(dimension, count) in vector {
            self.set(row, dimension, count);
        }
    }

    /// Visits the non-zero entries of `row`, in the order of their fields.
    #[inline(always)]
    pub fn for_each_entry(&self, row: &[u64], mut visit: impl FnMut(usize, Count)) {
        for (word, &bits) in row.iter().enumerate() {
            let mut bits = bits;
            while bits != 0 {
                let bit = bits.trailing_zeros();
                let dimension = self.owners[word * 64 + bit as usize] as usize;
                let (value, omega) = (self.values[dimension], self.omegas[dimension]);
                if omega.max != 0 && (omega.word as usize, omega.shift) == (word, bit) {
                    bits &= bits - 1;
                    visit(dimension, Count::Omega);
                } else {
                    bits &= !value.mask();
                    if omega.get(row) == 0 {
                        visit(dimension, Count::Finite(value.get(row)));
                    }
                }
            }
        }
    }

    /// A row with all the bits of these dimensions.
    pub fn mask_of(&self, dimensions: impl IntoIterator<Item = usize>) -> Vec<u64> {
        let mut mask = vec![0; self.words()];
        dimensions.into_iter().for_each(|d| self.set(&mut mask, d, Count::Omega));
        mask
    }

    pub fn unpack(&self, row: &[u64]) -> Sparse {
        let mut vector = Vec::new();
        self.for_each_entry(row, |dimension, count| vector.push((dimension, count)));
        vector.sort_unstable();
        vector
    }

    /// Makes room for these counts. Every stored row must then go through the result.
    ///
    /// A field that grows moves to the unused bits, which touches two words of each row. When
    /// those run out, all fields close ranks and some words are added in reserve.
    pub fn widen(&mut self, counts: &[(usize, Count)]) -> Recode {
        // For a value field or an ω bit, its new width.
        let mut wanted = BTreeMap::new();
        for &(dimension, count) in counts.iter().filter(|entry| !self.holds(entry.0, entry.1)) {
            let width = wanted.entry((dimension, count.is_omega())).or_insert(1);
            *width = count.finite().map_or(1, roomy_width).max(*width);
        }
        if wanted.values().fold(self.free, end_after) <= 64 * self.words() {
            let mut recode = Recode::unchanged(self.words());
            for ((dimension, is_omega), width) in wanted {
                let (old, new) = (self.values[dimension], self.allocate(dimension, width));
                if is_omega {
                    self.omegas[dimension] = new;
                } else {
                    self.values[dimension] = new;
                    recode.add_value(old, new, self.omegas[dimension]);
                }
            }
            return recode;
        }
        let mut wider = Self::new(self.dimension());
        for d in 0..self.dimension() {
            let width = |is_omega, old: Field| *wanted.get(&(d, is_omega)).unwrap_or(&old.width());
            wider.values[d] = wider.allocate(d, width(false, self.values[d]));
            wider.omegas[d] = wider.allocate(d, width(true, self.omegas[d]));
        }
        wider.set_words(
            self.words().max(wider.words() + (wider.words() / 4).min(1 + wider.words() / 16)),
        );
        let recode = Recode::between(self, &wider);
        *self = wider;
        recode
    }

    fn allocate(&mut self, dimension: usize, width: u32) -> Field {
        if width == 0 {
            return Field::default();
        }
        let start = start_from(self.free, width);
        self.free = start + width as usize;
        self.set_words(self.words().max(start / 64 + 1));
        self.high[start / 64] |= 1 << ((self.free - 1) % 64);
        self.owners[start..self.free].fill(dimension as u32);
        Field {
            word: (start / 64) as u32,
            shift: (start % 64) as u32,
            max: u64::MAX >> (64 - width),
        }
    }

    fn set_words(&mut self, words: usize) {
        self.high.resize(words, 0);
        self.owners.resize(64 * words, 0);
    }
}

/// The first bit from `free` on from which a field of this width stays within a word.
fn start_from(free: usize, width: u32) -> usize {
    if free % 64 + width as usize <= 64 { free } else { free.next_multiple_of(64) }
}

fn end_after(free: usize, width: &u32) -> usize {
    start_from(free, *width) + *width as usize
}

/// A width for `n` that leaves it room to grow, so that a counter widens only a few times.
fn roomy_width(n: u64) -> u32 {
    let needed = u64::BITS - n.leading_zeros();
    [1, 2, 4, 8, 16, 32].into_iter().find(|&width| width >= needed).unwrap_or(64)
}
