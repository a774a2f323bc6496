//! `km-check --examination`: finds the formulas, prints each answer as it comes, and handles the
//! certificate.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::Args;

use super::common::{self, Exit};
use super::outputs::Stdout;
use super::{certificates, terminal};
use crate::certificate::{self, Failure};
use crate::contest::examination::{self, Answer, Examination, Formula, Outcome, Request};
use crate::error::{Error, Result};
use crate::input;
use crate::limits::Limits;
use crate::net::Net;
use crate::report::{self};

const FORMULAS: &str = "UpperBounds.xml";

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Contest examinations")]
pub(super) struct ExaminationArgs {
    /// Answer an examination of the Model Checking Contest, in its output lines
    #[arg(long, value_name = "NAME", ignore_case = true, conflicts_with_all = ["cover", "engine"])]
    pub examination: Option<Examination>,
    /// The formulas for UpperBounds [default: UpperBounds.xml beside the net, or else each place]
    #[arg(long, value_name = "FILE", requires = "examination")]
    formulas: Option<PathBuf>,
}

/// An examination of one net, as the command line asks for it.
pub(super) struct Sitting<'a> {
    net: &'a Net,
    request: Request,
    stdout: Stdout,
    limits: &'a Limits,
}

impl ExaminationArgs {
    /// The examination of `net`, which was read from `path`, if one is asked for.
    pub fn sitting<'a>(
        &self,
        net: &'a Net,
        path: &Path,
        most_nodes: usize,
        stdout: Stdout,
        limits: &'a Limits,
    ) -> Result<Option<Sitting<'a>>> {
        let Some(examination) = self.examination else { return Ok(None) };
        let formulas = match (examination, &self.formulas) {
            (Examination::UpperBounds, _) => self.formulas(net, path, limits)?,
            (_, Some(_)) => return Err(Error::usage("only UpperBounds takes --formulas")),
            (_, None) => Vec::new(),
        };
        let request = Request { examination, formulas, certify: false, most_nodes };
        Ok(Some(Sitting { net, request, stdout, limits }))
    }

    /// Where the formulas for the net at `path` may be read from.
    pub fn formula_files(&self, path: &Path) -> Vec<PathBuf> {
        let beside = || vec![path.join(FORMULAS), path.with_file_name(FORMULAS)];
        self.formulas.clone().map_or_else(beside, |file| vec![file])
    }

    fn formulas(&self, net: &Net, path: &Path, limits: &Limits) -> Result<Vec<Formula>> {
        let file = match &self.formulas {
            Some(path) => Some(input::read_text(path, limits)?),
            None => input::read_companion(path, FORMULAS, limits)?,
        };
        let Some(file) = file else { return Ok(Formula::for_each_place(net)) };
        file.warning.iter().for_each(terminal::warning);
        Formula::parse_all(&file.text, net, limits).map_err(|error| error.in_file(&file.name))
    }
}

impl Sitting<'_> {
    pub fn answer(mut self, certificate: Option<&Path>) -> Result<Exit> {
        self.request.certify = certificate.is_some();
        let failure = OnceLock::new();
        let announce = |answer: &Answer| {
            if let Err(error) = self.print_line(answer) {
                failure.get_or_init(|| error);
            }
        };
        let outcome = examination::examine(self.net, &self.request, self.limits, &announce)?;
        failure.into_inner().map_or(Ok(()), Err)?;
        let exit = self.conclude(&outcome)?;
        match certificate {
            Some(_) if outcome.proofs.is_empty() => {
                terminal::warning("no certificate is written: no answer has one");
            }
            Some(path) => certificates::write(path, self.net, &outcome.proofs)?,
            None => {}
        }
        Ok(exit)
    }

    /// Gives the answers that follow from a certificate, with no search.
    pub fn verify(self, path: &Path) -> Result<Exit> {
        let file = input::read_text(path, self.limits)?;
        let reason = match certificate::net::verify(self.net, &file.text, self.limits) {
            Err(Failure::Error(error)) => return Err(error.in_file(&file.name)),
            Err(Failure::Rejected(reason)) => reason,
            Ok(proofs) => {
                let outcome = examination::deduce(self.net, &self.request, proofs)?;
                if outcome.answers.iter().any(|answer| answer.value.is_some()) {
                    outcome.answers.iter().try_for_each(|answer| self.print_line(answer))?;
                    return self.conclude(&outcome);
                }
                format!("it holds, but decides no formula of {}", self.request.examination.name())
            }
        };
        if self.stdout == Stdout::Json {
            common::print_json(None, &serde_json::json!({"valid": false, "reason": reason}))?;
        }
        terminal::error(format_args!("{}: the certificate is rejected: {reason}", file.name));
        Ok(Exit::CheckFailed)
    }

    fn print_line(&self, answer: &Answer) -> Result<()> {
        match report::examination::line(self.request.examination, answer) {
            Some(line) if self.stdout == Stdout::Text => common::print_early(&line),
            _ => Ok(()),
        }
    }

    fn conclude(&self, outcome: &Outcome) -> Result<Exit> {
        let Outcome { answers, stop, reason, .. } = outcome;
        if self.stdout == Stdout::Json {
            common::print_json(
                *stop,
                &report::examination::json(self.request.examination, answers, *reason),
            )?;
        } else if let Some(open) = report::examination::undecided(answers) {
            let cause = stop.map(|stop| format!("stopped by {stop}")).or(reason.map(String::from));
            terminal::warning(format_args!("{}, with {open}", cause.unwrap_or_default()));
        }
        Ok(Exit::of(*stop, true))
    }
}
