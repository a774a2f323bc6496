//! Checks that a linear inequality holds in every reachable marking, over big integers.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_traits::Signed;

use super::evidence::{Inequality, Part};
use crate::certificate::failure::{Checked, Failure, require};
use crate::certificate::index::entry;
use crate::limits::Limits;
use crate::net::{Net, Transition};

/// Whether it holds in every initial marking.
pub(super) fn holds_initially(net: &Net, inequality: &Inequality) -> bool {
    let terms = inequality.weights.iter().map(|(p, weight)| {
        let (place, weight) = (&net.places[*p], &weight.0);
        let worst =
            if weight.is_positive() { place.initial.finite()? } else { place.initial_least };
        Some(weight * worst)
    });
    terms.sum::<Option<BigInt>>().is_some_and(|sum| sum <= inequality.at_most.0)
}

/// Whether no firing of `transition` breaks it: either the sum cannot grow, or the guard alone
/// keeps the new sum low enough, as with a trap. `ceiling` bounds the places that have a bound,
/// and `positive` lists those with a positive weight.
pub(super) fn is_kept(
    inequality: &Inequality,
    transition: &Transition,
    effect: &[(usize, i128)],
    positive: &[usize],
    ceiling: &[Option<u64>],
) -> bool {
    let weight = |p| entry(&inequality.weights, p).map(|weight| &weight.0);
    // The growth of the sum is `constant` + Σ slope·count, over the marking before the firing.
    let mut constant: BigInt = effect.iter().filter_map(|&(p, n)| Some(weight(p)? * n)).sum();
    let mut slopes = BTreeMap::<usize, BigInt>::new();
    for update in &transition.updates {
        let Some(weight) = weight(update.place) else { continue };
        constant += weight * update.constant;
        *slopes.entry(update.place).or_default() -= weight;
        update.terms.iter().for_each(|&(p, n)| *slopes.entry(p).or_default() += weight * n);
    }
    let largest = |slopes: &BTreeMap<usize, BigInt>| {
        let terms = slopes.iter().map(|(&p, slope)| {
            let least = entry(&transition.pre, p).copied().unwrap_or(0);
            let tested = entry(&transition.inhibitors, p).map(|n| n.saturating_sub(1));
            let most = tested.into_iter().chain(ceiling[p]).min();
            Some(slope * if slope.is_positive() { most? } else { least })
        });
        terms.sum::<Option<BigInt>>().map(|sum| sum + &constant)
    };
    if largest(&slopes).is_some_and(|growth| !growth.is_positive()) {
        return true;
    }
    // Any other place has a negative weight and may be empty, so it adds nothing.
    let guard = transition.pre.iter().map(|arc| &arc.0);
    let counted: BTreeSet<usize> =
        positive.iter().chain(guard).chain(slopes.keys()).copied().collect();
    for (p, weight) in counted.into_iter().filter_map(|p| Some((p, weight(p)?))) {
        *slopes.entry(p).or_default() += weight;
    }
    largest(&slopes).is_some_and(|sum| sum <= inequality.at_most.0)
}

/// Checks a Chvátal–Gomory step from the `earlier` parts. Counts are natural numbers, so lowering
/// a weight keeps an inequality true, and an integer sum may have its bound rounded down.
pub(super) fn check_derived(
    inequality: &Inequality,
    earlier: &[Part],
    ceiling: &[Option<u64>],
    limits: &Limits,
) -> Checked {
    let divisor = inequality.divisor.as_ref().map_or(BigInt::from(1), |divisor| divisor.0.clone());
    require(divisor.is_positive(), || "its divisor is not positive".into())?;
    let mut bound = BigInt::ZERO;
    let mut surplus: BTreeMap<_, _> =
        inequality.weights.iter().map(|(p, weight)| (*p, -&weight.0 * &divisor)).collect();
    for (i, multiplier) in &inequality.sum_of {
        limits.check()?;
        let Some(Part::Inequality(premise)) = earlier.get(*i) else {
            return Err(Failure::Rejected(format!("part {i} is no earlier inequality")));
        };
        require(!multiplier.0.is_negative(), || "a multiplier is negative".into())?;
        bound += &multiplier.0 * &premise.at_most.0;
        for (p, weight) in &premise.weights {
            *surplus.entry(*p).or_default() += &multiplier.0 * &weight.0;
        }
    }
    let weaker =
        surplus.iter().all(|(&p, surplus)| !surplus.is_negative() || ceiling[p] == Some(0));
    require(weaker, || "a weight is larger than in the sum that it comes from".into())?;
    require(bound < (&inequality.at_most.0 + 1) * divisor, || {
        "its bound is smaller than in the sum that it comes from".into()
    })
}
