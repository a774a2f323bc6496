//! The pairs of places that are never marked together.
//!
//! This is Haslum and Geffner's h², extended to counts and affine updates: a place paired with
//! itself means two tokens in it, and an update carries each token of a source to its place.
//!
//! At the fixed point, a firing from a marking that holds only allowed pairs gives another such
//! marking. So each predecessor of a marking with a forbidden pair has a forbidden pair too.

use crate::limits::{Limits, Stop};
use crate::net::{Net, Transition};

/// The matrix for this many places takes 128 MiB.
const MOST_PLACES: usize = 1 << 15;

pub(in crate::solve) struct Pairs {
    places: usize,
    words: usize,
    /// A symmetric matrix of bits, and after it one row for the places that can be marked at all.
    rows: Vec<u64>,
    /// When each row last grew and each transition was last tried, counted in tries.
    grown: Vec<u64>,
    tried: Vec<u64>,
    now: u64,
    /// Whether each transition's guard has been seen to hold only allowed pairs.
    possible: Vec<bool>,
    /// The transitions in the order of their distance from the start, which saves sweeps.
    order: Vec<usize>,
    /// The next transition to try, and how many in a row had nothing new to start from.
    next: usize,
    idle: usize,
    work: u64,
}

/// The pairs that a marking holds, each once.
fn pairs_of(marking: &[(usize, u64)]) -> impl Iterator<Item = (usize, usize)> {
    marking.iter().enumerate().flat_map(|(at, &(p, tokens))| {
        marking[at + usize::from(tokens < 2)..].iter().map(move |&(q, _)| (p, q))
    })
}

impl Pairs {
    /// Starts from the initial marking, unless the net has too many places.
    pub fn new(net: &Net, limits: &Limits) -> Result<Option<Self>, Stop> {
        let (places, transitions) = (net.places.len(), net.transitions.len());
        let words = places.div_ceil(64);
        if places > MOST_PLACES || limits.reserve(16 * words * (places + 1)).is_err() {
            return Ok(None);
        }
        let mut pairs = Self {
            places,
            words,
            rows: vec![0; words * (places + 1)],
            grown: vec![0; places + 1],
            tried: vec![0; transitions],
            now: 0,
            possible: vec![false; transitions],
            order: net.firing_order(|_| true).1,
            next: 0,
            idle: 0,
            work: 0,
        };
        let counts = net.places.iter().map(|place| place.initial.finite().unwrap_or(2));
        pairs.allow_all(&Vec::from_iter(counts.enumerate().filter(|entry| entry.1 > 0)), limits)?;
        Ok(Some(pairs))
    }

    /// Whether the fixed point is reached.
    pub fn is_complete(&self) -> bool {
        self.idle >= self.order.len()
    }

    /// Does about `work` more, and returns how much it was.
    pub fn advance(&mut self, net: &Net, work: u64, limits: &Limits) -> Result<u64, Stop> {
        while self.work < work && !self.is_complete() {
            if self.next == self.order.len() {
                self.next = 0;
            }
            self.try_next(net, limits)?;
        }
        Ok(std::mem::take(&mut self.work))
    }

    fn try_next(&mut self, net: &Net, limits: &Limits) -> Result<(), Stop> {
        let t = self.order[self.next];
        let transition = &net.transitions[t];
        self.next += 1;
        self.idle += 1;
        self.work += 4;
        let sources = transition.updates.iter().flat_map(|update| &update.terms);
        let rows = transition.pre.iter().chain(sources).map(|arc| arc.0);
        let mut rows = rows.chain((transition.pre.len() < 2).then_some(self.alone()));
        if rows.any(|row| self.grown[row] >= self.tried[t]) {
            self.now += 1;
            (self.tried[t], self.idle) = (self.now, 0);
            self.work += (transition.pre.len() * transition.pre.len()) as u64;
            if self.possible[t] || self.obstacle(&transition.pre).is_none() {
                self.apply(t, transition, limits)?;
            }
        }
        Ok(())
    }

    /// At the fixed point: one or two of the tokens of `least` that nothing reachable covers.
    pub fn obstacle(&self, least: &[(usize, u64)]) -> Option<Vec<(usize, u64)>> {
        if let Some(&(p, _)) = least.iter().find(|entry| !self.allows(self.alone(), entry.0)) {
            return Some(vec![(p, 1)]);
        }
        let (p, q) = pairs_of(least).find(|&(p, q)| !self.allows(p, q))?;
        Some(if p == q { vec![(p, 2)] } else { vec![(p, 1), (q, 1)] })
    }

