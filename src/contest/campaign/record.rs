//! What one run gave, and how that compares with what was expected.
//!
//! A job's *questions* are counted as correct, wrong, undecided or new. Whatever else a run and
//! the oracle both state is a cross-check, which is counted only when it is wrong.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::job::Job;
use super::plan::Task;
use super::process::Ended;
use crate::contest::oracle::{Known, agrees, renumbered};
use crate::limits::Stop;

/// The tool of the runs that are not a peer's.
pub(crate) const OWN_TOOL: &str = "dickson";

pub(crate) type Answers = BTreeMap<String, String>;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Outcome {
    Finished,
    Timeout,
    Memory,
    /// It stopped by itself, within its limits, without all answers.
    GaveUp,
    /// It did not accept the input.
    Refused,
    Crashed,
    /// One of its own checks failed, or its certificate was rejected.
    CheckFailed,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Finished => "finished",
            Self::Timeout => "timeout",
            Self::Memory => "memory",
            Self::GaveUp => "gave-up",
            Self::Refused => "refused",
            Self::Crashed => "crashed",
            Self::CheckFailed => "check-failed",
        }
    }

    pub(super) fn of_limit(stop: Stop) -> Self {
        if stop == Stop::Memory { Self::Memory } else { Self::Timeout }
    }
}

/// An observed length beside its bounds, from `--report-bounds`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lengths {
    /// The longest branch, or the rounds of a saturation.
    pub observed: u64,
    /// The least upper bound that was evaluated exactly, as its decimal logarithm.
    pub bound_log10: Option<f64>,
    /// That bound itself, if it is short enough for a table.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<String>,
    /// The least k for which the bound is known to be in 𝔉_k.
    pub class: Option<u64>,
}

/// One line of a results file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub instance: String,
    pub job: Job,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target: Option<String>,
    pub tool: String,
    /// A peer's command.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
    pub outcome: Outcome,
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_mib: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub memory_in_force_mib: Option<u64>,
    pub answers: Answers,
    pub expected: Known,
    /// Whether `--verify` accepted the run's certificate.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub certified: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lengths: Option<Lengths>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Correct,
    Wrong,
    Undecided,
    /// Answered where the oracle has nothing.
    New,
}

/// One question, or one cross-check that failed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Judgement<'a> {
    pub key: &'a str,
    pub answer: Option<&'a str>,
    pub expected: Option<&'a str>,
    pub mark: Mark,
}

impl Record {
    /// A run that has not happened yet.
    pub(super) fn new(task: &Task, tool: &str) -> Self {
        Self {
            instance: task.instance.name.clone(),
            job: task.job,
            target: task.target.clone(),
            tool: tool.into(),
            command: None,
            outcome: Outcome::Refused,
            wall_seconds: 0.0,
            cpu_seconds: 0.0,
            peak_mib: 0.0,
            memory_in_force_mib: None,
            answers: Answers::new(),
            expected: task.expected.clone(),
            certified: false,
            lengths: None,
            note: None,
        }
    }

    pub(super) fn measure(&mut self, ended: &Ended) {
        self.wall_seconds = ended.wall.as_micros() as f64 / 1e6;
        self.cpu_seconds = ended.usage.cpu.as_micros() as f64 / 1e6;
        self.peak_mib = (ended.usage.peak_bytes as f64 / 1024.0 / 10.24).round() / 100.0;
    }

    /// The oracle may have been added or corrected since the run was made.
    pub fn judge_anew(&mut self, expected: &Known) {
        if !expected.is_empty() {
            let mut keys = renumbered(expected, &self.expected);
            let answers = std::mem::take(&mut self.answers).into_iter();
            self.answers =
                answers.map(|(id, value)| (keys.remove(&id).unwrap_or(id), value)).collect();
            self.expected.clone_from(expected);
        }
    }

    /// What the run was asked. A results file has at most one record for it and each tool.
    pub fn subject(&self) -> (&str, Job, Option<&str>) {
        (&self.instance, self.job, self.target.as_deref())
    }

    pub fn is_own(&self) -> bool {
        self.tool == OWN_TOOL
    }

    fn known(&self, key: &str) -> Option<&str> {
        self.expected.get(key)?.as_deref()
    }

    /// A file of several nets is refused too, until one is chosen.
    pub fn should_be_refused(&self) -> bool {
        matches!(self.known("outcome"), Some("refuse" | "choose"))
    }

    fn questions(&self) -> BTreeSet<&str> {
        let only_bounds =
            self.known("covering_size").is_none() && self.known("largest_bound").is_some();
        match self.job {
            _ if self.should_be_refused() => ["outcome"].into(),
            Job::Tree if only_bounds => ["largest_bound"].into(),
            job if job.formula_file().is_some() => {
                self.expected.keys().chain(self.answers.keys()).map(String::as_str).collect()
            }
            job => job.questions().into_iter().collect(),
        }
    }

