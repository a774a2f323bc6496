//! Work vectors that cost little more than their non-zero entries.

/// The non-zero entries of a vector, as `(index, value)`.
pub(in crate::linear) type Entries = Vec<(usize, f64)>;

/// Anything smaller is rounding noise.
pub(super) const NOISE: f64 = 1e-12;

/// A set of indices, one bit each.
#[derive(Clone, Default)]
pub(super) struct Marks(Vec<u64>);

impl Marks {
    /// Empties the set and makes room for indices below `len`.
    pub fn reset(&mut self, len: usize) {
        self.0.clear();
        self.0.resize(len.div_ceil(64), 0);
    }

    pub fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    /// Visits the members in order and keeps those that `keep` accepts. Returns the work done.
    pub fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) -> u64 {
        let mut work = self.0.len() as u64 / 4;
        for (at, word) in self.0.iter_mut().enumerate() {
            let mut rest = *word;
            while rest != 0 {
                let bit = rest.trailing_zeros() as usize;
                rest &= rest - 1;
                work += 1;
                if !keep(at * 64 + bit) {
                    *word &= !(1 << bit);
                }
            }
        }
        work
    }
}

/// A dense vector that knows where it may be non-zero.
#[derive(Clone, Default)]
pub(super) struct Scatter {
    values: Vec<f64>,
    marks: Marks,
}

impl Scatter {
    pub fn reset(&mut self, len: usize) {
        self.values.clear();
        self.values.resize(len, 0.0);
        self.marks.reset(len);
    }

    pub fn get(&self, index: usize) -> f64 {
        self.values[index]
    }

    pub fn set(&mut self, index: usize, value: f64) {
        self.values[index] = value;
        self.marks.insert(index);
    }

    pub fn add(&mut self, index: usize, value: f64) {
        self.set(index, self.values[index] + value);
    }

    /// The first index from `from` on that may be non-zero.
    pub fn first_from(&self, from: usize) -> Option<usize> {
        let mut at = from / 64;
        let mut word = self.marks.0.get(at)? & (u64::MAX << (from % 64));
        while word == 0 {
            at += 1;
            word = *self.marks.0.get(at)?;
        }
        Some(at * 64 + word.trailing_zeros() as usize)
    }

    /// The last index below `end` that may be non-zero.
    pub fn last_below(&self, end: usize) -> Option<usize> {
        let last = end.checked_sub(1)?;
        let mut at = last / 64;
        let mut word = self.marks.0[at] & (u64::MAX >> (63 - last % 64));
        while word == 0 {
            at = at.checked_sub(1)?;
            word = self.marks.0[at];
        }
        Some(at * 64 + 63 - word.leading_zeros() as usize)
    }

    /// Moves the entries into `out`, in order, and leaves zeros. Returns the work done.
    pub fn drain_into(&mut self, out: &mut Entries) -> u64 {
        out.clear();
        self.marks.retain(|index| {
            let value = std::mem::take(&mut self.values[index]);
            if value.abs() > NOISE {
                out.push((index, value));
            }
            false
        })
    }
}
