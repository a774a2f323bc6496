//! `km-check`: answers one question about a net, and checks certificates.

mod examination;
mod questions;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValue, ValueHint};
use clap::{ArgGroup, Parser, ValueEnum};
use serde_json::{Value, json};

use super::coloured::{self, Unfold};
use super::common::{self, Common, Exit};
use super::outputs::{self, Stdout};
use super::pictures::Pictures;
use super::terminal;
use crate::coloured::ColouredNet;
use crate::contest::examination::Examination;
use crate::cover::Engine;
use crate::error::Result;
use crate::limits::Limits;
use crate::net::{Net, ReadOptions};
use crate::solve::{Evidence, Settings};

const EXAMPLES: &str = "\
Examples:
  km-check net.pnml --properties                bounded, safe, deadlock, live, invariants
  km-check net.pnml --reach deadlock            a run to a deadlock, if there is one
  km-check net.pnml --always 'a + b <= 1'       does it hold in every reachable marking?
  km-check net.pnml --cover 'p>=1, q>=2'        can p and q hold that many at once?
  km-check process.pnml --sound                 is the workflow sound, and if not, why?
  km-check net.pnml --fire 't1, t2'             where do these firings lead?
  km-check protocol.spec --certificate c.json   decide the file's own target, and keep the evidence
  km-check protocol.spec --verify c.json        check it again, with no search
  km-check Kanban.tgz --examination OneSafe     answer as in the Model Checking Contest";

/// Decide coverability, reachability, deadlock, liveness or soundness of a Petri net
#[derive(Parser)]
#[command(name = "km-check", after_help = EXAMPLES)]
#[command(group = ArgGroup::new("question"))]
#[command(group = ArgGroup::new("uncertified").args(["sound", "properties", "fire"]))]
struct Arguments {
    /// The net, in any known format, plain or gzipped, a contest folder or archive, or - for stdin
    #[arg(value_name = "NET", required = true, value_hint = ValueHint::AnyPath)]
    path: Option<PathBuf>,
    /// Can this be covered, as in 'p>=1, q+r>=2'? Repeat it for alternatives [default: the file's own]
    #[arg(long, value_name = "TARGET", group = "question", help_heading = QUESTIONS)]
    cover: Vec<String>,
    /// Can a marking be reached in which this holds, as in '2*a + b >= c and not fireable(t)'?
    #[arg(long, value_name = "FORMULA", group = "question", allow_hyphen_values = true, help_heading = QUESTIONS)]
    reach: Option<String>,
    /// Does this hold in every reachable marking, as in 'not deadlock'?
    #[arg(long, value_name = "FORMULA", group = "question", allow_hyphen_values = true, help_heading = QUESTIONS)]
    always: Option<String>,
    /// Is it a sound workflow net?
    #[arg(long, group = "question", help_heading = QUESTIONS)]
    sound: bool,
    /// Is it bounded, safe, free of deadlock, live and reversible, and what are its invariants?
    #[arg(long, group = "question", help_heading = QUESTIONS)]
    properties: bool,
    /// Play these transitions, as in 't1, t2', and show the marking and what it enables
    #[arg(long, value_name = "TRANSITIONS", group = "question", help_heading = QUESTIONS)]
    fire: Option<String>,
    /// Answer an examination of the Model Checking Contest, in its output lines
    #[arg(long, value_name = "NAME", group = "question", ignore_case = true, help_heading = QUESTIONS)]
    examination: Option<Examination>,
    /// One EF or AG formula in LoLA's syntax, or an examination's XML [default: NAME.xml beside the net]
    #[arg(long, value_name = "FILE", help_heading = QUESTIONS)]
    #[arg(conflicts_with_all = ["cover", "reach", "always", "uncertified"])]
    formulas: Option<PathBuf>,
    /// Write the evidence for the answer to this file
    #[arg(long, value_name = "FILE", conflicts_with = "uncertified")]
    certificate: Option<PathBuf>,
    /// Check a certificate against the net, with no search
    #[arg(long, value_name = "FILE", conflicts_with_all = ["certificate", "engine", "max_nodes", "uncertified"])]
    #[arg(conflicts_with_all = ["dot", "svg", "html"])]
    verify: Option<PathBuf>,
    /// Use only these searches for a target [default: all that suit the net]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with_all = ["examination", "uncertified"])]
    engine: Vec<Engine>,
    /// With inhibitor arcs, resets or transfers, explore at most this many markings [default: 5000000]
    #[arg(long, value_name = "N")]
    max_nodes: Option<usize>,
    /// The net to take from a PNML file that has several
    #[arg(long, value_name = "ID")]
    net: Option<String>,
    /// Pass over a PNML label or attribute that is not known, and has no bearing on the net
    #[arg(long, value_name = "NAME")]
    ignore_label: Vec<String>,
    #[command(flatten)]
    pictures: Pictures,
    #[command(flatten)]
    common: Common,
}

