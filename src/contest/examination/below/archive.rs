//! Trails that ended somewhere new, for later walks to start from.
//!
//! A firing is new when some place is marked after it that never was after that transition. This is
//! Lipovetzky and Geffner's novelty ("Width and serialization of classical planning problems",
//! 2012), and returning to rare places before exploring is Ecoffet and others' Go-Explore.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::contest::examination::trail::Move;
use crate::random::Rng;

/// The most words in the table of what has been seen. Past that, places share bits.
const MOST_WORDS: usize = 1 << 22;
/// The archive starts over once it has taken this many moves, or after this many stale trails.
const MOST_MOVES: usize = 1 << 23;
const MOST_STALE: usize = 2_000;

/// A trail, and how much of it to follow.
type Entry = (Arc<[Move]>, usize);

pub(super) struct Archive {
    words: usize,
    /// For each transition, the places that have been marked after it.
    seen: Vec<u64>,
    /// The new firings of the current trail: the transition, and the moves up to it.
    news: Vec<(usize, usize)>,
    /// The entries that end in each transition, with the next to be picked at the back.
    entries: Vec<VecDeque<Entry>>,
    /// The transitions that have an entry.
    known: Vec<usize>,
    moves: usize,
    stale: usize,
}

impl Archive {
    pub fn new(places: usize, transitions: usize) -> Self {
        let words = places.div_ceil(64).min(MOST_WORDS / transitions.max(1)).max(1);
        let (seen, entries) = (vec![0; words * transitions], vec![VecDeque::new(); transitions]);
        Self { words, seen, news: Vec::new(), entries, known: Vec::new(), moves: 0, stale: 0 }
    }

    pub fn is_spent(&self) -> bool {
        self.moves > MOST_MOVES || self.stale > MOST_STALE
    }

    /// Notes the `marked` places after a firing that ends a trail of this length.
    pub fn note(&mut self, transition: usize, marked: &[u64], length: usize) {
        let (seen, mut new) = (&mut self.seen[transition * self.words..][..self.words], 0);
        for part in marked.chunks(self.words) {
            for (seen, marked) in seen.iter_mut().zip(part) {
                new |= marked & !*seen;
                *seen |= marked;
            }
        }
        if new != 0 {
            self.news.push((transition, length));
        }
    }

    /// Keeps the trail for each of its new firings.
    pub fn file(&mut self, trail: &[Move]) {
        self.stale += 1;
        let Some(&(_, longest)) = self.news.last() else { return };
        let trail: Arc<[Move]> = trail[..longest].into();
        (self.moves, self.stale) = (self.moves + longest + 2 * self.news.len(), 0);
        for (transition, length) in self.news.drain(..) {
            self.known.extend(self.entries[transition].is_empty().then_some(transition));
            self.entries[transition].push_back((trail.clone(), length));
        }
    }

    /// An entry of a transition that has had few `visits`, which this counts as one.
    pub fn pick(&mut self, visits: &mut [u64], rng: &mut Rng) -> Entry {
        let drawn =
            (0..1 << rng.below(8)).filter_map(|_| self.known.get(rng.below(self.known.len())));
        let Some(&transition) = drawn.min_by_key(|&&t| visits[t]) else { return Entry::default() };
        visits[transition] += 1;
        self.entries[transition].rotate_right(1);
        self.entries[transition][0].clone()
    }
}
