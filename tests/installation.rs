//! What every installed command offers before it is given any input.

use std::process::Command;

const COMMANDS: [(&str, &str); 5] = [
    ("km-tree", env!("CARGO_BIN_EXE_km-tree")),
    ("ica-reach", env!("CARGO_BIN_EXE_ica-reach")),
    ("km-check", env!("CARGO_BIN_EXE_km-check")),
    ("km-bench", env!("CARGO_BIN_EXE_km-bench")),
    ("dickson", env!("CARGO_BIN_EXE_dickson")),
];

/// The output of a run outside the checkout, which must succeed in silence.
fn output(program: &str, args: &[&str]) -> String {
    let run = Command::new(program).args(args).current_dir(std::env::temp_dir()).output().unwrap();
    let stderr = String::from_utf8_lossy(&run.stderr);
    assert!(run.status.success() && stderr.is_empty(), "{program} {args:?}: {stderr}");
    String::from_utf8(run.stdout).unwrap()
}

#[test]
fn help_shows_the_common_flags_and_examples() {
    for (name, program) in COMMANDS {
        let help = output(program, &["--help"]);
        for flag in ["--json", "--timeout", "--max-memory", "--threads", "--completions", "--man"] {
            assert!(help.contains(flag), "{name} --help lacks {flag}");
        }
        let examples = help.split_once("Examples:").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("{name} ")), "{name} --help lacks examples");
    }
}

#[test]
fn version_names_the_command_and_the_crates_version() {
    for (name, program) in COMMANDS {
        let expected = format!("{name} {}\n", env!("CARGO_PKG_VERSION"));
        assert_eq!(output(program, &["--version"]), expected);
    }
}

#[test]
fn completions_know_the_command_and_its_flags() {
    for (name, program) in COMMANDS {
        for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
            let script = output(program, &["--completions", shell]);
            assert!(script.contains(name) && script.contains("max-memory"), "{name}, {shell}");
        }
    }
}

#[test]
fn the_manual_page_has_a_title_options_and_examples() {
    for (name, program) in COMMANDS {
        let page = output(program, &["--man"]).replace("\\-", "-");
        for part in [&format!(".TH {name} 1"), ".SH OPTIONS", "--max-memory", "Examples:"] {
            assert!(page.contains(part), "{name} --man lacks {part}");
        }
    }
}

#[test]
fn an_unknown_flag_is_a_usage_error() {
    for (name, program) in COMMANDS {
        let run = Command::new(program).arg("--no-such-flag").output().unwrap();
        assert_eq!((run.status.code(), run.stdout.len()), (Some(2), 0), "{name}");
    }
}
