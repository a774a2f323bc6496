//! Linear bounds on the distance to the target, checked in exact arithmetic.

use std::collections::VecDeque;

use crate::ica::machine::{Configuration, Machine, Rule, Target};
use crate::order::Count;

/// The function `weights · counters + offsets[state]`. It is at most 0 on the target, and no step
/// lowers it by more than `slope`. The weights are natural, so spurious increments only raise it.
/// With a slope of 0 it is an invariant: once positive it stays so, and the target is out of reach.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Potential {
    pub weights: Vec<u64>,
    pub offsets: Vec<i64>,
    slope: u64,
}

impl Potential {
    /// Shifts the offsets until the greatest value on the target is 0, and works out the slope.
    /// Gives nothing if the function is unbounded on the target, or a number is too large.
    pub(super) fn checked(
        machine: &Machine,
        target: &Target,
        weights: Vec<u64>,
        offsets: Vec<i64>,
    ) -> Option<Self> {
        let mut potential = Self { weights, offsets, slope: 0 };
        let corners = target.corners(machine.counters.len());
        let top = corners.map(|corner| potential.value(&corner)).collect::<Option<Vec<_>>>()?;
        let top = i64::try_from(top.into_iter().max()?).ok()?;
        for offset in &mut potential.offsets {
            *offset = offset.checked_sub(top)?;
        }
        for rule in &machine.rules {
            potential.slope =
                potential.slope.max(u64::try_from(potential.fall(rule)?.max(0)).ok()?);
        }
        Some(potential)
    }

    /// What the rules alone say, with the counters left aside: the distance from each state to the
    /// target, and the invariant that excludes the states with no way there.
    pub(super) fn of_states(machine: &Machine, target: &Target) -> [Self; 2] {
        let incoming = machine.rules_by(|rule| rule.to);
        let mut distances = vec![None; machine.states.len()];
        let mut queue: VecDeque<(usize, i64)> = target.states.iter().map(|&s| (s, 0)).collect();
        while let Some((state, distance)) = queue.pop_front() {
            if distances[state].is_none() {
                distances[state] = Some(distance);
                queue
                    .extend(incoming[state].iter().map(|&r| (machine.rules[r].from, distance + 1)));
            }
        }
        let weights = vec![0; machine.counters.len()];
        let far = distances.iter().map(|distance| distance.unwrap_or(distances.len() as i64));
        let cut_off = distances.iter().map(|distance| i64::from(distance.is_none()));
        [
            Self { weights: weights.clone(), offsets: far.collect(), slope: 1 },
            Self { weights, offsets: cut_off.collect(), slope: 0 },
        ]
    }

    pub(super) fn is_invariant(&self) -> bool {
        self.slope == 0
    }

    /// At most the number of steps from here to the target, or nothing if there is no way.
    pub(super) fn distance(&self, configuration: &Configuration) -> Option<u64> {
        let height = self.value(configuration).unwrap_or(0).clamp(0, u64::MAX.into()) as u64;
        match (height, self.slope) {
            (0, _) => Some(0),
            (_, 0) => None,
            (_, slope) => Some(height.div_ceil(slope)),
        }
    }

    fn value(&self, configuration: &Configuration) -> Option<i128> {
        let add = |sum: i128, &(counter, value): &(usize, Count)| match self.weights[counter] {
            0 => Some(sum),
            weight => sum.checked_add(i128::from(weight).checked_mul(value.finite()?.into())?),
        };
        configuration.counters.iter().try_fold(self.offsets[configuration.state].into(), add)
    }

    /// How much an error-free step by this rule lowers the function.
    fn fall(&self, rule: &Rule) -> Option<i128> {
        let between_states =
            i128::from(self.offsets[rule.from]) - i128::from(self.offsets[rule.to]);
        rule.actions.iter().try_fold(between_states, |fall, &(counter, action)| {
            fall.checked_sub(i128::from(self.weights[counter]).checked_mul(action.effect())?)
        })
    }
}
