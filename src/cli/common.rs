//! What the commands share: flags, exit statuses, the JSON envelope and start-up.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::{Arg, ArgAction, Args, Parser, value_parser};
use clap_complete::Shell;
use serde::Serialize;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::terminal;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, Stop};

/// The flags of every command.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Output and limits")]
pub(super) struct Common {
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long, global = true)]
    pub json: bool,
    /// Stop after this long and report what is proved [default: no limit]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop before using more memory than this [default: most of what is available]
    #[arg(long, global = true, value_name = "MIB", value_parser = value_parser!(u64).range(1..))]
    pub max_memory: Option<u64>,
    /// Use this many threads [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    pub threads: Option<u16>,
}

fn seconds(text: &str) -> std::result::Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|n| Duration::try_from_secs_f64(n).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".into())
}

impl Common {
    /// Starts the clock and takes over Ctrl-C. A second Ctrl-C ends the process at once.
    pub fn limits(&self) -> Limits {
        let interrupt = Arc::new(AtomicBool::new(false));
        let status = Exit::Stopped as i32;
        // Without a handler the signal just ends the process, which is no reason to refuse work.
        let _ = signal_hook::flag::register_conditional_shutdown(SIGINT, status, interrupt.clone());
        for signal in [SIGINT, SIGTERM] {
            let _ = signal_hook::flag::register(signal, interrupt.clone());
        }
        let mut limits = terminal::show_progress(Limits::new().interrupt_on(interrupt));
        if let Some(time) = self.timeout {
            limits = limits.timeout(time);
        }
        if let Some(mebibytes) = self.max_memory {
            limits = limits.max_memory_mib(mebibytes);
        }
        if let Some(threads) = self.threads {
            limits = limits.threads(threads.into());
        }
        limits
    }
}

/// The exit statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Answered = 0,
    BadInput = 1,
    Usage = 2,
    Stopped = 3,
    CheckFailed = 4,
}

impl Exit {
    /// A failed check outranks a limit.
    pub fn of(stop: Option<Stop>, checks_hold: bool) -> Self {
        match (checks_hold, stop) {
            (false, _) => Self::CheckFailed,
            (true, Some(_)) => Self::Stopped,
            (true, None) => Self::Answered,
        }
    }
}

/// Parses the arguments, runs the command, and reports its error if it has one.
pub(super) fn main<A: Parser>(run: impl FnOnce(A) -> Result<Exit>) -> ExitCode {
    let completions = Arg::new("completions")
        .long("completions")
        .value_name("SHELL")
        .value_parser(value_parser!(Shell))
        .help("Print a completion script for this shell");
    let man = Arg::new("man").long("man").action(ArgAction::SetTrue).help("Print the manual page");
    let about = [completions, man].map(|arg| arg.exclusive(true).help_heading("Installation"));
    let mut command = A::command().version(env!("CARGO_PKG_VERSION")).args(about);
    let mut json = false;
    let outcome = {
        // A command with subcommands would otherwise demand one beside these two flags.
        let lenient = command.clone().subcommand_required(false).try_get_matches().ok();
        let shell = lenient.as_ref().and_then(|m| m.get_one::<Shell>("completions").copied());
        if let Some(shell) = shell {
            let (name, mut script) = (command.get_name().to_owned(), Vec::new());
            clap_complete::generate(shell, &mut command, name, &mut script);
            print(|out| out.write_all(&script)).map(|()| Exit::Answered)
        } else if lenient.is_some_and(|matches| matches.get_flag("man")) {
            print(|out| clap_mangen::Man::new(command).render(out)).map(|()| Exit::Answered)
        } else {
            let matches = command.get_matches();
            json = matches!(matches.try_get_one::<bool>("json"), Ok(Some(true)));
            run(A::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()))
        }
    };
    let exit = outcome.unwrap_or_else(|error| {
        terminal::error(&error);
        match error.kind() {
            ErrorKind::Usage => Exit::Usage,
            ErrorKind::Stopped(stop) => {
                if json {
                    let _ = print_json(Some(stop), &serde_json::json!({}));
                }
                Exit::Stopped
            }
            _ => Exit::BadInput,
        }
    });
    ExitCode::from(exit as u8)
}

/// Writes to standard output. A closed pipe is no error.
pub(super) fn print(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    terminal::clear_progress();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match fill(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io(Path::new("standard output"), &cause))
        }
        _ => Ok(()),
    }
}

/// Prints the fields of `body` as one JSON object, after `schema`, `status` and `limit`.
pub(super) fn print_json(stop: Option<Stop>, body: &impl Serialize) -> Result<()> {
    #[derive(Serialize)]
    struct Envelope<'a, T> {
        schema: u32,
        status: &'static str,
        #[serde(skip_serializing_if = "Option::is_none")]
        limit: Option<&'static str>,
        #[serde(flatten)]
        body: &'a T,
    }
    let status = if stop.is_some() { "incomplete" } else { "complete" };
    let envelope = Envelope { schema: 1, status, limit: stop.map(Stop::name), body };
    print(|out| {
        serde_json::to_writer(&mut *out, &envelope)?;
        writeln!(out)
    })
}
