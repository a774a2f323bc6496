//! `km-check --examination`: finds the formulas, prints each answer as it comes, and handles the
//! certificate.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Arguments, Session};
use crate::certificate::{self, Failure};
use crate::cli::common::{self, Exit};
use crate::cli::outputs::Stdout;
use crate::cli::supervisor::{self, Latest};
use crate::cli::{certificates, terminal};
use crate::contest::examination::{self, Answer, Examination, Request};
use crate::error::{Error, Result};
use crate::format::formula::Property;
use crate::limits::Stop;
use crate::report::html;
use crate::report::km_check::Staged;
use crate::solve::Evidence;
use crate::{input, report};

/// Where the formulas for the net at `path` may be read from.
pub(super) fn formula_files(arguments: &Arguments, path: &Path) -> Vec<PathBuf> {
    let own = arguments.examination.and_then(Examination::file);
    let beside =
        || own.iter().flat_map(|file| [path.join(file), path.with_file_name(file)]).collect();
    arguments.formulas.clone().map_or_else(beside, |file| vec![file])
}

impl Session<'_> {
    pub(super) fn examine(&self, examination: Examination) -> Result<Exit> {
        let properties = self.properties(examination)?;
        let evidence =
            if self.arguments.pictures.has_page() { Evidence::Runs } else { Evidence::None };
        let request = Request { examination, properties, settings: self.settings(evidence) };
        match &self.arguments.verify {
            Some(file) => self.verify_answers(&request, file),
            None => self.answer(&request),
        }
    }

    fn properties(&self, examination: Examination) -> Result<Vec<Property>> {
        let (name, bounds) = (examination.name(), examination == Examination::UpperBounds);
        let file = match (examination.file(), &self.arguments.formulas) {
            (None, None) => return Ok(Vec::new()),
            (None, Some(_)) => return Err(Error::usage(format!("{name} takes no --formulas"))),
            (Some(_), Some(path)) => input::read_text(path, self.limits)?,
            (Some(own), None) => match input::read_companion(&self.path, &own, self.limits)? {
                Some(file) => file,
                None if bounds => return Ok(Property::for_each_place(self.net)),
                None => {
                    return Err(Error::usage(format!(
                        "there is no {own} beside the net; give --formulas"
                    )));
                }
            },
        };
        file.warning.iter().for_each(terminal::warning);
        Property::parse_all(&file.text, self.net, bounds, self.limits)
            .map_err(|error| error.in_file(&file.name))
    }

    fn answer(&self, request: &Request) -> Result<Exit> {
        let (failure, latest) = (OnceLock::new(), Latest::new(Vec::new()));
        let announce = |answers: &[Answer], new: &[usize]| {
            latest.set(answers.to_vec());
            if let Err(error) =
                new.iter().try_for_each(|&at| self.print_line(request, &answers[at]))
            {
                failure.get_or_init(|| error);
            }
        };
        let path = self.arguments.certificate.as_deref();
        let limits = certificates::leaving_time(self.limits, path.is_some());
        let cut_short = |stop| {
            let answers = latest.get();
            self.conclude(request, &answers, Some(stop), None)?;
            if answers.is_empty() { Err(stop.into()) } else { Ok(Exit::Stopped) }
        };
        supervisor::guard(&cut_short, || {
            let outcome = match self.coloured {
                Some(net) => {
                    examination::examine_coloured(net, self.net, request, &limits, &announce)?
                }
                None => examination::examine(self.net, request, &limits, &announce)?,
            };
            failure.get().cloned().map_or(Ok(()), Err)?;
            let holds = AtomicBool::new(true);
            let report = |later| {
                let stop = outcome.stop.or(later);
                self.conclude(request, &outcome.answers, stop, outcome.reason)?;
                Ok(Exit::of(stop, holds.load(Relaxed)))
            };
            common::finish_after(&report, || {
                let (net, asked) = (self.net, request.examination);
                let page = || html::km_check::examination(&self.path, net, asked, &outcome);
                self.arguments.pictures.write(|_| outcome.scene(net).diagram(), page)?;
                let Some(path) = path else { return Ok(None) };
                let proofs = |_: &_| Ok(outcome.proofs.clone());
                let written = certificates::write_checked(path, self.net, proofs, self.limits)?;
                holds.store(written.holds, Relaxed);
                Ok(written.stop)
            })
        })
    }

    /// Gives the answers that follow from a certificate, with no search.
    fn verify_answers(&self, request: &Request, path: &Path) -> Result<Exit> {
        let file = input::read_text(path, self.limits)?;
        let reason = match certificate::net::verify(self.net, &file.text, self.limits) {
            Err(Failure::Error(error)) => return Err(error.in_file(&file.name)),
            Err(Failure::Rejected(reason)) => reason,
            Ok(proofs) => {
                let outcome = examination::deduce(self.net, request, proofs)?;
                if outcome.answers.iter().any(|answer| answer.value.is_some()) {
                    outcome
                        .answers
                        .iter()
                        .try_for_each(|answer| self.print_line(request, answer))?;
                    return self
                        .conclude(request, &outcome.answers, None, outcome.reason)
                        .map(|()| Exit::Answered);
                }
                format!("it holds, but decides no formula of {}", request.examination.name())
            }
        };
        terminal::error(format_args!("{}: the certificate is rejected: {reason}", file.name));
        if self.stdout == Stdout::Json {
            common::print_json(None, &serde_json::json!({"valid": false, "reason": reason}))?;
        }
        Ok(Exit::CheckFailed)
    }

    fn print_line(&self, request: &Request, answer: &Answer) -> Result<()> {
        match report::examination::line(request.examination, answer) {
            Some(line) if self.stdout == Stdout::Text => common::print_early(&line),
            _ => Ok(()),
        }
    }

    fn conclude(
        &self,
        request: &Request,
        answers: &[Answer],
        stop: Option<Stop>,
        reason: Option<&str>,
    ) -> Result<()> {
        if self.stdout == Stdout::Json {
            common::print_json(
                stop,
                &report::examination::json(request.examination, answers, reason),
            )?;
        } else if let Some(open) = report::examination::undecided(answers) {
            let cause = stop.map(|stop| format!("stopped by {stop}")).or(reason.map(String::from));
            terminal::warning(format_args!("{}, with {open}", cause.unwrap_or_default()));
        }
        Ok(())
    }
}
