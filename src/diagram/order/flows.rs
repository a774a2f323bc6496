//! A basis of the place flows, for Amparore, Ciardo, Donatelli and Miner's "iRank: a variable order
//! metric for DEDS subject to linear invariants", 2019.
//!
//! A diagram has to remember a partial sum for each flow that crosses a level. Only the supports
//! matter, and only to the choice of an order, so the arithmetic is modulo a prime.

use crate::diagram::budget::{Budget, Halt};
use crate::net::Net;

const PRIME: u64 = (1 << 31) - 1;

/// `(place or position, coefficient)`, sorted, without zeros.
type Flow = Vec<(usize, u64)>;

#[derive(Default)]
pub(super) struct Flows(Vec<Flow>);

impl Flows {
    /// Gaussian elimination, a transition at a time, with the sparsest pivot.
    pub fn new(net: &Net, changes: &[bool], budget: &mut Budget) -> Result<Self, Halt> {
        let mut flows: Vec<Flow> =
            (0..changes.len()).map(|p| Vec::from_iter(changes[p].then_some((p, 1)))).collect();
        // The flows that have a place, among others that once had it.
        let mut holders: Vec<_> = (0..changes.len()).map(|place| vec![place]).collect();
        let mut effects: Vec<_> =
            net.transitions.iter().map(|transition| transition.effect()).collect();
        effects.sort_by_key(Vec::len);
        for effect in effects {
            let mut terms = Vec::new();
            for (place, change) in effect {
                let change = change.rem_euclid(PRIME.into()) as u64;
                holders[place].retain(|&flow| {
                    let at = flows[flow].binary_search_by_key(&place, |entry| entry.0);
                    at.map(|at| terms.push((flow, flows[flow][at].1 * change % PRIME))).is_ok()
                });
            }
            budget.spend(1 + terms.len())?;
            terms.sort_unstable();
            let sums = terms
                .chunk_by(|a, b| a.0 == b.0)
                .map(|same| (same[0].0, same.iter().map(|term| term.1).sum::<u64>() % PRIME));
            let changed: Vec<_> = sums.filter(|sum| sum.1 != 0).collect();
            let Some(&(pivot, by)) = changed.iter().min_by_key(|entry| flows[entry.0].len()) else {
                continue;
            };
            let removed = std::mem::take(&mut flows[pivot]);
            for &(flow, change) in changed.iter().filter(|entry| entry.0 != pivot) {
                for &(place, _) in &removed {
                    if !holders[place].contains(&flow) {
                        holders[place].push(flow);
                    }
                }
                flows[flow] = combined(&flows[flow], by, &removed, change, budget)?;
            }
        }
        flows.retain(|flow| !flow.is_empty());
        Ok(Self(flows))
    }

    /// The supports of a basis whose spans are least, with the places in this order. No two of its
    /// flows start at one place, or end at one.
    pub fn shortest(
        &self,
        order: &[usize],
        places: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<usize>>, Halt> {
        let mut position = vec![0; places];
        order.iter().enumerate().for_each(|(at, &place)| position[place] = at);
        let mut by_start: Vec<Flow> = vec![Vec::new(); order.len()];
        for flow in &self.0 {
            let mut flow: Flow = flow.iter().map(|&(place, n)| (position[place], n)).collect();
            flow.sort_unstable();
            while let Some(&(start, n)) = flow.first() {
                let other = &mut by_start[start];
                if other.is_empty() || flow.len() < other.len() {
                    std::mem::swap(other, &mut flow);
                } else {
                    flow = combined(&flow, other[0].1, other, n, budget)?;
                }
            }
        }
        let mut by_end: Vec<Flow> = vec![Vec::new(); order.len()];
        for mut flow in by_start.into_iter().rev() {
            while let Some(&(end, n)) = flow.last() {
                match by_end[end].last() {
                    Some(last) => flow = combined(&flow, last.1, &by_end[end], n, budget)?,
                    None => by_end[end] = std::mem::take(&mut flow),
                }
            }
        }
        Ok(by_end
            .iter()
            .filter(|flow| !flow.is_empty())
            .map(|flow| flow.iter().map(|entry| order[entry.0]).collect())
            .collect())
    }
}

/// x·a − y·b.
fn combined(a: &Flow, x: u64, b: &Flow, y: u64, budget: &mut Budget) -> Result<Flow, Halt> {
    budget.spend(1 + (a.len() + b.len()) / 4)?;
    budget.proceed()?;
    let scaled = |flow, factor: u64| {
        <[_]>::iter(flow).map(move |&(at, n): &(usize, u64)| (at, n * factor % PRIME))
    };
    let mut sum: Flow = scaled(&a[..], x).chain(scaled(&b[..], PRIME - y)).collect();
    sum.sort_by_key(|entry| entry.0);
    sum.dedup_by(|later, kept| {
        kept.1 = if later.0 == kept.0 { (kept.1 + later.1) % PRIME } else { kept.1 };
        later.0 == kept.0
    });
    sum.retain(|entry| entry.1 != 0);
    Ok(sum)
}
