//! The questions beyond coverability, as a user asks them.

mod common;

use std::fs;

use common::{Run, run, run_with_input, scratch};
use serde_json::{Value, json};

/// `a + b` is always odd, and the rationals do not know it.
const ODD: &str = "vars a b c rules a >= 1, b >= 1 -> a' = a - 1, b' = b - 1, c' = c + 2;
    a >= 1 -> a' = a - 1, b' = b + 1; c >= 2 -> c' = c - 2, a' = a + 1, b' = b + 1;
    init a = 1000001, b = 0, c = 0 target c >= 1000001";

fn ask(command: &str, net: &str, question: &[&str]) -> Run {
    let path = format!("tests/fixtures/questions/{net}");
    run(command, &[&[&*path, "--json"], question].concat())
}

fn answer(net: &str, question: &[&str]) -> Value {
    let run = ask("km-check", net, question);
    assert_eq!(run.status, 0, "{run:?}");
    run.json()
}

fn sorted(steps: &Value) -> Vec<&str> {
    let mut steps: Vec<_> = steps.as_array().unwrap().iter().flat_map(Value::as_str).collect();
    steps.sort_unstable();
    steps
}

#[test]
fn a_deadlock_comes_with_a_shortest_run_that_can_be_played() {
    let found = answer("deadlock.pnml", &["--reach", "deadlock"]);
    assert_eq!(found["verdict"], "reachable");
    assert_eq!(sorted(&found["run"]["steps"]), ["a_takes_x", "b_takes_y"]);
    let played = answer("deadlock.pnml", &["--fire", "a_takes_x, b_takes_y"]);
    assert_eq!((&played["marking"], &played["enabled"]), (&found["marking"], &json!([])));
    assert_eq!(answer("deadlock.pnml", &["--always", "not deadlock"])["verdict"], "violated");
}

#[test]
fn a_transition_that_is_not_enabled_is_told_what_it_lacks() {
    let played = answer("deadlock.pnml", &["--fire", "a_takes_x, a_takes_x"]);
    assert_eq!(played["fired"], json!(["a_takes_x"]));
    assert_eq!(played["blocked"]["missing"][1], "it needs 1 token in x, which has 0");
}

#[test]
fn what_cannot_be_reached_has_a_certificate_for_that_question_alone() {
    let file = scratch("unreachable").join("certificate.json");
    let file = file.to_str().unwrap();
    for (net, flag, asked, verdict, other) in [
        ("exact-marking.pnml", "--reach", "o = 1 and left = 0", "unreachable", "o = 1"),
        ("sum-target.pnml", "--cover", "c1 + c2 >= 2", "uncoverable", "c1 + c2 >= 1"),
        ("signed-invariant.pnml", "--always", "a = b", "holds", "a = 0"),
    ] {
        assert_eq!(answer(net, &[flag, asked, "--certificate", file])["verdict"], verdict);
        assert_eq!(answer(net, &[flag, asked, "--verify", file])["verdict"], verdict);
        assert_eq!(ask("km-check", net, &[flag, other, "--verify", file]).status, 4, "{net}");
    }
}

#[test]
fn parity_is_evidence_only_where_it_holds() {
    let file = scratch("parity").join("certificate.json");
    let file = file.to_str().unwrap();
    let check = |net: &str, flags: &[&str]| {
        run_with_input("km-check", &[&["-", "--json"], flags].concat(), net)
    };
    let decided = check(ODD, &["--engine", "equation", "--certificate", file]).json();
    assert_eq!(decided["verdict"], "uncoverable");
    let text = fs::read_to_string(file).unwrap();
    let odd = r#"{"a":-1,"b":-1},"at_most":-1"#;
    assert!(text.contains(odd), "{text}");
    for forged in [r#"{"a":-1,"b":-1},"at_most":-2"#, r#"{"a":-1},"at_most":-1"#] {
        fs::write(file, text.replace(odd, forged)).unwrap();
        let reason = check(ODD, &["--verify", file]).json()["reason"].to_string();
        assert!(reason.contains("can break it"), "{reason}");
    }
}

