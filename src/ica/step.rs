//! One step on whole sets: forward from a minimal element, backward from a corner.

use super::machine::{Action, Configuration, Errors, Machine, Rule};
use crate::error::{Error, Result};
use crate::order::Count;

/// Whether a configuration stands for itself alone or for everything above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Exact,
    UpwardClosed,
}

impl Origin {
    /// What stands for the source of a step that is the run's first, or a later one.
    pub fn of(first_step: bool, errors: Errors) -> Self {
        if first_step && errors == Errors::After { Self::Exact } else { Self::UpwardClosed }
    }
}

/// The least configuration that a rule leads to, unless the rule is blocked.
pub(super) fn successor(
    machine: &Machine,
    rule: &Rule,
    source: &Configuration,
    origin: Origin,
) -> Result<Option<Configuration>> {
    let blocks = |&(counter, action): &(usize, Action)| match action {
        Action::Zero => source.get(counter) != Count::ZERO,
        Action::Dec(n) => origin == Origin::Exact && source.get(counter) < n.into(),
        Action::Inc(_) => false,
    };
    if rule.actions.iter().any(blocks) {
        return Ok(None);
    }
    let counters = updated(source, rule, |counter, value, action| match action {
        Action::Inc(n) => value.checked_add(n).map(Count::from).ok_or(counter),
        Action::Dec(n) => Ok(value.saturating_sub(n).into()),
        Action::Zero => Ok(Count::ZERO),
    });
    let counters = counters.map_err(|counter| Error::overflow(&machine.counters[counter]))?;
    Ok(Some(Configuration { state: rule.to, counters }))
}

/// The corner of all that a rule can take below `corner`, unless there is nothing. A value past
/// 64 bits becomes ω, which only makes the set larger.
pub(super) fn predecessor(rule: &Rule, corner: &Configuration) -> Option<Configuration> {
    let counters = updated(corner, rule, |_, value, action| match action {
        Action::Inc(n) => value.checked_sub(n).map(Count::from).ok_or(()),
        Action::Dec(n) => Ok(value.checked_add(n).map_or(Count::Omega, Count::from)),
        Action::Zero => Ok(Count::ZERO),
    });
    Some(Configuration { state: rule.from, counters: counters.ok()? })
}

/// Merges the actions of a rule into a vector. An ω stays, unless it is tested for zero.
fn updated<E>(
    source: &Configuration,
    rule: &Rule,
    update: impl Fn(usize, u64, Action) -> std::result::Result<Count, E>,
) -> std::result::Result<Vec<(usize, Count)>, E> {
    let mut result = Vec::with_capacity(source.counters.len() + rule.actions.len());
    let mut rest = source.counters.iter().copied().peekable();
    for &(counter, action) in &rule.actions {
        result.extend(std::iter::from_fn(|| rest.next_if(|entry| entry.0 < counter)));
        let value = match rest.next_if(|entry| entry.0 == counter).map_or(Count::ZERO, |e| e.1) {
            Count::Finite(value) => update(counter, value, action)?,
            Count::Omega if action == Action::Zero => Count::ZERO,
            Count::Omega => Count::Omega,
        };
        if value != Count::ZERO {
            result.push((counter, value));
        }
    }
    result.extend(rest);
    Ok(result)
}
