//! Turns a run with pumps into one without, and leaves out what the target does not need.
//!
//! A pass forward finds the ω-marking before each step. A pass backward carries the least marking
//! that the rest of the run needs, which stays below that ω-marking: a pump is repeated just often
//! enough to meet the need. Where more tokens never hurt, a step that the need can do without goes.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use crate::certificate::Amount;
use crate::certificate::net::{Run, Step};
use crate::limits::{Limits, Stop};
use crate::net::{Class, Comparison, Net, Predicate, Transition};

/// The counts that a step changed, as they were before it.
type Undo = Vec<(usize, Amount)>;

/// For each place that some steps touch: what they need there, and what they gain.
type Balance = BTreeMap<usize, (BigInt, BigInt)>;

/// A repetition of affine updates is unrolled, up to this many rounds.
const MOST_UNROLLED: u32 = 1 << 20;

/// The ω-marking that a run ends with. Whether its steps are enabled is not looked at.
pub(crate) fn end_of(net: &Net, run: &Run, limits: &Limits) -> Result<Vec<Amount>, Stop> {
    let mut marking = start_of(net, run);
    for step in &run.steps {
        limits.check()?;
        apply(net, step, &mut marking);
    }
    Ok(marking)
}

fn start_of(net: &Net, run: &Run) -> Vec<Amount> {
    let mut marking: Vec<_> = net.places.iter().map(|p| Amount::new(p.initial_least)).collect();
    run.initial.iter().for_each(|(p, count)| marking[*p] = count.clone());
    marking
}

/// A run without ω that follows `run`, or `None` if that misses the target. Guards are not looked
/// at, so it is only a candidate.
pub(in crate::solve) fn concrete(
    net: &Net,
    run: &Run,
    target: &Predicate,
    limits: &Limits,
) -> Result<Option<Run>, Stop> {
    let (mut marking, mut undos, mut flat) = (start_of(net, run), Vec::new(), Vec::new());
    run.steps.iter().for_each(|step| flatten(net, step, &mut flat));
    for (at, step) in flat.iter().enumerate() {
        if at % 256 == 0 {
            limits.check()?;
        }
        undos.push(apply(net, step, &mut marking));
    }
    let mut case = Vec::new();
    if !choose_case(target, &marking, &mut case) {
        return Ok(None);
    }
    let mut need = vec![BigInt::ZERO; marking.len()];
    case.iter().for_each(|atom| demand(atom, &marking, &mut need));
    let monotone = net.class() < Class::NonMonotone && case.iter().all(|atom| atom.is_monotone());
    let mut steps = Vec::new();
    for (at, (step, undo)) in flat.into_iter().zip(undos).enumerate().rev() {
        if at % 256 == 0 {
            limits.check()?;
        }
        let helps = undo.iter().any(|(p, before)| before.finite().is_some_and(|n| *n < need[*p]));
        undo.into_iter().for_each(|(p, before)| marking[p] = before);
        match step {
            Step::Repeat { repeat: Amount::Omega, steps: round } if helps => {
                let times = rounds_needed(net, round, &marking, &need);
                steps.extend(repeat(net, round, times, &mut need).into_iter().rev());
            }
            _ if monotone && !helps => {}
            Step::Repeat { repeat: Amount::Omega, .. } => {}
            Step::Repeat { repeat: Amount::Finite(times), steps: round } => {
                steps.extend(repeat(net, round, times.clone(), &mut need).into_iter().rev());
            }
            Step::Fire(t) => {
                regress(&net.transitions[*t], &marking, &mut need);
                steps.push(Step::Fire(*t));
            }
        }
    }
    steps.reverse();
    for (p, count) in run.initial.iter().filter(|_| !monotone) {
        count.finite().into_iter().for_each(|n| need[*p] = n.clone());
    }
    let raised =
        need.into_iter().enumerate().filter(|(p, n)| *n > net.places[*p].initial_least.into());
    let initial = raised.map(|(p, n)| (p, Amount::Finite(n))).collect();
    Ok(Some(Run { initial, steps: Step::folded(&steps) }))
}

