//! `km-check`: decides coverability, and checks certificates.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValue, ValueHint};
use clap::{Parser, ValueEnum};

use super::common::{self, Common, Exit};
use super::examination::ExaminationArgs;
use super::outputs::{self, Stdout};
use super::{certificates, terminal};
use crate::cover::{self, Engine, Options, Target};
use crate::error::{ErrorKind, Result};
use crate::limits::Limits;
use crate::net::{Net, ReadOptions};
use crate::report::cover::Report;

const EXAMPLES: &str = "\
Examples:
  km-check protocol.spec                        decide the file's own target
  km-check net.pnml --cover 'p>=1, q>=2'        can p and q hold that many at once?
  km-check net.pnml --cover 'p>=2' --cover q    can either be covered?
  km-check protocol.spec --certificate c.json   keep the evidence
  km-check protocol.spec --verify c.json        check it again, with no search
  km-check Kanban.tgz --examination OneSafe     answer as in the Model Checking Contest";

/// Decide whether a Petri net can cover a target, with a checked certificate
#[derive(Parser)]
#[command(name = "km-check", after_help = EXAMPLES)]
struct Arguments {
    /// The net: PNML or .spec, plain or gzipped, a contest folder or archive, or - for stdin
    #[arg(value_name = "NET", required = true, value_hint = ValueHint::AnyPath)]
    path: Option<PathBuf>,
    /// The target, such as 'p>=1, q>=2'; repeat it for alternatives [default: the file's own]
    #[arg(long, value_name = "TARGET")]
    cover: Vec<String>,
    /// Write the evidence for the answer to this file
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Check a certificate against the net, with no search
    #[arg(long, value_name = "FILE", conflicts_with_all = ["certificate", "engine", "max_nodes"])]
    verify: Option<PathBuf>,
    /// Use only these searches [default: all that suit the net]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    engine: Vec<Engine>,
    /// With inhibitor arcs or zero tests, explore at most this many markings one by one
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_MAX_NODES)]
    max_nodes: usize,
    /// The net to take from a PNML file that has several
    #[arg(long, value_name = "ID")]
    net: Option<String>,
    /// Pass over a PNML label or attribute that is not known, and has no bearing on the net
    #[arg(long, value_name = "NAME")]
    ignore_label: Vec<String>,
    #[command(flatten)]
    contest: ExaminationArgs,
    #[command(flatten)]
    common: Common,
}

impl ValueEnum for Engine {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

/// Runs `km-check`.
pub fn km_check() -> ExitCode {
    common::main(|arguments: Arguments| {
        let path = arguments.path.clone().unwrap_or_default();
        let formulas = arguments.contest.formula_files(&path);
        let inputs = formulas.iter().chain([&path]);
        let stdout = outputs::check(inputs, [&arguments.certificate], arguments.common.json)?;
        let limits = arguments.common.limits();
        let net = match Net::read_with(
            &path,
            &ReadOptions {
                net: arguments.net.clone(),
                ignored_labels: arguments.ignore_label.clone(),
            },
            &limits,
        ) {
            Err(error)
                if let (ErrorKind::Stopped(stop), true) = (error.kind(), arguments.common.json) =>
            {
                common::print_json(Some(stop), &serde_json::json!({"verdict": "unknown"}))?;
                return Ok(Exit::Stopped);
            }
            read => read?,
        };
        net.warnings().iter().for_each(terminal::warning);
        let Arguments { contest, max_nodes, .. } = &arguments;
        if let Some(sitting) = contest.sitting(&net, &path, *max_nodes, stdout, &limits)? {
            return match &arguments.verify {
                Some(file) => sitting.verify(file),
                None => sitting.answer(arguments.certificate.as_deref()),
            };
        }
        let asked = (!arguments.cover.is_empty()).then(|| parse_target(&net, &arguments.cover));
        if let Some(file) = &arguments.verify {
            return certificates::verify(
                file,
                &net,
                asked.transpose()?.as_ref(),
                &arguments.common,
                &limits,
            );
        }
        let target =
            asked.unwrap_or_else(|| Target::of(&net).map_err(|e| e.in_file(path.display())))?;
        decide(&net, &target, &arguments, stdout, &limits)
    })
}

fn parse_target(net: &Net, alternatives: &[String]) -> Result<Target> {
    let (target, warnings) = Target::parse_with_warnings(net, alternatives)?;
    warnings.iter().for_each(terminal::warning);
    Ok(target)
}

fn decide(
    net: &Net,
    target: &Target,
    arguments: &Arguments,
    stdout: Stdout,
    limits: &Limits,
) -> Result<Exit> {
    let mut options = Options::default().max_nodes(arguments.max_nodes);
    options
        .engines
        .retain(|engine| arguments.engine.is_empty() || arguments.engine.contains(engine));
    options.exits_next = true;
    let answer = cover::decide(net, target, &options, limits)?;
    for reason in &answer.rejections {
        terminal::warning(format_args!("the checker refused the evidence of a search: {reason}"));
    }
    match (&arguments.certificate, &answer.proof) {
        (Some(path), Some(proof)) => certificates::write(path, net, std::slice::from_ref(proof))?,
        (Some(_), None) => terminal::warning("there is no verdict, so no certificate is written"),
        (None, _) => {}
    }
    let report = Report { net, target, answer: &answer, elapsed: limits.elapsed() };
    match stdout {
        Stdout::Text => common::print(|out| report.write_text(out))?,
        Stdout::Json => common::print_json(answer.stop(), &report.json())?,
        Stdout::File => {}
    }
    Ok(Exit::of(answer.stop(), answer.proof.is_some() || answer.rejections.is_empty()))
}
