//! What the commands share: flags, exit statuses, the start and the end.

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::{Arg, ArgAction, Args, Parser, value_parser};
use clap_complete::Shell;
use serde_json::Value;
use signal_hook::consts::{SIGINT, SIGTERM};

pub(super) use super::stdout::{print, print_early, print_json};
use super::{stdout, supervisor, terminal};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, Stop};
use crate::report::file;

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
    /// Starts the clock, takes over Ctrl-C, and has the supervisor enforce the limits.
    pub fn limits(&self) -> Limits {
        let is_heard = Arc::new(AtomicBool::new(false));
        supervisor::start(self.with_signals(Some(is_heard.clone())), is_heard)
    }

    /// The limits without a supervisor.
    pub fn polled_limits(&self) -> Limits {
        self.with_signals(None)
    }

    /// A second Ctrl-C ends the process at once, or only once the first `is_heard`.
    fn with_signals(&self, is_heard: Option<Arc<AtomicBool>>) -> Limits {
        let interrupt = Arc::new(AtomicBool::new(false));
        let (status, is_heard) = (Exit::Stopped as i32, is_heard.unwrap_or(interrupt.clone()));
        // Without a handler the signal just ends the process, which is no reason to refuse work.
        let _ = signal_hook::flag::register_conditional_shutdown(SIGINT, status, is_heard);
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
            let matches = command.try_get_matches().unwrap_or_else(|error| refuse(&error));
            if matches!(matches.try_get_one::<bool>("json"), Ok(Some(true))) {
                stdout::promise_json();
            }
            run(A::from_arg_matches(&matches).unwrap_or_else(|error| refuse(&error)))
        }
    };
    finish(|| outcome)
}

/// Ends on arguments that cannot be parsed, or that ask for help.
fn refuse(error: &clap::Error) -> ! {
    let mut flags = std::env::args_os().take_while(|word| word != "--");
    if error.use_stderr() && flags.any(|word| word == "--json") {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        stdout::promise_json();
        stdout::print_failure(&Error::usage(Vec::from_iter(cause.split_whitespace()).join(" ")));
    }
    error.exit()
}

/// Makes the report and ends the process, which leaves all that it holds to the system.
pub(super) fn finish(report: impl FnOnce() -> Result<Exit>) -> ! {
    supervisor::begin_report();
    if let Some(path) = file::abandon_draft() {
        terminal::warning(format_args!("{} is not written: a limit was reached", path.display()));
    }
    let exit = report().unwrap_or_else(|error| {
        terminal::error(&error);
        stdout::print_failure(&error);
        match error.kind() {
            ErrorKind::Usage => Exit::Usage,
            ErrorKind::Stopped(_) => Exit::Stopped,
            ErrorKind::Check => Exit::CheckFailed,
            _ => Exit::BadInput,
        }
    });
    std::process::exit(exit as i32)
}

/// Takes the steps that follow an answer, such as writing files, and then [`finish`]es. The answer
/// is reported even if they fail or overrun. `report` gets the limit that they met, if any.
pub(super) fn finish_after(
    report: &(dyn Fn(Option<Stop>) -> Result<Exit> + Sync),
    steps: impl FnOnce() -> Result<Option<Stop>>,
) -> ! {
    let cut_short = |stop| {
        terminal::warning(format_args!("an audit or some files may be missing: stopped by {stop}"));
        report(Some(stop))
    };
    let conclude = |outcome: Result<_>| match outcome {
        Ok(stop) => report(stop),
        Err(error) if let ErrorKind::Stopped(stop) = error.kind() => cut_short(stop),
        Err(error) => {
            terminal::note_in_json(error.to_string());
            report(None).and(Err(error))
        }
    };
    supervisor::guard(&cut_short, || {
        let outcome = steps();
        finish(|| conclude(outcome))
    })
}

/// Runs `work`. If a limit ends it before it has a report, the JSON object has the keys of `unknown`.
pub(super) fn or_unknown(unknown: &Value, work: impl FnOnce() -> Result<Exit>) -> Result<Exit> {
    let stopped = |stop| {
        if stdout::owes_json() {
            print_json(Some(stop), unknown)?;
        }
        Err(stop.into())
    };
    supervisor::guard(&stopped, work).or_else(|error| match error.kind() {
        ErrorKind::Stopped(stop) => stopped(stop).map_err(|_| error),
        _ => Err(error),
    })
}

/// Ends a process that has no memory even for its report.
pub(super) fn finish_without_memory() -> ! {
    terminal::error_without_memory();
    stdout::print_memory_failure();
    std::process::exit(Exit::Stopped as i32)
}
