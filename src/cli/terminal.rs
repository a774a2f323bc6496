//! Standard error: warnings, errors, and a line of progress when a person is watching.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::sync::{Arc, Mutex, PoisonError};

use super::supervisor;
use crate::limits::Limits;

const ERASE_LINE: &str = "\r\x1b[K";

static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

fn interactive() -> bool {
    stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub(super) fn show_progress(limits: Limits) -> Limits {
    if !interactive() {
        return limits;
    }
    limits.report_progress_to(Arc::new(|line| drop(write!(stderr(), "{ERASE_LINE}{line}"))))
}

pub(super) fn clear_progress() {
    if interactive() {
        let _ = write!(stderr(), "{ERASE_LINE}");
    }
}

/// Shows a warning, and keeps it for the JSON object.
pub(super) fn warning(message: impl Display) {
    let message = message.to_string();
    say("warning", "33", &message);
    note_in_json(message);
}

pub(super) fn note_in_json(message: String) {
    supervisor::exempt(|| WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).push(message));
}

pub(super) fn warnings() -> Vec<String> {
    supervisor::exempt(|| WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).clone())
}

pub(super) fn error_without_memory() {
    let _ = stderr().write_all(b"error: stopped by the memory limit, with no room for a report\n");
}

pub(super) fn error(message: impl Display) {
    say("error", "31", &message.to_string());
}

fn say(label: &str, colour: &str, message: &str) {
    clear_progress();
    let coloured = interactive() && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty());
    let _ = if coloured {
        writeln!(stderr(), "\x1b[1;{colour}m{label}:\x1b[0m {message}")
    } else {
        writeln!(stderr(), "{label}: {message}")
    };
}
