//! A claim about some sequences, set against what was found in them. This is the data behind every
//! bounds report.

use num_bigint::BigUint;

use super::auditor::Findings;
use super::control::ControlFindings;
use crate::bounds::{self, Control, Ladder, Magnitude, Shown, Type};

/// "These sequences over `ty` are r-bad, and controlled by `control` from `start`."
///
/// The control meets the hypotheses at `start`, as [`Control::linear`] always does.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub ty: Type,
    pub r: u64,
    pub control: Control,
    pub start: BigUint,
}

/// A claim, the findings, and the bounds that the claim entails.
#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    /// What the claim is about, as the subject of a sentence: "every branch".
    pub subject: &'static str,
    /// What was observed, in a phrase that says what the length n counts.
    pub observed: String,
    pub claim: Claim,
    pub findings: Findings,
    pub control: ControlFindings,
    /// The bounds for r×`ty`.
    pub ladder: Ladder,
    /// The least j with n ≤ F_j(max(t, 1)).
    pub scale: u64,
    pub tree: Option<TreeSize>,
    pub sharper: Vec<Sharper>,
    /// Whole sentences for the end of the report.
    pub notes: Vec<String>,
}

/// A tree's size against Σ_{i<M} degree^i.
#[derive(Clone, Debug)]
pub(crate) struct TreeSize {
    pub nodes: u64,
    pub degree: u64,
    pub most: Magnitude,
}

/// Another type over which the same sequences are bad, with the same control.
#[derive(Clone, Debug)]
pub(crate) struct Sharper {
    /// A key for JSON, such as `omega-counting`.
    pub name: &'static str,
    /// Why the type applies, as a clause.
    pub reason: String,
    pub ladder: Ladder,
}

impl Assessment {
    pub fn new(subject: &'static str, observed: String, claim: Claim, findings: Findings) -> Self {
        let norms = findings.norms.iter().map(|&norm| BigUint::from(norm));
        let control = ControlFindings::of(&claim.control, &claim.start, norms);
        Self::with_control(subject, observed, claim, findings, control)
    }

    /// For norms beyond 64 bits, whose control was checked apart from `findings`.
    pub fn with_control(
        subject: &'static str,
        observed: String,
        claim: Claim,
        findings: Findings,
        control: ControlFindings,
    ) -> Self {
        let ladder = claim.ladder(claim.ty.times(claim.r));
        let scale = bounds::scale(findings.length, &claim.start);
        let (tree, sharper, notes) = (None, Vec::new(), Vec::new());
        Self { subject, observed, claim, findings, control, ladder, scale, tree, sharper, notes }
    }

    pub(super) fn add_tree(&mut self, nodes: u64, degree: u64) {
        self.tree = Some(TreeSize { nodes, degree, most: self.ladder.tree_size(degree) });
    }

    pub(super) fn add_sharper(&mut self, name: &'static str, reason: String, ty: Type) {
        self.sharper.push(Sharper { name, reason, ladder: self.claim.ladder(ty) });
    }

    pub fn bad(&self) -> bool {
        self.findings.longest_chain <= self.claim.r
    }

    pub fn controlled(&self) -> bool {
        self.control.violation.is_none()
    }

    /// Where the length stands on one of the ladders, which say nothing if the claim has failed.
    pub fn shown(&self, ladder: &Ladder) -> Option<Shown> {
        (self.bad() && self.controlled()).then(|| ladder.place(self.findings.length))
    }

    /// Whether the length is at most M on every ladder, and the tree within its size.
    pub fn within(&self) -> bool {
        let mut ladders = self.sharper.iter().map(|sharper| &sharper.ladder).chain([&self.ladder]);
        ladders.all(|ladder| ladder.upper().is_at_least(self.findings.length))
            && self.tree.as_ref().is_none_or(|tree| tree.most.is_at_least(tree.nodes))
    }

    /// Whether every check passed. A command exits with 4 if not.
    pub fn holds(&self) -> bool {
        self.bad() && self.controlled() && self.within()
    }
}

impl Claim {
    fn ladder(&self, ty: Type) -> Ladder {
        Ladder::of_valid(ty, self.control.clone(), self.start.clone())
    }
}
