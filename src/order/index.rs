//! A set of rows that finds those above or below a given one, far faster than a scan.
//!
//! The rows form the leaves of an implicit tree of bounding boxes with eight children to a node,
//! so one kernel call tests all the children. Boxes are tight because the rows lie in runs, each in
//! k-d order. New rows start a run, and runs merge as in Bentley and Saxe's logarithmic method.
//! The order decides only the speed: any order gives the same answers.

use std::ops::ControlFlow;

use super::blocks::Blocks;
use super::kernel::{LANES, Side};
use super::{Recode, cluster, swar};

/// The rows gathered before they are first put in order.
const SHORTEST_RUN: usize = 64;
/// A run is merged once it and the newer runs together are this many times its length.
const MERGE_RATIO: usize = 4;
/// Merges stop at this many words, so that none keeps a limit waiting or doubles the memory.
const MOST_MERGED_WORDS: usize = 1 << 21;

/// Rows with ids. The top bits of their fields are passed in, so that many indexes share a layout.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    rows: Blocks,
    ids: Vec<u32>,
    /// For each block of rows, the lanes that have not been removed.
    alive: Vec<u8>,
    len: usize,
    /// Entry `i` of a level bounds the full block `i` of the level below.
    levels: Vec<Boxes>,
    /// Where each ordered run ends.
    run_ends: Vec<usize>,
    /// Scratch space for [`Index::supersede`].
    removed: Vec<Position>,
}

#[derive(Clone, Debug)]
struct Boxes {
    least: Blocks,
    greatest: Blocks,
}

/// Where a row is stored, until the next [`Index::tidy`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position(u32);

