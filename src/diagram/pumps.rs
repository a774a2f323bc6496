//! Accelerations, learnt from runs: Finkel, Haddad and Khmelnitsky, "Minimal coverability tree
//! construction made complete and efficient", 2020.
//!
//! A *pump* is a sequence of transitions and earlier pumps, repeated for ever. It needs ω where the
//! sequence loses tokens, and gives ω where it gains. Whatever a pump makes of a limit of reachable
//! markings is such a limit too, so it can be fired like a transition.

use std::collections::BTreeMap;

use super::budget::Budget;
use super::encoding::{Encoding, value_of};
use super::relation::{Action, Effect, Rule};
use crate::limits::Stop;
use crate::net::Net;
use crate::order::Count;
use crate::random::Rng;

/// A walk ends after so many steps without a new ω.
const PATIENCE: usize = 200;
/// How far back a run is searched for a marking below the current one.
const LONGEST_PUMP: usize = 1 << 11;

#[derive(Clone, Debug)]
pub(crate) struct Pump {
    /// Transitions by their index, and pumps by the number of transitions plus theirs.
    pub steps: Vec<usize>,
    needs: Vec<(usize, Count)>,
    raises: Vec<usize>,
}

/// The pumps of a plain net that are known so far.
pub(super) struct Pumps {
    pub all: Vec<Pump>,
    effects: Vec<Vec<(usize, i128)>>,
    /// Each transition is listed under one place that it needs, or after the last place.
    watchers: Vec<Vec<usize>>,
    /// How often walks have fired each transition.
    fired: Vec<u64>,
    /// Zeros, but during a search of the history.
    gains: Vec<i128>,
}

impl Pump {
    fn is_useful_at(&self, marking: &[Count]) -> bool {
        self.needs.iter().all(|&(place, count)| marking[place] >= count)
            && self.raises.iter().any(|&place| !marking[place].is_omega())
    }

    /// Its rule, unless no vector enables it.
    pub(super) fn rule(&self, encoding: &Encoding) -> Option<Rule> {
        let mut actions = BTreeMap::new();
        for &(place, count) in &self.needs {
            let (level, value) = encoding.position[place];
            if level == 0 {
                (encoding.initial[place] >= count).then_some(())?;
            } else if encoding.is_unit(level) {
                let earlier =
                    actions.insert(level, Action { least: value, most: value, ..Action::KEEP });
                (count == Count::Finite(1) && earlier.is_none()).then_some(())?;
            } else {
                actions.insert(level, Action { least: value_of(count), ..Action::KEEP });
            }
        }
        for level in
            self.raises.iter().map(|&place| encoding.position[place].0).filter(|&level| level > 0)
        {
            actions.entry(level).or_insert(Action::KEEP).effect =
                if encoding.is_unit(level) { Effect::Overfill } else { Effect::Pump };
        }
        Some(actions.into_iter().rev().collect())
    }
}

impl Pumps {
    pub fn new(net: &Net) -> Self {
        let mut watchers = vec![Vec::new(); net.places.len() + 1];
        for t in net.firing_order(|_| true).1 {
            let needed = net.transitions[t].pre.iter().map(|arc| arc.0);
            let place = needed.min_by_key(|&place| watchers[place].len());
            watchers[place.unwrap_or(net.places.len())].push(t);
        }
        let effects = net.transitions.iter().map(|transition| transition.effect()).collect();
        let (fired, gains) = (vec![0; net.transitions.len()], vec![0; net.places.len()]);
        Self { all: Vec::new(), effects, watchers, fired, gains }
    }

    /// Plays a run from the initial marking, and learns the pumps in it that give a new ω.
    pub fn learn(&mut self, net: &Net, run: &[usize], budget: &mut Budget) -> Result<(), Stop> {
        let (mut marking, mut history) = (net.initial_marking(), Vec::new());
        run.iter().try_for_each(|&step| self.step(net, step, &mut marking, &mut history, budget))
    }

    /// Learns from a random walk that starts at a coverable marking, and favours the transitions
    /// that walks have fired least.
    pub fn walk(
        &mut self,
        net: &Net,
        mut marking: Vec<Count>,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (mut history, mut patience) = (Vec::new(), PATIENCE);
        budget.spend(20)?;
        let is_fair = rng.below(2) == 0;
        while patience > 0 {
            let marked =
                (0..=marking.len()).filter(|&place| marking.get(place) != Some(&Count::ZERO));
            let (mut best, mut tried) = (None, 0);
            for &t in marked.flat_map(|place| &self.watchers[place]) {
                tried += 1;
                if net.transitions[t].pre.iter().all(|&(place, n)| marking[place] >= n.into())
                    && self.effects[t]
                        .iter()
                        .any(|&(place, change)| change > 0 && !marking[place].is_omega())
                {
                    let key = (if is_fair { self.fired[t] } else { 0 }, rng.next_u64(), t);
                    best = Some(best.map_or(key, |best| key.min(best)));
                }
            }
            budget.spend(1 + marking.len() / 64 + tried / 8)?;
            let Some((_, _, t)) = best else { break };
            self.fired[t] += 1;
            let steps = history.len();
            self.step(net, t, &mut marking, &mut history, budget)?;
            patience = if history.len() > steps + 1 { PATIENCE } else { patience - 1 };
        }
        Ok(())
    }

