//! A layered layout as coordinates: room for the text, ports on the nodes, and smooth edges.

use petgraph::visit::EdgeRef;

use super::{Extent, Layout, Link, Spot, label_bend};
use crate::report::picture::diagram::{Diagram, Shape, Stroke};
use crate::report::picture::geometry::{
    Frame, Geometry, LINE_HEIGHT, PADDING, Route, shape_size, text_size,
};
use crate::report::picture::plane::Point;

/// How far an edge from a node to itself stands out.
const LOOP: f64 = 22.0;

/// The direction in which the layers follow each other.
#[derive(Clone, Copy)]
pub(in crate::report::picture) struct Flow {
    pub downward: bool,
}

impl Flow {
    /// Turns `(along, across)` into `(x, y)`, and back.
    fn turn(self, (a, b): Point) -> Point {
        if self.downward { (b, a) } else { (a, b) }
    }

    pub fn arrange(self, diagram: &Diagram) -> Geometry {
        let graph = &diagram.graph;
        let shapes: Vec<Point> = graph.node_weights().map(|n| self.turn(shape_size(n))).collect();
        let mut extents: Vec<Extent> = (shapes.iter())
            .map(|&(along, across)| Extent { along, before: across / 2.0, after: across / 2.0 })
            .collect();
        let text_offsets: Vec<f64> = (graph.node_weights().zip(&mut extents))
            .map(|(node, extent)| match node.shape {
                Shape::Circle(_) | Shape::Square => self.set_beside(extent, node.text()),
                Shape::Rounded | Shape::Doubled => 0.0,
            })
            .collect();
        let (mut links, mut label_offsets) = (Vec::new(), Vec::new());
        for edge in graph.edge_references() {
            let (a, b) = (edge.source().index(), edge.target().index());
            let lines = edge.weight().label.lines();
            if a == b {
                label_offsets.push(self.set_loop(&mut extents[a], lines));
            } else {
                let mut label = Extent::default();
                label_offsets.push(self.set_beside(&mut label, lines));
                let pull = if edge.weight().stroke == Stroke::Pump { 0.2 } else { 1.0 };
                links.push(Link { from: a.min(b), to: a.max(b), label, pull });
            }
        }
        let layout = super::arrange(&extents, &links);
        let beside = |spot: Spot, offset: f64| self.turn((spot.along, spot.across + offset));
        let mut linked =
            (links.iter().zip(&layout.bends)).zip(ports(&links, &layout, &shapes, diagram));
        let routes = graph.edge_references().zip(label_offsets).filter_map(|(edge, offset)| {
            let (a, b) = (edge.source().index(), edge.target().index());
            let (mut curve, text) = if a == b {
                (
                    own_loop(layout.nodes[a], shapes[a], offset.signum()),
                    beside(layout.nodes[a], offset),
                )
            } else {
                let ((link, bends), ends) = linked.next()?;
                let spots = [layout.nodes[link.from], layout.nodes[link.to]];
                (through(ends, spots, bends), beside(bends[label_bend(bends.len())], offset))
            };
            if a > b {
                curve.reverse();
            }
            Some(Route { curve: curve.into_iter().map(|point| self.turn(point)).collect(), text })
        });
        let frame = |((&spot, &size), offset)| Frame {
            centre: beside(spot, 0.0),
            size: self.turn(size),
            text: beside(spot, offset),
        };
        Geometry {
            size: self.turn((layout.along, layout.across)),
            edges: routes.collect(),
            nodes: layout.nodes.iter().zip(&shapes).zip(text_offsets).map(frame).collect(),
        }
    }

