//! Random nets that are made for the rules to fire: a small net, grown by the rules' inverses, and
//! then spoilt a little so that their conditions nearly hold.

use crate::net::generate::{arcs, plain_net};
use crate::net::{Net, Place, Transition, Update};
use crate::order::Count;
use crate::random::Rng;

/// With `extended` it may have inhibitor arcs, updates, capacities and ranged starts.
pub(crate) fn grown(rng: &mut Rng, extended: bool) -> Net {
    let mut net = if rng.below(3) == 0 { plain_net(rng, 4) } else { ring(rng) };
    for _ in 0..rng.below(7) {
        grow(&mut net, rng);
    }
    for _ in 0..rng.below(3) {
        spoil(&mut net, rng, extended);
    }
    net
}

fn ring(rng: &mut Rng) -> Net {
    let mut net = Net::default();
    for _ in 0..1 + rng.below(2) {
        let (first, length) = (net.places.len(), 1 + rng.below(3));
        for i in 0..length {
            add_place(&mut net, if i == 0 { 1 + rng.below(2) as u64 } else { 0 });
            add_transition(&mut net, vec![(first + i, 1)], vec![(first + (i + 1) % length, 1)]);
        }
    }
    net
}

fn add_place(net: &mut Net, tokens: u64) -> usize {
    net.places.push(Place::new(format!("p{}", net.places.len()), tokens));
    net.places.len() - 1
}

fn add_transition(net: &mut Net, pre: Vec<(usize, u64)>, post: Vec<(usize, u64)>) {
    let id = format!("t{}", net.transitions.len());
    net.transitions.push(Transition { id, pre, post, ..Transition::default() });
}

fn add_arc(arcs: &mut Vec<(usize, u64)>, p: usize, n: u64) {
    match arcs.binary_search_by_key(&p, |arc| arc.0) {
        Ok(at) => arcs[at].1 += n,
        Err(at) => arcs.splice(at..at, (n > 0).then_some((p, n))).for_each(drop),
    }
}

fn grow(net: &mut Net, rng: &mut Rng) {
    let [t, u] = [(); 2].map(|()| rng.below(net.transitions.len()));
    let [p, q] = [(); 2].map(|()| rng.below(net.places.len()));
    let (Transition { pre, post, .. }, other) =
        (net.transitions[t].clone(), net.transitions[u].clone());
    let (weight, tokens) = (1 + rng.below(5) as u64 / 4, rng.below(7).saturating_sub(4) as u64);
    match rng.below(11) {
        // A transition is split in two, with or without a second way on.
        0..=2 => {
            let between = add_place(net, tokens);
            let mut later = vec![(between, weight)];
            if pre.len() > 1 && rng.below(2) == 0 {
                later.splice(..0, net.transitions[t].pre.pop());
            }
            net.transitions[t].post = vec![(between, weight)];
            add_transition(net, later, post);
            if rng.below(3) == 0 {
                add_transition(net, vec![(between, weight)], other.post);
            }
        }
        // A place is split in two, with a way back or without.
        3 | 4 => {
            let twin = add_place(net, tokens / 2);
            let back = rng.below(2) == 0;
            for Transition { pre, post, .. } in &mut net.transitions {
                for list in [pre].into_iter().chain(back.then_some(post)) {
                    list.iter_mut()
                        .filter(|arc| arc.0 == p && rng.below(3) > 0)
                        .for_each(|arc| arc.0 = twin);
                    list.sort_unstable();
                }
            }
            add_transition(net, vec![(p, 1)], vec![(twin, 1)]);
            if back {
                add_transition(net, vec![(twin, 1)], vec![(p, 1)]);
            }
        }
        // A place for the sum of one or two others.
        5 | 6 => {
            let terms = if rng.below(2) == 0 { vec![p] } else { vec![p, q] };
            let start: u64 = terms.iter().map(|&p| net.places[p].initial_least).sum();
            let sum = add_place(net, start + tokens);
            for Transition { pre, post, .. } in &mut net.transitions {
                let total = |list: &[(usize, u64)]| -> u64 {
                    terms.iter().map(|&p| crate::order::entry_at(list, p)).sum()
                };
                let (taken, given) = (total(pre), total(post));
                let tested = if rng.below(4) == 0 { 0 } else { taken.min(given) };
                add_arc(pre, sum, taken - tested);
                add_arc(post, sum, given - tested);
            }
        }
        // Two transitions as one, which takes the place of both or of neither.
        7 | 8 => {
            let (mut pre, mut post) = (pre, post);
            other.pre.iter().for_each(|&(p, n)| add_arc(&mut pre, p, n));
            other.post.iter().for_each(|&(p, n)| add_arc(&mut post, p, n));
            add_transition(net, pre, post);
            if rng.below(2) == 0 {
                net.transitions.remove(t.max(u));
                if t != u {
                    net.transitions.remove(t.min(u));
                }
                net.transitions.iter_mut().enumerate().for_each(|(t, it)| it.id = format!("t{t}"));
            }
        }
        // A copy, perhaps with a test.
        9 => {
            let (mut pre, mut post, tested) = (pre, post, rng.below(2) as u64);
            add_arc(&mut pre, p, tested);
            add_arc(&mut post, p, tested);
            add_transition(net, pre, post);
        }
        // A lock that one transition takes and another gives back.
        _ => {
            let lock = add_place(net, 1 + tokens);
            add_arc(&mut net.transitions[t].pre, lock, 1);
            add_arc(&mut net.transitions[u].post, lock, 1);
        }
    }
}

fn spoil(net: &mut Net, rng: &mut Rng, extended: bool) {
    let (places, t) = (net.places.len(), rng.below(net.transitions.len()));
    let (p, n) = (rng.below(places), 1 + rng.below(2) as u64);
    let (place, transition) = (&mut net.places[p], &mut net.transitions[t]);
    match rng.below(if extended { 12 } else { 5 }) {
        0 => add_arc(&mut transition.pre, p, 1),
        1 if transition.update_of(p).is_none() => add_arc(&mut transition.post, p, 1),
        2 if place.capacity.is_none() => *place = Place::new(place.id.clone(), rng.below(3) as u64),
        3 => add_transition(net, arcs(rng, places), arcs(rng, places)),
        4 => add_transition(net, vec![(p, n)], Vec::new()),
        5 | 6 => add_arc(&mut transition.inhibitors, p, n),
        7 => place.capacity = place.initial.finite().map(|most| most + n - 1),
        8 if place.capacity.is_none() => place.initial = Count::Finite(place.initial_least + n),
        9..=11 if transition.updates.is_empty() => {
            let terms = arcs(rng, places).into_iter().map(|arc| (arc.0, 1)).take(2).collect();
            transition.post.retain(|arc| arc.0 != p);
            transition.updates.push(Update { place: p, terms, constant: rng.below(3) as i128 - 1 });
        }
        _ => {}
    }
}
