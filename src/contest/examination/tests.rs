//! Every examination against a literal exploration, and every certificate against the checker.

use std::collections::BTreeSet;
use std::sync::Mutex;

use super::*;
use crate::certificate::net::check;
use crate::format::formula::Asks;
use crate::karp_miller;
use crate::net::Predicate;
use crate::net::Update;
use crate::net::generate::{arcs, plain_net};
use crate::order::Count;
use crate::random::Rng;

const CERTIFIED: [Examination; 5] = [
    Examination::ReachabilityCardinality,
    Examination::UpperBounds,
    Examination::OneSafe,
    Examination::QuasiLiveness,
    Examination::StableMarking,
];

/// The maximal markings of a net, or all of them, and each firing's transition.
struct Truth {
    markings: Vec<Vec<Count>>,
    firings: Vec<usize>,
}

impl Truth {
    fn by_exploration(net: &Net) -> Option<Self> {
        let (mut markings, mut firings) = (vec![net.initial_marking()], Vec::new());
        let mut seen = BTreeSet::from_iter(markings.clone());
        for at in 0..400 {
            let Some(marking) = markings.get(at).cloned() else {
                return Some(Self { markings, firings });
            };
            for t in 0..net.transitions.len() {
                let Some(next) = net.fire(t, &marking).ok()? else { continue };
                firings.push(t);
                markings.extend(seen.insert(next.clone()).then_some(next));
            }
        }
        None
    }

    fn by_tree(net: &Net) -> Self {
        let tree = karp_miller::build(net, &Default::default(), &Limits::new().threads(1)).unwrap();
        let dense = |marking: karp_miller::Marking| {
            (0..net.places.len()).map(|p| marking.count(p)).collect()
        };
        let dead = tree.dead_transitions().unwrap();
        let firings = (0..net.transitions.len()).filter(|t| !dead.contains(t)).collect();
        Self { markings: tree.covering().unwrap().map(dense).collect(), firings }
    }

    fn most(&self, places: &[usize]) -> Count {
        let sum = |marking: &Vec<Count>| solve::total(places.iter().map(|&p| marking[p]));
        self.markings.iter().map(sum).max().unwrap()
    }

    fn values(&self, net: &Net, request: &Request) -> Vec<Value> {
        let places: Vec<_> = (0..net.places.len()).collect();
        let most_in_place = places.iter().map(|&p| self.most(&[p])).max().unwrap();
        let stable = |&p: &usize| {
            let shifts = |&t: &usize| net.transitions[t].effect().iter().any(|entry| entry.0 == p);
            !self.firings.iter().any(shifts)
                && self.markings.iter().all(|m| m[p] == net.places[p].initial)
        };
        let count = |n: usize| Count::Finite(n as u64);
        match request.examination {
            Examination::UpperBounds
            | Examination::ReachabilityCardinality
            | Examination::ReachabilityFireability => {
                let value = |property: &Property| match &property.asks {
                    Asks::Bound(places) => self.most(places).into(),
                    Asks::Reach { target, is_wanted } => Value::Truth(
                        self.markings.iter().any(|m| target.holds(&|p| m[p])) == *is_wanted,
                    ),
                };
                request.properties.iter().map(value).collect()
            }
            Examination::ReachabilityDeadlock | Examination::Liveness => {
                unreachable!("the solver's tests ask these")
            }
            Examination::OneSafe => vec![Value::Truth(most_in_place <= count(1))],
            Examination::QuasiLiveness => {
                vec![Value::Truth((0..net.transitions.len()).all(|t| self.firings.contains(&t)))]
            }
            Examination::StableMarking => vec![Value::Truth(places.iter().any(stable))],
            Examination::StateSpace if most_in_place.is_omega() => vec![Value::Infinite; 4],
            Examination::StateSpace => {
                let (markings, firings) = (count(self.markings.len()), count(self.firings.len()));
                [markings, firings, most_in_place, self.most(&places)].map(Value::from).to_vec()
            }
        }
    }
}

fn request(net: &Net, examination: Examination, certify: bool, rng: &mut Rng) -> Request {
    let mut properties = Property::for_each_place(net);
    let places: Vec<_> = (0..net.places.len()).filter(|&p| p == 0 || rng.below(2) == 0).collect();
    properties.push(Property { id: "sum".into(), asks: Asks::Bound(places) });
    for property in
        properties.iter_mut().filter(|_| examination == Examination::ReachabilityCardinality)
    {
        let target = Predicate::covering(&arcs(rng, net.places.len()));
        property.asks = Asks::Reach { target, is_wanted: rng.below(2) == 0 };
    }
    let evidence = if certify { Evidence::Certificates } else { Evidence::None };
    Request {
        examination,
        properties,
        settings: Settings { evidence, max_nodes: Some(10_000), ..Settings::default() },
    }
}