const QUESTIONS: &str = "Questions";

impl ValueEnum for Engine {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

/// A net that has been read, with all that was asked about it.
struct Session<'a> {
    arguments: &'a Arguments,
    path: PathBuf,
    net: &'a Net,
    /// A coloured net that is not unfolded. Then `net` is its view.
    coloured: Option<&'a ColouredNet>,
    stdout: Stdout,
    limits: &'a Limits,
}

/// Runs `km-check`.
pub fn km_check() -> ExitCode {
    common::main(run)
}

fn run(arguments: Arguments) -> Result<Exit> {
    let path = arguments.path.clone().unwrap_or_default();
    let formulas = examination::formula_files(&arguments, &path);
    let stdout = outputs::check(
        formulas.iter().chain([&path]),
        arguments.pictures.paths().into_iter().chain([&arguments.certificate]),
        arguments.common.json,
    )?;
    let limits = &arguments.common.limits();
    let options =
        ReadOptions { net: arguments.net.clone(), ignored_labels: arguments.ignore_label.clone() };
    common::or_unknown(&arguments.unknown(), || {
        let (net, coloured) = &coloured::read(&path, &options, arguments.unfold(), limits)?;
        net.warnings().iter().for_each(terminal::warning);
        let session = Session {
            arguments: &arguments,
            path,
            net,
            coloured: coloured.as_ref(),
            stdout,
            limits,
        };
        match arguments.examination {
            Some(examination) => session.examine(examination),
            None => session.ask(),
        }
    })
}

impl Arguments {
    fn unfold(&self) -> Unfold {
        let has_evidence = self.certificate.is_some() || self.verify.is_some();
        let draws = self.pictures.paths().into_iter().any(Option::is_some);
        let needs_nodes = draws || self.sound || self.properties || self.fire.is_some();
        match self.examination {
            _ if has_evidence || needs_nodes || !self.engine.is_empty() => Unfold::Always,
            Some(_) => Unfold::IfSmall,
            None => Unfold::IfPossible,
        }
    }

    /// The JSON keys of a run that has proved nothing.
    fn unknown(&self) -> Value {
        match self {
            Self { sound: true, .. } => json!({"sound": null, "reason": null, "run": null}),
            Self { properties: true, .. } => questions::table_json([None; 6]),
            Self { fire: Some(_), .. } => json!({"marking": null, "enabled": null}),
            Self { examination: Some(asked), .. } => {
                json!({"verdict": "unknown", "examination": asked.name(), "formulas": []})
            }
            _ => json!({"verdict": "unknown", "run": null}),
        }
    }
}

impl Session<'_> {
    /// The solver's settings, with at least this much evidence.
    fn settings(&self, evidence: Evidence) -> Settings {
        let Arguments { certificate, engine, max_nodes, .. } = self.arguments;
        Settings {
            evidence: if certificate.is_some() { Evidence::Certificates } else { evidence },
            only: engine.iter().map(|engine| engine.technique()).collect(),
            max_nodes: *max_nodes,
            exits_next: true,
        }
    }
}
