//! A Karp–Miller tree or coverability graph, cut down to an excerpt and drawn.

use std::collections::BTreeSet;

use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::diagram::{Diagram, Edge, Node, Shape, Stroke, Tone, wrap};
use super::excerpt::{Excerpt, NAME_LENGTH, Room, Row, changes, children, entries, skeleton};
use crate::karp_miller::Tree;
use crate::net::Net;
use crate::report::markup::shorten;
use crate::report::text::{counted, grouped, listed};

const HINT_ENTRIES: usize = 24;
const LINE_LENGTH: usize = 30;

pub(crate) fn excerpt(net: &Net, tree: &Tree, room: Room) -> Excerpt {
    let (places, transitions) = (net.place_labels(), net.transition_labels());
    let (chosen, mut cuts) = choose(tree, room.nodes);
    let mut rows = skeleton(&chosen, tree.node_count(), |node| Some(tree.parent(node)?.0));
    let nodes: Vec<usize> = chosen.into_iter().collect();
    let row_of = |node: usize| nodes.binary_search(&node).ok();
    let wide = nodes.iter().any(|&node| tree.marking(node).len() > room.entries);
    if wide {
        cuts.push("Labels are long, so each node shows only what changed on the way to it.".into());
    }
    for row in &mut rows {
        let marking = tree.marking(row.node);
        row.entries = match row.above.filter(|_| wide) {
            Some((above, _)) => {
                let changes = changes(&tree.marking(nodes[above]), &marking);
                entries(&changes, &places, room.entries)
            }
            None => entries(&marking, &places, room.entries),
        };
        if wide {
            row.hint = entries(&marking, &places, HINT_ENTRIES).join(", ");
        }
        if let Some((_, transition)) = tree.parent(row.node) {
            row.step = shorten(transitions[transition], NAME_LENGTH);
        }
        let mut leaps: Vec<_> = tree.accelerations(row.node).collect();
        leaps.sort_unstable();
        for same in leaps.chunk_by(|a, b| a.0 == b.0) {
            let names = same.iter().filter_map(|leap| places.get(leap.1));
            let names = listed(names.map(|name| shorten(name, NAME_LENGTH)), 3);
            row.causes.extend(row_of(same[0].0).map(|ancestor| (ancestor, names)));
        }
    }
    let mut unmarked = nodes.iter().zip(&mut rows).peekable();
    for kept in tree.visibly_maximal_nodes() {
        while let Some((&node, row)) = unmarked.next_if(|(node, _)| **node <= kept) {
            row.kept = node == kept;
        }
    }
    Excerpt { rows, cuts }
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

pub(crate) fn diagram(net: &Net, tree: &Tree, room: Room) -> Diagram {
    let Excerpt { rows, cuts } = excerpt(net, tree, room);
    let title = if tree.graph().is_some() { "Coverability graph" } else { "Karp–Miller tree" };
    let mut diagram = Diagram { title: title.into(), ..Diagram::default() };
    rows.iter().for_each(|row| _ = diagram.graph.add_node(node(row)));
    let mut join = |from, to, label: String, stroke| {
        diagram.graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), Edge { label, stroke });
    };
    for (i, row) in rows.iter().enumerate() {
        match row.above {
            None => {}
            Some((above, 1)) => join(above, i, row.step.clone(), Stroke::Arrow),
            Some((above, steps)) => join(above, i, counted(steps, "step"), Stroke::Skip),
        }
    }
    for (i, row) in rows.iter().enumerate() {
        for (ancestor, places) in &row.causes {
            join(*ancestor, i, format!("ω in {places}"), Stroke::Pump);
        }
    }
    let others = other_edges(net, tree, &rows);
    let left_out = others.len().saturating_sub(room.edges() - room.nodes);
    for (from, to, label) in &others[..others.len() - left_out] {
        join(*from, *to, label.clone(), Stroke::Arrow);
    }
    let notes = [
        tree.stop().map(|stop| format!("Incomplete: stopped by {stop}.")),
        rows.iter().any(|row| row.kept).then(|| "Blue: the minimal covering set.".into()),
        (rows.iter().any(|row| !row.causes.is_empty()))
            .then(|| "Dashed: from an ancestor to the node that it accelerated.".into()),
        (left_out > 0)
            .then(|| format!("{} between these nodes left out.", counted(left_out, "edge"))),
    ];
    diagram.notes = notes.into_iter().flatten().chain(cuts).collect();
    diagram
}

fn node(row: &Row) -> Node {
    let mut lines = wrap(&row.entries, LINE_LENGTH);
    if lines.is_empty() {
        lines.push("∅".into());
    }
    lines.extend((row.hidden > 0).then(|| format!("({} not shown)", children(row.hidden))));
    let tone = match row {
        Row { kept: true, .. } => Tone::Strong,
        Row { causes, .. } if !causes.is_empty() => Tone::Omega,
        _ => Tone::Plain,
    };
    Node { shape: Shape::Rounded, tone, lines, hint: row.hint.clone() }
}

/// The edges of a coverability graph that join two rows and are not in its spanning tree. Parallel
/// ones are merged.
fn other_edges(net: &Net, tree: &Tree, rows: &[Row]) -> Vec<(usize, usize, String)> {
    let Some(graph) = tree.graph() else { return Vec::new() };
    let names = net.transition_labels();
    let mut edges = Vec::new();
    for (from, row) in rows.iter().enumerate().filter(|(_, row)| row.node < graph.node_count()) {
        for edge in graph.edges(NodeIndex::new(row.node)) {
            let (target, transition) = (edge.target().index(), *edge.weight() as usize);
            if let Ok(to) = rows.binary_search_by_key(&target, |row| row.node)
                && tree.parent(target) != Some((row.node, transition))
            {
                edges.push((from, to, transition));
            }
        }
    }
    edges.sort_unstable();
    let merge = |same: &[(usize, usize, usize)]| {
        let labels = same.iter().map(|edge| shorten(names[edge.2], NAME_LENGTH));
        (same[0].0, same[0].1, listed(labels, 4))
    };
    edges.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(merge).collect()
}
