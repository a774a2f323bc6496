//! Picks few and short pumps among those that the methods have found.

use super::Pump;
use crate::certificate::Amount;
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
