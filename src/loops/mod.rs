//! Disjunctive termination arguments, tried on one input of a loop program.
//!
//! Ranking functions ρ₁, …, ρ_k prove termination when, between any two configurations of a run,
//! one of them falls (Podelski and Rybalchenko, 2004). That is to say that the rank tuples of every
//! run are a bad sequence over ℕ^k, so the length bounds apply.
//!
//! The configurations are explored in stages of doubling size, and each stage is checked. By König's
//! and Dickson's lemmas an endless graph has a run with an increasing pair, so this always ends.
//!
//! ```
//! use dickson::{Limits, loops::Loop};
//!
//! let program = Loop::parse(
//!     "vars a b
//!      while a > 0 and b > 1
//!        a, b := a - 1, a
//!        a, b := b - 2, a + 1
//!      rank a
//!      rank b",
//! )?;
//! let runs = program.explore(&[("a", 5), ("b", 7)], &Limits::new())?;
//! assert_eq!((runs.longest_run(), runs.is_bad(), runs.stop()), (Some(10), Some(true), None));
//! # Ok::<(), dickson::Error>(())
//! ```

mod control;
mod graph;
mod parse;
mod program;
mod ranks;
mod runs;
mod syntax;
#[cfg(test)]
mod tests;

use num_bigint::{BigInt, BigUint};

pub(crate) use parse::parse;
pub(crate) use program::Program;
pub use runs::{Loop, Runs};

use crate::bounds::{EXACT_DIGITS, Type};
use crate::error::Error;
use crate::limits::{Limits, Stop};
use crate::sequence::{Assessment, Claim, ControlFindings, Findings};
use graph::{Graph, Shape};
use ranks::Ranks;

/// After the ranks have failed, nothing says that the graph is finite. The longest run is still
/// looked for, until the graph takes this many words.
const WORDS_AFTER_FAILURE: usize = 1 << 21;

/// A configuration on a run.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// The choice that led here, counted from 0.
    pub choice: Option<usize>,
    pub values: Vec<BigInt>,
    pub ranks: Vec<BigInt>,
}

/// A run whose last rank tuple is at least the one at `earlier`.
#[derive(Clone, Debug)]
pub(crate) struct Counterexample {
    pub run: Vec<Step>,
    pub earlier: usize,
    /// Whether the two configurations are the same, so that the program can run for ever.
    pub is_cycle: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Analysis {
    pub stop: Option<Stop>,
    /// Whether the stop came from a value that grew too long.
    pub outgrown: bool,
    pub configurations: usize,
    /// The most iterations seen on one run.
    pub iterations: usize,
    /// The choices of a longest run, once every run has been seen to end.
    pub longest_run: Option<Vec<u32>>,
    pub counterexample: Option<Counterexample>,
    /// Given when the rank tuples of every run are bad.
    pub assessment: Option<Assessment>,
}

impl Analysis {
    pub fn terminates(&self) -> Option<bool> {
        let cycles = self.counterexample.as_ref().is_some_and(|found| found.is_cycle);
        if cycles { Some(false) } else { self.longest_run.is_some().then_some(true) }
    }

    /// Whether the rank tuples of every run are bad.
    pub fn bad(&self) -> Option<bool> {
        if self.counterexample.is_some() {
            Some(false)
        } else {
            self.assessment.is_some().then_some(true)
        }
    }
}

/// Explores every run from `input`, which has a value for each variable.
pub(crate) fn analyse(
    program: &Program,
    input: &[BigInt],
    limits: &Limits,
) -> Result<Analysis, Error> {
    let mut graph = Graph::new(program, input);
    let mut analysis = Analysis::default();
    match explore(&mut graph, &mut analysis, limits) {
        Ok(Some(ranks)) => analysis.assessment = Some(assess(&graph, &ranks, analysis.iterations)?),
        Ok(None) => {}
        Err(stop) => analysis.stop = Some(stop),
    }
    analysis.outgrown = graph.outgrown();
    analysis.configurations = graph.len();
    Ok(analysis)
}

/// Fills in `analysis`, and returns the ranks of the whole graph if they are bad on every run.
fn explore(
    graph: &mut Graph,
    analysis: &mut Analysis,
    limits: &Limits,
) -> Result<Option<Ranks>, Stop> {
    loop {
        graph.double(limits)?;
        let order = match graph.shape(limits)? {
            Shape::Acyclic(order) => order,
            Shape::Cycle(node) => {
                analysis.counterexample = Some(counterexample(graph, node, node)?);
                return Ok(None);
            }
        };
        let longest = graph.longest_run(&order);
        analysis.iterations = longest.len();
        analysis.longest_run = graph.is_complete().then_some(longest);
        if analysis.counterexample.is_none() {
            let ranks = Ranks::of(graph, limits)?;
            match ranks.increasing_pair(graph, &order, limits)? {
                Some((from, to)) => {
                    analysis.counterexample = Some(counterexample(graph, from, to)?)
                }
                None if graph.is_complete() => return Ok(Some(ranks)),
                None => continue,
            }
        }
        if graph.is_complete() || graph.words() > WORDS_AFTER_FAILURE {
            return Ok(None);
        }
    }
}

fn counterexample(graph: &Graph, from: u32, to: u32) -> Result<Counterexample, Stop> {
    let mut path = vec![(None, 0)];
    let steps = |from, to| {
        graph.path(from, to).into_iter().map(|edge| (Some(edge.choice as usize), edge.target))
    };
    if from != 0 {
        path.extend(steps(0, from));
    }
    let earlier = path.len() - 1;
    path.extend(steps(from, to));
    let step = |(choice, node)| {
        Ok(Step { choice, values: graph.values(node).to_vec(), ranks: graph.ranks(node)? })
    };
    Ok(Counterexample {
        run: path.into_iter().map(step).collect::<Result<_, Stop>>()?,
        earlier,
        is_cycle: from == to,
    })
}

fn assess(graph: &Graph, ranks: &Ranks, iterations: usize) -> Result<Assessment, Error> {
    let (control, start) = control::derive(graph.program, graph.values(0), ranks.shifted)?;
    let mut notes = Vec::new();
    if ranks.shifted {
        notes.push(
            "Some rank goes below 0. All negative values count as one value, just below 0.".into(),
        );
    }
    let mut norms = ranks.norms_by_depth(graph);
    let too_long = BigUint::from(10u32).pow(EXACT_DIGITS as u32);
    if norms.iter().any(|norm| *norm >= too_long) {
        norms.iter_mut().filter(|norm| **norm >= too_long).for_each(|norm| *norm = BigUint::ZERO);
        notes.push(format!(
            "Ranks of more than {EXACT_DIGITS} digits were not compared with the control."
        ));
    }
    let checked = ControlFindings::of(&control, &start, norms.iter().cloned());
    let claim = Claim { ty: Type::power(graph.program.ranks.len() as u32), r: 1, control, start };
    let findings = Findings { length: iterations as u64 + 1, longest_chain: 1, norms: Vec::new() };
    let observed =
        "n counts the configurations of the longest run, one more than its iterations".into();
    Ok(Assessment {
        notes,
        ..Assessment::with_control(
            "the rank sequence of every run",
            observed,
            claim,
            findings,
            checked,
        )
    })
}
