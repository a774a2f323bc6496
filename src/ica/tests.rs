use std::time::Duration;

use super::machine::Configuration;
use super::reference::{Enumeration, Size, TINY, random_machine, random_target};
use super::{Answer, Errors, Machine, Options, Outcome, Verdict, reach, reach_after};
use crate::error::ErrorKind;
use crate::limits::{Limits, Stop};
use crate::random::Rng;

const BOTH: [Errors; 2] = [Errors::After, Errors::Around];
const LARGER: Size = Size { states: 5, counters: 5, rules: 18, start: 9 };

/// Runs a test in one pool of threads, which its thousands of searches then share.
fn with_threads<T: Send>(threads: usize, test: impl FnOnce(&Limits) -> T + Send) -> T {
    let limits = Limits::new().threads(threads);
    limits.install(|| test(&limits)).unwrap()
}

fn basis(outcome: &Outcome) -> Vec<Configuration> {
    let mut basis: Vec<_> = outcome.reached.basis.elements().map(|entry| entry.1).collect();
    basis.sort();
    basis
}

/// The length of a shortest run, by the saturation and by the directed search alike.
fn shortest(text: &str, target: &str, errors: Errors) -> Option<u64> {
    let machine = Machine::parse(text).unwrap();
    let options = Options::default().errors(errors).target(machine.target(target).unwrap());
    let [directed, saturated] = [0, usize::MAX].map(|opening| {
        reach_after(opening, &machine, &options, &Limits::new())
            .unwrap()
            .run()
            .map(|run| run.length())
    });
    assert_eq!(directed, saturated);
    directed
}

#[test]
fn basis_and_rounds_are_those_of_the_enumerated_runs() {
    for threads in [1, 2] {
        with_threads(threads, |limits| {
            let (mut rng, mut compared) = (Rng::new(threads as u64), 0);
            for errors in BOTH.repeat(400) {
                let machine = random_machine(&mut rng, TINY);
                let outcome = reach(&machine, &Options::default().errors(errors), limits).unwrap();
                let Some(runs) = Enumeration::new(&machine, errors) else { continue };
                compared += 1;
                assert_eq!(basis(&outcome), runs.basis(), "{errors:?} {machine:?}");
                assert_eq!(
                    outcome.rounds(),
                    Some(runs.rounds() as usize),
                    "{errors:?} {machine:?}"
                );
            }
            assert!(compared > 760, "{compared} of 800");
        });
    }
}

#[test]
fn each_search_finds_a_run_as_short_as_the_enumeration_does() {
    with_threads(1, |limits| {
        let (mut rng, mut reachable) = (Rng::new(3), 0);
        for errors in BOTH.repeat(300) {
            let machine = random_machine(&mut rng, TINY);
            let Some(runs) = Enumeration::new(&machine, errors) else { continue };
            for _ in 0..3 {
                let target = random_target(&mut rng, &machine);
                let expected = runs.shortest_run(&target);
                let options = Options::default().errors(errors).target(target);
                for opening in [0, usize::MAX] {
                    let outcome = reach_after(opening, &machine, &options, limits).unwrap();
                    assert_ne!(outcome.verdict(), Some(Verdict::Unknown));
                    assert_eq!(
                        outcome.run().map(|run| run.length()),
                        expected,
                        "{options:?} {machine:?}"
                    );
                }
                reachable += usize::from(expected.is_some());
            }
        }
        assert!((400..1_400).contains(&reachable), "{reachable} of 1,800");
    });
}

#[test]
fn pruning_changes_no_answer_on_larger_machines() {
    with_threads(1, |limits| {
        let (mut rng, mut regions, mut invariants, mut long) = (Rng::new(4), 0, 0, 0);
        for errors in BOTH.repeat(1_000) {
            let machine = random_machine(&mut rng, LARGER);
            let options =
                Options::default().errors(errors).target(random_target(&mut rng, &machine));
            let [directed, saturated] = [0, usize::MAX]
                .map(|opening| reach_after(opening, &machine, &options, limits).unwrap());
            let length = |outcome: &Outcome| outcome.run().map(|run| run.length());
            assert_eq!(length(&directed), length(&saturated), "{options:?} {machine:?}");
            long += usize::from(length(&directed) > Some(5));
            if let Some(Answer::Excluded(exclusion)) = directed.answer {
                regions += usize::from(exclusion.region.is_some());
                invariants +=
                    usize::from(exclusion.invariants.iter().any(|i| i.weights.contains(&1)));
            }
        }
        assert!(regions > 40 && invariants > 5 && long > 40, "{regions} {invariants} {long}");
    });
}

#[test]
fn the_witnesses_are_bad_controlled_and_the_same_on_two_threads() {
    let sequences = |limits: &Limits| {
        let mut rng = Rng::new(5);
        let sequence = |errors| {
            let machine = random_machine(&mut rng, LARGER);
            let options = Options::default().errors(errors).audit(true).witnesses(true);
            let mut outcome = reach(&machine, &options, limits).unwrap();
            let witnesses: Vec<_> = outcome.witnesses.as_ref().unwrap().iter().collect();
            let findings = outcome.findings.take().unwrap();
            assert_eq!(Some(witnesses.len()), outcome.rounds());
            assert!(witnesses.iter().map(Configuration::norm).eq(findings.norms.iter().copied()));
            assert!(outcome.facts().assess(findings).holds(), "{machine:?}");
            (witnesses, outcome.reached.growth)
        };
        BOTH.repeat(150).into_iter().map(sequence).collect::<Vec<_>>()
    };
    assert_eq!(with_threads(1, sequences), with_threads(2, sequences));
}

