//! The paper's two programs, and random ones against a walk over every run.

use num_bigint::BigInt;

use super::{Analysis, Program, analyse, parse};
use crate::input::mutate::{cases, mutate};
use crate::limits::{Limits, Stop};
use crate::random::Rng;

const CHOICE: &str = include_str!("../../models/choice.loop");
const LEX: &str = include_str!("../../models/lex.loop");

fn run(text: &str, input: &str) -> Analysis {
    let program = parse(text).unwrap();
    let settings: Vec<String> = input.split(',').map(String::from).collect();
    analyse(&program, &program.input(&settings).unwrap(), &Limits::new()).unwrap()
}

fn claim(analysis: &Analysis) -> (String, String, u64) {
    let assessment = analysis.assessment.as_ref().unwrap();
    assert!(assessment.holds());
    (
        assessment.claim.control.to_string(),
        assessment.claim.start.to_string(),
        assessment.ladder.class(),
    )
}

#[test]
fn choice_is_controlled_by_the_successor_from_its_largest_input() {
    for (input, longest, start) in
        [("a=3,b=3", 4, "3"), ("a=5,b=7", 10, "7"), ("a=1000,b=7", 1998, "1000")]
    {
        let analysis = run(CHOICE, input);
        assert_eq!((analysis.iterations, analysis.bad()), (longest, Some(true)));
        assert_eq!(claim(&analysis), ("x+1".into(), start.into(), 2));
    }
}

#[test]
fn lex_has_an_exponential_control_from_the_logarithm_of_its_input() {
    for (input, longest, start) in
        [("a=2,b=2", 6, "1"), ("a=3,b=2", 70, "2"), ("a=3,b=3", 2059, "2")]
    {
        let analysis = run(LEX, input);
        assert_eq!((analysis.iterations, analysis.bad()), (longest, Some(true)));
        assert_eq!(claim(&analysis), ("2^x+1".into(), start.into(), 3));
    }
}

#[test]
fn a_program_that_diverges_is_refuted_and_left() {
    let analysis = run("vars a\nwhile a > 0\n a := a + 1\nrank a", "a=1");
    assert_eq!((analysis.bad(), analysis.terminates(), analysis.stop), (Some(false), None, None));
}

#[test]
fn values_may_be_huge_but_not_endless() {
    let squares = "vars n c=3\nwhile n > 0\n n, c := n - 1, c * c\nrank n\nrank c";
    assert_eq!(claim(&run(squares, "n=18")).0, "2^3^x+1");
    let outgrown = run(squares, "n=40");
    assert_eq!((outgrown.stop, outgrown.outgrown, outgrown.bad()), (Some(Stop::Size), true, None));
}

/// The longest run from the end of `run`, and whether every run is bad. `None` past depth 9.
fn every_run(program: &Program, run: &mut Vec<Vec<BigInt>>) -> Option<(usize, bool)> {
    let now = run.last().filter(|_| run.len() < 10)?.clone();
    let falls = |before: &Vec<BigInt>| {
        let mut ranks = program
            .ranks
            .iter()
            .map(|rank| (rank.value(before).unwrap(), rank.value(&now).unwrap()));
        ranks.any(|(before, now)| before >= BigInt::ZERO && now < before)
    };
    let (mut longest, mut bad) = (0, run[..run.len() - 1].iter().all(falls));
    for choice in program.choices.iter().filter(|_| program.guard.holds(&now).unwrap()) {
        let mut next = now.clone();
        choice.updates.iter().for_each(|(at, term)| next[*at] = term.value(&now).unwrap());
        run.push(next);
        let (length, rest_bad) = every_run(program, run)?;
        run.pop();
        (longest, bad) = (longest.max(length + 1), bad && rest_bad);
    }
    Some((longest, bad))
}

#[test]
fn the_graph_agrees_with_a_walk_over_every_run() {
    let terms = [
        "a - 1",
        "b - 1",
        "a - 2",
        "b - 2",
        "a",
        "b",
        "a + 1",
        "a - b",
        "2a - 3",
        "b / 2",
        "a * b - 9",
        "5 - b",
        "max(a, b) % 3",
    ];
    let (mut rng, mut verdicts) = (Rng::new(1), [0; 2]);
    for _ in 0..6_000 {
        let [a, b, c, d, e, f] = [(); 6].map(|()| terms[rng.below(terms.len())]);
        let text = format!(
            "vars a b\nwhile a > 0 and b > 0\na, b := {a}, {b}\na, b := {c}, {d}\nrank {e}\nrank {f}"
        );
        let (program, input) =
            (parse(&text).unwrap(), vec![rng.below(6).into(), rng.below(6).into()]);
        let Some((longest, bad)) = every_run(&program, &mut vec![input.clone()]) else { continue };
        let analysis = analyse(&program, &input, &Limits::new()).unwrap();
        assert_eq!(
            (analysis.longest_run.as_ref().map(Vec::len), analysis.bad()),
            (Some(longest), Some(bad)),
            "{text}"
        );
        assert!(
            analysis.assessment.is_none_or(|assessment| assessment.holds()),
            "{text} {input:?}"
        );
        if let Some(found) = analysis.counterexample {
            let (before, after) =
                (&found.run[found.earlier].ranks, &found.run.last().unwrap().ranks);
            assert!(found.earlier + 1 < found.run.len());
            assert!(
                before
                    .iter()
                    .zip(after)
                    .all(|(before, after)| *before < BigInt::ZERO || before <= after)
            );
        }
        verdicts[usize::from(bad && longest > 1)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn a_cycle_is_shown_with_the_way_into_it() {
    let found = run("vars a\nwhile true\n a := a - 1 if a > 0\n a := 2 if a = 0\nrank a", "a=9")
        .counterexample
        .unwrap();
    assert!(found.is_cycle && found.run.len() == found.earlier + 4);
    assert_eq!(found.run[found.earlier].values, found.run[found.earlier + 3].values);
}

#[test]
fn errors_point_at_their_token() {
    let table = [
        ("vars a\nwhile b > 0", "line 2, column 7: 'b' is not declared"),
        ("vars a a", "declared twice"),
        ("vars a\nwhile a\n", "line 2, column 8: expected a comparison"),
        ("vars a b\nwhile (a > 0)\na, b := 1", "differ in length"),
        ("vars a\nwhile a > 0\na := 1 / a", "positive constant"),
        ("vars a\nwhile a > 0\na := a - 1", "no 'rank' line"),
        ("vars a\na := 1", "expected 'vars' or 'while'"),
        (&format!("vars a\nwhile {}", "(".repeat(100_000)), "500 tokens"),
    ];
    for (text, cause) in table {
        assert!(parse(text).unwrap_err().to_string().contains(cause), "{text}");
    }
    assert!(parse(&format!("vars a\nwhile {}", "(".repeat(498))).is_err());
}

#[test]
fn mutated_programs_are_read_or_refused() {
    let rich = "vars é, b=-2\nwhile not (é ≤ 0 || (b+1)*2 = 7) do\n or é := abs(min(é, -b))^2 / 3 if true;\nend\nrank 2é % 5";
    let (mut rng, mut accepted) = (Rng::new(2), 0);
    for round in 0..cases(9_000) as usize {
        let bytes = mutate([CHOICE, LEX, rich][round % 3].as_bytes(), &mut rng);
        let Ok(program) = parse(&String::from_utf8_lossy(&bytes)) else { continue };
        let values = vec![BigInt::from(3); program.variables.len()];
        program.guard.holds(&values);
        drop(super::control::derive(&program, &values, false));
        accepted += 1;
    }
    assert!(parse(rich).is_ok() && accepted > 100);
}
