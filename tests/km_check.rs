//! `km-check`, and the certificates that it and `km-tree` write, as a user meets them.

mod common;

use std::fs;

use common::{Run, run, run_with_input, scratch};
use serde_json::json;

const WORKERS: &str = "tests/fixtures/certificates/workers.spec";
const STORED: &str = "tests/fixtures/certificates/workers-v1.json";

fn check(args: &[&str]) -> Run {
    run("km-check", args)
}

/// Decides the net's question, verifies the certificate in a second process, and gives the verdict.
fn certified_verdict(name: &str, net: &str, question: &[&str]) -> String {
    let file = scratch(name).join("certificate.json");
    let file = file.to_str().unwrap();
    let args = [&["-", "--json", "--certificate", file], question].concat();
    let decided = run_with_input("km-check", &args, net);
    let is_about_mist = |line: &str| line.contains("mist reads this file differently");
    assert!(decided.status == 0 && decided.stderr.lines().all(is_about_mist), "{decided:?}");
    let args = [&["-", "--json", "--verify", file], question].concat();
    let verified = run_with_input("km-check", &args, net);
    assert_eq!(verified.status, 0, "{verified:?}");
    for key in ["verdict", "target"] {
        assert_eq!(verified.json()[key], decided.json()[key]);
    }
    decided.json()["verdict"].as_str().unwrap().into()
}

#[test]
fn the_text_gives_the_verdict_first_and_then_its_reason() {
    let safe = check(&["models/mutex.spec"]);
    assert_eq!(safe.status, 0);
    assert!(safe.stdout.starts_with("uncoverable: critical >= 2\n"), "{safe:?}");
    assert!(safe.stdout.contains("critical + lock <= 1"), "{safe:?}");

    let crowded = check(&["models/mutex.spec", "--cover", "waiting>=100, critical>=1"]);
    assert!(crowded.stdout.starts_with("coverable: waiting >= 100, critical >= 1\n"));
    assert!(crowded.stdout.contains("idle = 101") && crowded.stdout.contains("t0×101 t1"));
}

#[test]
fn repeated_targets_are_alternatives() {
    let net = fs::read_to_string(WORKERS).unwrap();
    let verdict = |question: &[&str]| certified_verdict("alternatives", &net, question);
    assert_eq!(verdict(&["--cover", "busy>=2", "--cover", "alarm>=1"]), "uncoverable");
    assert_eq!(verdict(&["--cover", "busy>=2", "--cover", "log>=1000000000000"]), "coverable");
    assert_eq!(verdict(&["--cover", "busy>=1, lock>=1"]), "uncoverable");
    assert_eq!(verdict(&["--cover", "alarm>=0"]), "coverable");
}

#[test]
fn transfers_and_zero_tests_get_certified_verdicts() {
    let cache = |target| {
        format!(
            "vars invalid shared owner
             rules invalid >= 1, owner = 0 -> invalid' = invalid - 1, shared' = shared + 1;
                   shared >= 1 -> invalid' = invalid + shared + owner - 1, shared' = 0, owner' = 1;
                   owner >= 1 -> owner' = owner - 1, invalid' = invalid + 1;
             init invalid >= 1, shared = 0, owner = 0
             target {target}"
        )
    };
    assert_eq!(certified_verdict("cache", &cache("shared >= 1, owner >= 1"), &[]), "uncoverable");
    assert_eq!(certified_verdict("cache", &cache("shared >= 7"), &[]), "coverable");
}

#[test]
fn names_and_capacities_from_an_editor_are_understood() {
    let net = r#"<pnml><net id="n">
        <place id="p1"><name><text>file d'attente, pleine</text></name>
          <capacity><value>3</value></capacity></place>
        <transition id="t"/><arc id="a" source="t" target="p1"/></net></pnml>"#;
    let verdict = |target| certified_verdict("editor", net, &["--cover", target]);
    assert_eq!(verdict("file d'attente, pleine >= 3"), "coverable");
    assert_eq!(verdict("p1>3"), "uncoverable");
}

#[test]
fn a_question_that_cannot_be_asked_is_refused_by_name() {
    for (args, cause) in [
        (&["models/mutex.spec", "--cover", "wating>=1"][..], "did you mean 'waiting'?"),
        (&["models/mutex.spec", "--cover", "lock=0"], "not upward-closed"),
        (&["models/philosophers.pnml"], "states no target"),
        (&["models/mutex.spec", "--certificate", "-", "--json"], "standard output"),
    ] {
        let refused = check(args);
        assert_eq!((refused.status, refused.stdout.as_str()), (2, ""));
        assert!(refused.stderr.contains(cause), "{refused:?}");
    }
    let net = "vars x rules x >= 1 -> x' = x - 1; init x = 2 target x = 1";
    let refused = run_with_input("km-check", &["-"], net);
    assert_eq!(refused.status, 1);
    assert!(refused.stderr.contains("not upward-closed"), "{refused:?}");
}

