//! Running the commands as a user would.
#![allow(dead_code, reason = "each test binary uses some of these")]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// What a command did.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Standard output, which must be one JSON value.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// One of the five commands, to be run at the top of the repository.
pub fn command(name: &str) -> Command {
    let mut command = Command::new(Path::new(env!("CARGO_BIN_EXE_km-tree")).with_file_name(name));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

pub fn run(name: &str, args: &[&str]) -> Run {
    run_with_input(name, args, "")
}

pub fn run_with_input(name: &str, args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut command = command(name);
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command may end without reading its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    Run {
        status: output.status.code().expect("the command was killed"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// An empty folder for one test.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(env!("CARGO_CRATE_NAME")).join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}
