//! Picks few and short pumps among those that the methods have found.

use super::Pump;
use crate::certificate::{Amount, net as certificate};
use crate::karp_miller;
use crate::limits::Limits;
use crate::net::Net;
use crate::reach::Run;
use crate::solve::{Sum, end_of};

/// Pumps that together fill a place of each unbounded sum. The shortest run goes first, and serves
/// all the places that are ω at its end.
pub(crate) fn pumps_of(own: &Net, sums: &[Sum], limits: &Limits) -> Vec<Pump> {
    let net = &*own.without_capacities();
    let unbounded = sums.iter().filter(|sum| sum.lower.is_omega());
    let mut runs: Vec<_> =
        unbounded.filter_map(|sum| Some((&sum.places, sum.run.as_ref()?))).collect();
    runs.sort_by_key(|entry| entry.1.steps.len());
    let plain =
        if runs.is_empty() { Vec::new() } else { of_small_tree(own, limits).unwrap_or_default() };
    runs.splice(..0, plain.iter().map(|entry| (&entry.0, &entry.1)));
    let (mut is_shown, mut pumps) = (vec![false; own.places.len()], Vec::new());
    for (sum, run) in runs {
        if sum.iter().any(|&place| is_shown[place]) {
            continue;
        }
        let places: Vec<_> = match end_of(net, run, limits) {
            Ok(end) => {
                (0..is_shown.len()).filter(|&p| end[p] == Amount::Omega && !is_shown[p]).collect()
            }
            Err(_) if sum.len() == 1 => sum.clone(),
            Err(_) => continue,
        };
        places.iter().for_each(|&place| is_shown[place] = true);
        pumps.push(Pump { places, run: Run(run.clone()) });
    }
    pumps
}

/// The pumps of a small tree, each with one of its places. They are easier to read than a walk's.
fn of_small_tree(own: &Net, limits: &Limits) -> Option<Vec<(Vec<usize>, certificate::Run)>> {
    /// This many take about a millisecond.
    const NODES: usize = 300;
    let tree = karp_miller::build(
        own,
        &karp_miller::Options::default().max_nodes(NODES),
        &limits.clone().threads(1),
    )
    .ok()?;
    let runs = tree.pump_runs(own, limits).ok()?.into_iter();
    Some(
        runs.flat_map(|(places, run)| {
            places.into_iter().map(move |place| (vec![place], run.clone()))
        })
        .collect(),
    )
}
