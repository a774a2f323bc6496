//! Searching an antichain of 100,000 vectors, with the index and with a scan of dense vectors.
//!
//! `DICKSON_SIMD=scalar` or `avx2` shows what the wider kernels gain.

use dickson::measured::{MaximalVectors, simplex_points};
use divan::Bencher;
use divan::counter::ItemsCount;

const MEMBERS: usize = 100_000;
const QUERIES: usize = 200;
/// Dimensions, each with the sum of a vector: from a few large counters to a wide, sparse net.
const SHAPES: [(usize, u64); 3] = [(3, 100_000), (16, 40), (400, 12)];

fn main() {
    divan::main();
}

/// Members and queries. All have the same sum, so a query is covered only by its equal.
fn points((dimension, sum): (usize, u64)) -> (Vec<Vec<u64>>, Vec<Vec<u64>>) {
    let mut members = simplex_points(dimension, sum, MEMBERS + QUERIES);
    let queries = members.split_off(MEMBERS);
    (members, queries)
}

#[divan::bench(args = SHAPES, sample_count = 3)]
fn insert(bencher: Bencher, shape: (usize, u64)) {
    let (members, _) = points(shape);
    bencher.counter(ItemsCount::new(MEMBERS)).bench(|| MaximalVectors::of(&members));
}

#[divan::bench(args = SHAPES, sample_count = 20)]
fn search(bencher: Bencher, shape: (usize, u64)) {
    let (members, queries) = points(shape);
    let index = MaximalVectors::of(&members);
    let covered = || queries.iter().filter(|query| index.covers(query)).count();
    bencher.counter(ItemsCount::new(QUERIES)).bench(covered);
}

#[divan::bench(args = SHAPES, sample_count = 3)]
fn scan(bencher: Bencher, shape: (usize, u64)) {
    let (members, queries) = points(shape);
    let below = |a: &[u64], b: &[u64]| a.iter().zip(b).all(|(a, b)| a <= b);
    let covered = || queries.iter().filter(|q| members.iter().any(|m| below(q, m))).count();
    bencher.counter(ItemsCount::new(QUERIES)).bench(covered);
}
