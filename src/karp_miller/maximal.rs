//! The maximal labels of a finished tree.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::rules::Rules;
use super::store::Store;
use super::tree::Covering;
use crate::limits::{Limits, Stop};
use crate::linear;
use crate::net::{Net, Transition};
use crate::order::{Index, Side, swar};

/// Up to this many labels are compared pairwise.
const PAIRWISE: usize = 48;
/// Below this many markings, looking for invariants costs more than it saves.
const WORTH_INVARIANTS: usize = if cfg!(test) { 8 } else { 2_000 };

/// The first node with each maximal label.
pub(super) fn of_tree(store: &Store, limits: &Limits) -> Result<Covering, Stop> {
    let all = store.layout.mask_of(0..store.layout.dimension());
    among(store, 0..store.len() as u32, &all, limits).map(Covering::Listed)
}

/// The first of `nodes` with each maximal label, looking only at the bits of `mask`.
pub(super) fn among(
    store: &Store,
    nodes: impl Iterator<Item = u32>,
    mask: &[u64],
    limits: &Limits,
) -> Result<Vec<u32>, Stop> {
    let high = store.layout.high();
    let (mut index, mut row, mut covered) = (Index::new(high.len()), Vec::new(), Vec::new());
    for (seen, node) in nodes.enumerate() {
        if seen % 256 == 255 {
            limits.check()?;
        }
        row.clear();
        row.extend(store.row(node).iter().zip(mask).map(|(word, mask)| word & mask));
        if index.find(Side::Above, &row, high).is_none() {
            index.for_each(Side::Below, &row, high, |position, _| covered.push(position));
            covered.drain(..).for_each(|position| _ = index.remove(position));
            index.push(&row, node, high);
            index.tidy(high);
        }
    }
    let mut maximal: Vec<u32> = index.iter().map(|entry| entry.0).collect();
    maximal.sort_unstable();
    Ok(maximal)
}

/// The maximal nodes, where the labels are distinct markings of a plain net.
///
/// If y ≥ 0 is an invariant of the transitions in the tree, comparable markings agree wherever y
/// is positive. So only markings that agree on all such places are compared, and none at all if
/// every place is one.
pub(super) fn of_markings(store: &Store, rules: &Rules, limits: &Limits) -> Result<Covering, Stop> {
    if store.len() < WORTH_INVARIANTS {
        return of_tree(store, limits);
    }
    let conserved = conserved_places(store, rules, limits);
    if std::env::var("DBG").is_ok() {
        eprintln!(
            "conserved {} of {} at {:?}",
            conserved.len(),
            store.layout.dimension(),
            limits.elapsed()
        );
    }
    if conserved.len() == store.layout.dimension() {
        return Ok(Covering::AllBut(Vec::new()));
    }
    let mask = store.layout.mask_of(conserved);
    let tagged = |node: u32| {
        let words = store.row(node).iter().zip(&mask).map(|(word, mask)| word & mask);
        let mix = |hash: u64, word: u64| {
            (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        mix(words.fold(0, mix), 0) & !u64::from(u32::MAX) | u64::from(node)
    };
    limits.reserve_if_large(8 * store.len())?;
    let mut nodes: Vec<u64> = (0..store.len() as u32).into_par_iter().map(tagged).collect();
    nodes.par_sort_unstable();
    let groups = nodes.par_chunk_by(|a, b| a >> 32 == b >> 32).filter(|group| group.len() > 1);
    if std::env::var("DBG").is_ok() {
        let g: Vec<usize> = groups.clone().map(|g| g.len()).collect();
        eprintln!(
            "groups {} total {} max {:?} at {:?}",
            g.len(),
            g.iter().sum::<usize>(),
            g.iter().max(),
            limits.elapsed()
        );
    }
    let covered = groups.try_fold(Vec::new, |mut covered, group| {
        covered_in_group(store, group, &mut covered, limits).map(|()| covered)
    });
    let mut covered = covered.collect::<Result<Vec<_>, _>>()?.concat();
    covered.par_sort_unstable();
    Ok(Covering::AllBut(covered))
}

/// Appends the nodes of a group whose labels are below another's.
fn covered_in_group(
    store: &Store,
    group: &[u64],
    covered: &mut Vec<u32>,
    limits: &Limits,
) -> Result<(), Stop> {
    let (nodes, high) = (group.iter().map(|&entry| entry as u32), store.layout.high());
    if group.len() <= PAIRWISE {
        let is_below = |a, b| a != b && swar::le(store.row(a), store.row(b), high);
        covered.extend(nodes.clone().filter(|&a| nodes.clone().any(|b| is_below(a, b))));
        return Ok(());
    }
    let mut index = Index::new(high.len());
    for part in group.chunks(1 << 16) {
        limits.check()?;
        part.iter().for_each(|&entry| index.push(store.row(entry as u32), entry as u32, high));
        index.tidy(high);
    }
    let is_covered = |&node: &u32| {
        let other =
            |_, id| if id == node { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
        index.search(Side::Above, store.row(node), high, other).is_break()
    };
    let part = |part: &[u64]| {
        limits.check().map(|()| part.iter().map(|&entry| entry as u32).filter(is_covered).collect())
    };
    covered.extend(group.par_chunks(1024).map(part).collect::<Result<Vec<Vec<_>>, _>>()?.concat());
    Ok(())
}

/// The places that have weight in a non-negative invariant of the transitions on the tree's edges.
fn conserved_places(store: &Store, rules: &Rules, limits: &Limits) -> Vec<usize> {
    // An invariant is a sub-invariant of these transitions and their reverses.
    let mut reversible = Net { places: rules.net.places.clone(), ..Net::default() };
    for &t in rules.usable() {
        if store.fired[t as usize] && rules.effect(t).iter().any(|change| change.1 > 0) {
            let Transition { pre, post, .. } = &rules.net.transitions[t as usize];
            for (pre, post) in [(pre, post), (post, pre)] {
                reversible.transitions.push(Transition {
                    pre: pre.clone(),
                    post: post.clone(),
                    ..Transition::default()
                });
            }
        }
    }
    let widest = linear::sub_invariants(&reversible, limits).into_iter().next();
    widest.map_or(Vec::new(), |invariant| invariant.weights.iter().map(|weight| weight.0).collect())
}
