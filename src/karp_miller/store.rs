//! The nodes of a tree and their packed labels.

use std::time::Duration;

use rayon::prelude::*;

use crate::limits::{Limits, Stop};
use crate::order::{Count, Layout, Recode, swar};
use crate::sys::{self, simd};

/// Nodes are numbered with 32 bits, with room for the numbers of shards.
pub(super) const MOST_NODES: usize = 3 << 30;

/// A node. Its number is above its parent's, and the root, number 0, is its own parent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub parent: u32,
    pub transition: u32,
    /// Where the label is: its position in a shard, above the shard's number.
    pub slot: u32,
}

/// One place that became ω at `node`, because it grew since `ancestor`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Acceleration {
    pub node: u32,
    pub ancestor: u32,
    pub place: u32,
}

/// A tree under construction.
#[derive(Debug)]
pub(super) struct Store {
    pub layout: Layout,
    /// Labels, one row after another. Each shard has one writer. Their number is a power of two.
    pub shards: Vec<Vec<u64>>,
    pub nodes: Vec<Node>,
    /// In the order in which they were made, so sorted by node.
    pub accelerations: Vec<Acceleration>,
    /// The last node of a longest branch.
    pub deepest: u32,
    /// For each transition, whether some label enables it.
    pub fired: Vec<bool>,
}

impl Store {
    /// A tree without even a root.
    pub fn new(layout: Layout, shards: usize, transitions: usize) -> Self {
        let (shards, fired) = (vec![Vec::new(); shards], vec![false; transitions]);
        Self { layout, shards, nodes: Vec::new(), accelerations: Vec::new(), deepest: 0, fired }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// A line for a person who is waiting.
    pub fn progress(&self) -> String {
        format!("{} nodes", self.len())
    }

    #[inline(always)]
    pub fn row(&self, node: u32) -> &[u64] {
        self.row_at(self.nodes[node as usize].slot)
    }

    #[inline(always)]
    pub fn row_at(&self, slot: u32) -> &[u64] {
        let (slot, words) = (slot as usize, self.layout.words());
        let shard = &self.shards[slot & (self.shards.len() - 1)];
        &shard[(slot >> self.shards.len().trailing_zeros()) * words..][..words]
    }

    /// The node and its ancestors, up to the root.
    #[inline(always)]
    pub fn lineage(&self, node: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(node), |&n| (n != 0).then(|| self.nodes[n as usize].parent))
    }

    /// Widens the layout for these counts, if need be, and says how other rows must follow.
    pub fn widen(
        &mut self,
        counts: &[(usize, Count)],
        limits: &Limits,
    ) -> Result<Option<Recode>, Stop> {
        if self.layout.holds_all(counts) {
            return Ok(None);
        }
        let mut layout = self.layout.clone();
        let recode = layout.widen(counts);
        self.relayout(layout, &recode, limits)?;
        Ok(Some(recode))
    }

    /// Rewrites every label. That cannot stop half way, so it starts only if it can end in time.
    pub fn relayout(
        &mut self,
        layout: Layout,
        recode: &Recode,
        limits: &Limits,
    ) -> Result<(), Stop> {
        // Twice, for the rows that an engine may keep beside these.
        limits.reserve_if_large(2 * recode.cost(self.len()))?;
        let time = Duration::from_nanos(recode.steps(self.len()) as u64);
        if limits.remaining().is_some_and(|left| time > left + Duration::from_millis(500)) {
            return Err(Stop::Timeout);
        }
        self.layout = layout;
        match &mut self.shards[..] {
            [only] => recode.apply(only),
            shards => shards.par_iter_mut().for_each(|rows| recode.apply(rows)),
        }
        Ok(())
    }

    /// The least row that is above every label.
    pub fn peak(&self) -> Vec<u64> {
        let high = self.layout.high();
        let join = |peak, rows: &[u64]| simd::dispatch(Join { peak, rows, high });
        let zero = || vec![0; high.len()];
        let parts = self.shards.par_iter().flat_map(|rows| rows.par_chunks(high.len() << 16));
        parts.map(|rows| join(zero(), rows)).reduce(zero, |a, b| join(a, &b))
    }
}

/// Raises `peak` to the rows.
struct Join<'a> {
    peak: Vec<u64>,
    rows: &'a [u64],
    high: &'a [u64],
}

impl simd::Job for Join<'_> {
    type Output = Vec<u64>;

    #[inline(always)]
    fn run<I: simd::Isa>(self, _: I) -> Vec<u64> {
        let Self { mut peak, rows, high } = self;
        // Few rows raise the peak, so a stretch is first compared with it as one long row.
        let highs = high.repeat(256usize.div_ceil(high.len()));
        let mut peaks = peak.repeat(highs.len() / high.len());
        for stretch in rows.chunks(highs.len()) {
            let mut excess = 0;
            for ((&word, &peak), &high) in stretch.iter().zip(&peaks).zip(&highs) {
                excess |= swar::excess(word, peak, high);
            }
            if excess != 0 {
                for (&word, at) in stretch.iter().zip((0..high.len()).cycle()) {
                    peak[at] = swar::min_max(word, peak[at], high[at]).1;
                }
                peaks.chunks_exact_mut(high.len()).for_each(|row| row.copy_from_slice(&peak));
            }
        }
        peak
    }
}

/// Makes room for `more` elements in one of the vectors that take most of the memory.
#[inline]
pub(super) fn make_room<T>(vector: &mut Vec<T>, more: usize, limits: &Limits) -> Result<(), Stop> {
    if vector.capacity() - vector.len() < more {
        limits.reserve_if_large(more * size_of::<T>())?;
        // Capacity that is not used costs no memory, and each move interrupts every core.
        let ahead = if (1 << 16..1 << 23).contains(&size_of_val(&vector[..])) {
            7 * vector.len()
        } else {
            0
        };
        if !sys::heap::try_reserve(vector, more.max(ahead)) && !sys::heap::try_reserve(vector, more)
        {
            return Err(Stop::Memory);
        }
        sys::prefer_huge_pages(vector);
    }
    Ok(())
}
