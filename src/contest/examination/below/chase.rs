//! Walks that head for one goal, by making a rough plan, following it and planning again.

use super::planner::Planner;
use super::player::Player;
use crate::contest::examination::answer::Technique;
use crate::contest::examination::board::Goal;
use crate::contest::examination::schedule::{Engine, Shared, Turn};
use crate::contest::examination::trail::most_of;
use crate::limits::{Limits, Stop};
use crate::random::Rng;

/// The fewest plans in a row that may lead nowhere.
const PATIENCE: u64 = 8;
/// The price of a transition that lowers the sum that is to be raised.
const SETBACK: u64 = 1 << 10;

pub(in crate::contest::examination) struct Chase {
    player: Option<Player>,
    planner: Planner,
    rng: Rng,
    chases: u64,
}

impl Chase {
    pub fn new() -> Self {
        Self { player: None, planner: Planner::default(), rng: Rng::new(1), chases: 0 }
    }

    /// Sets up the start and the prices, and marks the transitions that serve the goal.
    fn start(
        &mut self,
        player: &mut Player,
        goal: Goal,
        board: &Shared,
        limits: &Limits,
    ) -> Result<Vec<bool>, Stop> {
        self.planner.reprice(&mut player.game, &mut self.rng);
        let mut wanted = vec![false; player.game.missing.len()];
        match goal {
            Goal::Fire(transition) => {
                wanted[transition] = true;
                player.restart();
            }
            Goal::Raise(sum) => {
                let (places, best) = {
                    let sum = &board.lock().sums[sum];
                    (sum.formula.places.clone(), sum.best.clone())
                };
                let rules = &player.game.rules;
                let takers = places.iter().flat_map(|&p| rules.takers[p].iter().map(|arc| arc.0));
                for t in takers.chain(places.iter().flat_map(|&p| rules.raisers[p].iter().copied()))
                {
                    wanted[t] = rules.gain(t, &places) > 0;
                    if rules.gain(t, &places) < 0 {
                        self.planner.prices[t] = SETBACK;
                    }
                }
                let start =
                    if self.rng.below(2) == 0 { &[] } else { most_of(&best, &mut self.rng) };
                player.replay(start, limits)?;
            }
        }
        Ok(wanted)
    }

    fn chase(
        &mut self,
        player: &mut Player,
        goal: Goal,
        wanted: &[bool],
        until: u64,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let patience = PATIENCE << self.chases.trailing_zeros().min(10);
        let stride = [1, 4, usize::MAX, usize::MAX][self.rng.below(4)];
        let times = [1, 1, 1 << 32][self.rng.below(3)];
        let height = |player: &Player| match goal {
            Goal::Raise(sum) => player.value(sum),
            Goal::Fire(transition) => player.has_fired(transition).into(),
        };
        let (mut best, mut left) = (height(player), patience);
        while left > 0 && !player.is_over {
            limits.check()?;
            let is_wanted = |t: usize| wanted[t] && !(goal == Goal::Fire(t) && best > 0);
            if self.planner.plan(&mut player.game, is_wanted).is_none() {
                break;
            }
            left -= 1;
            let from = player.trail.len();
            while self.planner.follow(player, stride, times)
                && height(player) > best
                && player.game.work < until
            {
                (best, left) = (height(player), patience);
                player.pump_within(2 * (player.trail.len() - from).min(1 << 10));
            }
            if left < patience && stride == usize::MAX {
                self.planner.discourage(&mut self.rng);
            }
        }
        Ok(())
    }
}

impl Engine for Chase {
    fn advance(&mut self, board: &Shared, work: u64, limits: &Limits) -> Result<Turn, Stop> {
        let mut seat = self.player.take();
        let player = Player::seated(&mut seat, board, Technique::DirectedSearch);
        let start = player.game.work;
        while player.game.work < start + work && !player.goals.is_empty() {
            let at = self.rng.below(player.goals.len());
            let goal = player.goals[at];
            if !board.lock().is_open(goal) {
                player.goals.swap_remove(at);
                continue;
            }
            self.chases += 1;
            let wanted = self.start(player, goal, board, limits);
            let chased = wanted
                .and_then(|wanted| self.chase(player, goal, &wanted, start + 4 * work, limits));
            player.report(board);
            chased?;
        }
        let turn = player.end_turn(start);
        self.player = seat;
        Ok(turn)
    }
}
