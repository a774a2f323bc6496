//! Finds the loops in a trace that can be repeated for ever.

use super::game::Game;
use super::trace::Move;
use crate::solve::plain::OMEGA;

/// Sums the effects of the last moves of a trace.
pub(super) struct Pumps {
    change: Vec<i64>,
    touched: Vec<usize>,
}

impl Pumps {
    pub fn new(places: usize) -> Self {
        Self { change: vec![0; places], touched: Vec::new() }
    }

    /// The length of the shortest end of `moves` that raises a finite count and lowers none, and
    /// the places that it raises.
    pub fn find(&mut self, game: &mut Game, moves: &[Move]) -> Option<(usize, Vec<usize>)> {
        self.touched.drain(..).for_each(|place| self.change[place] = 0);
        let (mut lowered, mut raised) = (0, 0);
        for (step, length) in moves.iter().rev().zip(1..) {
            let &Move::Fire { transition, times } = step else { continue };
            for &(place, change) in &game.rules.effect[transition as usize] {
                if game.tokens[place] != OMEGA {
                    let before = self.change[place];
                    let after = before + change * times as i64;
                    self.change[place] = after;
                    self.touched.extend((before == 0).then_some(place));
                    lowered += i64::from(after < 0) - i64::from(before < 0);
                    raised += i64::from(after > 0) - i64::from(before > 0);
                }
                game.work += 2;
            }
            if lowered == 0 && raised > 0 {
                let places = self.touched.iter().copied().filter(|&place| self.change[place] > 0);
                return Some((length, places.collect()));
            }
        }
        None
    }
}
