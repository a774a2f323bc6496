//! Soundness against its definition, on nets that are built from blocks and then damaged.

use super::*;
use crate::input::mutate::cases;
use crate::net::Builder;
use crate::random::Rng;
use crate::solve::tests::Literal;

/// Adds a sound block from one place to another.
fn block(
    builder: &mut Builder,
    nodes: &mut usize,
    (from, to): (usize, usize),
    depth: usize,
    rng: &mut Rng,
) {
    let mut fresh = || {
        *nodes += 1;
        format!("n{nodes}")
    };
    let [first, second] = [(); 2].map(|()| builder.transition(fresh()));
    let shape = if depth == 0 { 0 } else { rng.below(4) };
    let [a, b] = [(); 2].map(|()| builder.place(fresh(), 0));
    builder.input(from, first, 1).output(first, a, 1).input(b, second, 1).output(second, to, 1);
    let inner = match shape {
        0 => {
            let task = builder.transition(fresh());
            builder.input(a, task, 1).output(task, b, 1);
            vec![]
        }
        1 => vec![(a, b), (a, b)],
        2 => vec![(a, b), (b, a)],
        _ => {
            let [c, d] = [(); 2].map(|()| builder.place(fresh(), 0));
            builder.output(first, c, 1).input(d, second, 1);
            vec![(a, b), (c, d)]
        }
    };
    inner.into_iter().for_each(|ends| block(builder, nodes, ends, depth - 1, rng));
}

#[test]
fn the_verdict_is_that_of_the_definition_and_the_run_goes_wrong() {
    let mut seen = [0; 5];
    for seed in 0..cases(600) {
        let (mut rng, mut builder) = (Rng::new(seed), Builder::new(""));
        let ends = (builder.place("start", 0), builder.place("end", 0));
        block(&mut builder, &mut 0, ends, 2, &mut rng);
        let whole = builder.build().unwrap();
        for _ in 0..rng.below(3) {
            let (place, t) =
                (2 + rng.below(whole.places.len() - 2), rng.below(whole.transitions.len()));
            match rng.below(5) {
                0 | 1 => builder.input(place, t, 1),
                2 => builder.output(t, place, 1),
                3 => builder.inhibitor(place, t, 1),
                _ => builder.final_marking([(ends.1, 1)]),
            };
        }
        let net = builder.build().unwrap();
        let Workflow { net: started, ends, .. } = Workflow::of(&net).unwrap();
        let literal = Literal::new(&started);
        if !literal.complete && net.transitions.iter().any(|t| !t.inhibitors.is_empty()) {
            continue;
        }
        let answer = soundness(&net, &Limits::new().threads(1 + seed as usize % 2)).unwrap();
        let can_end = literal.can_reach(&ends);
        let all_fire =
            (0..net.transitions.len()).all(|t| literal.edges.iter().any(|edge| edge.1 == t));
        assert!(
            !literal.complete || answer.is_sound() == Some(all_fire && !can_end.contains(&false)),
            "seed {seed}: {answer:?}"
        );
        if let (Some(Flaw::Unbounded(places)), Some(run)) = (answer.flaw(), answer.run()) {
            let shows = places.iter().map(|&p| certificate::Fact::Unbounded(vec![p])).collect();
            let proof = certificate::Proof::Run { shows, run: run.0.clone() };
            certificate::check(&started, &[proof], &Limits::new()).unwrap();
        }
        let run = answer.run().filter(|_| !matches!(answer.flaw(), Some(Flaw::Unbounded(_))));
        let played = run.map(|run| crate::reach::play(&started, run.transitions()).unwrap());
        assert!(played.as_ref().is_none_or(|played| played.blocked().is_none()), "seed {seed}");
        if let (Some(flaw @ (Flaw::Stuck | Flaw::Endless)), Some(played), true) =
            (answer.flaw(), played, literal.complete)
        {
            assert_eq!(played.enabled().is_empty(), *flaw == Flaw::Stuck, "seed {seed}");
            assert!(
                !can_end[literal.markings.iter().position(|m| m == played.marking()).unwrap()],
                "seed {seed}"
            );
        }
        seen[match answer.flaw() {
            None => 0,
            Some(Flaw::Stuck) => 1,
            Some(Flaw::Endless) => 2,
            Some(Flaw::Unbounded(_)) => 3,
            Some(Flaw::Dead(_)) => 4,
        }] += 1;
    }
    assert!(!seen.contains(&0), "{seen:?}");
}

#[test]
fn a_net_that_is_no_workflow_net_is_told_why() {
    for (rules, why) in [
        (
            "a >= 1 -> a' = a - 1, b' = b + 1; b >= 1 -> b' = b - 1, a' = a + 1, c' = c + 1;",
            "no source place",
        ),
        (
            "a >= 1, b >= 1 -> a' = a - 1, b' = b - 1, c' = c + 1;",
            "2 source places, such as 'a' and 'b'",
        ),
        (
            "a >= 1 -> a' = a - 1, b' = b + 1; b >= 1 -> b' = b - 1, c' = c + 1; c >= 1 -> c' = c - 1;",
            "no sink place",
        ),
    ] {
        let net =
            Net::parse(&format!("vars a b c rules {rules} init a = 1, b = 0, c = 0")).unwrap();
        let answer = soundness(&net, &Limits::new()).unwrap();
        assert!(
            answer.is_sound().is_none() && answer.misfit().unwrap().contains(why),
            "{answer:?}"
        );
    }
}
