//! The questions of the Model Checking Contest that coverability decides, and their answers.

use num_bigint::BigUint;

use crate::order::Count;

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
}

impl Examination {
    pub fn name(self) -> &'static str {
        match self {
            Self::UpperBounds => "UpperBounds",
            Self::OneSafe => "OneSafe",
            Self::QuasiLiveness => "QuasiLiveness",
            Self::StableMarking => "StableMarking",
            Self::StateSpace => "StateSpace",
        }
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

/// The four numbers of a finite state space, in the order of [`Census::IDS`].
#[derive(Clone, Debug)]
pub(super) struct Census(pub [BigUint; 4]);

impl Census {
    pub const IDS: [&str; 4] =
        ["STATES", "TRANSITIONS", "MAX_TOKEN_IN_PLACE", "MAX_TOKEN_PER_MARKING"];
}

/// A method that an answer rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Technique {
    InitialState,
    RandomWalk,
    ParikhWalk,
    DirectedSearch,
    BestFirstSearch,
    Explicit,
    Topological,
    StateEquation,
    BackwardSearch,
    CoverabilityTree,
    DecisionDiagrams,
    Certificate,
}

impl Technique {
    /// Its word in the contest's output lines.
    pub fn name(self) -> &'static str {
        match self {
            Self::InitialState => "INITIAL_STATE",
            Self::RandomWalk => "RANDOM_WALK",
            Self::ParikhWalk => "PARIKH_WALK",
            Self::DirectedSearch => "DIRECTED_SEARCH",
            Self::BestFirstSearch => "BEST_FIRST_SEARCH",
            Self::Explicit => "EXPLICIT",
            Self::Topological => "TOPOLOGICAL",
            Self::StateEquation => "STATE_EQUATION",
            Self::BackwardSearch => "BACKWARD_SEARCH",
            Self::CoverabilityTree => "COVERABILITY_TREE",
            Self::DecisionDiagrams => "DECISION_DIAGRAMS",
            Self::Certificate => "CERTIFICATE",
        }
    }
}

/// What is proved of one formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Answer {
    pub id: String,
    /// `None` while it is undecided.
    pub value: Option<Value>,
    /// For a bound: the least and the most that it can be. ω is no limit.
    pub interval: Option<(Count, Count)>,
    /// The id of the unsafe place, the dead transition or the stable place that decides it.
    pub example: Option<String>,
    /// Sorted, and empty while nothing is known.
    pub techniques: Vec<Technique>,
}

impl Answer {
    pub(super) fn undecided(id: &str) -> Self {
        Self { id: id.into(), value: None, interval: None, example: None, techniques: Vec::new() }
    }
}