impl Index {
    pub fn new(words: usize) -> Self {
        let (ids, alive, levels, run_ends) = Default::default();
        Self { rows: Blocks::new(words), ids, alive, len: 0, levels, run_ends, removed: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The id of some row on `side` of `query`. Newer rows are tried first.
    pub fn find(&self, side: Side, query: &[u64], high: &[u64]) -> Option<u32> {
        self.search(side, query, high, |_, id| ControlFlow::Break(id)).break_value()
    }

    /// Visits every row on `side` of `query`.
    pub fn for_each(
        &self,
        side: Side,
        query: &[u64],
        high: &[u64],
        mut visit: impl FnMut(Position, u32),
    ) {
        let _: ControlFlow<()> = self.search(side, query, high, |position, id| {
            visit(position, id);
            ControlFlow::Continue(())
        });
    }

    /// Visits the rows on `side` of `query` until `visit` breaks.
    pub fn search<T>(
        &self,
        side: Side,
        query: &[u64],
        high: &[u64],
        visit: impl FnMut(Position, u32) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        self.walk(side, query, high, visit, || ())
    }

    #[inline(always)]
    fn walk<T>(
        &self,
        side: Side,
        query: &[u64],
        high: &[u64],
        mut visit: impl FnMut(Position, u32) -> ControlFlow<T>,
        mut each_block: impl FnMut(),
    ) -> ControlFlow<T> {
        let mut passing = |level: usize, block: usize| {
            each_block();
            let (blocks, alive) = match (level.checked_sub(1), side) {
                (None, _) => (&self.rows, self.alive[block]),
                (Some(up), Side::Above) => (&self.levels[up].greatest, u8::MAX),
                (Some(up), Side::Below) => (&self.levels[up].least, u8::MAX),
            };
            if alive == 0 {
                0
            } else {
                blocks.select(block..block + 1, side, query, high) as u8 & alive
            }
        };
        // The last block of a level has no box above it until it is full: it is a root.
        let mut pending = [0; 12];
        let mut entries = self.rows.len();
        for root in 0..=self.levels.len() {
            let (mut level, mut block) = (root, entries / LANES);
            pending[root] = if entries.is_multiple_of(LANES) { 0 } else { passing(root, block) };
            entries /= LANES;
            while level <= root {
                let Some(lane) = pending[level].checked_ilog2() else {
                    (level, block) = (level + 1, block / LANES);
                    continue;
                };
                pending[level] ^= 1 << lane;
                let entry = block * LANES + lane as usize;
                if level == 0 {
                    visit(Position(entry as u32), self.ids[entry])?;
                } else {
                    (level, block) = (level - 1, entry);
                    pending[level] = passing(level, block);
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Adds a row. Searches stay fast if [`Index::tidy`] is called now and then.
    pub fn push(&mut self, row: &[u64], id: u32, high: &[u64]) {
        let at = self.ids.len();
        self.rows.push(row.iter().copied());
        self.ids.push(id);
        if at.is_multiple_of(LANES) {
            self.alive.push(0);
        }
        self.alive[at / LANES] |= 1 << (at % LANES);
        self.len += 1;
        if self.ids.len().is_multiple_of(LANES) {
            self.bound_full_blocks(high);
        }
    }

    /// Adds a row in place of all those on `side` of it, and reports their ids.
    pub fn supersede(
        &mut self,
        side: Side,
        row: &[u64],
        id: u32,
        high: &[u64],
        mut evicted: impl FnMut(u32),
    ) {
        let mut removed = std::mem::take(&mut self.removed);
        self.for_each(side, row, high, |position, other| {
            removed.push(position);
            evicted(other);
        });
        removed.drain(..).for_each(|position| _ = self.remove(position));
        self.removed = removed;
        self.push(row, id, high);
        self.tidy(high);
    }

    /// Removes a row, and says whether it was still there.
    pub fn remove(&mut self, Position(at): Position) -> bool {
        let present = self.is_alive(at as usize);
        self.alive[at as usize / LANES] &= !(1 << (at as usize % LANES));
        self.len -= usize::from(present);
        present
    }

    /// Reclaims removed rows and orders new ones, when that is due. Positions change.
    pub fn tidy(&mut self, high: &[u64]) {
        if self.ids.len() > 2 * self.len + SHORTEST_RUN {
            self.compact(high);
        }
        let end = self.ids.len();
        let mut start = self.run_ends.last().copied().unwrap_or(0);
        if end - start < SHORTEST_RUN {
            return;
        }
        for (run, &run_end) in self.run_ends.iter().enumerate().rev() {
            let run_start = run.checked_sub(1).map_or(0, |before| self.run_ends[before]);
            if (end - run_start) * high.len() > MOST_MERGED_WORDS {
                break;
            } else if end - run_start >= MERGE_RATIO * (run_end - run_start) {
                start = run_start;
            }
        }
        if self.is_well_ordered(start, high) {
            self.end_run(start);
        } else {
            self.merge_from(start, high);
        }
    }

    /// The ids with their rows.
    pub fn iter(&self) -> impl Iterator<Item = (u32, impl Iterator<Item = u64>)> {
        self.alive_from(0).map(|at| (self.ids[at], self.rows.row(at)))
    }

    pub fn recode(&mut self, recode: &Recode) {
        self.rows.recode(recode);
        for boxes in &mut self.levels {
            boxes.least.recode(recode);
            boxes.greatest.recode(recode);
        }
    }

    fn is_alive(&self, at: usize) -> bool {
        self.alive[at / LANES] >> (at % LANES) & 1 == 1
    }

    fn alive_from(&self, start: usize) -> impl Iterator<Item = usize> {
        (start..self.ids.len()).filter(|&at| self.is_alive(at))
    }

    /// Makes one ordered run of the rows from `start` on.
    fn merge_from(&mut self, start: usize, high: &[u64]) {
        let (mut ids, mut rows) = (Vec::new(), Vec::new());
        for at in self.alive_from(start) {
            ids.push(self.ids[at]);
            rows.extend(self.rows.row(at));
        }
        self.len -= ids.len();
        self.truncate(start);
        for i in cluster::order(&rows, high) {
            self.push(&rows[i as usize * high.len()..][..high.len()], ids[i as usize], high);
        }
        self.end_run(start);
    }

    fn end_run(&mut self, start: usize) {
        self.run_ends.retain(|&end| end <= start);
        self.run_ends.push(self.ids.len());
    }

    /// Whether searches for some of the rows from `start` on take nearly the fewest steps possible.
    /// Rows that come along a curve, as counters do in a loop, need no ordering.
    fn is_well_ordered(&self, start: usize, high: &[u64]) -> bool {
        let count = self.ids.len() - start;
        let (samples, mut blocks) = (count.ilog2() as usize - 4, 0);
        for i in 0..samples {
            let row: Vec<u64> =
                self.rows.row(start + count * (2 * i + 1) / (2 * samples)).collect();
            for side in [Side::Above, Side::Below] {
                let _ = self.walk::<()>(
                    side,
                    &row,
                    high,
                    |_, _| ControlFlow::Continue(()),
                    || blocks += 1,
                );
            }
        }
        // A search tests the root of each level, and descends once.
        blocks <= 2 * samples * 2 * (self.levels.len() + 1)
    }

    /// Closes the gaps, keeping the order.
    fn compact(&mut self, high: &[u64]) {
        let (mut kept, mut run) = (0, 0);
        for block in 0..self.alive.len() {
            for at in swar::ones(self.alive[block].into()).map(|lane| block * LANES + lane) {
                while self.run_ends.get(run).is_some_and(|&end| end <= at) {
                    self.run_ends[run] = kept;
                    run += 1;
                }
                self.rows.copy(at, kept);
                self.ids[kept] = self.ids[at];
                kept += 1;
            }
        }
        self.run_ends[run..].fill(kept);
        self.alive.fill(u8::MAX);
        self.levels.clear();
        self.truncate(kept);
        self.bound_full_blocks(high);
    }

    fn truncate(&mut self, mut entries: usize) {
        self.rows.truncate(entries);
        self.ids.truncate(entries);
        self.alive.truncate(entries.div_ceil(LANES));
        if let Some(last) = self.alive.get_mut(entries / LANES) {
            *last &= (1 << (entries % LANES)) - 1;
        }
        for boxes in &mut self.levels {
            entries /= LANES;
            boxes.least.truncate(entries);
            boxes.greatest.truncate(entries);
        }
    }

    /// Gives a box to every full block that has none, on all levels.
    fn bound_full_blocks(&mut self, high: &[u64]) {
        let (mut level, mut full) = (0, self.rows.len() / LANES);
        while full > self.levels.get(level).map_or(0, |boxes| boxes.least.len()) {
            if level == self.levels.len() {
                let empty = Blocks::new(self.rows.words());
                self.levels.push(Boxes { least: empty.clone(), greatest: empty });
            }
            let (below, above) = self.levels.split_at_mut(level);
            let (least, greatest) =
                below.last().map_or((&self.rows, &self.rows), |b| (&b.least, &b.greatest));
            for block in above[0].least.len()..full {
                above[0].least.push(least.corner(block, Side::Below, high));
                above[0].greatest.push(greatest.corner(block, Side::Above, high));
            }
            (level, full) = (level + 1, full / LANES);
        }
    }
}
