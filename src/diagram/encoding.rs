//! How markings become vectors, and transitions become rules on vectors.
//!
//! A level holds the count of one place, or a *unit*: places with at most one token among them,
//! where the value tells which has it. That is never taken on trust. A firing that would put a
//! second token in a unit has no result, and ends the saturation. A place without a level keeps
//! its initial count.

use std::collections::BTreeMap;

use super::forest::OMEGA;
use super::relation::{Action, Effect, Rule};
use crate::net::{Net, Transition};
use crate::order::Count;

/// The largest finite value. The sum of two fits in 32 bits.
pub(super) const MOST_TOKENS: u32 = 1 << 30;

#[derive(Clone)]
pub(super) struct Encoding {
    /// The places of each level. Level 0 has none.
    pub levels: Vec<Vec<usize>>,
    /// Each place's level, or 0, and the value that stands for one token on it.
    pub position: Vec<(usize, u32)>,
    pub initial: Vec<Count>,
}

/// The value for a count. All that are too large have one, which no vector holds.
pub(super) fn value_of(count: Count) -> u32 {
    count.finite().map_or(OMEGA, |n| n.min(u64::from(MOST_TOKENS) + 1) as u32)
}

impl Encoding {
    /// `levels` runs from the bottom up, and has every place that a firing changes. A unit
    /// starts with at most one token, and has no capacity and no inhibitor arc.
    pub fn new(net: &Net, levels: impl IntoIterator<Item = Vec<usize>>) -> Self {
        let levels: Vec<_> = std::iter::once(Vec::new()).chain(levels).collect();
        let mut position = vec![(0, 0); net.places.len()];
        for (level, places) in levels.iter().enumerate() {
            places.iter().zip(1..).for_each(|(&place, value)| position[place] = (level, value));
        }
        Self { levels, position, initial: net.initial_marking() }
    }

    pub fn height(&self) -> usize {
        self.levels.len() - 1
    }

    pub fn is_unit(&self, level: usize) -> bool {
        self.levels[level].len() > 1
    }

    /// The one place of the level that may have tokens at this value, and their number.
    pub fn marked(&self, level: usize, value: u32) -> (usize, Count) {
        match (&self.levels[level][..], value) {
            (places, 0) => (places[0], Count::ZERO),
            (&[place], OMEGA) => (place, Count::Omega),
            (&[place], _) => (place, Count::Finite(value.into())),
            (places, _) => (places[value as usize - 1], Count::Finite(1)),
        }
    }

    pub fn initial_vector(&self) -> Vec<u32> {
        self.vector(&self.initial)
    }

    pub fn vector(&self, marking: &[Count]) -> Vec<u32> {
        let value = |&place: &usize| value_of(marking[place]) * self.position[place].1;
        self.levels.iter().map(|places| places.iter().map(value).sum()).collect()
    }

    pub fn marking(&self, vector: &[u32]) -> Vec<Count> {
        let mut marking = self.initial.clone();
        for (level, places) in self.levels.iter().enumerate().skip(1) {
            places.iter().for_each(|&place| marking[place] = Count::ZERO);
            let (place, count) = self.marked(level, vector[level]);
            marking[place] = count;
        }
        marking
    }

    /// The rule of each transition, or `None` for one that no vector enables.
    pub fn rules(&self, net: &Net) -> Vec<Option<Rule>> {
        net.transitions.iter().map(|transition| self.rule(net, transition)).collect()
    }

    fn rule(&self, net: &Net, transition: &Transition) -> Option<Rule> {
        let mut actions = BTreeMap::new();
        let level_of = |place: usize| self.position[place].0;
        for &(place, tokens) in &transition.pre {
            let (level, value) = self.position[place];
            if level == 0 {
                (self.initial[place] >= tokens.into()).then_some(())?;
            } else if self.is_unit(level) {
                let effect = Effect::Add(-(value as i32));
                let earlier = actions.insert(level, Action { least: value, most: value, effect });
                (tokens == 1 && earlier.is_none()).then_some(())?;
            } else {
                actions.insert(level, Action { least: value_of(tokens.into()), ..Action::KEEP });
            }
        }
        for &(place, tokens) in transition.post.iter().filter(|arc| self.is_unit(level_of(arc.0))) {
            let (level, value) = self.position[place];
            let action = actions.entry(level).or_insert(Action::KEEP);
            action.effect = match action.effect {
                _ if tokens > 1 => Effect::Overfill,
                Effect::Add(0) if action.least == 0 => Effect::Enter(value),
                Effect::Add(change) if change == -(action.least as i32) => {
                    Effect::Add(change + value as i32)
                }
                _ => Effect::Overfill,
            };
        }
        let mut ceilings: Vec<_> =
            transition.inhibitors.iter().map(|&(p, n)| (p, i128::from(n) - 1)).collect();
        for (place, change) in transition.effect() {
            (level_of(place) > 0).then_some(())?;
            if !self.is_unit(level_of(place)) {
                let most = i128::from(MOST_TOKENS) + 1;
                let action = actions.entry(level_of(place)).or_insert(Action::KEEP);
                action.effect = Effect::Add(change.clamp(-most, most) as i32);
                ceilings
                    .extend(net.places[place].capacity.map(|n| (place, i128::from(n) - change)));
            }
        }
        for (place, ceiling) in ceilings {
            let ceiling = Count::Finite(u64::try_from(ceiling.min(u64::MAX.into())).ok()?);
            if level_of(place) == 0 {
                (self.initial[place] <= ceiling).then_some(())?;
            } else {
                let action = actions.entry(level_of(place)).or_insert(Action::KEEP);
                action.most = action.most.min(value_of(ceiling));
            }
        }
        let is_possible = actions.values().all(|action| action.least <= action.most);
        is_possible.then(|| actions.into_iter().rev().collect())
    }
}
