//! The product order on vectors of ω-numbers, and the structures that search it.
//!
//! A vector is *sparse* at the edges and a packed *row* of words inside. A [`Layout`] translates
//! between the two, and an [`Index`] finds the rows above or below a given one.

mod antichain;
mod blocks;
mod chains;
mod cluster;
mod count;
pub(crate) mod dominance;
mod index;
mod kernel;
mod layout;
mod recode;
pub(crate) mod swar;
mod table;
pub(crate) mod varint;

pub(crate) use antichain::Antichain;
pub(crate) use chains::Chains;
pub use count::Count;
pub(crate) use index::Index;
pub(crate) use kernel::Side;
pub(crate) use layout::{Field, Layout};
pub(crate) use recode::Recode;
pub(crate) use table::Table;

/// A vector as its non-zero entries, sorted by dimension.
pub(crate) type Sparse = Vec<(usize, Count)>;

/// One entry of a vector that is given by its non-zero entries, sorted by dimension.
#[inline]
pub(crate) fn entry_at<T: Copy + Default>(entries: &[(usize, T)], dimension: usize) -> T {
    let found = entries.binary_search_by_key(&dimension, |entry| entry.0);
    found.map_or_else(|_| T::default(), |at| entries[at].1)
}

/// The non-zero entries of a dense vector.
pub(crate) fn sparse(dense: &[Count]) -> Sparse {
    dense.iter().copied().enumerate().filter(|entry| entry.1 != Count::ZERO).collect()
}

/// Whether `a ≤ b` in every dimension.
#[cfg(test)]
pub(crate) fn dense_le(a: &[Count], b: &[Count]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

/// A random vector for the property tests. Values grow with `age`, so layouts keep widening.
#[cfg(test)]
fn random_vector(rng: &mut crate::random::Rng, dimension: usize, age: usize) -> Vec<Count> {
    let mut vector = vec![Count::ZERO; dimension];
    for _ in 0..dimension.min(6) {
        vector[rng.below(dimension.min(age + 3))] = match rng.below(400) {
            0..4 => Count::Omega,
            4 => Count::Finite(u64::MAX),
            _ if dimension > 8 => Count::Finite(1 + rng.below(2) as u64),
            _ => Count::Finite(rng.below(age + 2) as u64),
        };
    }
    vector
}
