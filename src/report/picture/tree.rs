//! A Karp–Miller tree, cut down to an excerpt and drawn.

use std::collections::BTreeSet;

use petgraph::graph::NodeIndex;

use super::diagram::{Diagram, Edge, Key, Node, Shape, Stroke, Tone, wrap};
use super::excerpt::{
    Excerpt, NAME_LENGTH, Room, Row, changes, children, entries, skeleton, tokens,
};
use super::{covered, graph};
use crate::karp_miller::{Construction, Tree};
use crate::net::Net;
use crate::report::markup::shorten;
use crate::report::text::{counted, grouped, listed};

/// Labels break after about this many characters, which keeps the boxes near a square.
const LINE_LENGTH: usize = 24;

/// A tree with what it was built from.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub net: &'a Net,
    pub tree: &'a Tree,
    pub construction: Construction,
}

impl Search<'_> {
    /// The tree, or the graph if that was built.
    pub fn diagram(self, room: Room) -> Diagram {
        let mut diagram = match self.tree.graph() {
            Some(graph) => graph::diagram(self, graph, room),
            None => draw(self.excerpt(room)),
        };
        let stop = self.tree.stop().map(|stop| format!("Incomplete: stopped by {stop}."));
        diagram.notes.splice(0..0, stop);
        diagram
    }

    pub fn excerpt(self, room: Room) -> Excerpt {
        let (chosen, mut cuts) = choose(self.tree, room.nodes);
        let mut rows = self.rows(&chosen);
        let wide = chosen.iter().any(|&node| self.tree.marking(node).len() > room.entries);
        if wide {
            cuts.push("Labels are long, so each node shows only what changed on the way.".into());
        }
        let places = self.net.place_labels();
        for row in &mut rows {
            row.entries = match row.above {
                Some(_) if wide => entries(&row.changes, &places, room.entries),
                _ => tokens(&self.tree.marking(row.node), &places, room.entries),
            };
        }
        if self.construction == Construction::Full && self.tree.is_accelerated() {
            cuts.extend(covered::add_leaves(self, &mut rows, room, wide));
        }
        Excerpt { rows, cuts }
    }

    /// A row for each of some nodes, with all but its entries.
    pub(super) fn rows(self, chosen: &BTreeSet<usize>) -> Vec<Row> {
        let Self { net, tree, .. } = self;
        let (places, transitions) = (net.place_labels(), net.transition_labels());
        let mut rows = skeleton(chosen, tree.node_count(), |node| Some(tree.parent(node)?.0));
        let nodes: Vec<usize> = chosen.iter().copied().collect();
        for row in &mut rows {
            let above = row.above.map(|(above, _)| tree.marking(nodes[above]));
            row.changes = changes(above.as_deref().unwrap_or_default(), &tree.marking(row.node));
            if let Some((_, transition)) = tree.parent(row.node) {
                row.step = shorten(transitions[transition], NAME_LENGTH);
            }
            let mut gained: Vec<_> = tree.accelerations(row.node).collect();
            gained.sort_unstable();
            for same in gained.chunk_by(|a, b| a.0 == b.0) {
                let names = same.iter().filter_map(|gain| places.get(gain.1));
                let names = listed(names.map(|name| shorten(name, NAME_LENGTH)), 3);
                row.causes.extend(nodes.binary_search(&same[0].0).map(|cause| (cause, names)));
            }
        }
        let mut unmarked = rows.iter_mut().peekable();
        for kept in tree.visibly_maximal_nodes() {
            while let Some(row) = unmarked.next_if(|row| row.node <= kept) {
                row.kept = row.node == kept;
            }
        }
        rows
    }
}

/// The first nodes, the first accelerations and the end of the longest branch, each with the
/// ancestors that accelerated it.
fn choose(tree: &Tree, most: usize) -> (BTreeSet<usize>, Vec<String>) {
    let size = tree.node_count();
    if size <= most {
        return ((0..size).collect(), Vec::new());
    }
    let mut chosen = BTreeSet::new();
    let mut take = |nodes: &mut dyn Iterator<Item = usize>, until: usize| {
        for node in nodes {
            let mut needed = vec![node];
            while let Some(node) = needed.pop().filter(|_| chosen.len() < until) {
                if chosen.insert(node) {
                    needed.extend(tree.accelerations(node).map(|leap| leap.0));
                }
            }
            if chosen.len() >= until {
                break;
            }
        }
    };
    take(&mut [0].into_iter().chain(tree.longest_branch().take(1)), most / 8);
    take(&mut tree.accelerated(), most / 4);
    take(&mut (0..size), most);
    let first =
        if tree.accelerated().next().is_some() { "ones, the first accelerations" } else { "ones" };
    let cut = format!(
        "Cut down to {} of {}: the first {first} and the end of the longest branch.",
        grouped(chosen.len()),
        counted(size, "node"),
    );
    (chosen, vec![cut])
}

fn draw(Excerpt { rows, cuts }: Excerpt) -> Diagram {
    let hidden =
        |row: &Row| (row.hidden > 0).then(|| format!("({} not shown)", children(row.hidden)));
    let mut diagram = nodes_and_pumps("Karp–Miller tree", &rows, hidden);
    for (i, row) in rows.iter().enumerate() {
        let Some((above, steps)) = row.above else { continue };
        let edge = match steps {
            1 if row.covered_by.is_some() => {
                Edge { label: row.step.clone(), stroke: Stroke::Faint }
            }
            1 => Edge { label: row.step.clone(), stroke: Stroke::Arrow },
            _ => Edge { label: counted(steps, "step"), stroke: Stroke::Skip },
        };
        diagram.graph.add_edge(NodeIndex::new(above), NodeIndex::new(i), edge);
    }
    if rows.iter().any(|row| row.covered_by.is_some()) {
        diagram.notes.push("Faint: a successor that an ancestor covers.".into());
    }
    diagram.notes.extend(cuts);
    diagram
}

/// The rows as nodes, each with a last line on what is `hidden`, and their accelerations as edges.
pub(super) fn nodes_and_pumps(
    title: &str,
    rows: &[Row],
    hidden: impl Fn(&Row) -> Option<String>,
) -> Diagram {
    let mut diagram = Diagram { title: title.into(), ..Diagram::default() };
    for row in rows {
        let mut lines = wrap(&row.entries, ", ", LINE_LENGTH);
        lines.extend(lines.is_empty().then(|| "∅".into()));
        lines.extend(hidden(row));
        let tone = match row {
            Row { kept: true, .. } => Tone::Strong,
            Row { covered_by: Some(_), .. } => Tone::Faint,
            Row { causes, .. } if !causes.is_empty() => Tone::Omega,
            _ => Tone::Plain,
        };
        let (shape, key) = (Shape::Rounded, Key::Marking(row.node));
        let node = diagram.graph.add_node(Node { shape, tone, lines, hint: String::new(), key });
        for (ancestor, places) in &row.causes {
            let edge = Edge { label: format!("ω in {places}"), stroke: Stroke::Pump };
            diagram.graph.add_edge(NodeIndex::new(*ancestor), node, edge);
        }
    }
    let notes = [
        (rows.iter().any(|row| row.kept), "Blue: the minimal covering set."),
        (
            diagram.graph.edge_count() > 0,
            "Dashed: from an ancestor to the node that it accelerated.",
        ),
    ];
    diagram.notes = notes.iter().filter(|note| note.0).map(|note| note.1.into()).collect();
    diagram
}
