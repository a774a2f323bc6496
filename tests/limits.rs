//! Limits, and what a script sees of warnings and errors. Nothing here depends on a clock:
//! `benches/limits.rs` measures how late and how far over a command stops.

mod common;

use serde_json::json;

#[test]
fn warnings_are_in_every_object() {
    let twice = "vars a rules true -> a' = a + 1, a' = a + 2; init a = 0 target a >= 1";
    for name in ["km-tree", "km-check"] {
        let run = common::run_with_input(name, &["-", "--json"], twice);
        let warning = run.json()["warnings"][0].as_str().unwrap().to_owned();
        assert!(run.stderr.contains(&warning), "{run:?}");
    }
    let quiet: [(_, &[_]); 4] = [
        ("ica-reach", &["models/parity.ica"]),
        ("km-bench", &["models/mutex.spec", "--oracle", "models"]),
        ("dickson", &["eval", "F_1(1)"]),
        ("dickson", &["generate", "--type", "{1}", "--start", "2"]),
    ];
    for (name, words) in quiet {
        assert_eq!(common::run(name, &[words, &["--json"]].concat()).json()["warnings"], json!([]));
    }
}

#[test]
fn an_error_is_an_object_with_its_place() {
    let run = common::run_with_input("km-tree", &["-", "--json"], "vars a\nrules b >= 1 -> ;");
    let (object, error) = (run.json(), &run.json()["error"]);
    assert_eq!(
        (run.status, &object["status"], &object["warnings"]),
        (1, &json!("error"), &json!([]))
    );
    assert_eq!(
        [&error["file"], &error["line"], &error["column"]],
        [&json!("standard input"), &json!(2), &json!(7)]
    );
    assert!(run.stderr.contains(error["message"].as_str().unwrap()));
    let run = common::run("ica-reach", &["--json", "--no-such-flag"]);
    assert_eq!((run.status, &run.json()["status"]), (2, &json!("error")));
}

#[cfg(target_os = "linux")]
mod memory {
    use std::fs;
    use std::path::Path;
    use std::process::Command;

    use super::*;

    /// Runs a line of shell in a folder that has `wide.spec`, with our commands on the path.
    fn shell(folder: &Path, line: &str) -> common::Run {
        let switches = 0..5000;
        let rule = |x, y| format!("{x} >= 1 -> {x}' = {x} - 1, {y}' = {y} + 1;\n");
        let both =
            |i| rule(format!("a{i}"), format!("b{i}")) + &rule(format!("b{i}"), format!("a{i}"));
        let vars: String = switches.clone().map(|i| format!(" a{i} b{i}")).collect();
        let init =
            Vec::from_iter(switches.clone().map(|i| format!("a{i} = 1, b{i} = 0"))).join(", ");
        let rules: String = switches.map(both).collect();
        fs::write(folder.join("wide.spec"), format!("vars{vars} rules {rules} init {init}"))
            .unwrap();
        let mut command = Command::new("/bin/sh");
        command.args(["-c", line]).current_dir(folder);
        command.env("PATH", Path::new(env!("CARGO_BIN_EXE_km-tree")).with_file_name(""));
        let output = command.env("ROOT", env!("CARGO_MANIFEST_DIR")).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().unwrap_or(-1);
        common::Run { status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[test]
    fn a_ulimit_ends_with_a_report() {
        let folder = common::scratch("ulimit");
        for limit in ["-v 60000", "-v 120000", "-d 20000", "-d 60000"] {
            for net in ["wide.spec", "\"$ROOT/tests/fixtures/nets/toggles.spec\""] {
                let run = shell(
                    &folder,
                    &format!("ulimit {limit}; km-tree {net} --tree pruned --json --threads 2"),
                );
                assert_eq!(
                    (run.status, &run.json()["limit"]),
                    (3, &json!("max-memory")),
                    "{run:?}"
                );
            }
        }
    }

    #[test]
    fn the_peak_is_at_most_a_tenth_over_the_limit() {
        let line =
            "km-bench wide.spec --job tree --max-memory 80 --threads 2 --json -- --tree pruned";
        let row = shell(&common::scratch("peak"), line).json()["results"][0].clone();
        assert!(row["outcome"] == "memory" && row["peak_mib"].as_f64() <= Some(88.0), "{row}");
    }

    #[test]
    fn slurms_memory_is_the_default_limit() {
        let line = "SLURM_MEM_PER_NODE=100 km-bench \"$ROOT/models/mutex.spec\" --json";
        let settings = shell(&common::scratch("slurm"), line).json()["settings"].clone();
        assert!((80..100).contains(&settings["memory_in_force_mib"].as_u64().unwrap()));
    }
}

/// Opening a pipe that nobody reads blocks for ever, as no computation that polls would.
#[cfg(unix)]
#[test]
fn an_answer_outlives_a_later_step_that_never_ends() {
    let pipe = common::scratch("blocked").join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let commands = [
        ("ica-reach", "models/parity.ica --dot", "/basis_size", json!(3)),
        ("km-tree", "models/philosophers.pnml --html", "/covering_size", json!(82)),
        ("km-check", "models/mutex.spec --certificate", "/verdict", json!("uncoverable")),
        (
            "km-check",
            "models/mutex.spec --examination OneSafe --certificate",
            "/formulas/0/value",
            json!(false),
        ),
    ];
    std::thread::scope(|scope| {
        for (name, words, key, answer) in &commands {
            let rest = [pipe.to_str().unwrap(), "--json", "--timeout", "2"];
            scope.spawn(move || {
                let run = common::run(name, &Vec::from_iter(words.split(' ').chain(rest)));
                assert_eq!((run.status, &run.json()["limit"]), (3, &json!("timeout")), "{run:?}");
                assert_eq!(run.json().pointer(key), Some(answer));
            });
        }
    });
}
