//! The `dickson` command, as a user runs it.

mod common;

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use common::{Run, command, run_with_input};
use serde_json::{Value, json};

/// Runs `dickson` with the words of `line` as its arguments.
fn dickson(line: &str, input: impl AsRef<[u8]>) -> Run {
    run_with_input("dickson", &line.split(' ').collect::<Vec<_>>(), input)
}

/// The named fields of the JSON answer, which must come with the exit status `status`.
#[track_caller]
fn fields(line: &str, input: impl AsRef<[u8]>, status: i32, keys: &[&str]) -> Value {
    let run = dickson(&format!("{line} --json"), input);
    assert_eq!(run.status, status, "{run:?}");
    let answer = run.json();
    assert_eq!(answer["schema"], 1);
    keys.iter().map(|key| answer.get(key).unwrap_or_else(|| panic!("no {key}")).clone()).collect()
}

const TWO_BAD: &str = "(2,2) (1,5) (4,0) (5,1)";
const LADDER: &[&str] = &["lower", "exact", "upper"];
const CHECKS: &[&str] = &["length", "longest_chain", "controlled"];

#[test]
fn bound_gives_l_only_when_it_is_known() {
    let pairs = "bound --type {2} --control x+1 --start 1";
    assert_eq!(fields(pairs, "", 0, LADDER), json!(["6", null, "10"]));
    assert_eq!(fields(&format!("{pairs} --exact"), "", 0, LADDER), json!(["6", "8", "10"]));
    assert_eq!(
        fields("bound --type {1} --r 3 --start 1", "", 0, LADDER),
        json!(["14", "14", "14"])
    );
}

#[test]
fn a_longest_sequence_passes_check() {
    let found = dickson("bound --type 2x{2} --start 0 --exact --json", "").stdout;
    assert_eq!(fields("check - --control x+1 --start 0", found, 0, CHECKS), json!([9, 1, true]));
}

#[test]
fn a_high_dimension_gets_brackets_and_a_class() {
    let line = "bound --type {5000} --control 2x+1 --start 3";
    let answer = fields(line, "", 0, &["upper", "class", "upper_bracket", "f_bracket"]);
    assert_eq!((&answer[0], &answer[1]), (&Value::Null, &json!(5000)));
    assert_eq!(answer[2], json!({"at_least": "F_5000(3)-3", "at_most": "F_5000(1048575)"}));
    assert_eq!(answer[3], json!({"at_least": "F_5000(3)", "at_most": "F_5000^(15^5000)(3)"}));
}

#[test]
fn the_variants_of_control_move_the_class_as_the_paper_says() {
    let class =
        |flags| fields(&format!("bound --type {{3}} {flags}"), "", 0, &["class"])[0].clone();
    assert_eq!(class("--control 2x+1 --norm sum"), 3);
    assert_eq!(class("--control 2x+1 --norm bits"), 4);
    assert_eq!(class("--control x^2 --norm bits"), 4);
    assert_eq!(class("--control 2x+1 --stepwise"), 4);
}

#[test]
fn the_descent_starts_with_the_regions_of_the_first_element() {
    let steps = fields("bound --type {2} --start 2 --descent 2", "", 0, &["descent"]);
    assert_eq!(steps[0], json!([{"k": 2, "type": "4x{1}"}, {"k": 1, "type": "3x{1,0}"}]));
}

#[test]
fn a_stopped_search_keeps_its_bounds_and_claims_no_l() {
    let keys = ["status", "limit", "lower", "exact"];
    let answer = fields("bound --type {3} --exact --timeout 0", "", 3, &keys);
    assert_eq!(answer, json!(["incomplete", "timeout", "2046", null]));
}

#[test]
fn a_broken_hypothesis_is_a_usage_error_that_names_it() {
    for (flags, named) in [("2x --start 0", "f(0) > 0"), ("7", "f(x) ≥ x"), ("0^x", "monotone")] {
        let run = dickson(&format!("bound --type {{2}} --control {flags}"), "");
        assert!(run.status == 2 && run.stderr.contains(named), "{run:?}");
    }
}

#[test]
fn eval_is_exact_or_bracketed() {
    let keys = ["value", "value_bracket"];
    assert_eq!(fields("eval F_3(1)", "", 0, &keys), json!(["2047", null]));
    assert_eq!(fields("eval G_2(1) --control 2x+1", "", 0, &keys), json!(["202", null]));
    let bracket = json!({"at_least": "2^402653212", "at_most": "2^402653213"});
    assert_eq!(fields("eval F_3(2)", "", 0, &keys), json!([null, bracket]));
    assert_eq!(dickson("eval A_3(4)", "").stdout, "65536\n");
}

#[test]
fn check_reads_what_generate_prints() {
    let table = [
        ("--type {2} --start 3", "--start 3 --order lex", json!([60, 1, true])),
        ("--type {2} --start 3 --json", "--start 3", json!([60, 1, true])),
        ("--type {1,0} --start 2", "--start 2", json!([5, 1, true])),
        ("--type {1} --r 3 --start 1", "--start 1", json!([14, 3, true])),
        ("--type {9} --start 1 --first 500", "--start 1", json!([500, 1, true])),
    ];
    for (generate, check, expected) in table {
        let sequence = dickson(&format!("generate {generate}"), "").stdout;
        assert_eq!(
            fields(&format!("check - --control x+1 {check}"), sequence, 0, CHECKS),
            expected
        );
    }
}

