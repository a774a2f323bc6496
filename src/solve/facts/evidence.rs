//! The reasons for the facts, which are kept only when a certificate is wanted.

use super::Facts;
use crate::certificate::Int;
use crate::certificate::net::{Fact, Inequality, Part, Proof, Run};
use crate::linear::Invariant;
use crate::net::Predicate;
use crate::order::Count;
use crate::solve::Evidence;

/// The most invariants that are kept for other methods and for explanations.
const MOST_INVARIANTS: usize = 4_096;

#[derive(Default)]
pub(super) struct Proofs {
    /// One invariant, in blocks whose references count from their own first part. A block that
    /// was lifted from a reduced net has the number of that problem.
    blocks: Vec<(Option<u64>, Vec<Part>)>,
    firing_runs: Vec<Proof>,
}

impl Proofs {
    pub fn add_firing_run(&mut self, fired: Vec<usize>, run: Run) {
        self.firing_runs.push(Proof::Run { shows: vec![Fact::Fires(fired)], run });
    }
}

impl Facts {
    /// Adds to the invariant, if a certificate is wanted. The parts may rest on all that is known.
    pub fn justify(&mut self, parts: impl FnOnce() -> Vec<Part>) {
        if self.certifies() {
            self.proofs.blocks.push((None, parts()));
        }
    }

    /// Justifies a linear invariant, and keeps it for the other methods.
    pub fn share(&mut self, invariant: &Invariant) {
        self.justify(|| linear_parts(invariant));
        if self.invariants.len() < MOST_INVARIANTS {
            self.invariants.push(invariant.clone());
        }
    }

    /// Takes over all that a reduced net has proved so far. It rests only on what was known when
    /// that net was made, so it replaces its earlier self.
    pub(in crate::solve) fn justify_by(&mut self, problem: u64, parts: Vec<Part>) {
        match self.proofs.blocks.iter_mut().find(|block| block.0 == Some(problem)) {
            Some(block) => block.1 = parts,
            None => self.proofs.blocks.push((Some(problem), parts)),
        }
    }

    /// Lets facts in without evidence from now on, as a whole tree is its own.
    pub(in crate::solve) fn waive_evidence(&mut self) {
        self.evidence = Evidence::None;
    }

    /// The invariant that shows every fact from above.
    pub fn parts(&self) -> Vec<Part> {
        let mut all = Vec::new();
        for (_, parts) in &self.proofs.blocks {
            let first = all.len();
            all.extend_from_slice(parts);
            all[first..].iter_mut().flat_map(Part::references).for_each(|part| *part += first);
        }
        all
    }

    /// The proof of facts from above, unless there are none.
    pub fn invariant_proof(&self, shows: Vec<Fact>) -> Option<Proof> {
        (!shows.is_empty()).then(|| Proof::Invariant { shows, parts: self.parts() })
    }

    /// The proof that a target is reached. `asked` is that target before any simplification.
    pub fn reaching_proof(&self, target: usize, asked: &Predicate) -> Option<Proof> {
        let run = self.targets[target].1.run.clone()?;
        Some(Proof::Run { shows: vec![Fact::Reachable(asked.into())], run })
    }

    /// The runs that fire a member of each group that can fire.
    pub fn firing_proofs(&self) -> &[Proof] {
        &self.proofs.firing_runs
    }
}

impl super::Sum {
    /// The proof of the lower end.
    pub fn lower_proof(&self) -> Option<Proof> {
        let places = self.places.clone();
        let fact = match self.lower {
            Count::Finite(tokens) => Fact::AtLeast { places, tokens: Int::new(tokens) },
            Count::Omega => Fact::Unbounded(places),
        };
        Some(Proof::Run { shows: vec![fact], run: self.run.clone()? })
    }

    /// The upper end, if there is one.
    pub fn upper_fact(&self) -> Option<Fact> {
        Some(Fact::AtMost { places: self.places.clone(), tokens: Int::new(self.upper.finite()?) })
    }
}

/// The parts that prove `invariant`. The last one is the invariant itself.
fn linear_parts(Invariant { weights, bound, traps }: &Invariant) -> Vec<Part> {
    let mut total: std::collections::BTreeMap<_, _> =
        weights.iter().map(|&(p, n)| (p, u128::from(n))).collect();
    let (mut at_most, mut sum_of, mut parts) = (u128::from(*bound), Vec::new(), Vec::new());
    for trap in traps {
        trap.places.iter().for_each(|&p| *total.entry(p).or_default() += u128::from(trap.weight));
        at_most += u128::from(trap.weight);
        sum_of.push((parts.len(), Int::new(trap.weight)));
        parts.push(Part::marked_trap(&trap.places));
    }
    sum_of.push((parts.len(), Int::new(1)));
    let total = total.into_iter().map(|(p, n)| (p, Int::new(n))).collect();
    parts.push(Part::Inequality(Inequality::inductive(total, Int::new(at_most))));
    if !traps.is_empty() {
        let weights = weights.iter().map(|&(p, n)| (p, Int::new(n))).collect();
        let at_most = Int::new(*bound);
        parts.push(Part::Inequality(Inequality { weights, at_most, sum_of, divisor: None }));
    }
    parts
}
