//! Each rule alone, and all together, against the reachability graph.

mod counts;
pub(crate) mod literal;
pub(crate) mod nets;

use std::collections::BTreeMap;

use super::rules::RULES;
use super::{Graph, Keep, Question, Reduction, reduce};
use crate::certificate::net::{Fact, Inequality, Part, Proof, Run, Step, check};
use crate::certificate::{Amount, Int};
use crate::limits::Limits;
use crate::net::{Class, Net, Place, Transition};
use crate::order::Count;
use crate::random::Rng;
use literal::{Marking, Space, project, replay};

const NETS: u64 = 2_500;
const MOST_MARKINGS: usize = 120;

/// A net, with what is known of it.
struct Case {
    seed: u64,
    net: Net,
    space: Space,
    observed: Vec<bool>,
    limits: Limits,
}

fn cases(question: Question) -> impl Iterator<Item = Case> {
    let limits = Limits::new();
    (0..NETS).map(move |seed| {
        let rng = &mut Rng::new(seed);
        let mut net = nets::grown(rng, seed % 3 == 0);
        let mut observed = vec![false; net.places.len()];
        if matches!(question, Question::Coverability | Question::Reachability) {
            (0..1 + rng.below(3)).for_each(|_| observed[rng.below(net.places.len())] = true);
            let place = &mut net.places[rng.below(observed.len())];
            if seed % 10 == 0 && place.capacity.is_none() {
                place.initial = Count::Omega;
            }
        }
        let space = Space::of(&net, MOST_MARKINGS);
        Case { seed, net, space, observed, limits: limits.clone() }
    })
}

impl Case {
    fn is_exact(&self) -> bool {
        self.space.is_whole() && self.net.places.iter().all(|place| !place.initial.is_omega())
    }

    /// The observed places, here and in the reduced net.
    fn places(&self, reduction: &Reduction) -> (Vec<usize>, Vec<usize>) {
        let observed = (0..self.observed.len()).filter(|&p| self.observed[p]);
        observed.map(|p| (p, reduction.place(p).unwrap())).unzip()
    }

    fn compare(&self, question: Question, reduction: &Reduction, rule: &str) {
        let context =
            format_args!("{rule}, seed {}:\n{:?}\n{:?}", self.seed, self.net, reduction.net);
        let reduced = Space::of(&reduction.net, 4 * MOST_MARKINGS);
        let settled =
            reduced.is_whole() && reduction.net.places.iter().all(|p| !p.initial.is_omega());
        let lifted = |m| {
            let run = reduction.lift_run(&self.net, reduced.run_to(m), &self.limits).unwrap();
            if self.seed.is_multiple_of(8) {
                let proof = Proof::Run { shows: Vec::new(), run: run.clone() };
                assert!(check(&self.net, &[proof], &self.limits).is_ok(), "{context}");
            }
            replay(&self.net, &run)
        };
        match question {
            Question::Coverability | Question::Reachability => {
                let (here, there) = self.places(reduction);
                let meets = |found: &Marking, wanted: &Marking| match question {
                    Question::Coverability => found.iter().zip(wanted).all(|(a, b)| a >= b),
                    _ => found == wanted,
                };
                for m in (0..reduced.markings.len()).step_by(1 + reduced.markings.len() / 12) {
                    let wanted = project(&reduced.markings[m], &there);
                    assert!(meets(&project(&lifted(m), &here), &wanted), "{context}");
                }
                let found = reduced.projected(&there);
                let kept = |wanted: &Marking| found.iter().any(|found| meets(found, wanted));
                if settled || self.is_exact() {
                    assert!(self.space.projected(&here).iter().all(kept), "{context}");
                } else if reduction.net.places.iter().all(|p| !p.initial.is_omega())
                    && reduction.net.class() == Class::Plain
                {
                    // What few steps reach in the one net, many more have to reach in the other.
                    let mut early = self.space.markings.iter().take(4);
                    assert!(early.all(|m| kept(&project(m, &here))), "{context}");
                }
            }
            Question::Deadlock => {
                for end in reduced.deadlocks().take(8).map(lifted) {
                    let disabled = |t| self.net.fire(t, &end).unwrap().is_none();
                    assert!((0..self.net.transitions.len()).all(disabled), "{context}");
                }
                if settled && self.space.deadlocks().next().is_some() {
                    assert!(reduced.deadlocks().next().is_some(), "{context}");
                }
            }
            Question::Liveness if settled && self.is_exact() => {
                assert_eq!(
                    self.space.is_live(&self.net),
                    reduced.is_live(&reduction.net),
                    "{context}"
                );
            }
            Question::Liveness => {
                let live = settled && reduced.is_live(&reduction.net);
                assert!(!live || self.space.deadlocks().next().is_none(), "{context}");
            }
        }
    }
}

/// Compares after each rule alone and after all, and counts how often each changed the net.
fn holds_for(question: Question) {
    let mut fired = BTreeMap::new();
    for case in cases(question) {
        let keep = Keep { question, observed: &case.observed, dead: &[], invariants: false };
        for rule in &RULES {
            let mut graph = Graph::new(&case.net, &keep, &case.limits).unwrap();
            if rule.suits(&graph) {
                let edits = graph.edits;
                graph.pass(rule.apply).unwrap();
                *fired.entry(rule.name).or_insert(0) += u64::from(graph.edits > edits);
                if graph.edits > edits {
                    case.compare(question, &Reduction::new(&case.net, graph), rule.name);
                }
            }
        }
        let fires = |t: &usize| case.space.edges.iter().flatten().any(|edge| edge.0 == *t);
        let known =
            if case.is_exact() && case.seed % 2 == 0 { case.net.transitions.len() } else { 0 };
        let dead: Vec<_> = (0..known).filter(|t| !fires(t)).collect();
        let reduction = reduce(&case.net, &Keep { dead: &dead, ..keep }, &case.limits).unwrap();
        case.compare(question, &reduction, "all rules");
    }
    assert!(fired.values().all(|&times| times >= NETS / 200), "{fired:?}");
}

