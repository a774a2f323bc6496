//! What can be asked of an instance, and which part of an oracle answers it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::suite::Kind;
use crate::contest::oracle::{Entry, INFINITE, Known};

/// One kind of run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Job {
    /// The verdict on the net's own target.
    #[serde(rename = "cover")]
    Cover,
    /// The minimal covering set.
    #[serde(rename = "tree")]
    Tree,
    /// The verdict on a target of a machine.
    #[serde(rename = "reach")]
    Reach,
    /// The whole saturation of a machine.
    #[serde(rename = "basis")]
    Basis,
    UpperBounds,
    OneSafe,
    QuasiLiveness,
    StableMarking,
    StateSpace,
}

impl Job {
    pub const PLAIN: [Self; 4] = [Self::Cover, Self::Tree, Self::Reach, Self::Basis];
    pub const EXAMINATIONS: [Self; 5] = [
        Self::UpperBounds,
        Self::OneSafe,
        Self::QuasiLiveness,
        Self::StableMarking,
        Self::StateSpace,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Cover => "cover",
            Self::Tree => "tree",
            Self::Reach => "reach",
            Self::Basis => "basis",
            Self::UpperBounds => "UpperBounds",
            Self::OneSafe => "OneSafe",
            Self::QuasiLiveness => "QuasiLiveness",
            Self::StableMarking => "StableMarking",
            Self::StateSpace => "StateSpace",
        }
    }

    pub fn is_examination(self) -> bool {
        Self::EXAMINATIONS.contains(&self)
    }

    /// The command that does the job.
    pub fn command(self) -> &'static str {
        match self {
            Self::Tree => "km-tree",
            Self::Reach | Self::Basis => "ica-reach",
            _ => "km-check",
        }
    }

    pub fn applies_to(self, kind: Kind) -> bool {
        match self {
            Self::Reach | Self::Basis => kind == Kind::Machine,
            Self::Cover => kind == Kind::Spec,
            _ => kind != Kind::Machine,
        }
    }

    /// The keys of the questions that every run of the job is asked. Those of UpperBounds depend
    /// on the instance.
    pub fn questions(self) -> Vec<&'static str> {
        match self {
            Self::Cover | Self::Reach => vec!["verdict"],
            Self::Tree => vec!["covering_size"],
            Self::Basis => vec!["basis_size"],
            Self::UpperBounds => Vec::new(),
            Self::OneSafe | Self::QuasiLiveness | Self::StableMarking => vec![self.name()],
            Self::StateSpace => {
                vec!["STATES", "TRANSITIONS", "MAX_TOKEN_IN_PLACE", "MAX_TOKEN_PER_MARKING"]
            }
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
            (Self::Tree, _) => {
                let keys = ["covering_size", "bounded", "largest_bound", "places", "transitions"];
                tree_facts_from_examinations(entry).chain(facts(&keys)).collect()
            }
            _ => entry.examinations.get(self.name()).cloned().unwrap_or_default(),
        }
    }
}

/// The contest's oracle has no covering sets, but a finished tree implies three of its answers.
fn tree_facts_from_examinations(entry: &Entry) -> impl Iterator<Item = (String, Option<String>)> {
    let known = |job: Job, key| entry.examinations.get(job.name())?.get(key)?.clone();
    let largest = known(Job::StateSpace, "MAX_TOKEN_IN_PLACE");
    let facts = [
        ("bounded", largest.as_ref().map(|bound| (bound != INFINITE).to_string())),
        ("largest_bound", largest),
        ("one_safe", known(Job::OneSafe, "OneSafe")),
        ("quasi_live", known(Job::QuasiLiveness, "QuasiLiveness")),
    ];
    facts.into_iter().filter(|fact| fact.1.is_some()).map(|(key, value)| (key.into(), value))
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
