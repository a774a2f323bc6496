//! Tells the firings that happen in new surroundings.
//!
//! A firing is novel when some place is marked that never was at a firing of that transition. It is
//! a case of the novelty of Lipovetzky and Geffner, "Width and serialization of classical planning
//! problems", 2012.

/// The most words in the table. Past that, places share bits.
const MOST_WORDS: usize = 1 << 22;

/// For each transition, a bit for each place that it has been seen with.
pub(super) struct Novelty {
    words: usize,
    seen: Vec<u64>,
}

impl Novelty {
    pub fn new(places: usize, transitions: usize) -> Self {
        let words = places.div_ceil(64).min(MOST_WORDS / transitions.max(1)).max(1);
        Self { words, seen: vec![0; words * transitions] }
    }

    /// Notes a firing with the `marked` places, and returns whether it was novel.
    pub fn note(&mut self, transition: usize, marked: &[u64]) -> bool {
        let (seen, mut new) = (&mut self.seen[transition * self.words..][..self.words], 0);
        for part in marked.chunks(self.words) {
            for (seen, marked) in seen.iter_mut().zip(part) {
                new |= marked & !*seen;
                *seen |= marked;
            }
        }
        new != 0
    }
}
