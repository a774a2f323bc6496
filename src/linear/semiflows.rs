//! Bases of a net's place and transition invariants, over the integers.
//!
//! Gaussian elimination gives some basis. The double description method (Fukuda and Prodon, 1996)
//! then looks for the non-negative invariants of minimal support, within a budget, as there can be
//! exponentially many. The basis has as many of these as it can, the smallest first.

use std::collections::BTreeMap;

use num_traits::Signed;

use super::sparse::{Vector, collected, eliminated, entry, kernel};
use crate::limits::{Limits, Stop};
use crate::net::Net;

/// The entries that the search for non-negative invariants may visit: some tenths of a second.
const MOST_WORK: usize = 50_000_000;
/// It ends at this many candidates more than the basis has.
const MOST_SURPLUS: usize = 2_000;

/// Weights of places under which no firing changes the sum of the tokens.
pub(crate) fn place_invariants(net: &Net, limits: &Limits) -> Result<Vec<Vector>, Stop> {
    let mut equations = Vec::new();
    for transition in &net.transitions {
        // The change is a constant plus a multiple of each count that an update reads or writes.
        let mut constant: Vector =
            transition.effect().into_iter().map(|(p, n)| (p, n.into())).collect();
        let mut slopes = BTreeMap::<usize, Vector>::new();
        for update in &transition.updates {
            constant.push((update.place, update.constant.into()));
            slopes.entry(update.place).or_default().push((update.place, (-1).into()));
            for &(source, n) in &update.terms {
                slopes.entry(source).or_default().push((update.place, n.into()));
            }
        }
        equations.extend(slopes.into_values().chain([constant]).map(collected));
    }
    basis(equations, net.places.len(), limits)
}

/// Numbers of firings that together change no marking. A transition with an affine update has no
/// one effect, and is in none.
pub(crate) fn transition_invariants(net: &Net, limits: &Limits) -> Result<Vec<Vector>, Stop> {
    basis(balances(net), net.transitions.len(), limits)
}

/// For each transition, whether it is in no invariant, so that a marking tells how often it has fired.
pub(crate) fn counted_transitions(net: &Net, limits: &Limits) -> Result<Vec<bool>, Stop> {
    let mut counted = vec![true; net.transitions.len()];
    let invariants = kernel(balances(net), counted.len(), limits)?;
    invariants.iter().flat_map(|entry| &entry.1).for_each(|term| counted[term.0] = false);
    Ok(counted)
}

fn balances(net: &Net) -> Vec<Vector> {
    let mut equations = vec![Vector::new(); net.places.len()];
    for (t, transition) in net.transitions.iter().enumerate() {
        transition.effect().into_iter().for_each(|(p, n)| equations[p].push((t, n.into())));
        equations.extend((!transition.updates.is_empty()).then(|| vec![(t, 1.into())]));
    }
    equations
}

fn basis(equations: Vec<Vector>, unknowns: usize, limits: &Limits) -> Result<Vec<Vector>, Stop> {
    let (free, signed): (Vec<_>, Vec<_>) = kernel(equations, unknowns, limits)?.into_iter().unzip();
    let mut candidates = non_negative(signed.clone(), unknowns, limits)?;
    candidates.sort_by_key(Vec::len);
    // The free unknowns determine an invariant, so independence is decided on them.
    let (mut echelon, mut chosen) = (BTreeMap::<usize, Vector>::new(), Vec::new());
    for mut vector in candidates.into_iter().chain(signed) {
        if chosen.len() == free.len() {
            break;
        }
        limits.check()?;
        let mut rest: Vector =
            vector.iter().filter(|term| free.binary_search(&term.0).is_ok()).cloned().collect();
        while let Some((&first, pivot)) =
            rest.first().and_then(|term| echelon.get_key_value(&term.0))
        {
            rest = eliminated(&rest, pivot, first);
        }
        if let Some(first) = rest.first() {
            echelon.insert(first.0, rest);
            if vector[0].1.is_negative() {
                vector.iter_mut().for_each(|term| term.1 = -&term.1);
            }
            chosen.push(vector);
        }
    }
    chosen.sort_by_cached_key(|vector| {
        (!is_non_negative(vector), vector.iter().map(|term| term.0).collect::<Vec<_>>())
    });
    Ok(chosen)
}

fn is_non_negative(vector: &Vector) -> bool {
    vector.iter().all(|term| term.1.is_positive())
}

