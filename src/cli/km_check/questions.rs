//! The questions that have one answer: each is parsed, decided and printed.

use super::{Arguments, Session};
use crate::cli::common::{self, Exit};
use crate::cli::outputs::Stdout;
use crate::cli::{certificates, terminal};
use crate::cover::{self, Target};
use crate::error::Result;
use crate::reach::{self, Question};
use crate::report::certificate::Asked;
use crate::report::km_check::Report;
use crate::solve::{Decision, Evidence};
use crate::{input, properties, workflow};

impl Session<'_> {
    pub(super) fn ask(&self) -> Result<Exit> {
        let Self { arguments, net, limits, .. } = *self;
        if arguments.sound {
            let answer = workflow::decide(net, self.settings(Evidence::Runs), limits)?;
            if answer.is_restarted {
                terminal::warning(
                    "the file's initial marking is not used: a case starts with one token in the source place",
                );
            }
            return self.print(&answer, true);
        }
        if arguments.properties {
            return self.print(
                &properties::decide_with(net, self.settings(Evidence::Runs), limits)?,
                true,
            );
        }
        if let Some(sequence) = &arguments.fire {
            return self.print(&reach::sequence(net, sequence)?, true);
        }
        match (self.formula()?, &arguments.verify) {
            (Some(question), Some(file)) => self.verify(file, Asked::Formula(&question)),
            (Some(question), None) => {
                let options = reach::Options(self.settings(Evidence::Runs));
                let answer = reach::decide(net, &question, &options, limits)?;
                self.print(&answer, self.keep_evidence(&answer.decision)?)
            }
            (None, Some(file)) => {
                self.verify(file, self.target()?.as_ref().map_or(Asked::Nothing, Asked::Target))
            }
            (None, None) => {
                let own = || Target::of(net).map_err(|error| error.in_file(self.path.display()));
                let target = self.target()?.map_or_else(own, Ok)?;
                let options = cover::Options(self.settings(Evidence::Certificates));
                let answer = cover::decide(net, &target, &options, limits)?;
                self.print(&answer, self.keep_evidence(&answer.decision)?)
            }
        }
    }

    fn formula(&self) -> Result<Option<Question>> {
        match self.arguments {
            Arguments { reach: Some(text), .. } => Question::reach(self.net, text).map(Some),
            Arguments { always: Some(text), .. } => Question::always(self.net, text).map(Some),
            Arguments { formulas: Some(path), .. } => {
                let file = input::read_text(path, self.limits)?;
                file.warning.iter().for_each(terminal::warning);
                Question::lola(self.net, &file.text).map(Some).map_err(|error| file.blame(error))
            }
            _ => Ok(None),
        }
    }

    fn target(&self) -> Result<Option<Target>> {
        if self.arguments.cover.is_empty() {
            return Ok(None);
        }
        let (target, warnings) = Target::parse_with_warnings(self.net, &self.arguments.cover)?;
        warnings.iter().for_each(terminal::warning);
        Ok(Some(target))
    }

    fn verify(&self, file: &std::path::Path, asked: Asked) -> Result<Exit> {
        certificates::verify(file, self.net, asked, &self.arguments.common, self.limits)
    }

    /// Writes the certificate if one is asked for. Says whether the checks hold.
    fn keep_evidence(&self, decision: &Decision) -> Result<bool> {
        for reason in &decision.rejections {
            terminal::warning(format_args!(
                "the checker refused the evidence of a search: {reason}"
            ));
        }
        match (&self.arguments.certificate, &decision.proof) {
            (Some(path), Some(proof)) => {
                certificates::write(path, self.net, std::slice::from_ref(proof))?
            }
            (Some(_), None) => {
                terminal::warning("there is no verdict, so no certificate is written")
            }
            (None, _) => {}
        }
        Ok(decision.by.is_some() || decision.rejections.is_empty())
    }

    fn print(&self, report: &impl Report, checks_hold: bool) -> Result<Exit> {
        let time = self.limits.elapsed();
        match self.stdout {
            Stdout::Text => common::print(|out| report.write_text(self.net, time, out))?,
            Stdout::Json => common::print_json(report.limit(), &report.json(self.net, time))?,
            Stdout::File => {}
        }
        Ok(Exit::of(report.limit(), checks_hold))
    }
}
