//! What can be asked of an instance, and which part of an oracle answers it.

use std::cmp::Ordering;
use std::fmt;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::suite::Kind;
use crate::contest::examination::Examination::{self, OneSafe, QuasiLiveness, StateSpace};
use crate::contest::oracle::{Entry, INFINITE, Known, has_formulas};

/// One kind of run. A results file gives it by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "&str", try_from = "String")]
pub(crate) enum Job {
    /// The verdict on the net's own target.
    Cover,
    /// The minimal covering set.
    Tree,
    /// The verdict on a target of a machine, or on the formula beside a LoLA net.
    Reach,
    /// The whole saturation of a machine.
    Basis,
    /// The soundness of a workflow net.
    Sound,
    Examination(Examination),
}

impl Job {
    pub const PLAIN: [Self; 5] = [Self::Cover, Self::Tree, Self::Reach, Self::Basis, Self::Sound];

    /// In the order in which reports list them.
    fn all() -> impl Iterator<Item = Self> {
        let examinations = Examination::value_variants().iter().copied().map(Self::Examination);
        Self::PLAIN.into_iter().chain(examinations)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Cover => "cover",
            Self::Tree => "tree",
            Self::Reach => "reach",
            Self::Basis => "basis",
            Self::Sound => "sound",
            Self::Examination(examination) => examination.name(),
        }
    }

    pub fn is_examination(self) -> bool {
        matches!(self, Self::Examination(_))
    }

    /// The file of a contest instance that holds the job's questions.
    pub fn formula_file(self) -> Option<String> {
        has_formulas(self.name()).then(|| format!("{self}.xml"))
    }

    /// Whether `--report-bounds` applies.
    pub fn has_lengths(self) -> bool {
        matches!(self, Self::Tree | Self::Basis)
    }

    /// The command that does the job.
    pub fn command(self, kind: Kind) -> &'static str {
        match self {
            _ if kind == Kind::Machine => "ica-reach",
            Self::Tree => "km-tree",
            _ => "km-check",
        }
    }

    pub fn applies_to(self, kind: Kind) -> bool {
        match self {
            Self::Reach => matches!(kind, Kind::Machine | Kind::Query),
            Self::Basis => kind == Kind::Machine,
            Self::Cover => kind == Kind::Spec,
            _ => kind != Kind::Machine,
        }
    }

    /// The keys of the questions that every run of the job is asked. Those of a file of formulas
    /// depend on the instance.
    pub fn questions(self) -> Vec<&'static str> {
        match self {
            Self::Cover | Self::Reach => vec!["verdict"],
            Self::Tree => vec!["covering_size"],
            Self::Basis => vec!["basis_size"],
            Self::Sound => vec!["sound"],
            _ if has_formulas(self.name()) => Vec::new(),
            Self::Examination(StateSpace) => {
                vec!["STATES", "TRANSITIONS", "MAX_TOKEN_IN_PLACE", "MAX_TOKEN_PER_MARKING"]
            }
            Self::Examination(examination) => vec![examination.name()],
        }
    }

    /// All that `entry` says about the output of this job.
    pub fn expected(self, entry: &Entry, target: Option<&str>) -> Known {
        let facts = |keys: &[&str]| -> Known {
            let is_wanted = |key: &String| key == "outcome" || keys.contains(&key.as_str());
            entry.facts.clone().into_iter().filter(|(key, _)| is_wanted(key)).collect()
        };
        match (self, target) {
            (Self::Reach, Some(target)) => {
                let rows = entry.targets.iter().filter(|row| row.0 == target);
                rows.map(|row| ("verdict".into(), row.1.clone())).collect()
            }
            (Self::Cover | Self::Reach, _) => facts(&["verdict"]),
            (Self::Basis, _) => facts(&["basis_size", "rounds", "verdict"]),
            (Self::Sound, _) => facts(&["sound"]),
            (Self::Tree, _) => {
                let keys = [
                    "covering_size",
                    "bounded",
                    "largest_bound",
                    "markings",
                    "places",
                    "transitions",
                ];
                tree_facts_from_examinations(entry).chain(facts(&keys)).collect()
            }
            _ => {
                let mut known = entry.examinations.get(self.name()).cloned().unwrap_or_default();
                let (column, key) = match self.name() {
                    "ReachabilityDeadlock" => ("deadlock", self.name()),
                    "StateSpace" => ("markings", "STATES"),
                    _ => return known,
                };
                known.extend(entry.facts.get(column).map(|value| (key.into(), value.clone())));
                known
            }
        }
    }
}

/// The contest's oracle has no covering sets, but a finished tree implies several of its answers.
fn tree_facts_from_examinations(entry: &Entry) -> impl Iterator<Item = (String, Option<String>)> {
    let known = |asked: Examination, key| entry.examinations.get(asked.name())?.get(key)?.clone();
    let largest = known(StateSpace, "MAX_TOKEN_IN_PLACE");
    let markings = known(StateSpace, "STATES");
    let facts = [
        ("bounded", largest.as_ref().or(markings.as_ref()).map(|n| (n != INFINITE).to_string())),
        ("markings", markings),
        ("largest_bound", largest),
        ("one_safe", known(OneSafe, "OneSafe")),
        ("quasi_live", known(QuasiLiveness, "QuasiLiveness")),
    ];
    facts.into_iter().filter(|fact| fact.1.is_some()).map(|(key, value)| (key.into(), value))
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Ord for Job {
    fn cmp(&self, other: &Self) -> Ordering {
        let position = |job: &Self| Self::all().position(|listed| listed == *job);
        position(self).cmp(&position(other))
    }
}

impl PartialOrd for Job {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<Job> for &str {
    fn from(job: Job) -> Self {
        job.name()
    }
}

impl TryFrom<String> for Job {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        Self::all().find(|job| job.name() == name).ok_or_else(|| format!("unknown job '{name}'"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_are_stored_by_their_names() {
        let stored = r#"["cover","tree","reach","basis","UpperBounds","OneSafe","QuasiLiveness","StableMarking","StateSpace"]"#;
        let jobs: Vec<Job> = serde_json::from_str(stored).unwrap();
        assert!(
            jobs.is_sorted() && Job::all().all(|job| Job::try_from(job.to_string()) == Ok(job))
        );
        assert_eq!(serde_json::to_string(&jobs).unwrap(), stored);
    }
}
