//! Replays a run over big integers.
//!
//! Invariant: for every N, some reachable marking equals the current one on its finite places and
//! has at least N tokens in its ω places. So ω meets every lower bound and fails every upper one.
//! In a monotone net it may also exceed the current marking, after a pump with affine updates.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::Signed;

use super::evidence::{Fact, Run, Step};
use super::summary::{self, Use};
use crate::certificate::failure::{Checked, Failure, require};
use crate::certificate::number::Amount;
use crate::limits::Limits;
use crate::net::{Class, Net, Update};

/// A repetition that is not plain is unrolled. These bound what a few bytes can ask for.
const MOST_UNROLLED: u64 = 20_000_000;
const MOST_BITS: u64 = 1 << 17;

pub(super) fn check(net: &Net, run: &Run, shows: &[Fact], limits: &Limits) -> Checked {
    let mut contents = Contents::default();
    contents.gather(&run.steps)?;
    let marking = initial_marking(net, run)?;
    let changed = vec![false; marking.len()];
    let mut replay = Replay { net, limits, marking, changed, unrolled: 0 };
    replay.steps(&run.steps)?;
    let concrete = !contents.pumps && run.initial.iter().all(|entry| entry.1 != Amount::Omega);
    shows.iter().try_for_each(|fact| {
        limits.check()?;
        replay.shows(fact, &contents.transitions, concrete)
    })
}

fn initial_marking(net: &Net, run: &Run) -> Checked<Vec<Amount>> {
    let mut marking: Vec<_> = net.places.iter().map(|p| Amount::new(p.initial_least)).collect();
    for (p, count) in &run.initial {
        let place = &net.places[*p];
        require(marking[*p] <= *count && *count <= place.initial.into(), || {
            format!("'{}' cannot start with {count} tokens", place.id)
        })?;
        marking[*p] = count.clone();
    }
    Ok(marking)
}

/// What occurs in a list of steps.
#[derive(Default)]
struct Contents {
    transitions: BTreeSet<usize>,
    pumps: bool,
}

impl Contents {
    fn gather(&mut self, steps: &[Step]) -> Checked {
        for step in steps {
            match step {
                Step::Fire(t) => drop(self.transitions.insert(*t)),
                Step::Repeat { repeat, steps } => {
                    require(*repeat > Amount::ZERO, || {
                        format!("steps are repeated {repeat} times")
                    })?;
                    self.pumps |= *repeat == Amount::Omega;
                    self.gather(steps)?;
                }
            }
        }
        Ok(())
    }
}

struct Replay<'a> {
    net: &'a Net,
    limits: &'a Limits,
    marking: Vec<Amount>,
    /// The places whose count some firing was seen to change.
    changed: Vec<bool>,
    unrolled: u64,
}

