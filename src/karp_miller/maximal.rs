//! The maximal labels of a finished tree.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::grown::Covering;
use super::store::Store;
use crate::limits::{Limits, Stop};
use crate::order::{Index, Side, swar};

/// Up to this many labels are compared pairwise.
const PAIRWISE: usize = if cfg!(test) { 4 } else { 24 };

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
    let (mut index, mut row) = (Index::new(high.len()), Vec::new());
    for (seen, node) in nodes.enumerate() {
        if seen % 256 == 255 {
            limits.check()?;
        }
        row.clear();
        row.extend(store.row(node).iter().zip(mask).map(|(word, mask)| word & mask));
        if index.find(Side::Above, &row, high).is_none() {
            index.supersede(Side::Below, &row, node, high, |_| ());
        }
    }
    let mut maximal: Vec<u32> = index.iter().map(|entry| entry.0).collect();
    maximal.sort_unstable();
    Ok(maximal)
}

/// Those of the first `count` nodes whose labels are below another of them, in order. The labels
/// must be distinct, and comparable only if they agree on the `conserved` places.
pub(super) fn covered(
    store: &Store,
    count: usize,
    conserved: &[bool],
    limits: &Limits,
) -> Result<Vec<u32>, Stop> {
    if !conserved.contains(&false) {
        return Ok(Vec::new());
    }
    let mask = store.layout.mask_of((0..conserved.len()).filter(|&place| conserved[place]));
    let tagged = |node: u32| {
        let words = store.row(node).iter().zip(&mask).map(|(word, mask)| word & mask);
        let mix = |hash: u64, word: u64| {
            (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        mix(words.fold(0, mix), 0) & !u64::from(u32::MAX) | u64::from(node)
    };
    limits.reserve_if_large(8 * count)?;
    let mut nodes: Vec<u64> = (0..count as u32).into_par_iter().map(tagged).collect();
    nodes.par_sort_unstable();
    let groups = nodes.par_chunk_by(|a, b| a >> 32 == b >> 32).filter(|group| group.len() > 1);
    let covered = groups.try_fold(Vec::new, |mut covered, group| {
        covered_in_group(store, group, &mut covered, limits).map(|()| covered)
    });
    let mut covered = covered.collect::<Result<Vec<_>, _>>()?.concat();
    covered.par_sort_unstable();
    Ok(covered)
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