/// Unrolls the repetitions that hold a pump or an affine update, as they have no balance.
fn flatten<'s>(net: &Net, step: &'s Step, flat: &mut Vec<&'s Step>) {
    match step {
        Step::Repeat { repeat: Amount::Finite(times), steps } if !is_plain(net, steps) => {
            for _ in 0..u32::try_from(times).unwrap_or(u32::MAX).min(MOST_UNROLLED) {
                steps.iter().for_each(|step| flatten(net, step, flat));
            }
        }
        _ => flat.push(step),
    }
}

fn is_plain(net: &Net, steps: &[Step]) -> bool {
    steps.iter().all(|step| match step {
        Step::Fire(t) => net.transitions[*t].updates.is_empty(),
        Step::Repeat { repeat, steps } => *repeat != Amount::Omega && is_plain(net, steps),
    })
}

/// Collects comparisons that hold once the ω's are large enough, and that imply the predicate.
fn choose_case<'p>(
    predicate: &'p Predicate,
    marking: &[Amount],
    case: &mut Vec<&'p Comparison>,
) -> bool {
    let before = case.len();
    let holds = match predicate {
        Predicate::Atom(atom) => {
            case.push(atom);
            let mut omegas =
                atom.weights.iter().filter(|e| marking[e.0] == Amount::Omega).peekable();
            match omegas.peek() {
                Some(_) => omegas.all(|entry| entry.1 > 0),
                None => !shortfall(atom, marking).is_positive(),
            }
        }
        Predicate::All(parts) => parts.iter().all(|part| choose_case(part, marking, case)),
        Predicate::Any(parts) => parts.iter().any(|part| choose_case(part, marking, case)),
    };
    case.truncate(if holds { case.len() } else { before });
    holds
}

/// What the finite counts leave to the ω's.
fn shortfall(atom: &Comparison, marking: &[Amount]) -> BigInt {
    let terms = atom.weights.iter().filter_map(|&(p, weight)| Some(marking[p].finite()? * weight));
    atom.at_least - terms.sum::<BigInt>()
}

/// Raises `need` until it meets a comparison, given that no count with a negative weight changes.
fn demand(atom: &Comparison, marking: &[Amount], need: &mut [BigInt]) {
    let against = atom.weights.iter().filter(|entry| entry.1 < 0);
    let against = against.filter_map(|&(p, weight)| Some(marking[p].finite()? * weight));
    let terms = atom.weights.iter().filter(|entry| entry.1 > 0).map(|&(p, n)| (p, n.into()));
    for (p, n) in shares(atom.at_least - against.sum::<BigInt>(), terms, marking) {
        need[p] = n.max(std::mem::take(&mut need[p]));
    }
}

/// Counts within `marking` whose weighted sum is at least `missing`. The ω's give last.
fn shares(
    mut missing: BigInt,
    terms: impl Iterator<Item = (usize, BigInt)>,
    marking: &[Amount],
) -> Vec<(usize, BigInt)> {
    let mut terms: Vec<_> = terms.collect();
    terms.sort_by_key(|term| marking[term.0] == Amount::Omega);
    for (place, weight) in &mut terms {
        let wanted = missing.div_ceil(weight).max(BigInt::ZERO);
        let taken = marking[*place].finite().map_or(&wanted, |held| held.min(&wanted)).clone();
        missing -= &taken * &*weight;
        *weight = taken;
    }
    terms
}

