//! The searches for a target, each alone.

use super::*;
use crate::cover::{Verdict, decide, verify};
use crate::input::mutate::cases;
use crate::karp_miller::{self, Construction};
use crate::solve::methods::Pairs;
use crate::{ErrorKind, Stop};

/// The verdict of one engine, whose certificate must also survive being written and read.
fn verdict_of(engine: Engine, net: &Net, target: &Target, limits: &Limits) -> Verdict {
    let answer = decide(net, target, &only(engine), limits).unwrap();
    assert!(answer.decision.rejections.is_empty(), "{engine:?} {answer:?} {net:?}");
    if let Some(text) = answer.certificate(net) {
        assert_eq!(verify(net, &text, limits).unwrap(), (target.clone(), answer.verdict()));
    }
    answer.verdict()
}

/// Whether the engine ends with a verdict on every net of this kind.
fn is_complete(engine: Engine, kind: Kind) -> bool {
    match engine {
        Engine::Backward => kind <= Kind::Transfers,
        Engine::Forward | Engine::Tree => kind <= Kind::Open,
        Engine::Equation | Engine::Explore => false,
    }
}

#[test]
fn each_engine_alone_agrees_with_the_full_tree() {
    let (limits, mut rng, mut verdicts) = (one_thread(), Rng::new(5), [0; 3]);
    let full = karp_miller::Options::default().construction(Construction::Full).max_nodes(2_000);
    for kind in [Kind::Plain, Kind::Open, Kind::StronglyIncreasing].repeat(cases(600) as usize) {
        let net = random_net(&mut rng, kind);
        let target = random_target(&mut rng, &net);
        let Ok(tree) = karp_miller::build(&net, &full, &limits) else { continue };
        let covers = |&node: &usize| target.predicate().holds(&tree.branches().counts(node));
        let expected = match (0..tree.node_count()).find(covers) {
            _ if tree.stop().is_some() => continue,
            Some(_) => Verdict::Coverable,
            None => Verdict::Uncoverable,
        };
        for engine in Engine::ALL {
            // Without affine acceleration, the forward search need not end.
            if engine != Engine::Forward || is_complete(engine, kind) {
                let verdict = verdict_of(engine, &net, &target, &limits);
                let excused = verdict == Verdict::Unknown && !is_complete(engine, kind);
                assert!(verdict == expected || excused, "{engine:?} {target:?} {net:?}");
                verdicts[verdict as usize] += 1;
            }
        }
    }
    assert!(verdicts[0] > 1_000 && verdicts[1] > 1_000, "{verdicts:?}");
}

#[test]
fn transfers_and_inhibitors_agree_with_a_literal_exploration() {
    let (mut rng, mut decided) = (Rng::new(6), [0; Engine::ALL.len()]);
    for kind in [Kind::Transfers, Kind::Inhibitors].repeat(cases(700) as usize) {
        let net = random_net(&mut rng, kind);
        let (target, literal) = (random_target(&mut rng, &net), Literal::new(&net));

        for engine in Engine::ALL {
            let proof = proof_within(&net, &target, engine, 2_000_000);
            let explores = engine == Engine::Explore
                && literal.complete
                && kind == Kind::Inhibitors
                && net.without_capacities().class() == crate::net::Class::NonMonotone;
            assert!(
                proof.is_some() || !(explores || is_complete(engine, kind)),
                "{engine:?} {target:?} {net:?}"
            );
            for fact in proof.iter().flat_map(Proof::shows) {
                assert!(!literal.refutes(fact), "{engine:?} {fact:?} {net:?}");
                decided[engine as usize] += 1;
            }
        }
    }
    assert!(decided.iter().all(|&count| count > 500), "{decided:?}");
}

#[test]
fn no_reachable_marking_holds_a_forbidden_pair() {
    let (limits, mut rng, mut forbidden) = (one_thread(), Rng::new(7), 0);
    for kind in [Kind::Plain, Kind::Transfers, Kind::Inhibitors].repeat(cases(500) as usize) {
        let net = random_net(&mut rng, kind);
        let mut pairs = Pairs::new(&net, &limits).unwrap().unwrap();
        pairs.advance(&net, u64::MAX, &limits).unwrap();
        for marking in Literal::new(&net).markings {
            let counts = marking.iter().map(|count| count.finite().unwrap()).enumerate();
            let least: Vec<_> = counts.filter(|entry| entry.1 > 0).collect();
            assert_eq!(pairs.obstacle(&least), None, "{net:?}");
        }
        forbidden += (0..net.places.len()).filter_map(|p| pairs.obstacle(&[(p, 2)])).count();
    }
    assert!(forbidden > 300, "{forbidden}");
}

#[test]
fn every_tree_has_a_certificate_with_a_pump_for_each_unbounded_place() {
    let (limits, mut rng, mut pumped) = (one_thread(), Rng::new(8), 0);
    let kinds =
        [Kind::Plain, Kind::Open, Kind::StronglyIncreasing, Kind::Transfers, Kind::Inhibitors];
    let constructions = [Construction::Pruned, Construction::Full, Construction::Graph];
    for (kind, construction) in
        kinds.repeat(cases(240) as usize).into_iter().zip(constructions.iter().cycle())
    {
        let net = random_net(&mut rng, kind);
        let options = karp_miller::Options::default().construction(*construction).max_nodes(200);
        let Ok(tree) = karp_miller::build(&net, &options, &limits) else { continue };
        let proofs = tree_proofs(&net, &tree, &limits);
        if !proofs.is_empty() {
            certificate::check(&net, &proofs, &limits)
                .unwrap_or_else(|why| panic!("{why:?} {net:?}"));
        }
        let size = proofs.iter().find_map(|proof| match proof {
            Proof::Covering(covering) => {
                Some(covering.maximal_on(net.places.len(), &limits).unwrap())
            }
            _ => None,
        });
        assert_eq!(size, tree.covering_size());
        for (p, bound) in tree.place_bounds().iter().enumerate() {
            let shown =
                proofs.iter().any(|proof| proof.shows().contains(&Fact::Unbounded(vec![p])));
            assert_eq!(shown, *bound == Some(Count::Omega));
            pumped += usize::from(shown);
        }
    }
    assert!(pumped > 500, "{pumped}");
}

