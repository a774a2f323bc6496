//! Where an editor put the nodes of a net, and how it bent the arcs.

/// A position in the file's own units, with `y` growing downward. Both numbers are finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Point {
    pub x: f32,
    pub y: f32,
}

// Neither number is ever NaN.
impl Eq for Point {}

/// The layout of the user's nodes, by their indices in [`Net::user_places`](super::Net::user_places)
/// and [`Net::user_transitions`](super::Net::user_transitions). A net has one only if it is small,
/// lies on one page, and has a position for every node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Drawing {
    pub places: Vec<Point>,
    pub transitions: Vec<Point>,
    /// The arcs that are not straight.
    pub arcs: Vec<BentArc>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BentArc {
    pub place: usize,
    pub transition: usize,
    /// Whether the file draws it from the place.
    pub into_transition: bool,
    /// From the arc's source to its target, without the two ends.
    pub bends: Vec<Point>,
}
