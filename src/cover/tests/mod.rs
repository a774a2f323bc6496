//! The engines against the full tree and a literal exploration, and the checker against both.

mod engines;
mod forgery;
mod literal;

use super::{Engine, Options, Target};
use crate::limits::Limits;
use crate::net::{Net, Update, generate};
use crate::order::Count;
use crate::random::Rng;

/// What a random net may have beyond plain arcs. Each kind includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Kind {
    Plain,
    /// Initial ranges and capacities.
    Open,
    StronglyIncreasing,
    Transfers,
    Inhibitors,
}

fn one_thread() -> Limits {
    Limits::new().threads(1)
}

fn only(engine: Engine) -> Options {
    Options { engines: vec![engine], ..Options::default().max_nodes(300) }
}

fn random_net(rng: &mut Rng, kind: Kind) -> Net {
    let mut net = generate::plain_net(rng, 6);
    let places = net.places.len();
    for transition in &mut net.transitions {
        while kind >= Kind::StronglyIncreasing && rng.below(3) == 0 {
            let place = rng.below(places);
            let mut terms = generate::arcs(rng, places);
            if kind == Kind::StronglyIncreasing {
                terms.push((place, 1));
                terms.sort_unstable();
                terms.dedup_by_key(|term| term.0);
            }
            transition.post.retain(|arc| arc.0 != place);
            transition.updates.retain(|update| update.place != place);
            transition.updates.push(Update { place, terms, constant: rng.below(4) as i128 - 2 });
            transition.updates.sort_by_key(|update| update.place);
        }
        if kind == Kind::Inhibitors && rng.below(2) == 0 {
            transition.inhibitors = generate::arcs(rng, places);
        }
    }
    for place in net.places.iter_mut().filter(|_| kind >= Kind::Open) {
        let more = place.initial_least + rng.below(3) as u64;
        match rng.below(10) {
            0 => place.initial = Count::Omega,
            1 => place.initial = Count::Finite(more),
            2 if matches!(kind, Kind::Open | Kind::Inhibitors) => place.capacity = Some(more),
            3..6 => (place.initial, place.initial_least) = (Count::ZERO, 0),
            _ => {}
        }
    }
    net
}

fn random_target(rng: &mut Rng, net: &Net) -> Target {
    let mut alternative = || {
        let mut bounds = generate::arcs(rng, net.places.len());
        bounds.iter_mut().for_each(|bound| bound.1 += rng.below(4) as u64);
        bounds
    };
    let mut alternatives = vec![alternative(), alternative()];
    alternatives.retain(|bounds| !bounds.is_empty());
    alternatives.truncate(1 + rng.below(2));
    Target { alternatives }
}