impl Replay<'_> {
    fn steps(&mut self, steps: &[Step]) -> Checked {
        steps.iter().enumerate().try_for_each(|(i, step)| {
            self.limits.check()?;
            let done = match step {
                Step::Fire(t) => self.fire(*t),
                Step::Repeat { repeat: Amount::Finite(times), steps } => self.repeat(steps, times),
                Step::Repeat { repeat: Amount::Omega, steps } => self.pump(steps),
            };
            done.map_err(|failure| failure.within(format_args!("step {i}")))
        })
    }

    fn fire(&mut self, t: usize) -> Checked {
        let transition = &self.net.transitions[t];
        let disabled = |p: usize, count: &Amount| {
            format!(
                "'{}' is not enabled with {count} in '{}'",
                transition.id, self.net.places[p].id
            )
        };
        for &(p, n) in &transition.pre {
            require(self.marking[p] >= Amount::new(n), || disabled(p, &self.marking[p]))?;
        }
        for &(p, n) in &transition.inhibitors {
            require(self.marking[p] < Amount::new(n), || disabled(p, &self.marking[p]))?;
        }
        let shifted = transition.effect().into_iter().map(|(p, n)| (p, self.plus(p, &n.into())));
        let updated = transition.updates.iter().map(|update| (update.place, self.value(update)));
        for (p, count) in shifted.chain(updated).collect::<Vec<_>>() {
            let most = self.net.places[p].capacity.map_or(Amount::Omega, Amount::new);
            require(Amount::ZERO <= count && count <= most, || disabled(p, &self.marking[p]))?;
            require(count.finite().is_none_or(|n| n.bits() <= MOST_BITS), || {
                format!("a count has more than {MOST_BITS} bits, which is too large to check")
            })?;
            self.changed[p] |= count != self.marking[p];
            self.marking[p] = count;
        }
        Ok(())
    }

    fn plus(&self, place: usize, change: &BigInt) -> Amount {
        self.marking[place].finite().map_or(Amount::Omega, |n| Amount::Finite(n + change))
    }

    fn value(&self, update: &Update) -> Amount {
        let terms = update.terms.iter().map(|&(p, n)| Some(self.marking[p].finite()? * n));
        let sum: Option<BigInt> = terms.sum();
        sum.map_or(Amount::Omega, |sum| Amount::Finite(sum + update.constant))
    }

    fn repeat(&mut self, steps: &[Step], times: &BigInt) -> Checked {
        if let Some(summary) = summary::of_repetition(self.net, steps, times, self.limits)? {
            for (p, Use { needs, adds }) in summary {
                let (id, held, needs) =
                    (&self.net.places[p].id, &self.marking[p], Amount::Finite(needs));
                require(*held >= needs, || {
                    format!("it needs {needs} in '{id}', which has {held}")
                })?;
                self.marking[p] = self.plus(p, &adds);
            }
            return Ok(());
        }
        let firings = u64::try_from(times * steps.len()).unwrap_or(u64::MAX);
        self.unrolled = self.unrolled.saturating_add(firings);
        require(self.unrolled <= MOST_UNROLLED, || {
            format!("more than {MOST_UNROLLED} steps would have to be unrolled")
        })?;
        (0..firings / steps.len() as u64).try_for_each(|_| self.steps(steps))
    }

    /// The steps can be fired again from where they end, and gain at least as much each time.
    fn pump(&mut self, steps: &[Step]) -> Checked {
        let before = self.marking.clone();
        self.steps(steps)?;
        let mut contents = Contents::default();
        contents.gather(steps)?;
        let transitions = || contents.transitions.iter().map(|&t| &self.net.transitions[t]);
        let updates = || transitions().flat_map(|transition| &transition.updates);
        let sources = updates().flat_map(|update| &update.terms).map(|term| term.0);
        let mut updated = updates().map(|update| update.place).chain(sources);
        // Updates that see the same counts in every round do the same in every round.
        if updated.any(|p| before[p] < self.marking[p]) {
            let increasing = transitions().all(|t| t.class() <= Class::StronglyIncreasing);
            require(increasing && self.net.class() <= Class::Monotone, || {
                "a loop that fills what it updates pumps only if it is strongly increasing".into()
            })?;
        }
        let tested: BTreeSet<_> =
            transitions().flat_map(|t| &t.inhibitors).map(|arc| arc.0).collect();
        for (p, (before, after)) in before.iter().zip(&mut self.marking).enumerate() {
            let place = &self.net.places[p];
            require(before <= after, || format!("the loop drains '{}'", place.id))?;
            if before < after {
                require(place.capacity.is_none() && !tested.contains(&p), || {
                    format!("the loop fills '{}', which then blocks it", place.id)
                })?;
                *after = Amount::Omega;
            }
        }
        Ok(())
    }

    fn shows(&mut self, fact: &Fact, fired: &BTreeSet<usize>, concrete: bool) -> Checked {
        let Self { net, marking, changed, .. } = self;
        let sum =
            |places: &[usize]| places.iter().map(|&p| marking[p].finite()).sum::<Option<BigInt>>();
        match fact {
            Fact::Coverable(target) => {
                require(concrete, || "a run to a target may not hold ω".into())?;
                let met = |&(p, n): &(usize, u64)| marking[p] >= Amount::new(n);
                let covers = target.iter().any(|alternative| alternative.iter().all(met));
                require(covers, || "the run ends without covering the target".into())
            }
            Fact::Reachable(condition) => {
                require(concrete, || "a run to a target may not hold ω".into())?;
                let count = |p: usize| marking[p].finite().cloned().unwrap_or_default();
                require(condition.holds(&count), || "the run ends outside the target".into())
            }
            Fact::AtLeast { places, tokens } => {
                let enough = sum(places).is_none_or(|sum| !(sum - &tokens.0).is_negative());
                require(enough, || format!("the run ends with fewer than {} tokens", tokens.0))
            }
            Fact::Unbounded(places) => {
                require(sum(places).is_none(), || "the run pumps none of the places".into())
            }
            Fact::Fires(transitions) => transitions.iter().try_for_each(|t| {
                require(fired.contains(t), || {
                    format!("the run never fires '{}'", net.transitions[*t].id)
                })
            }),
            Fact::Changes(places) => {
                require(concrete, || "a run that changes a place may not hold ω".into())?;
                let effects = fired.iter().flat_map(|&t| net.transitions[t].effect());
                effects.for_each(|(p, _)| changed[p] = true);
                places.iter().try_for_each(|&p| {
                    require(changed[p], || format!("the run never changes '{}'", net.places[p].id))
                })
            }
            _ => Err(Failure::Rejected("a run cannot show that something never happens".into())),
        }
    }
}
