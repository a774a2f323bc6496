//! The pruned Karp–Miller tree as a search: built afresh with four times the nodes, until it ends
//! or covers the target.

use super::{Finding, Search};
use crate::certificate::net::{Part, Target};
use crate::cover::path::{Move, Path};
use crate::cover::tree_evidence::{Edge, branch};
use crate::error::Result;
use crate::karp_miller::{self, Options};
use crate::limits::{Limits, Stop};
use crate::net::Net;

const FIRST_NODES: usize = 1_000;
const GROWTH: usize = 4;

pub(in crate::cover) struct PrunedTree<'a> {
    net: &'a Net,
    target: &'a Target,
    nodes: usize,
    /// An attempt cannot pause, so its work is counted first and the other engines catch up.
    paid: bool,
}

impl<'a> PrunedTree<'a> {
    pub fn new(net: &'a Net, target: &'a Target) -> Self {
        Self { net, target, nodes: FIRST_NODES, paid: false }
    }

    /// How often to repeat an affine loop is left to the other searches.
    fn path(&self, edges: Vec<Edge>) -> Option<Path> {
        let mut pumped = edges.iter().flat_map(|edge| edge.cycles.iter().flatten());
        let plain = pumped.all(|&t| self.net.transitions[t].updates.is_empty());
        let moves = edges.into_iter().flat_map(|Edge { fire, cycles }| {
            [Move::Fire(fire)].into_iter().chain(cycles.into_iter().map(Move::Pump))
        });
        plain.then(|| Path { moves: moves.collect(), ..Path::default() })
    }
}

impl Search for PrunedTree<'_> {
    fn step(&mut self, work: &mut u64, limits: &Limits) -> Result<Option<Finding>> {
        self.paid = !self.paid;
        if self.paid {
            let per_node = 500 + (self.net.places.len() + self.net.transitions.len()) / 4;
            *work += (self.nodes as u64).saturating_mul(per_node as u64);
            return Ok(None);
        }
        let options = Options::default().max_nodes(self.nodes).until(self.target.clone());
        let tree = karp_miller::build(self.net, &options, &limits.clone().threads(1))?;
        if let Some(node) = tree.first_covering(self.target) {
            return Ok(Some(
                self.path(branch(&tree, node)).map_or(Finding::Nothing, Finding::Path),
            ));
        }
        match tree.stop() {
            None => {
                let label = |node| limits.check().map(|()| tree.label(node));
                let ideals =
                    tree.covering_nodes().map(label).collect::<std::result::Result<_, _>>()?;
                let places = (0..self.net.places.len()).collect();
                Ok(Some(Finding::Invariant(vec![Part::Below { places, ideals }])))
            }
            Some(Stop::Nodes) if self.nodes < u32::MAX as usize => {
                self.nodes = self.nodes.saturating_mul(GROWTH);
                Ok(None)
            }
            Some(stop) => Err(stop.into()),
        }
    }
}
