//! A coverability graph: whole if it can be read, or else its start, and its components.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::diagram::{Diagram, Edge, Key, Node, Shape, Stroke, Tone};
use super::excerpt::{NAME_LENGTH, Room, Row, changes, entries, tokens};
use super::tree::{Search, nodes_and_pumps};
use crate::report::markup::shorten;
use crate::report::text::{counted, grouped, listed};

/// Each edge has its transition.
type Graph = DiGraph<(), u32>;
/// The transitions from one node to another.
type Bundles = BTreeMap<(usize, usize), BTreeSet<u32>>;

/// Finding the components of a larger graph again would be felt.
const MOST_CONDENSED: usize = 1 << 20;

pub(super) fn diagram(search: Search, graph: &Graph, room: Room) -> Diagram {
    let Search { net, tree, .. } = search;
    // Nodes are numbered breadth first, so the first ones are those nearest to the start.
    let fits = |nodes, most| nodes <= most && bundles(graph, nodes).len() <= most;
    let size = graph.node_count();
    let shown = match fits(size, room.graph_edges) {
        true => size,
        // The edges that leave a part have to be told of too, so it gets less room.
        false => Vec::from_iter(1..size.min(room.graph_edges))
            .partition_point(|&nodes| fits(nodes, room.graph_edges / 2)),
    };
    let mut rows = search.rows(&(0..shown).collect());
    let (places, start) = (net.place_labels(), tree.marking(0));
    let wide = (0..shown).any(|node| tree.marking(node).len() > room.entries / 2 + 1);
    for row in &mut rows {
        let marking = tree.marking(row.node);
        row.entries = match row.above {
            Some(_) if wide => entries(&changes(&start, &marking), &places, room.entries),
            _ => tokens(&marking, &places, room.entries),
        };
    }
    let leaving = |row: &Row| {
        let edges = graph.neighbors(NodeIndex::new(row.node)).filter(|to| to.index() >= shown);
        Some(edges.count())
            .filter(|&n| n > 0)
            .map(|n| format!("({} not shown)", counted(n, "edge")))
    };
    let mut diagram = nodes_and_pumps("Coverability graph", &rows, leaving);
    join(&mut diagram, search, bundles(graph, shown), room);
    if wide {
        diagram.notes.push("Each node shows only how it differs from the first.".into());
    }
    if shown < size {
        let (shown, size) = (grouped(shown), counted(size, "node"));
        diagram.notes.push(format!("Cut down to {shown} of {size}, those nearest to the start."));
    }
    diagram
}

/// The edges among the first nodes.
fn bundles(graph: &Graph, nodes: usize) -> Bundles {
    let mut bundles = Bundles::new();
    for edge in (0..nodes).flat_map(|node| graph.edges(NodeIndex::new(node))) {
        if edge.target().index() < nodes {
            let ends = (edge.source().index(), edge.target().index());
            bundles.entry(ends).or_default().insert(*edge.weight());
        }
    }
    bundles
}

fn join(diagram: &mut Diagram, search: Search, bundles: Bundles, room: Room) {
    let names = search.net.transition_labels();
    for ((from, to), transitions) in bundles {
        let label = listed(
            transitions.iter().map(|&t| shorten(names[t as usize], NAME_LENGTH)),
            room.entries / 3,
        );
        let edge = Edge { label, stroke: Stroke::Arrow };
        diagram.graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), edge);
    }
}

/// The strongly connected components of a finished graph that is too large to draw whole, if there
/// are several and they can be read.
pub(crate) fn components(search: Search, room: Room) -> Option<Diagram> {
    let graph = search.tree.graph().filter(|_| search.tree.stop().is_none())?;
    let size = graph.node_count();
    if size > MOST_CONDENSED
        || (size <= room.graph_edges && bundles(graph, size).len() <= room.graph_edges)
    {
        return None;
    }
    let mut components = kosaraju_scc(graph);
    components.reverse();
    let mut component_of = vec![0; size];
    for (component, nodes) in components.iter().enumerate() {
        nodes.iter().for_each(|node| component_of[node.index()] = component);
    }
    let mut between = Bundles::new();
    for edge in graph.edge_references() {
        let [from, to] = [edge.source(), edge.target()].map(|node| component_of[node.index()]);
        if from != to && between.len() <= room.graph_edges {
            between.entry((from, to)).or_default().insert(*edge.weight());
        }
    }
    if !(1..=room.graph_edges).contains(&between.len()) {
        return None;
    }
    let mut diagram =
        Diagram { title: "Strongly connected components".into(), ..Diagram::default() };
    for (i, nodes) in components.iter().enumerate() {
        let is_terminal = !between.keys().any(|ends| ends.0 == i);
        let first = nodes.iter().map(|node| node.index()).min().unwrap_or(0);
        let remark = match () {
            () if i == 0 => Some("with the initial one"),
            () if graph.edges(nodes[0]).next().is_none() => Some("that enables nothing"),
            () => is_terminal.then_some("with no way out"),
        };
        diagram.graph.add_node(Node {
            shape: Shape::Rounded,
            tone: if is_terminal { Tone::Omega } else { Tone::Plain },
            lines: [counted(nodes.len(), "marking")]
                .into_iter()
                .chain(remark.map(Into::into))
                .collect(),
            hint: String::new(),
            key: Key::Marking(first),
        });
    }
    join(&mut diagram, search, between, room);
    Some(diagram)
}
