//! The verdict on a coverability question, with its evidence.

use super::portfolio::Outcome;
use super::{Engine, Target};
use crate::certificate::net::{self as certificate, Fact, Proof};
use crate::error::Result;
use crate::limits::Stop;
use crate::net::Net;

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
        match fact {
            Fact::Coverable(target) => {
                Some((Target { alternatives: target.clone() }, Self::Coverable))
            }
            Fact::Uncoverable(target) => {
                Some((Target { alternatives: target.clone() }, Self::Uncoverable))
            }
            _ => None,
        }
    }
}

/// What [`decide`](super::decide) found.
#[derive(Clone, Debug)]
pub struct Answer {
    /// It has passed the checker.
    pub(crate) proof: Option<Proof>,
    /// `None` beside a proof: the reductions were enough.
    pub(crate) engine: Option<Engine>,
    stop: Option<Stop>,
    /// Why the checker refused evidence that should have held.
    pub(crate) rejections: Vec<String>,
    /// The places and transitions that the reductions left.
    pub(crate) reduced_size: (usize, usize),
}

impl Answer {
    pub(super) fn new(outcome: Outcome, reduced: &Net) -> Result<Self> {
        let Outcome { proof, stop, error, rejections } = outcome;
        if let (None, None, Some(error)) = (&proof, stop, error) {
            return Err(error);
        }
        let (proof, engine) = proof.unzip();
        Ok(Self {
            stop: stop.filter(|_| proof.is_none()),
            proof,
            engine: engine.flatten(),
            rejections,
            reduced_size: (reduced.places.len(), reduced.transitions.len()),
        })
    }

    /// The verdict. Unless it is unknown, its certificate has passed the checker.
    pub fn verdict(&self) -> Verdict {
        match self.proof {
            Some(Proof::Run { .. }) => Verdict::Coverable,
            Some(Proof::Invariant { .. }) => Verdict::Uncoverable,
            _ => Verdict::Unknown,
        }
    }

    /// The limit that left the verdict unknown.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// The text of the certificate, unless the verdict is unknown. `net` is the net that was asked.
    pub fn certificate(&self, net: &Net) -> Option<String> {
        let mut text = Vec::new();
        certificate::write(&mut text, net, std::slice::from_ref(self.proof.as_ref()?)).ok()?;
        String::from_utf8(text).ok()
    }
}
