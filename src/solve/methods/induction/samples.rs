//! Reachable markings, with a quick test of whether one of them covers a few given tokens.

use std::sync::Arc;

use crate::certificate::net::Step;
use crate::order::{entry_at, swar};
use crate::random::Rng;
use crate::solve::methods::walk::Game;
use crate::solve::plain::{Arcs, PlainNet};

/// Walks stop adding samples at this many, at this many counts in them, or at this many bits.
const ENOUGH: (usize, usize, usize) = (1 << 15, 1 << 22, 1 << 28);
/// A walk has up to 2 to this power of steps, and keeps about so many of its markings.
const LENGTH_BITS: usize = 12;
const KEPT_PER_WALK: usize = 8;

pub(super) struct Samples {
    all: Vec<Sample>,
    /// For each place and some counts, a bit for each sample that has at least so many there.
    /// The first is for one token. Words past the end are 0.
    columns: Vec<Vec<(i64, Vec<u64>)>>,
    /// The counts in all samples.
    pub size: usize,
    game: Game,
    /// How often each transition has fired.
    fired: Vec<u64>,
    rng: Rng,
}

struct Sample {
    marking: Arcs,
    /// An earlier sample, and the transitions that lead here from it.
    parent: usize,
    steps: Box<[u32]>,
}

fn set_bit(bits: &mut Vec<u64>, at: usize) {
    bits.resize(at / 64 + 1, 0);
    bits[at / 64] |= 1 << (at % 64);
}

fn ones(bits: &[u64]) -> impl Iterator<Item = usize> {
    bits.iter().enumerate().flat_map(|(at, &word)| swar::ones(word).map(move |bit| 64 * at + bit))
}

impl Samples {
    /// The initial marking alone.
    pub fn new(rules: Arc<PlainNet>) -> Self {
        let mut samples = Self {
            all: Vec::new(),
            columns: vec![vec![(1, Vec::new())]; rules.initial.len()],
            size: 0,
            fired: vec![0; rules.needs.len()],
            game: Game::new(rules),
            rng: Rng::new(0),
        };
        samples.game.restart();
        samples.keep(0, &mut Vec::new());
        samples
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.game.work)
    }

    pub fn are_enough(&self) -> bool {
        let (samples, counts, bits) = ENOUGH;
        self.len() >= samples || self.size >= counts || self.len() * self.columns.len() >= bits
    }

    /// The firings from the initial marking to a sample.
    pub fn steps_to(&self, sample: usize) -> Vec<Step> {
        let line = std::iter::successors(Some(sample), |&at| (at > 0).then(|| self.all[at].parent));
        let steps = Vec::from_iter(line).into_iter().rev().flat_map(|at| &self.all[at].steps);
        steps.map(|&t| Step::Fire(t as usize)).collect()
    }

    /// A sample that covers `least`. Those before `from` are known not to.
    pub fn covering(&mut self, least: &[(usize, u64)], from: usize) -> Option<usize> {
        const CHUNK: usize = 16;
        let at: Vec<_> = least.iter().map(|&(place, n)| (place, self.column(place, n))).collect();
        let columns: Vec<_> = at.iter().map(|&(place, at)| &self.columns[place][at].1).collect();
        let Some(words) = columns.iter().map(|column| column.len()).min() else { return Some(0) };
        self.game.work += 20;
        for start in (from / 64..words).step_by(CHUNK) {
            let (mut common, end) = ([u64::MAX; CHUNK], words.min(start + CHUNK));
            for column in &columns {
                common.iter_mut().zip(&column[start..end]).for_each(|(all, word)| *all &= word);
            }
            self.game.work += 2 + 2 * columns.len() as u64;
            if let Some(at) = common[..end - start].iter().position(|&word| word != 0) {
                return Some(64 * (start + at) + common[at].trailing_zeros() as usize);
            }
        }
        None
    }

    /// How many samples have at least `n` tokens in a place.
    pub fn frequency(&mut self, place: usize, n: u64) -> u32 {
        let at = self.column(place, n);
        let bits = &self.columns[place][at].1;
        self.game.work += bits.len() as u64 / 4;
        bits.iter().map(|word| word.count_ones()).sum()
    }

    fn column(&mut self, place: usize, n: u64) -> usize {
        let (columns, n) = (&mut self.columns[place], n.try_into().unwrap_or(i64::MAX));
        self.game.work += columns.len() as u64;
        columns.iter().position(|column| column.0 == n).unwrap_or_else(|| {
            let mut bits = Vec::new();
            for sample in ones(&columns[0].1) {
                self.game.work += 20;
                if entry_at(&self.all[sample].marking, place) >= n {
                    set_bit(&mut bits, sample);
                }
            }
            columns.push((n, bits));
            columns.len() - 1
        })
    }

    /// Adds what a transition makes of a sample that enables it, unless a count overflows.
    pub fn extend(&mut self, sample: usize, t: usize) {
        self.load(sample);
        if self.fire(t) {
            self.keep(sample, &mut vec![t as u32]);
        }
    }

    /// Adds some markings of a random walk that favours rare transitions.
    pub fn walk(&mut self) {
        let mut last = if self.rng.below(4) == 0 { 0 } else { self.rng.below(self.len()) };
        let (length, mut steps) = (2_usize << self.rng.below(LENGTH_BITS), Vec::new());
        self.load(last);
        for _ in 0..length {
            let enabled = &self.game.enabled;
            if enabled.is_empty() {
                break;
            }
            let [one, other] = [(); 2].map(|()| enabled[self.rng.below(enabled.len())]);
            let t = if self.fired[other] < self.fired[one] { other } else { one };
            if !self.fire(t) {
                break;
            }
            steps.push(t as u32);
            if self.fired[t] == 1 || self.rng.below(length) < KEPT_PER_WALK {
                last = self.keep(last, &mut steps);
            }
        }
    }

    fn fire(&mut self, t: usize) -> bool {
        self.fired[t] += 1;
        self.game.work += 10;
        let fits = self.game.fire(t, 1);
        if !fits {
            self.game.restart();
        }
        fits
    }

    fn load(&mut self, sample: usize) {
        let (game, marking) = (&mut self.game, &self.all[sample].marking);
        let emptied = Vec::from_iter(ones(&game.marked).filter(|&p| entry_at(marking, p) == 0));
        emptied.into_iter().for_each(|place| game.set(place, 0));
        marking.iter().for_each(|&(place, n)| game.set(place, n));
        game.work += (30 + 4 * marking.len() + game.marked.len()) as u64;
    }

    /// Makes the game's marking a sample, and takes the steps that led to it.
    fn keep(&mut self, parent: usize, steps: &mut Vec<u32>) -> usize {
        let marking: Arcs = ones(&self.game.marked).map(|p| (p, self.game.tokens[p])).collect();
        for &(place, n) in &marking {
            let met = self.columns[place].iter_mut().filter(|column| column.0 <= n);
            met.for_each(|column| set_bit(&mut column.1, self.all.len()));
            self.game.work += 4 * self.columns[place].len() as u64;
        }
        self.size += marking.len() + steps.len() / 4 + 4;
        self.game.work += 50 + self.game.marked.len() as u64;
        self.all.push(Sample { marking, parent, steps: std::mem::take(steps).into() });
        self.all.len() - 1
    }
}
