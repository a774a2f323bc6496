//! Points, segments and boxes.

/// `(x, y)`, or a width and a height.
pub(super) type Point = (f64, f64);
pub(super) type Segment = [Point; 2];

pub(super) fn distance(a: Point, b: Point) -> f64 {
    ((a.0 - b.0) * (a.0 - b.0) + (a.1 - b.1) * (a.1 - b.1)).sqrt()
}

/// The least and the median distance from a point to its nearest. Both are 1 for a lone point.
pub(super) fn gaps(points: &[Point]) -> (f64, f64) {
    let nearest = |(i, &a): (usize, &Point)| {
        let others = points.iter().enumerate().filter(|other| other.0 != i);
        others.map(|(_, &b)| distance(a, b)).reduce(f64::min)
    };
    let mut gaps: Vec<f64> = points.iter().enumerate().filter_map(nearest).collect();
    gaps.sort_by(f64::total_cmp);
    gaps.first().map_or((1.0, 1.0), |&least| (least, gaps[gaps.len() / 2]))
}

/// The point that is `part` of the way from `a` to `b`.
pub(super) fn between(a: Point, b: Point, part: f64) -> Point {
    (a.0 + (b.0 - a.0) * part, a.1 + (b.1 - a.1) * part)
}

/// The unit vector at a right angle to a segment.
pub(super) fn normal([a, b]: Segment) -> Point {
    let length = distance(a, b).max(1e-9);
    ((b.1 - a.1) / length, (a.0 - b.0) / length)
}

/// Whether each segment has the ends of the other on opposite sides.
pub(super) fn cross([a, b]: Segment, [c, d]: Segment) -> bool {
    let side = |p: Point, q: Point, r: Point| (q.0 - p.0) * (r.1 - p.1) - (q.1 - p.1) * (r.0 - p.0);
    side(a, b, c) * side(a, b, d) < 0.0 && side(c, d, a) * side(c, d, b) < 0.0
}

/// Whether a segment comes within `radius` of a point.
pub(super) fn passes([a, b]: Segment, point: Point, radius: f64) -> bool {
    let (along, to) = ((b.0 - a.0, b.1 - a.1), (point.0 - a.0, point.1 - a.1));
    let (length, ahead) = (along.0 * along.0 + along.1 * along.1, along.0 * to.0 + along.1 * to.1);
    let aside = along.0 * to.1 - along.1 * to.0;
    aside * aside < radius * radius * length && 0.0 < ahead && ahead < length
}

/// An upright rectangle.
#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub centre: Point,
    pub size: Point,
}

impl Rectangle {
    /// The least one around some points, which is empty if there are none.
    pub fn around(points: impl Iterator<Item = Point> + Clone) -> Self {
        let corner = |pick: fn(f64, f64) -> f64| {
            points.clone().reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1))).unwrap_or_default()
        };
        let (low, high) = (corner(f64::min), corner(f64::max));
        Self { centre: between(low, high, 0.5), size: (high.0 - low.0, high.1 - low.1) }
    }

    /// The top left corner and the bottom right one.
    pub fn corners(self) -> [Point; 2] {
        [-0.5, 0.5].map(|s| (self.centre.0 + s * self.size.0, self.centre.1 + s * self.size.1))
    }

    pub fn overlaps(self, other: Self) -> bool {
        2.0 * (self.centre.0 - other.centre.0).abs() < self.size.0 + other.size.0
            && 2.0 * (self.centre.1 - other.centre.1).abs() < self.size.1 + other.size.1
    }

    pub fn meets(self, [a, b]: Segment) -> bool {
        let (dx, dy) = (b.0 - a.0, b.1 - a.1);
        let aside = dx * (self.centre.1 - a.1) - dy * (self.centre.0 - a.0);
        self.overlaps(Self { centre: between(a, b, 0.5), size: (dx.abs(), dy.abs()) })
            && 2.0 * aside.abs() <= dx.abs() * self.size.1 + dy.abs() * self.size.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_that_share_an_end_do_not_cross() {
        let diagonal = [(0.0, 0.0), (4.0, 4.0)];
        assert!(cross(diagonal, [(0.0, 4.0), (4.0, 0.0)]));
        assert!(!cross(diagonal, [(4.0, 4.0), (4.0, 0.0)]));
        assert!(passes(diagonal, (2.0, 3.0), 1.0) && !passes(diagonal, (5.0, 5.0), 1.0));
        let meets = |centre| Rectangle { centre, size: (2.0, 2.0) }.meets(diagonal);
        assert!(meets((3.0, 1.5)) && !meets((3.5, 0.5)) && !meets((6.0, 6.0)));
    }
}
