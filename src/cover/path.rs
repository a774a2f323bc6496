//! Turns a path with accelerations into a concrete run.
//!
//! A pass forward finds the ω-marking before each move. A pass backward carries the least marking
//! that the rest of the run needs, which stays below that ω-marking: a pump is repeated just often
//! enough to meet the need, and a move that the need can do without is left out.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use crate::certificate::Amount;
use crate::certificate::index::entry;
use crate::certificate::net::{Run, Step, Target};
use crate::limits::{Limits, Stop};
use crate::net::{Class, Net, Transition};

/// The longest block of steps whose repeats are looked for.
const LONGEST_PERIOD: usize = 32;

/// A way from the largest initial marking to the target.
#[derive(Clone, Debug, Default)]
pub(super) struct Path {
    /// Places that start with exactly this count instead.
    pub pinned: Vec<(usize, u64)>,
    pub moves: Vec<Move>,
}

#[derive(Clone, Debug)]
pub(super) enum Move {
    Fire(usize),
    /// Plain transitions that together take only from ω places, repeated at will.
    Pump(Vec<usize>),
    /// A round of plain transitions, this many times over.
    Repeat(Round, BigInt),
}

/// Transitions, each with how often it fires in a row.
pub(super) type Round = Vec<(usize, BigInt)>;

/// The counts that a move changed, as they were before it.
type Undo = Vec<(usize, Amount)>;

impl Path {
    /// A run that follows the path, or `None` if it misses the target. Inhibitor arcs and
    /// capacities are not looked at, so with them the run is only a candidate.
    pub fn unroll(&self, net: &Net, target: &Target, limits: &Limits) -> Result<Option<Run>, Stop> {
        let mut marking: Vec<Amount> =
            net.places.iter().map(|place| place.initial.into()).collect();
        self.pinned.iter().for_each(|&(p, n)| marking[p] = Amount::new(n));
        let mut undos = Vec::new();
        for step in &self.moves {
            limits.check()?;
            undos.push(step.apply(net, &mut marking));
        }
        let met = |&(p, n): &(usize, u64)| marking[p] >= Amount::new(n);
        let Some(goal) = target.iter().find(|goal| goal.iter().all(met)) else { return Ok(None) };

        let mut need = vec![BigInt::ZERO; marking.len()];
        goal.iter().for_each(|&(p, n)| need[p] = n.into());
        let (monotone, mut steps) = (net.class() < Class::NonMonotone, Vec::new());
        for (step, undo) in self.moves.iter().zip(undos).rev() {
            limits.check()?;
            let helps =
                undo.iter().any(|(p, before)| before.finite().is_some_and(|n| *n < need[*p]));
            undo.into_iter().for_each(|(p, before)| marking[p] = before);
            match step {
                Move::Fire(t) if helps || !monotone => {
                    regress(&net.transitions[*t], &marking, &mut need);
                    steps.push(Step::Fire(*t));
                }
                Move::Pump(cycle) if helps => {
                    let round = once_each(cycle);
                    let times = rounds_needed(net, &round, &marking, &need);
                    steps.extend(repeat(net, &round, times, &mut need).into_iter().rev());
                }
                Move::Repeat(round, times) if helps || !monotone => {
                    steps.extend(repeat(net, round, times.clone(), &mut need).into_iter().rev());
                }
                _ => {}
            }
        }
        steps.reverse();
        self.pinned.iter().for_each(|&(p, n)| need[p] = n.into());
        let raised =
            need.into_iter().enumerate().filter(|(p, n)| *n > net.places[*p].initial_least.into());
        let initial = raised.map(|(p, n)| (p, Amount::Finite(n))).collect();
        Ok(Some(Run { initial, steps: folded(&steps) }))
    }
}

impl Move {
    fn apply(&self, net: &Net, marking: &mut [Amount]) -> Undo {
        let changes: Vec<(usize, Option<BigInt>)> = match self {
            Self::Fire(t) => {
                let transition = &net.transitions[*t];
                let shifted =
                    |(p, change): (usize, i128)| (p, marking[p].finite().map(|n| n + change));
                let updated = transition.updates.iter().map(|update| {
                    let terms = update.terms.iter().map(|&(p, n)| Some(marking[p].finite()? * n));
                    (update.place, terms.sum::<Option<BigInt>>().map(|sum| sum + update.constant))
                });
                transition.effect().into_iter().map(shifted).chain(updated).collect()
            }
            Self::Pump(cycle) => {
                let gains = balance(net, &once_each(cycle)).into_iter();
                gains.filter(|(_, (_, gain))| gain.is_positive()).map(|(p, _)| (p, None)).collect()
            }
            Self::Repeat(round, times) => {
                let gains = balance(net, round).into_iter();
                gains
                    .map(|(p, (_, gain))| (p, marking[p].finite().map(|n| n + gain * times)))
                    .collect()
            }
        };
        let set = |(p, n): (usize, Option<BigInt>)| {
            (p, std::mem::replace(&mut marking[p], n.map_or(Amount::Omega, Amount::Finite)))
        };
        changes.into_iter().map(set).collect()
    }
}

