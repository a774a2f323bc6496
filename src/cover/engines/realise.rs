//! Tries to fire a solution of the state equation, in bulk.
//!
//! Each round fires every transition as often as it can and still should, and is then repeated as
//! a whole for as long as that works. So the effort does not grow with the number of tokens.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed};

use crate::certificate::Amount;
use crate::certificate::net::Target;
use crate::cover::path::{Move, Path, Round, balance};
use crate::limits::{Limits, Stop};
use crate::net::Net;

/// The most times that a transition is tried, over all rounds.
const MOST_TRIES: usize = 5_000;
/// A count is rounded up, once this much is taken off for the error of the solver.
const ROUNDING: f64 = 1e-3;

/// A path to the target that fires each plain transition at most about as often as `counts` says,
/// which are sorted by transition.
pub(super) fn realise(
    net: &Net,
    target: &Target,
    counts: impl Iterator<Item = (usize, f64)>,
    work: &mut u64,
    limits: &Limits,
) -> Result<Option<Path>, Stop> {
    let whole = |(t, count): (usize, f64)| Some((t, BigInt::from_f64((count - ROUNDING).ceil())?));
    let mut left: Round = counts.filter_map(whole).collect();
    let mut marking: Vec<Amount> = net.places.iter().map(|place| place.initial.into()).collect();
    let mut moves = Vec::new();
    for _ in 0..=MOST_TRIES / (left.len() + target.len()) {
        limits.check()?;
        *work += (300 * left.len() + 10 * target.len()) as u64;
        let (mut round, mut again) = (Round::new(), None::<BigInt>);
        for (t, left) in left.iter_mut().filter(|entry| entry.1.is_positive()) {
            let times = fire(net, &[(*t, 1.into())], left.clone(), &mut marking);
            if times.is_positive() {
                *left -= &times;
                again = again.into_iter().chain([&*left / &times]).min();
                round.push((*t, times));
            }
        }
        let again = fire(net, &round, again.unwrap_or_default(), &mut marking);
        for (t, times) in &round {
            let at = left.partition_point(|entry| entry.0 < *t);
            left[at].1 -= times * &again;
        }
        if round.is_empty() {
            break;
        }
        moves.push(Move::Repeat(round, again + 1));
        let met = |&(p, n): &(usize, u64)| marking[p] >= Amount::new(n);
        if target.iter().any(|alternative| alternative.iter().all(met)) {
            return Ok(Some(Path { moves, ..Path::default() }));
        }
    }
    Ok(None)
}

/// Fires `round` as often as it can, up to `most` times, and says how often that was.
fn fire(net: &Net, round: &[(usize, BigInt)], most: BigInt, marking: &mut [Amount]) -> BigInt {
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
