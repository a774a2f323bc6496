//! Seeded random nets for the property tests.

use proptest::collection::{btree_map, vec};
use proptest::strategy::Strategy;

use super::model::{Net, Place, Transition};
use crate::random::Rng;

/// A plain net of up to `size` places and transitions, with small weights and some self-loops.
/// About half of these nets are bounded.
pub(crate) fn plain_net(rng: &mut Rng, size: usize) -> Net {
    let places = 1 + rng.below(size);
    let mut net = Net::default();
    for p in 0..places {
        net.places.push(Place::new(format!("p{p}"), rng.below(4) as u64));
    }
    let total = |arcs: &[(usize, u64)]| arcs.iter().map(|arc| arc.1).sum::<u64>();
    for t in 0..1 + rng.below(size) {
        let (mut pre, mut post) = (arcs(rng, places), arcs(rng, places));
        if total(&post) > total(&pre) && rng.below(3) > 0 {
            std::mem::swap(&mut pre, &mut post);
        }
        net.transitions.push(Transition { id: format!("t{t}"), pre, post, ..Default::default() });
    }
    net
}

/// Nets like those of [`plain_net`], for a runner that shrinks.
pub(crate) fn any_plain_net(size: usize) -> impl Strategy<Value = Net> {
    (1..=size).prop_flat_map(move |places| {
        let arcs = |most| btree_map(0..places, (0..5_u64).prop_map(|n| n.max(2) - 1), most);
        let transitions = vec((arcs(1..=places.min(2)), arcs(0..=places.min(2))), 1..=size);
        (vec(0..4_u64, places), transitions).prop_map(|(tokens, transitions)| {
            let mut net = Net::default();
            net.places
                .extend(tokens.iter().enumerate().map(|(p, &n)| Place::new(format!("p{p}"), n)));
            for (t, (pre, post)) in transitions.into_iter().enumerate() {
                let [pre, post] = [pre, post].map(Vec::from_iter);
                net.transitions.push(Transition {
                    id: format!("t{t}"),
                    pre,
                    post,
                    ..Default::default()
                });
            }
            net
        })
    })
}

/// Up to three arcs, sorted by place.
pub(crate) fn arcs(rng: &mut Rng, places: usize) -> Vec<(usize, u64)> {
    let count = [0, 1, 1, 1, 1, 2, 2, 2, 3][rng.below(9)];
    let mut arcs: Vec<_> =
        (0..count).map(|_| (rng.below(places), [1, 1, 1, 2, 3][rng.below(5)])).collect();
    arcs.sort_unstable();
    arcs.dedup_by_key(|arc| arc.0);
    arcs
}
