//! The norms of a sequence under its control curve.

use num_traits::ToPrimitive;

use super::page::Page;
use crate::report::picture::plot::{Axis, Mark, Plot, Series};
use crate::report::text::counted;
use crate::sequence::Assessment;

const MOST_POINTS: usize = 500;

/// At most `MOST_POINTS` indices below `length`, evenly spread, with the first and the last.
pub(super) fn sample(length: usize) -> impl Iterator<Item = usize> + Clone {
    let points = length.min(MOST_POINTS);
    (0..points).map(move |i| i * (length - 1) / (points - 1).max(1))
}

/// Plots the norms at the [`sample`] of a sequence, which the legend calls `name`.
pub(super) fn add_to(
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
    page.formulas(&format!(
        "The norm of an element is its largest finite count. The bounds need the norm at \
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
        page.note("The control curve is cut off where it passes 10³⁰⁰.");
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
