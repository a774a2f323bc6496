//! What `--verify` found: the questions that a certificate about a net settles, or why it fails.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::evidence::Wording;
use super::text::counted;
use crate::certificate::net::Proof;
use crate::cover::{Target, Verdict};
use crate::limits::{Limits, Stop};
use crate::net::Net;
use crate::reach::{self, Question};

/// How many facts the text lists.
const MOST_FACTS: usize = 40;

/// What a certificate has to settle.
#[derive(Clone, Copy)]
pub(crate) enum Asked<'a> {
    Nothing,
    Target(&'a Target),
    Formula(&'a Question),
}

pub(crate) struct Verification<'a> {
    net: &'a Net,
    outcome: Result<Vec<Proof>, String>,
    /// On the net's own places.
    covering_size: Option<num_bigint::BigUint>,
    /// On the formula that was asked.
    verdict: Option<reach::Verdict>,
}

impl<'a> Verification<'a> {
    pub fn accepted(
        net: &'a Net,
        proofs: Vec<Proof>,
        asked: Asked,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let size = proofs.iter().find_map(|proof| match proof {
            Proof::Covering(covering) => {
                Some(covering.maximal_on(net.places.len(), limits).map(Into::into))
            }
            Proof::Saturated(proof) => Some(Ok(proof.size.0.magnitude().clone())),
            _ => None,
        });
        let verdict = match asked {
            Asked::Formula(question) => {
                proofs.iter().flat_map(Proof::shows).find_map(|fact| question.settled_by(fact))
            }
            _ => None,
        };
        Ok(Self { net, verdict, covering_size: size.transpose()?, outcome: Ok(proofs) })
    }

    pub fn rejected(net: &'a Net, reason: String) -> Self {
        Self { net, outcome: Err(reason), covering_size: None, verdict: None }
    }

    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let proofs = match &self.outcome {
            Ok(proofs) => proofs,
            Err(reason) => return writeln!(out, "The certificate is rejected: {reason}."),
        };
        writeln!(out, "The certificate is valid. It shows:\n")?;
        if let Some(size) = &self.covering_size {
            writeln!(out, "  the minimal covering set, of {}", counted(size, "element"))?;
        }
        let wording = Wording::new(self.net);
        let mut facts = proofs.iter().flat_map(Proof::shows);
        for fact in facts.by_ref().take(MOST_FACTS) {
            writeln!(out, "  {}", wording.fact(fact))?;
        }
        match facts.count() {
            0 => Ok(()),
            more => writeln!(out, "  and {}, which --json lists", counted(more, "more fact")),
        }
    }

    pub fn json(&self) -> Value {
        let proofs = match &self.outcome {
            Ok(proofs) => proofs,
            Err(reason) => return json!({"valid": false, "reason": reason, "verdict": "unknown"}),
        };
        let wording = Wording::new(self.net);
        let mut json = json!({"valid": true});
        if let Some(verdict) = self.verdict {
            json["verdict"] = verdict.name().into();
        } else if let [only] = &proofs[..]
            && let [fact] = only.shows()
            && let Some((target, verdict)) = Verdict::of(fact)
        {
            json["verdict"] = verdict.name().into();
            json["target"] = wording.target_json(&target);
        }
        if let Some(size) = &self.covering_size {
            json["covering_size"] = super::km_tree::json_count(size);
        }
        json["shows"] = proofs.iter().flat_map(|proof| wording.facts_json(proof)).collect();
        json
    }
}
