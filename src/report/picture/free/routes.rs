//! Edges between nodes that have their places: from rim to rim, through their bends.

use std::collections::BTreeMap;

use crate::report::picture::diagram::{Diagram, Shape};
use crate::report::picture::geometry::{Frame, PLACE, Route};
use crate::report::picture::plane::{Point, between, distance, normal, passes};

/// The gap between the middles of edges that join the same two nodes.
const LANE: f64 = 20.0;
/// How far an edge stands off to pass a node.
const DETOUR: f64 = 34.0;
/// How far before a bend an edge starts to turn.
const CORNER: f64 = 28.0;

pub(super) fn all(diagram: &Diagram, nodes: &[Frame], mut bends: Vec<Vec<Point>>) -> Vec<Route> {
    let edges = diagram.graph.raw_edges();
    let ends: Vec<_> = edges.iter().map(|e| [e.source().index(), e.target().index()]).collect();
    let mut straight = BTreeMap::<_, Vec<usize>>::new();
    for (i, &[a, b]) in ends.iter().enumerate() {
        // Some editors list the two ends of an arc among its bends.
        let is_clear = |bend, node: usize| distance(bend, nodes[node].centre) > 0.8 * PLACE;
        bends[i].retain(|&bend| is_clear(bend, a) && is_clear(bend, b));
        bends[i].dedup();
        let (Some(&first), Some(&last)) = (bends[i].first(), bends[i].last()) else {
            straight.entry([a.min(b), a.max(b)]).or_default().push(i);
            continue;
        };
        // And some list the bends from the wrong end.
        let way = |from, to| distance(nodes[a].centre, from) + distance(to, nodes[b].centre);
        if way(last, first) < way(first, last) {
            bends[i].reverse();
        }
    }
    for (pair, parallel) in straight {
        let line = pair.map(|node| nodes[node].centre);
        let aside = normal(line);
        let moved = |part: f64, out: f64| {
            let on = between(line[0], line[1], part);
            (on.0 + out * aside.0, on.1 + out * aside.1)
        };
        let others = || nodes.iter().enumerate().filter(|node| !pair.contains(&node.0));
        let hits = |line| others().filter(|n| passes(line, n.1.centre, n.1.size.0 / 2.0)).count();
        // An edge that would seem to end at a node on its way goes around it.
        let turn = (DETOUR / distance(line[0], line[1])).min(0.5);
        let around = |out: f64| [moved(turn, out), moved(1.0 - turn, out)];
        let detour = [0.0, DETOUR, -DETOUR].into_iter().min_by_key(|&out| {
            let [a, b] = around(out);
            hits([line[0], a]) + hits([a, b]) + hits([b, line[1]])
        });
        for (lane, &i) in parallel.iter().enumerate() {
            let out = LANE * (lane as f64 - (parallel.len() - 1) as f64 / 2.0);
            bends[i] = match detour.filter(|&detour| detour != 0.0) {
                Some(detour) => around(detour + out / 2.0).into(),
                None => Vec::from_iter((out != 0.0).then(|| moved(0.5, out))),
            };
            bends[i].dedup();
            if ends[i] != pair {
                bends[i].reverse();
            }
        }
    }
    let rim = |node: usize, toward: Point| {
        let Frame { centre, size, .. } = nodes[node];
        let reach = match diagram.graph.raw_nodes()[node].weight.shape {
            Shape::Circle(_) => distance(centre, toward),
            _ => (toward.0 - centre.0).abs().max((toward.1 - centre.1).abs()),
        };
        between(centre, toward, size.0 / 2.0 / reach.max(1e-9))
    };
    let route = |(&[a, b], bends): (&[usize; 2], &Vec<Point>)| {
        let start = rim(a, *bends.first().unwrap_or(&nodes[b].centre));
        let end = rim(b, *bends.last().unwrap_or(&nodes[a].centre));
        Route { curve: rounded(&[&[start], &bends[..], &[end]].concat()), text: start }
    };
    ends.iter().zip(&bends).map(route).collect()
}

/// A line through two points or more as cubic curves, with its corners rounded.
fn rounded(points: &[Point]) -> Vec<Point> {
    let mut curve = vec![points[0]];
    let line_to = |curve: &mut Vec<Point>, to| curve.extend([curve[curve.len() - 1], to, to]);
    for corner in points.windows(3) {
        let cut = |to| between(corner[1], to, (CORNER / distance(corner[1], to)).min(0.5));
        let (before, after) = (cut(corner[0]), cut(corner[2]));
        line_to(&mut curve, before);
        let pull = |from| between(from, corner[1], 2.0 / 3.0);
        curve.extend([pull(before), pull(after), after]);
    }
    line_to(&mut curve, points[points.len() - 1]);
    curve
}