#[test]
fn only_errors_before_a_step_pay_for_the_first_decrement() {
    let text = "counters x\ninit p x=1\np -> q : dec x 2\np -> r : zero x";
    assert_eq!(shortest(text, "q x=0", Errors::After), None);
    assert_eq!(shortest(text, "q x=0", Errors::Around), Some(1));
    assert_eq!(shortest(text, "r", Errors::Around), None);
}

#[test]
fn the_initial_configuration_is_exact_and_subsumes_nothing() {
    let text = "counters x\ninit p x=1\np -> q";
    let back = "counters x\ninit p x=1\np -> q\nq -> p\np -> r : dec x 2";
    for errors in BOTH {
        assert_eq!(shortest(text, "p x=1", errors), Some(0));
        assert_eq!(shortest(text, "p x<=3", errors), Some(0));
        assert_eq!(shortest(text, "p x=3", errors), None);
        assert_eq!(shortest(text, "q x=3", errors), Some(1));
        assert_eq!(shortest(back, "p x=3", errors), Some(2));
    }
    assert_eq!(shortest(back, "r", Errors::After), Some(3));
}

#[test]
fn a_round_that_only_comes_back_to_the_initial_configuration_changes_nothing() {
    let machine = Machine::parse("counters x\ninit p\np -> p : inc x\np -> p : dec x").unwrap();
    let outcome = reach(&machine, &Options::default(), &Limits::new()).unwrap();
    assert_eq!(outcome.rounds(), Some(1));
    assert!(outcome.basis().unwrap().eq([("p", vec![0])]));
}

#[test]
fn a_run_that_lacks_a_step_or_an_increment_does_not_replay() {
    let machine = Machine::parse(include_str!("../../models/parity.ica")).unwrap();
    let outcome = reach(&machine, &Options::default(), &Limits::new()).unwrap();
    let (run, target) = (outcome.run().unwrap(), machine.acceptance().unwrap());
    assert_eq!((run.length(), run.spurious_total()), (3, 1));
    for position in 0..3 {
        let mut shorter = run.clone();
        shorter.segments.remove(position);
        assert!(!shorter.reaches(&machine, Errors::After, &target));
    }
    let mut early = run.clone();
    early.spurious_before = std::mem::take(&mut early.segments[0].steps[0].spurious);
    assert!(!early.reaches(&machine, Errors::After, &target));
    assert!(early.reaches(&machine, Errors::Around, &target));
}

#[test]
fn loops_are_folded() {
    let text = "counters x\ninit p x=500\np -> q : dec x\nq -> p\np -> r : zero x\nfinal r";
    let machine = Machine::parse(text).unwrap();
    let outcome = reach(&machine, &Options::default(), &Limits::new()).unwrap();
    let shape = outcome.run().unwrap().segments.iter().map(|s| (s.steps.len(), s.times));
    assert!(shape.eq([(2, 500), (1, 1)]));
}

#[test]
fn an_overflow_is_an_error() {
    let text = "counters x\ninit p x=18446744073709551615\np -> q : inc x";
    let machine = Machine::parse(text).unwrap();
    let error = reach(&machine, &Options::default(), &Limits::new()).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Overflow);
}

#[test]
fn a_stopped_search_claims_nothing() {
    let machine = Machine::parse(include_str!("../../models/parity.ica")).unwrap();
    let outcome =
        reach(&machine, &Options::default(), &Limits::new().timeout(Duration::ZERO)).unwrap();
    assert_eq!((outcome.stop(), outcome.verdict()), (Some(Stop::Timeout), Some(Verdict::Unknown)));
    assert!(outcome.rounds().is_none() && outcome.basis().is_none());
    assert!(outcome.unreachable_states().is_none());
}

/// Each step moves a token to one of five counters, so round i has all the ways to spread i tokens.
#[test]
fn a_round_of_several_batches_loses_nothing() {
    let rules = (0..5).map(|c| format!("p -> p : dec n, inc c{c}\n"));
    let text = format!("counters n c0 c1 c2 c3 c4\ninit p n=20\n{}", String::from_iter(rules));
    let machine = Machine::parse(&text).unwrap();
    let [one, two] = [1, 2].map(|threads| {
        with_threads(threads, |limits| reach(&machine, &Options::default(), limits).unwrap())
    });
    // The spreads of 1 to 20 tokens over five counters. Those of 19 make 44,275 steps.
    assert_eq!((one.rounds(), basis(&one).len()), (Some(20), 53_130 - 1));
    assert!(
        basis(&one).iter().all(|element| element.finite().map(|entry| entry.1).sum::<u64>() == 20)
    );
    assert_eq!(basis(&one), basis(&two));
}

#[test]
fn the_witnesses_of_many_rounds_are_all_recorded_in_order() {
    let machine = Machine::parse("counters x\ninit p x=10000\np -> p : dec x").unwrap();
    let options = Options::default().audit(true).witnesses(true);
    let outcome = with_threads(2, |limits| reach(&machine, &options, limits).unwrap());
    let witnesses = outcome.witnesses.as_ref().unwrap().iter();
    assert!(witnesses.map(|witness| witness.norm()).eq((0..10_000).rev()));
    assert!(outcome.findings.unwrap().norms.into_iter().eq((0..10_000).rev()));
}
