//! What every command checks of its output files.

mod common;

use std::fs;

use common::{run, run_with_input, scratch};

const NET: &str = "models/mutex.spec";
const MACHINE: &str = "models/parity.ica";

/// Each command with a model and the flags that name its outputs.
const COMMANDS: [(&str, &str, &[&str]); 4] = [
    ("km-tree", NET, &["--branches", "--certificate", "--dot", "--svg", "--html"]),
    ("km-check", NET, &["--certificate"]),
    ("ica-reach", MACHINE, &["--sequence", "--certificate", "--dot", "--svg", "--html"]),
    ("km-bench", NET, &["--out", "--csv", "--html"]),
];

#[track_caller]
fn refused(command: &str, args: &[&str], status: i32, cause: &str) {
    let run = run(command, args);
    assert_eq!((run.status, &*run.stdout), (status, ""), "{command} {args:?}: {run:?}");
    assert!(run.stderr.contains(cause), "{command} {args:?}: {run:?}");
}

#[test]
fn a_bad_output_is_refused_before_any_work() {
    for (command, model, flags) in COMMANDS {
        let scratch = scratch(command);
        let (folder, name) = (scratch.to_str().unwrap(), model.trim_start_matches("models/"));
        let (input, alias) = (format!("{folder}/{name}"), format!("{folder}/../{command}/{name}"));
        fs::copy(model, &input).unwrap();
        for flag in flags {
            refused(command, &[&input, flag, &alias], 2, "is an input");
            refused(command, &[&input, flag, folder], 1, "is a folder");
            refused(command, &[&input, flag, &format!("{folder}/none/x")], 1, "no folder");
            refused(command, &[&input, flag, "-", "--json"], 2, "standard output");
        }
        for pair in flags.windows(2) {
            let (new, alias) = (format!("{folder}/new"), format!("{folder}/../{command}/new"));
            refused(command, &[&input, pair[0], &new, pair[1], &alias], 2, "named twice");
            refused(command, &[&input, pair[0], "-", pair[1], "-"], 2, "standard output");
        }
        assert_eq!(fs::read(&input).unwrap(), fs::read(model).unwrap());
        assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
    }
}

#[test]
fn a_net_inside_a_folder_is_an_input_too() {
    let scratch = scratch("folder");
    let (folder, net) = (scratch.to_str().unwrap(), scratch.join("model.pnml"));
    fs::copy("tests/fixtures/nets/components.pnml", &net).unwrap();
    for command in ["km-tree", "km-bench"] {
        refused(command, &[folder, "--html", net.to_str().unwrap()], 2, "is an input");
    }
}

#[test]
fn a_file_on_standard_output_stands_alone() {
    for (command, args) in [
        ("km-tree", &[NET][..]),
        ("km-check", &[NET]),
        ("km-check", &[NET, "--examination", "OneSafe"]),
        ("ica-reach", &[MACHINE]),
    ] {
        let written = run(command, &[args, &["--certificate", "-"]].concat());
        assert!(written.json().is_object());
        let verified =
            run_with_input(command, &[args, &["--verify", "-"]].concat(), written.stdout);
        assert_eq!(verified.status, 0, "{verified:?}");
    }
    let branches = run("km-tree", &[NET, "--branches", "-"]).stdout;
    assert_eq!(run_with_input("dickson", &["check", "-"], branches).status, 0);
}
