//! A net as a diagram, in the order in which tokens flow through it.

use std::collections::VecDeque;

use petgraph::graph::NodeIndex;

use super::diagram::{Diagram, Edge, Key, Node, Placement, Shape, Stroke, Tone, wrap};
use super::drawn::{as_drawn, is_legible};
use super::excerpt::NAME_LENGTH;
use crate::net::{Net, Transition};
use crate::order::Count;
use crate::report::markup::shorten;
use crate::report::text::{counted, grouped};

/// A net with no more nodes and arcs is laid out whole, in a few tenths of a second.
const WHOLE: (usize, usize) = (200, 400);
/// The same for a net that comes with a drawing, whose picture then takes up to 400 KB.
const AS_DRAWN: (usize, usize) = (400, 1_000);
/// The nodes and arcs shown of a larger one, which is about what can be read without zooming.
const PART: (usize, usize) = (50, 80);
/// A transition that resets or tests more places, as a cancellation does, would hide the net
/// behind those arcs. It only says how many they are.
const MOST_SPECIAL_ARCS: usize = 8;
/// A name of this many characters fits between two neighbours.
const LINE_LENGTH: usize = 15;

/// An arc of one transition.
struct Arc {
    place: usize,
    leaves_place: bool,
    edge: Edge,
}

/// What an answer has proved of the nodes. Both lists are sorted, and need not be whole.
#[derive(Default)]
pub(crate) struct Proved {
    pub unbounded: Vec<usize>,
    pub dead: Vec<usize>,
}

/// The diagram, as its author drew it if the file tells, and a sentence if it is cut down.
pub(crate) fn diagram(net: &Net, proved: &Proved) -> (Diagram, Option<String>) {
    let size = net.places.len() + net.transitions.len();
    let fits = |(most_nodes, most_arcs)| {
        size <= most_nodes
            && net.transitions.iter().map(|t| arcs(t).len()).sum::<usize>() <= most_arcs
    };
    // The drawing of a coloured net is not that of its unfolding.
    let drawing = net
        .drawing
        .as_ref()
        .filter(|drawing| net.folding.is_none() && fits(AS_DRAWN) && is_legible(drawing));
    let whole = drawing.is_some() || fits(WHOLE);
    let (most_nodes, most_arcs) = if whole { AS_DRAWN } else { PART };
    let (places, transitions) = (net.place_labels(), net.transition_labels());
    let mut diagram =
        Diagram { title: "The net".into(), placement: Placement::Clearest, ..Diagram::default() };
    let graph = &mut diagram.graph;
    let mut drawn: Vec<Option<NodeIndex>> = vec![None; net.places.len()];
    let place_node = |p: usize| place(net, p, places[p], proved);
    let mut fired = 0;
    for t in flow_order(net, !whole) {
        if !whole && (graph.node_count() >= most_nodes || graph.edge_count() >= most_arcs) {
            break;
        }
        let mut arcs = arcs(&net.transitions[t]);
        arcs.truncate(most_arcs);
        let hidden = all_arcs(&net.transitions[t]).len() - arcs.len();
        for arc in arcs.iter().filter(|arc| arc.leaves_place) {
            drawn[arc.place].get_or_insert_with(|| graph.add_node(place_node(arc.place)));
        }
        let node = graph.add_node(transition(t, transitions[t], proved, hidden));
        for Arc { place, leaves_place, edge } in arcs {
            let place = *drawn[place].get_or_insert_with(|| graph.add_node(place_node(place)));
            let (from, to) = if leaves_place { (place, node) } else { (node, place) };
            graph.add_edge(from, to, edge);
        }
        fired += 1;
    }
    for p in (0..drawn.len()).filter(|&p| drawn[p].is_none()) {
        if whole || (fired == net.transitions.len() && graph.node_count() < most_nodes) {
            graph.add_node(place_node(p));
        }
    }
    let cut = format!(
        "Cut down to a part that the initial tokens flow through: {} of {}, with {} of {}.",
        grouped(fired),
        counted(net.transitions.len(), "transition"),
        grouped(graph.node_count() - fired),
        counted(net.places.len(), "place"),
    );
    if let Some(drawing) = drawing {
        diagram.placement = as_drawn(&diagram, drawing);
    }
    (diagram, (!whole).then_some(cut))
}

/// Explains those colours and lines that the diagram has.
pub(super) fn legend(diagram: &Diagram) -> Vec<String> {
    let tone = |tone| diagram.graph.node_weights().any(|node| node.tone == tone);
    let stroke = |stroke| diagram.graph.edge_weights().any(|edge| edge.stroke == stroke);
    let sentences = [
        (tone(Tone::Omega), "Orange places are unbounded."),
        (tone(Tone::Faint), "Grey transitions never fire."),
        (stroke(Stroke::Read), "A line without a head needs tokens and leaves them."),
        (stroke(Stroke::Inhibitor), "A line that ends in a ring inhibits."),
        (stroke(Stroke::Update), "Dashed arrows are resets, transfers and other affine updates."),
    ];
    sentences.iter().filter(|entry| entry.0).map(|entry| entry.1.into()).collect()
}

