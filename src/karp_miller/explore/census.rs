//! Counts over all the markings of a finished enumeration.
//!
//! The enumeration skips most firings, so they are counted afterwards. Rows are transposed 512 at
//! a time, so that one vector operation tests one bit of all of them.

use rayon::prelude::*;

use crate::karp_miller::store::Store;
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::order::Field;
use crate::sys::simd::{self, Isa};

/// One bit of each row of a slab.
type Plane = [u64; 8];
const SLAB_ROWS: usize = 512;
const TASK_ROWS: usize = 32 * SLAB_ROWS;

/// The number of pairs of a marking and a transition that it enables. The net must be plain.
pub(in crate::karp_miller) fn count_firings(
    store: &Store,
    net: &Net,
    limits: &Limits,
) -> Result<u64, Stop> {
    let live = net.transitions.iter().zip(&store.fired).filter(|(_, fired)| **fired);
    let guards: Vec<Vec<(Field, u64)>> = live
        .map(|(t, _)| t.pre.iter().map(|&(p, n)| (store.layout.value_field(p), n)).collect())
        .collect();
    let words = store.layout.words();
    let count =
        |rows| limits.check().map(|()| simd::dispatch(Firings { rows, words, guards: &guards }));
    tasks(store).map(count).sum()
}

/// The largest sum of `places` over all labels, whose ω's are not looked at.
pub(in crate::karp_miller) fn most_tokens(
    store: &Store,
    places: &[usize],
    limits: &Limits,
) -> Result<u128, Stop> {
    let words = store.layout.words();
    let mut masks = vec![[0u64; 64]; words];
    for field in places.iter().map(|&p| store.layout.value_field(p)) {
        (0..field.width())
            .for_each(|bit| masks[field.word as usize][bit as usize] |= 1 << (field.shift + bit));
    }
    let digits = (0..words).flat_map(|word| (0..64).map(move |bit| (word, bit)));
    let digits = digits.map(|(word, bit)| (word, masks[word][bit as usize], bit));
    let digits: Vec<_> = digits.filter(|digit| digit.1 != 0).collect();
    let most =
        |rows| limits.check().map(|()| simd::dispatch(MostTokens { rows, words, digits: &digits }));
    tasks(store).map(most).try_reduce(|| 0, |a, b| Ok(a.max(b)))
}

fn tasks(store: &Store) -> impl ParallelIterator<Item = &[u64]> {
    store.shards.par_iter().flat_map(|rows| rows.par_chunks(TASK_ROWS * store.layout.words()))
}

struct MostTokens<'a> {
    rows: &'a [u64],
    words: usize,
    /// `(word, mask, bit)`: the mask picks that bit of every field of the word.
    digits: &'a [(usize, u64, u32)],
}

impl simd::Job for MostTokens<'_> {
    type Output = u128;

    #[inline(always)]
    fn run<I: Isa>(self, _: I) -> u128 {
        let mut most = 0;
        for row in self.rows.chunks_exact(self.words) {
            let mut sum = 0;
            for &(word, mask, bit) in self.digits {
                sum += u128::from((row[word] & mask).count_ones()) * u128::from(1u64 << bit);
            }
            most = most.max(sum);
        }
        most
    }
}

struct Firings<'a> {
    rows: &'a [u64],
    words: usize,
    guards: &'a [Vec<(Field, u64)>],
}

impl simd::Job for Firings<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<I: Isa>(self, _: I) -> u64 {
        let mut planes = vec![[[0; 8]; 64]; self.words];
        let mut firings = 0;
        for slab in self.rows.chunks(SLAB_ROWS * self.words) {
            let mut present: Plane = [0; 8];
            for (i, row) in slab.chunks_exact(self.words).enumerate() {
                present[i % 8] |= 1 << (i / 8);
                for (square, &word) in planes.iter_mut().zip(row) {
                    square[i / 8 % 64][i % 8] = word;
                }
            }
            for square in &mut planes {
                transpose(square);
            }
            for guard in self.guards {
                let mut enabled = present;
                for &(field, need) in guard {
                    let bits = &planes[field.word as usize][field.shift as usize..];
                    enabled = lanewise(
                        enabled,
                        at_least(&bits[..field.width() as usize], need),
                        |a, b| a & b,
                    );
                }
                for lane in enabled {
                    firings += u64::from(lane.count_ones());
                }
            }
        }
        firings
    }
}

#[inline(always)]
fn lanewise(mut a: Plane, b: Plane, combine: impl Fn(u64, u64) -> u64) -> Plane {
    for lane in 0..8 {
        a[lane] = combine(a[lane], b[lane]);
    }
    a
}

/// The rows whose number, given by its bits from the lowest, is at least `need`.
#[inline(always)]
fn at_least(bits: &[Plane], need: u64) -> Plane {
    let mut enough = [u64::MAX; 8];
    for (i, &bit) in bits.iter().enumerate() {
        enough = match need >> i & 1 {
            1 => lanewise(enough, bit, |a, b| a & b),
            _ => lanewise(enough, bit, |a, b| a | b),
        };
    }
    enough
}

/// Transposes eight matrices of 64 by 64 bits, by swapping ever smaller off-diagonal blocks.
#[inline(always)]
fn transpose(square: &mut [Plane; 64]) {
    let mut mask = u64::from(u32::MAX);
    for half in [32, 16, 8, 4, 2, 1] {
        for pair in 0..32 {
            let i = (pair / half * 2 * half + pair % half) % 64;
            let j = (i + half) % 64;
            let swap = lanewise(square[i], square[j], |a, b| ((a >> half) ^ b) & mask);
            square[i] = lanewise(square[i], swap, |a, swap| a ^ (swap << half));
            square[j] = lanewise(square[j], swap, |b, swap| b ^ swap);
        }
        mask ^= mask << (half / 2);
    }
}
