//! `ica-reach`, as a user runs it.

mod common;

use std::fs;

use common::{Run, run, run_with_input, scratch};
use serde_json::{Value, json};

const MOVER: &str = "tests/fixtures/machines/mover.ica";

fn ica(args: &[&str]) -> Run {
    run("ica-reach", args)
}

fn answer(args: &[&str]) -> Value {
    let run = ica(&[args, &["--json"]].concat());
    assert_eq!((run.status, &*run.stderr), (0, ""), "{run:?}");
    run.json()
}

#[test]
fn the_manual_shows_real_output() {
    let run = ica(&["models/parity.ica"]);
    assert!(run.stdout.contains("even: reachable"));
    assert!(include_str!("../docs/ica-reach.md").contains(&run.stdout), "{}", run.stdout);
}

#[test]
fn the_fast_growing_machines_compute_their_functions() {
    for (model, value) in [("models/fast-growing-2.ica", 63), ("models/fast-growing-3.ica", 2047)] {
        let verdict =
            |most: u64| answer(&[model, "--target", &format!("halt x<={most}")])["verdict"].clone();
        assert_eq!([verdict(value), verdict(value - 1)], ["reachable", "unreachable"]);
        let all = answer(&[model, "--basis", "--report-bounds"]);
        let basis = all["basis"].as_array().unwrap();
        assert!(basis.contains(&json!({"state": "halt", "counters": {"x": value}})));
        assert_eq!(all["basis_size"], basis.len());
        assert!(["bad", "controlled", "within"].iter().all(|check| all["bounds"][check] == true));
        let last = all["growth"].as_array().unwrap().last().unwrap();
        assert_eq!(*last, json!({"round": all["rounds"], "size": basis.len()}));
    }
}

#[test]
fn a_run_comes_with_its_word_and_its_errors() {
    let run = &answer(&["models/handshake.ica"])["run"];
    assert_eq!(run["word"], json!(["request", "serve", "reply", "close", "reply"]));
    assert_eq!(run["segments"][3]["steps"][0]["spurious"], json!({"replies": 1}));
    let run = &answer(&["models/handshake.ica", "--errors", "around"])["run"];
    assert_eq!((&run["length"], &run["spurious_before"]), (&json!(1), &json!({"replies": 1})));
    assert!(ica(&["models/brackets.ica"]).stdout.contains("open open open close close close end"));
}

#[test]
fn unreachable_states_make_the_language_empty() {
    let machine = "counters x\ninit p x=1\nfinal q\np -> q : zero x\nqq -> p";
    let run = run_with_input("ica-reach", &["-"], machine);
    assert!(
        run.stdout.contains("language is empty") && run.stdout.contains("states: q, qq"),
        "{run:?}"
    );
    assert!(
        run.stderr.contains("line 5: state 'qq' is never entered; did you mean 'q'?"),
        "{run:?}"
    );
}

#[test]
fn a_pruned_search_gives_a_verdict_and_no_basis() {
    let json = answer(&[MOVER, "--target", "q x<=4 y<=4"]);
    assert_eq!((&json["status"], &json["verdict"]), (&json!("complete"), &json!("unreachable")));
    assert!(["rounds", "basis_size", "unreachable_states"].iter().all(|key| json[key].is_null()));
}

#[test]
fn a_limit_leaves_what_is_proved() {
    let run = ica(&[
        MOVER,
        "--target",
        "p x<=999999999999",
        "--basis",
        "--report-bounds",
        "--timeout",
        "1",
        "--json",
    ]);
    let json = run.json();
    assert_eq!(
        (run.status, &json["limit"], &json["verdict"]),
        (3, &json!("timeout"), &json!("reachable"))
    );
    assert!(json["basis"].is_null() && json["rounds"].is_null() && json["bounds"]["bad"] == true);
    let run = ica(&[MOVER, "--target", "r", "--timeout", "0.2", "--json"]);
    assert_eq!((run.status, &run.json()["status"]), (3, &json!("incomplete")));
    assert_eq!(run.json()["verdict"], "unknown");
}

