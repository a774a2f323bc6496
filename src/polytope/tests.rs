//! Counts and maxima against the reachability graph, and against closed forms.

use super::*;
use crate::net::generate::plain_net;
use crate::order::Count;
use crate::random::Rng;
use crate::reduce::tests::{literal::Space, nets::grown};

#[test]
fn what_is_proved_agrees_with_the_reachability_graph() {
    let limits = Limits::new();
    let [mut proved, mut with_exceptions, mut with_traps, mut with_counters, mut with_gaps] =
        [0; 5];
    for seed in 0..3_000 {
        let rng = &mut Rng::new(seed);
        let mut net = if seed % 2 == 0 { grown(rng, false) } else { plain_net(rng, 5) };
        for place in net.places.iter_mut().filter(|place| place.initial_least > 0) {
            *place =
                crate::net::Place::new(place.id.clone(), place.initial_least + rng.below(3) as u64);
        }
        let work = &mut Work::new(2_000_000, &limits);
        let Ok(mut polytope) = Polytope::of(&net, work) else { continue };
        let space = Space::of(&net, 1_500);
        let Ok(markings) = polytope.count(&[], work) else { continue };
        if !space.is_whole() {
            assert!(markings >= space.markings.len().into(), "seed {seed}");
            continue;
        }
        assert_eq!(markings, space.markings.len().into(), "seed {seed}: {net:?}");
        let work = &mut Work::new(u64::MAX, &limits);
        for (t, transition) in net.transitions.iter().enumerate() {
            let firings = space.edges.iter().flatten().filter(|edge| edge.0 == t).count();
            let counted = polytope.count(&transition.pre, work);
            assert!(counted == Ok(firings.into()) || counted == Err(Stop::Size), "seed {seed}");
            assert_eq!(polytope.can_cover(&transition.pre, work), Ok(firings > 0), "seed {seed}");
        }
        let places: Vec<_> = (0..net.places.len()).filter(|_| rng.below(2) == 0).collect();
        let sum = |marking: &Vec<Count>| places.iter().filter_map(|&p| marking[p].finite()).sum();
        assert_eq!(polytope.maximum(&places, work).ok(), space.markings.iter().map(sum).max());
        assert!(!polytope.is_antichain() || space.maximal() == space.markings.len(), "seed {seed}");
        proved += 1;
        with_exceptions += usize::from(!polytope.exceptions.is_empty());
        let with_its_counters = System::new(&net, &limits).unwrap().start.len();
        with_traps += usize::from(polytope.region.start.len() > with_its_counters);
        with_counters += usize::from(with_its_counters > net.places.len());
        with_gaps += usize::from(polytope.region.tableau.denominator > 1);
    }
    let counts = [proved / 200, with_exceptions, with_traps, with_counters, with_gaps];
    assert!(counts.iter().all(|&count| count >= 5), "{counts:?}");
}

#[test]
fn a_billion_tokens_are_counted_exactly() {
    // With c of the pairs joined, each of the other n − c tokens of a has two places to be in.
    let n: u64 = 1_000_000_000;
    let net = format!(
        "vars a a2 b c rules a >= 1 -> a' = a-1, a2' = a2+1;
         a2 >= 1, b >= 1 -> a2' = a2-1, b' = b-1, c' = c+1; c >= 1 -> c' = c-1, a' = a+1, b' = b+1;
         init a = {n}, a2 = 0, b = {n}, c = 0 target c >= 1"
    );
    let limits = Limits::new();
    let work = &mut Work::new(1_000_000, &limits);
    let mut polytope = Polytope::of(&Net::parse(&net).unwrap(), work).unwrap();
    assert_eq!(polytope.count(&[], work), Ok(((n + 1) * (n + 2) / 2).into()));
    assert_eq!(polytope.maximum(&[1, 2, 3], work), Ok(2 * n));
}
