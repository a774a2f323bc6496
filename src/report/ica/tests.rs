//! Certificates, from the searches through the file format to the checker.

use super::evidence;
use crate::certificate::Failure;
use crate::certificate::machine::evidence::{Basis, Evidence, Invariant, Segment};
use crate::certificate::machine::{check, verify, write};
use crate::ica::reference::{Enumeration, TINY, random_machine, random_target};
use crate::ica::{Errors, Machine, Options, reach_after};
use crate::input::mutate::cases;
use crate::limits::Limits;
use crate::random::Rng;

fn evidence_for<'a>(
    machine: &'a Machine,
    options: &Options,
    opening: usize,
    limits: &Limits,
) -> Evidence<'a> {
    evidence(&reach_after(opening, machine, options, limits).unwrap(), limits).unwrap().unwrap()
}

fn file(machine: &Machine, evidence: &Evidence) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes, machine, evidence).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Changes a digit, which may be in a name, or drops a piece, or swaps a word for its opposite.
fn mutate(rng: &mut Rng, text: &str) -> String {
    let mut text = text.to_owned();
    let body = text.find("\"evidence\"").unwrap();
    let digits: Vec<_> =
        (body..text.len()).filter(|&at| text.as_bytes()[at].is_ascii_digit()).collect();
    let (at, lines) = (digits[rng.below(digits.len())], text.lines().count());
    match rng.below(10) {
        0 => text = text.replace("after", "around"),
        1 => text = text.replace("around", "after"),
        2 => {
            text =
                text.replace("at_most", "?").replace("exactly", "at_most").replace('?', "exactly")
        }
        3 => {
            let dropped = rng.below(lines);
            text = text.lines().enumerate().filter(|line| line.0 != dropped).map(|l| l.1).collect();
        }
        4 => text.replace_range(at..=at, ["18446744073709551615", "\"omega\"", "-1"][rng.below(3)]),
        _ => text.replace_range(at..=at, &rng.below(4).to_string()),
    }
    text
}

#[test]
fn every_certificate_verifies_and_no_damaged_one_shows_what_is_false() {
    let limits = Limits::new().threads(1);
    let test = || {
        let (mut rng, mut rejected) = (Rng::new(11), 0);
        for round in 0..cases(600) as usize {
            let machine = random_machine(&mut rng, TINY);
            let models = [Errors::After, Errors::Around];
            let runs = models.map(|errors| Enumeration::new(&machine, errors));
            let options = Options::default()
                .errors(models[round % 2])
                .target(random_target(&mut rng, &machine));
            let opening = if round % 3 == 0 { usize::MAX } else { 0 };
            let text = file(&machine, &evidence_for(&machine, &options, opening, &limits));
            assert!(verify(&machine, &text, &limits).unwrap().answer.is_some());
            for _ in 0..12 {
                let mutant = mutate(&mut rng, &text);
                let Ok(shown) = verify(&machine, &mutant, &limits) else {
                    rejected += 1;
                    continue;
                };
                let Some(runs) = &runs[usize::from(shown.errors == Errors::Around)] else {
                    continue;
                };
                let (target, reachable) = shown.answer.unwrap();
                if target.bounds.iter().all(|bound| bound.value < 10) {
                    assert_eq!(
                        runs.shortest_run(&target).is_some(),
                        reachable,
                        "{mutant} {machine:?}"
                    );
                }
                assert!(shown.basis_size.is_none_or(|size| size == runs.basis().len()), "{mutant}");
            }
        }
        assert!(rejected > 2_000, "{rejected}");
    };
    limits.install(test).unwrap();
}

/// x + y never falls below 9, and z is positive in r.
const MOVER: &str = "counters x y z\ninit p x=9\np -> p : dec x, inc y\np -> q : zero x\n\
                     q -> q : dec y 2, inc x 2\nq -> r : zero y, inc z";

