//! Rows stored in blocks of eight, interleaved word by word, as the comparison kernel reads them.

use std::ops::Range;

use super::kernel::{self, LANES, Lanes, Side};
use super::{Recode, swar};

/// A growable list of rows.
#[derive(Clone, Debug)]
pub(super) struct Blocks {
    /// Whole blocks. Lanes past `len` hold leftovers.
    data: Vec<u64>,
    words: usize,
    len: usize,
}

impl Blocks {
    pub fn new(words: usize) -> Self {
        Self { data: Vec::new(), words, len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn words(&self) -> usize {
        self.words
    }

    #[inline(always)]
    fn blocks(&self, range: Range<usize>) -> &[Lanes] {
        &self.data.as_chunks().0[range.start * self.words..range.end * self.words]
    }

    #[inline]
    pub fn push(&mut self, row: impl IntoIterator<Item = u64>) {
        let (start, lane) = (self.len / LANES * self.words, self.len % LANES);
        if self.data.len() == start * LANES {
            self.data.resize((start + self.words) * LANES, 0);
        }
        let block = &mut self.data.as_chunks_mut::<LANES>().0[start..];
        block.iter_mut().zip(row).for_each(|(lanes, word)| lanes[lane] = word);
        self.len += 1;
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub fn row(&self, at: usize) -> impl Iterator<Item = u64> {
        self.blocks(at / LANES..at / LANES + 1).iter().map(move |lanes| lanes[at % LANES])
    }

    /// Overwrites row `to` with row `from`.
    pub fn copy(&mut self, from: usize, to: usize) {
        let data = self.data.as_chunks_mut::<LANES>().0;
        for word in 0..self.words {
            let bits = data[from / LANES * self.words + word][from % LANES];
            data[to / LANES * self.words + word][to % LANES] = bits;
        }
    }

    /// A bit for each row of these blocks, at most eight, that lies on `side` of `query`.
    #[inline(always)]
    pub fn select(&self, range: Range<usize>, side: Side, query: &[u64], high: &[u64]) -> u64 {
        let present = !u64::MAX.unbounded_shl((self.len - range.start * LANES).min(64) as u32);
        kernel::select(self.blocks(range), side, query, high) & present
    }

    /// The least row above all the rows of a full block, or the greatest below them.
    pub fn corner(&self, block: usize, side: Side, high: &[u64]) -> impl Iterator<Item = u64> {
        self.blocks(block..block + 1).iter().zip(high).map(move |(lanes, &high)| {
            let any = lanes.iter().fold(0, |bits, lane| bits | lane);
            let all = lanes.iter().fold(u64::MAX, |bits, lane| bits & lane);
            let only_top_bits_vary = (any ^ all) & !high == 0;
            let others = lanes[1..].iter();
            match (side, only_top_bits_vary) {
                (Side::Above, true) => any,
                (Side::Below, true) => all,
                (Side::Above, false) => others.fold(lanes[0], |a, &b| swar::min_max(a, b, high).1),
                (Side::Below, false) => others.fold(lanes[0], |a, &b| swar::min_max(a, b, high).0),
            }
        })
    }

    pub fn recode(&mut self, recode: &Recode) {
        recode.apply_to_groups::<LANES>(&mut self.data);
        self.words = recode.words();
    }
}
