//! Whether the rank tuples of every run are bad, without listing the runs.
//!
//! Some run has an increasing pair just when a node's tuple is below that of a node that it reaches.
//! So each node needs only the maximal tuples among its descendants, and gets them from its children.

use num_bigint::{BigInt, BigUint};
use num_traits::Signed;

use super::graph::Graph;
use crate::limits::{Limits, Stop};
use crate::order::{Antichain, Count, Sparse, sparse};
use crate::sequence::{Numbers, norm};

/// The rank tuple of every node.
pub(super) struct Ranks {
    dimension: usize,
    codes: Vec<Count>,
    numbers: Numbers,
    /// Whether some rank is negative. Then all are raised by 1, and those still negative count as 0:
    /// a rank falls only from a value that is not negative.
    pub shifted: bool,
}

impl Ranks {
    pub fn of(graph: &Graph, limits: &Limits) -> Result<Self, Stop> {
        let dimension = graph.program.ranks.len();
        limits.reserve(graph.len() * dimension * (size_of::<BigInt>() + size_of::<Count>()))?;
        let mut values = Vec::new();
        for node in 0..graph.len() as u32 {
            limits.check()?;
            values.extend(graph.ranks(node)?);
        }
        let (shifted, mut numbers) = (values.iter().any(Signed::is_negative), Numbers::default());
        let encode = |value: BigInt| {
            numbers.encode((value + u32::from(shifted)).try_into().unwrap_or_default())
        };
        let mut codes: Vec<Count> = values.into_iter().map(encode).collect();
        numbers.sort(codes.iter_mut());
        Ok(Self { dimension, codes, numbers, shifted })
    }

    fn tuple(&self, node: u32) -> Sparse {
        sparse(&self.codes[node as usize * self.dimension..][..self.dimension])
    }

    /// The largest norm at each index, where a node counts at the first index at which it occurs.
    /// That is where a control asks most of it.
    pub fn norms_by_depth(&self, graph: &Graph) -> Vec<BigUint> {
        let mut norms = vec![0; graph.depths.last().map_or(0, |&depth| depth as usize + 1)];
        for (node, &depth) in (0..).zip(&graph.depths) {
            norms[depth as usize] = norms[depth as usize].max(norm(&self.tuple(node)));
        }
        norms.into_iter().map(|code| self.numbers.decode(code)).collect()
    }

    /// Two nodes of which the first reaches the second, and has a tuple below the second's.
    pub fn increasing_pair(
        &self,
        graph: &Graph,
        order: &[u32],
        limits: &Limits,
    ) -> Result<Option<(u32, u32)>, Stop> {
        let suspects = self.suspects(order, limits)?;
        let mut readers = graph.in_degrees();
        // For each node still to be read, the maximal suspects among it and its descendants.
        let mut summaries: Vec<Option<Box<Antichain>>> = vec![None; graph.len()];
        for &node in order.iter().rev() {
            limits.check()?;
            let mut summary = None;
            for child in graph.edges(node).iter().map(|edge| edge.target as usize) {
                readers[child] -= 1;
                let theirs = if readers[child] == 0 {
                    summaries[child].take()
                } else {
                    summaries[child].clone()
                };
                summary = union(summary, theirs, limits)?;
            }
            let tuple = self.tuple(node);
            if let Some(later) = summary.as_ref().and_then(|summary| summary.subsumer(&tuple)) {
                return Ok(Some((node, later)));
            }
            if suspects[node as usize] {
                summary
                    .get_or_insert_with(|| Antichain::maximal(self.dimension).into())
                    .insert(&tuple, node, drop);
            }
            summaries[node as usize] = summary;
        }
        Ok(None)
    }

    /// The nodes whose tuple is above that of any earlier node. No other can end an increasing pair.
    fn suspects(&self, order: &[u32], limits: &Limits) -> Result<Vec<bool>, Stop> {
        let (mut earlier, mut suspects) =
            (Antichain::minimal(self.dimension), vec![false; order.len()]);
        for &node in order {
            limits.check()?;
            let tuple = self.tuple(node);
            match earlier.subsumer(&tuple) {
                Some(_) => suspects[node as usize] = true,
                None => earlier.insert(&tuple, node, drop),
            }
        }
        Ok(suspects)
    }
}

/// Adds the smaller antichain to the larger.
fn union(
    a: Option<Box<Antichain>>,
    b: Option<Box<Antichain>>,
    limits: &Limits,
) -> Result<Option<Box<Antichain>>, Stop> {
    let (mut large, small) = match (a, b) {
        (Some(a), Some(b)) if a.len() < b.len() => (b, a),
        (Some(a), Some(b)) => (a, b),
        (a, b) => return Ok(a.or(b)),
    };
    for (node, tuple) in small.iter() {
        limits.check()?;
        if large.subsumer(&tuple).is_none() {
            large.insert(&tuple, node, drop);
        }
    }
    Ok(Some(large))
}
