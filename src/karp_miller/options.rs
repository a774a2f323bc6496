//! What to build.

/// The three constructions. All give the same covering set, bounds and dead transitions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construction {
    /// A tree without the subtrees that others cover. By far the fastest.
    #[default]
    Pruned,
    /// The tree of Karp and Miller, in which only a label's own branch can end it.
    Full,
    /// The coverability graph, in which equal labels are one node.
    Graph,
}

/// Choices for [`build`](super::build).
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(super) construction: Construction,
    pub(super) max_nodes: Option<usize>,
}

impl Options {
    /// Picks the construction.
    #[must_use]
    pub fn construction(mut self, construction: Construction) -> Self {
        self.construction = construction;
        self
    }

    /// Stops rather than grow past this many nodes. The root is always made.
    #[must_use]
    pub fn max_nodes(mut self, nodes: usize) -> Self {
        self.max_nodes = Some(nodes.max(1));
        self
    }
}
