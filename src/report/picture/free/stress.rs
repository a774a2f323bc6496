//! Positions whose distances follow those in the graph, in units of one edge.
//!
//! After Zheng, Pawar and Goodman, "Graph drawing by stochastic gradient descent" (2019).

use std::collections::VecDeque;

use crate::random::Rng;
use crate::report::picture::plane::{Point, cross, distance};

/// The paper finds 30 passes enough to converge.
const PASSES: usize = 30;
/// A start can leave a cycle twisted, which one of a few others then avoids.
const STARTS: u64 = 4;

/// The longest extent lies across the page, with the first node toward the top left.
pub(super) fn positions(neighbours: &[Vec<usize>]) -> Vec<Point> {
    let mut pairs = pairs(neighbours);
    let edges: Vec<_> = pairs.iter().filter(|pair| pair.2 == 1.0).map(|p| (p.0, p.1)).collect();
    let crossings = |at: &Vec<Point>| {
        let segment = |i: usize| [at[edges[i].0], at[edges[i].1]];
        let with_earlier = |i| (0..i).filter(|&j| cross(segment(i), segment(j))).count();
        (0..edges.len()).map(with_earlier).sum::<usize>()
    };
    let tries = (0..STARTS).map(|seed| descend(neighbours.len(), &mut pairs, Rng::new(seed)));
    upright(tries.min_by_key(crossings).unwrap_or_default())
}

/// Every two nodes with their distance. Nodes that no path joins count as far apart as the
/// farthest that one does.
fn pairs(neighbours: &[Vec<usize>]) -> Vec<(usize, usize, f64)> {
    let mut pairs = Vec::new();
    for from in 0..neighbours.len() {
        let (mut steps, mut queue) = (vec![None; neighbours.len()], VecDeque::from([(from, 0u32)]));
        while let Some((node, far)) = queue.pop_front() {
            if steps[node].is_none() {
                steps[node] = Some(far);
                queue.extend(neighbours[node].iter().map(|&next| (next, far + 1)));
            }
        }
        pairs.extend((0..from).map(|to| (from, to, steps[to])));
    }
    let farthest = pairs.iter().filter_map(|pair| pair.2).max().unwrap_or(0).max(2);
    pairs.into_iter().map(|(a, b, steps)| (a, b, steps.unwrap_or(farthest).into())).collect()
}

fn descend(nodes: usize, pairs: &mut [(usize, usize, f64)], mut rng: Rng) -> Vec<Point> {
    let mut coordinate = || rng.below(1 << 20) as f64 / f64::from(1 << 20);
    let mut at: Vec<Point> = (0..nodes).map(|_| (coordinate(), coordinate())).collect();
    let (first, last) = (pairs.iter().map(|pair| pair.2 * pair.2).fold(1.0, f64::max), 0.02);
    for pass in 0..PASSES {
        let step = first * (last / first).powf(pass as f64 / (PASSES - 1) as f64);
        (1..pairs.len()).for_each(|i| pairs.swap(i, rng.below(i + 1)));
        for &(a, b, wanted) in &*pairs {
            let apart = distance(at[a], at[b]).max(1e-9);
            let part = (step / (wanted * wanted)).min(1.0) * (apart - wanted) / (2.0 * apart);
            let (dx, dy) = ((at[b].0 - at[a].0) * part, (at[b].1 - at[a].1) * part);
            (at[a], at[b]) = ((at[a].0 + dx, at[a].1 + dy), (at[b].0 - dx, at[b].1 - dy));
        }
    }
    at
}

/// Centres the points and turns their principal axis level.
fn upright(mut at: Vec<Point>) -> Vec<Point> {
    let mean = |at: &[Point], of: &dyn Fn(Point) -> f64| {
        at.iter().map(|&point| of(point)).sum::<f64>() / at.len() as f64
    };
    let centre = (mean(&at, &|p| p.0), mean(&at, &|p| p.1));
    at.iter_mut().for_each(|p| *p = (p.0 - centre.0, p.1 - centre.1));
    let angle = mean(&at, &|p| 2.0 * p.0 * p.1).atan2(mean(&at, &|p| p.0 * p.0 - p.1 * p.1)) / 2.0;
    let (sin, cos) = angle.sin_cos();
    at.iter_mut().for_each(|p| *p = (p.0 * cos + p.1 * sin, p.1 * cos - p.0 * sin));
    let first = at.first().copied().unwrap_or_default();
    at.into_iter().map(|p| (-p.0 * first.0.signum(), -p.1 * first.1.signum())).collect()
}
