//! Runs of our own commands.
//!
//! They are started from the running executable, which holds them all. So a campaign never
//! measures another version that happens to be on the path.

use std::path::Path;
use std::process::Command;

use super::answers::{Output, answers};
use super::job::Job;
use super::plan::Task;
use super::process::{Ended, read_output, read_whole_output};
use super::published;
use super::record::{OWN_TOOL, Outcome, Record};
use super::runner::{Runner, scratch};
use super::suite::{Kind, formula_beside};
use crate::contest::examination::Examination::StateSpace;
use crate::error::{Error, Result};

/// How a command ends its complaint about the flags. They would fail on every instance, so the
/// campaign stops instead of recording refusals.
const FLAGS_REJECTED: &str = "try '--help'";

impl Runner<'_> {
    pub(super) fn run_own(&self, task: &Task) -> Result<Record> {
        let scratch = scratch()?;
        let (stdout, certificate) = (scratch.path().join("out"), scratch.path().join("proof"));
        let ended = self.supervise(self.search(task, &certificate), &stdout)?;
        if ended.status.code() == Some(2) && ended.stderr.contains(FLAGS_REJECTED) {
            let command = task.job.command(task.instance.kind);
            return Err(Error::usage(format!("{command}: {}", ended.complaint())));
        }
        let text = read_whole_output(&stdout)?;
        let output = Output::parse(&text);

        let mut record = Record::new(task, OWN_TOOL);
        record.measure(&ended);
        record.answers = answers(task.job, &text);
        record.lengths = output.lengths();
        record.outcome = self.outcome(&ended, &output, &record);
        let reason = output.reason.filter(|_| record.outcome == Outcome::GaveUp);
        record.note = note(task, &ended, record.outcome).or(reason);
        // The contest asks these of the coloured nodes, and a tree is of the unfolded net.
        let of_nodes = |key: &str| matches!(key, "one_safe" | "quasi_live");
        if record.answers.keys().any(|key| of_nodes(key)) && published::is_coloured(&task.instance)
        {
            record.answers.retain(|key, _| !of_nodes(key));
        }
        if certificate.exists() && !record.answers.is_empty() {
            self.verify(task, &certificate, &stdout, &mut record)?;
        }
        Ok(record)
    }

    /// The command with the task's question, which a search and a verification share.
    fn asking(&self, task: &Task) -> Command {
        let mut command = self.command(task.job.command(task.instance.kind), &task.instance.path);
        if task.job == Job::Sound {
            command.arg("--sound");
        }
        if (task.job, task.instance.kind) == (Job::Reach, Kind::Query) {
            command.arg("--formulas").arg(formula_beside(&task.instance.path));
        }
        if task.job.is_examination() {
            command.args(["--examination", task.job.name()]);
        }
        command.args(task.target.iter().map(|target| format!("--target={target}")));
        command.args(self.settings.limit_flags());
        command
    }

    fn search(&self, task: &Task, certificate: &Path) -> Command {
        let mut command = self.asking(task);
        // An examination's lines come as they are known, so they outlive a kill.
        if !task.job.is_examination() {
            command.arg("--json");
        }
        if self.settings.report_bounds && task.job.has_lengths() {
            command.arg("--report-bounds");
        }
        if self.settings.certify && task.job != Job::Examination(StateSpace) {
            command.arg("--certificate").arg(certificate);
        }
        command.args(&self.settings.arguments);
        command
    }

    fn outcome(&self, ended: &Ended, output: &Output, record: &Record) -> Outcome {
        let limit = output.limit.as_deref().unwrap_or(&ended.stderr);
        match (ended.killed, ended.status.code()) {
            (Some(stop), _) => Outcome::of_limit(stop),
            (_, Some(0)) if record.answers.is_empty() => Outcome::GaveUp,
            // A peer would have been killed by now.
            (_, Some(0)) if ended.wall > self.settings.budget().time => Outcome::Timeout,
            (_, Some(0)) => Outcome::Finished,
            (_, Some(1 | 2)) => Outcome::Refused,
            (_, Some(3)) if limit.contains("max-memory") => Outcome::Memory,
            (_, Some(3)) if ended.wall >= self.settings.budget().time => Outcome::Timeout,
            (_, Some(3)) => Outcome::GaveUp,
            (_, Some(4)) => Outcome::CheckFailed,
            _ => Outcome::Crashed,
        }
    }

    /// Checks the certificate in a second process, which is not part of the measurement.
    fn verify(&self, task: &Task, proof: &Path, stdout: &Path, record: &mut Record) -> Result<()> {
        let mut command = self.asking(task);
        command.arg("--verify").arg(proof);
        let ended = self.supervise(command, stdout)?;
        if ended.status.success() {
            record.certified = true;
        } else if ended.killed.is_some() || ended.status.code() == Some(3) {
            record.note = Some("the certificate was not checked within the limits".into());
        } else {
            let verdict = read_output(stdout)?.lines().next().map(String::from);
            let reason = verdict.unwrap_or_else(|| ended.complaint());
            record.outcome = Outcome::CheckFailed;
            record.note = Some(format!("--verify: {reason}"));
        }
        Ok(())
    }
}

/// Why a run failed, where its outcome does not say it all.
fn note(task: &Task, ended: &Ended, outcome: Outcome) -> Option<String> {
    match outcome {
        Outcome::Refused | Outcome::Crashed | Outcome::CheckFailed => {
            // The row names the instance already.
            let complaint = ended.complaint();
            match complaint.strip_prefix(&format!("{}:", task.instance.path.display())) {
                Some(rest) if rest.starts_with(' ') => Some(rest.trim_start().into()),
                Some(rest) => Some(format!("line {rest}")),
                None => Some(complaint),
            }
        }
        _ if ended.killed.is_some() => Some("killed: it did not stop by itself".into()),
        Outcome::GaveUp if task.job == Job::Reach && ended.status.success() => {
            Some("no target and no final states".into())
        }
        _ => None,
    }
}
