//! What an engine hands over when it ends.

use petgraph::graph::DiGraph;

use super::Halt;
use super::store::Store;

/// The edges between the nodes of a tree, each with its transition.
pub(crate) type Graph = DiGraph<(), u32>;

/// A tree as its engine left it.
pub(super) struct Grown {
    pub store: Store,
    /// The maximal nodes, if the engine ended.
    pub maximal: Result<Covering, Halt>,
    pub graph: Option<Graph>,
    /// The nodes from here on were not compared with their ancestors, and may lack an ω.
    pub settled: usize,
    /// Whether no marking was left out for a larger one, so that each is a node if the tree ends.
    pub has_every_marking: bool,
}

impl Grown {
    pub fn new(store: Store, maximal: Result<Covering, Halt>) -> Self {
        Self { settled: store.len(), store, maximal, graph: None, has_every_marking: false }
    }
}

/// A set of nodes, given by a sorted list.
#[derive(Debug)]
pub(super) enum Covering {
    Listed(Vec<u32>),
    AllBut(Vec<u32>),
}

impl Covering {
    pub fn len(&self, nodes: usize) -> usize {
        match self {
            Self::Listed(members) => members.len(),
            Self::AllBut(others) => nodes - others.len(),
        }
    }

    pub fn iter(&self, nodes: usize) -> impl Iterator<Item = u32> {
        let (listed, is_member) = match self {
            Self::Listed(members) => (members, true),
            Self::AllBut(others) => (others, false),
        };
        let mut listed = listed.iter().peekable();
        (0..nodes as u32).filter(move |node| listed.next_if_eq(&node).is_some() == is_member)
    }
}
