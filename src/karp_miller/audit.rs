//! The badness and the norms of every branch, read from the recorded labels.
//!
//! Nothing here knows how the tree was made. The chains come from the same [`Chains`] that checks a
//! user's sequence. Each thread walks a stretch of the depth-first order.

use rayon::prelude::*;

use super::preorder;
use super::store::Store;
use crate::limits::{Limits, Stop};
use crate::order::{Chains, Layout, swar};
use crate::sequence::Findings;

const SHORTEST_STRETCH: usize = 4096;
const STRETCHES_PER_THREAD: usize = 4;
/// A label's norm is not worked out if one comparison shows it within the largest so far at its
/// depth. That takes a row for each norm, up to this one.
const CEILINGS: u64 = 256;

/// What was found in the branches of the first `nodes` nodes.
#[derive(Debug, Default)]
pub(crate) struct Audit {
    pub nodes: usize,
    pub branches: u64,
    pub findings: Findings,
}

pub(super) fn run(store: &Store, nodes: usize, limits: &Limits) -> Result<Audit, Stop> {
    limits.check()?;
    limits.reserve_if_large(8 * nodes)?;
    let order = preorder::of(store, nodes);
    let stretch =
        nodes.div_ceil(limits.thread_count() * STRETCHES_PER_THREAD).max(SHORTEST_STRETCH);
    let ceilings = Ceilings::new(&store.layout);
    let parts = order.par_chunks(stretch).map(|stretch| walk(store, stretch, &ceilings, limits));
    // Every branch but the first starts where the walk has turned back.
    let mut audit = Audit { nodes, branches: 1, findings: Findings::default() };
    for (findings, turns) in parts.collect::<Result<Vec<_>, _>>()? {
        for (depth, &norm) in findings.norms.iter().enumerate() {
            audit.findings.record(depth, norm, findings.longest_chain as u32);
        }
        audit.branches += turns;
    }
    let starts = (stretch..nodes).step_by(stretch);
    audit.branches +=
        starts.filter(|&at| store.nodes[order[at] as usize].parent != order[at - 1]).count() as u64;
    Ok(audit)
}

/// The findings of a stretch, and how often it turns back.
fn walk(
    store: &Store,
    stretch: &[u32],
    ceilings: &Ceilings,
    limits: &Limits,
) -> Result<(Findings, u64), Stop> {
    let mut ancestors: Vec<u32> = store.lineage(stretch[0]).skip(1).collect();
    ancestors.reverse();
    let (mut chains, mut branch) = (Chains::with_layout(store.layout.clone()), Vec::new());
    let (mut findings, mut turns) = (Findings::default(), 0);
    for (seen, &node) in ancestors.iter().chain(stretch).enumerate() {
        if seen % 1024 == 1023 {
            limits.check()?;
        }
        let (parent, row) = (store.nodes[node as usize].parent, store.row(node));
        turns += u64::from(branch.last().is_some_and(|&last| last != parent));
        while branch.pop_if(|last| *last != parent).is_some() {
            chains.pop();
        }
        let known = findings.norms.get(branch.len()).copied().unwrap_or(0);
        let norm = if ceilings.hold(known, row) { known } else { norm(&store.layout, row) };
        findings.record(branch.len(), norm, chains.push_row(row).length);
        branch.push(node);
    }
    Ok((findings, turns))
}

fn norm(layout: &Layout, row: &[u64]) -> u64 {
    let mut norm = 0;
    layout.for_each_entry(row, |_, count| norm = norm.max(count.finite().unwrap_or(0)));
    norm
}

/// For each small n, the greatest row without ω whose norm is at most n.
struct Ceilings<'a> {
    rows: Vec<u64>,
    high: &'a [u64],
}

impl<'a> Ceilings<'a> {
    fn new(layout: &'a Layout) -> Self {
        let fields = (0..layout.dimension()).map(|place| layout.value_field(place));
        let fields: Vec<_> = fields.filter(|field| field.max > 0).collect();
        let widest = fields.iter().map(|field| field.max).max().unwrap_or(0);
        let mut rows = vec![0; (widest.min(CEILINGS) as usize + 1) * layout.words()];
        for (n, row) in (0..).zip(rows.chunks_exact_mut(layout.words())) {
            fields.iter().for_each(|field| field.set(row, field.max.min(n)));
        }
        Self { rows, high: layout.high() }
    }

    #[inline(always)]
    fn hold(&self, norm: u64, row: &[u64]) -> bool {
        swar::le(row, &self.rows[norm.min(CEILINGS) as usize * row.len()..], self.high)
    }
}
