//! Standard output: the report as text or as one JSON object.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde::Serialize;

use super::{supervisor, terminal};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Stop;
use crate::report::envelope::Envelope;

/// Whether the command has to print a JSON object, and has not begun to.
static OWES_JSON: AtomicBool = AtomicBool::new(false);

pub(super) fn promise_json() {
    // The buffer of standard output is allocated now, while there is memory.
    let _ = io::stdout().flush();
    OWES_JSON.store(true, Relaxed);
}

/// For a command line that sends a file to standard output too.
pub(super) fn withdraw_json() {
    OWES_JSON.store(false, Relaxed);
}

pub(super) fn owes_json() -> bool {
    OWES_JSON.load(Relaxed)
}

/// Prints the report, or a part of it. No limit cuts the command short after this, so whatever may
/// take long comes first. A closed pipe is no error.
pub(super) fn print(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    supervisor::begin_report();
    write(fill)
}

/// Prints an answer while the work goes on.
pub(super) fn print_early(line: &str) -> Result<()> {
    supervisor::before_report(|| write(|out| writeln!(out, "{line}")))
}

fn write(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    terminal::clear_progress();
    let mut out = BufWriter::with_capacity(1 << 16, Sink);
    match fill(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io(Path::new("standard output"), &cause))
        }
        _ => Ok(()),
    }
}

struct Sink;

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        OWES_JSON.store(false, Relaxed);
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Prints the fields of `body` as one JSON object, with its status and the warnings so far.
pub(super) fn print_json(stop: Option<Stop>, body: &impl Serialize) -> Result<()> {
    print_object(&Envelope::new(stop, &terminal::warnings(), body))
}

/// Prints the JSON object of a command that has failed, unless it has printed one.
pub(super) fn print_failure(error: &Error) {
    if owes_json() {
        let _ = match error.kind() {
            ErrorKind::Stopped(stop) => print_json(Some(stop), &serde_json::Map::new()),
            _ => print_object(&Envelope::of_error(error, &terminal::warnings())),
        };
    }
}

/// The same for a command that cannot allocate.
pub(super) fn print_memory_failure() {
    if owes_json() {
        let object = r#"{"schema":1,"status":"incomplete","limit":"max-memory","warnings":[]}"#;
        let _ = writeln!(Sink, "{object}");
    }
}

fn print_object(object: &impl Serialize) -> Result<()> {
    print(|out| {
        serde_json::to_writer(&mut *out, object)?;
        writeln!(out)
    })
}