#[test]
fn the_sequence_has_a_line_for_each_round() {
    let lines = ica(&["models/parity.ica", "--sequence", "-"]).stdout;
    let lines: Vec<Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        (lines.len(), &lines[0]["type"], &lines[0]["start"]),
        (4, &json!("2x{2}"), &json!("4"))
    );
    assert_eq!(lines[3], json!({"index": 2, "tag": "even", "value": {"half": 2}}));
}

#[test]
fn a_certificate_settles_its_own_question_and_no_other() {
    let file = scratch("certificate").join("proof.json");
    let file = file.to_str().unwrap();
    let (model, target) = ("models/fast-growing-2.ica", "halt x<=62");
    answer(&[model, "--target", target, "--certificate", file]);
    let shown = answer(&[model, "--verify", file]);
    assert_eq!((&shown["target"], &shown["verdict"]), (&json!(target), &json!("unreachable")));
    assert_eq!(ica(&[model, "--verify", file, "--target", "halt x<=63"]).status, 4);
    assert_eq!(ica(&[model, "--verify", file, "--errors", "around"]).status, 4);
    assert_eq!(ica(&["models/parity.ica", "--verify", file]).status, 4);
    let text = fs::read_to_string(file).unwrap();
    fs::write(file, text.replace(r#""at_most":{"x":62}"#, r#""at_most":{"x":63}"#)).unwrap();
    assert!(
        ica(&[model, "--verify", file]).stdout.contains("rejected: the target is met at halt x=63")
    );
    fs::write(file, text.replace(r#""version":1"#, r#""version":3"#)).unwrap();
    let newer = ica(&[model, "--verify", file]);
    assert!(newer.status == 1 && newer.stderr.contains("version 3"), "{newer:?}");
}

#[test]
fn certificates_of_version_1_still_verify() {
    for (model, name, verdict) in [
        ("models/parity.ica", "parity-v1", "reachable"),
        (MOVER, "mover-potential-v1", "unreachable"),
        (MOVER, "mover-region-v1", "unreachable"),
    ] {
        let file = format!("tests/fixtures/machines/{name}.json");
        assert_eq!(answer(&[model, "--verify", &file])["verdict"], verdict);
    }
}

#[test]
fn every_encoding_gives_the_same_answer() {
    let text = "counters côté\r\ninit début côté=1\r\ndébut -> fin : inc côté";
    let utf16 = "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes);
    for bytes in [text.into(), utf16.collect(), text.chars().map(|c| c as u8).collect::<Vec<_>>()] {
        let json = run_with_input("ica-reach", &["-", "--basis", "--json"], bytes).json();
        assert_eq!(json["basis"], json!([{"state": "fin", "counters": {"côté": 2}}]));
    }
}

#[test]
fn faults_have_their_exit_statuses() {
    let typo =
        run_with_input("ica-reach", &["-", "--json"], "counters left\ninit p\np -> p : inc lfet");
    assert_eq!((typo.status, &typo.json()["error"]["line"]), (1, &3.into()));
    assert!(
        typo.stderr.contains(":3:14: unknown counter 'lfet'; did you mean 'left'?"),
        "{typo:?}"
    );
    assert_eq!(ica(&["models/none.ica"]).status, 1);
    assert_eq!(ica(&["models/parity.ica", "--target", "odd"]).status, 2);
    assert_eq!(ica(&["models/parity.ica", "--errors", "never"]).status, 2);
}

#[test]
fn without_a_question_there_is_no_verdict() {
    let file = scratch("no-question").join("proof.json");
    for flag in ["--certificate", "--verify"] {
        let args = ["-", "--json", flag, file.to_str().unwrap()];
        let json = run_with_input("ica-reach", &args, "counters x\ninit p\np -> q : inc x").json();
        assert_eq!((&json["basis_size"], json.get("verdict")), (&json!(1), None));
    }
}
