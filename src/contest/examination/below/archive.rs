//! Trails that ended somewhere new, for later walks to start from.
//!
//! A firing is new when some place is marked after it that never was after that transition. This is
//! Lipovetzky and Geffner's novelty ("Width and serialization of classical planning problems",
//! 2012), and returning to rare places before exploring is Ecoffet and others' Go-Explore.

use std::sync::Arc;

use crate::contest::examination::trail::Move;
use crate::random::Rng;

/// The most words in the table of what has been seen. Past that, places share bits.
const MOST_WORDS: usize = 1 << 22;
const TRAILS_PER_TRANSITION: usize = 4;
/// The most moves in a trail, times the number of transitions.
const MOST_MOVES: usize = 1 << 24;

pub(super) struct Archive {
    words: usize,
    /// For each transition, the places that have been marked after it.
    seen: Vec<u64>,
    /// The new firings of the current trail: the transition, and the moves up to it.
    news: Vec<(usize, usize)>,
    /// For each transition, trails and the lengths at which they end in it.
    trails: Vec<Vec<(Arc<[Move]>, usize)>>,
    /// The transitions that have a trail.
    known: Vec<usize>,
}

impl Archive {
    pub fn new(places: usize, transitions: usize) -> Self {
        let words = places.div_ceil(64).min(MOST_WORDS / transitions.max(1)).max(1);
        let (seen, trails) = (vec![0; words * transitions], vec![Vec::new(); transitions]);
        Self { words, seen, news: Vec::new(), trails, known: Vec::new() }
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
        if new != 0 && length * self.trails.len() <= MOST_MOVES {
            self.news.push((transition, length));
        }
    }

    /// Keeps the trail for each of its new firings.
    pub fn file(&mut self, trail: &[Move], rng: &mut Rng) {
        let Some(&(_, longest)) = self.news.last() else { return };
        let trail: Arc<[Move]> = trail[..longest].into();
        for (transition, length) in self.news.drain(..) {
            let trails = &mut self.trails[transition];
            self.known.extend(trails.is_empty().then_some(transition));
            if trails.len() == TRAILS_PER_TRANSITION {
                let [a, b] = [0; 2].map(|_| rng.below(trails.len()));
                trails.swap_remove(if trails[a].1 > trails[b].1 { a } else { b });
            }
            trails.push((trail.clone(), length));
        }
    }

    /// A trail to a transition that has had few `visits`, which this counts as one.
    pub fn pick(&self, visits: &mut [u64], rng: &mut Rng) -> (Arc<[Move]>, usize) {
        let drawn =
            (0..1 << rng.below(7)).filter_map(|_| self.known.get(rng.below(self.known.len())));
        let Some(&transition) = drawn.min_by_key(|&&t| visits[t]) else {
            return Default::default();
        };
        visits[transition] += 1;
        self.trails[transition][rng.below(self.trails[transition].len())].clone()
    }
}
