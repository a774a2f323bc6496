//! The markings from which a transition leads above a given one.

use std::collections::BTreeMap;

use crate::certificate::failure::{Checked, require};
use crate::certificate::index::entry;
use crate::limits::Limits;
use crate::net::Transition;

/// How many markings one region may be split into.
const MOST_CASES: usize = 5_000_000;

/// The markings above `least` that meet every demand.
pub(super) struct Region<'a> {
    pub least: Vec<(usize, u64)>,
    pub demands: Vec<Demand<'a>>,
}

/// Σ coefficient·count ≥ `total`.
pub(super) struct Demand<'a> {
    pub terms: &'a [(usize, u64)],
    pub total: i128,
}

/// A count past 64 bits is lowered, which only widens a region that has to be excluded.
fn lowered(count: i128) -> u64 {
    u64::try_from(count.max(0)).unwrap_or(u64::MAX)
}

impl<'a> Region<'a> {
    /// Holds every marking in which `transition` is enabled and leads to one above `goal`.
    pub fn before(transition: &'a Transition, goal: &[(usize, u64)]) -> Self {
        let at = |vector, p| i128::from(entry(vector, p).copied().unwrap_or(0));
        let shifted =
            goal.iter().filter(|(p, _)| transition.update_of(*p).is_none()).map(|&(p, n)| {
                (p, lowered(i128::from(n) - at(&transition.post, p) + at(&transition.pre, p)))
            });
        let mut least: Vec<_> = shifted.chain(transition.pre.iter().copied()).collect();
        least.sort_unstable_by_key(|&(p, n)| (p, std::cmp::Reverse(n)));
        least.dedup_by_key(|entry| entry.0);
        least.retain(|entry| entry.1 > 0);
        let demands = transition.updates.iter().map(|update| Demand {
            terms: &update.terms,
            total: at(goal, update.place) - update.constant,
        });
        Self { least, demands: demands.filter(|demand| demand.total > 0).collect() }
    }

    /// Whether each marking of the region lies above one that is `excluded`.
    pub fn lies_within(
        self,
        excluded: impl Fn(&[(usize, u64)]) -> bool,
        limits: &Limits,
    ) -> Checked<bool> {
        if self.demands.is_empty() {
            return Ok(excluded(&self.least));
        }
        // A case is a marking, a demand, and the first of its terms that may still be raised.
        let mut cases = vec![(self.least, 0, 0)];
        let mut count = 0;
        while let Some((marking, d, term)) = cases.pop() {
            count += 1;
            limits.check()?;
            require(count <= MOST_CASES, || {
                format!("it splits into more than {MOST_CASES} cases")
            })?;
            if excluded(&marking) {
                continue;
            }
            let Some(demand) = self.demands.get(d) else { return Ok(false) };
            let missing = demand.missing(&marking);
            if missing == 0 {
                cases.push((marking, d + 1, 0));
            } else if let Some(&(p, coefficient)) = demand.terms.get(term) {
                let last = term + 1 == demand.terms.len();
                let tokens = if last { missing.div_ceil(coefficient) } else { 1 };
                let mut raised: BTreeMap<_, _> = marking.iter().copied().collect();
                raised.entry(p).and_modify(|n| *n = n.saturating_add(tokens)).or_insert(tokens);
                let raised = raised.into_iter().collect();
                if last {
                    cases.push((raised, d + 1, 0));
                } else {
                    cases.extend([(raised, d, term), (marking, d, term + 1)]);
                }
            }
        }
        Ok(true)
    }
}

impl Demand<'_> {
    fn missing(&self, marking: &[(usize, u64)]) -> u64 {
        let held = self.terms.iter().filter_map(|&(p, coefficient)| {
            Some(i128::from(*entry(marking, p)?).saturating_mul(coefficient.into()))
        });
        lowered(held.fold(self.total, i128::saturating_sub))
    }
}
