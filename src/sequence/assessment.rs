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
    pub deep: Option<Deep>,
    /// Whole sentences for the end of the report.
    pub notes: Vec<String>,
}

/// A tree's size against Σ_{i<M} degree^i.
#[derive(Clone, Debug)]
pub(crate) struct TreeSize {
    pub nodes: u64,
    pub degree: u64,
    pub most: Magnitude,
    /// The same sum for the M of [`Assessment::tightest`].
    pub tightest: Magnitude,
}

/// Another type over which the same sequences are bad, with the same control.
#[derive(Clone, Debug)]
pub(crate) struct Sharper {
    /// A key for JSON, such as `omega-counting`.
    pub name: &'static str,
    /// Why the type applies, as a clause.
    pub reason: String,
    /// The invariants that the reason speaks of, one to a line.
    pub invariants: Vec<String>,
    pub ladder: Ladder,
}

/// Branches of the full tree that were grown only to be long, under the same claim.
#[derive(Clone, Debug)]
pub(crate) struct Deep {
    pub nodes: u64,
    /// Whether they are all of the full tree.
    pub whole: bool,
    pub length: u64,
    pub longest_chain: u64,
    pub bad: bool,
    pub controlled: bool,
    pub within: bool,
}

impl Deep {
    pub fn holds(&self) -> bool {
        self.bad && self.controlled && self.within
    }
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
        let (tree, sharper, deep, notes) = (None, Vec::new(), None, Vec::new());
        Self {
            subject,
            observed,
            claim,
            findings,
            control,
            ladder,
            scale,
            tree,
            sharper,
            deep,
            notes,
        }
    }

    /// Comes after the sharper types.
    pub(super) fn add_tree(&mut self, nodes: u64, degree: u64) {
        let [most, tightest] =
            [&self.ladder, self.tightest()].map(|ladder| ladder.tree_size(degree));
        self.tree = Some(TreeSize { nodes, degree, most, tightest });
    }

    pub(super) fn add_sharper(
        &mut self,
        name: &'static str,
        reason: String,
        invariants: Vec<String>,
        ty: Type,
    ) {
        self.sharper.push(Sharper { name, reason, invariants, ladder: self.claim.ladder(ty) });
    }

    /// Checks further branches, of a tree of `nodes` nodes. Comes after the sharper types.
    pub fn add_deep(&mut self, nodes: u64, whole: bool, findings: &Findings) {
        let &Findings { length, longest_chain, .. } = findings;
        let norms = findings.norms.iter().map(|&norm| BigUint::from(norm));
        let control = ControlFindings::of(&self.claim.control, &self.claim.start, norms);
        let (bad, controlled) = (longest_chain <= self.claim.r, control.violation.is_none());
        let within = self.tightest().upper().is_at_least(length);
        self.deep = Some(Deep { nodes, whole, length, longest_chain, bad, controlled, within });
    }

    /// The sharper types that improve on the claim's own, from the least M up.
    pub fn gains(&self) -> Vec<&Sharper> {
        let gains =
            self.sharper.iter().filter(|sharper| size(&sharper.ladder) < size(&self.ladder));
        let mut gains: Vec<&Sharper> = gains.collect();
        gains.sort_by_key(|sharper| size(&sharper.ladder));
        gains.dedup_by(|later, earlier| size(&later.ladder) == size(&earlier.ladder));
        gains
    }

    /// The ladder with the least M.
    pub fn tightest(&self) -> &Ladder {
        self.gains().first().map_or(&self.ladder, |sharper| &sharper.ladder)
    }

    /// The length of the longest sequence that was audited, deep branches included.
    pub fn longest_seen(&self) -> u64 {
        self.deep.iter().map(|deep| deep.length).fold(self.findings.length, u64::max)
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
        self.tightest().upper().is_at_least(self.findings.length)
            && self.tree.as_ref().is_none_or(|tree| tree.holds())
    }

    /// Whether every check passed. A command exits with 4 if not.
    pub fn holds(&self) -> bool {
        self.bad() && self.controlled() && self.within() && self.deep.iter().all(Deep::holds)
    }
}

impl TreeSize {
    pub fn holds(&self) -> bool {
        self.most.is_at_least(self.nodes) && self.tightest.is_at_least(self.nodes)
    }
}

/// Orders ladders by M. Where that has too many digits, the top of the type decides.
fn size(ladder: &Ladder) -> impl Ord {
    let exact = ladder.upper().exact();
    (exact.is_none(), exact, ladder.ty.highest())
}

impl Claim {
    fn ladder(&self, ty: Type) -> Ladder {
        Ladder::of_valid(ty, self.control.clone(), self.start.clone())
    }
}
