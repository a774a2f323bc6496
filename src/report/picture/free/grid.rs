//! Nodes on a grid, as a person would draw them: short edges that run level or upright, few
//! crossings, and no edge through a node.
//!
//! Simulated annealing, after Davidson and Harel, "Drawing graphs nicely using simulated annealing"
//! (1996). It starts cool, from a layout whose overall shape is right. No two nodes share a cell.

use crate::random::Rng;
use crate::report::picture::plane::{Point, Segment, cross, distance, passes};

// What each flaw costs, against 1 for a cell's length of edge.
const CROSSING: f64 = 4.0;
const THROUGH_A_NODE: f64 = 12.0;
const DIAGONAL: f64 = 0.3;
const ASKEW: f64 = 0.7;
/// For two nodes side by side that no edge joins, which leaves their names no room.
const CROWDING: f64 = 0.25;
/// For each cell between a node and where it began, which keeps the overall shape.
const DRIFT: f64 = 0.1;
/// An edge this many cells from a node's centre seems to touch it.
const CLEARANCE: f64 = 0.42;
/// Moves for each node. A small net settles well within these.
const MOVES: usize = 1_500;
/// Tests of an edge against an edge or a node, in all. This many take a few tenths of a second.
const MOST_TESTS: usize = 50_000_000;
/// At first a move that adds a crossing is taken now and then, and at last none that adds anything.
const HOT: f64 = 1.5;
const COLD: f64 = 0.08;

struct Grid<'a> {
    neighbours: &'a [Vec<usize>],
    edges: Vec<(usize, usize)>,
    home: Vec<Point>,
    at: Vec<Point>,
}

/// Whole coordinates for the nodes, which begin near `start`.
pub(super) fn positions(neighbours: &[Vec<usize>], start: &[Point]) -> Vec<Point> {
    let pairs = neighbours.iter().enumerate().flat_map(|(a, all)| all.iter().map(move |&b| (a, b)));
    let edges: Vec<_> = pairs.filter(|(a, b)| a < b).collect();
    let (nodes, size) = (start.len(), start.len() + edges.len());
    let tests_a_move = (2 * edges.len() / nodes.max(1) + 2) * size;
    let moves = (MOVES * nodes).min(MOST_TESTS / tests_a_move.max(1));
    // A dense net needs more cells than its distances alone would give it.
    let area = start.iter().map(|p| p.0 * p.0 + p.1 * p.1).sum::<f64>() * 6.0 / nodes as f64;
    let scale = (3.0 * nodes as f64 / area.max(1.0)).sqrt().max(1.1);
    let home: Vec<Point> = start.iter().map(|p| (p.0 * scale, p.1 * scale)).collect();
    let mut grid = Grid { neighbours, edges, at: snapped(&home), home };
    let mut rng = Rng::new(0);
    for done in 0..moves {
        grid.try_move(done % nodes, HOT * (COLD / HOT).powf(done as f64 / moves as f64), &mut rng);
    }
    grid.at
}

/// Each point in the nearest cell that no earlier one has taken.
fn snapped(points: &[Point]) -> Vec<Point> {
    let mut taken = Vec::new();
    for &point in points {
        let nearest = (1..).find_map(|reach: i32| {
            let offsets = (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| (x, y)));
            offsets
                .map(|(x, y)| (point.0.round() + f64::from(x), point.1.round() + f64::from(y)))
                .filter(|cell| !taken.contains(cell))
                .min_by(|a, b| distance(*a, point).total_cmp(&distance(*b, point)))
        });
        taken.extend(nearest);
    }
    taken
}

impl Grid<'_> {
    /// Tries a cell near the node or near a neighbour, and swaps with any node that is there.
    fn try_move(&mut self, node: usize, temperature: f64, rng: &mut Rng) {
        let around = &self.neighbours[node];
        let near = self.at[*around.get(rng.below(2 * around.len())).unwrap_or(&node)];
        let mut offset = || [-2.0, -1.0, -1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 2.0][rng.below(9)];
        let (from, to) = (self.at[node], (near.0 + offset(), near.1 + offset()));
        let other = self.at.iter().position(|&cell| cell == to);
        if other == Some(node) {
            return;
        }
        let cost = |grid: &Self| grid.cost(node) + other.map_or(0.0, |other| grid.cost(other));
        let put = |grid: &mut Self, own, others| {
            grid.at[node] = own;
            other.into_iter().for_each(|other| grid.at[other] = others);
        };
        let before = cost(self);
        put(self, to, from);
        let allowed = -temperature * ((1 + rng.below(1 << 20)) as f64 / f64::from(1 << 20)).ln();
        if cost(self) > before + allowed {
            put(self, from, to);
        }
    }

    /// The cost of all that depends on where one node is.
    fn cost(&self, node: usize) -> f64 {
        let (here, around) = (self.at[node], &self.neighbours[node]);
        let segments = || self.edges.iter().map(|&(a, b)| [self.at[a], self.at[b]]);
        let beside = |&(other, &at): &(usize, &Point)| {
            (at.0 - here.0).abs() + (at.1 - here.1).abs() == 1.0 && !around.contains(&other)
        };
        let mut cost = DRIFT * distance(here, self.home[node])
            + CROWDING * self.at.iter().enumerate().filter(beside).count() as f64
            + THROUGH_A_NODE * segments().filter(|&s| passes(s, here, CLEARANCE)).count() as f64;
        for own in around.iter().map(|&other| [here, self.at[other]]) {
            let touched = self.at.iter().filter(|&&at| passes(own, at, CLEARANCE)).count();
            let crossed = segments().filter(|&other| cross(own, other)).count();
            cost += shape(own) + THROUGH_A_NODE * touched as f64 + CROSSING * crossed as f64;
        }
        cost
    }
}

fn shape([a, b]: Segment) -> f64 {
    let (dx, dy) = ((a.0 - b.0).abs(), (a.1 - b.1).abs());
    let slant = match () {
        () if dx == 0.0 || dy == 0.0 => 0.0,
        () if dx == dy => DIAGONAL,
        () => ASKEW,
    };
    distance(a, b) + slant
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_that_starts_in_one_cell_ends_without_a_crossing() {
        let ring: Vec<_> = (0..8).map(|i| vec![(i + 1) % 8, (i + 7) % 8]).collect();
        let at = positions(&ring, &[(0.0, 0.0); 8]);
        let edge = |i: usize| [at[i], at[(i + 1) % 8]];
        for (i, j) in (0..8).flat_map(|i| (0..i).map(move |j| (i, j))) {
            assert!(at[i] != at[j] && !cross(edge(i), edge(j)), "{at:?}");
        }
    }
}
