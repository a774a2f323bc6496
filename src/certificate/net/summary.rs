//! What a sequence of plain transitions needs and does, found without unrolling its repetitions.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::Signed;

use super::evidence::Step;
use crate::limits::{Limits, Stop};
use crate::net::{Class, Net};

/// For each place that the sequence touches. It is enabled just where every need is met.
pub(super) type Summary = BTreeMap<usize, Use>;

#[derive(Default)]
pub(super) struct Use {
    pub needs: BigInt,
    pub adds: BigInt,
}

impl Use {
    fn then(&mut self, needs: BigInt, adds: BigInt) {
        self.needs = (needs - &self.adds).max(std::mem::take(&mut self.needs));
        self.adds += adds;
    }
}

/// The summary of `steps` fired `times` ≥ 1 times, unless they hold ω, an inhibitor arc, an affine
/// update or a place with a capacity.
pub(super) fn of_repetition(
    net: &Net,
    steps: &[Step],
    times: &BigInt,
    limits: &Limits,
) -> Result<Option<Summary>, Stop> {
    let mut summary = Summary::new();
    for step in steps {
        limits.check()?;
        match step {
            Step::Fire(t) => {
                let transition = &net.transitions[*t];
                let capped = |arc: &(usize, u64)| net.places[arc.0].capacity.is_some();
                if transition.class() != Class::Plain || transition.post.iter().any(capped) {
                    return Ok(None);
                }
                for &(p, n) in &transition.pre {
                    summary.entry(p).or_default().then(n.into(), -BigInt::from(n));
                }
                for &(p, n) in &transition.post {
                    summary.entry(p).or_default().then(BigInt::ZERO, n.into());
                }
            }
            Step::Repeat { repeat, steps } => {
                let Some(times) = repeat.finite() else { return Ok(None) };
                let Some(inner) = of_repetition(net, steps, times, limits)? else {
                    return Ok(None);
                };
                for (p, Use { needs, adds }) in inner {
                    summary.entry(p).or_default().then(needs, adds);
                }
            }
        }
    }
    for Use { needs, adds } in summary.values_mut() {
        limits.check()?;
        // Of all rounds, the last starts with the fewest tokens of a place that is drained.
        if adds.is_negative() {
            *needs -= &*adds * (times - 1);
        }
        *adds *= times;
    }
    Ok(Some(summary))
}