fn values(answers: &[Answer]) -> Vec<Option<Value>> {
    answers.iter().map(|answer| answer.value.clone()).collect()
}

/// The proofs hold, and the same answers follow from them alone.
fn assert_certified(net: &Net, request: &Request, answers: &[Answer], proofs: Vec<Proof>) {
    if !proofs.is_empty() {
        check(net, &proofs, &Limits::new().threads(1))
            .unwrap_or_else(|e| panic!("{e:?}: {net:?} {proofs:?}"));
    }
    for (deduced, answer) in deduce(net, request, proofs).unwrap().answers.iter().zip(answers) {
        assert!(answer.value.is_none() || deduced.value == answer.value, "{answer:?} of {net:?}");
    }
}

fn assert_decides(net: &Net, truth: &Truth, request: &Request, threads: usize) {
    let announced = Mutex::new(Vec::new());
    let announce = |_: &[Answer], new: &[usize]| announced.lock().unwrap().extend_from_slice(new);
    let Outcome { answers, stop, proofs, .. } =
        examine(net, request, &Limits::new().threads(threads), &announce).unwrap();
    let expected: Vec<_> = truth.values(net, request).into_iter().map(Some).collect();
    assert_eq!((values(&answers), stop), (expected, None), "{:?} of {net:?}", request.examination);
    assert_eq!(announced.into_inner().unwrap().len(), answers.len());
    if request.settings.evidence == Evidence::Certificates {
        assert_certified(net, request, &answers, proofs);
    }
}

#[test]
fn plain_nets_are_decided_rightly_on_one_thread_and_on_two() {
    let mut rng = Rng::new(1);
    for round in 0..150 {
        let net = plain_net(&mut rng, 5);
        let explored = Truth::by_exploration(&net);
        let counted = explored.is_some();
        let truth = explored.unwrap_or_else(|| Truth::by_tree(&net));
        let (certify, threads) = (round % 2 == 0, 1 + round / 2 % 2);
        for examination in CERTIFIED {
            assert_decides(&net, &truth, &request(&net, examination, certify, &mut rng), threads);
        }
        let infinite = truth.markings.iter().flatten().any(|count| count.is_omega());
        if counted || infinite {
            let request = request(&net, Examination::StateSpace, certify && infinite, &mut rng);
            assert_decides(&net, &truth, &request, threads);
        }
    }
}

#[test]
fn inhibitors_capacities_and_updates_are_decided_rightly() {
    let (mut rng, mut compared) = (Rng::new(2), 0);
    for round in 0..200 {
        let mut net = plain_net(&mut rng, 4);
        let (places, place) = (net.places.len(), rng.below(net.places.len()));
        match round % 3 {
            0 => net.transitions[0].inhibitors = arcs(&mut rng, places),
            1 => net.places[place].capacity = Some(3),
            _ => {
                net.transitions[0].post.retain(|arc| arc.0 != place);
                let (terms, constant) = (arcs(&mut rng, places), rng.below(3) as i128 - 1);
                net.transitions[0].updates = vec![Update { place, terms, constant }];
            }
        }
        let Some(truth) = Truth::by_exploration(&net) else { continue };
        compared += 1;
        for examination in CERTIFIED.into_iter().chain([Examination::StateSpace]) {
            let certify = round % 2 == 0 && examination != Examination::StateSpace;
            assert_decides(&net, &truth, &request(&net, examination, certify, &mut rng), 1);
        }
    }
    assert!(compared > 100, "{compared} of 200");
}

#[test]
fn a_dead_reset_of_a_place_with_a_capacity_leaves_the_certificate_about_the_same_net() {
    let text = "vars a b c rules c >= 1 -> b' = 0; a >= 1 -> a' = a - 1, b' = b + 1; init a = 3, b = 0, c = 0";
    let mut net = Net::parse(text).unwrap();
    net.places[1].capacity = Some(2);
    let mut request = request(&net, Examination::UpperBounds, true, &mut Rng::new(6));
    request.settings.only = vec![solve::Technique::ForwardSearch, solve::Technique::BackwardSearch];
    assert_decides(&net, &Truth::by_exploration(&net).unwrap(), &request, 1);
}
