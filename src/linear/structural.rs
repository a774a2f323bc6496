//! Invariants of the whole net, found within a fixed budget of work.
//!
//! A place is either given weight by some y ≥ 0 with y·C ≤ 0, or raised by some x ≥ 0 with
//! C·x ≥ 0, and never both (Memmi and Roucairol, "Linear algebra in net theory", 1980). Maximising
//! the sum of the places finds one or the other.

use super::incidence::Incidence;
use super::invariant::Invariant;
use super::state_equation::{Maximum, StateEquation};
use crate::limits::Limits;
use crate::net::Net;

/// The budget is this much work, and some more for each arc.
const BASE_WORK: u64 = 3_000_000;
const WORK_PER_ARC: u64 = 400;
/// The share of the budget that may go to tightening the bounds of single places.
const TIGHTENING_SHARE: u64 = 4;

/// A weight above 0 for each place, such that no transition raises the weighted sum of the tokens.
pub(crate) fn positive_invariant(net: &Net, limits: &Limits) -> Option<Vec<u64>> {
    if net.places.iter().any(|place| place.initial.is_omega()) {
        return None;
    }
    let total = |arcs: &[(usize, u64)]| arcs.iter().map(|arc| u128::from(arc.1)).sum::<u128>();
    if net.transitions.iter().all(|t| t.updates.is_empty() && total(&t.post) <= total(&t.pre)) {
        return Some(vec![1; net.places.len()]);
    }
    let mut equation = StateEquation::new(net);
    if !freely_fed(equation.incidence()).is_empty() {
        return None;
    }
    let all: Vec<_> = (0..net.places.len()).map(|place| (place, 1)).collect();
    match equation.maximize(&all, budget(net), limits) {
        Ok(Maximum::Bounded { proof, .. }) => Some(proof.weights.iter().map(|w| w.1).collect()),
        _ => None,
    }
}

/// Invariants without traps. If the budget allows, the first gives weight to every place that any
/// invariant can, and each of the others lowers the bound of some place.
pub(crate) fn sub_invariants(net: &Net, limits: &Limits) -> Vec<Invariant> {
    let mut equation = StateEquation::new(net);
    let widest = widest_invariant(&mut equation, budget(net), limits);
    let mut bounds = vec![u64::MAX; net.places.len()];
    widest.iter().flat_map(Invariant::place_bounds).for_each(|(place, most)| bounds[place] = most);
    let mut invariants = Vec::from_iter(widest.filter(|widest| !widest.weights.is_empty()));
    let until = equation.work_done() + budget(net) / TIGHTENING_SHARE;
    let mut tightened = vec![false; net.places.len()];
    for place in 0..net.places.len() {
        let Some(work) = until.checked_sub(equation.work_done()) else { break };
        if tightened[place]
            || equation.incidence().initial[place].is_none_or(|n| n >= bounds[place])
        {
            continue;
        }
        match equation.maximize(&[(place, 1)], work, limits) {
            Ok(Maximum::Bounded { most, proof }) if most < bounds[place] => {
                for (other, most) in proof.place_bounds() {
                    tightened[other] |= most < bounds[other];
                    bounds[other] = bounds[other].min(most);
                }
                invariants.push(proof);
            }
            Ok(_) => {}
            Err(_) => break,
        }
    }
    invariants
}

/// The first of [`sub_invariants`] alone.
pub(crate) fn widest_sub_invariant(net: &Net, limits: &Limits) -> Option<Invariant> {
    widest_invariant(&mut StateEquation::new(net), budget(net), limits)
}

fn budget(net: &Net) -> u64 {
    let arcs: usize = net.transitions.iter().map(|t| 1 + t.pre.len() + t.post.len()).sum();
    BASE_WORK + WORK_PER_ARC * arcs as u64
}

/// Releases the places that can grow until the sum of the others is bounded.
fn widest_invariant(equation: &mut StateEquation, work: u64, limits: &Limits) -> Option<Invariant> {
    let until = equation.work_done() + work;
    loop {
        freely_fed(equation.incidence()).into_iter().for_each(|place| equation.release(place));
        let places = equation.incidence().initial.iter().enumerate();
        let sum: Vec<_> = places.filter_map(|(place, start)| start.map(|_| (place, 1))).collect();
        match equation.maximize(&sum, until.checked_sub(equation.work_done())?, limits).ok()? {
            Maximum::Bounded { proof, .. } => return Some(proof),
            Maximum::Unbounded => {
                equation.growing_places().into_iter().for_each(|p| equation.release(p))
            }
            Maximum::Unknown => return None,
        }
    }
}

/// The places fed by a column that takes only from released places, or from places fed like that.
fn freely_fed(incidence: &Incidence) -> Vec<usize> {
    let mut free: Vec<bool> = incidence.initial.iter().map(Option::is_none).collect();
    let mut takers = vec![Vec::new(); free.len()];
    let mut lacking = vec![0_usize; incidence.columns.len()];
    for (index, column) in incidence.columns.iter().enumerate() {
        for &(place, _) in column.effect.iter().filter(|entry| entry.1 < 0 && !free[entry.0]) {
            takers[place].push(index);
            lacking[index] += 1;
        }
    }
    let mut ready: Vec<_> = (0..lacking.len()).filter(|&index| lacking[index] == 0).collect();
    let mut fed = Vec::new();
    while let Some(index) = ready.pop() {
        for &(place, _) in &incidence.columns[index].effect {
            if !std::mem::replace(&mut free[place], true) {
                fed.push(place);
                for &taker in &takers[place] {
                    lacking[taker] -= 1;
                    ready.extend((lacking[taker] == 0).then_some(taker));
                }
            }
        }
    }
    fed
}
