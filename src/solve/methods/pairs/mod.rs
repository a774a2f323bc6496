//! Dead transitions and bounds of 0 or 1, from the pairs of places that are never marked together.

mod fixpoint;

use std::collections::BTreeSet;

pub(in crate::solve) use fixpoint::Pairs;

use crate::certificate::net::Part;
use crate::error::Result;
use crate::net::Transition;
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;
use crate::solve::{Fate, Technique};

const BY: Technique = Technique::Topological;

/// One or two tokens that no reachable marking covers.
type Obstacle = Vec<(usize, u64)>;

/// Predecessors are taken through plain arcs only.
pub(super) fn applies(problem: &Problem) -> bool {
    problem.net.transitions.iter().all(|transition| transition.updates.is_empty())
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    let (net, limits) = (worker.net(), &worker.limits);
    let Some(mut pairs) = Pairs::new(net, limits)? else { return Ok(()) };
    while !pairs.is_complete() {
        worker.spend(pairs.advance(net, worker.allowance(), limits)?).await?;
    }
    conclude(worker.problem.shared.pairs.get_or_init(|| pairs), &worker)
}

fn conclude(pairs: &Pairs, worker: &Worker) -> Result<()> {
    let (net, facts) = (worker.net(), worker.facts());
    let (mut dead, mut bounds, mut reasons, certifies) =
        (Vec::new(), Vec::new(), Vec::new(), facts.certifies());
    // The evidence for dead transitions is large, and a target seldom rests on them.
    let is_worth_it = !certifies || !facts.sums.is_empty() || !facts.groups.is_empty();
    for t in (0..facts.firing.len()).filter(|&t| is_worth_it && facts.firing[t] == Fate::Open) {
        if let Some(obstacle) = pairs.obstacle(&net.transitions[t].pre) {
            dead.push(t);
            reasons.push(obstacle);
        }
    }
    for (index, sum) in facts.sums.iter().enumerate() {
        worker.limits.check()?;
        let useful = |(most, _): &(u64, _)| facts.would_narrow(index, *most);
        if let Some((most, obstacles)) = bound(pairs, &sum.places).filter(useful) {
            bounds.push((index, most));
            reasons.extend(obstacles.into_iter().filter(|_| certifies));
        }
    }
    drop(facts);
    let part =
        (certifies && !reasons.is_empty()).then(|| avoided(pairs, worker, reasons)).transpose()?;
    let mut facts = worker.facts();
    facts.justify(|| Vec::from_iter(part));
    dead.into_iter().for_each(|t| facts.rule_out(t, BY));
    bounds.into_iter().for_each(|(sum, most)| facts.cap(sum, most, BY));
    if (0..net.places.len()).all(|place| pairs.obstacle(&[(place, 2)]).is_some()) {
        facts.bound(BY);
    }
    // The case analysis waits for this.
    facts.version += 1;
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
pub(super) fn avoided(pairs: &Pairs, worker: &Worker, mut needed: Vec<Obstacle>) -> Result<Part> {
    let (raisers, firing) = (&worker.problem.adjacency().raisers, worker.facts().firing.clone());
    let mut avoided = BTreeSet::new();
    while let Some(obstacle) = needed.pop() {
        if !avoided.contains(&obstacle) {
            worker.limits.check()?;
            let live = obstacle
                .iter()
                .flat_map(|entry| &raisers[entry.0])
                .filter(|&&t| firing[t] != Fate::Never);
            let before = live.map(|&t| predecessor(&worker.net().transitions[t], &obstacle));
            needed.extend(
                before.filter_map(|least| pairs.obstacle(&least)).filter(|o| !avoided.contains(o)),
            );
            avoided.insert(obstacle);
        }
    }
    Ok(Part::Avoids(Vec::from_iter(avoided)))
}

/// The least marking from which a transition leads above `marking`.
pub(super) fn predecessor(transition: &Transition, marking: &[(usize, u64)]) -> Vec<(usize, u64)> {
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
