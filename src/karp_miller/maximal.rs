//! The maximal labels of a finished tree.

use super::grown::Covering;
use super::store::Store;
use crate::limits::{Limits, Stop};
use crate::order::{Index, Side};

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