#[test]
fn stored_certificates_of_version_2_still_verify() {
    for (net, stored) in
        [("exact-marking.pnml", "cases-v2.json"), ("pump.spec", "symbolic-v2.json")]
    {
        let stored = format!("tests/fixtures/certificates/{stored}");
        assert!(fs::read_to_string(&stored).unwrap().contains(r#""version":2"#));
        assert_eq!(answer(net, &["--verify", &stored])["valid"], true);
    }
}

#[test]
fn a_formula_file_is_read_in_lolas_syntax_and_in_the_contests() {
    let file = scratch("formulas").join("mutex.formula");
    fs::write(&file, "AG (c1 = 0 OR c2 = 0)").unwrap();
    assert_eq!(
        answer("sum-target.pnml", &["--formulas", file.to_str().unwrap()])["verdict"],
        "holds"
    );
    let file = "tests/fixtures/questions/sum-target.xml";
    let asked = ["--examination", "ReachabilityCardinality", "--formulas", file];
    assert_eq!(answer("sum-target.pnml", &asked)["formulas"][0]["value"], false);
}

#[test]
fn a_bad_formula_gets_its_position_and_a_misspelt_name_a_suggestion() {
    for (formula, column, cause) in [
        ("x + >= 2", 5, "expected a place"),
        ("not dedlock", 5, "did you mean 'deadlock'?"),
        ("fireable(a_take_x)", 10, "did you mean 'a_takes_x'?"),
    ] {
        let run = ask("km-check", "deadlock.pnml", &["--reach", formula]);
        let error = &run.json()["error"];
        assert_eq!((run.status, &error["column"]), (2, &json!(column)), "{run:?}");
        assert!(error["message"].as_str().unwrap().contains(cause), "{run:?}");
    }
}

#[test]
fn an_unsound_workflow_shows_the_run_that_gets_stuck() {
    let found = answer("unsound-workflow.pnml", &["--sound"]);
    assert_eq!(
        (&found["sound"], &found["condition"]),
        (&json!(false), &json!("option_to_complete"))
    );
    assert!(
        [["la", "rb", "split"], ["lb", "ra", "split"]]
            .map(Vec::from)
            .contains(&sorted(&found["run"]["steps"]))
    );
    let other = answer("deadlock.pnml", &["--sound"]);
    assert_eq!((&other["sound"], &other["workflow_net"]), (&json!(null), &json!(false)));
}

#[test]
fn each_property_is_decided_alone() {
    let rows = |table: &Value| {
        json!(["bounded", "safe", "deadlock", "quasi_live", "live"].map(|key| &table[key]))
    };
    let table = answer("not-live.pnml", &["--properties"]);
    assert_eq!(
        (rows(&table), &table["reversible"]),
        (json!([true, true, false, true, false]), &json!(false))
    );
    let table = answer("signed-invariant.pnml", &["--properties"]);
    assert_eq!(rows(&table), json!([false, false, false, true, true]));
    assert_ne!(table["reversible"], false);
    assert_eq!(table["place_invariants"], json!([{"a": 1, "b": -1}]));
    assert_eq!(table["transition_invariants"], json!([{"make": 1, "use": 1}]));
}

#[test]
fn a_ranged_start_may_fire_from_any_of_its_markings() {
    let found = answer("ranged-start.spec", &["--examination", "QuasiLiveness"]);
    assert_eq!(found["formulas"][0]["value"], true);
}

#[test]
fn an_inhibitor_arc_elsewhere_hides_no_pump() {
    let tree = ask("km-tree", "inhibitor-unbounded.pnml", &[]).json();
    assert_eq!(tree["place_bounds"], json!({"queue": "omega", "running": 1, "paused": 1}));
    assert_eq!(
        (&tree["pumps"][0]["places"], &tree["covering_size"]),
        (&json!(["queue"]), &json!(null))
    );
    let tree = ask("km-tree", "pump.spec", &[]).json();
    assert_eq!(tree["pumps"][0]["places"], json!(["buffer"]));
    let last = tree["pumps"][0]["run"]["steps"].as_array().unwrap().last().unwrap();
    assert_eq!((&last["repeat"], sorted(&last["steps"])), (&json!("omega"), vec!["t0", "t1"]));
}

#[test]
fn a_net_far_past_enumeration_gets_every_answer() {
    let tree = run_with_input("km-tree", &["-", "--json", "--timeout", "60"], ODD).json();
    assert_eq!((&tree["status"], &tree["tree"]["complete"]), (&json!("complete"), &json!(false)));
    assert_eq!(tree["place_bounds"], json!({"a": 1_000_001, "b": 1_000_001, "c": 1_000_000}));
    // With c = 2k, a + b has 1,000,002 − 2k ways.
    assert_eq!(tree["covering_size"], 500_001_u64 * 500_002);
}
