//! The markings whose hashes end alike, and the table that tells the new ones from the known.

use crate::karp_miller::store::make_room;
use crate::limits::{Limits, Stop};
use crate::order::{Table, swar};

/// The verdict on a successor that is not new.
pub(super) const KNOWN: u32 = u32::MAX;
/// How many lookups ahead the table is fetched, to overlap the cache misses.
const PREFETCH_DISTANCE: usize = 16;

/// The shard of a hash, among a power of two. Tables use the other end of the hash.
#[inline(always)]
pub(super) fn of(hash: u32, shards: usize) -> usize {
    hash as usize & (shards - 1)
}

/// Successors on their way to one shard.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Bucket {
    hashes: Vec<u32>,
    rows: Vec<u64>,
}

impl Bucket {
    pub fn clear(&mut self) {
        self.hashes.clear();
        self.rows.clear();
    }

    /// Adds a copy of `row`, and gives its position and the copy.
    #[inline(always)]
    pub fn push(&mut self, hash: u32, row: &[u64]) -> (u32, &mut [u64]) {
        let (position, start) = (self.hashes.len() as u32, self.rows.len());
        self.hashes.push(hash);
        append(&mut self.rows, row);
        (position, &mut self.rows[start..])
    }
}

#[repr(align(128))]
pub(super) struct Shard {
    table: Table,
    /// The limit that its last batch ran into.
    pub stop: Option<Stop>,
    /// For each bucket of the last batch, each successor's position among the rows, or [`KNOWN`].
    verdicts: Vec<Vec<u32>>,
}

impl Shard {
    pub fn new() -> Self {
        Self { table: Table::new(), stop: None, verdicts: Vec::new() }
    }

    pub fn add_root(&mut self, hash: u32) {
        self.table.insert_new(hash, 0);
    }

    #[inline(always)]
    pub fn verdicts(&self, bucket: usize) -> &[u32] {
        &self.verdicts[bucket]
    }

    /// Appends the new markings of the buckets to `rows`.
    pub fn admit<'a>(
        &mut self,
        buckets: impl ExactSizeIterator<Item = &'a Bucket>,
        shared_rows: &mut Vec<u64>,
        words: usize,
        limits: &Limits,
    ) -> Result<(), Stop> {
        self.verdicts.resize(self.verdicts.len().max(buckets.len()), Vec::new());
        // The vector's header shares a cache line with those of other shards.
        let mut rows = std::mem::take(shared_rows);
        let outcome = buckets.zip(&mut self.verdicts).try_for_each(|(bucket, verdicts)| {
            self.table.reserve(bucket.hashes.len(), limits)?;
            make_room(&mut rows, bucket.rows.len(), limits)?;
            match words {
                1 => admit_bucket(&mut self.table, bucket, &mut rows, 1, verdicts),
                2 => admit_bucket(&mut self.table, bucket, &mut rows, 2, verdicts),
                _ => admit_bucket(&mut self.table, bucket, &mut rows, words, verdicts),
            }
            Ok(())
        });
        *shared_rows = rows;
        outcome
    }
}

#[inline(always)]
fn admit_bucket(
    table: &mut Table,
    bucket: &Bucket,
    rows: &mut Vec<u64>,
    words: usize,
    verdicts: &mut Vec<u32>,
) {
    let mut stored = (rows.len() / words) as u32;
    bucket.hashes.iter().take(PREFETCH_DISTANCE).for_each(|&hash| table.prefetch(hash));
    verdicts.clear();
    verdicts.resize(bucket.hashes.len(), KNOWN);
    for (i, (&hash, row)) in bucket.hashes.iter().zip(bucket.rows.chunks_exact(words)).enumerate() {
        if let Some(&ahead) = bucket.hashes.get(i + PREFETCH_DISTANCE) {
            table.prefetch(ahead);
        }
        let same = |position: u32| swar::equal(&rows[position as usize * words..][..words], row);
        if let Err(vacancy) = table.find(hash, same) {
            table.insert(vacancy, stored);
            append(rows, row);
            verdicts[i] = stored;
            stored += 1;
        }
    }
}

/// Short rows are copied without a call.
#[inline(always)]
fn append(rows: &mut Vec<u64>, row: &[u64]) {
    match *row {
        [a] => rows.push(a),
        [a, b] => rows.extend([a, b]),
        _ => rows.extend_from_slice(row),
    }
}
