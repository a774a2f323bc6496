//! The bounds report on one screen: the checks first, then the ladder, then the sharper types.

use std::fmt::Display;
use std::io::{self, Write};

use super::numbers::{brief_number, brief_type, relation};
use crate::bounds::{Ladder, Shown};
use crate::report::text::{counted, grouped};
use crate::sequence::{Assessment, Sharper};

/// One indented line, with a label in a column of its own.
pub(crate) fn row(out: &mut dyn Write, label: &str, text: impl Display) -> io::Result<()> {
    writeln!(out, "{}", format!("  {label:<11} {text}").trim_end())
}

fn verdict(holds: bool) -> &'static str {
    if holds { "ok" } else { "FAILED" }
}

pub(crate) fn write(out: &mut dyn Write, assessment: &Assessment) -> io::Result<()> {
    let Assessment { ladder, scale, .. } = assessment;
    writeln!(out, "Bounds from Dickson's Lemma")?;
    row(out, "observed", &assessment.observed)?;
    row(out, "badness", badness(assessment))?;
    row(out, "control", control(assessment))?;
    row(out, "length", standing(assessment, ladder))?;
    let at = brief_number(&ladder.start.clone().max(1u32.into()));
    row(out, "scale", format_args!("n ≤ F_{scale}({at}), and no lower level will do"))?;
    if let (Some(tree), Some(_)) = (&assessment.tree, assessment.shown(ladder)) {
        let holds = tree.most.is_at_least(tree.nodes);
        let (nodes, sign) = (counted(tree.nodes, "node"), if holds { "≤" } else { ">" });
        let sum = format!("S, the sum of {}^i for i < M", tree.degree);
        row(out, "tree size", format_args!("{}: {nodes} {sign} {sum}", verdict(holds)))?;
    }
    writeln!(out)?;
    write_ladder(out, ladder)?;
    if let Some(tree) = &assessment.tree {
        row(out, "tree size", relation("S", &tree.most))?;
    }
    for sharper in &assessment.sharper {
        writeln!(out)?;
        write_sharper(out, sharper, assessment)?;
    }
    if !assessment.notes.is_empty() {
        writeln!(out)?;
    }
    assessment.notes.iter().try_for_each(|note| writeln!(out, "{note}"))
}

pub(crate) fn badness(assessment: &Assessment) -> String {
    let Assessment { subject, claim, findings, .. } = assessment;
    let bad = if claim.r == 1 { "bad".into() } else { format!("{}-bad", claim.r) };
    let chain = counted(findings.longest_chain, "element");
    if assessment.bad() {
        format!("ok: {subject} is {bad}; the longest increasing chain has {chain}")
    } else {
        format!("FAILED: {subject} should be {bad}, but an increasing chain has {chain}")
    }
}

pub(crate) fn control(assessment: &Assessment) -> String {
    let Assessment { claim, control, .. } = assessment;
    let least = match &control.least_start {
        Some(least) => format!("the least t that would do is {}", brief_number(least)),
        None => "no t would do".into(),
    };
    let claimed = format!("f(x) = {}, t = {}", claim.control, brief_number(&claim.start));
    match &control.violation {
        None => format!("ok: norms are below f(i+t) for {claimed}; {least}"),
        Some(violation) => format!(
            "FAILED: norm {} at index {} is not below f(i+t) = {} for {claimed}; {least}",
            brief_number(&violation.norm),
            violation.index,
            brief_number(&violation.limit),
        ),
    }
}

pub(crate) fn standing(assessment: &Assessment, ladder: &Ladder) -> String {
    let n = grouped(assessment.findings.length);
    match assessment.shown(ladder) {
        Some(Shown::WithinLower) => format!("ok: n = {n} ≤ ℓ, which shows n ≤ L"),
        Some(Shown::WithinUpper) => format!("ok: ℓ < n = {n} ≤ M, which alone does not show n ≤ L"),
        Some(Shown::Exceeded) => format!("FAILED: n = {n} > M"),
        None => {
            let failed = if assessment.bad() { "control" } else { "badness" };
            format!("n = {n}, but the bound does not apply, since the {failed} check failed")
        }
    }
}

/// The type and control, ℓ, M, the paper's iterates and the class.
pub(crate) fn write_ladder(out: &mut dyn Write, ladder: &Ladder) -> io::Result<()> {
    let (ty, t) = (brief_type(&ladder.ty), brief_number(&ladder.start));
    let control = &ladder.control;
    writeln!(out, "Longest bad sequence over {ty}, with f(x) = {control} and t = {t}: ℓ ≤ L ≤ M")?;
    row(out, "lower", relation("ℓ", ladder.lower()))?;
    row(out, "upper", relation("M", ladder.upper()))?;
    if let Some((least, most)) = ladder.pointwise() {
        let least = least.map_or_else(String::new, |least| format!("{least} ≤ "));
        row(out, "F bounds", format_args!("{least}L ≤ M ≤ {most}"))?;
    }
    let kind = match ladder.class() {
        0 => "constant",
        1 => "linear",
        2 => "elementary",
        _ => "primitive recursive",
    };
    let level = control.level();
    row(
        out,
        "class",
        format_args!(
            "as a function of t, M is in 𝔉_{} ({kind}), with f in 𝔉_{level}",
            ladder.class()
        ),
    )
}

fn write_sharper(
    out: &mut dyn Write,
    sharper: &Sharper,
    assessment: &Assessment,
) -> io::Result<()> {
    let Sharper { reason, ladder, .. } = sharper;
    writeln!(out, "Sharper: over {}, since {reason}", brief_type(&ladder.ty))?;
    row(out, "length", standing(assessment, ladder))?;
    row(out, "upper", relation("M", ladder.upper()))?;
    row(out, "gain", gain(ladder, &assessment.ladder))
}

fn gain(sharper: &Ladder, main: &Ladder) -> String {
    let (class, before) = (sharper.class(), main.class());
    let top = |ladder: &Ladder| {
        ladder.ty.highest().map(|(k, r)| (k, brief_number(r))).unwrap_or_default()
    };
    match (sharper.upper().exact(), main.upper().exact()) {
        (Some(new), Some(old)) if new >= old => "none at this t".into(),
        (Some(new), Some(old)) => format!("{} instead of {}", brief_number(new), brief_number(old)),
        _ if class == 0 => format!("a plain number instead of a function in 𝔉_{before}"),
        _ if class < before => format!("𝔉_{class} instead of 𝔉_{before}"),
        _ => {
            let ((k, new), (_, old)) = (top(sharper), top(main));
            format!("the same class, but {new} summand of dimension {k} instead of {old}")
        }
    }
}
