//! The bounds report on one screen: the tightest pair, the checks, the ladder, and a key.

use std::fmt::Display;
use std::io::{self, Write};

use super::numbers::{at_most, brief_number, brief_type, relation};
use super::words::{Rung, checks, opening, rungs, scale};
use crate::bounds::Ladder;
use crate::report::text::grouped;
use crate::sequence::Assessment;

const KEY: &str = "\
A type such as 3x{2} stands for 3 copies of ℕ^2. L is the true worst case over it, ℓ a length that is
reached, and M a proved bound. F_1 doubles, F_2 is exponential, F_3 a tower, and F_k^r is F_k applied
r times. The theory is in docs/theory.md.";

/// One indented line, with a label in a column of its own.
pub(crate) fn row(out: &mut dyn Write, label: &str, text: impl Display) -> io::Result<()> {
    writeln!(out, "{}", format!("  {label:<11} {text}").trim_end())
}

pub(crate) fn write(out: &mut dyn Write, assessment: &Assessment) -> io::Result<()> {
    writeln!(out, "Bounds from Dickson's Lemma\n{}", opening(assessment))?;
    row(out, "observed", &assessment.observed)?;
    checks(assessment).iter().try_for_each(|(name, text)| row(out, name, text))?;
    // With one bound, the opening sentence has said it all.
    if !assessment.gains().is_empty() {
        writeln!(out, "\nThe ladder, from the longest branch seen up to the paper's bound")?;
        row(out, "seen", grouped(assessment.longest_seen()))?;
        for Rung { ladder, reason, invariants } in rungs(assessment) {
            let (most, ty) = (at_most(ladder.upper()), brief_type(&ladder.ty));
            row(out, "at most", format_args!("{most}, over {ty}, {reason}"))?;
            invariants.iter().try_for_each(|line| row(out, "", format_args!("  {line}")))?;
        }
    }
    writeln!(out)?;
    write_ladder(out, &assessment.ladder)?;
    row(out, "scale", scale(assessment))?;
    if let Some(tree) = &assessment.tree {
        row(out, "tree size", relation("S", &tree.most))?;
    }
    writeln!(out)?;
    assessment.notes.iter().try_for_each(|note| writeln!(out, "{note}"))?;
    writeln!(out, "{KEY}")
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
