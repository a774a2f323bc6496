//! Proves that all lattice points but a few are reachable, by induction on a height.
//!
//! The height is a sum of places with natural weights. A *descent* is a firing sequence, taken
//! backward, that lowers it. If each point but one reachable root has a descent to another point,
//! then all are reachable. The search looks for a point that has none of the known descents. The
//! markings before that point then either give a new descent, or are few and cannot be reached.
//! This is a completion in the manner of Buchberger's, for one right-hand side.

use foldhash::HashSet;

use super::search::Region;
use super::system::{Firing, System};
use super::{Point, Work, covers, difference};
use crate::limits::Stop;

/// The most markings to visit before one point. Descents that serve for any number of tokens are short.
const MOST_VISITED: usize = 5_000;
/// More exceptions than this are likely to grow in number with the tokens.
const MOST_EXCEPTIONS: usize = 100;

/// Backward firings that take `needs`, and lower the marking by `drop`.
struct Descent {
    needs: Point,
    drop: Point,
}

struct Proof<'a> {
    firings: &'a [Firing],
    weights: Point,
    descents: Vec<Descent>,
    /// Closed under predecessors, and without the start or the root.
    exceptions: Vec<Point>,
    reachable: [Point; 2],
}

/// What the proof came to.
pub(super) enum Outcome {
    /// All points but these are reachable.
    AllBut(Vec<Point>),
    /// Some point empties this marked trap.
    Trap(Vec<usize>),
}

pub(super) fn prove(
    region: &mut Region,
    system: &System,
    work: &mut Work,
) -> Result<Outcome, Stop> {
    let firings = &system.firings;
    let root = root(region.start.clone(), firings);
    let (weights, reachable) = (weights(&root, firings)?, [region.start.clone(), root.clone()]);
    let mut proof =
        Proof { firings, weights, descents: Vec::new(), exceptions: Vec::new(), reachable };
    for Firing { pre, post } in firings {
        if proof.height(pre) < proof.height(post) {
            proof.descents.push(Descent { needs: post.clone(), drop: difference(post, pre) });
        }
    }
    loop {
        let needs = proof.descents.iter().map(|descent| &descent.needs);
        let avoided: Vec<_> = needs.chain(&proof.exceptions).chain([&root]).cloned().collect();
        let Some(point) = region.find(&vec![0; root.len()], &avoided, work)? else { break };
        if let Some(trap) = system.emptied_trap(&point, work)? {
            return Ok(Outcome::Trap(trap));
        }
        let descent = proof.descend(point, work)?;
        proof.descents.extend(descent);
    }
    // A point that descends to an exception needs another way down. It may be an exception too.
    'exceptions: loop {
        let above = |point: &Point, descent: &Descent| {
            let above: Point = point.iter().zip(&descent.drop).map(|(a, b)| a + b).collect();
            covers(&above, &descent.needs).then_some(above)
        };
        let all = proof
            .exceptions
            .iter()
            .flat_map(|point| proof.descents.iter().filter_map(|d| above(point, d)));
        for point in all.collect::<Vec<_>>() {
            work.spend(proof.exceptions.len() + point.len())?;
            if !proof.exceptions.contains(&point) && proof.descend(point, work)?.is_none() {
                continue 'exceptions;
            }
        }
        return Ok(Outcome::AllBut(proof.exceptions));
    }
}

/// A reachable marking with few marked places, since it has to be the only one with no others.
fn root(mut marking: Point, firings: &[Firing]) -> Point {
    let marked = |point: &Point| point.iter().filter(|&&n| n > 0).count();
    let exhaust = |marking: &Point, Firing { pre, post }: &Firing| {
        let lowered = (0..pre.len()).filter(|&p| pre[p] > post[p]);
        let times = lowered.map(|p| (marking[p] - post[p]) / (pre[p] - post[p])).min()?;
        let after = (0..pre.len()).map(|p| marking[p] + times * (post[p] - pre[p])).collect();
        (covers(marking, pre) && marked(&after) < marked(marking)).then_some(after)
    };
    while let Some(next) = firings.iter().find_map(|firing| exhaust(&marking, firing)) {
        marking = next;
    }
    marking
}

/// A place that is empty at the root weighs more than all that its first feeder takes.
fn weights(root: &Point, firings: &[Firing]) -> Result<Point, Stop> {
    let mut weights = vec![0; root.len()];
    for Firing { pre, post } in firings {
        let taken: i128 = pre.iter().zip(&weights).map(|(n, weight)| n * weight).sum();
        if taken >= 1 << 48 {
            return Err(Stop::Size);
        }
        let fed = (0..root.len()).filter(|&p| root[p] == 0 && post[p] > pre[p]);
        fed.for_each(|p| {
            weights[p] = if weights[p] == 0 { taken / post[p] + 1 } else { weights[p] }
        });
    }
    Ok(weights)
}

impl Proof<'_> {
    fn height(&self, point: &Point) -> i128 {
        point.iter().zip(&self.weights).map(|(n, weight)| n * weight).sum()
    }

    /// A shortest descent from `point` to one that is no exception. If there is none, the point and
    /// all before it have become exceptions.
    fn descend(&mut self, point: Point, work: &mut Work) -> Result<Option<Descent>, Stop> {
        let height = self.height(&point);
        let mut seen: HashSet<Point> = self.exceptions.iter().chain([&point]).cloned().collect();
        // Each marking, with what the way back to it needs at `point`.
        let mut queue = vec![(point.clone(), vec![0; point.len()])];
        let mut next = 0;
        while let Some((marking, needs)) = queue.get(next).cloned() {
            if self.height(&marking) < height {
                return Ok(Some(Descent { needs, drop: difference(&point, &marking) }));
            }
            if queue.len() > MOST_VISITED {
                return Err(Stop::Size);
            }
            work.spend(self.firings.len() * 4)?;
            for Firing { pre, post } in
                self.firings.iter().filter(|firing| covers(&marking, &firing.post))
            {
                work.spend(8 * point.len())?;
                let before: Point =
                    (0..point.len()).map(|p| marking[p] - post[p] + pre[p]).collect();
                if seen.insert(before.clone()) {
                    let needs =
                        (0..point.len()).map(|p| needs[p].max(post[p] + point[p] - marking[p]));
                    queue.push((before, needs.collect()));
                }
            }
            next += 1;
        }
        self.exceptions.extend(queue.into_iter().map(|entry| entry.0));
        let is_wrong = self.reachable.iter().any(|marking| self.exceptions.contains(marking));
        if is_wrong || self.exceptions.len() > MOST_EXCEPTIONS { Err(Stop::Size) } else { Ok(None) }
    }
}
