//! The longest increasing chain that ends at each label of a sequence, or of a branch.
//!
//! The newest labels are scanned. Older ones are kept in layers by the length of their chain, as in
//! patience sorting: if a layer has a label below the new one then so has every earlier layer, so a
//! binary search finds the last.

use super::blocks::Blocks;
use super::kernel::LANES;
use super::{Count, Index, Layout, Side, swar};

/// When this many labels are being scanned, the older half move into layers.
const WINDOW: usize = 512;
/// A layer gets an index of its own once it has this many labels.
const INDEXED_LAYER: usize = 16;

/// The longest increasing chain that ends at a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    /// Its number of labels, at least 1.
    pub length: u32,
    /// The position of the label before the last.
    pub previous: Option<u32>,
}

/// A stack of labels.
#[derive(Clone, Debug)]
pub(crate) struct Chains {
    layout: Layout,
    labels: Blocks,
    lengths: Vec<u32>,
    /// The labels before this position are in `layers`.
    layered: usize,
    /// Layer `i` has the labels whose chain has `i + 1`. None is empty.
    layers: Vec<Layer>,
}

#[derive(Clone, Debug)]
enum Layer {
    Few(Vec<u32>),
    Many(Box<Index>),
}

impl Chains {
    pub fn new(dimension: usize) -> Self {
        Self::with_layout(Layout::new(dimension))
    }

    /// For labels that are packed already.
    pub fn with_layout(layout: Layout) -> Self {
        let labels = Blocks::new(layout.words());
        Self { layout, labels, lengths: Vec::new(), layered: 0, layers: Vec::new() }
    }

    pub fn push(&mut self, label: &[(usize, Count)]) -> Link {
        if !self.layout.holds_all(label) {
            let recode = self.layout.widen(label);
            self.labels.recode(&recode);
            for layer in &mut self.layers {
                if let Layer::Many(index) = layer {
                    index.recode(&recode);
                }
            }
        }
        let mut row = vec![0; self.layout.words()];
        self.layout.pack(label, &mut row);
        self.push_row(&row)
    }

    #[inline]
    pub fn push_row(&mut self, row: &[u64]) -> Link {
        let mut link = self.longest_in_window(row);
        let (mut reached, mut beyond) = (link.length as usize - 1, self.layers.len());
        while reached < beyond {
            let middle = reached.midpoint(beyond);
            match self.find_below(&self.layers[middle], row) {
                None => beyond = middle,
                previous => {
                    reached = middle + 1;
                    link = Link { length: reached as u32 + 1, previous };
                }
            }
        }
        self.labels.push(row.iter().copied());
        self.lengths.push(link.length);
        if self.lengths.len() - self.layered >= WINDOW {
            (0..WINDOW / 2).for_each(|_| self.layer_oldest());
        }
        link
    }

    #[inline]
    pub fn pop(&mut self) {
        let Some(length) = self.lengths.pop() else { return };
        if self.layered > self.lengths.len() {
            self.unlayer_newest(length);
        }
        self.labels.truncate(self.lengths.len());
    }

    #[inline(always)]
    fn longest_in_window(&self, row: &[u64]) -> Link {
        let mut link = Link { length: 1, previous: None };
        let (mut block, end) = (self.layered / LANES, self.labels.len().div_ceil(LANES));
        while block < end {
            let blocks = block..end.min(block + 8);
            let below = self.labels.select(blocks, Side::Below, row, self.layout.high());
            for at in swar::ones(below).map(|lane| block * LANES + lane) {
                if self.lengths[at] >= link.length {
                    link = Link { length: self.lengths[at] + 1, previous: Some(at as u32) };
                }
            }
            block += 8;
        }
        link
    }

    fn find_below(&self, layer: &Layer, row: &[u64]) -> Option<u32> {
        let high = self.layout.high();
        match layer {
            Layer::Many(index) => index.find(Side::Below, row, high),
            Layer::Few(members) => members.iter().copied().find(|&at| {
                let mut words = self.labels.row(at as usize).zip(row).zip(high);
                words.all(|((stored, &new), &high)| swar::excess(stored, new, high) == 0)
            }),
        }
    }

    fn layer_oldest(&mut self) {
        let (at, high) = (self.layered as u32, self.layout.high());
        let depth = self.lengths[self.layered] as usize - 1;
        self.layered += 1;
        if depth == self.layers.len() {
            self.layers.push(Layer::Few(Vec::new()));
        }
        let add = |index: &mut Index, at: u32| {
            index.push(&self.labels.row(at as usize).collect::<Vec<_>>(), at, high);
            index.tidy(high);
        };
        match &mut self.layers[depth] {
            Layer::Many(index) => add(index, at),
            Layer::Few(members) if members.len() < INDEXED_LAYER => members.push(at),
            Layer::Few(members) => {
                let mut index = Box::new(Index::new(high.len()));
                members.iter().chain([&at]).for_each(|&at| add(&mut index, at));
                self.layers[depth] = Layer::Many(index);
            }
        }
    }

    fn unlayer_newest(&mut self, length: u32) {
        self.layered -= 1;
        let left = match &mut self.layers[length as usize - 1] {
            Layer::Few(members) => {
                members.pop();
                members.len()
            }
            Layer::Many(index) => {
                // No earlier label of its layer is below it, so the search finds only itself.
                let row: Vec<u64> = self.labels.row(self.layered).collect();
                let mut found = None;
                index.for_each(Side::Below, &row, self.layout.high(), |at, _| found = Some(at));
                found.map(|at| index.remove(at));
                index.len()
            }
        };
        if left == 0 {
            self.layers.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::{dense_le, random_vector, sparse};
    use crate::random::Rng;

    #[test]
    fn chains_match_the_quadratic_definition_through_pushes_and_pops() {
        for (seed, dimension) in (0..).zip([1, 2, 3, 6, 50]) {
            let mut rng = Rng::new(seed);
            let mut chains = Chains::new(dimension);
            let mut stack: Vec<(Vec<Count>, u32)> = Vec::new();
            for age in 0..3_000 {
                let pops = if age % 1_100 == 1_099 { 700 } else { usize::from(rng.below(9) == 0) };
                for _ in 0..pops {
                    stack.pop();
                    chains.pop();
                }
                let label = random_vector(&mut rng, dimension, age);
                let below = stack.iter().filter(|(earlier, _)| dense_le(earlier, &label));
                let length = 1 + below.map(|entry| entry.1).max().unwrap_or(0);
                let link = chains.push(&sparse(&label));
                assert_eq!((link.length, link.previous.is_some()), (length, length > 1));
                if let Some((earlier, its_length)) = link.previous.map(|at| &stack[at as usize]) {
                    assert!(dense_le(earlier, &label) && *its_length == length - 1);
                }
                stack.push((label, length));
            }
        }
    }
}
