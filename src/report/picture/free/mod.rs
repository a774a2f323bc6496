//! Pictures without layers: nodes at an author's positions or at computed ones, joined by straight
//! lines, with each name on the side of its node where there is room.

mod grid;
mod labels;
mod routes;
mod stress;

use super::diagram::Diagram;
use super::geometry::{Frame, Geometry, PLACE, shape_size, text_size};
use super::plane::{Point, Rectangle, gaps};

/// The usual distance between neighbours, which leaves room for an arrow and a short name.
const PITCH: f64 = 64.0;
/// A picture is spread by these factors in turn, until its names have room.
const SPREADS: [f64; 5] = [1.0, 1.15, 1.3, 1.5, 1.75];

/// The author's drawing, at a scale that suits our shapes.
pub(super) fn as_drawn(diagram: &Diagram, centres: &[Point], bends: &[Vec<Point>]) -> Geometry {
    let (least, usual) = gaps(centres);
    spread(diagram, centres, bends, (PITCH / usual).max((PLACE + 4.0) / least))
}

/// Layouts in which the distances follow those in the graph: on a grid, and as they come.
pub(super) fn layouts(diagram: &Diagram) -> [Geometry; 2] {
    let mut neighbours = vec![Vec::new(); diagram.graph.node_count()];
    for edge in diagram.graph.raw_edges() {
        let (a, b) = (edge.source().index(), edge.target().index());
        if !neighbours[a].contains(&b) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    let loose = stress::positions(&neighbours);
    let straight = vec![Vec::new(); diagram.graph.edge_count()];
    let (least, _) = gaps(&loose);
    [
        spread(diagram, &grid::positions(&neighbours, &loose), &straight, PITCH),
        spread(diagram, &loose, &straight, PITCH.max((PLACE + 8.0) / least.max(0.01))),
    ]
}

/// The picture at `scale`, or as much larger as is worth it to keep text clear of other things.
fn spread(diagram: &Diagram, centres: &[Point], bends: &[Vec<Point>], scale: f64) -> Geometry {
    // Doubling the size is worth it if that clears a line from every other name.
    let price = centres.len() as f64 / 2.0;
    let at = |factor: f64| {
        let (geometry, clashes) = place(diagram, centres, bends, scale * factor);
        (clashes + price * (factor - 1.0), geometry)
    };
    let mut best = at(SPREADS[0]);
    for &factor in &SPREADS[1..] {
        if best.0 > price * (factor - 1.0) {
            best = std::cmp::min_by(best, at(factor), |a, b| a.0.total_cmp(&b.0));
        }
    }
    best.1
}

/// The picture at one scale, and how badly its text clashes.
fn place(
    diagram: &Diagram,
    centres: &[Point],
    bends: &[Vec<Point>],
    scale: f64,
) -> (Geometry, f64) {
    let scaled = |point: &Point| (point.0 * scale, point.1 * scale);
    let frame = |(node, centre)| Frame { centre, size: shape_size(node), text: centre };
    let nodes: Vec<Frame> =
        diagram.graph.node_weights().zip(centres.iter().map(scaled)).map(frame).collect();
    let bends = bends.iter().map(|bends| bends.iter().map(scaled).collect());
    let edges = routes::all(diagram, &nodes, bends.collect());
    let mut geometry = Geometry { size: (0.0, 0.0), nodes, edges };
    let clashes = labels::place(diagram, &mut geometry);
    crop(diagram, &mut geometry);
    (geometry, clashes)
}

/// Moves the picture's top left corner to the origin, and sets its size.
fn crop(diagram: &Diagram, geometry: &mut Geometry) {
    let mut points = Vec::new();
    for (node, frame) in diagram.graph.node_weights().zip(&geometry.nodes) {
        points.extend(Rectangle { centre: frame.centre, size: frame.size }.corners());
        points.extend(Rectangle { centre: frame.text, size: text_size(node.text()) }.corners());
    }
    for (edge, route) in diagram.graph.edge_weights().zip(&geometry.edges) {
        let size = text_size(edge.label.lines());
        points.extend(Rectangle { centre: route.text, size }.corners());
        points.extend(&route.curve);
    }
    let all = Rectangle::around(points.into_iter());
    let [corner, _] = all.corners();
    let nodes = geometry.nodes.iter_mut().flat_map(|frame| [&mut frame.centre, &mut frame.text]);
    let edges =
        geometry.edges.iter_mut().flat_map(|route| route.curve.iter_mut().chain([&mut route.text]));
    nodes.chain(edges).for_each(|point| *point = (point.0 - corner.0, point.1 - corner.1));
    geometry.size = all.size;
}
