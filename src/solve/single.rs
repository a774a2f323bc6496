//! One target, decided with evidence that has passed the checker.

use super::{Effort, Evidence, Fate, Goals, Settings, Technique, shortened, solve};
use crate::certificate::Failure;
use crate::certificate::net::{self as certificate, Fact, Proof, Run};
use crate::error::{ErrorKind, Result};
use crate::limits::{Limits, Stop};
use crate::net::{Net, Predicate};

/// What is known of one target.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decision {
    pub fate: Fate,
    /// A run if the target is reached, and an invariant if it is not and certificates are wanted.
    pub proof: Option<Proof>,
    pub by: Option<Technique>,
    /// The limit that left it open.
    pub stop: Option<Stop>,
    /// Why the checker refused evidence that should have held.
    pub rejections: Vec<String>,
    /// The places and transitions that the reductions left.
    pub reduced_size: (usize, usize),
}

impl Decision {
    pub fn run(&self) -> Option<&Run> {
        if let Some(Proof::Run { run, .. }) = &self.proof { Some(run) } else { None }
    }
}

/// Decides whether `own` can reach `target`. `claim` words the fact for either answer.
pub(crate) fn decide(
    own: &Net,
    target: &Predicate,
    claim: impl Fn(bool) -> Fact,
    settings: &Settings,
    limits: &Limits,
) -> Result<Decision> {
    let (net, mut goals) = (&*own.without_capacities(), Goals::default());
    goals.reach(net, target.clone());
    let mut solution = solve(net, goals, settings, limits, &|_| Effort::Unlimited)?;
    let finding = std::mem::take(&mut solution.facts.targets[0].1);
    let mut decision = Decision {
        fate: finding.fate,
        by: finding.by,
        stop: solution.stop_unless(finding.fate != Fate::Open)?,
        rejections: std::mem::take(&mut solution.facts.rejections),
        reduced_size: solution
            .facts
            .reduced_size
            .unwrap_or((own.places.len(), own.transitions.len())),
        proof: None,
    };
    decision.proof = match (finding.fate, finding.run) {
        (Fate::Happens, Some(run)) => {
            Some(Proof::Run { shows: vec![claim(true)], run: shortened(net, run, target, limits) })
        }
        (Fate::Never, _) if settings.evidence == Evidence::Certificates => {
            solution.facts.invariant_proof(vec![claim(false)])
        }
        _ => None,
    };
    // A run has been replayed already.
    let Some(proof @ Proof::Invariant { .. }) = &decision.proof else { return Ok(decision) };
    match certificate::check(net, std::slice::from_ref(proof), limits) {
        Ok(()) => return Ok(decision),
        Err(Failure::Rejected(reason)) => decision.rejections.push(reason),
        Err(Failure::Error(error)) => match error.kind() {
            ErrorKind::Stopped(stop) => decision.stop = Some(stop),
            _ => return Err(error),
        },
    }
    Ok(Decision { fate: Fate::Open, proof: None, by: None, ..decision })
}