#[test]
fn a_limit_gives_unknown_with_its_reason_and_no_certificate() {
    let file = scratch("limit").join("certificate.json");
    let file = file.to_str().unwrap();
    let stopped = check(&["models/mutex.spec", "--json", "--timeout", "0", "--certificate", file]);
    let json = stopped.json();
    assert_eq!((stopped.status, &json["verdict"]), (3, &json!("unknown")));
    assert_eq!((&json["status"], &json["limit"]), (&json!("incomplete"), &json!("timeout")));
    assert!(!fs::exists(file).unwrap());

    let net = "vars x y bad
        rules true -> x' = x + 1, y' = y + 1;
              x >= 1, y >= 1 -> x' = x - 1, y' = y - 1;
              x = 0, y >= 1 -> bad' = bad + 1;
        init x = 0, y = 0, bad = 0 target bad >= 1";
    let endless = run_with_input("km-check", &["-", "--max-nodes", "100"], net);
    assert_eq!(endless.status, 3);
    assert!(endless.stdout.starts_with("unknown") && endless.stdout.contains("zero tests"));
}

#[test]
fn a_stored_certificate_of_version_1_still_verifies() {
    for command in ["km-check", "km-tree"] {
        let verified = run(command, &[WORKERS, "--verify", STORED]);
        assert_eq!(verified.status, 0, "{verified:?}");
        for fact in
            ["covering set, of 2", "uncoverable: busy >= 2", "unbounded: log", "never enabled: t2"]
        {
            assert!(verified.stdout.contains(fact), "{verified:?}");
        }
    }
}

fn verify_changed(old: &str, new: &str) -> Run {
    let stored = fs::read_to_string(STORED).unwrap();
    assert!(stored.contains(old), "{old}");
    run_with_input("km-check", &[WORKERS, "--verify", "-"], stored.replacen(old, new, 1))
}

