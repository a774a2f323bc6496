//! Standard error: warnings, errors, and a line of progress when a person is watching.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::sync::Arc;

use crate::limits::Limits;

const ERASE_LINE: &str = "\r\x1b[K";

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

pub(super) fn warning(message: impl Display) {
    say("warning", "33", message);
}

pub(super) fn error(message: impl Display) {
    say("error", "31", message);
}

fn say(label: &str, colour: &str, message: impl Display) {
    clear_progress();
    let coloured = interactive() && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty());
    let _ = if coloured {
        writeln!(stderr(), "\x1b[1;{colour}m{label}:\x1b[0m {message}")
    } else {
        writeln!(stderr(), "{label}: {message}")
    };
}
