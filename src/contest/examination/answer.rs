//! The questions of the Model Checking Contest that are answered here, and their answers.

use num_bigint::BigUint;

use crate::order::Count;
use crate::solve::Technique;

/// A kind of question, under the contest's name for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[value(rename_all = "verbatim")]
pub(crate) enum Examination {
    /// The most tokens that each formula's places hold together
    UpperBounds,
    /// Whether no place ever holds two tokens
    OneSafe,
    /// Whether every transition can fire
    QuasiLiveness,
    /// Whether some place never changes
    StableMarking,
    /// The numbers of markings and firings, and the most tokens in a place and in a marking
    StateSpace,
    /// Whether each formula over token counts holds in some reachable marking, or in all
    ReachabilityCardinality,
    /// The same for formulas over enabled transitions
    ReachabilityFireability,
    /// Whether some reachable marking enables nothing
    ReachabilityDeadlock,
    /// Whether every transition can fire again from every reachable marking
    Liveness,
}

impl Examination {
    pub fn name(self) -> &'static str {
        match self {
            Self::UpperBounds => "UpperBounds",
            Self::OneSafe => "OneSafe",
            Self::QuasiLiveness => "QuasiLiveness",
            Self::StableMarking => "StableMarking",
            Self::StateSpace => "StateSpace",
            Self::ReachabilityCardinality => "ReachabilityCardinality",
            Self::ReachabilityFireability => "ReachabilityFireability",
            Self::ReachabilityDeadlock => "ReachabilityDeadlock",
            Self::Liveness => "Liveness",
        }
    }

    /// The file beside the net that holds its formulas, if it has any.
    pub fn file(self) -> Option<String> {
        let has_formulas = matches!(
            self,
            Self::UpperBounds | Self::ReachabilityCardinality | Self::ReachabilityFireability
        );
        has_formulas.then(|| format!("{}.xml", self.name()))
    }
}

/// What a formula comes to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Truth(bool),
    Number(BigUint),
    Infinite,
}

impl From<Count> for Value {
    fn from(count: Count) -> Self {
        count.finite().map_or(Self::Infinite, |n| Self::Number(n.into()))
    }
}

/// The formulas of StateSpace.
pub(super) const STATE_SPACE: [&str; 4] =
    ["STATES", "TRANSITIONS", "MAX_TOKEN_IN_PLACE", "MAX_TOKEN_PER_MARKING"];

/// What is proved of one formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Answer {
    pub id: String,
    /// `None` while it is undecided.
    pub value: Option<Value>,
    /// For a bound: the least and the most that it can be. ω is no limit.
    pub interval: Option<(Count, Count)>,
    /// The id of the unsafe place, the dead or dying transition, or the stable place that decides it.
    pub example: Option<String>,
    /// Sorted, and empty while nothing is known.
    pub techniques: Vec<Technique>,
}

impl Answer {
    pub(super) fn undecided(id: &str) -> Self {
        Self { id: id.into(), value: None, interval: None, example: None, techniques: Vec::new() }
    }
}
