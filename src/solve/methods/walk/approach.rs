//! Heads for any predicate: picks the case that seems nearest, and plans for a firing that brings
//! one of its comparisons closer without undoing the others.

use super::planner::Planner;
use super::walker::Walker;
use crate::limits::{Limits, Stop};
use crate::net::{Comparison, Predicate};
use crate::random::Rng;
use crate::solve::plain::{LARGE, OMEGA};

/// What a firing costs more if it moves away from a comparison, at most. One chase draws one.
const SETBACKS: [u64; 3] = [4, 32, 1 << 10];

/// What a marking lacks for a comparison. It is negative if there is room to spare.
fn shortfall(atom: &Comparison, tokens: &[i64]) -> f64 {
    let count = |place: usize| if tokens[place] == OMEGA { LARGE } else { tokens[place] } as f64;
    atom.at_least as f64 - atom.weights.iter().map(|&(p, n)| n as f64 * count(p)).sum::<f64>()
}

/// Collects the comparisons of the nearest case, and returns its distance. `noise` makes each
/// chase prefer other cases.
fn nearest<'p>(
    predicate: &'p Predicate,
    tokens: &[i64],
    noise: u64,
    case: &mut Vec<&'p Comparison>,
    work: &mut u64,
) -> f64 {
    let own = |at: usize| Rng::new(noise ^ at as u64).next_u64();
    *work += 6;
    match predicate {
        Predicate::Atom(atom) => {
            case.push(atom);
            *work += 2 * atom.weights.len() as u64;
            shortfall(atom, tokens).max(0.0)
        }
        Predicate::All(parts) => parts
            .iter()
            .enumerate()
            .map(|(at, part)| nearest(part, tokens, own(at), case, work))
            .sum(),
        Predicate::Any(parts) => {
            let (first, mut best) = (case.len(), f64::INFINITY);
            for (at, part) in parts.iter().enumerate() {
                let from = case.len();
                let distance =
                    nearest(part, tokens, own(at), case, work) * (1 + own(at) % 8) as f64;
                if distance < best {
                    drop(case.drain(first..from))
                } else {
                    case.truncate(from)
                }
                best = best.min(distance);
            }
            best
        }
    }
}

/// Goes on from where the walker is, until `patience` plans in a row have led no nearer.
pub(super) fn approach(
    walker: &mut Walker,
    planner: &mut Planner,
    rng: &mut Rng,
    predicate: &Predicate,
    (patience, until): (u64, u64),
    limits: &Limits,
) -> Result<(), Stop> {
    let rules = walker.game.rules.clone();
    let (noise, setback, in_bulk) = (rng.next_u64(), SETBACKS[rng.below(3)], rng.below(2) == 0);
    let (mut best, mut left, mut case) = (f64::INFINITY, patience, Vec::new());
    // For each transition: what it adds to one comparison, and how often it should fire.
    let (mut gains, mut wanted) = (vec![0.0; rules.effect.len()], vec![0; rules.effect.len()]);
    let (mut touched, mut marked, mut dearer) = (Vec::new(), Vec::new(), Vec::new());
    while left > 0 && !walker.is_over && walker.game.work < until {
        limits.check()?;
        case.clear();
        let distance =
            nearest(predicate, &walker.game.tokens, noise, &mut case, &mut walker.game.work);
        if distance == 0.0 {
            break;
        }
        (best, left) = if distance < best { (distance, patience) } else { (best, left - 1) };
        let kept = 1 << rng.below(3);
        for atom in &case {
            let (missing, is_aim) = (shortfall(atom, &walker.game.tokens), rng.below(kept) == 0);
            for &(place, weight) in &atom.weights {
                for &t in rules.around.raisers[place].iter().chain(&rules.around.lowerers[place]) {
                    let at = rules.effect[t].partition_point(|entry| entry.0 < place);
                    gains[t] += weight as f64 * rules.effect[t][at].1 as f64;
                    touched.push(t);
                }
            }
            walker.game.work += 6 * touched.len() as u64;
            for t in touched.drain(..) {
                let gain = std::mem::take(&mut gains[t]);
                if gain > 0.0 && missing > 0.0 && is_aim {
                    wanted[t] = wanted[t].max((missing / gain).ceil().min(1e9) as i64);
                    marked.push(t);
                } else if gain < 0.0 && missing > gain {
                    planner.prices[t] += setback;
                    dearer.push(t);
                }
            }
        }
        let aim = planner.plan(&mut walker.game, |t| wanted[t] > 0);
        dearer.drain(..).for_each(|t| planner.prices[t] -= setback);
        let times = aim.filter(|_| in_bulk).map_or(1, |t| wanted[t]);
        marked.drain(..).for_each(|t| wanted[t] = 0);
        if aim.is_none() || !planner.follow(walker, usize::MAX, times) || left < patience {
            planner.discourage(rng);
            // A few firings at random lead off a plateau.
            for _ in 0..rng.below(4) {
                let enabled = &walker.game.enabled;
                enabled
                    .get(rng.below(enabled.len()))
                    .copied()
                    .into_iter()
                    .for_each(|t| walker.fire(t, 1));
            }
        }
    }
    Ok(())
}
