//! What a search has proved.

use super::derivation::ROOT;
use super::directed::Exclusion;
use super::machine::{Configuration, Errors, Machine, Target};
use super::run::Run;
use super::saturation::Reached;
use super::step::{Origin, successor};
use super::witnesses::Witnesses;
use crate::limits::Stop;
use crate::sequence::{Findings, SaturationFacts};

/// Whether the target, or a final state, can be reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// A run was found and replayed.
    Reachable,
    /// No run exists.
    Unreachable,
    /// A limit ended the search first.
    Unknown,
}

pub(crate) enum Answer {
    /// A shortest run.
    Run(Run),
    /// The whole basis is known, and misses the target.
    OutsideBasis,
    Excluded(Exclusion),
}

/// The result of [`reach`](super::reach). Whatever was not proved is `None`.
pub struct Outcome<'a> {
    pub(crate) machine: &'a Machine,
    pub(crate) errors: Errors,
    /// The target, or else the final states.
    pub(crate) question: Option<Target>,
    pub(crate) answer: Option<Answer>,
    /// The saturation is never pruned. It may have been left once the question was answered.
    pub(crate) reached: Reached,
    /// The audit of the witnesses of the rounds that were run, if it was asked for.
    pub(crate) findings: Option<Findings>,
    pub(crate) witnesses: Option<Witnesses>,
    pub(crate) stop: Option<Stop>,
}

impl Outcome<'_> {
    /// The limit that ended the work, if one did.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// The verdict, unless there is neither a target nor a final state.
    pub fn verdict(&self) -> Option<Verdict> {
        self.question.as_ref().map(|_| match self.answer {
            Some(Answer::Run(_)) => Verdict::Reachable,
            Some(Answer::OutsideBasis | Answer::Excluded(_)) => Verdict::Unreachable,
            None => Verdict::Unknown,
        })
    }

    /// The rules of a shortest run into the target, by their position in the file, from 0.
    pub fn shortest_run(&self) -> Option<impl Iterator<Item = usize>> {
        self.run().map(|run| run.steps().map(|step| step.rule))
    }

    /// The letters that this run reads.
    pub fn word(&self) -> Option<impl Iterator<Item = &str>> {
        self.run().map(|run| run.word(self.machine))
    }

    /// How many rounds changed the reachable set, if the saturation ended.
    pub fn rounds(&self) -> Option<usize> {
        self.reached.complete.then_some(self.reached.growth.len())
    }

    /// The minimal configurations that one step or more can reach, if the saturation ended. Each
    /// is a state with a value for each of [`Machine::counters`].
    pub fn basis(&self) -> Option<impl Iterator<Item = (&str, Vec<u64>)>> {
        let Machine { states, counters, .. } = self.machine;
        let named =
            |element: Configuration| (&*states[element.state], element.values(counters.len()));
        let elements = (0..states.len()).flat_map(|state| self.reached.basis.sorted_in(state));
        self.reached.complete.then(|| elements.map(named))
    }

    pub(crate) fn run(&self) -> Option<&Run> {
        if let Some(Answer::Run(run)) = &self.answer { Some(run) } else { None }
    }

    /// The states that no run is ever in, if the saturation ended.
    pub(crate) fn unreachable_states(&self) -> Option<Vec<&str>> {
        let never = |state: usize| {
            state != self.machine.initial.state && self.reached.basis.size_in(state) == 0
        };
        let states = self.machine.states.iter().enumerate().filter(|entry| never(entry.0));
        self.reached.complete.then(|| states.map(|entry| entry.1.as_str()).collect())
    }

    /// The configurations of the derivation's first `most` nodes, worked out again from their rules.
    pub(crate) fn first_derived(&self, most: usize) -> Vec<Configuration> {
        let (machine, derivation) = (self.machine, &self.reached.derivation);
        let mut derived = vec![machine.initial.clone()];
        for node in (1..derivation.next_node()).take(most.saturating_sub(1)) {
            let (parent, rule) = derivation.link(node);
            let (rule, origin) =
                (&machine.rules[rule as usize], Origin::of(parent == ROOT, self.errors));
            let Ok(Some(next)) = successor(machine, rule, &derived[parent as usize], origin) else {
                break;
            };
            derived.push(next);
        }
        derived
    }

    /// The figures from which the bounds on the rounds follow.
    pub(crate) fn facts(&self) -> SaturationFacts {
        SaturationFacts {
            states: self.machine.states.len(),
            counters: self.machine.counters.len(),
            largest_increment: self.machine.largest_increment(),
            initial_norm: self.machine.initial.norm(),
        }
    }

    /// The size of the basis after at most `most` evenly spaced rounds, the last one among them.
    pub(crate) fn growth(&self, most: usize) -> impl Iterator<Item = (usize, u32)> {
        let growth = &self.reached.growth;
        let stride = growth.len().div_ceil(most).max(1);
        let rounds = (1..=growth.len().div_ceil(stride)).map(move |i| growth.len().min(i * stride));
        rounds.map(|round| (round, growth[round - 1]))
    }
}

impl Verdict {
    pub(crate) fn of(reachable: bool) -> Self {
        if reachable { Self::Reachable } else { Self::Unreachable }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Reachable => "reachable",
            Self::Unreachable => "unreachable",
            Self::Unknown => "unknown",
        }
    }
}
