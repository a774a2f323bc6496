//! From a diagram to coordinates: how large each thing is, and which layout is the clearest.

use super::diagram::{Diagram, Node, Placement, Shape};
use super::free;
use super::layout::Flow;
use super::plane::{Point, Rectangle, Segment, cross, distance};

pub(super) const LINE_HEIGHT: f64 = 15.0;
/// The gap between a thing and the text beside it.
pub(super) const PADDING: f64 = 4.0;
/// The diameter of a place, and the side of a transition.
pub(super) const PLACE: f64 = 32.0;
const TRANSITION: f64 = 24.0;
/// A picture larger than this has to be shrunk to fit a slide or a window.
const SCREEN: Point = (1100.0, 620.0);
/// A net in which at most one arc in this many leads back is a process, and layers show its order.
const FLOWING: usize = 12;
/// How much clearer another layout has to be to make up for that.
const LOST_FLOW: f64 = 2.5;
/// A net that runs downward leaves no room in a window for the buttons that play it.
const UPRIGHT: f64 = 1.3;

pub(super) struct Geometry {
    pub size: Point,
    pub nodes: Vec<Frame>,
    /// In the order of the diagram's edges.
    pub edges: Vec<Route>,
}

pub(super) struct Frame {
    pub centre: Point,
    pub size: Point,
    /// The centre of the node's text.
    pub text: Point,
}

pub(super) struct Route {
    /// A start, then three points for each cubic curve.
    pub curve: Vec<Point>,
    /// The centre of the label.
    pub text: Point,
}

/// The room for some lines at 12 pixels. No font is at hand, so widths are generous guesses.
pub(super) fn text_size<'a>(lines: impl Iterator<Item = &'a str>) -> Point {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | ' ' | ',' | '.' | ':' | '\'' => 3.9,
        'm' | 'w' | 'M' | 'W' | 'ω' | '…' | '\u{2e80}'.. => 11.0,
        'A'..='Z' => 8.6,
        _ => 7.0,
    };
    let widths = lines.map(|line| line.chars().map(width).sum::<f64>());
    widths.fold((0.0, 0.0), |(w, h), line| (line.max(w), h + LINE_HEIGHT))
}

pub(super) fn shape_size(node: &Node) -> Point {
    let (width, height) = text_size(node.text());
    match &node.shape {
        Shape::Circle(_) => (PLACE, PLACE),
        Shape::Square => (TRANSITION, TRANSITION),
        Shape::Rounded => ((width + 16.0).max(28.0), height + 11.0),
        Shape::Doubled => (width + 24.0, height + 18.0),
    }
}

pub(super) fn arrange(diagram: &Diagram) -> Geometry {
    let layered = |downward| Flow { downward }.arrange(diagram);
    let mut layouts = match &diagram.placement {
        Placement::Drawn { centres, bends } => return free::as_drawn(diagram, centres, bends),
        Placement::Layered => vec![(layered(true), 1.0), (layered(false), 1.0)],
        Placement::Clearest => {
            let edges = diagram.graph.raw_edges();
            let back = edges.iter().filter(|edge| edge.target() < edge.source()).count();
            let price = if back * FLOWING <= edges.len() { LOST_FLOW } else { 1.0 };
            let free = free::layouts(diagram).map(|layout| (layout, price));
            [(layered(false), 1.0), (layered(true), UPRIGHT)].into_iter().chain(free).collect()
        }
    };
    layouts.iter_mut().for_each(|(layout, cost)| *cost *= layout.cost(diagram));
    layouts.sort_by(|a, b| a.1.total_cmp(&b.1));
    layouts.swap_remove(0).0
}

impl Route {
    /// The curve as straight pieces.
    pub fn segments(&self) -> impl Iterator<Item = Segment> + Clone {
        self.curve.windows(4).step_by(3).map(|cubic| [cubic[0], cubic[3]])
    }
}

impl Geometry {
    /// How hard the picture is to read. Crossings hurt most (Purchase, 1997), then long edges, edges
    /// that hide behind a node, and small print.
    fn cost(&self, diagram: &Diagram) -> f64 {
        let routes: Vec<(Rectangle, Vec<Segment>)> = (self.edges.iter())
            .map(|edge| (Rectangle::around(edge.curve.iter().copied()), edge.segments().collect()))
            .collect();
        let (mut faults, mut length) = (0, 0.0);
        for (i, ((around, own), edge)) in routes.iter().zip(diagram.graph.raw_edges()).enumerate() {
            length += own.iter().map(|&[a, b]| distance(a, b)).sum::<f64>();
            let near = routes[..i].iter().filter(|other| other.0.overlaps(*around));
            let crosses = |other: &Segment| own.iter().any(|&segment| cross(segment, *other));
            faults += near.filter(|other| other.1.iter().any(crosses)).count();
            let ends = [edge.source().index(), edge.target().index()];
            let hides = |&(node, &Frame { centre, size, .. }): &(usize, &Frame)| {
                !ends.contains(&node) && own.iter().any(|&s| Rectangle { centre, size }.meets(s))
            };
            faults += 3 * self.nodes.iter().enumerate().filter(hides).count();
        }
        let shrunk = (self.size.0 / SCREEN.0).max(self.size.1 / SCREEN.1);
        (faults as f64 + length / 250.0 + 1.0) * shrunk.max(1.0).powi(2)
    }
}
