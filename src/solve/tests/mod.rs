//! The methods against the full tree and a literal exploration, and the checker against both.

mod covering;
mod diagram;
mod forgery;
mod literal;
mod methods;

pub(crate) use literal::Literal;

use crate::certificate::net::{self as certificate, Fact, Proof};
use crate::cover::{Engine, Options, Target};
use crate::karp_miller::Tree;
use crate::limits::Limits;
use crate::net::{Net, Predicate, Update, generate};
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
    Options(super::Settings {
        only: vec![engine.technique()],
        ..Options::default().max_nodes(300).0
    })
}

/// What one search proves of a target with this much work, after its check.
fn proof_within(net: &Net, target: &Target, engine: Engine, work: u64) -> Option<Proof> {
    let (whole, mut goals) = (&*net.without_capacities(), super::Goals::default());
    goals.reach(whole, target.predicate());
    let watch = |_: &mut super::Facts| super::Effort::AtMost(work);
    let facts = super::solve(whole, goals, &only(engine).0, &one_thread(), &watch).unwrap().facts;
    assert!(facts.rejections.is_empty(), "{engine:?} {:?} {net:?}", facts.rejections);
    let markings = target.markings().unwrap();
    let proof = match &facts.targets[0].1 {
        super::Finding { run: Some(run), .. } => {
            Proof::Run { shows: vec![Fact::Coverable(markings)], run: run.clone() }
        }
        super::Finding { fate: super::Fate::Never, .. } => {
            facts.invariant_proof(vec![Fact::Uncoverable(markings)])?
        }
        _ => return None,
    };
    certificate::check(net, std::slice::from_ref(&proof), &one_thread())
        .unwrap_or_else(|why| panic!("{why:?} {net:?}"));
    Some(proof)
}

/// All that a tree proves. Of a partial tree that is only the pumps.
fn tree_proofs(net: &Net, tree: &Tree, limits: &Limits) -> Vec<Proof> {
    let covering = tree.stop().is_none().then(|| tree.covering_proof(net, limits).unwrap());
    let pumps = tree.pump_runs(net, limits).unwrap().into_iter().map(|(places, run)| Proof::Run {
        shows: places.into_iter().map(|place| Fact::Unbounded(vec![place])).collect(),
        run,
    });
    covering.into_iter().chain(pumps).collect()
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
    Target::of_markings(&alternatives)
}

fn random_predicate(rng: &mut Rng, net: &Net, depth: usize) -> Predicate {
    let parts = |rng: &mut Rng| {
        Vec::from_iter((0..2 + rng.below(2)).map(|_| random_predicate(rng, net, depth - 1)))
    };
    let predicate = match rng.below(if depth == 0 { 4 } else { 9 }) {
        0 => net.enabling(rng.below(net.transitions.len())),
        1..4 => {
            let terms = generate::arcs(rng, net.places.len()).into_iter();
            let terms: Vec<_> =
                terms.map(|(p, n)| (p, i128::from(n) * [1, 1, -1][rng.below(3)])).collect();
            let bound = rng.below(6) as i128 - 1;
            let exactly = (rng.below(3) == 0).then(|| Predicate::at_most(terms.clone(), bound));
            Predicate::all(exactly.into_iter().chain([Predicate::at_least(terms, bound)]))
        }
        4..8 => return Predicate::all(parts(rng)),
        _ => return Predicate::any(parts(rng)),
    };
    if rng.below(3) == 0 { predicate.negated() } else { predicate }
}
