//! `km-check --examination` and the contest's entry script, from end to end.

mod common;

use std::path::{Path, PathBuf};

use common::{Run, run, scratch};
use serde_json::json;

const PRODUCER: &str = "models/producer-consumer.pnml";

fn property_set(formulas: &[(&str, &[&str])]) -> String {
    let property = |(id, places): &(&str, &[&str])| {
        let places: String = places.iter().map(|place| format!("<place>{place}</place>")).collect();
        format!(
            "<property><id>{id}</id><formula><place-bound>{places}</place-bound></formula></property>\n"
        )
    };
    format!("<property-set>\n{}</property-set>", String::from_iter(formulas.iter().map(property)))
}

/// The producer and consumer as a contest folder.
fn instance(name: &str) -> PathBuf {
    let folder = scratch(name);
    std::fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join(PRODUCER), folder.join("model.pnml"))
        .unwrap();
    let formulas = property_set(&[
        ("one", &["idle", "ready"]),
        ("two", &["ready", "busy"]),
        ("any", &["buffer"]),
    ]);
    std::fs::write(folder.join("UpperBounds.xml"), formulas).unwrap();
    std::fs::write(folder.join("iscolored"), "FALSE\n").unwrap();
    folder
}

fn examine(net: impl AsRef<Path>, examination: &str, more: &[&str]) -> Run {
    run(
        "km-check",
        &[&[net.as_ref().to_str().unwrap(), "--examination", examination], more].concat(),
    )
}

/// The lines without their techniques, sorted.
fn verdicts(stdout: &str) -> Vec<&str> {
    let mut lines: Vec<_> =
        stdout.lines().map(|line| line.split(" TECHNIQUES ").next().unwrap()).collect();
    lines.sort_unstable();
    lines
}

const BOUNDS: [&str; 3] = ["FORMULA any +inf", "FORMULA one 1", "FORMULA two 2"];

#[test]
fn each_examination_prints_the_contests_lines_and_its_certificate_gives_them_again() {
    let folder = instance("lines");
    let certificate = folder.join("certificate.json");
    let certificate = certificate.to_str().unwrap();
    let infinite = ["MAX_TOKEN_IN_PLACE", "MAX_TOKEN_PER_MARKING", "STATES", "TRANSITIONS"];
    let infinite = infinite.map(|id| format!("STATE_SPACE {id} +inf"));
    let cases: [(_, &[&str]); 5] = [
        ("UpperBounds", &BOUNDS),
        ("OneSafe", &["FORMULA OneSafe FALSE"]),
        ("QuasiLiveness", &["FORMULA QuasiLiveness TRUE"]),
        ("StableMarking", &["FORMULA StableMarking FALSE"]),
        ("StateSpace", &infinite.each_ref().map(String::as_str)),
    ];
    for (examination, expected) in cases {
        for flags in [&[][..], &["--certificate", certificate], &["--verify", certificate]] {
            let run = examine(&folder, examination, flags);
            assert_eq!((run.status, &verdicts(&run.stdout)[..]), (0, expected), "{run:?}");
        }
    }
}

#[test]
fn a_state_space_far_past_enumeration_is_counted_exactly() {
    let each =
        |part: fn(usize) -> String, between| Vec::from_iter((0..140).map(part)).join(between);
    let (places, initial) = (each(|i| format!("x{i}"), " "), each(|i| format!("x{i} = 1"), ", "));
    let rules = each(|i| format!("x{i} >= 1 -> x{i}' = x{i} - 1;"), " ");
    let net = format!("vars {places} rules {rules} init {initial}");
    let run =
        common::run_with_input("km-check", &["-", "--examination", "StateSpace", "--json"], net);
    let values = Vec::from_iter(
        run.json()["formulas"].as_array().unwrap().iter().map(|f| f["value"].clone()),
    );
    let markings = num_bigint::BigUint::from(2_u8).pow(140);
    assert_eq!(
        values,
        [json!(markings.to_string()), json!((markings * 70_u8).to_string()), json!(1), json!(140)]
    );
}

#[test]
fn a_limit_leaves_an_interval_and_no_line() {
    let net = "models/fast-growing-3.spec";
    let json = examine(net, "UpperBounds", &["--timeout", "0.5", "--json"]);
    assert_eq!((json.status, &json.json()["limit"]), (3, &json!("timeout")));
    let formulas = json.json()["formulas"].as_array().unwrap().clone();
    let open = formulas.iter().find(|formula| formula["value"].is_null()).unwrap();
    assert!(open["lower"].is_u64() && open["upper"] != open["lower"], "{open}");
    let text = examine(net, "UpperBounds", &["--timeout", "0.5"]);
    assert!(
        text.stdout.lines().count() < formulas.len() && text.stderr.contains("undecided"),
        "{text:?}"
    );
}

#[test]
fn large_counts_are_exact_and_an_overflow_is_an_error() {
    let bounds = |rule: &str| {
        let net = format!(
            "vars a b rules a >= 1 -> a' = a - 1, {rule}; init a = 1000000000000000000, b = 0"
        );
        common::run_with_input("km-check", &["-", "--examination", "UpperBounds"], net)
    };
    let exact = ["FORMULA a 1000000000000000000", "FORMULA b 3000000000000000000"];
    assert_eq!(verdicts(&bounds("b' = b + 3").stdout), exact);
    let overflow = bounds("b' = b + 1000000000000000000");
    assert!(overflow.status == 1 && overflow.stderr.contains("overflow"), "{overflow:?}");
    assert!(!overflow.stdout.contains("FORMULA b"));
}

