//! The questions that have one answer: each is parsed, decided and printed.

use serde_json::Value;

use super::{Arguments, Session};
use crate::cli::coloured::Folded;
use crate::cli::common::{self, Exit};
use crate::cli::outputs::Stdout;
use crate::cli::supervisor::{self, Latest};
use crate::cli::{certificates, terminal};
use crate::cover::{self, Target};
use crate::error::Result;
use crate::limits::Stop;
use crate::properties::Property;
use crate::reach::{self, Question};
use crate::report::certificate::Asked;
use crate::report::html;
use crate::report::km_check::coloured::Wording;
use crate::report::km_check::{Report, Staged};
use crate::solve::{Decision, Evidence};
use crate::{input, properties, workflow};

impl Session<'_> {
    pub(super) fn ask(&self) -> Result<Exit> {
        let Self { arguments, net, limits, .. } = *self;
        if let Some(coloured) = self.coloured {
            return self.ask_folded(&Folded {
                net: coloured,
                view: net,
                stdout: self.stdout,
                limits,
            });
        }
        if arguments.sound {
            let answer = workflow::decide(net, self.settings(Evidence::Runs), limits)?;
            if answer.is_restarted {
                terminal::warning(
                    "the file's initial marking is not used: a case starts with one token in the source place",
                );
            }
            self.settle(&answer, None);
        }
        if arguments.properties {
            return self.tabulate();
        }
        if let Some(sequence) = &arguments.fire {
            self.settle(&reach::sequence(net, sequence)?, None);
        }
        match (self.formula()?, &arguments.verify) {
            (Some(question), Some(file)) => self.verify(file, Asked::Formula(&question)),
            (Some(question), None) => {
                let options = reach::Options(self.settings(Evidence::Runs));
                let answer = reach::decide(net, &question, &options, limits)?;
                self.settle(&answer, Some(&answer.decision))
            }
            (None, Some(file)) => {
                self.verify(file, self.target()?.as_ref().map_or(Asked::Nothing, Asked::Target))
            }
            (None, None) => {
                let own = || Target::of(net).map_err(|error| error.in_file(self.path.display()));
                let target = self.target()?.map_or_else(own, Ok)?;
                let options = cover::Options(self.settings(Evidence::Certificates));
                let answer = cover::decide(net, &target, &options, limits)?;
                self.settle(&answer, Some(&answer.decision))
            }
        }
    }

    fn tabulate(&self) -> Result<Exit> {
        let latest = Latest::new([None; 6]);
        let cut_short = |stop| {
            if self.stdout == Stdout::Json {
                return common::print_json(Some(stop), &table_json(*latest.get()))
                    .map(|()| Exit::Stopped);
            }
            common::print(|out| {
                writeln!(out, "Incomplete: stopped by {stop}.\n")?;
                let word = |holds: Option<bool>| {
                    holds.map_or("unknown", |holds| if holds { "yes" } else { "no" })
                };
                let mut rows = Property::ALL.iter().zip(latest.get().map(word));
                rows.try_for_each(|(property, word)| {
                    writeln!(out, "  {:10} {word}", property.name())
                })
            })?;
            Ok(Exit::Stopped)
        };
        supervisor::guard(&cut_short, || {
            let (settings, announce) = (self.settings(Evidence::Runs), |holds| latest.set(holds));
            self.settle(&properties::decide_with(self.net, settings, self.limits, &announce)?, None)
        })
    }

    fn ask_folded(&self, folded: &Folded) -> Result<Exit> {
        if let Some(question) = self.formula()? {
            return folded.decide(question.target.clone(), Wording::of_formula(&question));
        }
        let target = self.target()?.map_or_else(|| Target::of(self.net), Ok)?;
        folded.decide(target.predicate(), Wording::of_target(self.net, &target))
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

    /// Writes the certificate and the pictures that are asked for. Then prints the answer.
    fn settle(&self, answer: &(impl Report + Staged + Sync), decision: Option<&Decision>) -> ! {
        let checks_hold =
            decision.is_none_or(|made| made.by.is_some() || made.rejections.is_empty());
        let steps = || {
            decision.into_iter().try_for_each(|decision| self.keep_evidence(decision))?;
            let page = || html::km_check::page(&self.path, self.net, answer);
            self.arguments.pictures.write(|_| answer.scene(self.net).diagram(), page).map(|()| None)
        };
        common::finish_after(&|later| self.print(answer, later, checks_hold), steps)
    }

    fn keep_evidence(&self, decision: &Decision) -> Result<()> {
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
        Ok(())
    }

    fn print(&self, report: &impl Report, later: Option<Stop>, checks_hold: bool) -> Result<Exit> {
        let (time, stop) = (self.limits.elapsed(), report.limit().or(later));
        match self.stdout {
            Stdout::Text => common::print(|out| report.write_text(self.net, time, out))?,
            Stdout::Json => common::print_json(stop, &report.json(self.net, time))?,
            Stdout::File => {}
        }
        Ok(Exit::of(stop, checks_hold))
    }
}

/// The keys of `--properties` with no more than these truths.
pub(super) fn table_json(holds: [Option<bool>; 6]) -> Value {
    let rows = Property::ALL.iter().map(|property| property.name()).zip(holds);
    rows.chain([("place_invariants", None), ("transition_invariants", None)]).collect()
}