/// Cuts the cone of `rays` by one sign after another. If the budget ends, some are missing.
fn non_negative(
    mut rays: Vec<Vector>,
    unknowns: usize,
    limits: &Limits,
) -> Result<Vec<Vector>, Stop> {
    let (mut work, most_rays) = (0, rays.len() + MOST_SURPLUS);
    'cuts: loop {
        let mut signs = vec![[0_usize; 2]; unknowns];
        rays.iter().flatten().for_each(|(i, n)| signs[*i][usize::from(n.is_negative())] += 1);
        let open = (0..unknowns).filter(|&i| signs[i][1] > 0);
        let Some(cut) = open.min_by_key(|&i| signs[i][0] * signs[i][1]) else { break };
        let support =
            |ray: &Vector| ray.iter().map(|term| term.0).filter(|&i| signs[i][1] == 0).collect();
        let supports: Vec<Vec<usize>> = rays.iter().map(support).collect();
        work += unknowns + 4 * rays.iter().map(Vec::len).sum::<usize>();
        let with = |negative: bool| {
            let has =
                |&r: &usize| entry(&rays[r], cut).is_some_and(|n| n.is_negative() == negative);
            (0..rays.len()).filter(has).collect::<Vec<_>>()
        };
        let (above, below, mut new, mut inside) =
            (with(false), with(true), Vec::new(), vec![false; unknowns]);
        for (&a, &b) in above.iter().flat_map(|a| below.iter().map(move |b| (a, b))) {
            limits.check()?;
            let both = || supports[a].iter().chain(&supports[b]);
            both().for_each(|&i| inside[i] = true);
            let between = |r: usize| r != a && r != b && supports[r].iter().all(|&i| inside[i]);
            if !(0..rays.len()).any(between) {
                new.push(eliminated(&rays[a], &rays[b], cut));
                work += 16 * (rays[a].len() + rays[b].len());
            }
            both().for_each(|&i| inside[i] = false);
            work += 2 * rays.len() + both().count();
            if work > MOST_WORK || rays.len() + new.len() > most_rays {
                break 'cuts;
            }
        }
        rays.retain(|ray| entry(ray, cut).is_none_or(Signed::is_positive));
        rays.extend(new);
        if work > MOST_WORK {
            break;
        }
    }
    rays.retain(is_non_negative);
    Ok(rays)
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;

    use super::*;
    use crate::net::generate::plain_net;
    use crate::random::Rng;

    fn invariants(spec: &str) -> [Vec<Vec<(usize, i64)>>; 2] {
        let net = Net::parse(spec).unwrap();
        let small =
            |vector: Vector| vector.iter().map(|(i, n)| (*i, n.try_into().unwrap())).collect();
        [place_invariants, transition_invariants]
            .map(|of| of(&net, &Limits::new()).unwrap().into_iter().map(small).collect())
    }

    #[test]
    fn a_difference_is_an_invariant_where_no_sum_is() {
        let net = "vars a b rules true -> a' = a+1, b' = b+1; a >= 1, b >= 1 -> a' = a-1, b' = b-1;
                   init a = 0, b = 0 target a >= 1";
        assert_eq!(invariants(net), [[[(0, 1), (1, -1)]], [[(0, 1), (1, 1)]]]);
    }

    #[test]
    fn a_transfer_keeps_a_sum_and_a_reset_does_not() {
        let net = "vars a b c rules true -> a' = 0, b' = b+a; true -> c' = 0;
                   init a = 1, b = 0, c = 1 target a >= 2";
        assert_eq!(invariants(net), [vec![vec![(0, 1), (1, 1)]], vec![]]);
    }

    /// By dense elimination.
    fn rank(vectors: &[Vector], length: usize) -> usize {
        let dense =
            |v: &Vector| (0..length).map(|i| entry(v, i).cloned().unwrap_or_default()).collect();
        let mut rows: Vec<Vec<BigInt>> = vectors.iter().map(dense).collect();
        let eliminates = |&i: &usize| {
            let Some(at) = rows.iter().position(|row| row[i] != BigInt::ZERO) else { return false };
            let pivot = rows.swap_remove(at);
            for row in &mut rows {
                *row = (0..length).map(|j| &row[j] * &pivot[i] - &pivot[j] * &row[i]).collect();
            }
            true
        };
        (0..length).filter(eliminates).count()
    }

    #[test]
    fn the_basis_is_whole_and_its_non_negative_part_spans_all_such_invariants() {
        let (limits, mut mixed) = (Limits::new(), 0);
        for seed in 0..1_500 {
            let net = plain_net(&mut Rng::new(seed), 6);
            let (equations, length) = (balances(&net), net.transitions.len());
            let solves = |vector: &Vector| {
                let term = |(t, n): &(usize, BigInt)| Some(entry(vector, *t)? * n);
                equations
                    .iter()
                    .all(|row| row.iter().filter_map(term).sum::<BigInt>() == BigInt::ZERO)
            };
            let (found, dependent) =
                (transition_invariants(&net, &limits).unwrap(), rank(&equations, length));
            assert!(found.iter().all(solves), "seed {seed}");
            assert_eq!([found.len(), rank(&found, length)], [length - dependent; 2], "seed {seed}");
            assert_eq!(
                place_invariants(&net, &limits).unwrap().len(),
                net.places.len() - dependent
            );
            let mut positive: Vec<_> =
                found.iter().filter(|v| is_non_negative(v)).cloned().collect();
            let spanned = positive.len();
            let digits = |n: usize| {
                collected(
                    (0..length).map(|i| (i, (n / 3_usize.pow(i as u32) % 3).into())).collect(),
                )
            };
            positive.extend((0..3_usize.pow(length as u32)).map(digits).filter(solves));
            assert_eq!(rank(&positive, length), spanned, "seed {seed}");
            mixed += usize::from(0 < spanned && spanned < found.len());
        }
        assert!(mixed > 50, "{mixed}");
    }
}
