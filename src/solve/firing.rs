//! Firing on sparse ω-markings, for the forward searches.

use crate::error::{Error, Result};
use crate::net::{Net, Transition};
use crate::order::{Count, Sparse, entry_at};

pub(super) struct SparseFiring<'a> {
    pub net: &'a Net,
    pub effects: Vec<Vec<(usize, i128)>>,
    /// Each transition is listed under the place of its guard that the fewest others test.
    guarded: Vec<Vec<usize>>,
    unguarded: Vec<usize>,
    /// All zero between calls.
    dense: Vec<Count>,
}

pub(super) fn set_count(marking: &mut Sparse, place: usize, count: Count) {
    match (marking.binary_search_by_key(&place, |entry| entry.0), count) {
        (Ok(at), Count::ZERO) => drop(marking.remove(at)),
        (Ok(at), _) => marking[at].1 = count,
        (Err(_), Count::ZERO) => {}
        (Err(at), _) => marking.insert(at, (place, count)),
    }
}

pub(super) fn covers(marking: &[(usize, Count)], least: &[(usize, u64)]) -> bool {
    least.iter().all(|&(p, n)| entry_at(marking, p) >= Count::Finite(n))
}

impl<'a> SparseFiring<'a> {
    pub fn new(net: &'a Net) -> Self {
        let mut tests = vec![0_usize; net.places.len()];
        net.transitions.iter().flat_map(|t| &t.pre).for_each(|arc| tests[arc.0] += 1);
        let (mut guarded, mut unguarded) = (vec![Vec::new(); tests.len()], Vec::new());
        for (t, transition) in net.transitions.iter().enumerate() {
            let rarest = transition.pre.iter().map(|arc| arc.0).min_by_key(|&p| tests[p]);
            rarest.map_or(&mut unguarded, |p| &mut guarded[p]).push(t);
        }
        let effects = net.transitions.iter().map(Transition::effect).collect();
        Self { net, effects, guarded, unguarded, dense: vec![Count::ZERO; tests.len()] }
    }

    /// The transitions whose lower bounds `marking` meets.
    pub fn candidates(&mut self, marking: &[(usize, Count)], work: &mut u64) -> Vec<usize> {
        marking.iter().for_each(|&(p, count)| self.dense[p] = count);
        let listed = marking.iter().flat_map(|entry| &self.guarded[entry.0]).chain(&self.unguarded);
        let met = |&(p, n): &(usize, u64)| self.dense[p] >= Count::Finite(n);
        let enabled = |t: &usize| self.net.transitions[*t].pre.iter().all(met);
        let found = listed.copied().inspect(|_| *work += 2).filter(enabled).collect();
        marking.iter().for_each(|&(p, _)| self.dense[p] = Count::ZERO);
        found
    }

    /// The marking after a candidate fires, unless something else disables it.
    pub fn fire(&self, t: usize, marking: &[(usize, Count)]) -> Result<Option<Sparse>> {
        let inhibited = |&(p, n): &(usize, u64)| entry_at(marking, p) >= Count::Finite(n);
        if self.net.transitions[t].inhibitors.iter().any(inhibited) {
            return Ok(None);
        }
        let fits = |next: &Sparse| next.iter().all(|&(p, count)| count <= self.capacity(p));
        self.apply(t, marking, fits)
    }

    /// The marking after any transition fires, unless it is not enabled or a count overflows.
    pub fn try_fire(&self, t: usize, marking: &[(usize, Count)]) -> Option<Sparse> {
        covers(marking, &self.net.transitions[t].pre).then(|| self.fire(t, marking).ok()?)?
    }

    /// An ideal that holds all that a candidate leads to from the markings below `ideal`. Tokens
    /// that would disable the firing are lost instead, which makes any net monotone.
    pub fn fire_ideal(&self, t: usize, ideal: &[(usize, Count)]) -> Result<Option<Sparse>> {
        let transition = &self.net.transitions[t];
        let mut next = if transition.inhibitors.is_empty() {
            self.apply(t, ideal, |_| true)?
        } else {
            let mut passing = ideal.to_vec();
            for &(p, n) in &transition.inhibitors {
                set_count(
                    &mut passing,
                    p,
                    entry_at(ideal, p).min(Count::Finite(n.saturating_sub(1))),
                );
            }
            if covers(&passing, &transition.pre) {
                self.apply(t, &passing, |_| true)?
            } else {
                None
            }
        };
        if let Some(next) = &mut next {
            next.retain_mut(|(p, count)| {
                *count = self.capacity(*p).min(*count);
                *count != Count::ZERO
            });
        }
        Ok(next)
    }

    fn capacity(&self, place: usize) -> Count {
        self.net.places[place].capacity.map_or(Count::Omega, Count::Finite)
    }

    /// A negative count, or a result that `fits` refuses, disables the firing. Only one that is
    /// enabled can overflow, and only in a place without a capacity.
    fn apply(
        &self,
        t: usize,
        marking: &[(usize, Count)],
        fits: impl Fn(&Sparse) -> bool,
    ) -> Result<Option<Sparse>> {
        let held = |p| entry_at(marking, p).finite().map(i128::from);
        let shifted = self.effects[t].iter().map(|&(p, change)| (p, held(p).map(|n| n + change)));
        let updated = self.net.transitions[t].updates.iter().map(|update| {
            let add = |sum: i128, &(p, n): &(usize, u64)| {
                Some(sum.saturating_add(held(p)?.saturating_mul(n.into())))
            };
            (update.place, update.terms.iter().try_fold(update.constant, add))
        });
        let mut next = Vec::with_capacity(marking.len() + 2);
        next.extend_from_slice(marking);
        let mut overflowed = None;
        for (p, value) in shifted.chain(updated) {
            let count = match value {
                None => Count::Omega,
                Some(..0) => return Ok(None),
                Some(n) => n.try_into().map_or(Count::Omega, Count::Finite),
            };
            if value.is_some() && count.is_omega() && self.capacity(p).is_omega() {
                overflowed.get_or_insert(p);
            }
            set_count(&mut next, p, count);
        }
        match overflowed {
            _ if !fits(&next) => Ok(None),
            Some(p) => Err(Error::overflow(&self.net.places[p].id)),
            None => Ok(Some(next)),
        }
    }
}
