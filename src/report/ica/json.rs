//! The JSON output. Lists that may have millions of items are written as they are made.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::Report;
use crate::certificate::machine::Shown;
use crate::ica::machine::Configuration;
use crate::ica::{Answer, Machine, Run, Segment, Step, Verdict};
use crate::report::bounds;

/// The most rounds for which the size of the basis is given.
const MOST_GROWTH: usize = 10_000;

/// An array of what the function's iterator gives.
struct Items<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Items<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

impl Serialize for Report<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (outcome, machine) = (self.outcome, self.outcome.machine);
        let (basis, complete) = (&outcome.reached.basis, outcome.reached.complete);
        let states = || 0..machine.states.len();
        let sizes =
            || by_name(&machine.states, states().map(|state| (state, basis.size_in(state))));
        let elements = Items(|| {
            states().flat_map(|state| basis.sorted_in(state)).map(|e| configuration(machine, &e))
        });
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("states", &machine.states.len())?;
        map.serialize_entry("counters", &machine.counters.len())?;
        map.serialize_entry("rules", &machine.rules.len())?;
        map.serialize_entry("errors", outcome.errors.name())?;
        map.serialize_entry("rounds", &outcome.rounds())?;
        map.serialize_entry("basis_size", &complete.then(|| basis.size()))?;
        map.serialize_entry("basis_sizes", &complete.then(sizes))?;
        if self.list_basis {
            map.serialize_entry("basis", &complete.then_some(&elements))?;
        }
        map.serialize_entry("unreachable_states", &outcome.unreachable_states())?;
        if !complete {
            let so_far = json!({"rounds": outcome.reached.growth.len(), "elements": basis.size()});
            map.serialize_entry("saturated_so_far", &so_far)?;
        }
        map.serialize_entry("target", &outcome.question.as_ref().map(|t| machine.target_text(t)))?;
        if let Some(verdict) = outcome.verdict() {
            map.serialize_entry("verdict", verdict.name())?;
        }
        match &outcome.answer {
            Some(Answer::Run(run)) => map.serialize_entry("run", &RunJson(machine, run))?,
            Some(Answer::Excluded(exclusion)) => {
                let proof = json!({
                    "elements": exclusion.element_count(),
                    "invariants": exclusion.invariants.len(),
                    "region": exclusion.region.as_ref().map(|region| region.size()),
                });
                map.serialize_entry("pruned_search", &proof)?;
            }
            Some(Answer::OutsideBasis) | None => {}
        }
        if let Some(assessment) = self.assessment {
            let point = |(round, size)| json!({"round": round, "size": size});
            map.serialize_entry("growth", &Items(|| outcome.growth(MOST_GROWTH).map(point)))?;
            map.serialize_entry("bounds", &bounds::json(assessment))?;
        }
        map.end()
    }
}

struct RunJson<'a>(&'a Machine, &'a Run);

impl Serialize for RunJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(machine, run) = *self;
        let increments = |list: &[(usize, u64)]| by_name(&machine.counters, list.iter().copied());
        let step = |step: &Step| {
            let rule = &machine.rules[step.rule];
            json!({
                "rule": step.rule + 1,
                "from": machine.states[rule.from],
                "to": machine.states[rule.to],
                "letter": rule.letter,
                "spurious": increments(&step.spurious),
            })
        };
        let segment = |(segment, end): (&Segment, Configuration)| {
            let steps: Value = segment.steps.iter().map(step).collect();
            json!({"repeat": segment.times, "steps": steps, "reaches": configuration(machine, &end)})
        };
        let segments = Items(|| run.segments.iter().zip(run.replay(machine)).map(segment));
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("length", &run.length())?;
        map.serialize_entry("word", &Items(|| run.word(machine)))?;
        map.serialize_entry("spurious_before", &increments(&run.spurious_before))?;
        map.serialize_entry("segments", &segments)?;
        map.end()
    }
}

fn by_name(names: &[String], entries: impl Iterator<Item = (usize, impl Into<Value>)>) -> Value {
    entries.map(|(index, value)| (names[index].as_str(), value)).collect()
}

fn configuration(machine: &Machine, configuration: &Configuration) -> Value {
    let counters = by_name(&machine.counters, configuration.finite());
    json!({"state": machine.states[configuration.state], "counters": counters})
}

/// The keys of a search that has left nothing.
pub(crate) fn unknown_json(machine: &Machine, is_asked: bool, list_basis: bool) -> Value {
    let mut object = json!({
        "states": machine.states.len(),
        "counters": machine.counters.len(),
        "rules": machine.rules.len(),
        "rounds": null,
        "basis_size": null,
    });
    if list_basis {
        object["basis"] = Value::Null;
    }
    if is_asked {
        object["verdict"] = Verdict::Unknown.name().into();
    }
    object
}

/// What a certificate has shown, or why it was rejected.
pub(crate) fn shown_json(machine: &Machine, checked: &Result<Shown, String>) -> Value {
    match checked {
        Ok(Shown { errors, answer, basis_size }) => {
            let mut shown = json!({
                "valid": true,
                "errors": errors.name(),
                "basis_size": basis_size,
                "target": answer.as_ref().map(|(target, _)| machine.target_text(target)),
            });
            if let Some((_, reachable)) = answer {
                shown["verdict"] = Verdict::of(*reachable).name().into();
            }
            shown
        }
        Err(reason) => json!({"valid": false, "reason": reason, "verdict": "unknown"}),
    }
}
