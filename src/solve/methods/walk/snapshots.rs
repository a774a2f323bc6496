//! Markings that the token game can go back to, at the cost of the places that differ.

use super::game::Game;
use crate::order::swar;

/// Each marking as a bit for each marked place, and a list of the counts above 1.
#[derive(Default)]
pub(super) struct Snapshots {
    marked: Vec<u64>,
    crowded: Vec<(usize, i64)>,
    /// Where each marking's list ends.
    ends: Vec<usize>,
}

fn places_in(word: u64, at: usize) -> impl Iterator<Item = usize> {
    swar::ones(word).map(move |bit| at * 64 + bit)
}

impl Snapshots {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.marked[..]) + size_of_val(&self.crowded[..]) + size_of_val(&self.ends[..])
    }

    /// Keeps the game's marking, under the next index.
    pub fn take(&mut self, game: &mut Game) {
        self.marked.extend_from_slice(&game.marked);
        for (at, &word) in game.marked.iter().enumerate() {
            let counts = places_in(word, at).map(|place| (place, game.tokens[place]));
            self.crowded.extend(counts.filter(|entry| entry.1 > 1));
            game.work += 1 + u64::from(word.count_ones());
        }
        self.ends.push(self.crowded.len());
    }

    pub fn restore(&self, index: usize, game: &mut Game) {
        let words = game.marked.len();
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        let mut crowded = self.crowded[start..self.ends[index]].iter().peekable();
        for (at, &word) in self.marked[index * words..][..words].iter().enumerate() {
            for place in places_in(word | game.marked[at], at) {
                let single = (word >> (place % 64) & 1) as i64;
                let tokens =
                    crowded.next_if(|entry| entry.0 == place).map_or(single, |entry| entry.1);
                if game.tokens[place] != tokens {
                    game.set(place, tokens);
                }
            }
            game.work += 1 + u64::from(word.count_ones());
        }
    }
}
