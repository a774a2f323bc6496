//! `km-tree` from the outside.

mod common;

use common::{run, run_with_input, scratch};
use serde_json::json;

const ENDLESS: &str = "models/fast-growing-3.spec";

#[test]
fn json_has_the_fixed_keys_for_every_construction() {
    for tree in ["pruned", "full", "graph"] {
        let args = ["models/mutex.spec", "--tree", tree, "--json", "--covering", "--report-bounds"];
        let run = run("km-tree", &args);
        let json = run.json();
        assert_eq!(
            (run.status, &json["schema"], &json["status"]),
            (0, &json!(1), &json!("complete"))
        );
        assert_eq!((&json["places"], &json["transitions"]), (&json!(4), &json!(3)));
        assert_eq!((&json["bounded"], &json["dead_transitions"]), (&json!(false), &json!([])));
        let bounds = json!({"idle": "omega", "waiting": "omega", "critical": 1, "lock": 1});
        assert_eq!(json["place_bounds"], bounds);
        let covering = json["covering"].as_array().unwrap();
        assert_eq!((&json["covering_size"], covering.len()), (&json!(2), 2));
        assert!(covering.contains(&json!({"idle": "omega", "waiting": "omega", "lock": 1})));
        assert!(["bad", "controlled", "within"].iter().all(|key| json["bounds"][key] == true));
    }
}

#[test]
fn the_covering_set_and_the_bounds_come_only_on_request() {
    let json = run("km-tree", &["models/mutex.spec", "--json"]).json();
    assert!(json.get("covering").is_none() && json.get("bounds").is_none());
}

#[test]
fn the_fast_growing_nets_reach_exactly_their_values() {
    for (level, value) in [(1, 7), (2, 23)] {
        let json = run("km-tree", &[&format!("models/fast-growing-{level}.spec"), "--json"]).json();
        assert_eq!(json["place_bounds"]["n"], value);
    }
}

#[test]
fn a_limit_gives_a_partial_result_that_claims_nothing() {
    for (flag, value, name) in [
        ("--max-nodes", "500", "max-nodes"),
        ("--timeout", "0.2", "timeout"),
        ("--max-memory", "24", "max-memory"),
    ] {
        let args =
            [ENDLESS, flag, value, "--tree", "pruned", "--json", "--covering", "--report-bounds"];
        let run = run("km-tree", &args);
        let json = run.json();
        assert_eq!(
            (run.status, &json["status"], &json["limit"]),
            (3, &json!("incomplete"), &json!(name))
        );
        // On a slow machine the limit can come before the net is read, and then these are absent.
        for key in ["bounded", "covering_size", "covering"] {
            assert!(json[key].is_null(), "{key}");
        }
        assert!([json!(null), json!([])].contains(&json["dead_transitions"]));
        assert_ne!(json["bounds"]["bad"], false);
    }
    let json = run("km-tree", &[ENDLESS, "--max-nodes", "500", "--json", "--report-bounds"]).json();
    assert_eq!((&json["tree"]["nodes"], &json["bounds"]["within"]), (&json!(500), &json!(true)));
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_gives_a_partial_result() {
    let mut command = common::command("km-tree");
    let child =
        command.args([ENDLESS, "--json"]).stdout(std::process::Stdio::piped()).spawn().unwrap();
    // The handlers are in place once there are worker threads.
    while std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() < 2 {
        std::thread::yield_now();
    }
    let kill = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &json["limit"]), (Some(3), &json!("interrupt")));
}

#[test]
fn a_capacity_is_exact_and_its_helper_place_is_not_shown() {
    let net = r#"<pnml><net><place id="p"><capacity><text>3</text></capacity></place>
        <transition id="t"/><arc source="t" target="p"/></net></pnml>"#;
    let json = run_with_input("km-tree", &["-", "--json", "--covering"], net).json();
    assert_eq!((&json["place_bounds"], &json["covering"]), (&json!({"p": 3}), &json!([{"p": 3}])));
}

#[test]
fn a_zero_test_is_explored_without_acceleration_and_says_so() {
    let net = "vars a rules a in [0, 4] -> a' = a + 1; init a = 0";
    let run = run_with_input("km-tree", &["-", "--json", "--report-bounds"], net);
    assert_eq!((run.status, &run.json()["place_bounds"]["a"]), (0, &json!(5)));
    assert!(run.json()["bounds"]["bad"].is_null() && run.stderr.contains("acceleration"));
}

#[test]
fn an_overflow_is_an_error_that_names_the_place() {
    let net = "vars big rules true -> big' = big + 1; init big = 18446744073709551615";
    let run = run_with_input("km-tree", &["-", "--json"], net);
    assert!(
        run.status == 1 && run.json()["status"] == "error" && run.stderr.contains("'big'"),
        "{run:?}"
    );
}

#[test]
fn dickson_check_finds_in_the_branches_what_the_report_found() {
    let file = scratch("branches").join("branches.jsonl");
    let file = file.to_str().unwrap();
    let args = [
        "models/finkel-trap.pnml",
        "--tree",
        "full",
        "--branches",
        file,
        "--json",
        "--report-bounds",
    ];
    let tree = run("km-tree", &args).json();
    let check = run("dickson", &["check", file, "--json"]).json();
    assert_eq!(check["length"], tree["tree"]["longest_branch"]);
    assert_eq!(
        (&check["longest_chain"], &check["controlled"]),
        (&tree["bounds"]["longest_chain"], &json!(true))
    );
}

#[test]
fn bad_usage_and_a_missing_file_have_their_own_statuses() {
    assert_eq!(run("km-tree", &["models/mutex.spec", "--tree", "tall"]).status, 2);
    let missing = run("km-tree", &["models/missing.pnml"]);
    assert!(missing.status == 1 && missing.stderr.contains("models/missing.pnml"));
}