fn spec(text: &str) -> (Net, Target) {
    let net = Net::parse(text).unwrap();
    let target = Target::of(&net).unwrap();
    (net, target)
}

#[test]
fn loops_are_repeated_past_64_bits_without_being_unrolled() {
    let (net, target) = spec(
        "vars early late a b c
         rules early >= 1 -> a' = a + 1;
               early >= 1 -> early' = early - 1, late' = late + 1;
               late >= 1, a >= 4000000000 -> a' = a - 4000000000, b' = b + 1;
               late >= 1, b >= 4000000000 -> b' = b - 4000000000, c' = c + 1;
         init early = 1, late = 0, a = 0, b = 0, c = 0
         target c >= 1000000",
    );
    for engine in [Engine::Forward, Engine::Tree] {
        let text =
            decide(&net, &target, &only(engine), &one_thread()).unwrap().certificate(&net).unwrap();
        assert!(text.len() < 1_000 && text.contains("\"repeat\":\"1"), "{text}");
        assert_eq!(verify(&net, &text, &one_thread()).unwrap().1, Verdict::Coverable);
    }
}

#[test]
fn a_solution_of_the_state_equation_is_fired_in_bulk() {
    let (net, target) = spec(
        "vars todo lock busy done
         rules todo >= 1, lock >= 1 -> todo' = todo - 1, lock' = lock - 1, busy' = busy + 1;
               busy >= 1 -> busy' = busy - 1, lock' = lock + 1, done' = done + 1;
         init todo = 1000000000000, lock = 3, busy = 0, done = 0
         target done >= 1000000000000",
    );
    assert_eq!(verdict_of(Engine::Equation, &net, &target, &one_thread()), Verdict::Coverable);
}

#[test]
fn a_trap_excludes_what_the_state_equation_allows() {
    let (net, target) = spec(
        "vars a b goal
         rules a >= 1 -> a' = a - 1, b' = b + 1;
               a >= 1, b >= 1 -> b' = b - 1, goal' = goal + 1;
               a >= 1, b >= 1 -> a' = a - 1, goal' = goal + 1;
         init a = 1, b = 0, goal = 0
         target goal >= 1",
    );
    let text =
        decide(&net, &target, &only(Engine::Equation), &one_thread()).unwrap().certificate(&net);
    assert!(text.unwrap().contains("sum_of"));
}

#[test]
fn an_endless_exploration_is_unknown_and_an_overflow_is_an_error() {
    // The counters move together, so neither is ever zero alone; but lost tokens would allow it.
    let (net, target) = spec(
        "vars x y bad
         rules true -> x' = x + 1, y' = y + 1;
               x = 0, y >= 1 -> bad' = bad + 1;
               x >= 1, y >= 1 -> x' = x - 1, y' = y - 1;
         init x = 0, y = 0, bad = 0
         target bad >= 1",
    );
    let answer = decide(&net, &target, &Options::default().max_nodes(500), &one_thread()).unwrap();
    assert_eq!((answer.verdict(), answer.stop()), (Verdict::Unknown, Some(Stop::Nodes)));

    let (net, target) = spec(
        "vars x y rules x >= 18446744073709551615 -> x' = x - 18446744073709551615, y' = y + 1;
         true -> x' = x + 1; init x = 0, y = 0 target y >= 1",
    );
    assert_eq!(verdict_of(Engine::Backward, &net, &target, &one_thread()), Verdict::Coverable);
    let (net, target) = spec(
        "vars w x y z rules z >= 1 -> z' = z - 1, w' = w + 1, x' = x + 18446744073709551615;
         w >= 1, x >= 1, z >= 2 -> y' = y + 1; init w = 0, x = 1, y = 0, z = 2 target y >= 1, x >= 2",
    );
    assert_eq!(
        decide(&net, &target, &only(Engine::Tree), &one_thread()).unwrap_err().kind(),
        ErrorKind::Overflow
    );
    assert_eq!(
        decide(&net, &target, &Options::default(), &one_thread()).unwrap().verdict(),
        Verdict::Uncoverable
    );
}

#[test]
fn the_verdict_does_not_depend_on_the_threads_and_one_thread_repeats() {
    // Three hundred tokens make each search long enough for a second thread to start.
    for (tokens, expected) in [(300, Verdict::Coverable), (301, Verdict::Uncoverable)] {
        let (net, target) = spec(&format!(
            "vars a b c d
             rules a >= 1 -> a' = a - 1, b' = b + 1; b >= 2 -> b' = b - 1, c' = c + 1;
                   c >= 2 -> c' = c - 1, d' = d + 1; d >= 1 -> d' = d - 1, a' = a + 1;
             init a = 302, b = 0, c = 0, d = 0 target d >= {tokens}"
        ));
        let answer = |threads| {
            decide(&net, &target, &Options::default(), &Limits::new().threads(threads)).unwrap()
        };
        assert_eq!([1, 2, 4].map(|threads| answer(threads).verdict()), [expected; 3]);
        assert_eq!(answer(1).certificate(&net), answer(1).certificate(&net));
    }
}
