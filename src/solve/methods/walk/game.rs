//! The token game. A firing costs only the arcs of the places that it changes.
//!
//! Invariant: `missing[t]` is the number of input arcs that lack tokens, plus 1 if `t` is barred,
//! and `enabled` lists the transitions for which it is 0.

use std::sync::Arc;

use crate::order::Count;
use crate::solve::plain::{LARGE, OMEGA, PlainNet};

pub(in crate::solve::methods) struct Game {
    pub rules: Arc<PlainNet>,
    pub tokens: Vec<i64>,
    /// A bit for each place with a token.
    pub marked: Vec<u64>,
    pub enabled: Vec<usize>,
    pub missing: Vec<u32>,
    /// When each transition last became enabled, on the clock of `work`.
    pub since: Vec<u64>,
    pub work: u64,
    /// The transitions to look out for, and those of them that have become enabled since.
    pub watched: Vec<bool>,
    pub sighted: Vec<usize>,
    /// Where each enabled transition is in `enabled`.
    slot: Vec<usize>,
    missing_at_first: Vec<u32>,
    marked_at_first: Vec<u64>,
}

impl Game {
    pub fn new(rules: Arc<PlainNet>) -> Self {
        let mut missing = vec![1; rules.needs.len()];
        for &t in &rules.live {
            missing[t] =
                rules.needs[t].iter().filter(|&&(p, n)| rules.initial[p] < n).count() as u32;
        }
        let bits = |counts: &[i64]| counts.iter().rfold(0, |bits, &n| bits << 1 | u64::from(n > 0));
        let marked: Vec<_> = rules.initial.chunks(64).map(bits).collect();
        Self {
            marked_at_first: marked.clone(),
            marked,
            tokens: rules.initial.clone(),
            enabled: Vec::new(),
            watched: vec![false; missing.len()],
            sighted: Vec::new(),
            since: vec![0; missing.len()],
            slot: vec![0; missing.len()],
            work: 2 * rules.size,
            missing_at_first: missing.clone(),
            missing,
            rules,
        }
    }

    pub fn restart(&mut self) {
        self.tokens.copy_from_slice(&self.rules.initial);
        self.missing.copy_from_slice(&self.missing_at_first);
        self.marked.copy_from_slice(&self.marked_at_first);
        self.enabled.clear();
        for &t in self.rules.live.iter().filter(|&&t| self.missing[t] == 0) {
            (self.slot[t], self.since[t]) = (self.enabled.len(), self.work);
            self.enabled.push(t);
        }
        self.work += 20 + (self.tokens.len() / 8 + self.rules.live.len() / 3) as u64;
    }

    pub fn count(&self, place: usize) -> Count {
        if self.tokens[place] == OMEGA {
            Count::Omega
        } else {
            Count::Finite(self.tokens[place] as u64)
        }
    }

    pub fn is_enabled(&self, transition: usize) -> bool {
        self.missing[transition] == 0
    }

    /// How often an enabled transition can fire in a row. Counts are kept below 2^63, and it is 0
    /// when one is too near that.
    pub fn most_times(&self, transition: usize) -> i64 {
        let mut needs = self.rules.needs[transition].iter();
        let times = |&(place, change): &(usize, i64)| match self.tokens[place] {
            OMEGA => LARGE,
            tokens if change > 0 => (OMEGA - 1 - tokens) / change,
            tokens => {
                needs.find(|arc| arc.0 == place).map_or(0, |arc| (tokens - arc.1) / -change + 1)
            }
        };
        self.rules.effect[transition].iter().map(times).fold(LARGE, i64::min)
    }

    /// Fires an enabled transition, at most [`Game::most_times`] over. Returns false, with the
    /// game in no sound state, if a count overflows.
    pub fn fire(&mut self, transition: usize, times: i64) -> bool {
        for at in 0..self.rules.effect[transition].len() {
            let (place, change) = self.rules.effect[transition][at];
            if self.tokens[place] != OMEGA {
                let tokens = self.tokens[place].saturating_add(change * times);
                if tokens == OMEGA {
                    return false;
                }
                self.set(place, tokens);
            }
        }
        true
    }

    pub fn set(&mut self, place: usize, tokens: i64) {
        let before = std::mem::replace(&mut self.tokens[place], tokens);
        self.marked[place / 64] ^= u64::from((before > 0) != (tokens > 0)) << (place % 64);
        let Self { rules, missing, enabled, slot, since, work, watched, sighted, .. } = self;
        let (low, high) = (before.min(tokens) as u64, before.max(tokens) as u64);
        let takers = &rules.around.takers[place];
        *work += 4;
        if takers.last().is_none_or(|heaviest| heaviest.1 <= low) {
            return;
        }
        let first = if low == 0 { 0 } else { takers.partition_point(|arc| arc.1 <= low) };
        for &(t, _) in takers[first..].iter().take_while(|arc| arc.1 <= high) {
            *work += 1;
            if tokens > before {
                missing[t] -= 1;
                if missing[t] == 0 {
                    (slot[t], since[t]) = (enabled.len(), *work);
                    enabled.push(t);
                    sighted.extend(watched[t].then_some(t));
                }
            } else {
                disable(t, missing, enabled, slot);
            }
        }
    }

    /// Disables a transition until the next restart.
    pub fn bar(&mut self, transition: usize) {
        disable(transition, &mut self.missing, &mut self.enabled, &mut self.slot);
    }
}

fn disable(t: usize, missing: &mut [u32], enabled: &mut Vec<usize>, slot: &mut [usize]) {
    missing[t] += 1;
    if missing[t] == 1 {
        enabled.swap_remove(slot[t]);
        if let Some(&moved) = enabled.get(slot[t]) {
            slot[moved] = slot[t];
        }
    }
}