    fn judge<'a>(&'a self, key: &'a str) -> Judgement<'a> {
        let (answer, expected) = match (key, self.outcome) {
            ("outcome", Outcome::Refused) => (Some("refuse"), self.known(key)),
            ("outcome", Outcome::Finished) => (Some("read"), self.known(key)),
            _ => (self.answers.get(key).map(String::as_str), self.known(key)),
        };
        let mark = match (answer, expected) {
            (None, _) => Mark::Undecided,
            (Some(_), None) => Mark::New,
            (Some("refuse"), Some("choose")) => Mark::Correct,
            (Some(answer), Some(expected)) if agrees(answer, expected) => Mark::Correct,
            _ => Mark::Wrong,
        };
        Judgement { key, answer, expected, mark }
    }

    /// A peer that finishes with no answers is only timed, and not judged.
    pub fn judgements(&self) -> Vec<Judgement<'_>> {
        let only_timed = !self.is_own() && self.answers.is_empty();
        if only_timed && self.outcome == Outcome::Finished {
            return Vec::new();
        }
        let questions = self.questions();
        let others = self.expected.keys().filter(|key| !questions.contains(key.as_str()));
        let contradicted = others.map(|key| self.judge(key)).filter(|j| j.mark == Mark::Wrong);
        let mut all: Vec<_> = questions.iter().map(|key| self.judge(key)).collect();
        all.extend(contradicted);
        if self.outcome == Outcome::CheckFailed {
            let (answer, expected) = (Some("failed"), Some("passed"));
            all.push(Judgement { key: "check", answer, expected, mark: Mark::Wrong });
        }
        all
    }

    /// How many values were compared with the oracle, cross-checks included.
    pub fn compared(&self) -> usize {
        let marks = self.expected.keys().map(|key| self.judge(key).mark);
        marks.filter(|mark| matches!(mark, Mark::Correct | Mark::Wrong)).count()
    }

    pub fn count(&self, mark: Mark) -> usize {
        self.judgements().iter().filter(|judgement| judgement.mark == mark).count()
    }

    /// Whether the run did its whole job within the limits, with nothing wrong.
    pub fn is_solved(&self) -> bool {
        let rightly_refused = self.outcome == Outcome::Refused && self.should_be_refused();
        (self.outcome == Outcome::Finished || rightly_refused)
            && self.count(Mark::Wrong) == 0
            && self.count(Mark::Undecided) == 0
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use serde_json::{Value, json};

    use super::*;

    /// A finished `cover` run of one second, with `fields` in place of its own.
    pub(crate) fn record(fields: Value) -> Record {
        let mut record = json!({"instance": "n", "job": "cover", "tool": OWN_TOOL,
            "outcome": "finished", "wall_seconds": 1, "cpu_seconds": 1, "peak_mib": 10,
            "answers": {"verdict": "coverable"}, "expected": {}});
        record.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        serde_json::from_value(record).unwrap()
    }

    fn counts(fields: Value) -> [usize; 4] {
        let record = record(fields);
        [Mark::Correct, Mark::Wrong, Mark::Undecided, Mark::New].map(|mark| record.count(mark))
    }

    #[test]
    fn each_formula_gets_one_mark() {
        let run = json!({"job": "UpperBounds", "answers": {"a": "1", "b": "2", "d": "4", "f": "6"},
            "expected": {"a": "1", "b": "3", "c": "3", "d": null, "e": null}});
        assert_eq!(counts(run), [1, 1, 2, 2]);
    }

    #[test]
    fn a_cross_check_counts_only_when_it_fails() {
        let run = |places| {
            json!({"job": "tree", "answers": {"covering_size": "4", "places": places},
                "expected": {"covering_size": "4", "places": "5", "bounded": "true"}})
        };
        assert_eq!(counts(run("5")), [1, 0, 0, 0]);
        assert_eq!(counts(run("6")), [1, 1, 0, 0]);
        assert!(record(run("5")).is_solved() && !record(run("6")).is_solved());
    }

    #[test]
    fn a_refusal_is_judged_like_an_answer() {
        let run = |outcome, expected| json!({"job": "tree", "outcome": outcome, "expected": {"outcome": expected}});
        assert_eq!(counts(run("refused", "choose")), [1, 0, 0, 0]);
        assert_eq!(counts(run("finished", "refuse")), [0, 1, 0, 0]);
        assert_eq!(counts(run("refused", "read")), [0, 1, 1, 0]);
    }

    #[test]
    fn a_failed_check_is_wrong_even_without_an_oracle() {
        assert_eq!(counts(json!({"outcome": "check-failed"})), [0, 1, 0, 1]);
    }
}
