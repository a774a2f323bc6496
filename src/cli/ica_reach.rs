//! `ica-reach`: what an incrementing counter automaton can reach.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::common::{self, Common, Exit};
use super::outputs::{self, Stdout};
use super::pictures::Pictures;
use super::terminal;
use crate::certificate::Failure;
use crate::certificate::machine::{self as certificate, Shown};
use crate::error::Result;
use crate::ica::{Errors, Machine, Options, Outcome, Target, reach};
use crate::input::read_text;
use crate::limits::{Limits, Stop};
use crate::report::file::write_whole;
use crate::report::ica::{self as report, Report};
use crate::report::{html, picture};
use crate::sequence::Assessment;

const EXAMPLES: &str = "\
A machine:
  counters x y
  init idle x=2
  final done
  idle -> busy [req] : dec x, inc y 3
  busy -> idle
  busy -> done : zero x

Examples:
  ica-reach models/handshake.ica                   the basis, and a run to a final state
  ica-reach models/fast-growing-2.ica --target 'halt x<=62'
  ica-reach models/fast-growing-3.ica --report-bounds
  ica-reach models/parity.ica --certificate proof.json
  ica-reach models/parity.ica --verify proof.json";

/// Computes what a counter machine can reach when its counters may grow spuriously
#[derive(Parser)]
#[command(name = "ica-reach", after_help = EXAMPLES)]
struct Arguments {
    /// The machine's file, or - for standard input
    #[arg(required = true)]
    machine: PathBuf,
    /// Ask for a state with bounds or values, as in 'q x<=2 y=0' [default: the final states]
    #[arg(long)]
    target: Option<String>,
    /// Whether counters may grow only after a step, or before it too [default: after]
    #[arg(long, value_name = "WHEN", value_parser = error_model())]
    errors: Option<Errors>,
    /// List every minimal reachable configuration
    #[arg(long)]
    basis: bool,
    /// Audit the witness sequence, and compare the rounds with their bounds
    #[arg(long)]
    report_bounds: bool,
    /// Write the witness sequence as JSON Lines, for `dickson check`
    #[arg(long, value_name = "FILE")]
    sequence: Option<PathBuf>,
    /// Write the evidence for the verdict and the basis
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Check such evidence against the machine, with no search
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["basis", "report_bounds", "sequence", "certificate"])]
    #[arg(conflicts_with_all = ["dot", "svg", "html"])]
    verify: Option<PathBuf>,
    #[command(flatten)]
    pictures: Pictures,
    #[command(flatten)]
    common: Common,
}

fn error_model() -> impl TypedValueParser<Value = Errors> {
    PossibleValuesParser::new(["after", "around"])
        .map(|name| Errors::named(&name).unwrap_or_default())
}

/// Runs the `ica-reach` command.
pub fn ica_reach() -> ExitCode {
    common::main(|arguments: Arguments| {
        let files = [&arguments.sequence, &arguments.certificate];
        let files = arguments.pictures.paths().into_iter().chain(files);
        let stdout = outputs::check([&arguments.machine], files, arguments.common.json)?;
        let limits = arguments.common.limits();
        let (machine, name) = Machine::read_within(&arguments.machine, &limits)?;
        machine.warnings().iter().for_each(terminal::warning);
        let target = arguments.target.as_deref().map(|text| machine.target(text)).transpose()?;
        match &arguments.verify {
            Some(path) => arguments.verify(path, &machine, target.as_ref(), &limits),
            None => {
                let is_asked = target.is_some() || !machine.finals.is_empty();
                let unknown = report::unknown_json(&machine, is_asked, arguments.basis);
                common::or_unknown(&unknown, || {
                    arguments.search(&name, &machine, target, stdout, &limits)
                })
            }
        }
    })
}

impl Arguments {
    fn search(
        &self,
        name: &str,
        machine: &Machine,
        target: Option<Target>,
        stdout: Stdout,
        limits: &Limits,
    ) -> Result<Exit> {
        let mut outcome =
            reach(machine, &self.options(target), limits).map_err(|e| e.in_file(name))?;
        let assessment = report::assess(&mut outcome);
        let report = Report {
            name,
            outcome: &outcome,
            assessment: assessment.as_ref().filter(|_| self.report_bounds),
            list_basis: self.basis,
        };
        let conclude = |later: Option<Stop>| {
            let stop = outcome.stop.or(later);
            match stdout {
                Stdout::Text => common::print(|out| report.write(out))?,
                Stdout::Json => common::print_json(stop, &report)?,
                Stdout::File => {}
            }
            Ok(Exit::of(stop, assessment.as_ref().is_none_or(Assessment::holds)))
        };
        common::finish_after(&conclude, || {
            let stop = self.write_files(&outcome, limits)?;
            let page = || html::ica_reach::page(&report, assessment.as_ref());
            self.pictures.write(|room| picture::machine::diagram(&outcome, room), page)?;
            Ok(stop)
        })
    }

    fn options(&self, target: Option<Target>) -> Options {
        let options = Options::default()
            .errors(self.errors.unwrap_or_default())
            .whole_basis(self.basis || self.report_bounds || self.sequence.is_some())
            .audit(self.report_bounds || self.pictures.has_page())
            .witnesses(self.sequence.is_some());
        target.into_iter().fold(options, Options::target)
    }

    /// Returns the limit that kept the certificate from being written, if one did.
    fn write_files(&self, outcome: &Outcome, limits: &Limits) -> Result<Option<Stop>> {
        if let Some(path) = &self.sequence {
            write_whole(path, |out| report::write_sequence(out, outcome))?;
        }
        let Some(path) = &self.certificate else { return Ok(None) };
        let limits = if outcome.stop.is_some() { &limits.lifted() } else { limits };
        match report::evidence(outcome, limits) {
            Ok(Some(evidence)) => {
                write_whole(path, |out| certificate::write(out, outcome.machine, &evidence))?;
            }
            Ok(None) => terminal::warning("nothing is proved yet, so no certificate is written"),
            Err(stop) => {
                terminal::warning(format_args!("no certificate is written: stopped by {stop}"));
                return Ok(Some(stop));
            }
        }
        Ok(None)
    }

    fn verify(
        &self,
        path: &Path,
        machine: &Machine,
        target: Option<&Target>,
        limits: &Limits,
    ) -> Result<Exit> {
        let file = read_text(path, limits)?;
        let checked = match certificate::verify(machine, &file.text, limits) {
            Ok(shown) => self.mismatch(machine, &shown, target).map_or(Ok(shown), Err),
            Err(Failure::Rejected(reason)) => Err(reason),
            Err(Failure::Error(error)) => return Err(error.in_file(file.name)),
        };
        if self.common.json {
            common::print_json(None, &report::shown_json(machine, &checked))?;
        } else {
            common::print(|out| report::write_shown(out, machine, &checked))?;
        }
        Ok(Exit::of(None, checked.is_ok()))
    }

    /// How a sound certificate differs from the question on the command line, if it does.
    fn mismatch(
        &self,
        machine: &Machine,
        shown: &Shown,
        target: Option<&Target>,
    ) -> Option<String> {
        if self.errors.is_some_and(|errors| errors != shown.errors) {
            return Some(format!("it is for --errors {}", shown.errors.name()));
        }
        match (target?, &shown.answer) {
            (asked, Some((settled, _))) if asked == settled => None,
            (_, Some((settled, _))) => {
                Some(format!("it is for the target '{}'", machine.target_text(settled)))
            }
            (_, None) => Some("it shows a basis, and has no target".into()),
        }
    }
}
