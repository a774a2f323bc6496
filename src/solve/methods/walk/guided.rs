//! Walks that fire each transition as often as a solution of the state equation does.
//!
//! This is the Parikh walk of Thierry-Mieg, "Structural reductions revisited", 2020. A solution
//! knows nothing of tokens that are only borrowed, so a walk that is stuck plans its way on.

use foldhash::HashMap;

use super::approach::approach;
use super::planner::Planner;
use super::walker::Walker;
use crate::limits::{Limits, Stop};
use crate::random::Rng;
use crate::solve::worker::Worker;
use crate::solve::{Facts, Goal, Technique};

/// The fewest plans in a row that may lead nowhere.
const PATIENCE: u64 = 4;

pub(in crate::solve::methods) async fn run(worker: Worker<'_>) -> crate::Result<()> {
    let guides = |facts: &Facts| {
        let open = facts.guides.iter().filter(|guide| facts.is_open(*guide.0));
        Some(Vec::from_iter(open.map(|(&goal, guide)| (goal, guide.clone()))))
            .filter(|all| !all.is_empty())
    };
    worker.wait_for(guides).await?;
    let (mut walker, mut first) = (Walker::new(&worker, Technique::ParikhWalk), HashMap::default());
    let effects = worker.net().transitions.iter().map(|transition| transition.effect());
    let twin = effects.zip(0..).map(|(effect, t)| *first.entry(effect).or_insert(t)).collect();
    drop(first);
    let (planner, rng) = (Planner::default(), Rng::new(2));
    let mut this = Guided { planner, rng, walks: 0, twin, due: Vec::new(), ready: Vec::new() };
    while let Some(end) = walker.next_turn(&worker).await? {
        let guides = worker.wait_for(guides).await?;
        while walker.game.work < end {
            let (goal, guide) = &guides[this.rng.below(guides.len())];
            this.start(&mut walker, &guide.counts);
            let until = walker.game.work + 4 * worker.allowance();
            let mut walked = this.walk(&mut walker, *goal, until, &worker.limits);
            if let (Ok(()), Some(case)) = (walked, &guide.case) {
                // Rounding, or a firing out of order, often leaves the walk just short.
                walked = approach(
                    &mut walker,
                    &mut this.planner,
                    &mut this.rng,
                    case,
                    (PATIENCE, until),
                    &worker.limits,
                );
            }
            walker.report(&worker).and(walked)?;
        }
    }
    Ok(())
}

struct Guided {
    planner: Planner,
    rng: Rng,
    walks: u64,
    /// The first transition with the same effect as each, and how often that effect is still due.
    twin: Vec<usize>,
    due: Vec<i64>,
    ready: Vec<usize>,
}

impl Guided {
    fn start(&mut self, walker: &mut Walker, counts: &[(usize, f64)]) {
        self.walks += 1;
        self.due.clear();
        self.due.resize(self.twin.len(), 0);
        let rounding = [0.5, 0.999, 0.001][self.rng.below(3)];
        counts.iter().for_each(|&(t, count)| self.due[self.twin[t]] = (count + rounding) as i64);
        self.planner.reprice(&mut walker.game, &mut self.rng);
        walker.restart();
    }

    fn walk(
        &mut self,
        walker: &mut Walker,
        goal: Goal,
        until: u64,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let (patience, style) = (PATIENCE << self.walks.trailing_zeros().min(8), self.rng.below(4));
        let (mut left, mut next_poll) = (patience, 0);
        while left > 0 && !walker.is_over && walker.game.work < until {
            if walker.game.work >= next_poll {
                limits.check()?;
                next_poll = walker.game.work + (1 << 18);
            }
            if let Goal::Fire(transition) = goal
                && walker.game.is_enabled(transition)
            {
                walker.fire(transition, 1);
                break;
            }
            if self.fire_round(walker, style) {
                left = patience;
                continue;
            }
            let is_due = |t: usize| self.due[self.twin[t]] > 0 || goal == Goal::Fire(t);
            if self.planner.plan(&mut walker.game, is_due).is_none() {
                break;
            }
            let from = walker.trace.len();
            self.planner.follow(walker, usize::MAX, 1);
            self.planner.discourage(&mut self.rng);
            for step in &walker.trace[from..] {
                if let Some(transition) = step.transition() {
                    self.due[self.twin[transition]] -= 1;
                }
            }
            left -= 1;
        }
        Ok(())
    }

    /// Fires some of the enabled transitions that are due, and returns whether there were any.
    fn fire_round(&mut self, walker: &mut Walker, style: usize) -> bool {
        self.ready.clear();
        self.ready.extend(walker.game.enabled.iter().filter(|&&t| self.due[self.twin[t]] > 0));
        walker.game.work += walker.game.enabled.len() as u64;
        let any = !self.ready.is_empty();
        for _ in 0..self.ready.len().div_ceil(1 + style % 2 * 3) {
            let transition = self.ready.swap_remove(self.rng.below(self.ready.len()));
            let due = &mut self.due[self.twin[transition]];
            if *due > 0 && walker.game.is_enabled(transition) {
                let most = walker.game.most_times(transition).min(*due);
                let times =
                    if style < 2 { most } else { 1 + self.rng.below(most as usize) as i64 / 2 };
                walker.fire(transition, times);
                *due -= times.max(1);
            }
        }
        any
    }
}
