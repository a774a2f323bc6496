//! Checks an inductive invariant that misses the target.
//!
//! What lies outside the region, and what makes a potential positive, is *excluded*. Both kinds
//! are upward-closed, closed under steps and apart from the target, whatever the initial
//! configuration. The elements then have to cover only the steps that are not excluded.

use super::evidence::{Invariant, Potential};
use super::names::Names;
use super::sets::{Below, all_mirrored, greatest_before, mirrored, require_closed};
use crate::certificate::index::entry;
use crate::certificate::{Checked, require};
use crate::ica::machine::{Configuration, Errors, Machine, Rule, Target};
use crate::limits::Limits;

/// Returns the elements, which the caller compares with the target.
pub(super) fn check(
    machine: &Machine,
    names: &Names,
    errors: Errors,
    invariant: &Invariant,
    target: &Target,
    limits: &Limits,
) -> Checked<Vec<Configuration>> {
    let mut potentials = Vec::new();
    for (position, potential) in invariant.potentials.iter().enumerate() {
        limits.check()?;
        let checked = Linear::checked(machine, names, potential, target);
        potentials.push(checked.map_err(|e| e.within(format_args!("potential {}", position + 1)))?);
    }
    let corners =
        invariant.region.as_ref().map(|region| names.corners(region, limits)).transpose()?;
    let region =
        corners.as_ref().map(|c| checked_region(machine, c, target, limits)).transpose()?;
    let excluded = |configuration: &Configuration| {
        region.as_ref().is_some_and(|region| !region.contains(configuration))
            || potentials.iter().any(|p| p.value(configuration).is_some_and(|value| value > 0))
    };
    let elements = names.configurations(&invariant.elements, limits)?;
    let mirrors = all_mirrored(machine, &elements, limits)?;
    let above = Below::new(&mirrors, limits)?;
    let inside = |next: &Configuration| excluded(next) || above.contains(&mirrored(machine, next));
    let mut sources = Vec::new();
    for element in &elements {
        limits.check()?;
        sources.extend((!excluded(element)).then_some(element));
    }
    require_closed(machine, errors, sources.into_iter(), inside, limits)?;
    Ok(elements)
}

/// The region, if it holds the target and all that leads into it.
fn checked_region<'a>(
    machine: &Machine,
    corners: &'a [Configuration],
    target: &Target,
    limits: &Limits,
) -> Checked<Below<'a>> {
    let region = Below::new(corners, limits)?;
    for corner in target.corners(machine.counters.len()) {
        limits.check()?;
        require(region.contains(&corner), || "the region does not hold the target".into())?;
    }
    let incoming = machine.rules_by(|rule| rule.to);
    for corner in corners {
        for &index in &incoming[corner.state] {
            limits.check()?;
            let before = greatest_before(&machine.rules[index], corner);
            require(before.is_none_or(|before| region.contains(&before)), || {
                let corner = machine.configuration_text(corner);
                format!("rule {} enters the region below {corner} from outside", index + 1)
            })?;
        }
    }
    Ok(region)
}

/// A potential with its names resolved. A sum past 127 bits is no value, and proves nothing.
struct Linear {
    weights: Vec<(usize, u64)>,
    offsets: Vec<(usize, i64)>,
}

impl Linear {
    /// The potential, if it is at most 0 on the target and no rule lowers it.
    fn checked(
        machine: &Machine,
        names: &Names,
        named: &Potential,
        target: &Target,
    ) -> Checked<Self> {
        let (weights, offsets) =
            (names.by_counter(&named.weights)?, names.by_state(&named.offsets)?);
        let linear = Self { weights, offsets };
        let mut corners = target.corners(machine.counters.len());
        let low = corners.all(|corner| linear.value(&corner).is_some_and(|value| value <= 0));
        require(low, || "it is positive somewhere on the target".into())?;
        for (index, rule) in machine.rules.iter().enumerate() {
            let rises = linear.rise(rule).is_some_and(|rise| rise >= 0);
            require(rises, || format!("rule {} lowers it", index + 1))?;
        }
        Ok(linear)
    }

    fn offset(&self, state: usize) -> i128 {
        entry(&self.offsets, state).map_or(0, |&offset| offset.into())
    }

    fn value(&self, configuration: &Configuration) -> Option<i128> {
        let mut weighted = self.weights.iter().filter(|entry| entry.1 > 0);
        weighted.try_fold(self.offset(configuration.state), |sum, &(counter, weight)| {
            sum.checked_add(
                i128::from(weight).checked_mul(configuration.get(counter).finite()?.into())?,
            )
        })
    }

    fn rise(&self, rule: &Rule) -> Option<i128> {
        let between_states = self.offset(rule.to) - self.offset(rule.from);
        rule.actions.iter().try_fold(between_states, |sum, &(counter, action)| {
            let weight = entry(&self.weights, counter).map_or(0, |&weight| i128::from(weight));
            sum.checked_add(weight.checked_mul(action.effect())?)
        })
    }
}
