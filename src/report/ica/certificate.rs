//! An outcome as the evidence of a certificate.

use crate::certificate::machine::evidence::{
    Basis, Element, Evidence, Invariant, Named, Potential, Question, Run, Segment, Step,
};
use crate::ica::machine::Configuration;
use crate::ica::{self, Answer, Exclusion, Machine, Outcome, ROOT, Target};
use crate::limits::{Limits, Stop};
use crate::order::Count;

/// The evidence for all that the outcome proves, unless it proves neither a verdict nor the basis.
pub(crate) fn evidence<'a>(
    outcome: &Outcome<'a>,
    limits: &Limits,
) -> Result<Option<Evidence<'a>>, Stop> {
    let machine = outcome.machine;
    let decided = outcome.question.as_ref().filter(|_| outcome.answer.is_some());
    let evidence = Evidence {
        errors: outcome.errors.name().into(),
        question: decided.map(|target| question(machine, target, outcome.run().is_some())),
        run: outcome.run().map(|found| run(machine, found)),
        invariant: match &outcome.answer {
            Some(Answer::Excluded(exclusion)) => Some(invariant(machine, exclusion, limits)?),
            _ => None,
        },
        basis: outcome.reached.complete.then(|| basis(outcome, limits)).transpose()?,
    };
    Ok((evidence.question.is_some() || evidence.basis.is_some()).then_some(evidence))
}

fn named<V>(names: &[String], entries: impl IntoIterator<Item = (usize, V)>) -> Named<'_, V> {
    entries.into_iter().map(|(index, value)| (names[index].as_str().into(), value)).collect()
}

fn nonzero<'a, V: Copy + Default + PartialEq>(names: &'a [String], values: &[V]) -> Named<'a, V> {
    named(names, values.iter().copied().enumerate().filter(|entry| entry.1 != V::default()))
}

fn elements<'a>(
    machine: &'a Machine,
    configurations: impl Iterator<Item = Configuration>,
    limits: &Limits,
) -> Result<Vec<Element<'a>>, Stop> {
    let element = |Configuration { state, counters }| {
        let counters: Named<Count> = named(&machine.counters, counters);
        limits.check().map(|()| Element { state: machine.states[state].as_str().into(), counters })
    };
    configurations.map(element).collect()
}

fn question<'a>(machine: &'a Machine, target: &Target, reachable: bool) -> Question<'a> {
    let bounds = |exact: bool| {
        let bounds = target.bounds.iter().filter(|bound| bound.exact == exact);
        named(&machine.counters, bounds.map(|bound| (bound.counter, bound.value)))
    };
    let states = target.states.iter().map(|&state| machine.states[state].as_str().into()).collect();
    Question { states, at_most: bounds(false), exactly: bounds(true), reachable }
}

fn run<'a>(machine: &'a Machine, run: &ica::Run) -> Run<'a> {
    let increments = |increments: &[(usize, u64)]| named(&machine.counters, increments.to_vec());
    let step =
        |step: &ica::Step| Step { rule: step.rule + 1, spurious: increments(&step.spurious) };
    let segment = |segment: &ica::Segment| Segment {
        repeat: segment.times,
        steps: segment.steps.iter().map(step).collect(),
    };
    Run {
        spurious_before: increments(&run.spurious_before),
        segments: run.segments.iter().map(segment).collect(),
    }
}

fn invariant<'a>(
    machine: &'a Machine,
    exclusion: &Exclusion,
    limits: &Limits,
) -> Result<Invariant<'a>, Stop> {
    let potentials = exclusion.invariants.iter().map(|potential| Potential {
        weights: nonzero(&machine.counters, &potential.weights),
        offsets: nonzero(&machine.states, &potential.offsets),
    });
    let corners = exclusion.region.as_ref().map(|region| region.elements().map(|entry| entry.1));
    Ok(Invariant {
        potentials: potentials.collect(),
        region: corners.map(|corners| elements(machine, corners, limits)).transpose()?,
        elements: elements(machine, exclusion.elements(), limits)?,
    })
}

/// The basis, with just the nodes of the derivation that lead to it.
fn basis<'a>(outcome: &Outcome<'a>, limits: &Limits) -> Result<Basis<'a>, Stop> {
    let (basis, derivation) = (&outcome.reached.basis, &outcome.reached.derivation);
    let mut nodes = Vec::new();
    let members = basis.elements().inspect(|entry| nodes.push(entry.0 as usize));
    let elements = elements(outcome.machine, members.map(|entry| entry.1), limits)?;
    let mut needed = vec![false; derivation.next_node() as usize];
    nodes.iter().for_each(|&node| needed[node] = true);
    let descendants = ROOT + 1..derivation.next_node();
    for node in descendants.clone().rev() {
        needed[derivation.link(node).0 as usize] |= needed[node as usize];
    }
    let (mut numbers, mut tree) = (vec![0; needed.len()], Vec::new());
    for node in descendants.filter(|&node| needed[node as usize]) {
        let (parent, rule) = derivation.link(node);
        tree.push((numbers[parent as usize], rule as usize + 1));
        numbers[node as usize] = tree.len();
    }
    Ok(Basis { elements, nodes: nodes.into_iter().map(|node| numbers[node]).collect(), tree })
}
