//! The verdict on a coverability question, with its evidence.

use super::Target;
use crate::certificate::net::{self as certificate, Fact};
use crate::limits::Stop;
use crate::net::Net;
use crate::reach::Run;
use crate::solve::{Decision, Fate};

/// Whether a target can be covered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// A run reaches a marking in the target.
    Coverable,
    /// An inductive invariant excludes the target.
    Uncoverable,
    /// Nothing was proved.
    Unknown,
}

impl Verdict {
    /// The word for it, as the JSON output gives it under `"verdict"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Coverable => "coverable",
            Self::Uncoverable => "uncoverable",
            Self::Unknown => "unknown",
        }
    }

    /// The question that a fact settles, if it is one of coverability.
    pub(crate) fn of(fact: &Fact) -> Option<(Target, Self)> {
        let with_sums =
            |condition: &certificate::Condition| Target::with_sums(&condition.predicate().ok()?);
        match fact {
            Fact::Coverable(target) => Some((Target::of_markings(target), Self::Coverable)),
            Fact::Uncoverable(target) => Some((Target::of_markings(target), Self::Uncoverable)),
            Fact::Reachable(condition) => Some((with_sums(condition)?, Self::Coverable)),
            Fact::Unreachable(condition) => Some((with_sums(condition)?, Self::Uncoverable)),
            _ => None,
        }
    }
}

/// What [`decide`](super::decide) found.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) target: Target,
    pub(crate) decision: Decision,
}

impl Answer {
    /// The verdict. Unless it is unknown, its certificate has passed the checker.
    pub fn verdict(&self) -> Verdict {
        match self.decision.fate {
            Fate::Happens => Verdict::Coverable,
            Fate::Never => Verdict::Uncoverable,
            Fate::Open => Verdict::Unknown,
        }
    }

    /// The limit that left the verdict unknown.
    pub fn stop(&self) -> Option<Stop> {
        self.decision.stop
    }

    /// The run that covers the target.
    pub fn run(&self) -> Option<Run> {
        self.decision.run().cloned().map(Run)
    }

    /// The text of the certificate, unless the verdict is unknown. `net` is the net that was asked.
    pub fn certificate(&self, net: &Net) -> Option<String> {
        certificate::text(net, self.decision.proof.as_slice())
    }
}
