//! Walks that fire each transition as often as a solution of the state equation does.
//!
//! This is the Parikh walk of Thierry-Mieg, "Structural reductions revisited", 2020. A solution
//! knows nothing of tokens that are only borrowed, so a walk that is stuck plans its way on.

use foldhash::HashMap;

use super::planner::Planner;
use super::player::Player;
use crate::contest::examination::answer::Technique;
use crate::contest::examination::board::Goal;
use crate::contest::examination::plain::PlainNet;
use crate::contest::examination::schedule::{Engine, Shared, Turn};
use crate::limits::{Limits, Stop};
use crate::random::Rng;

/// The fewest plans in a row that may lead nowhere.
const PATIENCE: u64 = 4;

pub(in crate::contest::examination) struct Guided {
    player: Option<Player>,
    planner: Planner,
    rng: Rng,
    walks: u64,
    /// The first transition with the same effect as each, and how often that effect is still due.
    twin: Vec<usize>,
    due: Vec<i64>,
    ready: Vec<usize>,
}

impl Guided {
    pub fn new() -> Self {
        let (twin, due, ready) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            player: None,
            planner: Planner::default(),
            rng: Rng::new(2),
            walks: 0,
            twin,
            due,
            ready,
        }
    }

    fn find_twins(&mut self, rules: &PlainNet) {
        let mut first = HashMap::default();
        self.twin =
            rules.effect.iter().zip(0..).map(|(e, t)| *first.entry(e).or_insert(t)).collect();
    }

    fn start(&mut self, player: &mut Player, counts: &[(usize, f64)]) {
        self.walks += 1;
        self.due.clear();
        self.due.resize(self.twin.len(), 0);
        let rounding = [0.5, 0.999, 0.001][self.rng.below(3)];
        counts.iter().for_each(|&(t, count)| self.due[self.twin[t]] = (count + rounding) as i64);
        self.planner.reprice(&mut player.game, &mut self.rng);
        player.restart();
    }

    fn walk(
        &mut self,
        player: &mut Player,
        goal: Goal,
        until: u64,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let (patience, style) = (PATIENCE << self.walks.trailing_zeros().min(8), self.rng.below(4));
        let (mut left, mut next_poll) = (patience, 0);
        while left > 0 && !player.is_over && player.game.work < until {
            if player.game.work >= next_poll {
                limits.check()?;
                next_poll = player.game.work + (1 << 18);
            }
            if let Goal::Fire(transition) = goal
                && player.game.is_enabled(transition)
            {
                player.fire(transition, 1);
                break;
            }
            if self.fire_round(player, style) {
                left = patience;
                continue;
            }
            let is_due = |t: usize| self.due[self.twin[t]] > 0 || goal == Goal::Fire(t);
            if self.planner.plan(&mut player.game, is_due).is_none() {
                break;
            }
            let from = player.trail.len();
            self.planner.follow(player, usize::MAX, 1);
            self.planner.discourage(&mut self.rng);
            for step in &player.trail[from..] {
                if let Some(transition) = step.transition() {
                    self.due[self.twin[transition]] -= 1;
                }
            }
            left -= 1;
        }
        Ok(())
    }

    /// Fires some of the enabled transitions that are due, and returns whether there were any.
    fn fire_round(&mut self, player: &mut Player, style: usize) -> bool {
        self.ready.clear();
        self.ready.extend(player.game.enabled.iter().filter(|&&t| self.due[self.twin[t]] > 0));
        player.game.work += player.game.enabled.len() as u64;
        let any = !self.ready.is_empty();
        for _ in 0..self.ready.len().div_ceil(1 + style % 2 * 3) {
            let transition = self.ready.swap_remove(self.rng.below(self.ready.len()));
            let due = &mut self.due[self.twin[transition]];
            if *due > 0 && player.game.is_enabled(transition) {
                let most = player.game.most_times(transition).min(*due);
                let times =
                    if style < 2 { most } else { 1 + self.rng.below(most as usize) as i64 / 2 };
                player.fire(transition, times);
                *due -= times.max(1);
            }
        }
        any
    }
}

impl Engine for Guided {
    fn advance(&mut self, board: &Shared, work: u64, limits: &Limits) -> Result<Turn, Stop> {
        let guides: Vec<_> = {
            let board = board.lock();
            let open = board.guides.iter().filter(|guide| board.is_open(*guide.0));
            open.map(|(&goal, counts)| (goal, counts.clone())).collect()
        };
        if guides.is_empty() {
            return Ok(Turn::Waiting);
        }
        let mut seat = self.player.take();
        let player = Player::seated(&mut seat, board, Technique::ParikhWalk);
        if self.twin.is_empty() {
            self.find_twins(&player.game.rules);
        }
        let start = player.game.work;
        while player.game.work < start + work {
            let (goal, counts) = &guides[self.rng.below(guides.len())];
            self.start(player, counts);
            let walked = self.walk(player, *goal, player.game.work + 4 * work, limits);
            player.report(board);
            walked?;
        }
        let turn = player.end_turn(start);
        self.player = seat;
        Ok(turn)
    }
}
