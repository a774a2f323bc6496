//! The sections on Dickson's Lemma: norms under the control curve, and the ladder of bounds.

use num_traits::ToPrimitive;

use super::page::Page;
use crate::report::bounds::{badness, brief_type, control, relation, standing};
use crate::report::markup::escape;
use crate::report::picture::plot::{Axis, Mark, Plot, Series};
use crate::report::text::{counted, grouped};
use crate::sequence::Assessment;

const MOST_POINTS: usize = 500;

/// At most `MOST_POINTS` indices below `length`, evenly spread, with the first and the last.
pub(super) fn sample(length: usize) -> impl Iterator<Item = usize> + Clone {
    let points = length.min(MOST_POINTS);
    (0..points).map(move |i| i * (length - 1) / (points - 1).max(1))
}

/// Plots the norms at the [`sample`] of a sequence, which the legend calls `name`.
pub(super) fn norms(
    page: &mut Page,
    assessment: &Assessment,
    name: &str,
    length: usize,
    sampled: &[u64],
) {
    let claim = &assessment.claim;
    let limit = |i: usize| claim.control.at(&(&claim.start + i))?.to_f64().filter(|f| *f < 1e300);
    let norms: Vec<_> = sample(length).zip(sampled).map(|(i, &n)| (i as f64, n as f64)).collect();
    let limits: Vec<_> = sample(length).map_while(|i| Some((i as f64, limit(i)?))).collect();
    let highest = |points: &[(f64, f64)]| points.iter().map(|point| point.1).fold(1.0, f64::max);
    let logarithmic = highest(&limits) > 30.0 * highest(&norms);
    page.section("Norms under the control");
    page.paragraph(&format!(
        "The norm of an element is its largest finite count. The bounds below need the norm at \
         index i to stay under f(i+t), where f(x) = {} and t = {}.{}",
        claim.control,
        claim.start,
        if logarithmic { " The scale is logarithmic, so a norm of 0 has no point." } else { "" },
    ));
    if length > MOST_POINTS {
        let all = counted(length, "element");
        page.note(&format!("Cut down to {MOST_POINTS} of {all}, evenly spread."));
    }
    if limits.len() < norms.len() {
        page.note("The control curve is cut off where it passes 10^300.");
    }
    let series =
        |name: &str, mark, points| Series { name: name.into(), mark, points, hints: Vec::new() };
    let plot = Plot {
        x: Axis { label: "index i".into(), logarithmic: false },
        y: Axis { label: "norm".into(), logarithmic },
        series: vec![
            series(name, Mark::Line, norms),
            series("control f(i+t)", Mark::Dashed, limits),
        ],
    };
    page.raw(&plot.svg());
}

pub(super) fn ladder(page: &mut Page, assessment: &Assessment) {
    let Assessment { findings, ladder, .. } = assessment;
    page.section("Bounds from Dickson's Lemma");
    page.facts(&[
        ("Badness", badness(assessment)),
        ("Control", control(assessment)),
        ("Length", standing(assessment, ladder)),
    ]);
    page.paragraph("The ladder, from what was observed to what the theory allows:");
    let ty = brief_type(&ladder.ty);
    let mut rungs = vec![
        rung("Observed", &format!("n = {}", grouped(findings.length)), &assessment.observed),
        rung(
            "Lower bound ℓ",
            &relation("ℓ", ladder.lower()),
            &format!("A controlled bad sequence over {ty} has this length."),
        ),
        rung(
            "Worst case L",
            "ℓ ≤ L ≤ M",
            "The length of the longest such sequence. It is not computed.",
        ),
        rung(
            "Upper bound M",
            &relation("M", ladder.upper()),
            &format!("As a function of t, M is in the class 𝔉_{}.", ladder.class()),
        ),
    ];
    if let Some((_, most)) = ladder.pointwise() {
        rungs.push(rung(
            "Fast-growing bound",
            &format!("M ≤ {most}"),
            "An iterate of a fast-growing function.",
        ));
    }
    if let Some(tree) = &assessment.tree {
        let why = format!(
            "The sum of {}^i for i < M, against {}.",
            tree.degree,
            counted(tree.nodes, "node")
        );
        rungs.push(rung("Tree size S", &relation("S", &tree.most), &why));
    }
    page.raw(&format!("<ol class=\"ladder\">\n{}</ol>\n", rungs.concat()));
    if !assessment.sharper.is_empty() {
        page.paragraph("Sharper types, which bound the same length:");
        let sharper = assessment.sharper.iter().map(|sharper| {
            let (ladder, reason) = (&sharper.ladder, &sharper.reason);
            let why = format!("In 𝔉_{}, since {reason}.", ladder.class());
            rung(&format!("Over {}", brief_type(&ladder.ty)), &relation("M", ladder.upper()), &why)
        });
        page.raw(&format!("<ul class=\"ladder\">\n{}</ul>\n", sharper.collect::<String>()));
    }
    assessment.notes.iter().for_each(|note| page.paragraph(note));
}

fn rung(name: &str, value: &str, explanation: &str) -> String {
    let [name, value, explanation] = [name, value, explanation].map(escape);
    format!("<li><b>{name}</b><span>{value}</span><small>{explanation}</small></li>\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_has_both_ends() {
        assert_eq!(sample(0).count(), 0);
        assert!(sample(1).eq([0]) && sample(3).eq([0, 1, 2]));
        assert_eq!((sample(9_999).count(), sample(9_999).last()), (MOST_POINTS, Some(9_998)));
    }
}
