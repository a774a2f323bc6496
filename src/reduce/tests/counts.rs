//! The reduction equations against the reachability graph.

use num_bigint::BigUint;

use super::literal::{Marking, Space};
use super::nets::grown;
use crate::limits::Limits;
use crate::order::entry_at;
use crate::random::Rng;
use crate::reduce::equations::{Equations, shares};

#[test]
fn the_equations_give_the_counts_and_the_maxima() {
    let limits = Limits::new();
    let (mut shared, mut pooled, mut leaking, mut summed) = (0, 0, 0, 0);
    for seed in 0..6_000 {
        let rng = &mut Rng::new(seed);
        let net = grown(rng, seed % 3 == 0);
        let space = Space::of(&net, 200);
        if !space.is_whole() || !net.places.iter().all(|place| place.has_fixed_start()) {
            continue;
        }
        let equations = Equations::new(&net, &limits).unwrap();
        let residual = Space::of(&equations.net, 400);
        let (_, may_fire) = equations.net.firing_order(|_| true);
        let changed: Vec<_> =
            may_fire.iter().flat_map(|&t| equations.net.transitions[t].effect()).collect();
        let has_level = |p: usize| changed.iter().any(|change| change.0 == p);
        assert!(
            equations.parts.iter().enumerate().all(|(p, &n)| n == 1 || has_level(p)),
            "seed {seed}"
        );
        let ways = |marking: &Marking, needed: &[(usize, u64)]| -> BigUint {
            let spare =
                marking.iter().enumerate().map(|(p, n)| n.finite().unwrap() - entry_at(needed, p));
            spare.zip(&equations.parts).map(|(tokens, &parts)| shares(tokens, parts)).product()
        };
        let markings: BigUint = residual.markings.iter().map(|m| ways(m, &[])).sum();
        assert_eq!(markings * equations.pooled(false), space.markings.len().into(), "seed {seed}");
        let maximal = residual.markings.iter().filter(|m| residual.is_maximal(m));
        let maximal: BigUint = maximal.map(|m| ways(m, &[])).sum();
        assert_eq!(maximal * equations.pooled(true), space.maximal().into(), "seed {seed}");

        let mut firings = vec![BigUint::ZERO; net.transitions.len()];
        for (factor, class) in equations.classes() {
            for (marking, edges) in residual.markings.iter().zip(&residual.edges) {
                for &(t, _) in edges.iter().filter(|edge| class.contains(&edge.0)) {
                    firings[equations.transitions[t]] +=
                        ways(marking, &equations.net.transitions[t].pre) * &factor;
                }
            }
        }
        for (t, firings) in firings.into_iter().enumerate() {
            let expected = space.edges.iter().flatten().filter(|edge| edge.0 == t).count();
            assert_eq!(firings, expected.into(), "seed {seed}");
        }

        let most = |space: &Space, weights: &[(usize, u64)]| -> u64 {
            let sum = |m: &Marking| weights.iter().map(|&(p, n)| n * m[p].finite().unwrap()).sum();
            space.markings.iter().map(sum).max().unwrap()
        };
        let places: Vec<_> = (0..net.places.len()).filter(|_| rng.below(2) == 0).collect();
        let (weights, constant) = equations.maximand(&places).unwrap();
        let units: Vec<_> = places.iter().map(|&p| (p, 1)).collect();
        assert_eq!(most(&residual, &weights) + constant, most(&space, &units), "seed {seed}");

        shared += usize::from(equations.parts.iter().any(|&parts| parts > 1));
        pooled += usize::from(equations.pooled(true) > 1_u8.into());
        leaking += usize::from(equations.pooled(false) > equations.pooled(true));
        summed += usize::from(weights.iter().any(|entry| entry.1 > 1));
    }
    let counts = [shared, pooled, leaking, summed];
    assert!(counts.iter().all(|&count| count >= 50), "{counts:?}");
}
