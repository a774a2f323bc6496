//! What `benches/` needs of the internals. This is not part of the library's API.

use crate::order::{Antichain, Count, Sparse};
use crate::random::Rng;

/// The antichain index, on dense vectors.
pub struct MaximalVectors(Antichain);

impl MaximalVectors {
    /// The maximal ones of `vectors`.
    pub fn of(vectors: &[Vec<u64>]) -> Self {
        let mut antichain = Antichain::maximal(vectors.first().map_or(0, Vec::len));
        for (id, vector) in (0..).zip(vectors.iter().map(|vector| sparse(vector))) {
            if antichain.subsumer(&vector).is_none() {
                antichain.insert(&vector, id, |_| ());
            }
        }
        Self(antichain)
    }

    /// Whether one of them is at least `vector`.
    pub fn covers(&self, vector: &[u64]) -> bool {
        self.0.subsumer(&sparse(vector)).is_some()
    }
}

fn sparse(vector: &[u64]) -> Sparse {
    let entries = vector.iter().enumerate().filter(|entry| *entry.1 > 0);
    entries.map(|(dimension, &n)| (dimension, Count::Finite(n))).collect()
}

/// Seeded random vectors whose entries add up to `sum`.
pub fn simplex_points(dimension: usize, sum: u64, count: usize) -> Vec<Vec<u64>> {
    let mut rng = Rng::new(sum);
    let point = |_| {
        let (mut point, mut left) = (vec![0; dimension], sum);
        while left > 0 {
            let share = 1 + rng.next_u64() % left.min(1 + 2 * sum / dimension as u64);
            point[rng.below(dimension)] += share;
            left -= share;
        }
        point
    };
    (0..count).map(point).collect()
}