#[test]
fn a_changed_step_element_or_coefficient_is_rejected() {
    for (old, new, reason) in [
        (r#"]},"t0"]"#, r#"]},"t1"]"#, "'t1' is not enabled"),
        (r#""repeat":5"#, r#""repeat":4"#, "without covering the target"),
        (r#""repeat":5"#, r#""repeat":0"#, "repeated 0 times"),
        (r#"5,"steps":["t0","t1"]"#, r#"5,"steps":["t0"]"#, "needs 5 in 'idle'"),
        (r#""initial":{}"#, r#""initial":{"idle":3}"#, "cannot start with 3"),
        (r#""omega","steps":["t0","t1"]"#, r#""omega","steps":["t0"]"#, "drains 'idle'"),
        (r#""unbounded":["log"]"#, r#""unbounded":["idle"]"#, "pumps none"),
        (r#""empty":["alarm"]"#, r#""empty":["alarm","log"]"#, "'t1' can break it"),
        (r#""lock":2,"busy":2"#, r#""lock":2,"busy":3"#, "'t0' can break it"),
        (r#""at_most":3"#, r#""at_most":1"#, "an initial marking breaks it"),
        (r#""at_most":3"#, r#""at_most":4"#, "its bound is smaller"),
        (r#""divisor":2"#, r#""divisor":3"#, "a weight is larger"),
        (r#"{"lock":1,"busy":1},"#, "", "can break it"),
        (r#"{"idle":1,"busy":1},"#, "", "'t0' leads out of the set"),
        (r#""uncoverable":[{"busy":2}]"#, r#""uncoverable":[{"busy":1}]"#, "does not exclude"),
        (r#""dead":["t2"]"#, r#""dead":["t1"]"#, "does not disable 't1'"),
        (r#""dead":["t2"]"#, r#""dead":["t3"]"#, "no transition 't3'"),
        (r#""lock":2,"busy":2"#, r#""lock":2,"lock":2"#, "named twice"),
        (r#",{"idle":1,"busy":1,"log":"omega"}"#, "", "leads out of the set"),
        (r#"{"idle":2,"lock":1,"#, r#"{"idle":"omega","lock":1,"#, "no node of the tree has it"),
        (r#""above":[0]"#, r#""above":[1]"#, "no ancestor below it"),
    ] {
        let rejected = verify_changed(old, new);
        assert_eq!(rejected.status, 4, "{new}: {rejected:?}");
        assert!(rejected.stdout.contains(reason), "{new}: {rejected:?}");
    }
}

#[test]
fn a_certificate_for_another_net_or_question_is_rejected() {
    let other = fs::read_to_string(WORKERS).unwrap().replace("idle = 2", "idle = 3");
    let rejected = run_with_input("km-check", &["-", "--json", "--verify", STORED], other);
    assert_eq!((rejected.status, &rejected.json()["valid"]), (4, &json!(false)));
    assert_eq!(rejected.json()["reason"], "it is for another net");
    assert_eq!(check(&[WORKERS, "--verify", STORED, "--cover", "busy>=2"]).status, 0);
    assert_eq!(check(&[WORKERS, "--verify", STORED, "--cover", "busy>=1"]).status, 4);
}

#[test]
fn a_file_that_is_no_certificate_of_this_version_is_bad_input() {
    let nested = format!(r#""steps":[{}"#, r#"{"repeat":2,"steps":["#.repeat(10_000));
    for (old, new, cause) in [
        (r#""version":1"#, r#""version":3"#, "version 3"),
        ("dickson-certificate", "other", "not a certificate"),
        (r#""at_most":3"#, r#""at_most":3.5"#, "expected an integer"),
        (r#""at_most":3"#, r#""at_mots":3"#, "unknown field"),
        (r#""steps":["#, &nested, "not a valid certificate"),
    ] {
        let refused = verify_changed(old, new);
        assert_eq!(refused.status, 1, "{refused:?}");
        assert!(refused.stderr.contains(cause), "{refused:?}");
    }
}

#[test]
fn km_tree_certifies_its_covering_set_and_its_pumps() {
    let file = scratch("tree").join("certificate.json");
    let (net, file) = ("models/producer-consumer.pnml", file.to_str().unwrap());
    for tree in ["pruned", "full", "graph"] {
        assert_eq!(run("km-tree", &[net, "--tree", tree, "--certificate", file]).status, 0);
        let json = run("km-tree", &[net, "--verify", file, "--json"]).json();
        assert_eq!(json["covering_size"], 4);
        assert_eq!(json["shows"], json!([{"unbounded": ["buffer"]}]));
    }
    assert_eq!(run("km-tree", &[net, "--max-nodes", "3", "--certificate", file]).status, 3);
    let partial = run("km-tree", &[net, "--verify", file]);
    assert!(partial.stdout.contains("unbounded: buffer") && !partial.stdout.contains("covering"));
}

#[test]
fn a_firing_that_a_later_place_disables_does_not_overflow_an_earlier_one() {
    let net = "vars full empty never
        rules never = 0 -> full' = full + 1, empty' = 2*empty - 1;
        init full = 18446744073709551615, empty = 0, never = 0
        target empty >= 1";
    assert_eq!(certified_verdict("disabled", net, &[]), "uncoverable");
    let searched = run_with_input("km-check", &["-", "--json", "--engine", "forward"], net);
    assert_eq!(searched.json()["verdict"], "uncoverable");
    let tree = run_with_input("km-tree", &["-", "--certificate", "-"], net);
    assert!(tree.status == 0 && tree.json().is_object(), "{tree:?}");
}

#[test]
fn a_backward_search_says_what_its_markings_mean() {
    let net = "vars a b c
        rules a >= 2 -> a' = a - 2, b' = b + 1; b >= 1 -> b' = b - 1, a' = a + 2;
              a >= 1, b >= 2 -> c' = c + 1; a >= 9 -> a' = 2*a;
        init a = 4, b = 0, c = 0
        target c >= 1";
    let run = run_with_input("km-check", &["-", "--engine", "backward"], net);
    assert!(run.stdout.contains("no reachable marking covers any of "), "{run:?}");
}

#[test]
fn an_id_that_another_place_is_shown_as_gets_a_warning() {
    let net = r#"<pnml><net id="n"><page id="g">
        <place id="p1"><name><text>start</text></name></place>
        <place id="p2"><name><text>p1</text></name></place></page></net></pnml>"#;
    let warnings = |target| run_with_input("km-check", &["-", "--cover", target], net).stderr;
    assert!(warnings("p1>=1").contains("the place shown as 'p1' has the id 'p2'"));
    assert_eq!(warnings("start>=1, p2>=1"), "");
}
