//! Whatever is done to a certificate or to its net, the checker accepts only what is true.

use super::*;
use crate::certificate::net::{Condition, Inequality, Part, Reason, Run, Step, Term};
use crate::certificate::{Amount, Int};
use crate::input::mutate::{cases, mutate};
use crate::karp_miller;
use crate::order::sparse;
use crate::solve::{Effort, Evidence, Fate, Goals, Settings, Technique, solve};

const KINDS: [Kind; 5] =
    [Kind::Plain, Kind::Open, Kind::StronglyIncreasing, Kind::Transfers, Kind::Inhibitors];

/// What the engines and the tree prove about a net.
fn honest_proofs(rng: &mut Rng, net: &Net, limits: &Limits) -> Vec<Proof> {
    let target = random_target(rng, net);
    let proof = |engine| proof_within(net, &target, engine, 100_000);
    let tree = karp_miller::build(net, &karp_miller::Options::default().max_nodes(40), limits);
    let of_tree = tree.iter().flat_map(|tree| tree_proofs(net, tree, limits));
    Engine::ALL
        .into_iter()
        .filter_map(proof)
        .chain(of_tree)
        .chain(case_analyses(rng, net, limits))
        .collect()
}

/// Proofs about predicates. The case analysis comes first, so that it makes most of them.
fn case_analyses(rng: &mut Rng, net: &Net, limits: &Limits) -> Vec<Proof> {
    let (net, mut goals) = (&*net.without_capacities(), Goals::default());
    (0..3).for_each(|_| _ = goals.reach(net, random_predicate(rng, net, 2)));
    let only = vec![Technique::CaseAnalysis, Technique::RandomWalk];
    let settings = Settings { evidence: Evidence::Certificates, only, ..Settings::default() };
    let facts =
        solve(net, goals.clone(), &settings, limits, &|_| Effort::AtMost(100_000)).unwrap().facts;
    let proof = |(target, asked): (usize, &Predicate)| match facts.targets[target].1.fate {
        Fate::Never => facts.invariant_proof(vec![Fact::Unreachable(asked.into())]),
        _ => facts.reaching_proof(target, asked),
    };
    goals.targets.iter().enumerate().filter_map(proof).collect()
}

fn assert_true(proof: &Proof, literal: &Literal, net: &Net) {
    assert!(!proof.shows().iter().any(|fact| literal.refutes(fact)), "{proof:?} {net:?}");
    let Proof::Covering(covering) = proof else { return };
    let dense = |element: &Vec<(usize, Count)>| {
        let mut marking = vec![Count::ZERO; literal.markings[0].len()];
        element.iter().for_each(|&(p, count)| marking[p] = count);
        marking
    };
    let elements: Vec<_> = covering.elements.iter().map(dense).collect();
    let below =
        |marking: &Vec<Count>| elements.iter().any(|e| marking.iter().zip(e).all(|(m, e)| m <= e));
    assert!(literal.markings.iter().all(below), "{proof:?} {net:?}");
    assert!(
        !literal.complete || elements.iter().all(|e| literal.markings.contains(e)),
        "{proof:?} {net:?}"
    );
}

/// Checks the proof, and if it is accepted, holds it against the markings. Says which it was.
fn judge(proof: &Proof, literal: &Literal, net: &Net, limits: &Limits) -> bool {
    let accepted = certificate::check(net, std::slice::from_ref(proof), limits).is_ok();
    if accepted {
        assert_true(proof, literal, net);
    }
    accepted
}

#[test]
fn a_mutated_file_is_refused_or_true() {
    let (limits, mut rng, mut outcomes) = (one_thread(), Rng::new(11), [0; 2]);
    for kind in KINDS.into_iter().cycle().take(cases(200) as usize) {
        let net = random_net(&mut rng, kind);
        let literal = Literal::new(&net.without_capacities());
        for proof in honest_proofs(&mut rng, &net, &limits) {
            let mut file = Vec::new();
            certificate::write(&mut file, &net, &[proof]).unwrap();
            let body = file.windows(8).position(|word| word == b"evidence").unwrap();
            let digits: Vec<_> =
                (body..file.len()).filter(|&at| file[at].is_ascii_digit()).collect();
            for round in 0..30 {
                let mut forged =
                    if round % 3 == 0 { mutate(&file, &mut rng) } else { file.clone() };
                if let Some(&at) = digits.get(rng.below(digits.len())).filter(|_| round % 3 > 0) {
                    forged[at] = b'0' + rng.below(6) as u8;
                }
                let verified =
                    certificate::verify(&net, &String::from_utf8_lossy(&forged), &limits);
                verified.iter().flatten().for_each(|proof| assert_true(proof, &literal, &net));
                outcomes[usize::from(verified.is_ok())] += 1;
            }
        }
    }
    assert!(outcomes[0] > outcomes[1] && outcomes[1] > 0, "{outcomes:?}");
}

