//! The firing rule, written literally. The fast engines are tested against it.

use super::model::{Net, Place, Update};
use crate::error::{Error, Result};
use crate::order::Count;

impl Net {
    /// The marking after `transition` fires, or `None` if it is not enabled. ω passes every lower
    /// bound, fails every upper bound and absorbs every change.
    pub(crate) fn fire(&self, transition: usize, marking: &[Count]) -> Result<Option<Vec<Count>>> {
        let transition = &self.transitions[transition];
        if transition.pre.iter().any(|&(p, n)| marking[p] < Count::Finite(n))
            || transition.inhibitors.iter().any(|&(p, n)| marking[p] >= Count::Finite(n))
        {
            return Ok(None);
        }
        let shifted = |(p, change)| (p, Count::finite(marking[p]).map(|n| i128::from(n) + change));
        let updated = transition.updates.iter().map(|u| (u.place, u.value(marking)));
        let changes: Vec<_> = transition.effect().into_iter().map(shifted).chain(updated).collect();
        if !changes.iter().all(|&(p, value)| self.places[p].admits(value)) {
            return Ok(None);
        }
        let mut next = marking.to_vec();
        for (p, value) in changes {
            next[p] = match value.map(u64::try_from) {
                None => Count::Omega,
                Some(Ok(n)) => Count::Finite(n),
                Some(Err(_)) => return Err(Error::overflow(&self.places[p].id)),
            };
        }
        Ok(Some(next))
    }
}

impl Place {
    /// Whether a firing may leave this count here. `None` is ω.
    #[inline]
    pub(crate) fn admits(&self, count: Option<i128>) -> bool {
        let within = |capacity| count.is_some_and(|n| n <= i128::from(capacity));
        count.is_none_or(|n| n >= 0) && self.capacity.is_none_or(within)
    }
}

impl Update {
    /// The new count, or `None` for ω. It saturates far above 64 bits.
    pub(crate) fn value(&self, marking: &[Count]) -> Option<i128> {
        self.value_by(|place| marking[place])
    }

    /// As [`Update::value`], for a marking in any form.
    pub(crate) fn value_by(&self, count: impl Fn(usize) -> Count) -> Option<i128> {
        self.terms.iter().try_fold(self.constant, |sum, &(source, coefficient)| {
            let term = i128::from(count(source).finite()?).saturating_mul(coefficient.into());
            Some(sum.saturating_add(term))
        })
    }
}
