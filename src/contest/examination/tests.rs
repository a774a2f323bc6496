//! Every engine against a literal exploration, and every certificate against the checker.

use std::collections::BTreeSet;
use std::sync::Mutex;

use super::*;
use crate::certificate::net::{Fact, Layer, Part, check};
use crate::karp_miller;
use crate::net::Update;
use crate::net::generate::{arcs, plain_net};
use crate::order::Count;
use crate::random::Rng;

const CERTIFIED: [Examination; 4] = [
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
        let sum = |marking: &Vec<Count>| board::total(places.iter().map(|&p| marking[p]));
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
            Examination::UpperBounds => {
                request.formulas.iter().map(|f| self.most(&f.places).into()).collect()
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
    let mut formulas = Formula::for_each_place(net);
    let places: Vec<_> = (0..net.places.len()).filter(|&p| p == 0 || rng.below(2) == 0).collect();
    formulas.push(Formula { id: "sum".into(), places });
    Request { examination, formulas, certify, most_nodes: 1_000 }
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
    let announce = |answer: &Answer| announced.lock().unwrap().push(answer.id.clone());
    let Outcome { answers, stop, proofs, .. } =
        examine(net, request, &Limits::new().threads(threads), &announce).unwrap();
    let expected: Vec<_> = truth.values(net, request).into_iter().map(Some).collect();
    assert_eq!((values(&answers), stop), (expected, None), "{:?} of {net:?}", request.examination);
    assert_eq!(announced.into_inner().unwrap().len(), answers.len());
    if request.certify {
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
    let mut rng = Rng::new(2);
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
        for examination in CERTIFIED.into_iter().chain([Examination::StateSpace]) {
            // An update that changes nothing has no certificate.
            let provable = examination != Examination::StableMarking || round % 3 < 2;
            let certify = round % 2 == 0 && provable && examination != Examination::StateSpace;
            let mut request = request(&net, examination, certify, &mut rng);
            request.most_nodes = 10_000;
            if net.class() != crate::net::Class::StronglyIncreasing || provable {
                assert_decides(&net, &truth, &request, 1);
            }
        }
    }
}

/// In a race the first engines decide a small net, so here each runs alone, for a few turns.
#[test]
fn each_engine_alone_proves_only_what_is_true() {
    let (mut rng, limits, mut gains) = (Rng::new(3), Limits::new().threads(1), BTreeSet::new());
    for round in 0..240 {
        let mut net = plain_net(&mut rng, 7);
        net.places.iter_mut().filter(|_| round % 3 == 0).for_each(|place| {
            place.initial_least /= 3;
            place.initial = place.initial_least.into();
        });
        let truth = Truth::by_exploration(&net).unwrap_or_else(|| Truth::by_tree(&net));
        let request = request(&net, CERTIFIED[round % 4], round % 8 < 4, &mut rng);
        for (engine, entrant) in entrants(&net, &request).into_iter().enumerate() {
            let mut board = empty_board(&net, &net, &request).unwrap();
            board.evidence = request.certify.then(Default::default);
            for goal in board.open_goals() {
                board.guides.insert(goal, (0..net.transitions.len()).map(|t| (t, 2.0)).collect());
            }
            let before = verdicts::answers(&board);
            let race = Race::new(board, vec![entrant], &limits, &|_| {});
            race.run(100_000);
            let (mut board, _) = race.finish();
            let answers = verdicts::answers(&board);
            for (answer, value) in answers.iter().zip(truth.values(&net, &request)) {
                assert!(answer.value.as_ref().is_none_or(|own| *own == value), "{engine}: {net:?}");
            }
            for sum in &board.sums {
                assert!((sum.lower..=sum.upper).contains(&truth.most(&sum.formula.places)));
            }
            assert!(board.dead.iter().all(|t| !truth.firings.contains(t)));
            gains.extend((answers != before).then_some(engine));
            if request.certify {
                assert_certified(&net, &request, &answers, proofs::of(&mut board));
            }
        }
    }
    assert!(gains.len() == 12, "only engines {gains:?} proved anything");
}

#[test]
fn diagrams_count_as_exploration_does() {
    let (mut rng, limits) = (Rng::new(4), Limits::new().threads(1));
    for _ in 0..400 {
        let net = plain_net(&mut rng, 9);
        let Some(truth) = Truth::by_exploration(&net) else { continue };
        let request = request(&net, Examination::StateSpace, false, &mut rng);
        let board = empty_board(&net, &net, &request).unwrap();
        let race =
            Race::new(board, vec![Entrant::new(Diagrams::new(rng.below(2)), 1)], &limits, &|_| {});
        race.run(u64::MAX);
        let expected: Vec<_> = truth.values(&net, &request).into_iter().map(Some).collect();
        assert_eq!(values(&verdicts::answers(&race.finish().0)), expected, "{net:?}");
    }
}

#[test]
fn a_forged_diagram_never_proves_a_bound_that_is_too_low() {
    let (mut rng, limits, mut forged) = (Rng::new(5), Limits::new().threads(1), 0);
    for _ in 0..600 {
        let net = plain_net(&mut rng, 6);
        let Some(truth) = Truth::by_exploration(&net) else { continue };
        let request = request(&net, Examination::UpperBounds, true, &mut rng);
        let mut board = empty_board(&net, &net, &request).unwrap();
        board.evidence = Some(Default::default());
        let race =
            Race::new(board, vec![Entrant::new(Diagrams::new(rng.below(2)), 1)], &limits, &|_| {});
        race.run(u64::MAX);
        let parts = race.finish().0.evidence.unwrap().parts;
        let [Part::Diagram(layers)] = &parts[..] else { panic!("no diagram for {net:?}") };
        for (depth, Layer { place, .. }) in layers.iter().enumerate() {
            let most = truth.most(&[*place]).finite().unwrap();
            let accepts = |layers: Vec<Layer>, tokens: i128| {
                let shows = vec![Fact::AtMost {
                    places: vec![*place],
                    tokens: crate::certificate::Int::new(tokens),
                }];
                check(
                    &net,
                    &[Proof::Invariant { shows, parts: vec![Part::Diagram(layers)] }],
                    &limits,
                )
                .is_ok()
            };
            let (mut cut, mut lowered) = (layers.clone(), layers.clone());
            cut[depth].nodes.iter_mut().for_each(|edges| edges.retain(|edge| edge.0 < most));
            for edge in lowered[depth].nodes.iter_mut().flatten().filter(|edge| edge.0 == most) {
                edge.0 = most.saturating_sub(1);
            }
            let without = [&layers[..depth], &layers[depth + 1..]].concat();
            assert!(accepts(layers.clone(), most.into()));
            for forgery in [layers.clone(), cut, lowered, without] {
                assert!(!accepts(forgery, i128::from(most) - 1), "{net:?}");
                forged += 1;
            }
        }
    }
    assert!(forged > 1_000);
}

#[test]
fn a_dead_reset_of_a_place_with_a_capacity_leaves_the_certificate_about_the_same_net() {
    let text = "vars a b c rules c >= 1 -> b' = 0; a >= 1 -> a' = a - 1, b' = b + 1; init a = 3, b = 0, c = 0";
    let (mut net, limits) = (Net::parse(text).unwrap(), Limits::new().threads(1));
    net.places[1].capacity = Some(2);
    let request = request(&net, Examination::UpperBounds, true, &mut Rng::new(6));
    let mut board = empty_board(&net, &net, &request).unwrap();
    board.evidence = Some(Default::default());
    above::rule_out_starved(&mut board);
    let queries = Entrant::new(above::Queries::new(&Engine::ALL), 1);
    let race = Race::new(board, vec![queries], &limits, &|_| {});
    race.run(100_000_000);
    let (mut board, _) = race.finish();
    let answers = verdicts::answers(&board);
    assert_eq!(answers[1].value, Some(Count::Finite(2).into()));
    assert_certified(&net, &request, &answers, proofs::of(&mut board));
}
