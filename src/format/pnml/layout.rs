//! Positions and bends. They decide nothing, so what is malformed here is skipped.

use super::draft::Draft;
use super::link::Target;
use crate::input::Parsed;
use crate::input::xml::{Element, Xml};
use crate::net::drawing::{BentArc, Drawing, Point};

/// No one reads a picture of more nodes or points, so larger files do not pay for their layout.
const MOST_NODES: usize = 3_000;
const MOST_POINTS: usize = 30_000;

/// The layout of a draft, as far as it has been read.
#[derive(Default)]
pub(super) struct Layout {
    /// The position of each node, until one has none.
    nodes: Vec<Point>,
    /// The points of the node or arc that is being read.
    pending: Vec<Point>,
    /// Whether those include the arc's ends, as PIPE's and TAPAAL's do.
    has_ends: bool,
    /// With the index of their arc.
    bends: Vec<(usize, Vec<Point>)>,
    points: usize,
    /// The offset of the page that has the nodes.
    page: Option<usize>,
    abandoned: bool,
}

impl Layout {
    /// Reads the `<position>` children of a `<graphics>`.
    pub fn graphics<'a>(&mut self, xml: &mut Xml<'a>, graphics: &Element<'a>) -> Parsed<()> {
        while !self.abandoned
            && let Some(element) = xml.child(graphics)?
        {
            if element.name == "position" {
                self.point(&element, ["x", "y"]);
            }
        }
        Ok(())
    }

    /// Reads an `<arcpath>`.
    pub fn path(&mut self, point: &Element) {
        self.has_ends = true;
        self.point(point, ["x", "y"]);
        self.point(point, ["xCoord", "yCoord"]);
    }

    /// Reads a point from the two attributes `keys`, if the element has them.
    pub fn point(&mut self, element: &Element, keys: [&str; 2]) {
        let number = |text: &str| text.trim().parse().ok().filter(|n: &f32| n.abs() < 1e9);
        if !self.abandoned
            && let Ok([Some(x), Some(y)]) = element.pick(keys)
            && let (Some(x), Some(y)) = (number(&x), number(&y))
        {
            self.pending.push(Point { x, y });
            self.points += 1;
            self.abandoned = self.points > MOST_POINTS;
        }
    }

    /// Notes that a node lies on this page. Each page has coordinates of its own.
    pub fn on_page(&mut self, page: &Element) {
        self.abandoned |= *self.page.get_or_insert(page.offset) != page.offset;
    }

    pub fn end_node(&mut self) {
        match self.pending.drain(..).next_back() {
            Some(point) if self.nodes.len() < MOST_NODES => self.nodes.push(point),
            _ => self.abandoned = true,
        }
    }

    pub fn end_arc(&mut self, index: usize) {
        let mut bends = std::mem::take(&mut self.pending);
        if std::mem::take(&mut self.has_ends) {
            bends.pop();
            bends.drain(..bends.len().min(1));
        }
        if !bends.is_empty() {
            self.bends.push((index, bends));
        }
    }
}

/// The drawing of a net that was linked from this draft alone.
pub(super) fn drawing(draft: &Draft, find: impl Fn(&str) -> Option<Target>) -> Option<Drawing> {
    let Layout { nodes, bends, abandoned, .. } = &draft.layout;
    if *abandoned || nodes.windows(2).all(|pair| pair[0] == pair[1]) {
        return None;
    }
    let mut drawing = Drawing::default();
    for (node, &point) in draft.nodes.iter().zip(nodes) {
        match find(&node.id)? {
            Target::Place(p) if p == drawing.places.len() => drawing.places.push(point),
            Target::Transition(t) if t == drawing.transitions.len() => {
                drawing.transitions.push(point);
            }
            _ => return None,
        }
    }
    for (arc, bends) in bends {
        let arc = &draft.arcs[*arc];
        let (place, transition, into_transition) = find(&arc.source)?.joined(find(&arc.target)?)?;
        drawing.arcs.push(BentArc { place, transition, into_transition, bends: bends.clone() });
    }
    Some(drawing)
}
