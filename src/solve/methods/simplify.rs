//! Drops from the targets each comparison that the state equation shows to be constant.
//!
//! A target then observes fewer places, so more of the net can be reduced. After Bønneland and
//! others, "Simplification of CTL formulae for efficient model checking of Petri nets", 2018. The
//! result has no certificate.

use foldhash::HashMap;

use super::equation::Equation;
use crate::error::Result;
use crate::linear::Verdict;
use crate::net::{Comparison, Predicate};
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;
use crate::solve::{Goal, Technique};

/// The work of one go at a comparison.
const SLICE: u64 = 200_000;

pub(super) fn applies(problem: &Problem) -> bool {
    let is_fixed = problem.has_fixed_start();
    let facts = problem.facts();
    is_fixed && !facts.certifies() && facts.targets.len() > usize::from(facts.deadlock.is_some())
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    let net = worker.net();
    let mut equation = Equation::new(worker.equation().with_traps(net));
    // For each comparison that is false at first, whether it stays so.
    let mut stays_false: HashMap<Comparison, bool> = HashMap::default();
    let at_first = |atom: &Comparison| atom.holds(&|p| net.places[p].initial);
    let changed = |atom: &Comparison| if at_first(atom) { atom.negated() } else { atom.clone() };
    let targets = worker.facts().targets.len();
    for target in 0..targets {
        let is_open = || {
            let facts = worker.facts();
            facts.is_open(Goal::Reach(target))
                && facts.deadlock != Some(target)
                && !facts.is_dead_end(target)
        };
        let predicate = worker.facts().targets[target].0.clone();
        let atoms: Vec<_> = predicate.atoms().map(changed).collect();
        for atom in atoms {
            while !stays_false.contains_key(&atom) && is_open() {
                equation.settle(&worker, 50).await?;
                match equation.inner.satisfy(&[&atom], SLICE, &worker.limits)? {
                    Verdict::OutOfWork => None,
                    verdict => {
                        stays_false.insert(atom.clone(), matches!(verdict, Verdict::Refuted(_)))
                    }
                };
            }
        }
        let simpler = predicate.map(&mut |atom| match stays_false.get(&changed(atom)) {
            Some(true) if at_first(atom) => Predicate::TRUE,
            Some(true) => Predicate::FALSE,
            _ => Predicate::Atom(atom.clone()),
        });
        if is_open() && simpler.truth() != Some(true) {
            worker.facts().simplify(target, simpler, Technique::StateEquation);
        }
    }
    Ok(())
}
