//! Firing any kind of transition on a packed label.

use crate::net::{Net, Transition};
use crate::order::{Count, Layout};
use crate::random::Rng;

/// Why a label could not be written.
#[derive(Clone, Copy, Debug)]
pub(super) enum Misfit {
    /// The layout must first make room for this count of this place.
    Narrow(usize, Count),
    /// The count of this place has left 64 bits.
    Overflow(usize),
}

/// A label being made: its row and its key.
///
/// The key is a hash that is linear in the counts. So it follows a firing in a few steps, and
/// does not change when the layout does.
#[derive(Clone, Debug, Default)]
pub(super) struct Draft {
    pub row: Vec<u64>,
    pub key: u64,
    /// Scratch space for acceleration.
    pub open: Vec<usize>,
}

impl Draft {
    #[inline(always)]
    pub fn copy(&mut self, row: &[u64], key: u64) {
        self.row.clear();
        self.row.extend_from_slice(row);
        self.key = key;
    }

    #[inline(always)]
    pub fn set(&mut self, layout: &Layout, place: usize, count: Count) -> Result<(), Misfit> {
        if !layout.holds(place, count) {
            return Err(Misfit::Narrow(place, count));
        }
        let old = key_of(place, layout.get(&self.row, place));
        self.key = self.key.wrapping_sub(old).wrapping_add(key_of(place, count));
        layout.set(&mut self.row, place, count);
        Ok(())
    }
}

/// What a count adds to the key of its label.
#[inline(always)]
pub(super) fn key_of(place: usize, count: Count) -> u64 {
    let random = Rng::new(place as u64).next_u64();
    count.finite().map_or(random.swap_bytes(), |n| n.wrapping_mul(random | 1))
}

/// Scrambles a key, since keys of similar labels lie on a lattice.
#[inline(always)]
pub(super) fn hash_of(key: u64) -> u32 {
    ((key ^ (key >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

/// The transitions of a net, indexed so that the enabled ones are found from the marked places.
pub(crate) struct Rules<'a> {
    pub net: &'a Net,
    usable: Vec<u32>,
    effects: Vec<Vec<(usize, i128)>>,
    /// Each transition that needs tokens is listed under one place that it needs.
    pub(super) watchers: Vec<Vec<Watcher>>,
    /// The transitions that need no tokens.
    pub(super) sources: Vec<u32>,
}

/// A transition, and a place that it needs and that is likely to be empty. That rejects it without
/// looking it up.
pub(super) struct Watcher {
    pub transition: u32,
    pub place: u32,
}

impl<'a> Rules<'a> {
    pub fn new(net: &'a Net) -> Self {
        let possible = possibly_firing(net);
        let usable = || possible.iter().map(|&t| (t, &net.transitions[t as usize]));
        let mut demand = vec![0; net.places.len()];
        usable().flat_map(|(_, t)| &t.pre).for_each(|&(p, _)| demand[p] += 1);
        let mut watchers: Vec<Vec<Watcher>> = net.places.iter().map(|_| Vec::new()).collect();
        let mut sources = Vec::new();
        for (transition, Transition { pre, .. }) in usable() {
            // A place that few transitions need tends to be empty.
            let rarest_but = |taken| {
                let places = pre.iter().map(|arc| arc.0).filter(|&p| Some(p) != taken);
                places.min_by_key(|&p| (net.places[p].initial.is_omega(), demand[p]))
            };
            match rarest_but(None) {
                None => sources.push(transition),
                Some(p) => {
                    let place = rarest_but(Some(p)).unwrap_or(p) as u32;
                    watchers[p].push(Watcher { transition, place });
                }
            }
        }
        let mut effects = vec![Vec::new(); net.transitions.len()];
        usable().for_each(|(t, transition)| effects[t as usize] = transition.effect());
        Self { net, usable: possible, effects, watchers, sources }
    }

    /// The transitions that are not plainly dead.
    pub fn usable(&self) -> &[u32] {
        &self.usable
    }

    #[inline(always)]
    pub fn effect(&self, transition: u32) -> &[(usize, i128)] {
        &self.effects[transition as usize]
    }

    /// What a firing adds to the key of a finite label, on some of its places. Keys are linear
    /// modulo 2^64, so a loss is a very large gain.
    pub fn key_step(&self, transition: u32, counts: impl Fn(usize) -> bool) -> u64 {
        let changes = self.effect(transition).iter().filter(|change| counts(change.0));
        changes.map(|&(p, n)| key_of(p, Count::Finite(n as u64))).fold(0, u64::wrapping_add)
    }

    /// Replaces `out` by the transitions whose arcs let them fire from `row`, in no fixed order.
    pub fn candidates(&self, layout: &Layout, row: &[u64], out: &mut Vec<u32>) {
        out.clone_from(&self.sources);
        layout.for_each_entry(row, |place, _| {
            let marked = |w: &&Watcher| layout.get(row, w.place as usize) != Count::ZERO;
            out.extend(self.watchers[place].iter().filter(marked).map(|w| w.transition));
        });
        out.retain(|&t| {
            let Transition { pre, inhibitors, .. } = &self.net.transitions[t as usize];
            pre.iter().all(|&(p, n)| layout.get(row, p) >= Count::Finite(n))
                && inhibitors.iter().all(|&(p, n)| layout.get(row, p) < Count::Finite(n))
        });
    }

    /// Whether firing a candidate surely gives a label at most `row`.
    #[inline]
    pub fn gains_nothing(&self, transition: u32, layout: &Layout, row: &[u64]) -> bool {
        self.net.transitions[transition as usize].updates.is_empty()
            && self.effect(transition).iter().all(|&(p, n)| n < 0 || layout.get(row, p).is_omega())
    }

    /// Fires a candidate from `row` in `draft`, which starts as a copy of it. False means that a
    /// capacity or a negative update disables it after all.
    #[inline]
    pub(super) fn fire(
        &self,
        transition: u32,
        layout: &Layout,
        row: &[u64],
        draft: &mut Draft,
    ) -> Result<bool, Misfit> {
        let old = |place| layout.get(row, place).finite().map(i128::from);
        let shifted = self.effect(transition).iter().map(|&(p, n)| (p, old(p).map(|old| old + n)));
        let updates = self.net.transitions[transition as usize].updates.iter();
        let updated = updates.map(|update| (update.place, update.value_by(|p| layout.get(row, p))));
        let mut written = Ok(());
        for (place, value) in shifted.chain(updated) {
            if !self.net.places[place].admits(value) {
                return Ok(false);
            }
            written = written.and_then(|()| match value.map(u64::try_from) {
                None => draft.set(layout, place, Count::Omega),
                Some(Ok(n)) => draft.set(layout, place, Count::Finite(n)),
                Some(Err(_)) => Err(Misfit::Overflow(place)),
            });
        }
        written.map(|()| true)
    }
}

/// The transitions, but for those that need a place that no run can ever mark.
fn possibly_firing(net: &Net) -> Vec<u32> {
    let mut possible: Vec<_> = net.firing_order(|_| true).1.into_iter().map(|t| t as u32).collect();
    possible.sort_unstable();
    possible
}
