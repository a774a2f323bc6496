//! Traces that end in a novel firing, for later walks to start from.
//!
//! Going back to what is rare before exploring is Ecoffet and others' Go-Explore, 2019.

use std::collections::VecDeque;
use std::sync::Arc;

use super::novelty::Novelty;
use super::trace::Move;
use crate::limits::Limits;
use crate::random::Rng;

/// The archive starts over once it has taken this many moves, or after this many stale traces.
const MOST_MOVES: usize = 1 << 23;
const MOST_STALE: usize = 2_000;

/// A trace, and how much of it to follow.
type Entry = (Arc<[Move]>, usize);

pub(super) struct Archive {
    novelty: Novelty,
    /// The novel firings of the current trace: the transition, and the moves up to it.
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
        let (novelty, entries) =
            (Novelty::new(places, transitions), vec![VecDeque::new(); transitions]);
        Self { novelty, news: Vec::new(), entries, known: Vec::new(), moves: 0, stale: 0 }
    }

    pub fn is_spent(&self, limits: &Limits) -> bool {
        self.moves > MOST_MOVES
            || self.stale > MOST_STALE
            || limits.reserve_if_large(self.moves * size_of::<Move>()).is_err()
    }

    /// Notes the `marked` places after a firing that ends a trace of this length.
    pub fn note(&mut self, transition: usize, marked: &[u64], length: usize) {
        if self.novelty.note(transition, marked) {
            self.news.push((transition, length));
        }
    }

    /// Keeps the trace for each of its novel firings.
    pub fn file(&mut self, trace: &[Move]) {
        self.stale += 1;
        let Some(&(_, longest)) = self.news.last() else { return };
        let trace: Arc<[Move]> = trace[..longest].into();
        (self.moves, self.stale) = (self.moves + longest + 2 * self.news.len(), 0);
        for (transition, length) in self.news.drain(..) {
            self.known.extend(self.entries[transition].is_empty().then_some(transition));
            self.entries[transition].push_back((trace.clone(), length));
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