    /// Makes room for a loop and its label on the freer side of a node, like [`Flow::set_beside`].
    fn set_loop<'a>(self, extent: &mut Extent, lines: impl Iterator<Item = &'a str>) -> f64 {
        let mirrored = extent.before < extent.after;
        let mirror =
            |e: Extent| if mirrored { Extent { before: e.after, after: e.before, ..e } } else { e };
        let mut room = mirror(*extent);
        room.after += LOOP;
        let offset = self.set_beside(&mut room, lines);
        *extent = mirror(room);
        if mirrored { -offset } else { offset }
    }

    /// Makes room for text after an item. Returns how far across the text's centre lies.
    fn set_beside<'a>(self, extent: &mut Extent, lines: impl Iterator<Item = &'a str>) -> f64 {
        let (along, across) = self.turn(text_size(lines));
        extent.along = extent.along.max(along);
        extent.after += if across > 0.0 { PADDING + across } else { 0.0 };
        extent.after - across / 2.0
    }
}

/// Where each link leaves and enters its nodes. The links on one side of a node are spread over it.
fn ports(links: &[Link], layout: &Layout, shapes: &[Point], diagram: &Diagram) -> Vec<[Point; 2]> {
    let mut ends = Vec::new();
    for (i, (link, bends)) in links.iter().zip(&layout.bends).enumerate() {
        ends.push(((link.from, 0), bends[0].across, i));
        ends.push(((link.to, 1), bends[bends.len() - 1].across, i));
    }
    ends.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut ports = vec![[(0.0, 0.0); 2]; links.len()];
    for together in ends.chunk_by(|a, b| a.0 == b.0) {
        let (node, end) = together[0].0;
        let (spot, (along, across)) = (layout.nodes[node], shapes[node]);
        let spacing = (across * 0.9 / together.len() as f64).min(16.0);
        for (k, &(_, _, link)) in together.iter().enumerate() {
            let offset = (k as f64 - (together.len() - 1) as f64 / 2.0) * spacing;
            let depth = match diagram.graph.raw_nodes()[node].weight.shape {
                Shape::Circle(_) => (along * along / 4.0 - offset * offset).sqrt(),
                _ => along / 2.0,
            };
            ports[link][end] =
                (spot.along + if end == 0 { depth } else { -depth }, spot.across + offset);
        }
    }
    ports
}

/// A cubic B-spline whose control points keep it in its lane through each layer.
fn through([start, end]: [Point; 2], [first, last]: [Spot; 2], bends: &[Spot]) -> Vec<Point> {
    let mut guides = vec![start; 3];
    let (leaves, enters) = (first.along + first.thickness / 2.0, last.along - last.thickness / 2.0);
    guides.extend((leaves - start.0 > PADDING).then_some((leaves, start.1)));
    for bend in bends.iter().filter(|bend| bend.thickness > 0.0) {
        let sides: &[f64] =
            if bend.thickness > LINE_HEIGHT { &[-0.5, 0.0, 0.5] } else { &[-0.35, 0.35] };
        guides.extend(sides.iter().map(|side| (bend.along + side * bend.thickness, bend.across)));
    }
    guides.extend((end.0 - enters > PADDING).then_some((enters, end.1)));
    guides.extend([end; 3]);
    let mut curve = vec![start];
    for window in guides[1..].windows(3) {
        let blend = |weights: [f64; 3]| {
            let parts = window.iter().zip(weights);
            parts.fold((0.0, 0.0), |sum, (at, w)| (sum.0 + at.0 * w / 6.0, sum.1 + at.1 * w / 6.0))
        };
        curve.extend([[4.0, 2.0, 0.0], [2.0, 4.0, 0.0], [1.0, 4.0, 1.0]].map(blend));
    }
    curve
}

/// A loop after the node, or before it if `side` is negative.
fn own_loop(spot: Spot, (_, across): Point, side: f64) -> Vec<Point> {
    let points = [(-6.0, 0.0), (-16.0, LOOP * 1.3), (16.0, LOOP * 1.3), (6.0, 0.0)];
    points
        .map(|(along, out)| (spot.along + along, spot.across + side * (across / 2.0 + out)))
        .into()
}