/// Every transition, as far as possible after some transition that feeds each of its places.
/// A part that is taken `depth_first` hangs together.
fn flow_order(net: &Net, depth_first: bool) -> Vec<usize> {
    let mut consumers = vec![Vec::new(); net.places.len()];
    let mut waiting = vec![0; net.transitions.len()];
    for (t, transition) in net.transitions.iter().enumerate() {
        for &(p, _) in transition.pre.iter().filter(|arc| net.places[arc.0].initial == Count::ZERO)
        {
            consumers[p].push(t);
            waiting[t] += 1;
        }
    }
    let mut ready: VecDeque<usize> = (0..waiting.len()).filter(|&t| waiting[t] == 0).collect();
    let (mut order, mut placed, mut rest) =
        (Vec::new(), vec![false; waiting.len()], 0..waiting.len());
    while let Some(t) = ready.pop_front().or_else(|| rest.next()) {
        if std::mem::replace(&mut placed[t], true) {
            continue;
        }
        order.push(t);
        for &(p, _) in &net.transitions[t].post {
            for next in std::mem::take(&mut consumers[p]) {
                waiting[next] -= 1;
                match waiting[next] {
                    0 if depth_first => ready.push_front(next),
                    0 => ready.push_back(next),
                    _ => {}
                }
            }
        }
    }
    order
}

fn place(net: &Net, p: usize, name: &str, proved: &Proved) -> Node {
    let (place, is_unbounded) = (&net.places[p], proved.unbounded.binary_search(&p).is_ok());
    let capacity = place.capacity.map(|n| format!("capacity {n}"));
    Node {
        shape: Shape::Circle(place.initial),
        tone: if is_unbounded { Tone::Omega } else { Tone::Plain },
        lines: name_lines(name).into_iter().chain(capacity).collect(),
        hint: shorten(name, 200) + if is_unbounded { "\nunbounded" } else { "" },
        key: Key::Place(p),
    }
}

fn transition(t: usize, name: &str, proved: &Proved, hidden_arcs: usize) -> Node {
    let is_dead = proved.dead.binary_search(&t).is_ok();
    let hidden = (hidden_arcs > 0).then(|| format!("({} not shown)", counted(hidden_arcs, "arc")));
    Node {
        shape: Shape::Square,
        tone: if is_dead { Tone::Faint } else { Tone::Strong },
        lines: name_lines(name).into_iter().chain(hidden).collect(),
        hint: shorten(name, 200) + if is_dead { "\nnever fires" } else { "" },
        key: Key::Transition(t),
    }
}

/// A name in a few short lines, broken after its spaces and underscores.
fn name_lines(name: &str) -> Vec<String> {
    let name = shorten(name, NAME_LENGTH).replace(char::is_whitespace, " ");
    let words: Vec<String> =
        name.split_inclusive([' ', '_']).map(|word| shorten(word, NAME_LENGTH / 2)).collect();
    wrap(&words, "", LINE_LENGTH).iter().map(|line| line.trim().into()).collect()
}

/// The arcs that are drawn.
fn arcs(transition: &Transition) -> Vec<Arc> {
    let mut arcs = all_arcs(transition);
    for stroke in [Stroke::Inhibitor, Stroke::Update] {
        if arcs.iter().filter(|arc| arc.edge.stroke == stroke).count() > MOST_SPECIAL_ARCS {
            arcs.retain(|arc| arc.edge.stroke != stroke);
        }
    }
    arcs
}

fn all_arcs(transition: &Transition) -> Vec<Arc> {
    let arc = |place, leaves_place, label, stroke| Arc {
        place,
        leaves_place,
        edge: Edge { label, stroke },
    };
    let weight = |n: u64| if n == 1 { String::new() } else { n.to_string() };
    let Transition { pre, post, inhibitors, updates, .. } = transition;
    let mut arcs = Vec::new();
    for taken @ &(p, n) in pre {
        let only_read = post.binary_search(taken).is_ok() || transition.update_of(p).is_some();
        arcs.push(arc(p, true, weight(n), if only_read { Stroke::Read } else { Stroke::Arrow }));
    }
    let given = post.iter().filter(|given| pre.binary_search(given).is_err());
    arcs.extend(given.map(|&(p, n)| arc(p, false, weight(n), Stroke::Arrow)));
    arcs.extend(inhibitors.iter().map(|&(p, n)| arc(p, true, weight(n), Stroke::Inhibitor)));
    for update in updates {
        let label = match (&update.terms[..], update.constant) {
            ([], 0) => "reset".into(),
            ([], constant) => format!("set to {constant}"),
            _ => "update".into(),
        };
        arcs.push(arc(update.place, false, label, Stroke::Update));
        let sources = update.terms.iter().filter(|term| term.0 != update.place);
        arcs.extend(sources.map(|&(p, n)| arc(p, true, weight(n), Stroke::Update)));
    }
    arcs
}
