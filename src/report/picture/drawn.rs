//! The positions and bends that a net's file gives, for the nodes and edges of its diagram.

use std::collections::HashMap;

use super::diagram::{Diagram, Key, Placement};
use super::plane::{Point, Rectangle, gaps};
use crate::net::drawing::{self, Drawing};

/// Two nodes may be this many times nearer than is usual in their drawing. The picture is enlarged
/// until they are apart.
const CROWDED: f64 = 5.0;
/// No person's drawing is wider than this many of its usual gaps.
const WIDEST: f64 = 300.0;

fn point(point: &drawing::Point) -> Point {
    (point.x.into(), point.y.into())
}

/// Whether the nodes are apart. Some exporters put them all on one spot.
pub(super) fn is_legible(drawing: &Drawing) -> bool {
    let centres: Vec<Point> =
        drawing.places.iter().chain(&drawing.transitions).map(point).collect();
    let bends = drawing.arcs.iter().flat_map(|arc| &arc.bends).map(point);
    let (width, height) = Rectangle::around(centres.iter().copied().chain(bends)).size;
    let (least, usual) = gaps(&centres);
    least * CROWDED > usual && width.max(height) < WIDEST * usual
}

pub(super) fn as_drawn(diagram: &Diagram, drawing: &Drawing) -> Placement {
    let graph = &diagram.graph;
    let centre = |key| match key {
        Key::Place(p) => drawing.places.get(p),
        Key::Transition(t) => drawing.transitions.get(t),
        Key::Marking(_) | Key::None => None,
    };
    let mut bent: HashMap<_, Vec<Point>> = (drawing.arcs.iter())
        .map(|a| ((a.place, a.transition, a.into_transition), a.bends.iter().map(point).collect()))
        .collect();
    let arcs = graph.raw_edges().iter().map(|edge| {
        match (graph[edge.source()].key, graph[edge.target()].key) {
            (Key::Place(p), Key::Transition(t)) => Some((p, t, true)),
            (Key::Transition(t), Key::Place(p)) => Some((p, t, false)),
            _ => None,
        }
    });
    let arcs: Vec<_> = arcs.collect();
    // Editors draw read, inhibitor and reset arcs from either end.
    let mut bends_of = |(p, t, into): (usize, usize, bool)| {
        let opposite = Some((p, t, !into)).filter(|&arc| !arcs.contains(&Some(arc)));
        bent.remove(&(p, t, into)).or_else(|| bent.remove(&opposite?))
    };
    Placement::Drawn {
        centres: graph
            .node_weights()
            .map(|n| centre(n.key).map(point).unwrap_or_default())
            .collect(),
        bends: arcs.iter().map(|arc| arc.and_then(&mut bends_of).unwrap_or_default()).collect(),
    }
}
