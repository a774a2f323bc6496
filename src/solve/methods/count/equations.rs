//! The markings as a diagram of the residual net, weighted by the reduction equations.

use num_bigint::BigUint;

use super::{record_covering, record_firing, record_maximum, served, serves};
use crate::diagram::{Markings, Maximal, Race};
use crate::limits::Stop;
use crate::net::Net;
use crate::reduce::Equations;
use crate::solve::methods::diagram::finish;
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;
use crate::solve::{Census, Facts, Goal, Technique};

const BY: Technique = Technique::ReductionEquations;
/// The work of reducing, for each arc.
const WORK_PER_ARC: u64 = 100;
/// The share of the work for the percentage of the places that the equations save. With less than
/// the least, the diagram of the whole net does as well.
const SHARES: [(usize, u64); 2] = [(20, 128), (5, 48)];

/// For maxima alone, the reductions that need not keep every marking do more.
pub(in crate::solve::methods) fn applies(problem: &Problem) -> bool {
    problem.has_fixed_start() && is_wanted(&problem.facts())
}

fn is_wanted(facts: &Facts) -> bool {
    !facts.is_unbounded() && (serves(facts, Goal::Count) || serves(facts, Goal::Cover))
}

pub(in crate::solve::methods) async fn run(worker: Worker<'_>) -> crate::Result<()> {
    let (worker, limits) = (&worker, &worker.limits);
    let arcs: usize = worker.net().transitions.iter().map(|t| t.pre.len() + t.post.len()).sum();
    worker.spend(WORK_PER_ARC * arcs as u64).await?;
    let equations = Equations::new(worker.net(), limits)?;
    let (net, saved) = (&equations.net, equations.saved_places());
    let share = SHARES.iter().find(|share| 100 * saved >= share.0 * (saved + net.places.len()));
    let Some(&(_, share)) = share.filter(|_| Race::suits(net)) else { return Ok(()) };
    worker.set_share(share);
    let race = Race::default();
    let found = finish(worker, is_wanted, |budget| race.advance(net, budget)).await?;
    let Some((markings, _)) = found else { return Ok(()) };
    drop(race);
    if !worker.facts().certifies() {
        worker.facts().bound(BY);
        read_off(worker, &equations, &markings)?;
    }
    if serves(&worker.facts(), Goal::Count) {
        let census = census(&equations, &markings, worker)?;
        worker.facts().count(census, BY);
    }
    if serves(&worker.facts(), Goal::Cover) {
        // A marking is maximal just if its residual one is, and no pool has leaked.
        let mut maximal = Maximal::new(&markings, net.places.len(), limits)?;
        if let Some(maximal) = finish(worker, is_wanted, |budget| maximal.advance(budget)).await? {
            record_covering(
                worker,
                maximal.count(&equations.parts, limits)? * equations.pooled(true),
                BY,
            );
        }
    }
    Ok(())
}

fn read_off(worker: &Worker, equations: &Equations, markings: &Markings) -> Result<(), Stop> {
    let (goals, bounds) = (served(&worker.facts()), markings.bounds());
    for &goal in &goals {
        let Goal::Raise(sum) = goal else { continue };
        let places = worker.facts().sums[sum].places.clone();
        let Some((weights, constant)) = equations.maximand(&places) else { continue };
        let most = match weights[..] {
            [(place, 1)] => bounds[place].finite().map(u128::from),
            _ => markings.maximum(&weights, &worker.limits)?,
        };
        let most = most.and_then(|most| u64::try_from(most).ok()?.checked_add(constant));
        most.into_iter().for_each(|most| record_maximum(worker, sum, most, BY));
    }
    if goals.iter().any(|goal| matches!(goal, Goal::Fire(_))) {
        let mut fires = vec![false; worker.net().transitions.len()];
        let enabled = markings.enabled(&equations.net, &worker.limits)?;
        equations.transitions.iter().zip(enabled).for_each(|(&t, enabled)| fires[t] = enabled);
        fires.into_iter().enumerate().for_each(|(t, fires)| record_firing(worker, t, fires, BY));
    }
    Ok(())
}

fn census(equations: &Equations, markings: &Markings, worker: &Worker) -> Result<Census, Stop> {
    let (Equations { net, parts, .. }, limits) = (equations, &worker.limits);
    let mut firings = BigUint::ZERO;
    for (factor, class) in equations.classes() {
        let transitions = class.into_iter().map(|t| net.transitions[t].clone()).collect();
        let class = Net { places: net.places.clone(), transitions, ..Net::default() };
        firings += markings.firings(&class, parts, limits)? * factor;
    }
    Ok(Census { markings: markings.count(parts, limits)? * equations.pooled(false), firings })
}