fn apply(net: &Net, step: &Step, marking: &mut [Amount]) -> Undo {
    let changes: Vec<(usize, Option<BigInt>)> = match step {
        Step::Fire(t) => {
            let transition = &net.transitions[*t];
            let shifted = |(p, change): (usize, i128)| (p, marking[p].finite().map(|n| n + change));
            let updated = transition.updates.iter().map(|update| {
                let terms = update.terms.iter().map(|&(p, n)| Some(marking[p].finite()? * n));
                (update.place, terms.sum::<Option<BigInt>>().map(|sum| sum + update.constant))
            });
            transition.effect().into_iter().map(shifted).chain(updated).collect()
        }
        Step::Repeat { repeat, steps } if !is_plain(net, steps) => {
            let mut after = marking.to_vec();
            let rounds = repeat.finite().map_or(1, |n| u32::try_from(n).unwrap_or(u32::MAX));
            for step in (0..rounds.min(MOST_UNROLLED)).flat_map(|_| steps) {
                apply(net, step, &mut after);
            }
            let is_pumped = |p: usize| *repeat == Amount::Omega && after[p] > marking[p];
            let changed = (0..after.len()).filter(|&p| after[p] != marking[p]);
            changed.map(|p| (p, after[p].finite().filter(|_| !is_pumped(p)).cloned())).collect()
        }
        Step::Repeat { repeat, steps } => {
            let change = |(p, (_, gain)): (usize, (BigInt, BigInt))| match repeat.finite() {
                None => gain.is_positive().then_some((p, None)),
                Some(times) => Some((p, marking[p].finite().map(|n| n + gain * times))),
            };
            balance(net, steps).into_iter().filter_map(change).collect()
        }
    };
    let set = |(p, n): (usize, Option<BigInt>)| {
        (p, std::mem::replace(&mut marking[p], n.map_or(Amount::Omega, Amount::Finite)))
    };
    changes.into_iter().map(set).collect()
}

/// The balance of the plain arcs of some steps. A pump among them counts once.
pub(in crate::solve) fn balance(net: &Net, steps: &[Step]) -> Balance {
    let mut total = Balance::new();
    let mut then = |p: usize, needs: BigInt, gain: BigInt| {
        let so_far = total.entry(p).or_default();
        so_far.0 = (needs - &so_far.1).max(std::mem::take(&mut so_far.0));
        so_far.1 += gain;
    };
    for step in steps {
        match step {
            Step::Fire(t) => {
                let transition = &net.transitions[*t];
                for &(p, n) in &transition.pre {
                    then(
                        p,
                        n.into(),
                        if transition.update_of(p).is_some() { 0.into() } else { -BigInt::from(n) },
                    );
                }
                transition.post.iter().for_each(|&(p, n)| then(p, BigInt::ZERO, n.into()));
            }
            Step::Repeat { repeat, steps } => {
                let times = repeat.finite().cloned().unwrap_or_else(BigInt::one);
                for (p, (needs, gain)) in balance(net, steps) {
                    then(p, needs + (&times - 1) * (-&gain).max(BigInt::ZERO), gain * &times);
                }
            }
        }
    }
    total
}

/// Moves `need` from after a firing to before it, where the ω-marking is `before`.
fn regress(transition: &Transition, before: &[Amount], need: &mut [BigInt]) {
    let mut least: Vec<_> = transition.pre.iter().map(|&(p, n)| (p, BigInt::from(n))).collect();
    for update in &transition.updates {
        let missing = std::mem::take(&mut need[update.place]) - update.constant;
        least.extend(shares(missing, update.terms.iter().map(|&(p, n)| (p, n.into())), before));
    }
    for (p, change) in transition.effect() {
        need[p] = (&need[p] - change).max(BigInt::ZERO);
    }
    least.into_iter().for_each(|(p, n)| need[p] = n.max(std::mem::take(&mut need[p])));
}

/// How many rounds raise the finite counts of `before` to `need`.
fn rounds_needed(net: &Net, round: &[Step], before: &[Amount], need: &[BigInt]) -> BigInt {
    let gains = balance(net, round).into_iter().filter(|(_, (_, gain))| gain.is_positive());
    let rounds =
        gains.filter_map(|(p, (_, gain))| Some((&need[p] - before[p].finite()?).div_ceil(&gain)));
    rounds.max().unwrap_or_default()
}

/// The steps of a repeated round. `need` moves from after them to before them.
fn repeat(net: &Net, round: &[Step], times: BigInt, need: &mut [BigInt]) -> Vec<Step> {
    if !times.is_positive() {
        return Vec::new();
    }
    let is_once = times.is_one();
    let repetition = [Step::Repeat { repeat: Amount::Finite(times), steps: Step::folded(round) }];
    for (p, (needs, gain)) in balance(net, &repetition) {
        need[p] = needs.max(&need[p] - gain);
    }
    if is_once { round.to_vec() } else { repetition.into() }
}
