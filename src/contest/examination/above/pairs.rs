//! Dead transitions and bounds of 0 or 1, from the pairs of places that are never marked together.

use std::collections::BTreeSet;

use crate::certificate::net::Part;
use crate::contest::examination::answer::Technique;
use crate::contest::examination::board::{Board, Fate};
use crate::contest::examination::schedule::{Engine, Shared, Turn};
use crate::cover::Pairs;
use crate::limits::{Limits, Stop};
use crate::net::{Net, Transition};

/// One or two tokens that no reachable marking covers.
type Obstacle = Vec<(usize, u64)>;

pub(in crate::contest::examination) struct Exclusion<'a> {
    net: &'a Net,
    pairs: Option<Pairs<'a>>,
}

impl<'a> Exclusion<'a> {
    /// Predecessors are taken through plain arcs only.
    pub fn suits(net: &Net) -> bool {
        net.transitions.iter().all(|transition| transition.updates.is_empty())
    }

    pub fn new(net: &'a Net) -> Self {
        Self { net, pairs: None }
    }
}

impl Engine for Exclusion<'_> {
    fn advance(&mut self, board: &Shared, work: u64, limits: &Limits) -> Result<Turn, Stop> {
        if self.pairs.is_none() {
            self.pairs = Pairs::new(self.net, limits)?;
        }
        let Some(pairs) = &mut self.pairs else { return Ok(Turn::Finished) };
        let done = pairs.advance(work, limits)?;
        if !pairs.is_complete() {
            return Ok(Turn::Paused(done));
        }
        conclude(pairs, &mut board.lock(), limits).map(|()| Turn::Finished)
    }
}

fn conclude(pairs: &Pairs, board: &mut Board, limits: &Limits) -> Result<(), Stop> {
    let (net, certify) = (board.net, board.evidence.is_some());
    let (mut dead, mut bounds, mut reasons) = (Vec::new(), Vec::new(), Vec::new());
    for t in (0..board.firing.len()).filter(|&t| board.firing[t] == Fate::Open) {
        if let Some(obstacle) = pairs.obstacle(&net.transitions[t].pre) {
            dead.push(t);
            reasons.push(obstacle);
        }
    }
    for (index, sum) in board.sums.iter().enumerate() {
        limits.check()?;
        let useful = |(most, _): &(u64, _)| board.would_narrow(index, *most);
        if let Some((most, obstacles)) = bound(pairs, &sum.formula.places).filter(useful) {
            bounds.push((index, most));
            reasons.extend(obstacles.into_iter().filter(|_| certify));
        }
    }
    if certify && !reasons.is_empty() {
        let avoided = closure(pairs, board, reasons, limits)?;
        board.justify(|| vec![Part::Avoids(avoided)]);
    }
    dead.into_iter().for_each(|t| board.rule_out(t, Technique::Topological));
    bounds.into_iter().for_each(|(sum, most)| board.cap(sum, most, Technique::Topological));
    board.bounded |= (0..net.places.len()).all(|place| pairs.obstacle(&[(place, 2)]).is_some());
    Ok(())
}

/// A bound of 0 or 1 on a sum, with the obstacles to more.
fn bound(pairs: &Pairs, places: &[usize]) -> Option<(u64, Vec<Obstacle>)> {
    let (mut markable, mut obstacles) = (Vec::new(), Vec::new());
    for &place in places {
        if let Some(obstacle) = pairs.obstacle(&[(place, 1)]) {
            obstacles.push(obstacle);
            continue;
        }
        obstacles.push(pairs.obstacle(&[(place, 2)])?);
        for &other in &markable {
            obstacles.push(pairs.obstacle(&[(other, 1), (place, 1)])?);
        }
        markable.push(place);
    }
    Some((u64::from(!markable.is_empty()), obstacles))
}

/// The `needed` obstacles with all that they rest on: one for each of their predecessors.
fn closure(
    pairs: &Pairs,
    board: &Board,
    mut needed: Vec<Obstacle>,
    limits: &Limits,
) -> Result<Vec<Obstacle>, Stop> {
    let mut raisers = vec![Vec::new(); board.net.places.len()];
    for (transition, _) in
        board.net.transitions.iter().zip(&board.firing).filter(|pair| *pair.1 != Fate::Never)
    {
        transition.effect().iter().filter(|e| e.1 > 0).for_each(|e| raisers[e.0].push(transition));
    }
    let mut avoided = BTreeSet::new();
    while let Some(obstacle) = needed.pop() {
        if !avoided.contains(&obstacle) {
            limits.check()?;
            let before = obstacle
                .iter()
                .flat_map(|entry| &raisers[entry.0])
                .map(|t| predecessor(t, &obstacle));
            needed.extend(
                before.filter_map(|least| pairs.obstacle(&least)).filter(|o| !avoided.contains(o)),
            );
            avoided.insert(obstacle);
        }
    }
    Ok(Vec::from_iter(avoided))
}

/// The least marking from which a transition leads above `marking`.
fn predecessor(transition: &Transition, marking: &[(usize, u64)]) -> Vec<(usize, u64)> {
    let mut least = transition.pre.clone();
    for &(place, tokens) in marking {
        let given = transition.post.iter().find(|arc| arc.0 == place).map_or(0, |arc| arc.1);
        match (least.binary_search_by_key(&place, |arc| arc.0), tokens.saturating_sub(given)) {
            (_, 0) => {}
            (Ok(at), more) => least[at].1 = least[at].1.saturating_add(more),
            (Err(at), more) => least.insert(at, (place, more)),
        }
    }
    least
}
