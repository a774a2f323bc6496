//! Checks a run, in a time that does not depend on how often its segments repeat.
//!
//! Each turn of a segment adds the same vector, so the value that a test sees is an affine function
//! of the turn. A test that holds in the first turn and in the last holds in all between.

use super::evidence::{Name, Run, Segment};
use super::names::Names;
use crate::certificate::{Checked, Failure, require};
use crate::ica::machine::{Action, Errors, Machine, Target};
use crate::limits::Limits;

struct Walk<'a> {
    machine: &'a Machine,
    names: &'a Names<'a>,
    state: usize,
    values: Vec<i128>,
}

pub(super) fn check(
    machine: &Machine,
    names: &Names,
    errors: Errors,
    run: &Run,
    target: &Target,
    limits: &Limits,
) -> Checked {
    let values = machine.initial.values(machine.counters.len()).into_iter().map(i128::from);
    let mut walk = Walk { machine, names, state: machine.initial.state, values: values.collect() };
    let moves = run.segments.iter().any(|segment| segment.repeat > 0 && !segment.steps.is_empty());
    require(run.spurious_before.is_empty() || (errors == Errors::Around && moves), || {
        "the run has spurious increments in the initial configuration".into()
    })?;
    walk.raise(&run.spurious_before, 1)?;
    for (position, segment) in run.segments.iter().enumerate() {
        limits.check()?;
        walk.repeat(segment).map_err(|e| e.within(format_args!("segment {}", position + 1)))?;
    }
    let met = target.bounds.iter().all(|bound| {
        let (value, most) = (walk.values[bound.counter], i128::from(bound.value));
        if bound.exact { value == most } else { value <= most }
    });
    require(met && target.states.contains(&walk.state), || "the run ends outside the target".into())
}

impl Walk<'_> {
    fn repeat(&mut self, segment: &Segment) -> Checked {
        if segment.repeat >= 1 {
            self.take_turn(segment)?;
        }
        if segment.repeat >= 2 {
            self.skip_turns(segment, segment.repeat - 2)?;
            self.take_turn(segment)?;
        }
        Ok(())
    }

    fn take_turn(&mut self, segment: &Segment) -> Checked {
        for step in &segment.steps {
            let rule = self.names.rule(step.rule)?;
            let passes = |&(counter, action): &(usize, Action)| match action {
                Action::Inc(_) => true,
                Action::Dec(n) => self.values[counter] >= n.into(),
                Action::Zero => self.values[counter] == 0,
            };
            require(rule.from == self.state && rule.actions.iter().all(passes), || {
                format!("rule {} ({}) cannot be taken", step.rule, self.machine.rule_text(rule))
            })?;
            rule.actions
                .iter()
                .try_for_each(|&(counter, action)| self.add(counter, action.effect(), 1))?;
            self.raise(&step.spurious, 1)?;
            self.state = rule.to;
        }
        Ok(())
    }

    fn skip_turns(&mut self, segment: &Segment, turns: u64) -> Checked {
        for step in &segment.steps {
            for &(counter, action) in &self.names.rule(step.rule)?.actions {
                self.add(counter, action.effect(), turns)?;
            }
            self.raise(&step.spurious, turns)?;
        }
        Ok(())
    }

    fn raise(&mut self, increments: &[(Name, u64)], times: u64) -> Checked {
        let increments = self.names.by_counter(increments)?;
        increments.into_iter().try_for_each(|(counter, n)| self.add(counter, n.into(), times))
    }

    fn add(&mut self, counter: usize, amount: i128, times: u64) -> Checked {
        let sum =
            amount.checked_mul(times.into()).and_then(|n| n.checked_add(self.values[counter]));
        self.values[counter] =
            sum.ok_or_else(|| Failure::Rejected("a counter passes 127 bits".into()))?;
        Ok(())
    }
}
