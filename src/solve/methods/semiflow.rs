//! Shows a net not live, or not reversible, by a transition that lies on no cycle of the state
//! equation.
//!
//! If a live net is to go on for ever, some firing counts that are all positive lower no place. In
//! a reversible net they change none, among the transitions that fire. Farkas's lemma turns their
//! absence into a weighted sum that no firing raises and some firing lowers.

use crate::error::Result;
use crate::linear::Verdict;
use crate::net::{Class, Comparison};
use crate::solve::problem::Problem;
use crate::solve::worker::Worker;
use crate::solve::{Fate, Goal, Recurrence, Technique};

/// The work of one go at the linear program.
const SLICE: u64 = 200_000;

pub(super) fn applies(problem: &Problem) -> bool {
    problem.class == Class::Plain && problem.has_fixed_start() && !problem.facts().losses.is_empty()
}

pub(super) async fn run(worker: Worker<'_>) -> Result<()> {
    let (net, mut equation) = (worker.net(), worker.equation());
    (0..net.places.len()).for_each(|place| equation.start_with(place, 0));
    let losses: Vec<_> = worker.facts().losses.iter().map(|loss| loss.0.clone()).collect();
    for (index, recurrence) in losses.into_iter().enumerate() {
        let mut asked: Vec<Comparison> = Vec::new();
        match recurrence {
            Recurrence::Live => {
                asked.extend(
                    worker.facts().groups.iter().filter_map(|group| equation.some_firing(&group.0)),
                );
            }
            Recurrence::Home(home) if home == net.starts() => {
                let firing = worker.wait_for(|facts| {
                    let is_settled =
                        !facts.unsettled_goals().any(|goal| matches!(goal, Goal::Fire(_)));
                    is_settled.then(|| facts.firing.clone())
                });
                let fired =
                    firing.await?.into_iter().enumerate().filter(|entry| entry.1 == Fate::Happens);
                asked.extend(fired.filter_map(|(t, _)| equation.some_firing(&[t])));
                asked.extend(
                    (0..net.places.len())
                        .map(|p| Comparison { weights: vec![(p, -1)], at_least: 0 }),
                );
            }
            Recurrence::Home(_) => continue,
        }
        let asked: Vec<_> = asked.iter().collect();
        while worker.facts().is_open(Goal::Recur(index)) {
            let before = equation.work_done();
            match equation.satisfy(&asked, SLICE, &worker.limits)? {
                Verdict::OutOfWork => worker.spend(equation.work_done() - before).await?,
                Verdict::Refuted(_) => {
                    worker.facts().lose(index, None, Technique::StateEquation, None)
                }
                _ => break,
            }
        }
    }
    Ok(())
}