#[test]
fn infinitely_many_dead_markings_have_no_firings() {
    let net = "vars a b rules b >= 1 -> a' = a + 1; init a >= 0, b = 0";
    let run = common::run_with_input("km-check", &["-", "--examination", "StateSpace"], net);
    assert_eq!(
        verdicts(&run.stdout)[2..],
        ["STATE_SPACE STATES +inf", "STATE_SPACE TRANSITIONS 0"]
    );
}

#[test]
fn a_place_that_an_update_leaves_as_it_is_is_stable_with_a_certificate() {
    let certificate = scratch("stable").join("certificate.json");
    for flag in ["--certificate", "--verify"] {
        let args = ["-", "--examination", "StableMarking", flag, certificate.to_str().unwrap()];
        let run =
            common::run_with_input("km-check", &args, "vars a rules a >= 1 -> a' = 1; init a = 1");
        assert_eq!(verdicts(&run.stdout), ["FORMULA StableMarking TRUE"], "{run:?}");
    }
}

#[test]
fn one_thread_repeats_its_output() {
    let once = || examine("models/philosophers.pnml", "UpperBounds", &["--threads", "1"]).stdout;
    assert!(once().starts_with("FORMULA "));
    assert_eq!(once(), once());
}

#[test]
fn faulty_formulas_are_refused_with_their_line() {
    let folder = instance("faulty");
    let cases = [
        (property_set(&[("a", &["idle"]), ("b", &["idel"])]), ":3:", "no place 'idel'"),
        (property_set(&[("a", &["idle"]), ("a", &["busy"])]), ":3:", "two properties"),
        (property_set(&[("a", &[])]), ":2:", "one place or more"),
        (
            property_set(&[("a", &["idle"])]).replace("place-bound", "exists-path"),
            ":2:",
            "<exists-path>",
        ),
        (property_set(&[]), ":1:", "no <property>"),
        ("<pnml/>".into(), ":1:", "expected a <property-set>"),
    ];
    for (text, line, cause) in cases {
        std::fs::write(folder.join("UpperBounds.xml"), text).unwrap();
        let run = examine(&folder, "UpperBounds", &[]);
        assert_eq!((run.status, &*run.stdout), (1, ""));
        assert!(
            run.stderr.contains(&format!("UpperBounds.xml{line}")) && run.stderr.contains(cause),
            "{run:?}"
        );
    }
}

#[test]
fn questions_that_make_no_sense_are_refused() {
    assert_eq!(examine(PRODUCER, "LTLCardinality", &[]).status, 2);
    assert_eq!(examine(PRODUCER, "OneSafe", &["--cover", "idle"]).status, 2);
    assert_eq!(examine(PRODUCER, "OneSafe", &["--formulas", PRODUCER]).status, 2);
    assert!(
        examine("models/mutex.spec", "StableMarking", &[]).stderr.contains("one initial marking")
    );
}

#[test]
fn a_certificate_for_another_net_or_question_is_rejected() {
    let certificate = scratch("rejected").join("certificate.json");
    let certificate = certificate.to_str().unwrap();
    assert_eq!(examine(PRODUCER, "QuasiLiveness", &["--certificate", certificate]).status, 0);
    assert_eq!(examine(PRODUCER, "OneSafe", &["--verify", certificate]).status, 4);
    assert_eq!(
        examine("models/philosophers.pnml", "QuasiLiveness", &["--verify", certificate]).status,
        4
    );
}

#[cfg(unix)]
#[test]
fn the_entry_script_follows_the_contests_conventions() {
    let folder = instance("benchkit");
    let head = |examination: &str| {
        let output = std::process::Command::new("sh")
            .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("BenchKit_head.sh"))
            .current_dir(&folder)
            .env("BK_BIN_PATH", Path::new(env!("CARGO_BIN_EXE_km-check")).parent().unwrap())
            .envs([
                ("BK_EXAMINATION", examination),
                ("BK_TIME_CONFINEMENT", "3600"),
                ("BK_MEMORY_CONFINEMENT", "16384"),
            ])
            .output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    assert_eq!(verdicts(&head("UpperBounds")), BOUNDS);
    assert_eq!(verdicts(&head("OneSafe")), ["FORMULA OneSafe FALSE"]);
    assert_eq!(head("CTLFireability"), "DO_NOT_COMPETE\n");
    std::fs::remove_file(folder.join("UpperBounds.xml")).unwrap();
    assert_eq!(head("UpperBounds"), "CANNOT_COMPUTE\n");
    std::fs::write(folder.join("iscolored"), "TRUE\n").unwrap();
    std::fs::copy("tests/fixtures/input/two-colours.pnml", folder.join("model.pnml")).unwrap();
    assert_eq!(verdicts(&head("OneSafe")), ["FORMULA OneSafe FALSE"]);
}
