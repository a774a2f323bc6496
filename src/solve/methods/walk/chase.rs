//! Walks that head for one goal, by making a rough plan, following it and planning again.

use super::approach::approach;
use super::planner::Planner;
use super::trace::most_of;
use super::walker::Walker;
use crate::limits::{Limits, Stop};
use crate::random::Rng;
use crate::solve::worker::Worker;
use crate::solve::{Goal, Technique};

/// The fewest plans in a row that may lead nowhere.
const PATIENCE: u64 = 8;
/// The price of a transition that lowers the sum that is to be raised.
const SETBACK: u64 = 1 << 10;

pub(in crate::solve::methods) async fn run(worker: Worker<'_>) -> crate::Result<()> {
    let mut walker = Walker::new(&worker, Technique::DirectedSearch);
    let mut this = Chase { planner: Planner::default(), rng: Rng::new(1), chases: 0 };
    while let Some(end) = walker.next_turn(&worker).await? {
        while walker.game.work < end && !walker.goals.is_empty() {
            let at = this.rng.below(walker.goals.len());
            let goal = walker.goals[at];
            if !worker.facts().is_open(goal) {
                walker.goals.swap_remove(at);
                continue;
            }
            let chased = this.pursue(&mut walker, goal, end + 3 * worker.allowance(), &worker);
            walker.report(&worker).and(chased)?;
        }
    }
    Ok(())
}

struct Chase {
    planner: Planner,
    rng: Rng,
    chases: u64,
}

impl Chase {
    fn pursue(
        &mut self,
        walker: &mut Walker,
        goal: Goal,
        until: u64,
        worker: &Worker,
    ) -> Result<(), Stop> {
        self.chases += 1;
        let wanted = self.start(walker, goal, worker)?;
        let Goal::Reach(target) = goal else {
            return self.chase(walker, goal, &wanted, until, &worker.limits);
        };
        let predicate = worker.facts().targets[target].0.clone();
        let effort = (PATIENCE << self.chases.trailing_zeros().min(8), until);
        approach(walker, &mut self.planner, &mut self.rng, &predicate, effort, &worker.limits)
    }

    /// Sets up the start and the prices, and marks the transitions that serve the goal.
    fn start(
        &mut self,
        walker: &mut Walker,
        goal: Goal,
        worker: &Worker,
    ) -> Result<Vec<bool>, Stop> {
        self.planner.reprice(&mut walker.game, &mut self.rng);
        let mut wanted = vec![false; walker.game.missing.len()];
        match goal {
            Goal::Fire(transition) => {
                wanted[transition] = true;
                walker.restart();
            }
            Goal::Raise(sum) => {
                let places = worker.facts().sums[sum].places.clone();
                let best = worker.problem.shared.best_traces.get(sum);
                let rules = &walker.game.rules;
                let takers =
                    places.iter().flat_map(|&p| rules.around.takers[p].iter().map(|arc| arc.0));
                for t in takers
                    .chain(places.iter().flat_map(|&p| rules.around.raisers[p].iter().copied()))
                {
                    wanted[t] = rules.gain(t, &places) > 0;
                    if rules.gain(t, &places) < 0 {
                        self.planner.prices[t] = SETBACK;
                    }
                }
                let start =
                    if self.rng.below(2) == 0 { &[] } else { most_of(&best, &mut self.rng) };
                walker.replay(start, &worker.limits)?;
            }
            _ => walker.restart(),
        }
        Ok(wanted)
    }

    fn chase(
        &mut self,
        walker: &mut Walker,
        goal: Goal,
        wanted: &[bool],
        until: u64,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let patience = PATIENCE << self.chases.trailing_zeros().min(10);
        let stride = [1, 4, usize::MAX, usize::MAX][self.rng.below(4)];
        let times = [1, 1, 1 << 32][self.rng.below(3)];
        let height = |walker: &Walker| match goal {
            Goal::Raise(sum) => walker.value(sum),
            Goal::Fire(transition) => walker.has_fired(transition).into(),
            _ => 0,
        };
        let (mut best, mut left) = (height(walker), patience);
        while left > 0 && !walker.is_over {
            limits.check()?;
            let is_wanted = |t: usize| wanted[t] && !(goal == Goal::Fire(t) && best > 0);
            if self.planner.plan(&mut walker.game, is_wanted).is_none() {
                break;
            }
            left -= 1;
            let from = walker.trace.len();
            while self.planner.follow(walker, stride, times)
                && height(walker) > best
                && walker.game.work < until
            {
                (best, left) = (height(walker), patience);
                walker.pump_within(2 * (walker.trace.len() - from).min(1 << 10));
            }
            if left < patience && stride == usize::MAX {
                self.planner.discourage(&mut self.rng);
            }
        }
        Ok(())
    }
}
