//! Where names and weights go: each takes, in turn, the spot near its owner that clashes least.

use crate::report::picture::diagram::Diagram;
use crate::report::picture::geometry::{Frame, Geometry, PADDING, Route, text_size};
use crate::report::picture::plane::{Point, Rectangle, Segment, between, distance, normal};

/// Text over text or over a node cannot be read, while text over a line still can.
const OVERLAP: f64 = 5.0;
/// Text this near to another node could be taken for its name.
const NEAR: f64 = 9.0;
const AMBIGUITY: f64 = 0.4;
/// The later rounds let the first names make way for the last.
const ROUNDS: usize = 3;
/// The sides of a node, from the most usual one for a name.
const SIDES: [Point; 8] = [
    (0.0, 1.0),
    (0.0, -1.0),
    (1.0, 0.0),
    (-1.0, 0.0),
    (1.0, 1.0),
    (1.0, -1.0),
    (-1.0, 1.0),
    (-1.0, -1.0),
];

/// Sets the text of every node and edge, and returns the cost of the clashes that are left.
pub(super) fn place(diagram: &Diagram, geometry: &mut Geometry) -> f64 {
    let Geometry { nodes, edges, .. } = geometry;
    let lines: Vec<Segment> = edges.iter().flat_map(Route::segments).collect();
    let shapes: Vec<_> =
        nodes.iter().map(|n| Rectangle { centre: n.centre, size: n.size }).collect();
    let fixed_cost = |text: Rectangle, owner: Option<usize>| {
        let wider =
            Rectangle { size: (text.size.0 + 2.0 * NEAR, text.size.1 + 2.0 * NEAR), ..text };
        let near = shapes.iter().enumerate().filter(|s| Some(s.0) != owner && s.1.overlaps(wider));
        near.map(|s| if s.1.overlaps(text) { OVERLAP } else { AMBIGUITY }).sum::<f64>()
            + lines.iter().filter(|&&line| text.meets(line)).count().min(3) as f64
    };
    let mut labels: Vec<(&mut Point, Vec<(Rectangle, f64)>)> = Vec::new();
    for (i, (node, frame)) in diagram.graph.node_weights().zip(nodes).enumerate() {
        let spots = around(frame, text_size(node.text()));
        labels.push((&mut frame.text, spots.map(|s| (s, fixed_cost(s, Some(i)))).into()));
    }
    for (edge, route) in diagram.graph.edge_weights().zip(edges) {
        if !edge.label.is_empty() {
            let spots = along(route, text_size(edge.label.lines())).into_iter();
            labels.push((&mut route.text, spots.map(|s| (s, fixed_cost(s, None))).collect()));
        }
    }
    let mut chosen: Vec<Option<(Rectangle, f64)>> = vec![None; labels.len()];
    for i in (0..ROUNDS).flat_map(|_| 0..labels.len()) {
        chosen[i] = None;
        let with_text = |&(spot, cost): &(Rectangle, f64)| {
            let wider = Rectangle { size: (spot.size.0 + 2.0 * PADDING, spot.size.1), ..spot };
            let overlaps = chosen.iter().flatten().filter(|other| other.0.overlaps(wider));
            (spot, cost + OVERLAP * overlaps.count() as f64)
        };
        chosen[i] = labels[i].1.iter().map(with_text).min_by(|a, b| a.1.total_cmp(&b.1));
    }
    let mut clashes = 0.0;
    for ((text, _), (spot, cost)) in labels.into_iter().zip(chosen.into_iter().flatten()) {
        *text = spot.centre;
        clashes += cost;
    }
    clashes
}

fn around(frame: &Frame, size: Point) -> [Rectangle; 8] {
    SIDES.map(|(x, y)| {
        let out = frame.size.0 / 2.0 + if x * y == 0.0 { PADDING } else { -1.0 };
        let (dx, dy) = (x * (out + size.0 / 2.0), y * (out + size.1 / 2.0 - 1.0));
        Rectangle { centre: (frame.centre.0 + dx, frame.centre.1 + dy), size }
    })
}

/// Spots on both sides of an edge, from its middle outward.
fn along(route: &Route, size: Point) -> Vec<Rectangle> {
    let length: f64 = route.segments().map(|[a, b]| distance(a, b)).sum();
    let mut spots = Vec::new();
    for part in [0.5, 0.35, 0.65, 0.2, 0.8] {
        let mut left = part * length;
        for [a, b] in route.segments() {
            if left <= distance(a, b) {
                let (on, (x, y)) = (between(a, b, left / distance(a, b).max(1e-9)), normal([a, b]));
                let out = (x.abs() * size.0 + y.abs() * size.1) / 2.0 + 2.0;
                let spot = |out: f64| Rectangle { centre: (on.0 + out * x, on.1 + out * y), size };
                spots.extend([spot(out), spot(-out)]);
                break;
            }
            left -= distance(a, b);
        }
    }
    spots
}
