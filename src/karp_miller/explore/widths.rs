//! How many bits each place gets.
//!
//! Every change rewrites all markings, so the bits that a row has to spare are handed out in
//! advance, to the places most likely to want them.

use crate::karp_miller::rules::Rules;
use crate::karp_miller::store::Store;
use crate::limits::{Limits, Stop};
use crate::order::{Layout, Recode};

/// Rewriting this many rows costs too little to spend memory on avoiding it.
const CHEAP_REWRITES: usize = 1 << 18;
/// Places that outgrow their fields after this many markings are likely to go on growing.
const CONVINCING: usize = 1 << 16;

pub(super) struct Widths {
    /// The bits that each place is known to need.
    needs: Vec<u32>,
    /// The words that a row has at least.
    least_words: usize,
    rewritten: usize,
    /// The nodes at the last rewriting.
    seen: usize,
}

impl Widths {
    /// Room for the initial marking and for the weight of every arc that may be used.
    pub fn new(rules: &Rules) -> Self {
        let net = rules.net;
        let mut widths =
            Self { needs: vec![0; net.places.len()], least_words: 1, rewritten: 0, seen: 0 };
        for (p, place) in net.places.iter().enumerate() {
            widths.need(p, place.initial.finite().unwrap_or(0));
        }
        for transition in rules.usable().iter().map(|&t| &net.transitions[t as usize]) {
            transition.pre.iter().chain(&transition.post).for_each(|&(p, n)| widths.need(p, n));
        }
        widths
    }

    pub fn need(&mut self, place: usize, count: u64) {
        self.needs[place] = self.needs[place].max(u64::BITS - count.leading_zeros());
    }

    /// Rewrites the store for what is needed now. If that keeps happening, rows get longer.
    pub fn repack(&mut self, store: &mut Store, limits: &Limits) -> Result<(), Stop> {
        store
            .layout
            .for_each_entry(&store.peak(), |p, count| self.need(p, count.finite().unwrap_or(0)));
        (self.rewritten, self.seen) = (self.rewritten + store.len(), store.len());
        if self.rewritten > store.len() + CHEAP_REWRITES {
            (self.least_words, self.rewritten) = (self.least_words + 1, 0);
        }
        let layout = self.layout();
        let recode = Recode::between(&store.layout, &layout);
        store.relayout(layout, &recode, limits)
    }

    pub fn layout(&mut self) -> Layout {
        let words = Layout::words_for(&self.needs).max(self.least_words);
        let spare = 64 * words - self.needs.iter().sum::<u32>() as usize;
        let gifts: Vec<usize> = self.wishes().take(spare).collect();
        let with_gifts = |count: usize| {
            let mut widths = self.needs.clone();
            gifts[..count].iter().for_each(|&p| widths[p] = (widths[p] + 1).min(64));
            widths
        };
        let counts: Vec<usize> = (1..=gifts.len()).collect();
        let affordable = counts.partition_point(|&n| Layout::words_for(&with_gifts(n)) <= words);
        self.least_words = words;
        Layout::with_widths(&with_gifts(affordable), words)
    }

    /// The places that would like one more bit, in order of merit and as often as they would.
    fn wishes(&self) -> impl Iterator<Item = usize> {
        let widest = self.needs.iter().copied().max().unwrap_or(0);
        let needing = move |least, most| {
            (0..self.needs.len()).filter(move |&p| (least..=most).contains(&self.needs[p]))
        };
        // Tokens flow, so any place may come to hold what the fullest does. One that has already
        // held two is the likelier.
        let counters_level_up = (2..widest).flat_map(move |level| needing(2, level));
        let others_level_up = (1..widest).flat_map(move |_| needing(1, 1));
        let counters_grow = (0..16).flat_map(move |_| needing(2, 64));
        let headroom = if self.seen >= CONVINCING { 4 } else { 0 };
        let fullest_grow = (0..headroom).flat_map(move |_| needing(widest.max(4) - 1, 64));
        fullest_grow.chain(counters_level_up).chain(others_level_up).chain(counters_grow)
    }
}
