//! Counts without a diagram of the whole net. They give maxima and dead transitions too, but no
//! evidence, so where a certificate is wanted they give the count alone.

pub(super) mod equations;
pub(super) mod polytope;

use num_bigint::BigUint;

use crate::solve::worker::Worker;
use crate::solve::{CoveringSet, Facts, Goal, Technique, Wanted};

/// Whether a goal is open, and can be settled by a bare number.
fn serves(facts: &Facts, goal: Goal) -> bool {
    facts.is_open(goal)
        && match goal {
            Goal::Count => true,
            _ if facts.certifies() => false,
            Goal::Cover => facts.wants_covering == Wanted::Size && facts.hidden_places == 0,
            Goal::Raise(_) | Goal::Fire(_) => true,
            _ => false,
        }
}

fn served(facts: &Facts) -> Vec<Goal> {
    facts.open_goals().filter(|&goal| serves(facts, goal)).collect()
}

fn record_maximum(worker: &Worker, sum: usize, most: u64, by: Technique) {
    let mut facts = worker.facts();
    facts.cap(sum, most, by);
    facts.reach(sum, most.into(), by, || None);
}

fn record_firing(worker: &Worker, t: usize, fires: bool, by: Technique) {
    match fires {
        true => worker.facts().observe(&[t], by, || None),
        false => worker.facts().rule_out(t, by),
    }
}

fn record_covering(worker: &Worker, size: BigUint, by: Technique) {
    worker.facts().cover(CoveringSet { size, listing: None, proof: None, by });
}
