//! The invariants against literal exploration, and the simplex method against duality.

use std::collections::BTreeSet;

use super::*;
use crate::limits::Limits;
use crate::net::generate::{arcs, plain_net};
use crate::net::{Net, Place, Transition, Update};
use crate::order::Count;
use crate::random::Rng;

const WORK: u64 = 1 << 30;

fn some_reachable(net: &Net) -> Vec<Vec<Count>> {
    let mut found = vec![net.initial_marking()];
    let mut seen = BTreeSet::from_iter(found.clone());
    for at in 0..60 {
        let Some(marking) = found.get(at).cloned() else { break };
        let next = (0..net.transitions.len()).filter_map(|t| net.fire(t, &marking).ok()?);
        found.extend(next.filter(|marking| seen.insert(marking.clone())));
    }
    found
}

fn assert_holds(invariant: &Invariant, markings: &[Vec<Count>]) {
    for marking in markings {
        let terms = invariant.weights.iter().map(|&(p, n)| n * marking[p].finite().unwrap());
        assert!(terms.sum::<u64>() <= invariant.bound, "{invariant:?} fails at {marking:?}");
    }
}

/// A plain net, or one with an ω and a reset or transfer.
fn any_net(rng: &mut Rng) -> Net {
    let mut net = plain_net(rng, 6);
    let places = net.places.len();
    if rng.below(4) == 0 {
        net.places[rng.below(places)].initial = Count::Omega;
    }
    if rng.below(3) == 0 {
        let (place, constant) = (rng.below(places), rng.below(3) as i128 - 1);
        net.transitions[0].post.retain(|arc| arc.0 != place);
        net.transitions[0].updates = vec![Update { place, terms: arcs(rng, places), constant }];
    }
    net
}

#[test]
fn every_invariant_holds_in_the_reachable_markings() {
    let (mut rng, limits, mut with_traps) = (Rng::new(1), Limits::new(), 0);
    for _ in 0..2_000 {
        let net = any_net(&mut rng);
        let (markings, mut proofs) = (some_reachable(&net), sub_invariants(&net, &limits));
        let mut equation = StateEquation::new(&net).with_traps(&net);
        for _ in 0..4 {
            let target = arcs(&mut rng, net.places.len());
            match equation.separate(&target, WORK, &limits).unwrap() {
                Separation::Excluded(proof) => proofs.push(proof),
                answer => assert_eq!(answer, Separation::Feasible),
            }
            match equation.maximize(&target, WORK, &limits).unwrap() {
                Maximum::Bounded { proof, .. } => proofs.push(proof),
                answer => assert_eq!(answer, Maximum::Unbounded),
            }
        }
        proofs.iter().for_each(|proof| assert_holds(proof, &markings));
        with_traps += proofs.iter().filter(|proof| !proof.traps.is_empty()).count();
    }
    assert!(with_traps > 20);
}

/// A solution that reaches the bound shows that no better invariant was missed.
#[test]
fn the_firing_counts_attain_each_maximum_and_cover_each_feasible_target() {
    let (mut rng, limits) = (Rng::new(2), Limits::new());
    for round in 0..600 {
        let net = plain_net(&mut rng, if round % 20 == 0 { 150 } else { 12 });
        let marking = |equation: &StateEquation| {
            let mut marking: Vec<_> = net.places.iter().map(|p| p.initial_least as f64).collect();
            for (t, count) in equation.firing_counts() {
                net.transitions[t].effect().iter().for_each(|e| marking[e.0] += count * e.1 as f64);
            }
            assert!(marking.iter().all(|&tokens| tokens > -1e-3));
            marking
        };
        let (mut maxima, mut targets) = (StateEquation::new(&net), StateEquation::new(&net));
        for (place, _) in net.places.iter().enumerate() {
            let answer = maxima.maximize(&[(place, 1)], WORK, &limits).unwrap();
            let mut separate = |n| targets.separate(&[(place, n)], WORK, &limits).unwrap();
            let within = if let Maximum::Bounded { most, .. } = answer {
                assert!(marking(&maxima)[place] > most as f64 - 1e-3);
                assert!(matches!(separate(most + 1), Separation::Excluded(_)));
                most
            } else {
                1_000
            };
            assert_eq!(separate(within), Separation::Feasible);
            assert!(marking(&targets)[place] > within as f64 - 1e-3);
        }
    }
}

#[test]
fn the_first_sub_invariant_covers_every_place_that_can_be_bounded() {
    let (mut rng, limits) = (Rng::new(3), Limits::new());
    for _ in 0..1_000 {
        let net = any_net(&mut rng);
        let bounded = |&place: &usize| {
            StateEquation::new(&net).maximize(&[(place, 1)], WORK, &limits)
                != Ok(Maximum::Unbounded)
        };
        let expected: Vec<_> = (0..net.places.len()).filter(bounded).collect();
        let widest = sub_invariants(&net, &limits).into_iter().next().unwrap_or_default();
        assert_eq!(Vec::from_iter(widest.weights.iter().map(|w| w.0)), expected);
        assert_eq!(positive_invariant(&net, &limits).is_some(), expected.len() == net.places.len());
    }
}

#[test]
fn a_dead_transition_and_an_empty_budget_are_respected() {
    let feed = Transition { id: "feed".into(), post: vec![(0, 1)], ..Default::default() };
    let net = Net { places: vec![Place::new("p", 2)], transitions: vec![feed], ..Net::default() };
    let (mut equation, limits) = (StateEquation::new(&net), Limits::new());
    assert_eq!(equation.separate(&[(0, 3)], 0, &limits), Ok(Separation::Unknown));
    assert_eq!(equation.separate(&[(0, 3)], WORK, &limits), Ok(Separation::Feasible));
    equation.assume_dead(0);
    assert!(matches!(
        equation.maximize(&[(0, 1)], WORK, &limits),
        Ok(Maximum::Bounded { most: 2, .. })
    ));
}
