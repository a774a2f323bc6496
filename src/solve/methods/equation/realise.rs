//! Tries to fire a solution of the state equation, in bulk.
//!
//! Each round fires every transition as often as it can and still should, and is then repeated as
//! a whole for as long as that works. So the effort does not grow with the number of tokens.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, One, Signed};

use crate::certificate::Amount;
use crate::certificate::net::{Run, Step};
use crate::limits::Stop;
use crate::net::{Class, Net, Predicate};
use crate::solve::query::Query;
use crate::solve::runs::balance;
use crate::solve::worker::Worker;
use crate::solve::{Goal, Technique};

/// The most times that a transition is tried, over all rounds.
const MOST_TRIES: usize = 5_000;
/// A count is rounded up, once this much is taken off for the error of the solver.
const ROUNDING: f64 = 1e-3;
/// Walks follow a solution sooner than this does if no transition fires more often.
const FEW_FIRINGS: f64 = 64.0;

/// Tries a solution as a run to the query, and else leaves it as a guide. Returns the work.
pub(in crate::solve::methods) fn follow(
    worker: &Worker,
    query: &Query,
    counts: Vec<(usize, f64)>,
    case: Option<Predicate>,
    by: Technique,
) -> Result<u64, Stop> {
    let mut work = 0;
    let is_worth_it =
        matches!(query.goal, Goal::Reach(_)) || counts.iter().any(|c| c.1 > FEW_FIRINGS);
    if is_worth_it && let Some(run) = realise(worker.net(), query, &counts, &mut work) {
        drop(query.try_run(&worker.problem, by, run, &worker.limits)?);
    }
    worker.facts().guide(query.goal, counts, case);
    Ok(work)
}

/// A run to the query that fires each plain transition at most about as often as `counts` says,
/// which are sorted by transition.
fn realise(net: &Net, query: &Query, counts: &[(usize, f64)], work: &mut u64) -> Option<Run> {
    let plain = counts.iter().filter(|entry| net.transitions[entry.0].class() == Class::Plain);
    let whole =
        |&(t, count): &(usize, f64)| Some((t, BigInt::from_f64((count - ROUNDING).ceil())?));
    let mut left: Vec<_> = plain.filter_map(whole).collect();
    let mut marking: Vec<Amount> = net.places.iter().map(|place| place.initial.into()).collect();
    let (mut steps, mut good, atoms) = (Vec::new(), None, query.predicate.atoms().count());
    for _ in 0..=MOST_TRIES / (left.len() + atoms / 8 + 1) {
        *work += (300 * left.len() + 10 * atoms) as u64;
        let (mut round, mut again) = (Vec::new(), None::<BigInt>);
        for (at, (t, left)) in left.iter_mut().enumerate().filter(|entry| entry.1.1.is_positive()) {
            let times = fire(net, &[Step::Fire(*t)], left.clone(), &mut marking);
            if times.is_positive() {
                *left -= &times;
                again = again.into_iter().chain([&*left / &times]).min();
                round.push((at, times));
            }
        }
        let Some(again) = again else { break };
        let block: Vec<_> = round
            .iter()
            .flat_map(|(at, n)| repeated(vec![Step::Fire(left[*at].0)], n.clone()))
            .collect();
        let again = fire(net, &block, again, &mut marking);
        round.iter().for_each(|(at, times)| left[*at].1 -= times * &again);
        steps.extend(repeated(block, again + 1));
        if query.predicate.holds(&|p| marking[p].saturated()) {
            good = Some(steps.len());
        }
    }
    steps.truncate(good?);
    Some(Run::from_largest(net, steps))
}

fn repeated(steps: Vec<Step>, times: BigInt) -> Vec<Step> {
    if times.is_one() { steps } else { vec![Step::Repeat { repeat: Amount::Finite(times), steps }] }
}

/// Fires `round` as often as it can, up to `most` times, and says how often that was.
fn fire(net: &Net, round: &[Step], most: BigInt, marking: &mut [Amount]) -> BigInt {
    let balance = balance(net, round);
    let allowed = balance.iter().filter_map(|(&p, (needs, gain))| {
        let spare = marking[p].finite()? - needs;
        if spare.is_negative() {
            Some(BigInt::ZERO)
        } else {
            gain.is_negative().then(|| spare / -gain + 1)
        }
    });
    let times = allowed.fold(most, BigInt::min);
    for (p, (_, gain)) in balance {
        if let Amount::Finite(count) = &mut marking[p] {
            *count += gain * &times;
        }
    }
    times
}