    /// Fires a step, and then a pump for as long as the history shows that there is one.
    fn step(
        &mut self,
        net: &Net,
        step: usize,
        marking: &mut [Count],
        history: &mut Vec<usize>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        self.fire(step, marking, history)?;
        while let Some(start) = self.rise(history, marking, budget)? {
            budget.spend(self.all.len() / 4)?;
            let known = self.all.iter().position(|pump| pump.is_useful_at(marking));
            let index = known.unwrap_or(self.all.len());
            if known.is_none() {
                let pump = self.shortened(net, history[start..].to_vec(), marking, budget)?;
                self.all.push(pump);
            }
            self.fire(self.effects.len() + index, marking, history)?;
        }
        Ok(())
    }

    fn fire(
        &self,
        step: usize,
        marking: &mut [Count],
        history: &mut Vec<usize>,
    ) -> Result<(), Stop> {
        history.push(step);
        let Some(effect) = self.effects.get(step) else {
            self.all[step - self.effects.len()]
                .raises
                .iter()
                .for_each(|&place| marking[place] = Count::Omega);
            return Ok(());
        };
        for &(place, change) in effect {
            if let Count::Finite(tokens) = &mut marking[place] {
                *tokens = (i128::from(*tokens) + change).try_into().map_err(|_| Stop::Size)?;
            }
        }
        Ok(())
    }

    /// Where the shortest end of the history starts that lowers no finite count, and raises one.
    fn rise(
        &mut self,
        history: &[usize],
        marking: &[Count],
        budget: &mut Budget,
    ) -> Result<Option<usize>, Stop> {
        let Self { effects, gains, .. } = self;
        let effect = |at: usize| {
            effects
                .get(history[at])
                .into_iter()
                .flatten()
                .filter(|entry| !marking[entry.0].is_omega())
        };
        let (mut lowered, mut raised, mut start) = (0, 0, history.len());
        while start > history.len().saturating_sub(LONGEST_PUMP) && (lowered > 0 || raised == 0) {
            start -= 1;
            for &(place, change) in effect(start) {
                let (old, new) = (gains[place], gains[place] + change);
                lowered += i32::from(new < 0) - i32::from(old < 0);
                raised += i32::from(new > 0) - i32::from(old > 0);
                gains[place] = new;
            }
        }
        (start..history.len()).flat_map(effect).for_each(|entry| gains[entry.0] = 0);
        budget.spend((history.len() - start) / 4)?;
        Ok((lowered == 0 && raised > 0).then_some(start))
    }

    /// The pump of `steps`, less the stretches that it can do without at `marking`. The fewer its
    /// steps, the less it needs, and the more markings it serves.
    fn shortened(
        &self,
        net: &Net,
        steps: Vec<usize>,
        marking: &[Count],
        budget: &mut Budget,
    ) -> Result<Pump, Stop> {
        let mut pump = self.pump(net, steps);
        let mut width = pump.steps.len() / 2;
        while width > 0 {
            let mut at = 0;
            while at + width <= pump.steps.len() {
                budget.spend(2 * pump.steps.len())?;
                let shorter =
                    self.pump(net, [&pump.steps[..at], &pump.steps[at + width..]].concat());
                if shorter.is_useful_at(marking) { pump = shorter } else { at += width }
            }
            width /= 2;
        }
        Ok(pump)
    }

    fn pump(&self, net: &Net, steps: Vec<usize>) -> Pump {
        /// In place of ω, above any sum of weights.
        const ENDLESS: i128 = 1 << 100;
        let mut uses: BTreeMap<usize, (i128, i128)> = BTreeMap::new();
        let mut apply = |place, need: i128, change: i128| {
            let (needs, gain) = uses.entry(place).or_default();
            if *gain != ENDLESS {
                *needs = if need == ENDLESS { need } else { (need - *gain).max(*needs) };
                *gain = if change == ENDLESS { change } else { *gain + change };
            }
        };
        for &step in &steps {
            if let Some(transition) = net.transitions.get(step) {
                transition
                    .pre
                    .iter()
                    .for_each(|&(place, n)| apply(place, n.into(), -i128::from(n)));
                transition
                    .post
                    .iter()
                    .for_each(|&(place, n)| apply(place, i128::MIN / 2, n.into()));
            } else {
                let pump = &self.all[step - net.transitions.len()];
                pump.needs.iter().for_each(|&(place, count)| {
                    apply(place, count.finite().map_or(ENDLESS, i128::from), 0)
                });
                pump.raises.iter().for_each(|&place| apply(place, i128::MIN / 2, ENDLESS));
            }
        }
        let need = |needs: i128, gain: i128| {
            u64::try_from(needs).ok().filter(|_| gain >= 0).map_or(Count::Omega, Count::Finite)
        };
        let needs = uses.iter().map(|(&place, &(needs, gain))| (place, need(needs, gain)));
        let raises =
            uses.iter().filter(|(_, (needs, gain))| *gain > 0 && !need(*needs, *gain).is_omega());
        Pump {
            steps,
            needs: needs.filter(|entry| entry.1 != Count::ZERO).collect(),
            raises: raises.map(|entry| *entry.0).collect(),
        }
    }
}