#[test]
fn every_rule_keeps_coverability() {
    holds_for(Question::Coverability);
}

#[test]
fn every_rule_keeps_reachability() {
    holds_for(Question::Reachability);
}

#[test]
fn every_rule_keeps_deadlocks() {
    holds_for(Question::Deadlock);
}

#[test]
fn every_rule_keeps_liveness() {
    holds_for(Question::Liveness);
}

/// Parts of each kind that may hold in `net`.
fn guesses(net: &Net, space: &Space, rng: &mut Rng) -> Vec<Part> {
    let sparse =
        |m: &Marking| m.iter().copied().enumerate().filter(|e| e.1 != Count::ZERO).collect();
    let all: Vec<_> = space.markings.iter().map(sparse).collect();
    let places = net.places.len();
    let mut parts = vec![
        Part::Markings(all.clone()),
        Part::Below { places: (0..places).collect(), ideals: all },
    ];
    for _ in 0..6 {
        let support: Vec<_> = (0..places).filter(|_| rng.below(2) == 0).collect();
        let tokens: u64 = support.iter().map(|&p| net.places[p].initial_least).sum();
        for (sign, at_most) in [(1, Int::new(tokens)), (-1, Int::new(-1))] {
            let weights = support.iter().map(|&p| (p, Int::new(sign))).collect();
            parts.push(Part::Inequality(Inequality::inductive(weights, at_most)));
        }
        parts.push(Part::Avoids(support.iter().map(|&p| vec![(p, 1 + tokens)]).collect()));
    }
    parts
}

#[test]
fn invariants_lift_with_the_bounds_that_they_show() {
    let mut lifted = 0;
    for question in [Question::Coverability, Question::Reachability] {
        for case in cases(question).take(NETS as usize / 2) {
            let Case { net, observed, limits, seed, .. } = &case;
            let reduction =
                reduce(net, &Keep { question, observed, dead: &[], invariants: true }, limits)
                    .unwrap();
            case.compare(question, &reduction, "rules for invariants");
            let (here, there) = case.places(&reduction);
            let space = Space::of(&reduction.net, MOST_MARKINGS / 4);
            let most = space.markings.iter().filter_map(|m| m[there[0]].finite()).max().unwrap();
            let holds = |net, parts: &[Part], bounded: Option<usize>| {
                let shows = Vec::from_iter(
                    bounded.map(|p| Fact::AtMost { places: vec![p], tokens: Int::new(most) }),
                );
                check(net, &[Proof::Invariant { shows, parts: parts.to_vec() }], limits)
            };
            for part in guesses(&reduction.net, &space, &mut Rng::new(*seed)) {
                let parts = [part];
                if holds(&reduction.net, &parts, None).is_ok() {
                    let bounds = holds(&reduction.net, &parts, Some(there[0])).is_ok();
                    let parts = reduction.lift_invariant(net, parts.into());
                    let checked = holds(net, &parts, bounds.then_some(here[0]));
                    assert!(checked.is_ok(), "seed {seed}: {checked:?}\n{net:?}\n{parts:?}");
                    lifted += u64::from(bounds && reduction.net.places.len() < net.places.len());
                }
            }
        }
    }
    assert!(lifted > NETS, "{lifted}");
}

/// Places in a row, with the tokens in the first.
fn chain(length: usize, tokens: u64) -> Net {
    let place = |p| Place::new(format!("p{p}"), if p == 0 { tokens } else { 0 });
    let link = |t| Transition {
        id: format!("t{t}"),
        pre: vec![(t, 1)],
        post: vec![(t + 1, 1)],
        ..Default::default()
    };
    Net {
        places: (0..=length).map(place).collect(),
        transitions: (0..length).map(link).collect(),
        ..Net::default()
    }
}

#[test]
fn a_long_chain_goes_and_a_huge_repetition_lifts() {
    let (length, tokens, limits) = (50_000, 1 << 60, Limits::new());
    let net = chain(length, tokens);
    let observed: Vec<_> = (0..=length).map(|p| p == length).collect();
    let keep = Keep {
        question: Question::Reachability,
        observed: &observed,
        dead: &[],
        invariants: false,
    };
    let reduction = reduce(&net, &keep, &limits).unwrap();
    assert_eq!((reduction.net.places.len(), reduction.net.transitions.len()), (2, 1));
    let steps = vec![Step::Repeat { repeat: Amount::new(tokens), steps: vec![Step::Fire(0)] }];
    let run = reduction.lift_run(&net, Run { initial: Vec::new(), steps }, &limits).unwrap();
    let shows = vec![Fact::Coverable(vec![vec![(length, tokens)]])];
    check(&net, &[Proof::Run { shows, run }], &limits).unwrap();
}

#[test]
fn weights_that_would_overflow_are_not_joined() {
    let mut net = chain(2, 1);
    (net.transitions[0].post[0].1, net.transitions[1].post[0].1) = (1 << 40, 1 << 40);
    let keep = Keep {
        question: Question::Coverability,
        observed: &[true, false, true],
        dead: &[],
        invariants: false,
    };
    assert_eq!(reduce(&net, &keep, &Limits::new()).unwrap().net.places.len(), 3);
}
