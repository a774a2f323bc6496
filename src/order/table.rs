//! A hash set of numbers whose contents the caller keeps.
//!
//! A slot holds a 32-bit hash beside the number, and its home is given by the hash's top bits. So
//! a lookup rarely touches contents that differ, and growing is one sequential pass.

use crate::limits::{Limits, Stop};
use crate::sys;

/// Open addressing with linear probing.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// `hash << 32 | number + 1`, or 0. The length is a power of two.
    slots: Vec<u64>,
    shift: u32,
    len: usize,
}

impl Table {
    pub fn new() -> Self {
        Self { slots: vec![0; 16], shift: 60, len: 0 }
    }

    /// Makes room for `more` insertions.
    pub fn reserve(&mut self, more: usize, limits: &Limits) -> Result<(), Stop> {
        let wanted = (self.len + more) / 3 * 4 + 4;
        if wanted <= self.slots.len() {
            return Ok(());
        }
        let size = wanted.next_power_of_two();
        limits.reserve_if_large(size * 8)?;
        let old = std::mem::replace(&mut self.slots, Vec::with_capacity(size));
        sys::prefer_huge_pages(&self.slots);
        // Fresh pages that are read before they are written fault twice, and interrupt every core.
        self.slots.resize(size, 0);
        self.shift = 64 - size.ilog2();
        for part in old.chunks(1 << 20) {
            // A table that stops here has lost entries, but its search is over.
            limits.check()?;
            for &slot in part.iter().filter(|&&slot| slot != 0) {
                let mut at = self.home((slot >> 32) as u32);
                while self.slots[at] != 0 {
                    at = (at + 1) & (size - 1);
                }
                self.slots[at] = slot;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) << 32) >> self.shift) as usize
    }

    /// Starts to fetch the memory that a lookup of `hash` will need.
    #[inline(always)]
    pub fn prefetch(&self, hash: u32) {
        sys::prefetch(&self.slots[self.home(hash)]);
    }

    /// The number with this hash whose contents are the `same`, or else where it would go.
    #[inline(always)]
    pub fn find(&self, hash: u32, mut same: impl FnMut(u32) -> bool) -> Result<u32, Vacancy> {
        let mut at = self.home(hash);
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                return Err(Vacancy { at, hash });
            } else if (slot >> 32) as u32 == hash && same(slot as u32 - 1) {
                return Ok(slot as u32 - 1);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    /// Adds a number whose contents are known to be new. There must be room.
    pub fn insert_new(&mut self, hash: u32, number: u32) {
        if let Err(vacancy) = self.find(hash, |_| false) {
            self.insert(vacancy, number);
        }
    }

    /// Fills the vacancy of the last lookup. Room must have been reserved before that lookup.
    #[inline(always)]
    pub fn insert(&mut self, Vacancy { at, hash }: Vacancy, number: u32) {
        self.slots[at] = u64::from(hash) << 32 | u64::from(number + 1);
        self.len += 1;
    }
}

/// The free slot at which a lookup ended.
pub(crate) struct Vacancy {
    at: usize,
    hash: u32,
}