    fn alone(&self) -> usize {
        self.places
    }

    fn row(&self, row: usize) -> &[u64] {
        &self.rows[row * self.words..][..self.words]
    }

    fn allows(&self, row: usize, place: usize) -> bool {
        has(self.row(row), place)
    }

    fn allow(&mut self, p: usize, q: usize) {
        for (row, place) in [(p, q), (q, p)] {
            if place != self.alone() && !self.allows(row, place) {
                self.rows[row * self.words + place / 64] |= 1 << (place % 64);
                self.grown[row] = self.now;
            }
        }
        self.work += 4;
    }

    fn allow_all(&mut self, marking: &[(usize, u64)], limits: &Limits) -> Result<(), Stop> {
        marking.iter().for_each(|&(p, _)| self.allow(self.alone(), p));
        for (i, (p, q)) in pairs_of(marking).enumerate() {
            self.allow(p, q);
            if i % (1 << 16) == 1 << 15 {
                limits.check()?;
            }
        }
        Ok(())
    }

    fn allow_row(&mut self, place: usize, others: &[u64]) {
        self.work += 1 + self.words as u64 / 4;
        for (at, word) in others.iter().enumerate() {
            let mut new = word & !self.row(place)[at];
            while new != 0 {
                self.allow(place, at * 64 + new.trailing_zeros() as usize);
                new &= new - 1;
            }
        }
    }

    /// A marking is the guard and further tokens, each of which can lie `beside` the whole guard
    /// and is not ruled out by an inhibitor arc.
    fn apply(&mut self, t: usize, transition: &Transition, limits: &Limits) -> Result<(), Stop> {
        let mut beside = self.row(self.alone()).to_vec();
        transition.pre.iter().for_each(|arc| intersect(&mut beside, self.row(arc.0)));
        for &(p, n) in &transition.inhibitors {
            if n.saturating_sub(1) <= transition.needs(p) {
                put(&mut beside, p, false);
            }
        }
        self.work += 25 + (self.words * (1 + transition.pre.len()) / 4) as u64;
        let produced = guard_image(transition);
        if !std::mem::replace(&mut self.possible[t], true) {
            self.allow_all(&produced, limits)?;
        }
        for update in &transition.updates {
            for &(source, coefficient) in update.terms.iter().filter(|term| has(&beside, term.0)) {
                limits.check()?;
                let mut partners = beside.clone();
                intersect(&mut partners, self.row(source));
                self.allow(self.alone(), update.place);
                self.allow_row(update.place, &image(transition, &partners));
                // The token itself may arrive twice, or in other places too.
                let mut own = vec![0; self.words];
                put(&mut own, source, true);
                let mut copies = image(transition, &own);
                put(&mut copies, update.place, coefficient > 1);
                self.allow_row(update.place, &copies);
                self.work += 20 + 8 * transition.updates.len() as u64;
            }
        }
        let others =
            if transition.updates.is_empty() { beside } else { image(transition, &beside) };
        produced.iter().for_each(|&(p, _)| self.allow_row(p, &others));
        Ok(())
    }
}

fn has(set: &[u64], place: usize) -> bool {
    set[place / 64] >> (place % 64) & 1 == 1
}

fn put(set: &mut [u64], place: usize, member: bool) {
    set[place / 64] = set[place / 64] & !(1 << (place % 64)) | u64::from(member) << (place % 64);
}

fn intersect(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(word, mask)| *word &= mask);
}

/// Where tokens beyond the guard lie after a firing, if they lay in `places` before.
fn image(transition: &Transition, places: &[u64]) -> Vec<u64> {
    let mut image = places.to_vec();
    for update in &transition.updates {
        put(&mut image, update.place, update.terms.iter().any(|term| has(places, term.0)));
    }
    image
}

/// What a firing makes of just the tokens of its guard, counted up to two.
fn guard_image(transition: &Transition) -> Vec<(usize, u64)> {
    let guard = |p| i128::from(transition.needs(p));
    let updated = transition.updates.iter().map(|update| {
        let terms = update.terms.iter().map(|&(p, n)| guard(p).saturating_mul(n.into()));
        (update.place, terms.fold(update.constant, i128::saturating_add).clamp(0, 2) as u64)
    });
    transition.post.iter().copied().chain(updated).filter(|entry| entry.1 > 0).collect()
}
