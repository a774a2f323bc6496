//! The checker's own steps on closed sets, and its own searches in them.

use std::collections::BTreeMap;

use crate::certificate::index::Downward;
use crate::certificate::{Checked, Failure};
use crate::ica::machine::{Action, Configuration, Errors, Machine, Rule};
use crate::limits::Limits;
use crate::order::Count;

/// The least configuration that a rule leads to, from `source` itself when `exact`, and otherwise
/// from anything above it. Nothing if it is blocked.
pub(super) fn least_after(
    rule: &Rule,
    source: &Configuration,
    exact: bool,
) -> Checked<Option<Configuration>> {
    if rule.from != source.state {
        return Ok(None);
    }
    let mut values: BTreeMap<usize, u64> = source.finite().collect();
    for &(counter, action) in &rule.actions {
        let value = values.entry(counter).or_default();
        let too_large = || Failure::Rejected("a counter passes 64 bits".into());
        *value = match action {
            Action::Inc(n) => value.checked_add(n).ok_or_else(too_large)?,
            Action::Dec(n) if !exact || *value >= n => value.saturating_sub(n),
            Action::Zero if *value == 0 => 0,
            Action::Dec(_) | Action::Zero => return Ok(None),
        };
    }
    let counters = values.into_iter().filter(|entry| entry.1 > 0).map(|(c, n)| (c, n.into()));
    Ok(Some(Configuration { state: rule.to, counters: counters.collect() }))
}

/// A corner above all that a rule takes below `corner`, if it takes anything there.
pub(super) fn greatest_before(rule: &Rule, corner: &Configuration) -> Option<Configuration> {
    let mut values: BTreeMap<usize, Count> = corner.counters.iter().copied().collect();
    for &(counter, action) in &rule.actions {
        let value = values.entry(counter).or_insert(Count::ZERO);
        *value = match (action, *value) {
            (Action::Zero, _) => Count::ZERO,
            (_, Count::Omega) => Count::Omega,
            (Action::Inc(n), Count::Finite(most)) => most.checked_sub(n)?.into(),
            (Action::Dec(n), Count::Finite(most)) => {
                most.checked_add(n).map_or(Count::Omega, Count::from)
            }
        };
    }
    let counters = values.into_iter().filter(|entry| entry.1 != Count::ZERO).collect();
    Some(Configuration { state: rule.from, counters })
}

/// Accepts if every step from the initial configuration, or from above a source, ends `inside`.
pub(super) fn require_closed<'a>(
    machine: &'a Machine,
    errors: Errors,
    sources: impl Iterator<Item = &'a Configuration>,
    inside: impl Fn(&Configuration) -> bool,
    limits: &Limits,
) -> Checked {
    let outgoing = machine.rules_by(|rule| rule.from);
    let initial = (&machine.initial, errors == Errors::After);
    for (source, exact) in [initial].into_iter().chain(sources.map(|source| (source, false))) {
        for &index in &outgoing[source.state] {
            limits.check()?;
            if let Some(next) = least_after(&machine.rules[index], source, exact)?
                && !inside(&next)
            {
                let [source, next] = [source, &next].map(|c| machine.configuration_text(c));
                let rule = index + 1;
                return Err(Failure::Rejected(format!(
                    "rule {rule} leads from {source} to {next}, which is not in the set"
                )));
            }
        }
    }
    Ok(())
}

/// The downward closure of some corners.
pub(super) struct Below<'a>(BTreeMap<usize, Downward<'a>>);

impl<'a> Below<'a> {
    pub fn new(corners: &'a [Configuration], limits: &Limits) -> Checked<Self> {
        let mut by_state: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        corners.iter().for_each(|c| by_state.entry(c.state).or_default().push(&c.counters[..]));
        let index = |(state, members)| Ok((state, Downward::new(members, limits)?));
        by_state.into_iter().map(index).collect::<Checked<_>>().map(Self)
    }

    pub fn contains(&self, configuration: &Configuration) -> bool {
        self.0.get(&configuration.state).is_some_and(|set| set.contains(&configuration.counters))
    }

    /// Whether a corner other than this one is above it.
    pub fn exceeds(&self, corner: &Configuration) -> bool {
        self.0.get(&corner.state).is_some_and(|set| set.has_member_above(&corner.counters))
    }

    pub fn distinct_corners(&self) -> usize {
        self.0.values().map(Downward::len).sum()
    }
}

/// Takes each value from 2⁶⁴ − 1. That reverses the order, so [`Below`] serves for upward-closed
/// sets too.
pub(super) fn mirrored(machine: &Machine, configuration: &Configuration) -> Configuration {
    let mut values = configuration.values(machine.counters.len());
    values.iter_mut().for_each(|value| *value = u64::MAX - *value);
    Configuration::from_values(configuration.state, &values)
}

pub(super) fn all_mirrored(
    machine: &Machine,
    configurations: &[Configuration],
    limits: &Limits,
) -> Checked<Vec<Configuration>> {
    let bytes = size_of::<Configuration>() + machine.counters.len() * size_of::<(usize, Count)>();
    limits.reserve(configurations.len().saturating_mul(bytes))?;
    let mirror = |configuration| Ok(limits.check().map(|()| mirrored(machine, configuration))?);
    configurations.iter().map(mirror).collect()
}