/// The fingerprint is not looked at here, so that the evidence itself has to fail.
#[test]
fn evidence_for_a_slightly_different_net_is_refused_or_true() {
    let (limits, mut rng, mut outcomes) = (one_thread(), Rng::new(12), [0; 2]);
    for kind in KINDS.into_iter().cycle().take(cases(500) as usize) {
        let net = random_net(&mut rng, kind);
        let proofs = honest_proofs(&mut rng, &net, &limits);
        for _ in 0..4 {
            let mut other = net.clone();
            let (p, t) = (rng.below(net.places.len()), rng.below(net.transitions.len()));
            let (place, transition) = (&mut other.places[p], &mut other.transitions[t]);
            match rng.below(5) {
                0 => transition.pre = generate::arcs(&mut rng, net.places.len()),
                1 => transition.inhibitors = generate::arcs(&mut rng, net.places.len()),
                2 => transition.updates.clear(),
                3 if place.capacity.is_none() => place.initial = Count::Omega,
                _ => (place.initial, place.initial_least) = (Count::ZERO, 0),
            }
            let literal = Literal::new(&other.without_capacities());
            for proof in &proofs {
                outcomes[usize::from(judge(proof, &literal, &other, &limits))] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}

fn random_fact(rng: &mut Rng, net: &Net) -> Fact {
    let places = generate::arcs(rng, net.places.len()).iter().map(|arc| arc.0).collect();
    let (transitions, tokens) = (vec![rng.below(net.transitions.len())], Int::new(rng.below(7)));
    match rng.below(12) {
        9 => Fact::Reachable((&random_predicate(rng, net, 1)).into()),
        10 | 11 => Fact::Unreachable((&random_predicate(rng, net, 2)).into()),
        0 => Fact::Coverable(random_target(rng, net).markings().unwrap()),
        1 => Fact::AtLeast { places, tokens },
        2 => Fact::Unbounded(places),
        3 => Fact::Fires(transitions),
        4 => Fact::Changes(places),
        5 => Fact::Uncoverable(random_target(rng, net).markings().unwrap()),
        6 => Fact::AtMost { places, tokens },
        7 => Fact::Dead(transitions),
        _ => Fact::Stable(places),
    }
}

fn random_steps(rng: &mut Rng, net: &Net, depth: usize) -> Vec<Step> {
    let step = |rng: &mut Rng| match rng.below(4) {
        n @ 0..2 if depth > 0 => {
            let repeat = if n == 0 { Amount::Omega } else { Amount::new(rng.below(4)) };
            Step::Repeat { repeat, steps: random_steps(rng, net, depth - 1) }
        }
        _ => Step::Fire(rng.below(net.transitions.len())),
    };
    (0..1 + rng.below(2)).map(|_| step(rng)).collect()
}

fn random_part(rng: &mut Rng, net: &Net, earlier: usize) -> Part {
    let (arcs, mut weights) = (generate::arcs(rng, net.places.len()), Vec::new());
    let sign = [1, 1, -1][rng.below(3)];
    arcs.iter().for_each(|&(p, n)| {
        weights.push((p, Int::new(n as i64 * [sign, sign, sign, -sign][rng.below(4)])))
    });
    let inequality = Inequality::inductive(weights, Int::new(sign * rng.below(8) as i64));
    let start = sparse(&net.without_capacities().initial_marking());
    match rng.below(8) {
        6 => Part::Markings(vec![start]),
        7 => {
            let places: Vec<_> = arcs.iter().map(|arc| arc.0).collect();
            let ideal = start.into_iter().filter(|entry| places.contains(&entry.0)).collect();
            Part::Below { places, ideals: vec![ideal] }
        }
        0 => Part::Empty(arcs.iter().map(|arc| arc.0).collect()),
        1 => Part::Avoids(random_target(rng, net).markings().unwrap()),
        2 | 3 if earlier > 0 => {
            let sum_of =
                (0..2).map(|_| (rng.below(earlier), Int::new(rng.below(4) as i64 - 1))).collect();
            Part::Inequality(Inequality {
                sum_of,
                divisor: Some(Int::new(rng.below(4))),
                ..inequality
            })
        }
        _ => Part::Inequality(inequality),
    }
}

#[test]
fn guessed_evidence_and_guessed_facts_are_refused_or_true() {
    let (limits, mut rng, mut accepted) = (one_thread(), Rng::new(13), 0);
    for kind in KINDS.into_iter().cycle().take(cases(400) as usize) {
        let net = random_net(&mut rng, kind);
        let (literal, mut parts) = (Literal::new(&net.without_capacities()), Vec::new());
        let mut proofs = honest_proofs(&mut rng, &net, &limits);
        for _ in 0..30 {
            parts.push(random_part(&mut rng, &net, parts.len()));
            let guess = Proof::Invariant { shows: Vec::new(), parts: parts.clone() };
            parts.truncate(parts.len() - usize::from(!judge(&guess, &literal, &net, &limits)));
            let run = Run { initial: Vec::new(), steps: random_steps(&mut rng, &net, 2) };
            proofs.push(Proof::Run { shows: Vec::new(), run });
        }
        proofs.push(Proof::Invariant { shows: Vec::new(), parts });
        for proof in &mut proofs {
            for _ in 0..if matches!(proof, Proof::Invariant { .. }) { 20 } else { 3 } {
                if let Proof::Run { shows, .. } | Proof::Invariant { shows, .. } = proof {
                    *shows = vec![random_fact(&mut rng, &net)];
                    accepted += usize::from(judge(proof, &literal, &net, &limits));
                }
            }
        }
    }
    assert!(accepted > 3_000, "{accepted}");
}

#[test]
fn a_test_that_changes_nothing_is_not_dead_for_the_largest_initial_marking_alone() {
    let net = Net::parse("vars p rules p = 0 -> ; init p in [0, 3] target p >= 4").unwrap();
    let parts = vec![Part::Markings(vec![vec![(0, Count::Finite(3))]])];
    let proof = Proof::Invariant { shows: vec![Fact::Dead(vec![0])], parts };
    assert!(!judge(&proof, &Literal::new(&net), &net, &one_thread()));
}

#[test]
fn a_case_analysis_with_a_literal_or_a_step_less_is_refused_or_true() {
    let (limits, mut rng, mut outcomes) = (one_thread(), Rng::new(14), [0; 2]);
    for kind in KINDS.into_iter().cycle().take(cases(500) as usize) {
        let net = random_net(&mut rng, kind);
        let literal = Literal::new(&net.without_capacities());
        for honest in
            case_analyses(&mut rng, &net, &limits).into_iter().flat_map(|proof| vec![proof; 12])
        {
            let Proof::Invariant { mut parts, .. } = honest else { continue };
            let Some(Part::Cases(cases)) =
                parts.iter_mut().rfind(|part| matches!(part, Part::Cases(_)))
            else {
                continue;
            };
            let at = rng.below(cases.nogoods.len());
            let Some(nogood) = cases.nogoods.get_mut(at).filter(|nogood| !nogood.never.is_empty())
            else {
                continue;
            };
            let own = rng.below(nogood.never.len());
            match rng.below(4) {
                0 => nogood.never[own] *= -1,
                1 => drop(nogood.never.remove(own)),
                2 => {
                    nogood.by =
                        [Reason::Propagation, Reason::Exclusion, Reason::Divisibility][rng.below(3)]
                }
                _ => nogood.never[own] = 1 + rng.below(cases.terms.len()) as i64,
            }
            // If the forged nogood is accepted, it must be true of every marking.
            let claim =
                Condition::All(nogood.never.iter().map(|&l| spelt_out(&cases.terms, l)).collect());
            let proof = Proof::Invariant { shows: Vec::new(), parts };
            let is_accepted = judge(&proof, &literal, &net, &limits);
            assert!(
                !is_accepted || !literal.refutes(&Fact::Unreachable(claim)),
                "{proof:?} {net:?}"
            );
            outcomes[usize::from(is_accepted)] += 1;
        }
    }
    assert!(outcomes[0] > 500 && outcomes[1] > 50, "{outcomes:?}");
}

fn spelt_out(terms: &[Term], literal: i64) -> Condition {
    let parts = |parts: &[i64]| parts.iter().map(|&part| spelt_out(terms, part)).collect();
    let condition = match &terms[literal.unsigned_abs() as usize - 1] {
        Term::Sum { weights, at_least } => {
            Condition::Sum { weights: weights.clone(), at_least: at_least.clone() }
        }
        Term::All(all) => Condition::All(parts(all)),
        Term::Any(any) => Condition::Any(parts(any)),
    };
    if literal > 0 { condition } else { (&condition.predicate().unwrap().negated()).into() }
}