#[test]
fn an_endless_stream_ends_with_its_pipe_or_its_time() {
    let mut generate = command("dickson");
    generate.args(["generate", "--type", "{9}"]).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = generate.spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(first, "(1, 1, 1, 1, 1, 1, 1, 1, 1)");
    assert!(child.wait().unwrap().success());
    assert_eq!(
        fields("generate --type {9} --timeout 0", "", 3, &["status"]),
        json!(["incomplete"])
    );
}

#[test]
fn check_fails_only_what_was_claimed() {
    let good = "a;b\n1;1\n0;9\n2;2\n";
    assert_eq!(fields("check -", good, 0, CHECKS), json!([3, 2, null]));
    assert_eq!(fields("check - --r 1", good, 4, &["bad", "first_pair"]), json!([false, [0, 2]]));
    let keys = ["controlled", "least_start"];
    assert_eq!(fields("check - --control x+1 --start 7", good, 4, &keys), json!([false, "8"]));
    assert_eq!(fields("check - --control x+1 --start 8", good, 0, &keys), json!([true, "8"]));
    assert_eq!(fields("check - --control x+1 --start 1 --norm sum", "(1,1)", 4, &keys)[1], "2");
}

#[test]
fn a_stored_version_1_file_is_checked_against_its_own_claim() {
    let check = "check tests/fixtures/sequence-v1.jsonl";
    assert_eq!(fields(check, "", 0, CHECKS), json!([4, 2, true]));
    assert_eq!(fields(check, "", 0, &["branches", "bad"]), json!([2, true]));
    assert_eq!(fields(&format!("{check} --start 0"), "", 4, CHECKS), json!([4, 2, false]));
}

#[test]
fn a_spreadsheets_export_reads_like_the_clean_file() {
    let text = "\u{feff}Zähler;;\r\n\r\nfrüh;spät;\r\n2;2;\r\n;;\r\n1;ω;";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(
        dickson("check - --json", utf16).json(),
        dickson("check - --json", "2,2\n1,ω").json()
    );
    let damaged = dickson("check -", "2,2\n1,-5\n");
    assert!(damaged.status == 1 && damaged.stderr.contains("input:2:3: '-5' is negative"));
}

#[test]
fn loop_gives_the_longest_run_and_says_what_it_covers() {
    let keys = ["longest_run", "bad", "class"];
    assert_eq!(
        fields("loop models/choice.loop --input a=5,b=7", "", 0, &keys),
        json!([10, true, 2])
    );
    assert_eq!(
        fields("loop models/lex.loop --input a=3,b=3", "", 0, &keys),
        json!([2059, true, 3])
    );
    assert!(dickson("loop models/choice.loop", "").stdout.contains("this input only"));
    assert_eq!(dickson("loop models/choice.loop --input z=1", "").status, 2);
}

#[test]
fn loop_shows_the_run_that_refutes_the_ranks() {
    let keys = ["longest_run", "terminates", "bad"];
    let one_rank = include_str!("../models/choice.loop").replace("rank b", "");
    assert_eq!(fields("loop -", &one_rank, 4, &keys), json!([10, true, false]));
    assert!(dickson("loop -", &one_rank).stdout.contains("* step 1    choice 2  a=5, b=6"));
    let swap = "vars a=2 b=1\nwhile a > 0\n a, b := b, a\nrank a\nrank b";
    assert_eq!(fields("loop -", swap, 4, &keys), json!([null, false, false]));
    assert_eq!(fields("loop - --timeout 0", swap, 3, &["status"]), json!(["incomplete"]));
}

#[test]
fn what_no_memory_would_hold_is_not_blamed_on_the_memory_limit() {
    let squares = "vars n=40 c=3\nwhile n > 0\n n, c := n - 1, c^64\nrank n";
    for (line, input, cause) in [
        ("bound --type 3x{2} --control 2x+1 --exact", "", "too long for any memory"),
        ("loop -", squares, "a million digits"),
    ] {
        assert_eq!(fields(line, input, 3, &["limit"]), json!(["size"]));
        let text = dickson(line, input).stdout;
        assert!(text.contains(cause) && !text.contains("--max-memory"), "{text}");
    }
}

#[test]
fn a_failed_claim_shows_nothing_about_the_length() {
    for (line, failed) in
        [("check - --control x+1 --start 1", "control"), ("check - --r 1", "badness")]
    {
        let text = dickson(line, TWO_BAD).stdout;
        assert!(text.contains(&format!("does not apply, since the {failed} check")), "{text}");
        assert!(!text.contains("shows n ≤ L"), "{text}");
        assert_eq!(fields(line, TWO_BAD, 4, &["bounds"])[0]["shown"], Value::Null);
    }
}

#[test]
fn check_and_its_bounds_agree_on_what_was_claimed() {
    for (line, status, expected) in [
        ("check -", 0, json!([null, null])),
        ("check - --r 2", 0, json!([true, null])),
        ("check - --r 1 --control 2x+1", 4, json!([false, true])),
        ("check - --start 0", 4, json!([null, false])),
        ("check - --start 4", 0, json!([null, true])),
    ] {
        assert_eq!(fields(line, TWO_BAD, status, &["bad", "controlled"]), expected, "{line}");
        let bounds = &fields(line, TWO_BAD, status, &["bounds"])[0];
        assert_eq!(json!([bounds["bad"], bounds["controlled"]]), expected, "{line}");
    }
}
