//! Plans in a net whose firings take no tokens away.
//!
//! The costs are Bonet and Geffner's additive heuristic ("Planning as heuristic search", 2001), and
//! the plan is read off them as in Hoffmann and Nebel's FF. Firing what can be fired of such a plan
//! is Vidal's lookahead ("A lookahead strategy for heuristic search planning", 2004).
//!
//! The forward search estimates sparse markings against one fixed target, and needs a sound
//! relaxation. This one reads the token game's own counters, and its prices and goal change at will.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::game::Game;
use super::walker::Walker;
use crate::random::Rng;

const NONE: usize = usize::MAX;

#[derive(Default)]
pub(super) struct Planner {
    /// What each transition costs by itself.
    pub prices: Vec<u64>,
    /// The transitions to fire, with each one's feeders before it.
    plan: Vec<usize>,
    cost: Vec<u64>,
    missing: Vec<u32>,
    feeder: Vec<usize>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Planner {
    /// Draws new prices, so that the next plans differ from the last.
    pub fn reprice(&mut self, game: &mut Game, rng: &mut Rng) {
        let spread = [2, 8, 64][rng.below(3)];
        self.prices.clear();
        self.prices.extend(game.missing.iter().map(|_| 4 + rng.below(spread) as u64));
        game.work += self.prices.len() as u64;
    }

    /// Plans for the cheapest transition that is `wanted`, and returns it.
    pub fn plan(&mut self, game: &mut Game, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        self.cost.clone_from(&self.prices);
        self.missing.clone_from(&game.missing);
        self.feeder.clear();
        self.feeder.resize(game.tokens.len(), NONE);
        self.queue.clear();
        self.queue.extend(game.enabled.iter().map(|&t| Reverse((self.cost[t], t))));
        game.work += (self.cost.len() / 6 + self.feeder.len() / 8 + 2 * self.queue.len()) as u64;
        while let Some(Reverse((cost, transition))) = self.queue.pop() {
            if wanted(transition) {
                self.extract(game, transition);
                return Some(transition);
            }
            game.work += 12;
            for &(place, change) in &game.rules.effect[transition] {
                if change < 0 || self.feeder[place] != NONE {
                    continue;
                }
                self.feeder[place] = transition;
                let takers = game.rules.around.takers[place].iter().rev();
                for &(t, _) in takers.take_while(|arc| arc.1 as i64 > game.tokens[place]) {
                    self.cost[t] = self.cost[t].saturating_add(cost);
                    self.missing[t] -= 1;
                    self.queue.extend((self.missing[t] == 0).then_some(Reverse((self.cost[t], t))));
                    game.work += 1;
                }
            }
        }
        None
    }

    fn extract(&mut self, game: &Game, last: usize) {
        self.plan.clear();
        // A transition is on the stack with the number of its arcs that have been looked at.
        let mut stack = vec![(last, 0)];
        while let Some((transition, arc)) = stack.pop() {
            let Some(&(place, weight)) = game.rules.needs[transition].get(arc) else {
                self.plan.push(transition);
                continue;
            };
            stack.push((transition, arc + 1));
            // `missing` is 0 for every feeder, and now marks those that are in the plan.
            if game.tokens[place] < weight
                && std::mem::replace(&mut self.missing[self.feeder[place]], 1) == 0
            {
                stack.push((self.feeder[place], 0));
            }
        }
    }

    /// Fires up to `most` transitions of the plan, as they become enabled, each up to `times` over.
    /// Returns whether its last transition fired.
    pub fn follow(&mut self, walker: &mut Walker, mut most: usize, times: i64) -> bool {
        let mut rest = self.plan.clone();
        let last = rest.last().copied();
        loop {
            let before = rest.len();
            walker.game.work += before as u64;
            rest.retain(|&t| {
                let fires = most > 0 && walker.game.is_enabled(t) && !walker.is_over;
                if fires {
                    most -= 1;
                    walker.fire(t, times);
                }
                !fires
            });
            let done = rest.last().copied() != last;
            if done || rest.len() == before {
                return done;
            }
        }
    }

    /// Makes the plan's transitions dearer, after it has led nowhere.
    pub fn discourage(&mut self, rng: &mut Rng) {
        self.plan.iter().for_each(|&t| self.prices[t] += rng.below(4) as u64);
    }
}
