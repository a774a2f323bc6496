//! The part of a search tree that a picture has room for.

use std::collections::BTreeSet;

use crate::order::{Count, Sparse};
use crate::report::markup::shorten;
use crate::report::text::grouped;

/// Names are cut to this many characters where several share a line.
pub(crate) const NAME_LENGTH: usize = 48;

/// How much an output has room for.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub nodes: usize,
    /// In one label.
    pub(super) entries: usize,
    /// Of a graph, whose edges cross where a tree's do not.
    pub(super) graph_edges: usize,
}

impl Room {
    pub const SVG: Self = Self { nodes: 80, entries: 10, graph_edges: 40 };
    pub const HTML: Self = Self { nodes: 2_000, entries: 14, graph_edges: 40 };
    pub const DOT: Self = Self { nodes: 10_000, entries: 40, graph_edges: 30_000 };

    pub(super) fn edges(self) -> usize {
        3 * self.nodes
    }

    pub fn halved(self) -> Self {
        Self { nodes: self.nodes / 2, ..self }
    }
}

/// Some nodes of a tree, with parents before children.
pub(crate) struct Excerpt {
    pub rows: Vec<Row>,
    /// Sentences that say what was left out.
    pub cuts: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Row {
    /// The node's number in the whole tree. Covered successors get numbers past its end.
    pub node: usize,
    /// The row of the nearest ancestor that is shown, and the number of steps from it.
    pub above: Option<(usize, usize)>,
    /// How many of its children are not shown.
    pub hidden: usize,
    /// The last step to the node.
    pub step: String,
    /// The label, as `name=count` and the like.
    pub entries: Vec<String>,
    /// The counts of a net that differ from those of the row above.
    pub changes: Sparse,
    /// For a successor that is no node of the tree, the row of the ancestor that covers it.
    pub covered_by: Option<usize>,
    /// Whether the label is in the covering set or basis.
    pub kept: bool,
    /// The rows of the ancestors that caused an acceleration, each with the places that became ω.
    pub causes: Vec<(usize, String)>,
}

/// A row for each node of `chosen`, which has the root, 0, in a tree of `size` nodes. Only the shape
/// is filled in. It takes one pass over the tree, and no memory for the nodes that are left out.
pub(super) fn skeleton(
    chosen: &BTreeSet<usize>,
    size: usize,
    parent: impl Fn(usize) -> Option<usize>,
) -> Vec<Row> {
    let nodes: Vec<usize> = chosen.iter().copied().collect();
    // Nearly every node is ruled out here, before the search.
    let mut maybe = vec![false; 1 << 16];
    nodes.iter().for_each(|node| maybe[node & 0xffff] = true);
    let row_of = |node: usize| maybe[node & 0xffff].then(|| nodes.binary_search(&node).ok())?;
    let row = |&node: &usize| {
        let ancestors = std::iter::successors(parent(node), |&node| parent(node));
        let above = ancestors.zip(1..).find_map(|(node, steps)| Some((row_of(node)?, steps)));
        Row { node, above, ..Row::default() }
    };
    let mut rows: Vec<Row> = nodes.iter().map(row).collect();
    for node in 0..size {
        if let Some(row) = parent(node).and_then(row_of)
            && row_of(node).is_none()
        {
            rows[row].hidden += 1;
        }
    }
    rows
}

/// `name=count` for the first `most` entries of a vector, and how many more there are.
pub(crate) fn entries(
    vector: &[(usize, Count)],
    names: &[impl AsRef<str>],
    most: usize,
) -> Vec<String> {
    let entry =
        |&(i, n): &(usize, Count)| format!("{}={n}", shorten(names[i].as_ref(), NAME_LENGTH));
    let more = vector.len().saturating_sub(most);
    let rest = (more > 0).then(|| format!("… {} more", grouped(more)));
    vector.iter().take(most).map(entry).chain(rest).collect()
}

/// As [`entries`], with a bare name for one token.
pub(super) fn tokens(marking: &[(usize, Count)], names: &[&str], most: usize) -> Vec<String> {
    let bare = |entry: String| entry.strip_suffix("=1").map(String::from).unwrap_or(entry);
    entries(marking, names, most).into_iter().map(bare).collect()
}

pub(crate) fn children(count: usize) -> String {
    if count == 1 { "1 child".into() } else { format!("{} children", grouped(count)) }
}

/// The entries of `new` that differ from `old`, with zeros.
pub(super) fn changes(old: &[(usize, Count)], new: &[(usize, Count)]) -> Sparse {
    let emptied = old.iter().filter(|entry| new.binary_search_by_key(&entry.0, |e| e.0).is_err());
    let changed = new.iter().filter(|entry| old.binary_search(entry).is_err());
    let mut changes: Vec<_> =
        emptied.map(|entry| (entry.0, Count::ZERO)).chain(changed.copied()).collect();
    changes.sort_unstable();
    changes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_hangs_from_its_nearest_shown_ancestor() {
        let parents = [None, Some(0), Some(0), Some(2), Some(3), Some(0)];
        let rows = skeleton(&[0, 1, 4].into(), parents.len(), |node| parents[node]);
        let shape: Vec<_> = rows.iter().map(|row| (row.node, row.above, row.hidden)).collect();
        assert_eq!(shape, [(0, None, 2), (1, Some((0, 1)), 0), (4, Some((0, 3)), 0)]);
    }

    #[test]
    fn changes_include_emptied_places() {
        let (old, new) = ([(0, 1.into()), (1, 2.into())], [(1, 2.into()), (2, Count::Omega)]);
        assert_eq!(entries(&changes(&old, &new), &["a", "b", "c"], 5), ["a=0", "c=ω"]);
        assert_eq!(entries(&old, &["a", "b"], 1), ["a=1", "… 1 more"]);
    }
}
