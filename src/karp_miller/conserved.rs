//! The places on which comparable labels must agree.
//!
//! Let y ≥ 0 be a weighting that no transition in a tree changes. All labels then have the same
//! weight, so if one is below another, they are equal wherever y is positive. Labels that differ
//! on such a place need never be compared, and if every place is one, no labels need be.

use super::rules::Rules;
use crate::limits::Limits;
use crate::linear;
use crate::net::{Class, Net, Place, Transition};
use crate::order::Count;

/// In a tree of fewer nodes, finding the conserved places costs more than it saves.
pub(super) const WORTH_FINDING: usize = 2_048;

/// For each place, whether it is conserved by those of `transitions` that add a token somewhere.
/// A pruned tree has no edge for the others.
pub(super) fn places(
    rules: &Rules,
    transitions: impl Iterator<Item = u32>,
    limits: &Limits,
) -> Vec<bool> {
    let net = rules.net;
    if net.class() != Class::Plain {
        return vec![false; net.places.len()];
    }
    let mut conserved: Vec<bool> = net.places.iter().map(|p| !p.initial.is_omega()).collect();
    // An invariant is a sub-invariant of the transitions and their reverses. Only the places that
    // change are passed on, with no tokens, so that no bound can overflow.
    let (mut reversible, mut changing) = (Net::default(), Vec::new());
    let effects: Vec<_> = transitions
        .map(|t| rules.effect(t))
        .filter(|effect| effect.iter().any(|change| change.1 > 0))
        .collect();
    changing.extend(effects.iter().copied().flatten().map(|change| change.0));
    changing.sort_unstable();
    changing.dedup();
    for &p in &changing {
        let initial = if std::mem::take(&mut conserved[p]) { Count::ZERO } else { Count::Omega };
        reversible.places.push(Place { initial, ..Place::new("", 0) });
    }
    for effect in effects {
        let arcs = |sign: i128| -> Vec<(usize, u64)> {
            let changes = effect.iter().filter(|change| change.1.signum() == sign);
            changes
                .map(|&(p, n)| (changing.partition_point(|&q| q < p), n.unsigned_abs() as u64))
                .collect()
        };
        for sign in [1, -1] {
            reversible.transitions.push(Transition {
                pre: arcs(-sign),
                post: arcs(sign),
                ..Transition::default()
            });
        }
    }
    let weights =
        linear::widest_sub_invariant(&reversible, limits).map_or(Vec::new(), |y| y.weights);
    weights.iter().for_each(|&(p, _)| conserved[changing[p]] = true);
    conserved
}
