//! All that follows from a linear invariant, and not only what it was found for.

use crate::linear::Invariant;
use crate::solve::worker::Worker;
use crate::solve::{Fate, Technique};

pub(in crate::solve::methods) struct Conclusions<'w, 'a> {
    worker: &'w Worker<'a>,
    by: Technique,
    /// The sums that each place is the first of.
    sums_of: Vec<Vec<usize>>,
}

impl<'w, 'a> Conclusions<'w, 'a> {
    pub fn new(worker: &'w Worker<'a>, by: Technique) -> Self {
        let mut sums_of = vec![Vec::new(); worker.net().places.len()];
        for (index, sum) in worker.facts().sums.iter().enumerate() {
            sum.places.iter().take(1).for_each(|&place| sums_of[place].push(index));
        }
        Self { worker, by, sums_of }
    }

    /// Records the bounds and the dead transitions, and returns the work. The invariant is kept if
    /// there are any, or if it `is_needed`.
    pub fn draw(&self, proof: &Invariant, is_needed: bool) -> u64 {
        let (worker, mut work) = (self.worker, 0);
        let (net, takers) = (worker.net(), &worker.problem.adjacency().takers);
        let (mut dead, mut bounds, mut facts) = (Vec::new(), Vec::new(), worker.facts());
        for &(place, _) in &proof.weights {
            let open =
                takers[place].iter().map(|arc| arc.0).filter(|&t| facts.firing[t] == Fate::Open);
            dead.extend(open.filter(|&t| proof.excludes(&net.transitions[t].pre)));
            for &sum in &self.sums_of[place] {
                let most = proof.most(&facts.sums[sum].unit_weights());
                bounds.extend(
                    most.filter(|&most| facts.would_narrow(sum, most)).map(|most| (sum, most)),
                );
            }
            work += 8 + 4 * takers[place].len() as u64;
        }
        if is_needed || !dead.is_empty() || !bounds.is_empty() {
            facts.share(proof);
            dead.into_iter().for_each(|t| facts.rule_out(t, self.by));
            bounds.into_iter().for_each(|(sum, most)| facts.cap(sum, most, self.by));
        }
        work
    }
}