fn assert_rejected(target: &str, opening: usize, damage: impl Fn(&mut Evidence), reason: &str) {
    let (machine, limits) = (Machine::parse(MOVER).unwrap(), Limits::new());
    let options = Options::default().target(machine.target(target).unwrap());
    let mut evidence = evidence_for(&machine, &options, opening, &limits);
    check(&machine, &evidence, &limits).unwrap();
    damage(&mut evidence);
    let failure = check(&machine, &evidence, &limits).unwrap_err();
    assert!(matches!(&failure, Failure::Rejected(why) if why.contains(reason)), "{failure:?}");
}

#[test]
fn a_damaged_run_is_rejected() {
    let damaged = |damage: fn(&mut Vec<Segment>), reason| {
        assert_rejected("r x=12", 0, |e| damage(&mut e.run.as_mut().unwrap().segments), reason);
    };
    damaged(|segments| segments[0].repeat = 8, "rule 2 (p -> q : zero x) cannot be taken");
    damaged(|segments| segments[0].repeat = u64::MAX, "rule 1 (p -> p : dec x, inc y) cannot");
    damaged(|segments| segments[0].steps[0].rule = 9, "no rule 9");
    damaged(
        |segments| segments.last_mut().unwrap().steps[0].spurious.clear(),
        "outside the target",
    );
    assert_rejected("r", 0, |e| e.question.as_mut().unwrap().reachable = false, "does not fit");
}

#[test]
fn a_damaged_basis_is_rejected() {
    let damaged = |damage: fn(&mut Basis), reason| {
        assert_rejected("r x<=9", usize::MAX, |e| damage(e.basis.as_mut().unwrap()), reason);
    };
    damaged(|basis| drop((basis.elements.pop(), basis.nodes.pop())), "not in the set");
    damaged(|basis| basis.elements[0].counters.clear(), "does not show");
    damaged(|basis| basis.tree[0].1 = 2, "cannot be taken from node 0");
    damaged(
        |basis| {
            basis.elements.push(basis.elements[0].clone());
            basis.nodes.push(basis.nodes[0]);
        },
        "listed twice",
    );
    damaged(
        |basis| {
            let is_last_in_p = |at: &usize| {
                basis.elements[*at].state == "p" && basis.elements[*at].counters.len() == 1
            };
            let at = (0..basis.elements.len()).find(is_last_in_p).unwrap();
            let mut higher = basis.elements[at].clone();
            higher.counters[0].1 = 10.into();
            basis.tree.push((basis.nodes[at], 1));
            basis.elements.push(higher);
            basis.nodes.push(basis.tree.len());
        },
        "p y=10 is not minimal",
    );
    assert_rejected(
        "r x<=9",
        usize::MAX,
        |e| e.question.as_mut().unwrap().at_most[0].1 = 10,
        "is met at",
    );
}

#[test]
fn a_damaged_invariant_is_rejected() {
    type Damage = fn(&mut Invariant);
    let damaged = |target, damage: Damage, reason| {
        assert_rejected(target, 0, |e| damage(e.invariant.as_mut().unwrap()), reason);
    };
    let linear = "q x<=4 y<=4";
    damaged(linear, |invariant| invariant.potentials.clear(), "not in the set");
    damaged(linear, |invariant| invariant.potentials[1].weights[0].1 = 0, "lowers it");
    damaged(linear, |invariant| invariant.potentials[1].weights[0].1 += 1, "positive somewhere");
    damaged("r z<=0", |invariant| invariant.region = None, "not in the set");
    damaged("r z<=0", |invariant| invariant.region = Some(Vec::new()), "does not hold the target");
    damaged(
        "r x<=0",
        |invariant| drop(invariant.region.as_mut().unwrap().remove(0)),
        "from outside",
    );
}

#[test]
fn a_certificate_for_another_machine_is_rejected() {
    let (machine, limits) = (Machine::parse(MOVER).unwrap(), Limits::new());
    let text = file(&machine, &evidence_for(&machine, &Options::default(), 0, &limits));
    let other = Machine::parse(&MOVER.replace("inc z", "dec z")).unwrap();
    let failure = verify(&other, &text, &limits).unwrap_err();
    assert!(matches!(failure, Failure::Rejected(why) if why.contains("another machine")));
}
