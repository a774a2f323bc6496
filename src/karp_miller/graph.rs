//! The coverability graph: equal labels are one node, and every firing is an edge.
//!
//! Without acceleration this is the plain reachability graph, which is exact for every kind of net
//! whenever it is finite.

use petgraph::graph::NodeIndex;

use super::Halt;
use super::child::{Child, Use};
use super::grown::Graph;
use super::growth::Growth;
use super::rules::{Rules, hash_of};
use super::store::MOST_NODES;
use crate::limits::{Limits, Stop};
use crate::order::Table;

/// What one firing costs, in units of a few nanoseconds.
pub(super) const WORK_PER_FIRING: u64 = 60;

/// A spanning tree that grows breadth first.
pub(super) struct Frontier<'a> {
    pub growth: Growth,
    rules: &'a Rules<'a>,
    accelerate: bool,
    known: Table,
    enabled: Vec<u32>,
    child: Child,
    /// The first node that is not yet expanded.
    next: u32,
}

impl<'a> Frontier<'a> {
    pub fn new(rules: &'a Rules<'a>, max_nodes: usize, accelerate: bool) -> Self {
        let (growth, mut known) = (Growth::new(rules.net, max_nodes), Table::new());
        known.insert_new(hash_of(growth.key(0)), 0);
        Self {
            growth,
            rules,
            accelerate,
            known,
            enabled: Vec::new(),
            child: Child::default(),
            next: 0,
        }
    }

    /// Expands one node, and reports each firing as `(from, transition, to)`. False means that the
    /// graph was complete.
    pub fn step(
        &mut self,
        limits: &Limits,
        mut edge: impl FnMut(u32, u32, u32) -> Result<(), Stop>,
    ) -> Result<bool, Halt> {
        let Self { growth, rules, accelerate, known, enabled, child, next: node } = self;
        if *node as usize == growth.store.len() {
            return Ok(false);
        }
        limits.check()?;
        limits.progress(|| growth.store.progress());
        rules.candidates(&growth.store.layout, growth.store.row(*node), enabled);
        enabled.sort_unstable();
        known.reserve(enabled.len(), limits)?;
        let wanted = |_: &Growth, _: &[u64]| if *accelerate { Use::Accelerate } else { Use::Keep };
        for &transition in &*enabled {
            if child.make(growth, rules, (*node, transition), wanted, limits)?.is_none() {
                continue;
            }
            let (row, key) = child.label();
            let target = match known.find(hash_of(key), |other| growth.store.row(other) == row) {
                Ok(other) => other,
                Err(vacancy) => {
                    let new =
                        growth.push(*node, transition, (row, key), &child.accelerations, limits)?;
                    known.insert(vacancy, new);
                    new
                }
            };
            edge(*node, transition, target)?;
        }
        *node += 1;
        Ok(true)
    }

    /// Expands nodes for about `work`. Returns the firings, and whether there are nodes left.
    pub fn advance(&mut self, work: u64, limits: &Limits) -> Result<(u64, bool), Halt> {
        let mut firings = 0;
        while firings * WORK_PER_FIRING < work {
            let count = |_, _, _| {
                firings += 1;
                Ok(())
            };
            if !self.step(limits, count)? {
                return Ok((firings, false));
            }
        }
        Ok((firings, true))
    }
}

pub(super) fn root_only() -> Graph {
    let mut graph = Graph::new();
    graph.add_node(());
    graph
}

/// Records an edge, and its target if that is new.
pub(super) fn record(graph: &mut Graph, from: u32, transition: u32, to: u32) -> Result<(), Stop> {
    if graph.edge_count() >= MOST_NODES {
        return Err(Stop::Nodes);
    }
    if graph.node_count() == to as usize {
        graph.add_node(());
    }
    graph.add_edge(NodeIndex::from(from), NodeIndex::from(to), transition);
    Ok(())
}

/// The number of strongly connected components, and of those that no edge leaves.
pub(crate) fn components(graph: &Graph) -> (usize, usize) {
    // Unlike petgraph's Tarjan, this one does not recurse.
    let components = petgraph::algo::kosaraju_scc(graph);
    let mut component_of = vec![0; graph.node_count()];
    for (component, nodes) in components.iter().enumerate() {
        nodes.iter().for_each(|node| component_of[node.index()] = component);
    }
    let mut terminal = vec![true; components.len()];
    for edge in graph.raw_edges() {
        let from = component_of[edge.source().index()];
        terminal[from] &= from == component_of[edge.target().index()];
    }
    (components.len(), terminal.into_iter().filter(|&terminal| terminal).count())
}