fn once_each(cycle: &[usize]) -> Round {
    cycle.iter().map(|&t| (t, BigInt::one())).collect()
}

/// For each place that a round touches: what the round needs there, and what it gains.
pub(super) fn balance(net: &Net, round: &[(usize, BigInt)]) -> BTreeMap<usize, (BigInt, BigInt)> {
    let mut balance = BTreeMap::<_, (BigInt, BigInt)>::new();
    for (t, times) in round {
        let Transition { pre, post, .. } = &net.transitions[*t];
        for &(p, taken) in pre {
            let (needs, gain) = balance.entry(p).or_default();
            let lost = taken.saturating_sub(entry(post, p).copied().unwrap_or(0));
            let for_last: BigInt = (times - 1) * lost + taken - &*gain;
            *needs = for_last.max(std::mem::take(needs));
            *gain -= times * taken;
        }
        post.iter().for_each(|&(p, given)| balance.entry(p).or_default().1 += times * given);
    }
    balance
}

/// Moves `need` from after a firing to before it, where the ω-marking is `before`.
fn regress(transition: &Transition, before: &[Amount], need: &mut [BigInt]) {
    let mut least: Vec<(usize, BigInt)> =
        transition.pre.iter().map(|&(p, n)| (p, n.into())).collect();
    for update in &transition.updates {
        let mut missing = std::mem::take(&mut need[update.place]) - update.constant;
        let finite_first =
            |omega| update.terms.iter().filter(move |t| (before[t.0] == Amount::Omega) == omega);
        for &(source, coefficient) in finite_first(false).chain(finite_first(true)) {
            let wanted = missing.div_ceil(&coefficient.into()).max(BigInt::ZERO);
            let taken = before[source].finite().map_or(&wanted, |held| held.min(&wanted)).clone();
            missing -= &taken * coefficient;
            least.push((source, taken));
        }
    }
    for (p, change) in transition.effect() {
        need[p] = (&need[p] - change).max(BigInt::ZERO);
    }
    least.into_iter().for_each(|(p, n)| need[p] = n.max(std::mem::take(&mut need[p])));
}

/// How many rounds raise the finite counts of `before` to `need`.
fn rounds_needed(net: &Net, round: &Round, before: &[Amount], need: &[BigInt]) -> BigInt {
    let gains = balance(net, round).into_iter().filter(|(_, (_, gain))| gain.is_positive());
    let rounds =
        gains.filter_map(|(p, (_, gain))| Some((&need[p] - before[p].finite()?).div_ceil(&gain)));
    rounds.max().unwrap_or_default()
}

/// The steps of a repeated round. `need` moves from after them to before them.
fn repeat(net: &Net, round: &Round, times: BigInt, need: &mut [BigInt]) -> Vec<Step> {
    if !times.is_positive() {
        return Vec::new();
    }
    for (p, (needs, gain)) in balance(net, round) {
        let for_rounds: BigInt = needs + (&times - 1) * (-&gain).max(BigInt::ZERO);
        need[p] = for_rounds.max(&need[p] - &times * gain);
    }
    let repeated = |steps: Vec<Step>, times: BigInt| match times.is_one() {
        true => steps,
        false => vec![Step::Repeat { repeat: Amount::Finite(times), steps: folded(&steps) }],
    };
    let steps = round.iter().flat_map(|(t, times)| repeated(vec![Step::Fire(*t)], times.clone()));
    repeated(steps.collect(), times)
}

/// The same steps, with blocks that come several times in a row written as repetitions.
pub(super) fn folded(mut steps: &[Step]) -> Vec<Step> {
    let mut result = Vec::new();
    while let Some(first) = steps.first() {
        let rounds = |period: usize| {
            (period, steps.chunks(period).take_while(|block| *block == &steps[..period]).count())
        };
        let saved = |&(period, times): &(usize, usize)| period * (times - 1);
        match (1..=LONGEST_PERIOD.min(steps.len() / 2)).map(rounds).max_by_key(saved) {
            Some(best @ (period, times)) if saved(&best) >= 2 => {
                let (repeat, block) = (Amount::new(times), folded(&steps[..period]));
                result.push(Step::Repeat { repeat, steps: block });
                steps = &steps[period * times..];
            }
            _ => {
                result.push(first.clone());
                steps = &steps[1..];
            }
        }
    }
    result
}
