//! All that can be covered, as a diagram over ℕ ∪ {ω}. It settles the covering set, the bounds and
//! the dead transitions of a net that has too many markings to list, and no end to them.

use std::sync::atomic::Ordering::Relaxed;

use super::answers::read_off;
use super::{BY, LARGE_SHARE, finish, without_dead};
use crate::certificate::Int;
use crate::certificate::net::{Move, Proof, Run, Saturated, Step};
use crate::diagram::{Budget, Covering, Exploration, Markings, Maximal, Pump, Race};
use crate::limits::Stop;
use crate::order::{Count, Sparse, sparse};
use crate::solve::facts::Listing;
use crate::solve::methods::has_goal;
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;
use crate::solve::{CoveringSet, Facts, Goal};

/// Pumps nest, so a run that spells them out can be far longer than they are.
const MOST_STEPS: usize = 1 << 20;
/// A file with deeper repetitions could not be read back.
const MOST_NESTING: usize = 40;

/// Only the covering set as a whole has a certificate.
pub(in crate::solve::methods) fn applies(problem: &Problem) -> bool {
    let certifies = problem.facts().certifies();
    let is_settled =
        |goal| goal == Goal::Cover || !certifies && matches!(goal, Goal::Raise(_) | Goal::Fire(_));
    Covering::suits(&problem.net) && has_goal(problem, is_settled)
}

pub(in crate::solve::methods) async fn run(worker: Worker<'_>) -> crate::Result<()> {
    // The diagram of the markings themselves is the better one, if there is one.
    let has_rival = Race::suits(worker.net());
    if has_rival && worker.problem.settings.only != [BY] {
        worker.wait_for(|facts| facts.is_unbounded().then_some(())).await?;
    }
    let net = without_dead(&worker);
    let (mut covering, wants_set) = (Covering::new(&net), worker.facts().is_open(Goal::Cover));
    let advance = |budget: &mut Budget| {
        let result = covering.advance(&net, budget);
        if wants_set && (!has_rival || !covering.pumps().is_empty()) {
            worker.set_share(2 * LARGE_SHARE);
            worker.problem.shared.diagram.is_over.store(true, Relaxed);
        }
        result
    };
    let is_wanted = |facts: &Facts| !has_rival || facts.bounded.is_none();
    let Some((covered, mut exploration)) = finish(&worker, is_wanted, advance).await? else {
        return Ok(());
    };
    record_unbounded(&worker, &covered, &mut exploration, covering.pumps()).await?;
    if !worker.facts().certifies() {
        read_off(&worker, &covered)?;
    }
    let own = net.places.len() - worker.facts().hidden_places;
    let mut maximal = Maximal::new(&covered, own, &worker.limits)?;
    if let Some(maximal) =
        finish(&worker, |facts| facts.is_open(Goal::Cover), |budget| maximal.advance(budget))
            .await?
    {
        record_covering(&worker, maximal, &covered, Some(&covering))?;
    }
    Ok(())
}

async fn record_unbounded(
    worker: &Worker<'_>,
    covered: &Markings,
    exploration: &mut Exploration,
    pumps: &[Pump],
) -> Result<(), Stop> {
    let (net, sums) = (worker.net(), worker.facts().sums.len());
    for place in covered
        .bounds()
        .into_iter()
        .enumerate()
        .filter(|entry| entry.1.is_omega())
        .map(|entry| entry.0)
    {
        let has = |facts: &Facts, sum: usize, place| {
            facts.is_unsettled(Goal::Raise(sum))
                && facts.sums[sum].places.binary_search(&place).is_ok()
        };
        let is_wanted =
            |facts: &Facts| facts.keeps_runs() && (0..sums).any(|sum| has(facts, sum, place));
        let trace = |budget: &mut Budget| exploration.run_to(&covered.least_with(place), budget);
        let fired = finish(worker, is_wanted, trace).await?;
        let steps = fired.and_then(|fired| {
            spelt_out(&fired, net.transitions.len(), pumps, MOST_NESTING, &mut { MOST_STEPS })
        });
        let mut facts = worker.facts();
        for sum in 0..sums {
            if has(&facts, sum, place) {
                facts.reach(sum, Count::Omega, BY, || Some(Run::from_largest(net, steps.clone()?)));
            }
        }
    }
    Ok(())
}

/// The steps with each pump as a repetition, unless that takes more than `room` or nests too deep.
fn spelt_out(
    steps: &[usize],
    transitions: usize,
    pumps: &[Pump],
    depth: usize,
    room: &mut usize,
) -> Option<Vec<Step>> {
    *room = room.checked_sub(steps.len())?;
    let step = |&step: &usize| match step.checked_sub(transitions) {
        None => Some(Step::Fire(step)),
        Some(pump) => {
            spelt_out(&pumps[pump].steps, transitions, pumps, depth.checked_sub(1)?, room)
                .map(Step::pump)
        }
    };
    steps.iter().map(step).collect()
}

/// Records the maximal ones of `markings`, which are all that are reachable or that `covering` found.
pub(super) fn record_covering(
    worker: &Worker,
    maximal: Markings,
    markings: &Markings,
    covering: Option<&Covering>,
) -> Result<(), Stop> {
    let (net, size) = (worker.net(), maximal.count(&[], &worker.limits)?);
    let is_plain = net.class() == crate::net::Class::Plain;
    let certifies = worker.facts().certifies();
    let proof = (certifies && is_plain).then(|| {
        let bounds = markings.bounds();
        let cap = |place: usize| match (bounds[place], covering) {
            (Count::Finite(most), _) => most + 1,
            (Count::Omega, covering) => covering.map_or(1, |covering| covering.cap(place)),
        };
        let step = |&step: &usize| {
            step.checked_sub(net.transitions.len())
                .map_or(Move::Fire(step), |pump| Move::Pump { pump })
        };
        let pumps = covering
            .into_iter()
            .flat_map(Covering::pumps)
            .map(|pump| pump.steps.iter().map(step).collect());
        let caps = markings.order().map(|place| (place, cap(place))).collect();
        Proof::Saturated(Saturated { size: Int::new(size.clone()), caps, pumps: pumps.collect() })
    });
    if certifies && proof.is_none() {
        return Ok(());
    }
    let own = net.places.len() - worker.facts().hidden_places;
    worker.facts().cover(CoveringSet {
        size,
        listing: Some(Box::new(Elements { maximal, own })),
        proof,
        by: BY,
    });
    if certifies {
        // The proof of the covering set is that of the bounds and the dead transitions too.
        worker.facts().waive_evidence();
        read_off(worker, markings)?;
    }
    Ok(())
}

struct Elements {
    maximal: Markings,
    /// The places that are not hidden.
    own: usize,
}

impl Listing for Elements {
    fn elements(&self) -> Box<dyn Iterator<Item = Sparse> + '_> {
        Box::new(self.maximal.iter().map(|marking| sparse(&marking[..self.own])))
    }

    fn nodes(&self) -> Option<usize> {
        Some(self.maximal.size())
    }
}
