//! One measured process under limits of time and memory.
//!
//! A child's peak memory starts at its parent's resident size. So this process never reads a net:
//! even conversions run in children of their own.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::descendants::Descendants;
use crate::error::{Error, Result};
use crate::limits::{Limits, Stop};
use crate::sys::child::{self, Usage};

/// How often the memory of a run is read. The end of a run is seen at once.
const POLL: Duration = Duration::from_millis(100);
/// Answers are looked for in this much of the end of each output.
const OUTPUT_BYTES: u64 = 16 << 20;

/// Past either of these a run is killed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    pub time: Duration,
    pub bytes: u64,
}

#[derive(Debug)]
pub(super) struct Ended {
    pub status: ExitStatus,
    /// The limit for which the process was killed.
    pub killed: Option<Stop>,
    pub wall: Duration,
    pub usage: Usage,
    pub stderr: String,
}

/// Runs `command` with its standard output in the file `stdout`. It fails only when the campaign
/// cannot go on, as after an interrupt.
pub(super) fn run(
    mut command: Command,
    stdout: &Path,
    budget: Budget,
    limits: &Limits,
) -> Result<Ended> {
    let stderr = stdout.with_added_extension("log");
    let create = |path| File::create(path).map_err(|cause| Error::io(path, &cause));
    command.stdin(Stdio::null()).stdout(create(stdout)?).stderr(create(&stderr)?);
    let cores = thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
    child::confine(&mut command, budget.time.saturating_mul(cores + 1));
    let program = Path::new(command.get_program()).to_owned();
    let failed = |cause| Error::io(&program, &cause);

    let descendants = Descendants::of_next_child();
    let start = Instant::now();
    let mut process = command.spawn().map_err(failed)?;
    let id = process.id();
    let (sender, end) = mpsc::channel();
    let waiter = thread::spawn(move || {
        child::await_end(id);
        let _ = sender.send(start.elapsed());
    });
    // The kernel knows the peak of each process, but not of their sum.
    let mut sampled = Usage::default();
    let (wall, killed) = loop {
        match end.recv_timeout(POLL.min(budget.time.saturating_sub(start.elapsed()))) {
            Ok(wall) => break (wall, None),
            Err(RecvTimeoutError::Disconnected) => break (start.elapsed(), None),
            Err(RecvTimeoutError::Timeout) => {}
        }
        sampled = sampled.max(descendants.usage());
        let stop = match limits.check() {
            Err(Stop::Interrupted) => Stop::Interrupted,
            _ if start.elapsed() >= budget.time => Stop::Timeout,
            _ if sampled.peak_bytes > budget.bytes => Stop::Memory,
            _ => continue,
        };
        break (start.elapsed(), Some(stop));
    };
    child::kill_group(&mut process);
    let _ = waiter.join();
    let (status, usage) = child::reap(id).map_err(failed)?;
    let usage = descendants.end(usage);
    // A scheduler signals the run and the campaign together. That run has not had its time.
    if limits.check() == Err(Stop::Interrupted) {
        return Err(Stop::Interrupted.into());
    }
    Ok(Ended { status, killed, wall, usage: usage.max(sampled), stderr: read_output(&stderr)? })
}

/// The end of a captured output.
pub(super) fn read_output(path: &Path) -> Result<String> {
    read_end(path, OUTPUT_BYTES)
}

/// All of one of our own outputs, since the end of a JSON object says nothing.
pub(super) fn read_whole_output(path: &Path) -> Result<String> {
    read_end(path, u64::MAX)
}

fn read_end(path: &Path, most: u64) -> Result<String> {
    let read = || -> io::Result<String> {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(most)))?;
        let mut bytes = Vec::new();
        file.take(most).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    read().map_err(|cause| Error::io(path, &cause))
}

impl Ended {
    /// Why the process failed, in its own words if it left any.
    pub fn complaint(&self) -> String {
        let lines = || self.stderr.lines().map(str::trim).filter(|line| !line.is_empty());
        let error = lines().find_map(|line| line.strip_prefix("error: "));
        let last = || lines().rfind(|line| !line.starts_with("note: "));
        let words = error.or_else(last).unwrap_or_default();
        let words: String = words.chars().filter(|c| !c.is_control()).take(300).collect();
        match (self.status.code(), words.is_empty()) {
            (_, true) => self.status.to_string(),
            (None, false) => format!("{}: {words}", self.status),
            (Some(_), false) => words,
        }
    }
}
