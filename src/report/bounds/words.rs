//! The sentences of the bounds report, which the text and the page share.

use super::numbers::{at_most, brief_number};
use crate::bounds::{Ladder, Norm, Shown};
use crate::report::text::{counted, grouped};
use crate::sequence::{Assessment, Deep, Sharper};

pub(crate) const BADNESS: &str = "badness";
pub(crate) const CONTROL: &str = "control";
pub(crate) const LENGTH: &str = "length";
pub(crate) const DEEP: &str = "deep search";

/// One upper bound on the length.
pub(crate) struct Rung<'a> {
    pub ladder: &'a Ladder,
    /// A clause that follows the bound.
    pub reason: String,
    pub invariants: &'a [String],
}

/// The tightest pair that is proved: the longest sequence seen, and the least bound on any.
pub(crate) fn opening(assessment: &Assessment) -> String {
    let (seen, most) = (assessment.longest_seen(), at_most(assessment.tightest().upper()));
    let (nodes, elements) = (counted(seen, "node"), counted(seen, "element"));
    match assessment.tree {
        _ if !assessment.holds() => "A check FAILED, so no bound is shown to apply.".into(),
        Some(_) => {
            format!("The longest branch seen has {nodes}, and no branch can have more than {most}.")
        }
        None => format!(
            "The longest sequence seen has {elements}, and none that passes the same checks can \
             have more than {most}."
        ),
    }
}

/// The name of each check, and a line on how it went.
pub(crate) fn checks(assessment: &Assessment) -> Vec<(&'static str, String)> {
    let mut checks = vec![
        (BADNESS, badness(assessment)),
        (CONTROL, control(assessment)),
        (LENGTH, length(assessment)),
    ];
    if let Some(tree) =
        assessment.tree.as_ref().filter(|_| assessment.bad() && assessment.controlled())
    {
        let (nodes, most) = (counted(tree.nodes, "node"), at_most(&tree.tightest));
        let text = format!("{nodes}, and no tree with such branches has more than {most}");
        checks.push(("tree size", format!("{}: {text}", verdict(tree.holds()))));
    }
    checks.extend(assessment.deep.as_ref().map(|found| (DEEP, deep(found))));
    checks
}

/// The bounds from the least up, which end with the paper's.
pub(crate) fn rungs(assessment: &Assessment) -> Vec<Rung<'_>> {
    let gains =
        assessment.gains().into_iter().map(|Sharper { ladder, reason, invariants, .. }| Rung {
            ladder,
            reason: format!("since {reason}"),
            invariants,
        });
    let reason = "by badness and control alone".into();
    gains.chain([Rung { ladder: &assessment.ladder, reason, invariants: &[] }]).collect()
}

pub(crate) fn scale(Assessment { ladder, scale, .. }: &Assessment) -> String {
    let at = brief_number(&ladder.start.clone().max(1u32.into()));
    format!("n ≤ F_{scale}({at}), and no lower level will do")
}

fn verdict(holds: bool) -> &'static str {
    if holds { "ok" } else { "FAILED" }
}

fn badness(assessment: &Assessment) -> String {
    let Assessment { subject, claim, findings, .. } = assessment;
    let (r, chain) = (claim.r, grouped(findings.longest_chain));
    let bad = if r == 1 { "bad".into() } else { format!("{r}-bad") };
    match (assessment.bad(), r) {
        (true, 1) => format!("ok: {subject} is bad: no element covers an earlier one"),
        (true, _) => format!(
            "ok: {subject} is {bad}: at most {r} elements each cover the last (the most seen is {chain})"
        ),
        (false, _) => {
            format!("FAILED: {subject} should be {bad}, but {chain} elements each cover the last")
        }
    }
}

fn control(assessment: &Assessment) -> String {
    let Assessment { claim, control, .. } = assessment;
    let least = match &control.least_start {
        Some(least) if *least == claim.start => String::new(),
        Some(least) => format!("; t = {} would do", brief_number(least)),
        None => "; no t would do".into(),
    };
    let claimed = format!("f(x) = {} and t = {}", claim.control, brief_number(&claim.start));
    let norm = match assessment.ladder.norm {
        Norm::Max => "every finite count",
        Norm::Sum => "the sum of the counts",
    };
    match &control.violation {
        None => {
            format!("ok: after i steps {norm} is below f(i+t), for {claimed}{least}")
        }
        Some(violation) => format!(
            "FAILED: norm {} at index {} is not below f(i+t) = {}, for {claimed}{least}",
            brief_number(&violation.norm),
            violation.index,
            brief_number(&violation.limit),
        ),
    }
}

fn length(assessment: &Assessment) -> String {
    let n = grouped(assessment.findings.length);
    let tightest = assessment.tightest();
    match assessment.shown(&assessment.ladder) {
        Some(_) if !tightest.upper().is_at_least(assessment.findings.length) => {
            format!("FAILED: n = {n} > M = {}", at_most(tightest.upper()))
        }
        Some(Shown::WithinLower) => format!("ok: n = {n} ≤ ℓ, so it is within the worst case L"),
        Some(_) => format!("ok: ℓ < n = {n} ≤ M, which alone does not show n ≤ L"),
        None => {
            let failed = if assessment.bad() { "control" } else { "badness" };
            format!("n = {n}, but the bound does not apply, since the {failed} check failed")
        }
    }
}

fn deep(deep: &Deep) -> String {
    let (nodes, length) = (counted(deep.nodes, "node"), grouped(deep.length));
    let found = match deep.whole {
        true => format!("the paper's full tree has {nodes}, and its longest branch {length}"),
        false => format!("{nodes} of the paper's full tree hold a branch of {length}"),
    };
    let failed = [(deep.bad, BADNESS), (deep.controlled, CONTROL), (deep.within, LENGTH)];
    match failed.iter().find(|check| !check.0) {
        None => format!("ok: {found}"),
        Some((_, check)) => format!("FAILED the {check} check: {found}"),
    }
}
